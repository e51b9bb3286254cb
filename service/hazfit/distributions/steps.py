"""The steps from which every family is built.

A step re-expresses the cdf so far on one standard scale, shifts or stretches it there, and reads
the result under a law. A power of S, for one, is a shift of log H. Each function below returns a
chain of steps, so chains are joined with `+`. Positive parameters arrive as their logs.
"""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, SMALLEST_EXTREME, Law, Scale
from hazfit.distributions.shaped_laws import LogGamma, LogitBeta, LogLindley, Mirrored, Transmuted
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import LOG_2, exp, log1m_exp, softplus, where
from hazfit.numerics.jet import Operand, value_of

BEFORE_START = -1e100
"""Stands for the log of a time of zero or less, where −∞ would turn derivatives into NaN."""


class Position(NamedTuple):
    """Times, as values z of a standard law. The logs of the slopes so far add up to log z′."""

    law: Law
    z: Operand
    log_slopes: tuple[Operand, ...]


@dataclass(slots=True)
class Move:
    """Go to the scale `on`, take stretch × (z + shift), and read that under `law`."""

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
        return Position(self.law, z, (-log_share,))

    def backward(self, z: Array, earlier: Law, rough: bool) -> Array:
        log_time: Array = np.logaddexp(z, value_of(self.log_threshold))
        return log_time


Chain: TypeAlias = tuple[Move | Delay, ...]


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


def survival_power(log_power: Operand) -> Chain:
    return (Move(SMALLEST_EXTREME, SMALLEST_EXTREME, log_power),)


def hazard_power(log_power: Operand, log_divisor: Operand) -> Chain:
    return (Move(SMALLEST_EXTREME, SMALLEST_EXTREME, -log_divisor, log_power),)


def odds_times(log_factor: Operand) -> Chain:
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


def topp_leone(log_b: Operand) -> Chain:
    return survival_power(LOG_2) + cdf_power(log_b)


def adjusted_log_logistic(log_delta: Operand, log_theta: Operand) -> Chain:
    return cdf_power(log_theta) + odds_times(softplus(-(log_delta * exp(log_theta))))


def triple_power(log_c: Operand, log_alpha: Operand, log_lambda: Operand) -> Chain:
    return cdf_power(log_c) + survival_power(log_lambda) + cdf_power(log_alpha)
