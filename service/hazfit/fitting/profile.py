"""Likelihood-ratio bounds on any reported quantity.

The maximum of ℓ − stiffness/2·(quantity − aim)² lies exactly on the quantity's profile, whatever
the stiffness. So the ordinary optimiser traces every profile, all bounds in one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazfit.fitting.likelihood import Likelihood
from hazfit.fitting.search import Peak
from hazfit.fitting.targets import Place, Target, linearised, standard_errors
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Tape, value_of
from hazfit.numerics.newton import climb, covariance_root

_MOST_ROUNDS, _MOST_STEPS = 60, 40
_STIFFNESS = 20.0
_CLOSE_ENOUGH = 1e-5
_PRESSING = 0.1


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
            at_wall &= np.abs(objective(reached, np.arange(len(points)))[1]) > _PRESSING
        quantity, value = self._quantities(reached, columns)[0], self.likelihood.values(reached)
        return reached, quantity, value, np.asarray(at_wall.any(1))

    def bounds(self, peaks: Sequence[Peak], sides: Sequence[int], deviate: float) -> Array:
        """Bounds on the interval scale, (sides, quantities); NaN where a side never closes.

        The first peak is the fit. The others are places where the likelihood is high again, and
        the bounds take in what lies around them too.
        """
        space, top = self.likelihood.space, peaks[0].value
        peaks = [peak for peak in peaks if peak.value >= top - deviate**2 / 2]
        points = np.array([peak.point for peak in peaks])
        values, gradients = linearised(self.targets, space, points)
        errors = standard_errors(gradients, covariance_root(np.array([p.hessian for p in peaks])))
        # Without a usable standard error, go by the data's spread, or else by a tenth.
        modest = 0.1 * np.where(space.whole_line, np.hypot.reduce(gradients, -1), 1)
        regular = np.array([peak.regular for peak in peaks])[:, None]
        strides = np.where(regular & (errors > 0), np.fmin(deviate * errors, 20 * modest), modest)

        shape = (len(sides), *values.shape)
        side, peak, column = (index.ravel() for index in np.indices(shape))
        direction = np.array(sides, dtype=float)[side]
        found = self._walk(
            points[peak],
            column,
            values[peak, column],
            direction,
            strides[peak, column],
            top,
            deviate,
        )
        outermost: Array = (found * direction).reshape(shape).max(1) * np.array(sides)[:, None]
        return outermost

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
        found = np.where(np.isinf(origins), origins, np.nan)
        inside, outside = np.zeros(len(points)), np.full(len(points), np.inf)
        distance, rate = strides.copy(), np.zeros(len(points))
        stalls = np.zeros(len(points))
        rows = np.flatnonzero(np.isfinite(origins + strides))
        for _ in range(_MOST_ROUNDS):
            if not len(rows):
                break
            origin, direction, wanted = origins[rows], directions[rows], distance[rows]
            width = np.minimum(
                outside[rows] - inside[rows], 2 * (wanted - inside[rows]) + strides[rows]
            )
            stiffness = _STIFFNESS * np.maximum(rate[rows] ** 2, (2 / width) ** 2)
            aim = origin + direction * (wanted + deviate * rate[rows] / stiffness)
            point, quantity, value, hemmed = self.pulled(
                points[rows], columns[rows], aim, stiffness
            )
            reached = direction * (quantity - origin)
            root = np.sqrt(2 * np.maximum(top - value, 0))
            steepness = direction * (aim - quantity) * stiffness / root
            within = root < deviate

            # A quantity that won't follow its aim has come to the end of its range.
            advanced = reached - inside[rows] > 0.02 * (wanted - inside[rows])
            stalls[rows] = np.where(within & ~advanced, stalls[rows] + 1, 0)
            points[rows[within]] = point[within]
            inside[rows] = np.where(within, np.fmax(inside[rows], reached), inside[rows])
            outside[rows] = np.where(within, outside[rows], np.fmin(outside[rows], reached))
            rate[rows] = np.where(
                np.isfinite(steepness) & (root > 0.3 * deviate), steepness, 0
            ).clip(0)

            near, far = inside[rows], outside[rows]
            newton = reached + (deviate - root) / rate[rows]
            furthest = np.where(np.isfinite(far), far, 3 * near + strides[rows])
            fallback = np.where(np.isfinite(far), (near + far) / 2, furthest)
            distance[rows] = np.where((newton > near) & (newton < furthest), newton, fallback)

            closed = (np.abs(root - deviate) < _CLOSE_ENOUGH) | (far - near < 1e-7 * near)
            # Where only the search box made the likelihood fall, the side is open.
            found[rows[closed]] = np.where(hemmed, np.nan, quantity)[closed]
            spent = (stalls[rows] >= 3) | (near > 1e4 * np.maximum(strides[rows], 0.07))
            gave_up = ~closed & (spent | (within & hemmed & ~advanced))
            # Bracketed but out of reach: the outer end is the safe side to report.
            found[rows[gave_up]] = np.where(np.isfinite(far), origin + direction * far, np.nan)[
                gave_up
            ]
            rows = rows[~(closed | gave_up)]
        return found

    def _quantities(self, points: Array, columns: Index) -> tuple[Array, Array, Array]:
        count, size = points.shape
        value, gradient = np.empty(count), np.empty((count, size))
        hessian, start = np.empty((count, size, size)), 0
        for target in self.targets:
            rows = np.flatnonzero((columns >= start) & (columns < start + target.size))
            if len(rows):
                with Tape(points[rows]) as tape:
                    place = Place.on(tape, self.likelihood.space, points[rows])
                    scaled = target.scaled(place, columns[rows] - start)
                    value[rows] = value_of(scaled).ravel()
                    gradient[rows], hessian[rows] = tape.differentiate_sum(
                        [(scaled, np.ones((1, 1)))]
                    )
            start += target.size
        return value, gradient, hessian
