"""A batch of distributions, made ready for taking expectations."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import Move
from hazfit.distributions.tails import CONVERGES, EMPTY, LOWER, UPPER, Tail, Verdict, tail_of
from hazfit.measures import parts
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import log1m_exp, log_expit
from hazfit.numerics.jet import Plain, value_of
from hazfit.numerics.quadrature import Integral, integrate

Signed: TypeAlias = tuple[Array, Plain]
"""The log of a quantity's size, and its sign."""

_TOO_LARGE = "It is finite, but too large for floating point."
IMPRECISE = (
    "It could not be computed to six digits, so no number is given. Less extreme parameters or "
    "arguments may help."
)
HEAVY_TAIL = "It diverges: the tail of the distribution is too heavy."
NO_MEAN = "It is undefined, because the mean is infinite."
NO_VARIANCE = "It is undefined, because the variance is infinite."
NO_MGF = "It diverges: the tail of the distribution falls more slowly than the exponential grows."

SCAN_LOGITS: Array = 4 * np.sinh(
    np.concatenate(
        [np.linspace(-14, -3, 110, False), np.linspace(-3, 3, 480, False), np.linspace(3, 14, 111)]
    )
)
"""Steps of 0.05 in log(F/S) about the median, and out to tails of about exp(−2e6)."""
BULK_LOGIT = 30
"""A curve that can't be computed everywhere within this logit isn't described at all."""

# Beyond these, rounding in the clock or in the logit takes the sixth digit of a difference.
_FINEST_SHARE = 1e-8
DEEPEST_LOGIT = 1e7

_CLOCKS_KEPT = 32
_FARTHEST = 1e300
_NEAREST_AN_END = 16
"""A logit beyond which the distance to a finite end may be lost to rounding."""


@dataclass
class Nodes:
    """Where an integrand is wanted."""

    clock: Array
    logit: Array
    v: Array


Function: TypeAlias = Callable[[Nodes], Signed]


class Anchor(NamedTuple):
    """A time from which distances are taken."""

    clock: Array
    """−∞ for a time that isn't after the start."""
    log_before: Plain = -np.inf
    """The log of how long before the start it is."""


