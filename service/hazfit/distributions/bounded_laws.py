"""Standard distributions with an end: those of extremes, and those between 0 and 1."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from hazfit.distributions.laws import LARGEST_EXTREME, SMALLEST_EXTREME, Law, Mapped
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.elementary import log, log1m_exp, log1p_ratio, log_expit, where
from hazfit.numerics.jet import Operand, value_of

BEYOND = 1e100
"""Stands for ∞ in a logit or a log density outside the support, so that no derivative is NaN."""


@dataclass
class ExtremeValue(Law):
    """The generalised extreme-value distribution."""

    xi: Operand

    def log_pdf(self, z: Operand) -> Operand:
        y, inside = _reduced(z, self.xi)
        return where(inside, LARGEST_EXTREME.log_pdf(y) - self.xi * y, -BEYOND)

    def to_logit(self, z: Operand) -> Mapped:
        y, inside = _reduced(z, self.xi)
        logit, log_slope = LARGEST_EXTREME.to_logit(y)
        return _within(inside, value_of(z) > 0, logit, log_slope - self.xi * y)

    def invert(self, logit: Array) -> Array:
        return _expanded(LARGEST_EXTREME.invert(logit), value_of(self.xi))


@dataclass
class Pareto(Law):
    """The generalised Pareto distribution, from 0."""

    xi: Operand

    def log_pdf(self, z: Operand) -> Operand:
        hazard, inside = _reduced(z, self.xi)
        return where(inside & (value_of(z) >= 0), -((self.xi + 1) * hazard), -BEYOND)

    def to_logit(self, z: Operand) -> Mapped:
        started = np.asarray(value_of(z) > 0)
        hazard, inside = _reduced(z, self.xi)
        log_hazard = log(where(inside & started, hazard, 1.0))
        logit, log_slope = SMALLEST_EXTREME.to_logit(log_hazard)
        return _within(inside & started, started, logit, log_slope - log_hazard - self.xi * hazard)

    def invert(self, logit: Array) -> Array:
        return _expanded(np.exp(SMALLEST_EXTREME.invert(logit)), value_of(self.xi))


@dataclass
class BelowOne(Law):
    """The log of a proportion whose logit has the distribution `law`."""

    law: Law

    def log_pdf(self, z: Operand) -> Operand:
        inside, odds, log_slope = self._odds(z)
        return where(inside, self.law.log_pdf(odds) + log_slope, -BEYOND)

    def to_logit(self, z: Operand) -> Mapped:
        inside, odds, log_slope = self._odds(z)
        logit, further = self.law.to_logit(odds)
        return _within(inside, ~inside, logit, log_slope + further)

    def invert(self, logit: Array) -> Array:
        return value_of(log_expit(self.law.invert(logit)))

    def guess(self, logit: Array) -> Array:
        return value_of(log_expit(self.law.guess(logit)))

    @staticmethod
    def _odds(z: Operand) -> tuple[Mask, Operand, Operand]:
        inside = np.asarray(value_of(z) < 0)
        z = where(inside, z, -1.0)
        log_rest = log1m_exp(z)
        return inside, z - log_rest, -log_rest


def _reduced(z: Operand, xi: Operand) -> tuple[Operand, Mask]:
    """log(1 + xi·z)/xi, and where that exists."""
    product = z * xi
    inside = np.asarray(value_of(product) > -1)
    if not inside.all():
        z, product = where(inside, z, 0.0), where(inside, product, 0.0)
    return z * log1p_ratio(product), inside


def _expanded(y: Array, xi: Array) -> Array:
    at_the_end = np.where(np.sign(xi) * np.sign(y) < 0, -1 / xi, y)
    return np.where(np.isinf(y), at_the_end, y * exprel(xi * y))


def _within(inside: Mask, above: Mask, logit: Operand, log_slope: Operand) -> Mapped:
    if inside.all():
        return logit, log_slope
    return where(inside, logit, np.where(above, BEYOND, -BEYOND)), where(inside, log_slope, -BEYOND)
