"""Standard distributions for measurements: sharp, heavy-tailed or skewed ones."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from hazfit.distributions.laws import NORMAL, Law, Mapped
from hazfit.distributions.shaped_laws import LogitBeta, beta_logit
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import (
    LOG_2,
    arcsinh,
    exp,
    log,
    log1m_exp,
    log1p_square,
    log_expit,
    softplus,
    where,
)
from hazfit.numerics.jet import Jet, Operand, combine, value_of
from hazfit.numerics.special import log_beta

_BLUNT = 2e-6
"""For the optimiser, the Laplace's kink is rounded off over this share of sigma."""
_CENTRAL = 1e-5
"""Within this of 0, the logit of Student's t is a straight line to ten digits."""
# The exp-sinh rule on (0, ∞).
_RUNGS = np.arange(-40, 27) / 10
_STEPS = np.exp(np.pi / 2 * np.sinh(_RUNGS))
_WEIGHTS = _STEPS * np.cosh(_RUNGS) * np.pi / 20


class Laplace(Law):
    def log_pdf(self, z: Operand) -> Operand:
        if not isinstance(z, Jet):
            return np.asarray(-np.abs(z) - LOG_2)
        # Between two values the likelihood is flat. A faint curvature lets the search settle there,
        # and a share of that of reweighted least squares draws it onto the kinks of a regression.
        size = np.hypot(z.value, _BLUNT)
        bend = (_BLUNT**2 + 0.3 * z.value**2) / size**3 + 0.05 * np.exp(-size)
        return z.map(-size - LOG_2, -z.value / size, -bend)

    def to_logit(self, z: Operand) -> Mapped:
        side = np.where(value_of(z) > 0, 1.0, -1.0)
        near = -(z * side) - LOG_2
        far = log1m_exp(near)
        return (far - near) * side, -far

    def invert(self, logit: Array) -> Array:
        return np.asarray(np.sign(logit) * (value_of(softplus(np.abs(logit))) - LOG_2))


@dataclass
class StudentT(Law):
    log_df: Operand

    @cached_property
    def _constants(self) -> tuple[Operand, Operand, Operand]:
        df = exp(self.log_df)
        return df, exp(-0.5 * self.log_df), -log_beta(0.5 * df, 0.5) - 0.5 * self.log_df

    def log_pdf(self, z: Operand) -> Operand:
        df, shrink, log_peak = self._constants
        return log_peak - (df + 1) * 0.5 * log1p_square(z * shrink)

    def to_logit(self, z: Operand) -> Mapped:
        side, central = np.where(value_of(z) > 0, 1.0, -1.0), np.abs(value_of(z)) < _CENTRAL
        odds = self.log_df - 2 * log(where(central, 1.0, z * side))
        near = log_expit(beta_logit(odds, self.log_df - LOG_2, -LOG_2)) - LOG_2
        logit = where(central, z * 4 * exp(self._constants[2]), (log1m_exp(near) - near) * side)
        return logit, self.log_pdf(z) + softplus(logit) + softplus(-logit)

    def invert(self, logit: Array) -> Array:
        log_df = value_of(self.log_df)
        both_tails = LOG_2 - value_of(softplus(np.abs(logit)))
        odds = LogitBeta(log_df - LOG_2, -LOG_2).invert(
            both_tails - value_of(log1m_exp(both_tails))
        )
        central = logit / 4 / np.exp(value_of(self._constants[2]))
        return np.where(
            np.abs(central) < _CENTRAL, central, np.sign(logit) * np.exp((log_df - odds) / 2)
        )


@dataclass
class JohnsonSU(Law):
    gamma: Operand
    log_delta: Operand

    def _deviate(self, z: Operand) -> Mapped:
        return arcsinh(z) * exp(self.log_delta) + self.gamma, self.log_delta - 0.5 * log1p_square(z)

    def log_pdf(self, z: Operand) -> Operand:
        deviate, log_slope = self._deviate(z)
        return NORMAL.log_pdf(deviate) + log_slope

    def to_logit(self, z: Operand) -> Mapped:
        deviate, log_slope = self._deviate(z)
        logit, further = NORMAL.to_logit(deviate)
        return logit, log_slope + further

    def invert(self, logit: Array) -> Array:
        deviate = NORMAL.invert(logit) - value_of(self.gamma)
        return np.asarray(np.sinh(deviate * np.exp(-value_of(self.log_delta))))


@dataclass
class SkewNormal(Law):
    alpha: Operand

    def log_pdf(self, z: Operand) -> Operand:
        return NORMAL.log_pdf(z) + NORMAL.log_survival(-(z * self.alpha)) + LOG_2

    def to_logit(self, z: Operand) -> Mapped:
        side = np.where(value_of(z) > 0, -1.0, 1.0)
        near = _log_skew_cdf(z * side, self.alpha * side)
        far = log1m_exp(near)
        return (near - far) * side, self.log_pdf(z) - near - far

    def guess(self, logit: Array) -> Array:
        alpha = value_of(self.alpha)
        tilt, side = alpha / np.hypot(1, alpha), np.where(alpha < 0, -1.0, 1.0)
        deviate = NORMAL.invert(logit)
        spread = np.where(deviate * side < -1, 1 / np.hypot(1, alpha), np.sqrt(1 - tilt**2 / 3))
        return np.asarray(deviate * spread + 0.7 * tilt * spread)


def _log_skew_cdf(z: Operand, alpha: Operand) -> Operand:
    """For z ≤ 0. F is the integral of exp(−z²(1 + x²)/2)/(π(1 + x²)) over x above alpha."""
    v, a = np.broadcast_arrays(value_of(z), value_of(alpha))
    h, least = -v[..., None], np.abs(a)[..., None]
    unit = 1 / (h * h * least + h + 1 / (1 + least))
    x = least + unit * _STEPS
    total = (np.exp(-h * h * (x + least) * unit * _STEPS / 2) / (1 + x * x)) @ _WEIGHTS
    log_corner = -v * v * (1 + a * a) / 2 - math.log(math.pi)
    short = np.where(
        -v * np.maximum(np.abs(a), 1) < 2,
        np.log(special.ndtr(v) - 2 * special.owens_t(v, np.abs(a))),
        np.log(total * unit[..., 0]) + log_corner,
    )
    doubled = LOG_2 + special.log_ndtr(v)
    value: Array = np.where(a >= 0, short, doubled + np.log1p(-np.exp(short - doubled)))
    by_z = np.exp(value_of(SkewNormal(a).log_pdf(v)) - value)
    cross = np.exp(log_corner - value)
    by_a = -cross / (1 + a * a)
    curvatures = (
        (a * cross - (v + by_z) * by_z,),
        (v * cross - by_z * by_a, -by_a * (a * v * v + 2 * a / (1 + a * a) + by_a)),
    )
    return combine(value, (z, alpha), (by_z, by_a), curvatures)
