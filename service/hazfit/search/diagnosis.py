"""Classifies the point where the search ended, and identifies the limit of a boundary fit."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from hazfit.answers.records import Record, finite
from hazfit.distributions.parameters import REAL
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import without_terms
from hazfit.likelihood.space import ParameterSpace
from hazfit.search.peaks import Peak
from hazfit.search.searcher import SearchResult

Status: TypeAlias = Literal["converged", "redundant", "boundary", "not_converged"]

CLOSE = 2.0
"""A second maximum within this much log-likelihood is about as plausible as the first."""

_HIGHER = 1e-4
"""A boundary solution must beat a maximum by this much log-likelihood to be reported."""
_RIDGE = 1e-3
"""At this curvature a coordinate's standard error, 30, exceeds its search range."""
_CERTAIN = 1e-6
"""A log-likelihood this near 0 means that the data have probability 1."""
_FAR_OUT = math.log(1e5)
"""A shape parameter this far from 1 is taken to be diverging."""
_ON_ITS_WAY = math.log(300)
"""An unconverged run must have moved this far before it is classed as diverging."""


@dataclass(frozen=True, slots=True)
class Runaway(Record):
    """A parameter along which the likelihood keeps rising."""

    parameter: str
    """The parameter's name."""
    limit: str
    """The limit that it tends to, such as `0` or `infinity`."""


@dataclass(frozen=True, slots=True)
class Boundary(Record):
    """The boundary of the parameter space that a fit tends to."""

    parameters: list[Runaway]
    """The parameters that tend to an end of their range."""
    limit_family: str | None
    """The simpler family that the model tends to, where it is known."""


@dataclass(frozen=True, slots=True)
class Solution(Record):
    """Another local maximum or boundary solution that the search found."""

    status: Status
    """`converged` for a regular maximum, `boundary` for a boundary solution."""
    log_likelihood: float | None
    """The log-likelihood there."""
    parameters: dict[str, float]
    """All parameters."""
    boundary: Boundary | None
    """For a boundary solution, the parameters that diverge and the limiting family."""


def status_of(outcome: SearchResult) -> Status:
    space = outcome.likelihood.space
    if outcome.maximum:
        return "redundant" if space.redundancy.held else "converged"
    best = outcome.best
    behind_a_sub_model = best.value < outcome.floor - 1e-3
    return (
        "not_converged"
        if behind_a_sub_model or not boundary_of(outcome.likelihood, best)
        else "boundary"
    )


def boundary_of(likelihood: Likelihood, peak: Peak) -> Boundary | None:
    """The boundary that an optimiser run was approaching; None if it merely stopped."""
    space = likelihood.space
    if peak.regular:
        return None
    if peak.simpler:
        runs = [Runaway(*run) for run in peak.simpler.runs.items()]
        return Boundary(runs, without_terms(peak.simpler.model).model.label)
    if space.whitenings and (ends := _along_coefficients(likelihood, peak)):
        return Boundary([Runaway(*end) for end in ends.items()], None)
    spreads = [parameter for parameter in space.parameters if parameter.spread]
    if abs(peak.value) < _CERTAIN and spreads:
        # All intervals share a time, so the distribution collapses onto it and ℓ is flat.
        return Boundary([Runaway(p.name, p.domain.ends[p.spread < 0]) for p in spreads], None)
    point, (low, high) = peak.point, space.box
    curvatures, axes = np.linalg.eigh(-peak.hessian)
    at_wall = (point <= low) | (point >= high)
    # The origin is at the data's own scale, so the point's projection on the ridge points outwards.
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
    for whitening in (
        w for w in space.whitenings if running[list(map(space.column, w.free))].any()
    ):
        # A coordinate mixes several coefficients, so judge each coefficient by its own value.
        own = point[list(map(space.column, whitening.free))]
        reached = whitening.to_coefficients @ own / whitening.sizes
        for index, far in zip(whitening.free, reached, strict=True):
            ends.pop(name := space.structure.names[index], None)
            if abs(far) > 0.3 * np.abs(reached).max():
                ends[name] = REAL.ends[int(far > 0)]
    return Boundary([Runaway(*end) for end in ends.items()], _limit_family(space, ends))


def other_solutions(outcome: SearchResult) -> list[Solution]:
    """The best boundary solution, if it is above the fit, and other maxima that are close."""
    space, best = outcome.likelihood.space, outcome.best
    edges = [p for p in outcome.peaks if not p.regular and p.value > best.value + _HIGHER][:1]
    maxima = [p for p in outcome.peaks if p.regular and p is not best]
    solutions = []
    for peak in edges + [p for p in maxima if p.value > best.value - CLOSE][:3]:
        boundary = boundary_of(outcome.likelihood, peak)
        parameters = space.natural(peak.point)
        if all(map(math.isfinite, parameters.values())):
            status: Status = "converged" if peak.regular else "boundary"
            solutions.append(Solution(status, finite(peak.value), parameters, boundary))
    return solutions


def _along_coefficients(likelihood: Likelihood, peak: Peak) -> dict[str, str]:
    """Finds coefficients that diverge, as when no unit failed under some conditions."""
    space = likelihood.space
    curvatures, axes = np.linalg.eigh(-peak.hessian)
    ridge = axes[:, np.abs(curvatures) <= _RIDGE]
    outwards = ridge @ (peak.point @ ridge)
    ways = np.vstack((outwards / np.hypot.reduce(outwards), ridge.T, -ridge.T))
    endless = likelihood.values(peak.point + 20 * ways) > peak.value - 0.01
    way = ways[0] if endless[0] else ways[endless].sum(0)
    here, ahead = (np.array(space.working(list(peak.point + t * way)), float) for t in (0, 1))
    sizes = np.ones(len(here))
    sizes[list(space.estimated)] = space.units
    for whitening in space.whitenings:
        sizes[whitening.free] = whitening.sizes
    moves = np.nan_to_num((ahead - here) / sizes)
    running = np.flatnonzero(np.abs(moves) > max(0.02 * np.abs(moves).max(), 1e-3)).tolist()
    # A ridge may also have flat directions, so keep only the parameters that have moved.
    centre = np.array(space.working([0.0] * space.size), float)
    running = [
        i for i in running if (here - centre)[i] / sizes[i] * np.sign(moves[i]) > 0.5
    ] or running
    if not space.structure.coefficients.intersection(running):
        return {}
    parameters = space.structure.parameters
    return {parameters[i].name: parameters[i].domain.ends[int(moves[i] > 0)] for i in running[::-1]}


def _limit_family(space: ParameterSpace, ends: dict[str, str]) -> str | None:
    if space.model.generators or space.model.components:
        return None
    # A scale may diverge along with the shapes, but an extra diverging shape is another limit.
    shapes = {p.name for p in space.parameters if p.name in ends and not p.time}
    for limit in space.structure.families[0].limits:
        if limit.runs.items() <= ends.items() and shapes <= limit.runs.keys():
            return limit.family
    return None
