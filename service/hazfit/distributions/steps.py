"""The steps from which every family is built.

A step re-expresses the cdf so far on one standard scale, shifts or stretches it there, and applies
a standard cdf. A power of S, for example, is a shift of log H. Each function below returns a chain
of steps, so chains are joined with `+`. Positive parameters arrive as their logs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, SMALLEST_EXTREME, Law, Scale
from hazfit.distributions.shaped_laws import LogGamma, LogitBeta, Mirrored, Partial, Transmuted
from hazfit.distributions.warped_laws import LogLindley
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import LOG_2, exp, log, log1m_exp, log_add_exp, softplus, where
from hazfit.numerics.jet import Operand, value_of

BEFORE_START = -1e100
"""Stands for the log of a time of zero or less, where −∞ would turn derivatives into NaN."""
AT_ZERO = -2048.0
"""Stands for log 0 when a distribution is evaluated at time 0. It is below any float's log."""
_NEGATIVE = -1e30
"""The same for a component that has not begun: its tail must lie under any other component's."""


class Position(NamedTuple):
    """Times as values z of a standard distribution. The log slopes so far add up to log z′."""

    law: Law
    z: Operand
    log_slopes: tuple[Operand, ...]


@dataclass(slots=True)
class Move:
    """Converts to the scale `on`; then stretch × (z + shift) has the distribution `law`."""

    law: Law
    on: Scale | None = None
    shift: Operand | None = None
    log_stretch: Operand | None = None

    def forward(self, position: Position) -> Position:
        law, z, log_slopes = position
        if self.on is not None and self.on is not law:
            z, *more = self.on.convert(law, z)
            log_slopes += tuple(more)
        if self.shift is not None:
            z = z + self.shift
        if self.log_stretch is not None:
            z = z * exp(self.log_stretch, largest=np.inf)  # 1/sigma may well be 1e300
            log_slopes += (self.log_stretch,)
        return Position(self.law, z, log_slopes)

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        if self.log_stretch is not None:
            z = z * np.exp(-value_of(self.log_stretch))
        if self.shift is not None:
            z = z - value_of(self.shift)
        if self.on is not None and self.on is not earlier:
            logit = value_of(self.on.to_logit(z)[0])
            z = earlier.guess(logit) if rough else earlier.invert(logit)
        return z

    def end_after(self, logit: Array, side: int) -> Array:
        """Maps a limit of the previous step's logit through this step; side 0 is the lower."""
        law, z, _ = self.forward(Position(LOGISTIC, logit, ()))
        return np.where(np.isinf(logit), law.ends[side], value_of(law.to_logit(z)[0]))


@dataclass(slots=True)
class Delay:
    """Count log time from a threshold. It goes before the baseline."""

    log_threshold: Operand
    law: Law = LOGISTIC  # never read: the baseline follows

    def forward(self, position: Position) -> Position:
        lead = self.log_threshold - position.z
        started = np.asarray(value_of(lead) < 0)
        log_share = log1m_exp(where(started, lead, -1.0))
        z = where(started, position.z + log_share, BEFORE_START)
        return Position(self.law, z, (*position.log_slopes, -log_share))

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        log_time: Array = np.logaddexp(z, value_of(self.log_threshold))
        return log_time


@dataclass(slots=True)
class Exposure:
    """Age at each step's own rate (cumulative exposure). It goes before the baseline."""

    stretches: Sequence[Operand]
    """The log of the factor on life in each step."""
    until: Array
    """The age at the end of each step, along the first axis."""
    law: Law = LOGISTIC

    def forward(self, position: Position) -> Position:
        clock, time = position.z, np.exp(value_of(position.z))
        z: Operand = clock - self.stretches[0]
        log_slope: Operand = 0.0
        for stretch, begins, spent in self._later_steps():
            within = np.asarray(time > begins)
            if within.any():
                lead = np.where(within, np.log(begins), 0) - clock
                pace = clock - stretch
                aged = log_add_exp(spent, pace + log1m_exp(where(within, lead, -1.0)))
                z, log_slope = where(within, aged, z), where(within, pace - aged, log_slope)
        return Position(self.law, z, (*position.log_slopes, log_slope))

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        clock: Array = z + value_of(self.stretches[0])
        for stretch, begins, spent in self._later_steps():
            since = z + value_of(log1m_exp(value_of(spent) - z) + stretch)
            within = (z > value_of(spent)) & np.isfinite(begins)
            clock = np.where(within, np.logaddexp(np.log(begins), since), clock)
        return clock

    def _later_steps(self) -> Iterator[tuple[Operand, Array, Operand]]:
        """Each one's stretch, the age at which it begins, and the log of the exposure by then."""
        lengths = np.diff(self.until[:-1], axis=0, prepend=0)
        logs = np.log(np.where(np.isfinite(lengths), lengths, 1))
        spent: Operand = -np.inf
        for step, log_length in enumerate(logs):
            spent = log_add_exp(spent, log_length - self.stretches[step])
            yield self.stretches[step + 1], self.until[step], spent


