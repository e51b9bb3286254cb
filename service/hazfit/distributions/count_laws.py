"""Counts, as continuous distributions: a count k is a variable that lies between k and k + 1.

So a count is an interval-censored row, and the one likelihood serves. Each distribution below is of
that variable's log. It has the count's cdf at the whole numbers, and is smooth between them.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from hazfit.distributions.laws import NORMAL, Law, Mapped
from hazfit.distributions.shaped_laws import LogGamma, beta_logit
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import exp, log, log_add_exp, log_expit, softplus, where
from hazfit.numerics.jet import Operand, value_of
from hazfit.numerics.special import log_beta

_LEAST, _MOST = -12.0, 40.0
"""Beyond these the logit is continued as a straight line. No count lies there."""
_STEP = 1e-6


class Counted(Law):
    @abstractmethod
    def log_mass(self, count: Array) -> Operand:
        """The same as a difference of the cdf, and far cheaper."""

    @abstractmethod
    def _logit(self, z: Operand, with_derivatives: bool) -> Operand: ...

    @abstractmethod
    def _moments(self) -> tuple[Array, Array]:
        """The count's mean and variance."""

    def log_pdf(self, z: Operand) -> Operand:
        logit, log_slope = self.to_logit(z)
        return log_slope - softplus(logit) - softplus(-logit)

    def to_logit(self, z: Operand) -> Mapped:
        """The slope only steers the search for a quantile, so it is differenced."""
        inner = value_of(z).clip(_LEAST, _MOST)
        logit = self._logit(where(inner == value_of(z), z, inner), True)
        rise = value_of(self._logit(inner + _STEP, False)) - value_of(logit)
        return logit + (value_of(z) - inner), np.log(np.maximum(rise, 1e-300) / _STEP)

    def guess(self, logit: Array) -> Array:
        mean, variance = self._moments()
        spread = np.log1p((variance + 0.1) / (mean + 0.5) ** 2)
        deviate = NORMAL.invert(logit).clip(-30, 6)
        return np.asarray(np.log(mean + 0.5) - spread / 2 + np.sqrt(spread) * deviate)


@dataclass
class Poisson(Counted):
    log_mean: Operand

    def log_mass(self, count: Array) -> Operand:
        return self.log_mean * count - exp(self.log_mean) - gammaln(count + 1)

    def _logit(self, z: Operand, with_derivatives: bool) -> Operand:
        log_mean = self.log_mean if with_derivatives else value_of(self.log_mean)
        return -LogGamma(z).to_logit(log_mean + np.zeros_like(value_of(z)))[0]

    def _moments(self) -> tuple[Array, Array]:
        return (mean := np.exp(value_of(self.log_mean))), mean


@dataclass
class NegativeBinomial(Counted):
    log_mean: Operand
    log_size: Operand

    def log_mass(self, count: Array) -> Operand:
        size, odds = exp(self.log_size), self.log_mean - self.log_size
        ways = -(log(size + count) + log_beta(size + 0 * count, count + 1))
        return ways + log_expit(odds) * count - size * softplus(odds)

    def _logit(self, z: Operand, with_derivatives: bool) -> Operand:
        mean, size = (
            v if with_derivatives else value_of(v) for v in (self.log_mean, self.log_size)
        )
        return beta_logit(size - mean + np.zeros_like(value_of(z)), size, z)

    def _moments(self) -> tuple[Array, Array]:
        mean = np.exp(value_of(self.log_mean))
        return mean, mean + mean * mean * np.exp(-value_of(self.log_size))


@dataclass
class ZeroInflatedPoisson(Poisson):
    zero_share: Operand
    """As a logit. These units are spread evenly between 0 and 1."""

    def log_mass(self, count: Array) -> Operand:
        plain = super().log_mass(count)
        mixed = where(count == 0, log_add_exp(self.zero_share, plain), plain)
        return mixed - softplus(self.zero_share)

    def _logit(self, z: Operand, with_derivatives: bool) -> Operand:
        share = self.zero_share if with_derivatives else value_of(self.zero_share)
        plain, below_one = super()._logit(z, with_derivatives), np.asarray(value_of(z) < 0)
        failed = log_add_exp(share + where(below_one, z, 0.0), log_expit(plain))
        rest = np.log(-np.expm1(np.minimum(value_of(z), 0)))
        return failed - log_add_exp(
            where(below_one, share + rest.clip(-1e3), -1e300), -softplus(plain)
        )
