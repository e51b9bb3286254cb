"""Distributions that are normal or extreme-value after a transformation, or nearly so.

Positive parameters arrive as their logs.
"""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from hazfit.distributions.laws import NORMAL, SMALLEST_EXTREME, Law, Mapped
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import (
    LOG_2,
    either,
    exp,
    log,
    log1m_exp,
    log_add_exp,
    log_excess,
    log_expit,
    sinh,
    softplus,
    where,
)
from hazfit.numerics.jet import Operand, value_of
from hazfit.numerics.special import log_normal_mills


@dataclass
class InverseGaussian(Law):
    """The log of an inverse Gaussian variable of mean 1."""

    log_shape: Operand

    def log_pdf(self, z: Operand) -> Operand:
        return NORMAL.log_pdf(_sinh_deviate(z, self.log_shape)) + 0.5 * (self.log_shape - z)

    def to_logit(self, z: Operand) -> Mapped:
        # With M for Mills' ratio, F = φ(a)·(M(−a) + M(b)) and S = φ(a)·(M(a) − M(b)).
        upper, far = np.asarray(value_of(z) > 0), np.asarray(value_of(z) > 12)
        a = _sinh_deviate(z, self.log_shape) * np.where(upper, 1.0, -1.0)
        log_gap = 0.5 * (self.log_shape - z)
        middle = exp(0.5 * (self.log_shape + z))
        near, other = log_normal_mills(a), log_normal_mills(middle + exp(log_gap))

        def difference() -> Operand:
            direct = near + log1m_exp(where(upper & ~far, other - near, -1.0))
            return either(far, lambda: LOG_2 + log_gap + _log_mills_decline(middle), lambda: direct)

        log_mills = either(upper, difference, lambda: log_add_exp(near, other)) - log_gap
        return self.logit_from_mills(self.log_pdf(z), log_mills, upper)

    def guess(self, logit: Array) -> Array:
        return SinhNormal(self.log_shape).invert(logit)


def _log_mills_decline(s: Operand) -> Operand:
    """log(−M′(s)) = log(1 − s·M(s))."""
    large = np.asarray(value_of(s) > 100)
    moderate, log_s = where(large, 1.0, s), log(where(large, s, 100.0))
    inverse_square = exp(-2 * log_s)
    series = -2 * log_s - inverse_square * (3 - 10.5 * inverse_square)
    return where(large, series, log1m_exp(log(moderate) + log_normal_mills(moderate)))


def _sinh_deviate(z: Operand, log_precision: Operand) -> Operand:
    return sinh(0.5 * z) * exp(0.5 * log_precision + LOG_2)


class _Warped(Law):
    """A distribution whose variable, after an increasing map, has a simpler distribution."""

    target: Law = SMALLEST_EXTREME

    @abstractmethod
    def warp(self, z: Operand) -> Mapped: ...

    def log_pdf(self, z: Operand) -> Operand:
        image, log_slope = self.warp(z)
        return self.target.log_pdf(image) + log_slope

    def log_survival(self, z: Operand) -> Operand:
        return self.target.log_survival(self.warp(z)[0])

    def to_logit(self, z: Operand) -> Mapped:
        image, log_slope = self.warp(z)
        logit, further = self.target.to_logit(image)
        return logit, log_slope + further


@dataclass
class SinhNormal(_Warped):
    """The log of a Birnbaum–Saunders variable of median 1 and precision 1/shape²."""

    log_precision: Operand
    target = NORMAL

    def warp(self, z: Operand) -> Mapped:
        log_slope = softplus(z) - 0.5 * z + (0.5 * self.log_precision - LOG_2)
        return _sinh_deviate(z, self.log_precision), log_slope

    def invert(self, logit: Array) -> Array:
        half_shape = 0.5 * np.exp(-0.5 * value_of(self.log_precision))
        z: Array = 2 * np.arcsinh(half_shape * NORMAL.invert(logit))
        return z


@dataclass
class LogLindley(_Warped):
    """log x, where S = (1 + x/(1 + theta))·exp(−x). At theta = 0 that is a gamma of shape 2."""

    log_theta: Operand

    def _mixture(self, z: Operand) -> tuple[Operand, Operand]:
        """The logs of x/(1 + theta) and of theta/(1 + theta)."""
        return z - softplus(self.log_theta), log_expit(self.log_theta)

    def warp(self, z: Operand) -> Mapped:
        log_v, log_share = self._mixture(z)
        # H/x is found on its own, since log H − z would cancel where z is huge.
        log_ratio = log_add_exp(log_share, log_excess(log_v) - z)
        return z + log_ratio, log_add_exp(log_share, log_v) - softplus(log_v) - log_ratio

    def log_pdf(self, z: Operand) -> Operand:
        return SMALLEST_EXTREME.log_pdf(z) + log_add_exp(*self._mixture(z))

    def guess(self, logit: Array) -> Array:
        log_hazard = SMALLEST_EXTREME.invert(logit)
        as_gamma = np.logaddexp(log_hazard, 0.5 * (log_hazard + LOG_2))
        guess: Array = np.minimum(as_gamma, log_hazard - value_of(log_expit(self.log_theta)))
        return guess


@dataclass
class AddedHazards(_Warped):
    """log t, where H = delta·t + beta·t^gamma."""

    log_delta: Operand
    log_beta: Operand
    log_gamma: Operand

    def warp(self, z: Operand) -> Mapped:
        constant, power = z + self.log_delta, z * exp(self.log_gamma) + self.log_beta
        log_hazard = log_add_exp(constant, power)
        return log_hazard, log_add_exp(constant, power + self.log_gamma) - log_hazard

    def guess(self, logit: Array) -> Array:
        u = SMALLEST_EXTREME.invert(logit)
        power = (u - value_of(self.log_beta)) * np.exp(-value_of(self.log_gamma))
        guess: Array = np.minimum(u - value_of(self.log_delta), power)
        return guess