class Life:
    """X = threshold + exp(location + clock), or location + clock on the whole line.

    The clock here is that of `standard`, which has neither threshold nor location. So results
    don't depend on the unit of time, and a narrow distribution keeps its digits. Every value is a
    column with a row for each distribution. This class is for one family whose F runs from 0 to
    1; `blend.life_of` picks the right class for any model.
    """

    ends = parts.FROM_START, parts.TO_END
    """log(F/S) at the start of the support and at infinity."""
    is_smooth: Mask = np.array(True)
    """Whether the density has no jump or pole after its start."""

    def __init__(self, distribution: Distribution) -> None:
        self.distribution = distribution
        self.support = distribution.support
        self.location, self.moves, self.standard = self._standard_form()
        self.rows = distribution.rows
        self.reason: str | None = None
        """Why the first value to be withheld was withheld."""
        self._clocks: dict[bytes, Array] = {}

    def _standard_form(self) -> tuple[Plain, tuple[Move, ...], Distribution]:
        return self.distribution.standard_form()

    @cached_property
    def threshold(self) -> Array:
        return np.exp(self.distribution.start)

    @property
    def earliest(self) -> Array:
        """The time before which no unit fails."""
        return np.array(-np.inf) if self.support.is_linear else self.threshold

    @cached_property
    def upper(self) -> Tail:
        return tail_of(self.moves, UPPER)

    @cached_property
    def lower(self) -> Tail:
        return tail_of(self.moves, LOWER)

    @property
    def growth(self) -> Tail:
        """The upper tail against log time, which decides whether moments exist."""
        return self.upper.in_log_time() if self.support.is_linear else self.upper

    @property
    def onset(self) -> Tail:
        """The lower tail, without the units that are dead on arrival."""
        return self.lower

    def pole(self, order: float, clock: Array) -> Verdict:
        """Whether ∫ f^order from this clock on converges, for an order above 1."""
        if self.support.is_linear:
            return CONVERGES
        verdict = self.lower.against(np.log(order - 1), order)
        return Verdict(*(flag & (clock == -np.inf) for flag in verdict))

    def scan(self) -> tuple[Array, Mask]:
        """A fine grid of clocks that reaches far into both tails, and which lie in the bulk."""
        logits = SCAN_LOGITS
        if self.distribution.structure.operations:  # further out, a formula's terms may cancel
            logits = logits[np.abs(logits) < 2 * BULK_LOGIT]
        for side in (LOWER, UPPER):
            if self.ends_at(side).any():
                logits = logits[side * logits < _NEAREST_AN_END]
        clocks = self.clock_at(logits)
        return clocks, np.broadcast_to(np.abs(logits) < BULK_LOGIT, clocks.shape)

    @cached_property
    def median(self) -> Anchor:
        return Anchor(self.clock_at(np.zeros(1)))

    @property
    def log_unit(self) -> Plain:
        """The log of the standard distribution's unit of time."""
        return 0.0 if self.support.is_linear else self.location

    def clock_at(self, logit: Array) -> Array:
        """Inverting is the costly part, and most integrals ask at the same points."""
        logit = logit + np.zeros((self.rows, 1))
        key = logit.tobytes()
        if key not in self._clocks:
            if len(self._clocks) == _CLOCKS_KEPT:
                self._clocks.clear()
            clock = self.standard.clock_at(logit)
            if self.support.is_linear:
                clock = np.where(np.isfinite(logit), clock.clip(*self._inner_ends), clock)
            self._clocks[key] = clock
        return self._clocks[key]

    @cached_property
    def _inner_ends(self) -> list[Array]:
        """Far out, a value overflows in a tail that is a power, and rounds to a finite end."""
        if not self.distribution.may_be_bounded:
            return [np.array(-_FARTHEST), np.array(_FARTHEST)]
        ends = self.standard.clock_at(np.array([[-np.inf, np.inf]])) * (1 - 1e-15)
        return np.hsplit(np.where(np.isfinite(ends), ends, [-_FARTHEST, _FARTHEST]), 2)

    def ends_at(self, side: int) -> Mask:
        """Whether the support has a finite end on this side, other than time 0."""
        return np.equal((self.upper if side == UPPER else self.lower).level, EMPTY.level)

    def logit_at(self, clock: Array) -> Array:
        clock = clock + np.zeros((self.rows, 1))
        inside = np.isfinite(clock)
        logit = value_of(self.standard.logit_at(np.where(inside, clock, 0))[0])
        logit = np.where(inside, logit, clock)
        if np.isnan(logit).any():
            # Overflow along the chain happens only far out in a tail.
            lowest, highest = np.hsplit(self.clock_at(np.array([-700.0, 700.0])), 2)
            beyond = np.where(clock > highest, np.inf, np.where(clock < lowest, -np.inf, np.nan))
            logit = np.where(np.isnan(logit), beyond, logit)
        return logit

    def cut(self, side: int, anchor: Anchor, power: float = 1.0) -> parts.Portion:
        """The units that outlive the anchor (side 1), or have failed by then (−1)."""
        logit = np.where(anchor.log_before > -np.inf, -np.inf, self.logit_at(anchor.clock))
        return parts.Portion(side, anchor.clock, logit, power)

    def none_failed(self, anchor: Anchor) -> Mask:
        return np.asarray(anchor.clock == -np.inf)

    def log_hazard(self, clock: Array, logit: Array) -> Array:
        """In the standard distribution's unit of time."""
        log_rate = value_of(self.standard.logit_at(clock)[1] + log_expit(logit))
        return log_rate - self.support.log_jacobian(clock)

    def log_hazard_at(self, clock: Array) -> Array:
        logit = self.logit_at(clock)
        return np.where(logit == -np.inf, -np.inf, self.log_hazard(clock, logit))

    def log_pdf_at(self, clock: Array) -> Array:
        """In the standard distribution's unit of time."""
        log_pdf = value_of(self.standard.log_density_at(clock + np.zeros((self.rows, 1))))
        if np.isnan(log_pdf).any():
            log_pdf = np.where(np.isinf(self.logit_at(clock)), -np.inf, log_pdf)
        return log_pdf - self.support.log_jacobian(clock)

    @property
    def _log_threshold(self) -> Array:
        return self.distribution.start

    def time_at(self, clock: Array) -> Array:
        moved = self.location + clock
        return moved if self.support.is_linear else self.threshold + np.exp(moved)

    def anchor(self, time: Plain) -> Anchor:
        if self.support.is_linear:
            return Anchor(np.asarray(time - self.location))
        # The threshold has been through its log, so a time equal to it may seem a little later.
        age = np.where(np.log(time) == self._log_threshold, 0, time - self.threshold)
        return Anchor(np.log(np.maximum(age, 0)) - self.location, np.log(np.maximum(-age, 0)))

    def distance(self, clock: Array, anchor: Anchor) -> Signed:
        """X − the anchor's time."""
        gap = clock - anchor.clock
        if self.support.is_linear:
            return np.log(np.abs(gap)), np.sign(gap)
        gap = np.where(anchor.clock == -np.inf, np.inf, gap)
        log_size = np.maximum(clock, anchor.clock) + value_of(log1m_exp(-np.abs(gap)))
        return np.logaddexp(self.location + log_size, anchor.log_before), np.sign(gap)

    def expect(
        self,
        function: Function,
        part: parts.Portion = parts.WHOLE,
        verdict: Verdict = CONVERGES,
        why: str = HEAVY_TAIL,
        log_floor: float = -np.inf,
    ) -> Integral:
        """E[function] over the part; +∞ where `verdict` says that it diverges."""
        diverges = np.broadcast_to(verdict.diverges, (self.rows, 1))
        infinite = self.unless(diverges, np.inf, why, np.zeros(diverges.shape))
        endless = Integral(infinite, np.ones_like(infinite), infinite)
        if diverges.all():
            return endless
        found = self._integral(function, part, ~diverges, verdict.borderline, log_floor)
        return Integral(*np.where(diverges, endless, found))

    def _integral(
        self, function: Function, part: parts.Portion, wanted: Mask, slow: Mask, log_floor: float
    ) -> Integral:
        def integrand(v: Array) -> Signed:
            logit, log_weight = part.at(v)
            log_size, sign = function(Nodes(self.clock_at(logit), logit, v))
            return log_size + log_weight, sign

        return integrate(integrand, wanted, slow, log_floor)

    def resolves(self, log_distance: Array, anchor: Anchor) -> Mask:
        """Whether a distance from the anchor stands clear of the clock's rounding."""
        log_rounding = np.log(np.abs(anchor.clock) * _FINEST_SHARE)
        if not self.support.is_linear:
            log_rounding = log_rounding + self.location + anchor.clock
        return np.asarray(~(log_distance < log_rounding))

    def exp(self, log_size: Array, sign: Plain = 1.0) -> Array:
        """The number, but NaN where it overflows: infinity is kept for what diverges."""
        size = np.exp(log_size)
        return self.unless(np.isinf(size) & np.isfinite(log_size), np.nan, _TOO_LARGE, sign * size)

    def unless(self, withheld: Mask | bool, instead: float, why: str, values: Plain) -> Array:
        """The values, but `instead` where they are withheld, for a reason that is kept."""
        if self.reason is None and np.any(withheld):
            self.reason = why
        return np.where(withheld, instead, values)

    def undefined(self, why: str) -> Array:
        return self.unless(True, np.nan, why, 0.0)
