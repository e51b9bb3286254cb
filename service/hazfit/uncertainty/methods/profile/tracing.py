"""Traces a parameter's profile likelihood with the optimiser that finds its profile bounds."""

from dataclasses import dataclass

import numpy as np

from hazfit.distributions.parameters import REAL, THRESHOLD
from hazfit.numerics.arrays import Array, Mask
from hazfit.quantities.linearisation import linearised
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.search.estimates import PointEstimate
from hazfit.search.peaks import Peak
from hazfit.uncertainty.methods.profile.bounds import profile_bounds
from hazfit.uncertainty.methods.profile.profiler import Profiler
from hazfit.uncertainty.methods.profile.surface import surface_of

_OPEN_REACH = np.log(30)
_PAST_A_BOUND = 0.2
_FIRMNESS = 1e3


@dataclass(frozen=True, slots=True)
class Trace:
    values: Array
    heights: Array
    """The log-likelihood less the fit's. NaN where it could not be found."""
    bounds: Array
    """Lower and upper. NaN on a side that does not close."""
    is_limitless: Mask
    """For each side: whether that is because the data set no limit there."""


def trace(
    estimate: PointEstimate, quantity: ParameterValue, deviate: float, depth: float, count: int
) -> Trace:
    """About `count` points, out to `depth`. That and the bounds' level are normal deviates."""
    likelihood, peaks, *_ = surface_of(estimate, deviate)
    profiler = Profiler(likelihood, [quantity])
    centre = linearised([quantity], estimate.space, estimate.point[None])[0][0, 0]
    found = [
        profile_bounds([estimate], [quantity], centre[None], (-1, 1), level)[:, 0]
        if level
        else np.full(2, centre)
        for level in (deviate, depth)
    ]
    bounds, ends = np.where(np.isfinite(found), found, np.nan)
    ends = np.where(np.isnan(ends), bounds + _PAST_A_BOUND * (bounds - centre), ends)
    values, heights = _walked(profiler, peaks, _aims(estimate, quantity, centre, ends, count))
    heights -= peaks[0].value
    # On an unbounded side, the likelihood falls only because of the limits of the search.
    is_open = np.isnan(np.where(values < centre, *bounds))
    heights[is_open & (heights < -(deviate**2) / 2)] = np.nan
    return Trace(quantity.natural(values), heights, quantity.natural(bounds), np.isinf(found[0]))


def _aims(
    estimate: PointEstimate, quantity: ParameterValue, centre: float, ends: Array, count: int
) -> Array:
    """Even steps between the ends, on the working scale. An open side gets a modest reach."""
    space = estimate.space
    parameter = space.structure.parameters[quantity.index]
    if parameter.domain is THRESHOLD:
        low, high = np.where(np.isnan(ends), (0, np.exp(space.span.first_failure)), np.exp(ends))
        # The likelihood changes fastest just below the first failure.
        gaps = np.append(np.linspace(0, 1, count)[1:-1], np.logspace(-5, -2, 7))
        return np.union1d(np.log(high - (high - low) * gaps), centre)
    is_location = space.support.is_linear and parameter.domain is REAL
    reach = _OPEN_REACH * (space.span.spread if is_location else 1)
    reach = min(reach, 2 * np.nanmax(np.abs(ends - centre), initial=0)) or reach
    low, high = np.where(np.isfinite(ends), ends, centre + np.array([-reach, reach]))
    return np.union1d(np.linspace(low, high, count), centre)


def _walked(profiler: Profiler, peaks: list[Peak], aims: Array) -> tuple[Array, Array]:
    """The profile near each aim: the best of walks that go outwards from every peak."""
    if len(aims) < 2:
        return aims, aims * np.nan
    points = np.array([peak.point for peak in peaks])
    origins = linearised(profiler.quantities, profiler.likelihood.space, points)[0][:, 0]
    points, directions = np.repeat(points, 2, axis=0), np.tile([-1, 1], len(peaks))
    places = np.repeat(np.searchsorted(aims, origins), 2) - (directions < 0)
    spacings = np.gradient(aims)
    reached, best = aims.copy(), np.full(len(aims), np.nan)
    while (walking := (places >= 0) & (places < len(aims))).any():
        points, directions, places = points[walking], directions[walking], places[walking]
        columns, stiffness = np.zeros(len(points), np.intp), _FIRMNESS / spacings[places] ** 2
        points, attained, values, hemmed = profiler.pulled(points, columns, aims[places], stiffness)
        arrived = np.abs(attained - aims[places]) < spacings[places] / 2
        for row in np.flatnonzero(arrived & ~hemmed):
            if not best[places[row]] >= values[row]:
                reached[places[row]], best[places[row]] = attained[row], values[row]
        places = places + directions
    return reached, best
