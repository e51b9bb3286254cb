"""Coefficients as the search sees them: of centred, scaled and uncorrelated covariates.

Raw 1/(k·kelvin) is nearly collinear with the intercept. Here no origin or unit of a covariate
changes the search's path.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.covariates.effects import Effect
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Operand, combine, value_of

_COLLINEAR = 1e-12
"""The least share of a column's variance that the columns before it must leave unexplained."""


@dataclass(frozen=True)
class Whitening:
    effect: Effect
    free: list[int]
    """The estimated coefficients, by their index among the model's parameters."""
    to_coefficients: Array
    """From their coordinates; upper triangular."""
    centre: Array
    """Each column's mean over the failures. Centring decorrelates intercept and slopes."""
    offset: float

    @classmethod
    def of(cls, effect: Effect, free: list[int], moments: "Moments", unit: float) -> "Whitening":
        """One unit of a coordinate changes d by about `unit` across the data."""
        own, names = [index - effect.first for index in free], effect.names
        covariance = moments.covariance[np.ix_(own, own)]
        root = independent_root(covariance, [names[j] for j in own]) * moments.sizes[own]
        return cls(effect, free, unit * np.linalg.inv(root), moments.centre, moments.offset)

    def coefficients(self, coordinates: Sequence[Operand]) -> list[Operand]:
        return [
            _weighted_sum(coordinates[j:], row[j:]) for j, row in enumerate(self.to_coefficients)
        ]

    def coordinates(self, working: Sequence[Array]) -> list[Array]:
        inverse = np.linalg.inv(self.to_coefficients)
        own = [working[index] for index in self.free]
        return [value_of(_weighted_sum(own[j:], row[j:])) for j, row in enumerate(inverse)]

    def at_centre(self, working: Sequence[Operand]) -> Operand:
        """d at the centre of the data."""
        own = [working[index] for index in self.effect.indices]
        return _weighted_sum(own, self.centre) + self.offset if own else self.offset

    @property
    def sizes(self) -> Array:
        """The value of each free coefficient that changes d by one unit across the data."""
        return np.asarray(1 / np.hypot.reduce(np.linalg.inv(self.to_coefficients), 0))

    @property
    def by_coordinate(self) -> Array:
        """Every coefficient's slope in each coordinate."""
        slopes = np.zeros((len(self.centre), len(self.free)))
        slopes[[index - self.effect.first for index in self.free]] = self.to_coefficients
        return slopes


@dataclass(frozen=True)
class Moments:
    """The means and covariance of an effect's design columns in one sample."""

    centre: Array
    offset: float
    sizes: Array
    covariance: Array
    """Of the columns divided by their sizes, so that no square overflows."""

    @classmethod
    def of(cls, effect: Effect, clocked: Sample) -> "Moments":
        assert clocked.conditions is not None
        assert clocked.condition is not None
        matrix, offset = effect.design(clocked.conditions)
        rows = clocked.condition
        failed = clocked.weighted * ~clocked.is_right_censored if clocked.n_failures else rows >= 0
        shares = np.bincount(rows, failed / failed.sum(), clocked.conditions.size)
        mean_offset = 0.0 if offset is None else float((offset @ shares).mean())
        columns = matrix.take(rows, 2).reshape(len(matrix), matrix.shape[1] * len(rows))
        return cls((matrix @ shares).mean(1), mean_offset, *scaled_covariance(columns))

    def with_spread_in(self, columns: Sequence[int]) -> "Moments":
        """A coefficient with a prior needs no spread in the data, so a constant column gets one."""
        constant = np.isin(np.arange(len(self.sizes)), columns) & (self.sizes == 0)
        sizes = np.where(constant, np.abs(self.centre) + (self.centre == 0), self.sizes)
        return replace(self, sizes=sizes, covariance=self.covariance + np.diag(constant))


def scaled_covariance(columns: Array) -> tuple[Array, Array]:
    """The columns' sizes, and their covariance once divided by those. Overwrites `columns`."""
    columns -= columns[:, :1].copy()
    sizes = np.maximum(columns.max(1), -columns.min(1))
    columns /= np.where(sizes > 0, sizes, 1)[:, None]
    columns -= columns.mean(1, keepdims=True)
    return sizes, columns @ columns.T / columns.shape[1]


def independent_root(covariance: Array, names: Sequence[str]) -> Array:
    """The Cholesky factor R of RᵀR. Refuses a column that adds nothing to those before it."""
    root = np.zeros_like(covariance)
    for j, name in enumerate(names):
        if not covariance[j, j] > 0:
            raise InputError(
                f"The covariate of {quoted(name)} is the same for every unit, so the data can't "
                "show its effect. Drop the term or the level, or fix the coefficient.",
                "/model/terms",
            )
        rest = covariance[j, j:] - root[:j, j] @ root[:j, j:]
        if not rest[0] > _COLLINEAR * covariance[j, j]:
            parts = np.linalg.solve(root[:j, :j], root[:j, j])
            others = [n for n, part in zip(names, parts, strict=False) if abs(part) > 1e-5]
            raise InputError(
                f"In these data {quoted(name)} is collinear with {', '.join(map(quoted, others))}: "
                "their effects can't be told apart. Drop one of the terms, or fix its coefficient.",
                "/model/terms",
            )
        root[j, j:] = rest / np.sqrt(rest[0])
    return root


def _weighted_sum(terms: Sequence[Operand], weights: Array) -> Operand:
    total = sum(value_of(term) * weight for term, weight in zip(terms, weights, strict=True))
    return combine(np.asarray(total), terms, weights.tolist())
