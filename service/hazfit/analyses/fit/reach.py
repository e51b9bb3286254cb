"""The warning that an answer lies far from the ages that were seen."""

import math
from collections.abc import Iterator

import numpy as np

from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import MeasureEstimate
from hazfit.answers.records import Caveat, some
from hazfit.data.sample import Sample
from hazfit.diagnostics.misfit import thinned
from hazfit.diagnostics.residuals import residuals
from hazfit.likelihood.clock import finite_bounds
from hazfit.search.estimates import PointEstimate

_HAIR = 1 + 1e-12  # covers the rounding in exp(log t)
_ENOUGH_SEEN = 0.45
"""A measure integrates over all ages, so it extrapolates if under about half of F is observed."""
_UP_TO_A_TIME = ("reversed_residual_life", "order_statistic_pdf", "order_statistic_cdf")


def beyond_the_data(fit: Fit, estimate: PointEstimate, sample: Sample) -> Iterator[Caveat]:
    judge = _by_fraction if estimate.space.whitenings else _by_age
    if beyond := judge(fit, estimate, sample):
        yield Caveat(
            "extrapolation",
            f"Far beyond the data: {some(beyond)}. There the answer rests on the family's shape, "
            "which the interval takes for granted. Compare several families, or use the "
            "model-averaged values of a comparison.",
        )


def _by_age(fit: Fit, estimate: PointEstimate, sample: Sample) -> list[str]:
    space, lifetime = estimate.space, estimate.lifetime
    last = space.span.last_seen if space.support.is_linear else np.exp(space.span.last_seen) * _HAIR
    far = 2 * last - (float(finite_bounds(sample).min()) if space.support.is_linear else 0)
    first_entry = float(sample.entry.min()) if sample.is_truncated else -math.inf
    failed = fit.n_failures / fit.n
    seen = failed
    if sample.cutoff is not None:
        last = far = max(last, float(sample.cutoff[np.isfinite(sample.cutoff)].max()))
    if failed < _ENOUGH_SEEN or sample.is_truncated or sample.cutoff is not None:
        seen = float(np.ptp(lifetime.cdf(np.array([max(first_entry, -1e300), last]))))
    beyond = [
        f"the {q.p:g} quantile"
        for q in fit.quantiles
        if min(q.p, 1 - q.p) * fit.n < 0.099
        or (q.estimate is None and not space.structure.is_partial)
        or (q.estimate or 0) > (last if q.p > 5 * failed else far)
        or (q.estimate is not None and q.estimate < first_entry)
    ]
    beyond += [
        f"the reliability at {r.time:g}"
        for r in fit.reliability
        if r.time > (last if 1 - (r.estimate or 0) > 5 * failed else far)
    ]
    return beyond + [m.name for m in fit.measures if _looks_beyond(m, seen, last)]


def _by_fraction(fit: Fit, estimate: PointEstimate, _: Sample) -> list[str]:
    """With terms, a long life at the use condition is expected. So extrapolation is judged by the
    largest fitted fraction failed that any tested unit reached under its own condition."""
    seen, beyond = furthest_fraction(estimate), []
    for prediction in fit.predictions or (fit,):
        lives = prediction.quantiles
        beyond += [
            f"the {q.p:g} quantile" for q in lives if q.p * fit.n < 0.099 or q.p > 1.5 * seen
        ]
        chances = (r for r in prediction.reliability if 1 - (r.estimate or 0) > 1.5 * seen)
        beyond += [f"the reliability at {r.time:g}" for r in chances]
        beyond += [m.name for m in prediction.measures if _looks_beyond(m, seen, math.inf)]
    return beyond


def furthest_fraction(estimate: PointEstimate) -> float:
    """The largest fraction failed that any unit has reached, under its own condition."""
    return -math.expm1(-float(residuals(estimate.lifetime, thinned(estimate.clocked)).exits.max()))


def _looks_beyond(measure: MeasureEstimate, seen: float, last: float) -> bool:
    """`seen` is the fraction of all lives that end within the ages observed."""
    time = measure.arguments.get("time", -math.inf)
    if measure.name in _UP_TO_A_TIME:
        return time > last
    return measure.estimate is not None and (seen < _ENOUGH_SEEN or time > last)
