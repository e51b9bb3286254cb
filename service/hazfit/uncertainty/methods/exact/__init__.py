"""Bounds whose confidence is exact at any sample size, where theory has them."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import values_in_blocks
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import FitOptions
from hazfit.search.estimates import ParameterEstimate, PointEstimate
from hazfit.search.estimators.weibayes import has_known_shape
from hazfit.uncertainty.choice import why_not_exact
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides, levels_of
from hazfit.uncertainty.methods.exact.chi_squared import chi_squared_bounds
from hazfit.uncertainty.methods.exact.conditional import (
    FURTHEST,
    SCORES,
    grid_quantiles,
    parameter_grid,
)
from hazfit.uncertainty.methods.exact.first_failure import (
    first_failure_bounds,
    first_failure_slopes,
)

_COLUMNS_AT_ONCE = 256


class Exact(Uncertainty):
    name = "exact"

    def __init__(self, estimates: Sequence[ParameterEstimate], options: FitOptions) -> None:
        super().__init__(estimates, options)
        estimate, *others = estimates
        if others or not isinstance(estimate, PointEstimate):
            raise InputError(
                "Exact bounds are for one fit to data. Use `auto`.", "/interval_method"
            )
        if objection := why_not_exact(estimate, options):
            raise InputError(
                f"There are no exact bounds {objection}. Use `auto`.", "/interval_method"
            )
        self._estimate = estimate

    @property
    def applies(self) -> bool:
        return True

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        estimate = self._estimate
        if edge := estimate.first_failure:
            return first_failure_bounds(edge, estimate.space, asked.quantities, level, sides)
        if has_known_shape(estimate.model):
            return chi_squared_bounds(estimate, asked, level, sides)
        if abs(ndtri(level)) > FURTHEST:
            return np.full((len(sides), len(asked.values)), np.nan)
        grid = estimate.once("grid", lambda: parameter_grid(estimate))
        points, levels, found = grid.reshape(-1, self.space.size), levels_of(level, sides), []
        for piece in (p for q in asked.quantities if q.size for p in q.pieces(_COLUMNS_AT_ONCE)):
            values = values_in_blocks(piece, self.space, points, piece.is_costly)
            found += [
                grid_quantiles(column.reshape(-1, len(SCORES)), levels) for column in values.T
            ]
        return np.reshape(found, (-1, len(sides))).T

    def delta_method(
        self, quantities: Sequence[Quantity], gradients: Array
    ) -> tuple[Array, Array | None]:
        if self._estimate.first_failure:
            return first_failure_slopes(self._estimate, quantities)
        return gradients, self.root


METHOD = Exact
