"""One model fitted to every sample of a batch, with Wald's bounds or exact ones."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hazfit.data.batches import members
from hazfit.data.sample import Sample
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import EndPoints, covariance_root
from hazfit.quantities.linearisation import linearised, scaled_values, standard_errors
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import FitOptions, Method
from hazfit.search.estimators.first_failure import FirstFailure, is_shifted_exponential
from hazfit.search.refits import refit
from hazfit.uncertainty.intervals import SIDES, Figures, rows_of
from hazfit.uncertainty.methods.exact.first_failure import first_failure_bounds
from hazfit.uncertainty.methods.wald import wald_bounds

_LARGEST_ERROR = 0.99
"""On a log scale. Just above this, a parameter is reported as weakly determined."""


class BatchFigures(NamedTuple):
    """On the interval scales, for the samples with a regular maximum: (samples, quantities)."""

    estimates: Array
    lower: Array
    upper: Array
    boundary: int
    """The samples whose likelihood kept rising towards an edge."""
    failed: int
    """Those for which no estimate was possible."""


class WaldFigures:
    """Each sample's estimates, standard errors and bounds. The parameters come first."""

    def __init__(
        self,
        quantities: list[Quantity],
        space: ParameterSpace,
        best: EndPoints,
        options: FitOptions,
    ) -> None:
        roots, sides = covariance_root(best.hessian), SIDES[options.bounds]
        values, gradients = linearised(quantities, space, best.point)
        errors, slopes = standard_errors(gradients, roots), np.empty(values.shape)
        scaled = np.vstack((values[None], wald_bounds(values, errors, options.level, sides)))
        natural, ends = np.empty(scaled.shape), np.cumsum([q.size for q in quantities]).tolist()
        self._parts = {q: slice(end - q.size, end) for q, end in zip(quantities, ends, strict=True)}
        for quantity, part in self._parts.items():
            slopes[:, part] = quantity.slope(values[:, part])
            natural[..., part] = quantity.natural(scaled[..., part])
        loadings = (slopes[..., None] * gradients)[:, : space.size] @ roots
        self.covariances = loadings @ loadings.mT

        self.are_ordinary = np.isfinite(scaled + natural + slopes * errors).all((0, 2))
        """Whether no figure is null, and no parameter weakly determined."""
        for quantity, part in self._parts.items():  # A mean this uncertain is near its pole.
            if quantity.is_costly or isinstance(quantity, ParameterValue):
                self.are_ordinary &= (errors[:, part] < _LARGEST_ERROR).all(1)
        self.are_ordinary &= (np.abs(np.log(np.diagonal(self.covariances, 0, 1, 2))) < 600).all(1)
        table = np.full((4, *values.shape), None)
        table[0], table[1], table[1:][rows_of(sides)] = natural[0], slopes * errors, natural[1:]
        self._rows = table.transpose(1, 2, 0).tolist()

    def __getitem__(self, sample: int) -> dict[Quantity, list[Figures]]:
        return {quantity: self._rows[sample][part] for quantity, part in self._parts.items()}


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
