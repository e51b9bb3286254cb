"""From the information that units are expected to give to the variance of a log life."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, ndtri

from hazfit.covariates.conditions import Conditions, Covariates, Setting
from hazfit.distributions.composites import NODES
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.likelihood.coordinates import LocalSpace
from hazfit.likelihood.expected import unit_information
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised
from hazfit.quantities.of_lifetimes import Lives
from hazfit.quantities.quantity import Subject

SINGULAR = 1e-12
"""An eigenvalue of the information, scaled to a unit diagonal, that is only rounding."""
WORST_FACTOR = 1e9
"""Bounds wider than this are no estimate at all."""
_CELLS_AT_ONCE, _WATCHED_NODES = 400_000, 140


@dataclass(frozen=True)
class Goal:
    """The life that a test is to estimate, and how its units are observed."""

    model: Model
    use: Covariates
    quantile: float
    confidence: float
    duration: float
    inspections: Array | None

    @property
    def life(self) -> Lives:
        subject = Subject(Setting.at(self.use, "/covariates"))
        return Lives([self.quantile], self.model.structure.support, subject)

    @property
    def deviate(self) -> float:
        return float(-ndtri((1 - self.confidence) / 2))

    @property
    def cells(self) -> int:
        """About how many numbers it takes to find the information of one unit."""
        parts = max(len(self.model.components), 1)
        nodes = _WATCHED_NODES * parts if self.inspections is None else len(self.inspections)
        if self.inspections is not None and self.model.structure.has_modes:
            nodes *= NODES
        return nodes * parts * len(redundancy_of(self.model).estimated)

    def factor(self, log_variance: Array) -> Array:
        """From the estimate to either bound; infinite where that is no estimate."""
        factor = np.exp(self.deviate * np.sqrt(log_variance))
        return np.where(factor < WORST_FACTOR, factor, np.inf)

    def log_life(self, working: Array) -> tuple[Array, Array]:
        """For each row of working values, the log life and its gradient."""
        space = _space(self.model, working)
        values, gradients = linearised([self.life], space, np.zeros((len(working), space.size)))
        if self.model.structure.support.is_linear:
            return np.log(values[:, 0]), gradients[:, 0] / values
        return values[:, 0], gradients[:, 0]

    def failing(self, working: Array, levels: Sequence[Covariates]) -> Array:
        """The chance that a unit fails on test, (rows of working values, levels)."""
        lifetime = Distribution(self.model.structure, list(working.T[:, :, None]))
        there = lifetime.under(conditions_of(levels), np.arange(len(levels)))
        return there.cdf(np.full((len(working), len(levels)), self.duration))

    def information(self, working: Array, levels: Sequence[Covariates]) -> Array:
        """Of one unit, (rows of working values, levels, coordinates, coordinates)."""
        space, conditions = _space(self.model, working), conditions_of(levels)
        step = max(_CELLS_AT_ONCE // self.cells, 1)
        whose, where = np.divmod(np.arange(len(working) * len(levels)), len(levels))
        blocks = []
        for first in range(0, len(whose), step):
            own = slice(first, first + step)
            part, setting = space.take(whose[own]), Setting(conditions, where[own, None])
            points = np.zeros((len(whose[own]), space.size))
            blocks.append(unit_information(part, points, setting, self.duration, self.inspections))
        return np.concatenate(blocks).reshape(len(working), len(levels), space.size, space.size)

    def log_variance(self, working: Array, levels: Sequence[Covariates], units: Array) -> Array:
        """Of the log life, for each row of working values."""
        step = max(_CELLS_AT_ONCE // (len(levels) * working.shape[1] ** 2), 1)
        variances = []
        for first in range(0, len(working), step):
            own = working[first : first + step]
            total = np.einsum("l,wlij->wij", units, self.information(own, levels))
            variances.append(variance_of(total, self.log_life(own)[1]))
        return np.concatenate(variances)


def conditions_of(levels: Sequence[Covariates]) -> Conditions:
    return Conditions.of(levels, "/levels/{row}/covariates")


def spectrum(information: Array) -> tuple[Array, Array, Array]:
    """The roots of the diagonal, and the eigenvalues and vectors once divided by those."""
    sizes = np.sqrt(np.diagonal(information, axis1=-2, axis2=-1))
    scaled = information / sizes[..., None] / sizes[..., None, :]
    values, vectors = np.linalg.eigh(np.nan_to_num(scaled, posinf=0, neginf=0))
    return sizes, values, vectors


def variance_of(information: Array, gradient: Array) -> Array:
    """gᵀ I⁻¹ g for a batch. It is infinite where some parameter can't be estimated."""
    sizes, values, vectors = spectrum(information)
    variance = (((gradient / sizes)[..., None, :] @ vectors)[..., 0, :] ** 2 / values).sum(-1)
    return np.where((values[..., 0] > SINGULAR) & (variance >= 0), variance, np.inf)


def _space(model: Model, working: Array) -> LocalSpace:
    """A coordinate for each estimated parameter. A mixture's last weight makes up the sum."""
    redundancy = redundancy_of(model)
    estimated = list(redundancy.estimated)
    slopes = np.tile(np.eye(working.shape[1])[:, estimated], (len(working), 1, 1))
    for last in redundancy.derived:
        rates = expit(working) * expit(-working)
        for column, index in enumerate(estimated):
            if index in model.structure.weights:
                slopes[:, last, column] = -rates[:, index] / rates[:, last]
    return LocalSpace(model, working, slopes, np.ones(len(estimated)))
