"""Lives and reliabilities averaged over models, with bounds that allow for the choice between them.

Each model's interval is read as a distribution of confidence, and these are mixed by weight (the
model-averaged tail area of Turek and Fletcher). The bounds are the mixture's quantiles, and the
estimate is its median. A model's spread on a side comes from its own bound, so profile and
bootstrap intervals carry through.
"""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np
from scipy.special import ndtr, ndtri

from hazfit.answers.records import finite
from hazfit.distributions.parameters import COUNT, REAL, Domain
from hazfit.numerics.arrays import Array, Mask, quietly
from hazfit.quantities.quantity import Quantity
from hazfit.uncertainty.draws import Drawn
from hazfit.uncertainty.interface import Uncertainty
from hazfit.uncertainty.intervals import Figures, Gaps, Intervals, Sides

_HALVINGS = 52
_NEVER = 1e150
"""Stands for a life that is never reached, or is beyond floating point."""


_FEWEST_DRAWS = 100


class Averaged:
    """Several weighted models of one population, with the interface of an `Uncertainty`."""

    def __init__(self, members: Sequence[Uncertainty], weights: Sequence[float]) -> None:
        self.members, self.weights = members, np.array(weights) / sum(weights)

    def intervals(self, quantities: Sequence[Quantity], level: float, sides: Sides) -> Intervals:
        supports = [member.estimates[0].lifetime.support for member in self.members]
        own = [[quantity.on(support) for quantity in quantities] for support in supports]
        found = [m.intervals(its, level, sides) for m, its in zip(self.members, own, strict=True)]
        figures = {}
        for quantity, versions in zip(quantities, zip(*own, strict=True), strict=True):
            by_model = [each.figures[v] for each, v in zip(found, versions, strict=True)]
            figures[quantity] = averaged(
                by_model, [own.domain for own in versions], self.weights, level, sides
            )
        return Intervals(figures, reduce(Gaps.joined, (each.gaps for each in found)))

    def draws(self, count: int) -> list[Drawn]:
        """Parameter draws for each model, in numbers proportional to its weight."""
        counts = (max(round(w * count), min(_FEWEST_DRAWS, count)) for w in self.weights.tolist())
        return [m.predictive_draws(n)[0] for m, n in zip(self.members, counts, strict=True)]


@quietly
def averaged(
    by_model: Sequence[Sequence[Figures]],
    scales: Sequence[Domain],
    weights: Array,
    level: float,
    sides: Sides,
) -> list[Figures]:
    """Average each column of estimates. Each model's bounds are read on its own working scale."""
    if not by_model[0]:
        return []
    estimate, error, lower, upper = np.array(by_model, dtype=float).transpose(2, 0, 1)
    never = np.isnan(estimate)
    beyond = max(_NEVER, 4 * np.abs(np.nan_to_num((estimate, upper))).max())
    # A model that never reaches a life still bounds it below. It is read on the scale −1/life.
    reciprocal = never & (lower > 0)
    estimate, upper = np.where(never, beyond, (estimate, upper))
    lower = np.where(never & np.isnan(lower), beyond, lower)

    def scaled(values: Array) -> Array:
        rows = np.broadcast_to(values, estimate.shape)
        own = np.array([scale.to_working(row) for scale, row in zip(scales, rows, strict=True)])
        return np.where(reciprocal, -1 / np.maximum(rows, 0), own)

    centre = scaled(estimate)
    below, above = (np.abs((scaled(b) - centre) / ndtri(level)) for b in (lower, upper))

    def confidence(values: Array, side: int, widths: Array, sharp_at: Array) -> Array:
        """The averaged confidence that the true value lies on the inner side of each value."""
        lead = np.nan_to_num(scaled(values), nan=-np.inf) - centre
        # A reliability that has rounded to 0 or 1 has no spread to read.
        sharp = np.isinf(centre) | (widths == 0)
        inside = np.where(sharp, side * (values - sharp_at) >= 0, ndtr(side * lead / widths))
        return np.asarray(weights @ inside)

    def bound(own: Array, widths: Array, side: int) -> Array:
        # The answer lies between the models' own bounds, unless one of those is open.
        widths, known = (
            np.where(np.isnan(widths), np.inf, widths),
            np.where(np.isnan(own), estimate, own),
        )
        inner, outer = side * (side * known).min(0), side * (side * known).max(0)

        def enough(values: Array) -> Mask:
            return np.asarray(confidence(values, side, widths, own) >= level)

        reachable = ~np.isnan(own).any(0) | enough(outer)
        return np.where(reachable, _first_where(enough, inner, outer), np.nan)

    def past_half(values: Array) -> Mask:
        near, far = (np.where(values < estimate, a, b) for a, b in ((below, above), (above, below)))
        widths = np.where(np.isfinite(near), near, np.nan_to_num(far, posinf=0))
        return np.asarray(confidence(values, 1, widths, estimate) >= 0.5)

    middle = _first_where(past_half, estimate.min(0), estimate.max(0))
    middle = np.where(weights @ never > 0.5, beyond, middle)
    least = bound(lower, below, -1) if -1 in sides else middle * np.nan
    most = bound(upper, above, 1) if 1 in sides else middle * np.nan
    if level > 0.5:
        middle = np.fmin(np.fmax(middle, least), most)
    # Burnham and Anderson's unconditional standard error, on the scale of the bounds.
    common = scales[0] if len(set(scales)) == 1 else REAL
    apart = np.where(estimate == middle, 0, common.to_working(estimate) - common.to_working(middle))
    own = np.where(error == 0, 0, error / _slope(common, estimate))
    spread = np.hypot.reduce(np.sqrt(weights)[:, None] * np.hypot(own, apart), axis=0)
    table = np.array(
        (middle, np.where(spread == 0, 0, spread * _slope(common, middle)), least, most)
    )
    table[np.abs(table) > beyond / 2] = np.nan
    if common is COUNT:
        table[[0, 2, 3]] = table[[0, 2, 3]].round()
    return [(finite(a), finite(b), finite(c), finite(d)) for a, b, c, d in table.T.tolist()]


def _slope(scale: Domain, natural: Array) -> Array:
    return scale.natural_slope(scale.to_working(natural))


def _first_where(holds: Callable[[Array], Mask], start: Array, end: Array) -> Array:
    """Finds where `holds` first becomes true, by bisection on an arcsinh (log-like) scale."""
    unit = np.where(
        start * end > 0, np.minimum(np.abs(start), np.abs(end)), 1e-9 * np.abs(end - start)
    )
    near, far = np.arcsinh(start / unit), np.arcsinh(end / unit)
    for _ in range(_HALVINGS):
        middle = (near + far) / 2
        found = holds(unit * np.sinh(middle))
        near, far = np.where(found, near, middle), np.where(found, middle, far)
    return np.where(start == end, end, unit * np.sinh(far))
