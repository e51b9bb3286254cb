"""Likelihood-ratio bounds on any reported quantity.

The maximum of ℓ − stiffness/2·(quantity − aim)² lies exactly on the quantity's profile, whatever
the stiffness. So the ordinary optimiser traces every profile, all bounds in one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazfit.inference.targets import Target, TracedPoints, linearised, standard_errors
from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Tape, value_of
from hazfit.numerics.newton import climb, covariance_root
from hazfit.search.peaks import Peak

_MOST_ROUNDS, _MOST_STEPS = 30, 40
_STIFFNESS = 20.0
_CLOSE = 1e-3
"""From this near its level, one Newton step gives a bound to about six digits."""
_CLEARLY_HIGHER = 0.005
_PRESSING = 1.0
"""A wall holds a point back if, at its slope, one twice as far would gain this much."""


@dataclass(frozen=True)
class Profiler:
    """Traces the profiles of `targets`, whose quantities are numbered in one run of columns."""

    likelihood: Likelihood
    targets: Sequence[Target]

    def pulled(
        self, points: Array, columns: Index, aims: Array, stiffness: Array
    ) -> tuple[Array, Array, Array, Mask]:
        """Profile points, each quantity pulled towards its aim.

        Gives the points, the quantities, ℓ, and where the search box held a point back.
        """

        def objective(at: Array, rows: Index) -> tuple[Array, Array, Array]:
            value, gradient, hessian = self.likelihood(at, rows)
            quantity, slope, bend = self._quantities(at, columns[rows])
            miss = quantity - aims[rows]
            pull, firm = stiffness[rows] * miss, stiffness[rows, None, None]
            hessian -= firm * slope[:, :, None] * slope[:, None, :] + pull[:, None, None] * bend
            return value - 0.5 * pull * miss, gradient - pull[:, None] * slope, hessian

        low, high = self.likelihood.space.box
        reached = climb(objective, points, (low, high), _MOST_STEPS).point
        at_wall = (reached <= low) | (reached >= high)
        if at_wall.any():
            at_wall &= np.abs(objective(reached, np.arange(len(points)))[1] * reached) > _PRESSING
        quantity, value = self._quantities(reached, columns)[0], self.likelihood.values(reached)
        return reached, quantity, value, np.asarray(at_wall.any(1))

    def bounds(
        self, peaks: Sequence[Peak], spares: Array, sides: Sequence[int], deviate: float
    ) -> Array:
        """Bounds on the interval scale, (sides, quantities); NaN where a side never closes.

        The first peak is the fit. The others are places where the likelihood is high again, and
        the bounds take in what lies around them too. From `spares`, each bound is tried anew.
        """
        space, top = self.likelihood.space, peaks[0].value
        points = np.array([peak.point for peak in peaks])
        values, gradients = linearised(self.targets, space, points)
        # Before an estimated threshold the reliability is 1, and no slope leads to its bound.
        values[np.isnan(gradients).any(-1) & (values == np.inf) & space.has_threshold] = np.nan
        errors = standard_errors(gradients, covariance_root(np.array([p.hessian for p in peaks])))
        # Without a usable standard error, go by the data's spread, or else by a tenth.
        modest = 0.1 * np.where(space.whole_line, np.hypot.reduce(gradients, -1), 1)
        regular = np.array([peak.regular for peak in peaks])[:, None]
        strides = np.where(regular & (errors > 0), np.fmin(deviate * errors, 20 * modest), modest)

        side, column = (index.ravel() for index in np.indices((len(sides), values.shape[1])))
        direction = np.array(sides, dtype=float)[side]
        found = np.full(len(column), -np.inf) * direction

        def widen(rows: Index, starts: Array, origins: Array, first_strides: Array) -> None:
            way = direction[rows]
            ends = self._walk(starts, column[rows], origins, way, first_strides, top, deviate)
            found[rows] = np.maximum(found[rows] * way, ends * way) * way

        for point, value, stride in zip(points, values, strides, strict=True):
            rows = np.flatnonzero(~np.isnan(found))
            widen(rows, np.tile(point, (len(rows), 1)), value[column[rows]], stride[column[rows]])

        # A walk follows one ridge, and another may be higher by the time that it ends.
        rows = np.flatnonzero(np.isfinite(found) & (found != values[0, column]))
        if len(rows) and len(spares):
            reach = np.abs(found - values[0, column])[rows]
            starts, origins, heights = self._best_near(spares, column[rows], found[rows], reach)
            steepness = deviate**2 / reach
            at_the_bound = heights - steepness * direction[rows] * (found[rows] - origins)
            higher = np.minimum(heights, at_the_bound) > top - deviate**2 / 2 + _CLEARLY_HIGHER
            widen(rows[higher], starts[higher], origins[higher], 0.2 * reach[higher])
        table: Array = found.reshape(len(sides), -1)
        return table

    def _best_near(
        self, starts: Array, columns: Index, aims: Array, reach: Array
    ) -> tuple[Array, Array, Array]:
        """For each aim, the best point that any start leads to, its quantity and its ℓ."""
        each = np.repeat(np.arange(len(aims)), len(starts))
        stiffness = 4 * _STIFFNESS / reach[each] ** 2
        points, quantity, value, _ = self.pulled(
            np.tile(starts, (len(aims), 1)), columns[each], aims[each], stiffness
        )
        merit = np.fmax(value - 0.5 * stiffness * (quantity - aims[each]) ** 2, -np.inf)
        best = merit.reshape(len(aims), -1).argmax(1) + len(starts) * np.arange(len(aims))
        return points[best], quantity[best], value[best]

    def _walk(
        self,
        points: Array,
        columns: Index,
        origins: Array,
        directions: Array,
        strides: Array,
        top: float,
        deviate: float,
    ) -> Array:
        """Find where the signed root of the deviance reaches `deviate`, going one way from each."""
        # Distances from the origin. Until a walk closes in, the safe answer is the outer end.
        inside, outside = np.zeros(len(points)), np.full(len(points), np.inf)
        found = np.where(np.isinf(origins), 0, np.nan)
        distance, rate = strides.copy(), np.zeros(len(points))
        stalls = np.zeros(len(points))
        rows = np.flatnonzero(np.isfinite(origins + strides))
        for _ in range(_MOST_ROUNDS):
            if not len(rows):
                break
            origin, direction, wanted = origins[rows], directions[rows], distance[rows]
            near, far = inside[rows], outside[rows]
            # A stiffer pull than this makes a valley too narrow for Newton's method to follow.
            width = np.clip(far - near, 0.1 * wanted, 2 * (wanted - near) + strides[rows])
            stiffness = _STIFFNESS * np.maximum(rate[rows] ** 2, (2 / width) ** 2)
            stiffness *= 10 ** stalls[rows]
            aim = origin + direction * (wanted + deviate * rate[rows] / stiffness)
            point, quantity, value, hemmed = self.pulled(
                points[rows], columns[rows], aim, stiffness
            )
            reached = direction * (quantity - origin)
            root = np.sqrt(2 * np.maximum(top - value, 0))
            steepness = direction * (aim - quantity) * stiffness / root
            within = root < deviate

            # A quantity that won't follow its aim has come to the end of its range.
            advanced = reached - near > 0.02 * (wanted - near)
            stalls[rows] = np.where(within & ~advanced, stalls[rows] + 1, 0)
            points[rows[within]] = point[within]
            beyond = ~within & (reached < far)
            # Where only the search box made the likelihood fall, the side is open.
            found[rows[beyond]] = np.where(hemmed, np.nan, np.maximum(reached, near))[beyond]
            near = inside[rows] = np.where(within, np.fmax(near, reached), near)
            far = outside[rows] = np.where(beyond, reached, far)
            is_steep = np.isfinite(steepness) & (root > 0.3 * deviate)
            rate[rows] = np.where(is_steep, steepness, 0).clip(0)

            newton = reached + (deviate - root) / rate[rows]
            furthest = np.where(np.isfinite(far), far, 3 * near + strides[rows])
            fallback = np.where(np.isfinite(far), (near + far) / 2, furthest)
            distance[rows] = np.where((newton > near) & (newton < furthest), newton, fallback)

            closed = (np.abs(root - deviate) < _CLOSE) & (np.abs(newton - reached) < 0.01 * reached)
            found[rows[closed]] = np.where(hemmed, np.nan, newton)[closed]
            spent = (stalls[rows] >= 3) | (near > 1e4 * np.maximum(strides[rows], 0.07))
            spent |= (far - near < 1e-4 * near) | (within & hemmed & ~advanced)
            rows = rows[~(closed | spent)]
        ends: Array = origins + directions * found
        return ends

    def _quantities(self, points: Array, columns: Index) -> tuple[Array, Array, Array]:
        count, size = points.shape
        value, gradient = np.empty(count), np.empty((count, size))
        hessian, start = np.empty((count, size, size)), 0
        for target in self.targets:
            rows = np.flatnonzero((columns >= start) & (columns < start + target.size))
            if len(rows):
                with Tape(points[rows]) as tape:
                    place = TracedPoints.on(tape, self.likelihood.space, points[rows])
                    scaled = target.scaled(place, columns[rows] - start)
                    value[rows] = value_of(scaled).ravel()
                    gradient[rows], hessian[rows] = tape.differentiate_sum(
                        [(scaled, np.ones((1, 1)))]
                    )
            start += target.size
        return value, gradient, hessian
