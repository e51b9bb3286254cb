"""Steps along each profile from inside the confidence region to its boundary, if it has one."""

import numpy as np

from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.uncertainty.methods.profile.profiler import Profiler

STIFFNESS = 20.0
"""The penalty's curvature relative to the profile's. A step then lands within 5% of its aim."""
_USUAL_ROUNDS, _MOST_ROUNDS = 5, 40
_CLOSE = 1e-3
"""From this near its level, one Newton step gives a bound to about six digits."""
_RUN_OFF = 4.0
"""A quantity that has moved this far when ℓ stops being computable is taken as unbounded."""
_ENDLESS = 300.0
"""On a log scale, a quantity that has moved this far is as good as 0 or infinite."""
_FAR, _OVERFLOWS = 10.0, 709.0


def walk(
    profiler: Profiler,
    points: Array,
    columns: Index,
    origins: Array,
    directions: Array,
    strides: Array,
    levels: tuple[float, float],
    travelled: Array,
    known: Array,
    pinned: Array,
) -> tuple[Array, Array, Array, Array]:
    """Find where the signed root of the deviance reaches its level, going one way from each point.

    `levels` are the top and that deviate, and `travelled` is how far each origin already lies from
    the estimate. `known` are the bounds found before, times the direction. A quantity that has
    not passed `pinned`, which is also times the direction, can't be running off.

    Gives the bounds: infinite where the region goes on for ever, NaN where the walk got stuck or
    was beaten. Then the furthest values seen inside the region, their points, and the points
    that are nearest to the bounds.
    """
    top, deviate = levels
    # Distances from the origin.
    inside, outside = np.zeros(len(points)), np.full(len(points), np.inf)
    found, last_root = np.full(len(points), np.nan), np.zeros(len(points))
    distance, rate = strides.copy(), np.zeros(len(points))
    stalls, points, at_bounds = np.zeros(len(points)), points.copy(), points.copy()
    is_logarithmic = profiler.is_logarithmic[columns]
    horizon = np.where(is_logarithmic, _ENDLESS, 1e4 * strides + 2 * _ENDLESS)
    goals = 2 * columns + (directions > 0)  # walks with one goal seek the same bound
    # A resumed walk may start from a value that floating point can't hold on its natural scale.
    is_lost = is_logarithmic & (travelled > 0) & (np.abs(origins) > _OVERFLOWS)
    found[is_lost & (directions * origins > 0)] = np.inf
    rows = np.flatnonzero(np.isfinite(origins + strides) & ~is_lost)
    for number in range(_MOST_ROUNDS):
        if not len(rows):
            break
        origin, direction, wanted = origins[rows], directions[rows], distance[rows]
        near, far = inside[rows], outside[rows]
        # A stiffer penalty than this makes a ridge too narrow for Newton's method to follow.
        least = 0.1 * (wanted + travelled[rows])
        width = np.clip(far - near, least, 2 * (wanted - near) + strides[rows])
        stiffness = STIFFNESS * np.maximum(rate[rows] ** 2, (2 / width) ** 2)
        stiffness *= 10 ** stalls[rows]
        aim = origin + direction * (wanted + deviate * rate[rows] / stiffness)
        point, quantity, value, hemmed = profiler.pulled(
            points[rows], columns[rows], aim, stiffness, level=top - deviate**2 / 2
        )
        reached = direction * (quantity - origin)
        is_free = direction * quantity > pinned[rows]
        hemmed &= is_free
        root = np.sqrt(2 * np.maximum(top - value, 0))
        steepness = direction * (aim - quantity) * stiffness / root
        within = (root < deviate) | (reached == np.inf)

        # A quantity that won't follow its aim has come to the end of its range.
        advanced = reached - near > 0.02 * (wanted - near)
        stalls[rows] = np.where((within & ~advanced) | np.isnan(reached), stalls[rows] + 1, 0)
        # A quantity that has grown by orders of magnitude at no cost to ℓ will go on doing so.
        is_idle = within & is_logarithmic[rows] & (reached - near > _FAR) & is_free
        is_idle &= np.abs(root - last_root[rows]) < _CLOSE
        points[rows[within]], last_root[rows[within]] = point[within], root[within]
        beyond = ~within & (reached < far)
        # Until a walk closes in, the safe answer is the outer end. Where only the search box made
        # the likelihood fall, the side is open.
        found[rows[beyond]] = np.where(hemmed, np.inf, np.maximum(reached, near))[beyond]
        near = inside[rows] = np.where(within, np.fmax(near, reached), near)
        far = outside[rows] = np.where(beyond, reached, far)
        is_steep = np.isfinite(steepness) & (root > 0.3 * deviate)
        rate[rows] = np.where(is_steep, steepness, 0).clip(0)

        newton = reached + (deviate - root) / rate[rows]
        furthest = np.where(
            np.isfinite(far), far, np.where(root < 0.3 * deviate, 5, 3) * near + strides[rows]
        )
        fallback = np.where(np.isfinite(far), (near + far) / 2, furthest)
        distance[rows] = np.where((newton > near) & (newton < furthest), newton, fallback)

        closed = (np.abs(root - deviate) < _CLOSE) & (np.abs(newton - reached) < 0.01 * reached)
        found[rows[closed]] = np.where(hemmed, np.inf, newton)[closed]
        at_bounds[rows[within | closed]] = point[within | closed]
        endless = (near > horizon[rows]) | is_idle
        endless |= (
            within
            & ~advanced
            & (hemmed | (is_free & _is_far_out(profiler, point) & (stalls[rows] >= 3)))
        )
        found[rows[endless & ~closed]] = np.inf
        # A walk that is still going after some rounds is on a ridge, where three digits will do.
        narrow = 1e-4 * near if number < _USUAL_ROUNDS else 2e-3 * (near + travelled[rows])
        spent = (stalls[rows] >= 3) | (far - near < narrow)
        # Drop a walk that left the region before a point that another walk found inside it.
        leads = np.full(goals.max() + 1, -np.inf)
        np.maximum.at(leads, goals, np.fmax(directions * origins + inside, known))
        beaten = (direction * origin + far < leads[goals[rows]]) & (found[rows] < np.inf)
        beaten &= not profiler.likelihood.space.has_components  # they may find new maxima
        found[rows[beaten]], outside[rows[beaten]] = np.nan, np.inf
        rows = rows[~(closed | endless | spent | beaten)]
    # A sudden drop far out is a floating-point failure, not a real fall in the likelihood.
    at_a_cliff = (outside - inside < 3e-3 * inside) & (last_root < 0.7 * deviate)
    at_a_cliff &= directions * origins + inside > pinned
    found[at_a_cliff & _is_far_out(profiler, points)] = np.inf
    found[(inside > _RUN_OFF) & profiler.likelihood.is_at_its_limit(points)] = np.inf
    return origins + directions * found, origins + directions * inside, points, at_bounds


def _is_far_out(profiler: Profiler, points: Array) -> Mask:
    """Whether a point is near the search limits, where the model equals its limiting form."""
    reach = np.minimum(profiler.likelihood.space.box[1], 1e4)
    return np.asarray((np.abs(points) > 0.7 * reach).any(1))
