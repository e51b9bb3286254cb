"""Expectations for a composite, or for a model with units that start failed or never fail."""

from collections.abc import Sequence
from functools import cached_property, reduce

import numpy as np
from scipy.special import expit, log_expit
from scipy.special import logit as logit_of

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import Exposure, Log, Move
from hazfit.distributions.systems import SystemLife
from hazfit.distributions.tails import BOUNDED, CONVERGES, EMPTY, LOWER, UPPER, Tail, Verdict
from hazfit.measures import parts
from hazfit.measures.counts import CountSums
from hazfit.measures.life import (
    BULK_LOGIT,
    HEAVY_TAIL,
    NO_MEAN,
    NO_MGF,
    NO_VARIANCE,
    SCAN_LOGITS,
    Anchor,
    Function,
    Life,
    Nodes,
    Signed,
)
from hazfit.measures.strands import Strand, strands_of, tail_of_block, upper_tail
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.jet import Plain
from hazfit.numerics.quadrature import Integral, integrate

_ENDLESS = "It is infinite, because under `limited` some units never fail."
_UNDEFINED = "It is undefined: under `limited` some units never fail, so the mean is infinite."
_WHERE_SOME_NEVER_FAIL = {
    HEAVY_TAIL: _ENDLESS,
    NO_MGF: _ENDLESS,
    NO_MEAN: _UNDEFINED,
    NO_VARIANCE: _UNDEFINED,
}
_LANDMARKS = np.array([-16.0, -5, 0, 5, 16])
"""Logits of one strand, at which another's integral is split so as not to step over it."""
_OUT_OF_REACH = -1e20
"""A strand whose log probability of lying in a part is below this contributes nothing."""


def life_of(distribution: Distribution) -> Life:
    structure = distribution.structure
    has_other_clock = isinstance(distribution.chain[0], Exposure | Log)
    if structure.support.is_discrete:
        return CountSums(distribution)
    is_blend = structure.components or structure.is_partial or has_other_clock
    return Blend(distribution) if is_blend else Life(distribution)


