"""The warnings that an answer lies far from the ages and the conditions that were seen."""

import math
from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from hazfit.answers.errors import quoted
from hazfit.answers.estimates import MeasureEstimate, Quantile, Reliability
from hazfit.answers.records import Caveat, rounded, some
from hazfit.covariates.conditions import Covariates
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import Lifetime
from hazfit.fitted.fitted import Fitted
from hazfit.numerics.arrays import Array
from hazfit.saved.format import Extent

ENOUGH_SEEN = 0.45
"""A measure integrates over all ages, so it extrapolates if under about half of F is observed."""
_UP_TO_A_TIME = (
    "restricted_mean",
    "reversed_residual_life",
    "order_statistic_pdf",
    "order_statistic_cdf",
)


class Predicted(Protocol):
    @property
    def quantiles(self) -> Sequence[Quantile]: ...
    @property
    def reliability(self) -> Sequence[Reliability]: ...
    @property
    def remaining_lives(self) -> Sequence[Quantile]: ...
    @property
    def return_levels(self) -> Sequence[Quantile]: ...
    @property
    def measures(self) -> Sequence[MeasureEstimate]: ...


def beyond_the_data(
    predictions: Sequence[Predicted], fitted: Fitted, survived_to: float | None = None
) -> Iterator[Caveat]:
    if (extent := fitted.extent) is None:
        return
    if extent.fraction_reached is None:
        seen, is_partial = _seen(fitted.lifetime, extent), fitted.model.structure.is_partial
        beyond = by_age(predictions[0], extent, seen, survived_to or 0, is_partial)
    else:
        beyond = [name for own in predictions for name in _by_fraction(own, extent)]
    if isinstance(knots := fitted.model.knots, tuple):
        beyond += [name for own in predictions for name in _past(own, knots[-1])]
    yield from far_beyond(beyond)


def _past(found: Predicted, last_knot: float) -> Iterator[str]:
    """Beyond its last knot a spline is only a straight line."""
    lives = (*found.quantiles, *found.return_levels)
    yield from (f"the {q.p:g} quantile" for q in lives if (q.estimate or 0) > last_knot)
    yield from (f"the reliability at {r.time:g}" for r in found.reliability if r.time > last_knot)
    yield from (m.name for m in found.measures if m.arguments.get("time", 0) > last_knot)


def far_beyond(names: Sequence[str]) -> Iterator[Caveat]:
    if names:
        yield Caveat(
            "extrapolation",
            f"These results lie far beyond the data: {some(names)}. They depend on the choice of "
            "family, and their bounds assume that this family is right. Compare several families, "
            "or use the model-averaged values of a comparison.",
        )


def oldest_age(lifetime: Lifetime, extent: Extent) -> Array:
    """With terms, what counts is how far through its own life a unit has come."""
    if extent.fraction_reached is None:
        return np.array(extent.oldest)
    return lifetime.quantile(extent.fraction_reached)


def beyond_the_range(at: Sequence[Covariates], fitted: Fitted) -> Iterator[Caveat]:
    terms = {t.covariate: t for e in fitted.model.structure.all_effects for t in e.terms}
    places = []
    for name, (low, high) in fitted.extent.covariates.items() if fitted.extent else ():
        for value in dict.fromkeys(float(own[name]) for own in at if name in terms):
            if not low <= value <= high:
                ends = sorted((low, high), reverse=value > high)
                x, nearest, other = terms[name].x(np.array([value, *ends]))
                times = rounded(abs((x - nearest) / (nearest - other)), 2)
                widths = f", by {times} times that range"
                places.append(
                    f"{quoted(name)} = {value:g} is {abs(value - ends[0]):g} "
                    f"{'above' if value > high else 'below'} the tested {low:g} to {high:g}"
                    + widths
                    * (low < high)
                )
    if places:
        yield Caveat(
            "extrapolation",
            f"A condition lies beyond the tested range: {'; '.join(places[:4])}. The bounds "
            "assume that the relation still holds there, which the data can't check. Compare "
            "several relations, or test nearer to the use condition.",
        )


def _seen(lifetime: Distribution, extent: Extent) -> float:
    """The fraction of all lives that end within the ages observed."""
    failed = extent.n_failures / extent.n
    if failed >= ENOUGH_SEEN and extent.first_entry is None and extent.last_cutoff is None:
        return failed
    first = -1e300 if extent.first_entry is None else extent.first_entry
    last = extent.oldest if extent.last_cutoff is None else max(extent.oldest, extent.last_cutoff)
    return float(np.ptp(lifetime.cdf(np.array([first, last]))))


def by_age(
    found: Predicted, extent: Extent, seen: float, age: float = 0, is_partial: bool = False
) -> list[str]:
    """The names of the answers that lie far beyond the ages in the data."""
    last, far = extent.oldest, 2 * extent.oldest - extent.youngest
    first_entry = -math.inf if extent.first_entry is None else extent.first_entry
    failed = extent.n_failures / extent.n
    if extent.last_cutoff is not None:
        last = far = max(last, extent.last_cutoff)
    beyond = [
        f"the {q.p:g} quantile"
        for q in (*found.quantiles, *found.return_levels)
        if min(q.p, 1 - q.p) * extent.n < 0.099
        or (q.estimate is None and not is_partial)
        or (q.estimate or 0) > (last if q.p > 5 * failed else far)
        or (q.estimate is not None and q.estimate < first_entry)
    ]
    beyond += [
        f"the reliability at {r.time:g}"
        for r in found.reliability
        if r.time > (last if 1 - (r.estimate or 0) > 5 * failed else far)
    ]
    beyond += [
        f"the {q.p:g} quantile of the remaining life"
        for q in found.remaining_lives
        if age + (q.estimate or 0) > (last if q.p > 5 * failed else far)
    ]
    return beyond + [m.name for m in found.measures if _looks_beyond(m, seen, last)]


def _by_fraction(found: Predicted, extent: Extent) -> Iterator[str]:
    """With terms, a long life at the use condition is expected. So extrapolation is judged by the
    largest fitted fraction failed that any tested unit reached under its own condition."""
    seen = extent.fraction_reached or 0
    for q in (*found.quantiles, *found.return_levels, *found.remaining_lives):
        if q.p * extent.n < 0.099 or q.p > 1.5 * seen:
            yield f"the {q.p:g} quantile"
    for r in found.reliability:
        if (r.estimate or 0) < max(1 - 1.5 * seen, (1 - seen) ** 4):
            yield f"the reliability at {r.time:g}"
    yield from (m.name for m in found.measures if _looks_beyond(m, seen, math.inf))


def _looks_beyond(measure: MeasureEstimate, seen: float, last: float) -> bool:
    """`seen` is the fraction of all lives that end within the ages observed."""
    time = measure.arguments.get("time", -math.inf)
    if measure.name in _UP_TO_A_TIME:
        return time > last
    return measure.estimate is not None and (seen < ENOUGH_SEEN or time > last)
