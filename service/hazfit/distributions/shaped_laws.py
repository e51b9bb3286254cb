"""Standard distributions with shape parameters. Positive parameters arrive as their logs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from hazfit.distributions.laws import LOGISTIC, NORMAL, Law, Mapped
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import (
    LOG_2,
    either,
    exp,
    exp_excess,
    log,
    log1m_exp,
    log_add_exp,
    log_expit,
    softplus,
    where,
)
from hazfit.numerics.incomplete import (
    LARGEST_FRACTION_SHAPE,
    beta_log_mills,
    gamma_log_mills,
    near_normal_log_mills,
)
from hazfit.numerics.jet import Operand, has_derivatives, value_of
from hazfit.numerics.special import (
    LOG_ROOT_2PI,
    exp_remainder,
    log_beta,
    stirling_error,
)


def _is_ordinary(logit: Array, *shapes: Array) -> bool:
    """Where SciPy's inverses keep their digits, and are quicker than iterating here."""
    moderate = all(((shape > 1e-3) & (shape < 1e4)).all() for shape in shapes)
    return moderate and np.size(logit) <= 2000 and bool((np.abs(logit) < 30).all())


@dataclass
class Mirrored(Law):
    """The distribution of −z."""

    law: Law

    def log_pdf(self, z: Operand) -> Operand:
        return self.law.log_pdf(-z)

    def to_logit(self, z: Operand) -> Mapped:
        logit, log_slope = self.law.to_logit(-z)
        return -logit, log_slope

    def invert(self, logit: Array) -> Array:
        return -self.law.invert(-logit)

    def guess(self, logit: Array) -> Array:
        return -self.law.guess(-logit)


@dataclass
class LogitBeta(Law):
    """The logit of a beta variable."""

    log_a: Operand
    log_b: Operand

    @cached_property
    def _constants(self) -> tuple[Operand, Operand, Operand]:
        a, b = exp(self.log_a), exp(self.log_b)
        return a, b, log_beta(a, b)

    def log_pdf(self, z: Operand) -> Operand:
        a, b, log_total = self._constants
        return -(a * softplus(-z) + b * softplus(z) + log_total)

    def to_logit(self, z: Operand) -> Mapped:
        a, b, _ = self._constants
        return self.logit_from_mills(self.log_pdf(z), *beta_log_mills(z, a, b))

    def invert(self, logit: Array) -> Array:
        a, b, _ = map(value_of, self._constants)
        if _is_ordinary(logit, a, b):
            near = special.expit(-np.abs(logit))
            p, q = np.where(logit < 0, a, b), np.where(logit < 0, b, a)
            x, y = special.betaincinv(p, q, near), special.betainccinv(q, p, near)
            z: Array = np.where(logit < 0, 1, -1) * (np.log(x) - np.log(y))
            if (np.abs(z) < 600).all():
                return z
        return super().invert(logit)

    def guess(self, logit: Array) -> Array:
        a, b, log_total = map(value_of, self._constants)
        # Both tails are straight lines in z. Between them, large a and b give nearly a normal.
        left = (value_of(log_expit(logit)) + np.log(a) + log_total) / a
        right = -(value_of(log_expit(-logit)) + np.log(b) + log_total) / b
        middle = np.log(a / b) + NORMAL.invert(logit) * np.sqrt(1 / a + 1 / b)
        middle = np.where(right > np.log((a + b) / (b + 1)) + 1, right, middle)
        middle = np.where(left < np.log((a + 1) / (a + b)) - 1, left, middle)
        guess: Array = np.minimum(np.maximum(middle, left), right)
        return guess


