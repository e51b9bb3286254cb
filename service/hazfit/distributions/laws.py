"""Standard distributions on the real line, and the four that have no shape parameter.

Each can turn its variable into the logit of its cdf, log(F/S), and back. The logit keeps both tails
exact where F or S is far below the smallest float, so it is their common scale.
"""

from abc import ABC, abstractmethod
from typing import TypeAlias

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import (
    bounded_exp,
    exp,
    log1m_exp,
    log_expit,
    log_hazard_to_logit,
    logit_to_log_hazard,
    softplus,
    swap_tails,
)
from hazfit.numerics.jet import Jet, Operand, value_of
from hazfit.numerics.roots import invert_increasing
from hazfit.numerics.special import LOG_ROOT_2PI, log_normal_mills

Mapped: TypeAlias = tuple[Operand, Operand]
"""The image of a variable under an increasing map, and the log of the map's slope."""


class Law(ABC):
    """A continuous distribution of a standard variable z."""

    @abstractmethod
    def log_pdf(self, z: Operand) -> Operand: ...

    @abstractmethod
    def to_logit(self, z: Operand) -> Mapped: ...

    def log_cdf(self, z: Operand) -> Operand:
        return log_expit(self.to_logit(z)[0])

    def log_survival(self, z: Operand) -> Operand:
        return -softplus(self.to_logit(z)[0])

    @property
    def ends(self) -> tuple[Array, Array]:
        """The logit at z = −∞ and at z = ∞."""
        return np.array(-np.inf), np.array(np.inf)

    def invert(self, logit: Array) -> Array:
        """The z at which the cdf has this logit."""

        def forward(z: Array) -> tuple[Array, Array]:
            value, log_slope = self.to_logit(z)
            return value_of(value), value_of(log_slope)

        return invert_increasing(forward, logit, self.guess(logit))

    def guess(self, logit: Array) -> Array:
        """An approximate inverse that needs no iteration. Subclasses override this or `invert`."""
        return self.invert(logit)

    @staticmethod
    def logit_from_mills(log_pdf: Operand, log_mills: Operand, upper: Mask) -> Mapped:
        """`to_logit` from the density and the Mills ratio of the nearer tail."""
        log_near = log_pdf + log_mills
        log_far = log1m_exp(log_near)
        return (log_far - log_near) * np.where(upper, 1.0, -1.0), -(log_mills + log_far)


class Scale(Law):
    """A standard distribution with no shape parameter, on whose variable a step can work."""

    @abstractmethod
    def from_logit(self, logit: Operand) -> Mapped: ...

    def invert(self, logit: Array) -> Array:
        return value_of(self.from_logit(logit)[0])

    def convert(self, law: Law, z: Operand) -> tuple[Operand, ...]:
        """Another distribution's variable on this scale, followed by the log Jacobians."""
        logit, leaving = law.to_logit(z)
        return *self.from_logit(logit), leaving


class _SmallestExtreme(Scale):
    """z = log H."""

    def log_pdf(self, z: Operand) -> Operand:
        hazard = bounded_exp(z)
        value = value_of(z) - hazard
        return z.map(value, 1 - hazard, -hazard) if isinstance(z, Jet) else value

    def log_survival(self, z: Operand) -> Operand:
        return -exp(z)

    def to_logit(self, z: Operand) -> Mapped:
        return log_hazard_to_logit(z)

    def from_logit(self, logit: Operand) -> Mapped:
        return logit_to_log_hazard(logit)

    def convert(self, law: Law, z: Operand) -> tuple[Operand, ...]:
        if law is not LARGEST_EXTREME:
            return super().convert(law, z)
        mirrored, log_slope = swap_tails(-z)
        return -mirrored, log_slope


class _LargestExtreme(Scale):
    """z = −log(−log F)."""

    def log_pdf(self, z: Operand) -> Operand:
        depth = bounded_exp(-z)
        value = -depth - value_of(z)
        return z.map(value, depth - 1, -depth) if isinstance(z, Jet) else value

    def log_cdf(self, z: Operand) -> Operand:
        return -exp(-z)

    def to_logit(self, z: Operand) -> Mapped:
        mirrored, log_slope = log_hazard_to_logit(-z)
        return -mirrored, log_slope

    def from_logit(self, logit: Operand) -> Mapped:
        mirrored, log_slope = logit_to_log_hazard(-logit)
        return -mirrored, log_slope

    def convert(self, law: Law, z: Operand) -> tuple[Operand, ...]:
        return swap_tails(z) if law is SMALLEST_EXTREME else super().convert(law, z)


class _Logistic(Scale):
    """z = log(F/S)."""

    def log_pdf(self, z: Operand) -> Operand:
        v = value_of(z)
        distance = np.abs(v)
        value: Array = -distance - 2 * np.log1p(np.exp(-distance))
        if not isinstance(z, Jet):
            return value
        return z.map(value, -np.tanh(v / 2), -2 * np.exp(value))

    def to_logit(self, z: Operand) -> Mapped:
        return z, 0.0

    def from_logit(self, logit: Operand) -> Mapped:
        return logit, 0.0

    def convert(self, law: Law, z: Operand) -> tuple[Operand, ...]:
        return law.to_logit(z)


class _Normal(Law):
    def log_pdf(self, z: Operand) -> Operand:
        v = value_of(z)
        value: Array = -0.5 * v * v - LOG_ROOT_2PI
        return z.map(value, -v, -1.0) if isinstance(z, Jet) else value

    def log_survival(self, z: Operand) -> Operand:
        return super().log_survival(z) if isinstance(z, Jet) else log_ndtr(-z)

    def to_logit(self, z: Operand) -> Mapped:
        upper = np.asarray(value_of(z) > 0)
        log_mills = log_normal_mills(z * np.where(upper, 1.0, -1.0))
        return self.logit_from_mills(self.log_pdf(z), log_mills, upper)

    def invert(self, logit: Array) -> Array:
        z: Array = -np.sign(logit) * ndtri_exp(value_of(log_expit(-np.abs(logit))))
        return z


SMALLEST_EXTREME = _SmallestExtreme()
LARGEST_EXTREME = _LargestExtreme()
LOGISTIC = _Logistic()
NORMAL = _Normal()
