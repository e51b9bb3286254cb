"""One model fitted to every sample of a batch, with Wald's bounds or exact ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hazfit.data.batches import members
from hazfit.data.sample import Sample
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised, scaled_values, standard_errors
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import Method
from hazfit.search.estimators.first_failure import FirstFailure, is_shifted_exponential
from hazfit.search.refits import refit
from hazfit.uncertainty.methods.exact.first_failure import first_failure_bounds
from hazfit.uncertainty.methods.wald import wald_bounds


class BatchFigures(NamedTuple):
    """On the interval scales, for the samples with a regular maximum: (samples, quantities)."""

    estimates: Array
    lower: Array
    upper: Array
    boundary: int
    """The samples whose likelihood kept rising towards an edge."""
    failed: int
    """Those for which no estimate was possible."""


def fit_each(
    space: ParameterSpace,
    batch: Sample,
    starts: Array,
    quantities: Sequence[Quantity],
    level: float,
    method: Method = "mle",
) -> BatchFigures:
    """A rank regression has no curvature, so its bounds mean nothing."""
    if method == "mle" and is_shifted_exponential(space.model) and not space.model.terms:
        return _at_first_failures(space, batch, quantities, level)
    refits = refit(space, batch, method, starts)
    values, gradients = linearised(quantities, refits.space, refits.points)
    lower, upper = wald_bounds(values, standard_errors(gradients, refits.roots), level, (-1, 1))
    boundary = sum(map(refits.is_at_a_boundary, range(len(values))))
    kept = refits.regular
    return BatchFigures(
        values[kept], lower[kept], upper[kept], boundary, int((~refits.usable).sum())
    )


def _at_first_failures(
    space: ParameterSpace, batch: Sample, quantities: Sequence[Quantity], level: float
) -> BatchFigures:
    """The exponential with a threshold has its estimates in closed form, and exact bounds."""
    edges, kept = [], []
    for row, clocked in enumerate(members(batch)):
        sample = replace(clocked, lower=np.exp(clocked.lower), upper=np.exp(clocked.upper))
        if sample.n_failures and (edge := FirstFailure.of(sample, space.model)):
            edges.append(edge)
            kept.append(row)
    own, points = (
        space.for_batch(batch).take(np.array(kept, np.intp)),
        [e.point(space) for e in edges],
    )
    size = sum(quantity.size for quantity in quantities)
    values = scaled_values(quantities, own, np.array(points)) if edges else np.empty((0, size))
    bounds = [first_failure_bounds(edge, space, quantities, level, (-1, 1)) for edge in edges]
    lower, upper = np.reshape(bounds, (-1, 2, size)).swapaxes(0, 1)
    return BatchFigures(values, lower, upper, 0, len(batch.count) - len(edges))
