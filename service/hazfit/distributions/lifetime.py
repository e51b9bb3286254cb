"""What the layers above need of a lifetime, and the functions of time that follow from that."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from scipy.special import logit as logit_of

from hazfit.distributions.steps import BEFORE_START
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.elementary import log_expit, softplus
from hazfit.numerics.jet import Operand, value_of


class Lifetime(ABC):
    """One law of life, or a batch of them along the first axis.

    The *clock* is log time, or time itself on the whole line. The methods that take a clock pass
    derivatives through, and leave NumPy's error state to the caller.
    """

    whole_line: bool

    @abstractmethod
    def log_density_at(self, clock: Operand) -> Operand:
        """The log density of the clock's reading, not of the time."""

    @abstractmethod
    def log_cdf_at(self, clock: Operand) -> Operand: ...

    @abstractmethod
    def log_survival_at(self, clock: Operand) -> Operand: ...

    @abstractmethod
    def log_cumulative_hazard_at(self, clock: Operand) -> Operand: ...

    @abstractmethod
    def logit_at(self, clock: Operand) -> tuple[Operand, Operand]:
        """log(F/S), and the log of its slope on the clock."""

    @abstractmethod
    def pivot_at(self, clock: Operand) -> tuple[Operand, Array]:
        """The cheapest increasing function of F that involves no parameter, and its log slope."""

    @abstractmethod
    def clock_at(self, logit: Array, rough: bool = False) -> Array:
        """The clock's reading at which log(F/S) has this value; if `rough`, without iterating."""

    @property
    @abstractmethod
    def start(self) -> Array:
        """The clock's reading at the lower end of the support."""

    @abstractmethod
    def log_pdf_at_start(self) -> Array:
        """The limit from the right: finite only where the density has levelled off."""

    @quietly
    def clock_of(self, time: ArrayLike) -> Array:
        time = np.asarray(time, dtype=float)
        return time if self.whole_line else np.where(time > 0, np.log(time), BEFORE_START)

    @quietly
    def time_of(self, clock: Array) -> Array:
        return clock if self.whole_line else np.exp(clock)

    @quietly
    def logit(self, time: ArrayLike) -> Array:
        """log(F/S), from which both tails follow without loss."""
        clock = self.clock_of(time)
        logit = value_of(self.logit_at(clock)[0])
        logit = np.where(self._has_started(clock), logit, -np.inf)
        lost = np.isnan(logit)
        if lost.any():
            # Overflow along the chain happens only far out in a tail.
            lowest, highest = self.clock_at(np.array(-700.0)), self.clock_at(np.array(700.0))
            logit = np.where(lost & (clock > highest), np.inf, logit)
            logit = np.where(lost & (clock < lowest), -np.inf, logit)
        return logit

    def cdf(self, time: ArrayLike) -> Array:
        return np.asarray(expit(self.logit(time)))

    def survival(self, time: ArrayLike) -> Array:
        return np.asarray(expit(-self.logit(time)))

    @quietly
    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return value_of(softplus(self.logit(time)))

    @quietly
    def log_pdf(self, time: ArrayLike) -> Array:
        clock = self.clock_of(time)
        log_pdf = self._per_unit_time(value_of(self.log_density_at(clock)), clock)
        return np.where(np.isinf(self.logit(time)), -np.inf, log_pdf)

    @quietly
    def pdf(self, time: ArrayLike) -> Array:
        return np.exp(self.log_pdf(time))

    @quietly
    def log_hazards(self, time: ArrayLike) -> tuple[Array, Array]:
        """The logs of the hazard f/S and of the reversed hazard f/F."""
        clock = self.clock_of(time)
        logit, started = self.logit(time), self._has_started(clock)
        log_rate = self._per_unit_time(value_of(self.logit_at(clock)[1]), clock)
        return (
            np.where(started, log_rate + value_of(log_expit(logit)), -np.inf),
            np.where(started, log_rate - value_of(softplus(logit)), np.nan),
        )

    @quietly
    def hazard(self, time: ArrayLike) -> Array:
        return np.exp(self.log_hazards(time)[0])

    @quietly
    def quantile(self, p: ArrayLike) -> Array:
        return self.time_of(self.clock_at(logit_of(np.asarray(p, dtype=float))))

    def _has_started(self, clock: Array) -> Array:
        return np.asarray(self.whole_line or clock > np.maximum(self.start, BEFORE_START))

    def _per_unit_time(self, log_rate: Array, clock: Array) -> Array:
        return log_rate if self.whole_line else log_rate - clock
