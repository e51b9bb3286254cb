"""Estimates, standard errors and bounds, from their interval scales to the natural ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from hazfit.numerics.arrays import Array, everywhere
from hazfit.quantities.of_lifetimes import Lives, ParameterValue
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import Bounds

Figures: TypeAlias = tuple[float | None, float | None, float | None, float | None]
"""Estimate, standard error, lower bound, upper bound."""

Sides: TypeAlias = tuple[int, ...]
"""−1 for a lower bound, and 1 for an upper one."""
SIDES: dict[Bounds, Sides] = {"two_sided": (-1, 1), "lower": (-1,), "upper": (1,)}


class Gaps(NamedTuple):
    """The labels of the quantities that lack a bound on a side that was asked for."""

    unbounded: tuple[str, ...] = ()
    """The data set no limit."""
    uncomputed: tuple[str, ...] = ()
    """A bound may exist, but was not found."""

    def joined(self, other: "Gaps") -> "Gaps":
        return Gaps(*(tuple(dict.fromkeys(a + b)) for a, b in zip(self, other, strict=True)))


@dataclass(frozen=True, slots=True)
class Intervals:
    figures: dict[Quantity, list[Figures]]
    gaps: Gaps = Gaps()  # noqa: RUF009
    loadings: Array | None = None
    """Rows whose inner products are the covariances of the parameters, which come first."""

    @classmethod
    def of(
        cls,
        quantities: Sequence[Quantity],
        table: Array,
        sides: Sides = (),
        loadings: Array | None = None,
    ) -> "Intervals":
        """`table` has the estimates, the lower and upper bounds and the standard errors as rows.

        It and the `loadings` are on the interval scales. `sides` are those that should be there.
        """
        gaps = Gaps()
        if sides and not everywhere(np.isfinite(table[rows_of(sides)])):
            gaps = _gaps(quantities, table, rows_of(sides))
        figures, slopes = _natural(quantities, table)
        natural = None if loadings is None else slopes[: len(loadings), None] * loadings
        return cls(dict(zip(quantities, figures, strict=True)), gaps, natural)

    def table(self, quantity: Quantity) -> Array:
        """Its figures as four rows, with NaN for null."""
        return np.array(self.figures[quantity], dtype=float).reshape(-1, 4).T


def rows_of(sides: Sides) -> slice:
    return slice(1 + (sides[0] > 0), 2 + (sides[-1] > 0))


def widest(sides: Sides, first: Array, second: Array) -> Array:
    """The outer of two sets of bounds. Where one is missing, the other."""
    outwards = np.array(sides)[:, None]
    return np.asarray(outwards * np.fmax(outwards * first, outwards * second))


def levels_of(level: float, sides: Sides) -> Array:
    return np.array([level if side > 0 else 1 - level for side in sides])


def confidence_of(level: float, sides: Sides) -> float:
    """The confidence of an interval whose bounds each have the confidence `level`."""
    return level if len(sides) == 1 else 2 * level - 1


def _gaps(quantities: Sequence[Quantity], table: Array, rows: slice) -> Gaps:
    """Name the quantities that lack a bound. One with no limit is NaN from here on."""
    unbounded, uncomputed, column = [], [], 0
    for quantity in quantities:
        if isinstance(quantity, ParameterValue) and quantity.ceiling is not None and rows.stop == 3:
            table[2, column] = quantity.ceiling if np.isinf(table[2, column]) else table[2, column]
        for index in range(quantity.size):
            value, bounds = table[0, column], table[rows, column]
            if np.isnan(bounds).any() and quantity.name and _has_a_value(quantity, value):
                uncomputed.append(quantity.label(index))
            if (endless := np.isinf(bounds) & (bounds != value)).any():
                unbounded += [quantity.label(index)] * bool(quantity.name)
                bounds[endless] = np.nan
            column += 1
    return Gaps(tuple(dict.fromkeys(unbounded)), tuple(dict.fromkeys(uncomputed)))


def _has_a_value(quantity: Quantity, value: Array) -> bool:
    """False for a quantile of 0 or infinity, whose bounds come from those on F's limits."""
    return bool(np.isfinite(value if isinstance(quantity, Lives) else quantity.natural(value)))


def _natural(quantities: Sequence[Quantity], table: Array) -> tuple[list[list[Figures]], Array]:
    natural, columns, start = np.exp(table), [], 0
    slopes = natural[0].copy()
    for quantity in quantities:
        part = slice(start, start := start + quantity.size)
        columns.append(part)
        if quantity.size and not quantity.is_plain_log:
            slopes[part] = quantity.slope(table[0, part])
            natural[:3, part] = quantity.natural(table[:3, part])
    natural[3] = slopes * table[3]
    known = np.isfinite(natural)
    listed = natural if everywhere(known) else np.where(known, natural, np.array(None))
    estimates, lowers, uppers, errors = listed.tolist()
    rows = list(zip(estimates, errors, lowers, uppers, strict=True))
    return [rows[part] for part in columns], slopes
