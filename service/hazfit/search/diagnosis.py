"""What kind of point the search ended at, and where an edge leads."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from hazfit.likelihood.space import ParameterSpace
from hazfit.records import Record, finite
from hazfit.search.peaks import Peak
from hazfit.search.searcher import SearchResult

Status: TypeAlias = Literal["converged", "redundant", "boundary", "not_converged"]

CLOSE = 2.0
"""A second maximum within this much log-likelihood is about as plausible as the first."""

_HIGHER = 1e-4
_RIDGE = 1e-3
_CERTAIN = 1e-6
_FAR_OUT = math.log(1e5)
_ON_ITS_WAY = math.log(300)


@dataclass(frozen=True, slots=True)
class Runaway(Record):
    """A parameter along which the likelihood keeps rising."""

    parameter: str
    """Its name."""
    limit: str
    """What it runs to, such as `0` or `infinity`."""


@dataclass(frozen=True, slots=True)
class Boundary(Record):
    """The edge of the parameter space that a fit runs to."""

    parameters: list[Runaway]
    """The parameters that run off."""
    limit_family: str | None
    """The simpler family that the model tends to, where it is known."""


@dataclass(frozen=True, slots=True)
class Solution(Record):
    """Another point that the search found."""

    status: Status
    """`converged` for a regular maximum, `boundary` for an edge."""
    log_likelihood: float | None
    """The log-likelihood there."""
    parameters: dict[str, float]
    """All parameters."""
    boundary: Boundary | None
    """For an edge, where it leads."""


def status_of(outcome: SearchResult) -> Status:
    space = outcome.likelihood.space
    if outcome.maximum:
        return "redundant" if space.redundancy.held else "converged"
    best = outcome.best
    behind_a_sub_model = best.value < outcome.floor - 1e-3
    return "not_converged" if behind_a_sub_model or not boundary_of(space, best) else "boundary"


def boundary_of(space: ParameterSpace, peak: Peak) -> Boundary | None:
    """The edge that a climb was running to; None if it merely stopped."""
    if peak.regular:
        return None
    spreads = [parameter for parameter in space.parameters if parameter.spread]
    if abs(peak.value) < _CERTAIN and spreads:
        # One moment lies in every interval, so the law shrinks onto it and climbs stop anywhere.
        return Boundary([Runaway(p.name, p.domain.ends[p.spread < 0]) for p in spreads], None)
    point, (low, high) = peak.point, space.box
    curvatures, axes = np.linalg.eigh(-peak.hessian)
    at_wall = (point <= low) | (point >= high)
    # Coordinates count from the data's own scale, so their part along the ridge points outwards.
    weakest = 0 if at_wall.any() and peak.settled else np.abs(curvatures).min()
    ridge = axes[:, np.abs(curvatures) <= max(_RIDGE, weakest)]
    drift = ridge @ (point @ ridge)
    plain_shape = np.array([not (p.time or p.exponential) for p in space.parameters])
    running = at_wall | ((np.abs(drift) > 1.5) & (drift * point > 0))
    running |= plain_shape & (np.abs(point) > _FAR_OUT)
    if not running.any() and peak.settled and np.abs(drift).max() > 0.3:
        running = np.abs(drift) == np.abs(drift).max()
    if not running.any() or not (peak.settled or np.abs(point[running]).max() > _ON_ITS_WAY):
        return None
    ends = {
        parameter.name: parameter.domain.ends[int(x > 0)]
        for parameter, x, runs in zip(space.parameters, point, running, strict=True)
        if runs
    }
    return Boundary([Runaway(*end) for end in ends.items()], _limit_family(space, ends))


def other_solutions(outcome: SearchResult) -> list[Solution]:
    """The highest edge, if it is above the fit, and the other maxima that come close."""
    space, best = outcome.likelihood.space, outcome.best
    edges = [p for p in outcome.peaks if not p.regular and p.value > best.value + _HIGHER][:1]
    maxima = [p for p in outcome.peaks if p.regular and p is not best]
    solutions = []
    for peak in edges + [p for p in maxima if p.value > best.value - CLOSE][:3]:
        boundary = boundary_of(space, peak)
        parameters = space.natural(peak.point)
        if all(map(math.isfinite, parameters.values())):
            status: Status = "converged" if peak.regular else "boundary"
            solutions.append(Solution(status, finite(peak.value), parameters, boundary))
    return solutions


def _limit_family(space: ParameterSpace, ends: dict[str, str]) -> str | None:
    if space.model.generators:
        return None
    # A scale may have to follow the shapes. Another shape that runs off is another limit.
    shapes = {p.name for p in space.parameters if p.name in ends and not p.time}
    for limit in space.structure.family.limits:
        if limit.runs.items() <= ends.items() and shapes <= limit.runs.keys():
            return limit.family
    return None