@dataclass(slots=True)
class SteppedHazard:
    """A factor on the hazard for each step of a history. The cumulative hazard adds over them."""

    changes: Sequence[Operand]
    """The log of the factor in each step."""
    marks: Sequence[Operand]
    """The log of the cumulative hazard so far, at the end of each step but the last."""
    is_reached: Mask
    """Whether each of those steps ever ends."""
    law: Law = SMALLEST_EXTREME

    def forward(self, position: Position) -> Position:
        plain = Move(SMALLEST_EXTREME, SMALLEST_EXTREME).forward(position)
        z: Operand = plain.z + self.changes[0]
        log_slope: Operand = 0.0
        for change, mark, ends, spent in self._later_steps():
            within = np.asarray(value_of(plain.z) > value_of(mark)) & ends
            pace = plain.z + change
            total = log_add_exp(spent, pace + log1m_exp(where(within, mark - plain.z, -1.0)))
            z, log_slope = where(within, total, z), where(within, pace - total, log_slope)
        return Position(self.law, z, (*plain.log_slopes, log_slope))

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        plain: Array = z - value_of(self.changes[0])
        for change, mark, ends, spent in self._later_steps():
            since = z + value_of(log1m_exp(value_of(spent) - z) - change)
            plain = np.where(
                (z > value_of(spent)) & ends, np.logaddexp(value_of(mark), since), plain
            )
        return Move(SMALLEST_EXTREME, SMALLEST_EXTREME).backward(plain, earlier, rough)

    def _later_steps(self) -> Iterator[tuple[Operand, Operand, Mask, Operand]]:
        """Each one's change, the mark at which it begins, whether it does, and log H there."""
        spent: Operand = self.marks[0] + self.changes[0]
        for step, mark in enumerate(self.marks):
            if step:
                lead = where(self.is_reached[step], self.marks[step - 1] - mark, -1.0)
                spent = log_add_exp(spent, mark + self.changes[step] + log1m_exp(lead))
            yield self.changes[step + 1], mark, self.is_reached[step], spent


@dataclass(slots=True)
class Log:
    """From time to its log, for a positive component beside one on the whole line."""

    law: Law = LOGISTIC

    def forward(self, position: Position) -> Position:
        started = np.asarray(value_of(position.z) > 0)
        log_time = log(where(started, position.z, 1.0))
        return Position(self.law, where(started, log_time, _NEGATIVE), (-log_time,))

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        return np.exp(z)


Chain: TypeAlias = tuple[Move | Delay | Exposure | SteppedHazard | Log, ...]


def stretched(chain: Chain, by: Operand) -> Chain:
    """A family's chain with every life `by` later on the clock."""
    first, *rest = chain
    if isinstance(first, Delay):
        return Delay(first.log_threshold + by), *stretched(tuple(rest), by)
    assert isinstance(first, Move)
    return replace(first, shift=-by if first.shift is None else first.shift - by), *rest


def baseline(law: Law, shift: Operand | None, log_stretch: Operand | None = None) -> Chain:
    """stretch × (log t + shift) follows `law`. On the whole line, t takes the place of log t."""
    return (Move(law, None, shift, log_stretch),)


def weibull(log_rate: Operand, log_shape: Operand | None = None) -> Chain:
    """H = (rate·t)^shape; the exponential where there is no shape."""
    return baseline(SMALLEST_EXTREME, log_rate, log_shape)


def lindley(log_theta: Operand) -> Chain:
    return baseline(LogLindley(log_theta), log_theta)


def moment_exponential(log_rate: Operand) -> Chain:
    return baseline(LogLindley(-np.inf), log_rate)


def truncated_erlang(log_alpha: Operand, log_gamma: Operand) -> Chain:
    """The exponential of rate alpha·(1 − exp(−gamma))."""
    return weibull(log_alpha + SMALLEST_EXTREME.log_cdf(log_gamma))


def cdf_power(log_power: Operand) -> Chain:
    return (Move(LARGEST_EXTREME, LARGEST_EXTREME, -log_power),)


def survival_power(log_power: Operand) -> tuple[Move]:
    return (Move(SMALLEST_EXTREME, SMALLEST_EXTREME, log_power),)


def hazard_power(log_power: Operand, log_divisor: Operand) -> Chain:
    return (Move(SMALLEST_EXTREME, SMALLEST_EXTREME, -log_divisor, log_power),)


def odds_times(log_factor: Operand) -> tuple[Move]:
    return (Move(LOGISTIC, LOGISTIC, log_factor),)


def odds_as_hazard(log_factor: Operand | None = None) -> Chain:
    """The new H is a multiple of the old F/S."""
    return (Move(SMALLEST_EXTREME, LOGISTIC, log_factor),)


def beta(log_a: Operand, log_b: Operand) -> Chain:
    return (Move(LogitBeta(log_a, log_b), LOGISTIC),)


def gamma_of_hazard(log_shape: Operand) -> Chain:
    return (Move(LogGamma(log_shape), SMALLEST_EXTREME),)


def gamma_of_log_cdf(log_shape: Operand) -> Chain:
    return (Move(Mirrored(LogGamma(log_shape)), LARGEST_EXTREME),)


def lindley_of_log_cdf(log_theta: Operand) -> Chain:
    return (Move(Mirrored(LogLindley(log_theta)), LARGEST_EXTREME, -log_theta),)


def transmute(tilt: Operand) -> Chain:
    return (Move(Transmuted(tilt), LOGISTIC),)


def limited(fraction: Operand) -> Chain:
    return (Move(Partial(fraction, others_failed=False), LOGISTIC),)


def dead_on_arrival(fraction: Operand) -> Chain:
    return (Move(Partial(-fraction, others_failed=True), LOGISTIC),)


def topp_leone(log_b: Operand) -> Chain:
    return survival_power(LOG_2) + cdf_power(log_b)


def adjusted_log_logistic(log_delta: Operand, log_theta: Operand) -> Chain:
    return cdf_power(log_theta) + odds_times(softplus(-(log_delta * exp(log_theta))))


def triple_power(log_c: Operand, log_alpha: Operand, log_lambda: Operand) -> Chain:
    return cdf_power(log_c) + survival_power(log_lambda) + cdf_power(log_alpha)
