"""Lives and reliabilities averaged over models, with bounds that take in the doubt between them.

A bound is where the weighted tail areas of the models add up to the wanted one (the model-averaged
tail area of Turek and Fletcher). Each model's spread on a side is read from its own bound, so
profile and bootstrap intervals carry through.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from hazfit.inference.estimates import Estimate
from hazfit.inference.intervals import Figures
from hazfit.numerics.arrays import Array
from hazfit.options import FitOptions
from hazfit.records import finite

Scale = Callable[[Array], Array]

_HALVINGS = 48


def minus_log_hazard(reliability: Array) -> Array:
    return -np.log(-np.log(reliability))


def averaged(
    by_model: Sequence[Sequence[Estimate]],
    scales: Sequence[Scale],
    weights: Array,
    options: FitOptions,
) -> list[Figures]:
    """Average each column of estimates. Every model has the scale on which its bounds were made."""
    if not by_model[0]:
        return []
    rows = [[(e.estimate, e.std_error, e.lower, e.upper) for e in model] for model in by_model]
    estimate, error, lower, upper = np.array(rows, dtype=float).transpose(2, 0, 1)
    mean = weights @ estimate
    # Burnham and Anderson's unconditional standard error.
    spread = np.hypot.reduce(np.sqrt(weights)[:, None] * np.hypot(error, estimate - mean), axis=0)
    bounds = [
        _tail_bound(estimate, own, scales, weights, side, options.level)
        if options.bounds != unwanted
        else mean * np.nan
        for own, side, unwanted in ((lower, -1, "upper"), (upper, 1, "lower"))
    ]
    table = np.array((mean, spread, *bounds)).T.tolist()
    return [(finite(a), finite(b), finite(c), finite(d)) for a, b, c, d in table]


def _tail_bound(
    estimate: Array, bound: Array, scales: Sequence[Scale], weights: Array, side: int, level: float
) -> Array:
    def scaled(values: Array) -> Array:
        return np.array([to(row) for to, row in zip(scales, values, strict=True)])

    centre = scaled(estimate)
    width = np.nan_to_num(np.abs((scaled(bound) - centre) / ndtri(level)), nan=math.inf)

    def covered(values: Array) -> Array:
        """The weighted confidence that the truth lies on the inner side of each value."""
        at = np.nan_to_num(scaled(np.broadcast_to(values, estimate.shape)), nan=-math.inf)
        # A reliability that has rounded to 0 or 1 has no spread to read.
        sharp = np.isinf(centre) | (width == 0)
        inside = np.where(sharp, side * (values - bound) >= 0, ndtr(side * (at - centre) / width))
        total: Array = weights @ inside
        return total

    # The answer lies between the models' own bounds, unless one of those is open.
    known = np.where(np.isnan(bound), estimate, bound)
    inner, outer = side * (side * known).min(0), side * (side * known).max(0)
    reachable = ~np.isnan(bound).any(0) | (covered(outer) >= level)
    unit = np.where(
        inner * outer > 0, np.minimum(np.abs(inner), np.abs(outer)), np.abs(outer - inner)
    )
    near, far = np.arcsinh(inner / unit), np.arcsinh(outer / unit)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        enough = covered(unit * np.sinh(middle)) >= level
        near, far = np.where(enough, near, middle), np.where(enough, middle, far)
    return np.where(reachable, np.where(inner == outer, outer, unit * np.sinh(far)), np.nan)