class Blend(Life):
    """A `Life` on the distribution's own clock, with no single location or threshold to remove.

    Its quantile function has steps and near-jumps, and is costly. So an expectation is a sum over
    the strands, each integrated over its own quantiles, and over the units at 0 and at infinity.
    """

    threshold = np.zeros(1)
    _log_threshold = np.array(-np.inf)

    def __init__(self, distribution: Distribution) -> None:
        super().__init__(distribution)
        self.ends = distribution.ends
        self.strands = strands_of(distribution)

    def _standard_form(self) -> tuple[Plain, tuple[Move, ...], Distribution]:
        return 0.0, (), self.distribution

    @property
    def earliest(self) -> Array:
        if np.isfinite(self.ends[0]).any():
            return np.zeros(1)
        return reduce(np.minimum, (strand.begins for strand in self.strands))

    @cached_property
    def growth(self) -> Tail:
        return upper_tail(self.distribution, self.strands)

    @cached_property
    def upper(self) -> Tail:
        return self.growth.in_time() if self.support.is_linear else self.growth

    @cached_property
    def lower(self) -> Tail:
        return BOUNDED if np.isfinite(self.ends[0]).any() else self.onset

    @cached_property
    def onset(self) -> Tail:
        if isinstance(system := self.distribution, SystemLife) and not self.support.is_linear:
            return tail_of_block(system.law.block, [Blend(p).onset for p in system.parts], LOWER)
        tails = (EMPTY if self._begins_late(s).all() else s.onset for s in self.strands)
        return reduce(Tail.mixed_with, tails)

    @cached_property
    def is_smooth(self) -> Mask:  # type: ignore[override]
        rough = (
            strand.has_history | (self._begins_late(strand) & (strand.onset.growth_over_line() < 1))
            for strand in self.strands
        )
        return ~reduce(np.logical_or, rough)

    def pole(self, order: float, clock: Array) -> Verdict:
        diverges, borderline = CONVERGES
        for strand in self.strands:
            if not strand.is_on_whole_line:
                own = strand.onset.against(np.log(order - 1), order)
                inside = clock <= (strand.begins if self.support.is_linear else strand.law.start)
                diverges = diverges | own.diverges & inside
                borderline = borderline | own.borderline & inside
        return Verdict(diverges, borderline)

    def scan(self) -> tuple[Array, Mask]:
        """Every strand's own grid. They are staggered, so that like strands share no point."""
        stagger = np.gradient(SCAN_LOGITS) / len(self.strands)
        clocks = np.hstack(
            [self._clocks_of(s, SCAN_LOGITS + i * stagger) for i, s in enumerate(self.strands)]
        )
        in_bulk = np.tile(np.abs(SCAN_LOGITS) < BULK_LOGIT, len(self.strands))
        in_bulk = in_bulk & (np.abs(self.logit_at(clocks)) < BULK_LOGIT)
        in_bulk &= clocks > self.distribution.start
        order = np.argsort(clocks, axis=1)
        return np.take_along_axis(clocks, order, 1), np.take_along_axis(in_bulk, order, 1)

    def logit_at(self, clock: Array) -> Array:
        return self.distribution.logit_on(clock + np.zeros((self.rows, 1)))

    def log_pdf_at(self, clock: Array) -> Array:
        return np.where(clock > self.distribution.start, super().log_pdf_at(clock), -np.inf)

    def log_hazard_at(self, clock: Array) -> Array:
        return np.where(clock > self.distribution.start, super().log_hazard_at(clock), -np.inf)

    def none_failed(self, anchor: Anchor) -> Mask:
        return np.asarray(self.cut(LOWER, anchor).logit == -np.inf)

    def unless(self, withheld: Mask | bool, instead: float, why: str, values: Plain) -> Array:
        if np.isfinite(self.ends[1]).any():
            why = _WHERE_SOME_NEVER_FAIL.get(why, why)
        return super().unless(withheld, instead, why, values)

    def _integral(
        self, function: Function, part: parts.Portion, wanted: Mask, slow: Mask, log_floor: float
    ) -> Integral:
        clock = part.clock + np.zeros((self.rows, 1))
        own_parts = [parts.Portion(part.side, clock, s.law.logit_on(clock)) for s in self.strands]

        def integrand(v: Array) -> Signed:
            pairs = zip(self.strands, own_parts, strict=True)
            return _sum([self._of_strand(function, part, *pair, v) for pair in pairs])

        found = integrate(integrand, wanted, slow, log_floor, self._breaks(part, own_parts))
        is_empty = reduce(np.logical_and, (own.logit == part.side * np.inf for own in own_parts))
        log, sign, log_absolute = np.where(is_empty, -np.inf, found)
        terms = self._at_ends(function, part)
        log_absolute, _ = _sum([(log_absolute, 1.0), *((size, 1.0) for size, _ in terms)])
        return Integral(*_sum([(log, sign), *terms]), log_absolute)

    def _of_strand(
        self, function: Function, part: parts.Portion, strand: Strand, own: parts.Portion, v: Array
    ) -> Signed:
        own_logit, log_weight = own.at(v)
        nodes = _LazyNodes(self, part, self._clocks_of(strand, own_logit))
        log_inside = log_expit(-part.side * own.logit)
        log_share = log_inside - log_expit(-part.side * part.logit)
        log_weight = log_weight + log_share + strand.log_weight(nodes.clock, own_logit)
        is_nothing = (log_inside < _OUT_OF_REACH) | (log_weight == -np.inf)
        if not part.is_even:
            log_weight = log_weight + part.log_emphasis(nodes.logit)
        log_size, sign = function(nodes)
        logs = log_size + log_weight
        return np.where(is_nothing, -np.inf, np.where(logs == np.inf, np.nan, logs)), sign

    def _at_ends(self, function: Function, part: parts.Portion) -> list[Signed]:
        """The terms of the units that are dead on arrival, and of those that never fail."""
        terms: list[Signed] = []
        for side, end in zip((LOWER, UPPER), self.ends, strict=True):
            inside = np.isfinite(end) & ((part.side == side) | (part.logit == -part.side * np.inf))
            if inside.any():
                # They tie with each other, so F is taken half way through them.
                logit = -side * logit_of(expit(-side * end) / 2) + np.zeros((self.rows, 1))
                log_size, sign = function(Nodes(np.full_like(logit, side * np.inf), logit, logit))
                log_share = np.fmin(log_expit(-side * part.own_logit(end)), 0)
                terms.append((np.where(inside, log_size + log_share, -np.inf), sign))
        return terms

    def _breaks(self, part: parts.Portion, own_parts: Sequence[parts.Portion]) -> Array:
        """In each strand's v, where the other strands lie, and where the part is heaviest."""
        marks = [self._clocks_of(strand, _LANDMARKS) for strand in self.strands]
        marks.append(marks[0][:, :0] if part.is_even else self.clock_at(part.at(_LANDMARKS)[0]))
        return np.hstack(
            [
                own.own_logit(strand.law.logit_on(np.hstack(marks[:i] + marks[i + 1 :])))
                for i, (strand, own) in enumerate(zip(self.strands, own_parts, strict=True))
            ]
        )

    def _clocks_of(self, strand: Strand, logit: Array) -> Array:
        return strand.law.clock_at(logit + np.zeros((self.rows, 1)))

    def _begins_late(self, strand: Strand) -> Mask:
        return np.asarray(strand.begins > self.support.lower)


class _LazyNodes(Nodes):
    """Most integrands need only the clock, so the whole's logit is worked out on demand."""

    def __init__(self, life: Blend, part: parts.Portion, clock: Array) -> None:
        self._life, self._part, self.clock = life, part, clock

    @cached_property
    def logit(self) -> Array:  # type: ignore[override]
        return self._life.logit_at(self.clock)

    @cached_property
    def v(self) -> Array:  # type: ignore[override]
        # Rounding may put a node a hair outside the part.
        v = self._part.own_logit(self.logit)
        return np.where(np.isnan(v), -self._part.side * np.inf, v)


def _sum(terms: Sequence[Signed]) -> tuple[Array, Array]:
    top = reduce(np.maximum, (log for log, _ in terms))
    top = np.where(np.isfinite(top), top, 0)
    total = sum(np.where(log == -np.inf, 0, sign * np.exp(log - top)) for log, sign in terms)
    return top + np.log(np.abs(total)), np.sign(total)