def beta_logit(z: Operand, log_a: Operand, log_b: Operand) -> Operand:
    """As `LogitBeta.to_logit`. Without derivatives, SciPy is quicker until a tail underflows."""
    if not has_derivatives(z, log_a, log_b):
        a, b, side = np.exp(value_of(log_a)), np.exp(value_of(log_b)), np.asarray(value_of(z) < 0)
        a, b, x = np.where(side, a, b), np.where(side, b, a), special.expit(-np.abs(value_of(z)))
        near, far = special.betainc(a, b, x), special.betaincc(a, b, x)
        if min(near.min(initial=1), far.min(initial=1), x.min(initial=1)) > 1e-280:
            return np.asarray(np.where(side, 1, -1) * (np.log(near) - np.log(far)))
    return LogitBeta(log_a, log_b).to_logit(z)[0]


@dataclass
class LogGamma(Law):
    """The log of a gamma variable of unit scale."""

    log_shape: Operand

    @cached_property
    def _constants(self) -> tuple[Operand, Operand]:
        log_k = self.log_shape
        return exp(log_k), 0.5 * log_k - LOG_ROOT_2PI - stirling_error(exp(-log_k))

    def log_pdf(self, z: Operand) -> Operand:
        k, log_peak = self._constants
        return log_peak - k * exp_excess(z - self.log_shape)

    def log_survival(self, z: Operand) -> Operand:
        k = self._constants[0]
        if (value_of(k) > LARGEST_FRACTION_SHAPE).any():
            return super().log_survival(z)
        log_mills, upper = gamma_log_mills(z, k)
        log_near = self.log_pdf(z) + log_mills
        return either(upper, lambda: log_near, lambda: log1m_exp(where(upper, -1.0, log_near)))

    def to_logit(self, z: Operand) -> Mapped:
        large = np.asarray(value_of(self.log_shape) > np.log(LARGEST_FRACTION_SHAPE))
        log_mills: Operand = 0.0
        upper = np.asarray(False)
        if not large.all():
            log_mills, upper = gamma_log_mills(z, exp(where(large, 0.0, self.log_shape)))
        if large.any():
            log_k = where(large, self.log_shape, np.log(LARGEST_FRACTION_SHAPE))
            ratio, above = _near_normal_mills((z - log_k) * exp(0.5 * log_k), exp(-0.5 * log_k))
            log_mills, upper = (
                where(large, ratio - 0.5 * log_k, log_mills),
                np.where(large, above, upper),
            )
        return self.logit_from_mills(self.log_pdf(z), log_mills, upper)

    def invert(self, logit: Array) -> Array:
        k = np.exp(value_of(self.log_shape))
        if _is_ordinary(logit, k):
            near = special.expit(-np.abs(logit))
            x = np.where(logit < 0, special.gammaincinv(k, near), special.gammainccinv(k, near))
            if (x > 1e-250).all():
                return np.asarray(np.log(x))
        return super().invert(logit)

    def guess(self, logit: Array) -> Array:
        k = np.exp(value_of(self.log_shape))
        left = (value_of(log_expit(logit)) + special.gammaln(k + 1)) / k
        root = 1 - 1 / (9 * k) + NORMAL.invert(logit) / (3 * np.sqrt(k))  # Wilson and Hilferty
        guess: Array = np.fmax(left, np.log(k * root**3))
        return guess


