"""The outermost values of each quantity at which a likelihood-ratio test would not reject."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from hazfit.data.sample import Sample
from hazfit.likelihood.coordinates import JointSpace, block_diagonal
from hazfit.likelihood.objective import LogObjective, Sum
from hazfit.numerics.arrays import Array
from hazfit.quantities.quantity import Quantity
from hazfit.search.estimates import AT_THE_SPIKE, ParameterEstimate, PointEstimate
from hazfit.search.peaks import Peak
from hazfit.search.searcher import Searcher, SearchResult
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides
from hazfit.uncertainty.methods.profile.profiler import Profiler
from hazfit.uncertainty.methods.profile.region import Region
from hazfit.uncertainty.methods.wald import wald_bounds


class Profile(Uncertainty):
    name = "profile"

    @property
    def applies(self) -> bool:
        return all(estimate.status != "not_converged" for estimate in self.estimates)

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        deviate = float(ndtri(level))
        if not (self.space.size and deviate):
            return wald_bounds(asked.values, asked.errors, level, sides)
        return profile_bounds(self.estimates, asked.quantities, asked.values, sides, deviate)


def profile_bounds(
    estimates: Sequence[ParameterEstimate],
    quantities: Sequence[Quantity],
    at_estimate: Array,
    sides: Sides,
    deviate: float,
) -> Array:
    # Below 50% confidence, a one-sided bound lies on the other side of the estimate.
    outwards, deviate = np.array(sides) * (1 if deviate > 0 else -1), abs(deviate)
    fitted = {j: e for j, e in enumerate(estimates) if isinstance(e, PointEstimate)}
    if not all(map(_has_a_top, fitted.values())):
        return np.full((len(sides), len(at_estimate)), np.nan)
    if any(estimate.is_at_the_spike for estimate in fitted.values()):
        # For a threshold on its boundary, the statistic is chi-squared on 2 df, not 1.
        deviate = float(np.sqrt(chdtri(2, 2 * ndtr(-deviate))))
    surfaces = {j: surface_of(estimate, deviate) for j, estimate in fitted.items()}
    likelihood, peaks, spares = surfaces[0] if len(estimates) == 1 else _joint(estimates, surfaces)
    region = Region(Profiler(likelihood, quantities), outwards, peaks[0].value, deviate)
    bounds, way = region.bounds(peaks, spares), outwards[:, None]
    return np.where(way * (at_estimate - bounds) > 0, at_estimate, bounds)


class Surface(NamedTuple):
    """A likelihood, with the starting points from which its confidence region is explored."""

    likelihood: LogObjective
    peaks: list[Peak]
    """The fit, and then the other local maxima and boundary solutions within the region."""
    spares: Array


def surface_of(estimate: PointEstimate, deviate: float) -> Surface:
    def explored() -> Surface:
        searcher, result = _to_be_profiled(estimate)
        peaks = searcher.plausible(result, deviate**2 / 2)
        return Surface(result.likelihood, peaks, searcher.spare_starts(estimate.space))

    return estimate.once(("surface", round(deviate, 9)), explored)


def _joint(estimates: Sequence[ParameterEstimate], surfaces: dict[int, Surface]) -> Surface:
    """Independent samples add their likelihoods. Each is explored with the others at their best."""
    space, best = (
        JointSpace([e.space for e in estimates]),
        {j: s.peaks[0] for j, s in surfaces.items()},
    )

    def together(peaks: Collection[Peak]) -> Peak:
        return Peak(
            np.concatenate([peak.point for peak in peaks]),
            sum(peak.value for peak in peaks),
            block_diagonal([peak.hessian for peak in peaks]),
            all(peak.settled for peak in peaks),
            all(peak.regular for peak in peaks),
        )

    peaks, spares = [together(best.values())], []
    for j, surface in surfaces.items():
        peaks += [together((best | {j: other}).values()) for other in surface.peaks[1:]]
        spares.append(np.tile(peaks[0].point, (len(surface.spares), 1)))
        spares[-1][:, space.columns[j]] = surface.spares
    terms = [(s.likelihood, space.columns[j]) for j, s in surfaces.items()]
    return Surface(Sum(space, terms), peaks, np.vstack(spares))


def _has_a_top(estimate: PointEstimate) -> bool:
    if estimate.is_at_the_spike:
        return not (estimate.space.whitenings or estimate.space.model.components)
    return not _rises_for_ever(_to_be_profiled(estimate)[1])


def _to_be_profiled(estimate: PointEstimate) -> tuple[Searcher, SearchResult]:
    """The fit's own search or, if its likelihood is unbounded, that of a corrected likelihood."""
    searcher, space = estimate.searcher, estimate.space
    if not estimate.is_at_the_spike or space.whitenings or space.model.components:
        return searcher, estimate.outcome or searcher.search(space.model)
    searcher = searcher.on(_first_failure_blurred(searcher.clocked))
    result = searcher.search(space.model)
    return searcher, replace(result, floor=result.peaks[0].value)


def _rises_for_ever(result: SearchResult) -> bool:
    """The likelihood is unbounded when the distribution collapses onto one failure time."""
    best, space = result.best, result.likelihood.space
    if best.regular or best.simpler or not space.size:
        return False
    slopes = result.likelihood(best.point[None], np.zeros(1, np.intp))[1][0]
    narrowing = np.array([-parameter.spread for parameter in space.parameters]) * best.point
    return bool(((narrowing > AT_THE_SPIKE) & (slopes * np.sign(best.point) > 0.25)).any())


def _first_failure_blurred(clocked: Sample) -> Sample:
    """Cheng and Iles's correction: the first failure is interval-censored up to the second."""
    first = clocked.is_exact & (clocked.upper == clocked.upper[clocked.upper != clocked.zero].min())
    later = clocked.upper[clocked.upper > clocked.upper[first].max(initial=-np.inf)]
    return replace(clocked, upper=np.where(first, later.min(initial=np.inf), clocked.upper))
