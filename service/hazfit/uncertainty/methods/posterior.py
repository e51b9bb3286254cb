"""Posterior medians, standard deviations and equal-tailed bounds."""

from collections.abc import Sequence

import numpy as np

from hazfit.numerics.arrays import Array
from hazfit.posterior.weighted import weighted_quantiles
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.quantities.quantity import Quantity
from hazfit.uncertainty.intervals import Intervals, Sides, levels_of, rows_of
from hazfit.uncertainty.methods.draws import FromDraws

_LARGEST_SHARE = 0.05
"""Of a variance. Where one draw carries more, the tail is too heavy for it to be estimated."""


class PosteriorIntervals(FromDraws):
    name = "posterior"

    def intervals(self, quantities: Sequence[Quantity], level: float, sides: Sides) -> Intervals:
        levels, columns, loadings = np.append(0.5, levels_of(level, sides)), [np.empty((4, 0))], []
        for piece, values, weights in self.values(quantities):
            table = np.full((4, piece.size), np.nan)
            table[0], *bounds = weighted_quantiles(values, weights, levels)
            table[rows_of(sides)] = bounds
            deviations = _deviations(piece, values, weights, table[0])
            table[3] = np.sqrt(np.vecdot(deviations, deviations))
            columns.append(table)
            loadings += [deviations] * isinstance(piece, ParameterValue)
        return Intervals.of(
            quantities, np.hstack(columns), sides, np.vstack(loadings) if loadings else None
        )


def _deviations(quantity: Quantity, values: Array, weights: Array, medians: Array) -> Array:
    """From the mean, weighted, (quantities, draws), and in units of the interval scale.

    They are those of the natural values. A life often has no posterior variance, since its tail is
    too heavy. Then they are those on the interval scale, as in the delta method.
    """

    def centred(own: Array, middle: Array) -> Array:
        known = np.where(np.isnan(own), middle, own)
        return np.asarray((known - weights @ known).T * np.sqrt(weights))

    slope = quantity.slope(medians)
    natural = centred(quantity.natural(values) / slope, quantity.natural(medians) / slope)
    squares = natural * natural
    is_stable = squares.max(1) <= _LARGEST_SHARE * squares.sum(1)
    return (
        natural
        if is_stable.all()
        else np.where(is_stable[:, None], natural, centred(values, medians))
    )


METHOD = PosteriorIntervals
