"""What a profile is traced on: the likelihood of one sample or several, and its high places."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.parameters import THRESHOLD
from hazfit.likelihood.coordinates import JointSpace, block_diagonal
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.objective import LogObjective, Sum
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.posterior.estimate import posterior_for
from hazfit.search.components import CollapsePenalty
from hazfit.search.estimates import AT_THE_SPIKE, ParameterEstimate, PointEstimate
from hazfit.search.peaks import Peak
from hazfit.search.searcher import Searcher, SearchResult
from hazfit.uncertainty.methods.profile.footholds import FAR_OUT

_MOST_SCATTERED, _MOST_KNOWN = 4000, 60


class Surface(NamedTuple):
    """A likelihood, with the starting points from which its confidence region is explored."""

    likelihood: LogObjective
    peaks: list[Peak]
    """The fit, and then the other local maxima and boundary solutions within the region."""
    spares: Array
    """Starts from which every bound is tried again."""
    inside: Array
    """Points that are scattered over the region, where it may have many arms."""
    plain: Likelihood | None = None
    """For one sample, its likelihood without any penalty."""
    known: Sequence[Array] = ()
    """Further points of the region. No bound may exclude them."""


def surface_of(estimate: PointEstimate, deviate: float) -> Surface:
    def explored() -> Surface:
        searcher, result = _to_be_profiled(estimate)
        peaks = searcher.plausible(result, deviate**2 / 2)
        space, likelihood = estimate.space, result.likelihood
        objective: LogObjective = likelihood
        inside: Array = np.empty((0, space.size))
        if any(part.mode is None for part in space.structure.components):
            objective = Sum.of(likelihood, CollapsePenalty(space, searcher.component_failures))
            inside = posterior_for(estimate, 0).points[:_MOST_SCATTERED]
            inside = inside[objective.values(inside) > peaks[0].value - deviate**2 / 2]
        spares = searcher.spare_starts(space)
        if searcher is not estimate.searcher:
            # The corrected likelihood has no spike, and often a second ridge at a threshold of 0.
            is_threshold = [parameter.domain is THRESHOLD for parameter in space.parameters]
            spares = np.where(is_threshold, -AT_THE_SPIKE, peaks[0].point)[None]
        level = peaks[0].value - deviate**2 / 2
        known = [x for peak in peaks for x in _with_idle_component(objective, space, peak, level)]
        return Surface(objective, peaks, spares, inside, likelihood, known)

    return estimate.once(("surface", round(deviate, 9)), explored)


def _with_idle_component(
    objective: LogObjective, space: ParameterSpace, edge: Peak, level: float
) -> Array:
    """Where the data can do without a component, it may be almost anywhere and of any shape.

    So it may also claim a few units long before the first failure, as if dead on arrival.
    """
    if edge.simpler is None or edge.simpler.idle is None:
        return np.empty((0, space.size))
    idle = space.structure.components[edge.simpler.idle].indices
    points = np.tile(edge.point, (_MOST_SCATTERED, 1))
    moves = np.random.default_rng(0).uniform(-FAR_OUT, FAR_OUT, points.shape)
    own = [(j, space.parameters[j]) for j, index in enumerate(space.estimated) if index in idle]
    sigma = space.span.spread * np.exp(sum(p.spread * moves[:, j] for j, p in own))
    for j, parameter in own:  # A location lies some of its own sigmas from the data.
        later = parameter.time * (moves[:, j] + 3) * sigma / space.units[j]
        points[:, j] = later if parameter.time else moves[:, j]
    weights = [j for j, index in enumerate(space.estimated) if index in space.structure.weights]
    points[::2, weights] = moves[::2, weights]
    points = points.clip(*space.box)
    (inside,) = np.nonzero((values := objective.values(points)) > level)
    # Those nearest the contour reach furthest.
    return points[inside[np.argsort(values[inside])[:_MOST_KNOWN]]]


def joint_surface(estimates: Sequence[ParameterEstimate], surfaces: dict[int, Surface]) -> Surface:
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
    return Surface(Sum(space, terms), peaks, np.vstack(spares), np.empty((0, space.size)))


def has_a_top(estimate: PointEstimate) -> bool:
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
