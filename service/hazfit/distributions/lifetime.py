"""What the layers above need of a lifetime, and the functions of time that follow from that."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit
from scipy.special import logit as logit_of

from hazfit.covariates.conditions import Conditions
from hazfit.distributions.steps import BEFORE_START
from hazfit.distributions.support import Support
from hazfit.numerics.arrays import Array, Index, Mask, quietly
from hazfit.numerics.elementary import log1m_exp, log_expit, softplus, where
from hazfit.numerics.jet import Operand, value_of

_NEARLY_BEYOND = 1e80


class Lifetime(ABC):
    """One lifetime distribution, or a batch of them along the first axis.

    The *clock* is log time, or time itself on the whole line. The methods that take a clock pass
    derivatives through, and leave NumPy's error state to the caller.
    """

    support: Support

    @property
    @abstractmethod
    def may_be_bounded(self) -> bool:
        """Whether the support may end before the clock does."""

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

    @property
    @abstractmethod
    def ends(self) -> tuple[Array, Array]:
        """log(F/S) at time 0 and at infinity; finite if some units start failed or never fail."""

    @property
    @abstractmethod
    def components(self) -> Sequence["Lifetime"]:
        """Of a mixture or of competing modes; otherwise there are none."""

    @abstractmethod
    def log_shares(self, clock: Array, until: Array | None = None) -> list[Operand]:
        """Each component's log probability of causing a failure at `clock`, or up to `until`."""

    @abstractmethod
    def under(self, conditions: Conditions | None, index: Index | None) -> "Lifetime":
        """This distribution, with each point along the last axis under its own condition."""

    @abstractmethod
    def log_pdf_at_start(self) -> Array:
        """The limit from the right: finite only where the density has levelled off."""

    @quietly
    def clock_of(self, time: ArrayLike) -> Array:
        time = np.asarray(time, dtype=float)
        time = np.floor(time) + 1 if self.support.is_discrete else time
        return time if self.support.is_linear else np.where(time > 0, np.log(time), BEFORE_START)

    @quietly
    def time_of(self, clock: Array) -> Array:
        return self.support.time_of(clock)

    @staticmethod
    def log_between(start: Operand, end: Operand) -> Operand:
        """log(F(b) − F(a)) from the two logits. No factor loses digits in either tail."""
        return log_expit(end) - softplus(start) + log1m_exp(start - end)

    def log_mass_at(self, count: Array) -> Operand:
        """For a distribution of counts, the log probability of each."""
        start = where(count > 0, self.logit_at(np.log(np.maximum(count, 1)))[0], BEFORE_START)
        return self.log_between(start, self.logit_at(np.log1p(count))[0])

    def within_ends(self, logits: Array) -> Array:
        """Logits spread like these, but inside the range that F has."""
        first, last = self.ends
        return np.asarray(np.logaddexp(first, -np.logaddexp(-last, -logits)))

    @quietly
    def logit_on(self, clock: Array) -> Array:
        """log(F/S) at any reading, however far out, with no derivatives."""
        known = np.isfinite(clock)
        logit = value_of(self.logit_at(clock if known.all() else np.where(known, clock, 0))[0])
        first, last = self.ends
        logit = np.where(clock == np.inf, last, np.where(self._has_started(clock), logit, first))
        if self.may_be_bounded:
            logit = np.where(np.abs(logit) > _NEARLY_BEYOND, logit * np.inf, logit)
        lost = np.isnan(logit)
        if lost.any():
            # Overflow along the chain happens only far out in a tail.
            middle = np.clip(0, first + 1e-6, last - 1e-6)
            logit = np.where(lost, np.where(clock > self.clock_at(middle), last, first), logit)
        return np.where(np.isnan(clock), np.nan, logit)

    @quietly
    def logit(self, time: ArrayLike) -> Array:
        """log(F/S), from which both tails follow without loss."""
        logit = self.logit_on(self.clock_of(time))
        return logit if self.support.is_linear else np.where(np.less(time, 0), -np.inf, logit)

    def cdf(self, time: ArrayLike) -> Array:
        return np.asarray(expit(self.logit(time)))

    def survival(self, time: ArrayLike) -> Array:
        return np.asarray(expit(-self.logit(time)))

    @quietly
    def cumulative_hazard(self, time: ArrayLike) -> Array:
        return value_of(softplus(self.logit(time)))

    @quietly
    def log_pdf(self, time: ArrayLike) -> Array:
        """For a count, the log of its probability."""
        if self.support.is_discrete:
            count = np.asarray(time, dtype=float)
            is_count = (count % 1 == 0) & (count >= 0)
            return np.where(
                is_count, value_of(self.log_mass_at(np.where(is_count, count, 0))), -np.inf
            )
        clock = self.clock_of(time)
        log_pdf = self._per_unit_time(value_of(self.log_density_at(clock)), clock)
        outside = np.isinf(self.logit(time)) | ~self._has_started(clock)
        if self.may_be_bounded:  # a density may begin with a jump
            outside = (log_pdf < -_NEARLY_BEYOND) | np.isinf(clock)
        return np.where(outside | (np.isnan(log_pdf) & ~np.isnan(clock)), -np.inf, log_pdf)

    @quietly
    def pdf(self, time: ArrayLike) -> Array:
        return np.exp(self.log_pdf(time))

    @quietly
    def log_hazards(self, time: ArrayLike) -> tuple[Array, Array]:
        """The logs of the hazard f/S and of the reversed hazard f/F."""
        if self.support.is_discrete:
            log_mass, before = self.log_pdf(time), self.logit(np.subtract(time, 1))
            return log_mass + value_of(softplus(before)), log_mass - value_of(
                log_expit(self.logit(time))
            )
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
        """The quantile: 0 within the dead-on-arrival fraction, infinite if never reached."""
        return self.time_of(self.clock_at(logit_of(np.asarray(p, dtype=float))))

    def _has_started(self, clock: Array) -> Mask:
        return clock > (-np.inf if self.support.is_linear else np.maximum(self.start, BEFORE_START))

    def _per_unit_time(self, log_rate: Array, clock: Array) -> Array:
        return log_rate - self.support.log_jacobian(clock)


def landmarks(lifetime: Lifetime, logits: Array) -> Array:
    """Quantiles on the clock scale, among the units that can fail, for each component."""
    if parts := lifetime.components:
        return np.hstack(np.broadcast_arrays(*(landmarks(part, logits) for part in parts)))
    first, last = lifetime.ends
    if np.isfinite(first).any() or np.isfinite(last).any():
        inside = expit(first) + (expit(last) - expit(first)) * expit(logits.clip(-25, 25))
        logits = np.where(np.isinf(last) & (logits > 25), logits, logit_of(inside))
    return np.atleast_2d(lifetime.clock_at(np.atleast_2d(logits)))