@dataclass
class Prentice(Law):
    """A log-gamma variable of shape 1/q², standardised so that q = 0 is the normal."""

    q: Operand

    @cached_property
    def _log_total(self) -> Operand:
        return stirling_error(self.q * self.q) + LOG_ROOT_2PI

    def log_pdf(self, z: Operand) -> Operand:
        return -(z * z * exp_remainder(self.q * z) + self._log_total)

    def to_logit(self, z: Operand) -> Mapped:
        small = np.asarray(value_of(self.q) ** 2 < 1 / LARGEST_FRACTION_SHAPE)
        log_mills: Operand = 0.0
        upper = np.asarray(False)
        if small.any():
            log_mills, upper = _near_normal_mills(z, where(small, self.q, 0.0))
        if not small.all():
            q = where(small, 1.0, self.q)
            log_k = -log(q * q)
            ratio, above = gamma_log_mills(q * z + log_k, exp(log_k))
            log_mills = where(small, log_mills, ratio + 0.5 * log_k)
            upper = np.where(small, upper, above ^ (value_of(q) < 0))
        return self.logit_from_mills(self.log_pdf(z), log_mills, upper)

    def invert(self, logit: Array) -> Array:
        q = value_of(self.q)
        if not (np.abs(q) > 0.011).all():  # the log-gamma's own digits would cancel
            return super().invert(logit)
        log_k = -np.log(q * q)
        return np.asarray((LogGamma(log_k).invert(np.sign(q) * logit) - log_k) / q)

    def guess(self, logit: Array) -> Array:
        q = value_of(self.q)
        log_k = -np.log(q * q)
        from_gamma = (LogGamma(log_k).guess(np.sign(q) * logit) - log_k) / q
        return np.where(np.abs(q) < 1e-3, NORMAL.invert(logit), from_gamma)


def _near_normal_mills(z: Operand, q: Operand) -> tuple[Operand, Mask]:
    upper = np.asarray(value_of(z) > 0)
    side = np.where(upper, 1.0, -1.0)
    tilt = q * z
    return near_normal_log_mills(z * (1 + tilt * exp_remainder(tilt)) * side, q * side), upper


@dataclass
class Transmuted(Law):
    """The logistic transmuted by lambda = tanh(`tilt`): it mixes a minimum and a maximum."""

    tilt: Operand

    def _parts(self, z: Operand) -> tuple[Operand, Operand, Operand, Operand]:
        """The logs of G, 1 − G, (1 + lambda)·(1 − G) and (1 − lambda)·G."""
        log_g, log_s = log_expit(z), -softplus(z)
        more, less = LOG_2 + log_expit(2 * self.tilt), LOG_2 - softplus(2 * self.tilt)
        return log_g, log_s, more + log_s, less + log_g

    def log_pdf(self, z: Operand) -> Operand:
        log_g, log_s, early, late = self._parts(z)
        return log_g + log_s + log_add_exp(early, late)

    def to_logit(self, z: Operand) -> Mapped:
        log_g, log_s, early, late = self._parts(z)
        cdf_ratio, survival_ratio = log_add_exp(log_g, early), log_add_exp(log_s, late)
        return z + cdf_ratio - survival_ratio, log_add_exp(early, late) - cdf_ratio - survival_ratio

    def guess(self, logit: Array) -> Array:
        guess: Array = LOGISTIC.invert(logit) - np.tanh(value_of(self.tilt))
        return guess


@dataclass
class Partial(Law):
    """The logistic for a fraction of the units. The others have failed at −∞, or never fail."""

    share: Operand
    """As a logit."""
    others_failed: bool

    def _logs(self) -> tuple[Operand, Operand]:
        return log_expit(self.share), -softplus(self.share)

    def log_pdf(self, z: Operand) -> Operand:
        return LOGISTIC.log_pdf(z) + self._logs()[0]

    def to_logit(self, z: Operand) -> Mapped:
        # For those that never fail, F/S = share·G/(others + share·(1 − G)). The dead mirror that.
        side = -1.0 if self.others_failed else 1.0
        inside, others = self._logs()
        near, far = log_expit(z * side), -softplus(z * side)
        rest = log_add_exp(others, inside + far)
        return (inside + near - rest) * side, far - rest

    @property
    def ends(self) -> tuple[Array, Array]:
        share = value_of(self.share)
        return (-share, np.array(np.inf)) if self.others_failed else (np.array(-np.inf), share)

    def invert(self, logit: Array) -> Array:
        side = -1.0 if self.others_failed else 1.0
        odds, share = side * logit, value_of(self.share)
        z = odds - value_of(log_expit(share)) - value_of(log1m_exp(odds - share))
        return side * np.where(odds < share, z, np.inf)
