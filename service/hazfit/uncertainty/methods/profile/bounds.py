"""The outermost values of each quantity at which a likelihood-ratio test would not reject."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtri, ndtr

from hazfit.data.sample import Sample
from hazfit.distributions.parameters import THRESHOLD
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised
from hazfit.quantities.quantity import Target
from hazfit.search.estimation import PointEstimate
from hazfit.search.searcher import Searcher, SearchResult
from hazfit.uncertainty.methods.profile.profiler import Profiler
from hazfit.uncertainty.methods.profile.region import Region

_AT_THE_SPIKE = 8.0
"""A threshold's coordinate: it is then within a part in 3,000 of the first failure."""


def profile_bounds(
    estimate: PointEstimate, targets: Sequence[Target], sides: Sequence[int], deviate: float
) -> Array:
    """On the interval scales, (sides, quantities): infinite for no limit, NaN if not computed."""
    space, at_estimate = (
        estimate.space,
        linearised(targets, estimate.space, estimate.point[None])[0][0],
    )
    # Below 50% confidence, a one-sided bound lies on the other side of the estimate.
    outwards, deviate = np.array(sides) * (1 if deviate > 0 else -1), abs(deviate)
    searcher, result = to_be_profiled(estimate)
    if _rises_for_ever(result) and not is_at_the_spike(estimate):
        return np.full((len(sides), len(at_estimate)), np.nan)
    if is_at_the_spike(estimate):
        if space.whitenings or space.model.components:
            return np.full((len(sides), len(at_estimate)), np.nan)
        # A threshold at its edge has a ratio that is chi-squared on 2 degrees of freedom, not 1.
        deviate = float(np.sqrt(chdtri(2, 2 * ndtr(-deviate))))
    peaks = searcher.plausible(result, deviate**2 / 2)
    region = Region(Profiler(result.likelihood, targets), outwards, peaks[0].value, deviate)
    bounds = region.bounds(peaks, searcher.spare_starts(space))
    way = outwards[:, None]
    return np.where(way * (at_estimate - bounds) > 0, at_estimate, bounds)


def to_be_profiled(estimate: PointEstimate) -> tuple[Searcher, SearchResult]:
    """The fit's own search; or, from a spike, that of a likelihood which has none."""
    searcher, space = estimate.searcher, estimate.space
    if not is_at_the_spike(estimate) or space.whitenings or space.model.components:
        return searcher, estimate.outcome or searcher.search(space.model)
    searcher = searcher.on(_first_failure_blurred(searcher.clocked))
    result = searcher.search(space.model)
    return searcher, replace(result, floor=result.peaks[0].value)


def is_at_the_spike(estimate: PointEstimate) -> bool:
    """Whether a threshold has run to the first failure, where the height of ℓ means nothing."""
    pairs = zip(estimate.space.parameters, estimate.point, strict=True)
    near = any(p.domain is THRESHOLD and x > _AT_THE_SPIKE for p, x in pairs)
    return near and estimate.root is None and bool(estimate.clocked.is_exact.any())


def _rises_for_ever(result: SearchResult) -> bool:
    """A law that shrinks onto one failure gains without end, so no level lies below its top."""
    best, space = result.best, result.likelihood.space
    if best.regular or best.simpler or not space.size:
        return False
    slopes = result.likelihood(best.point[None], np.zeros(1, np.intp))[1][0]
    narrowing = np.array([-parameter.spread for parameter in space.parameters]) * best.point
    return bool(((narrowing > _AT_THE_SPIKE) & (slopes * np.sign(best.point) > 0.25)).any())


def _first_failure_blurred(clocked: Sample) -> Sample:
    """Cheng and Iles's cure for the spike: the first failure came by the time of the second."""
    first = clocked.is_exact & (clocked.upper == clocked.upper[clocked.upper != clocked.zero].min())
    later = clocked.upper[clocked.upper > clocked.upper[first].max(initial=-np.inf)]
    return replace(clocked, upper=np.where(first, later.min(initial=np.inf), clocked.upper))
