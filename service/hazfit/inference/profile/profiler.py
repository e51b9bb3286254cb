"""Points on the profiles of many quantities at once.

The maximum of ℓ − stiffness/2·(quantity − aim)² lies exactly on the quantity's profile, whatever
the stiffness. So the ordinary optimiser traces every profile, all of them in one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.inference.targets import ParameterTarget, Target, TracedPoints
from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Tape, combine, value_of
from hazfit.numerics.newton import EndPoints, Pruner, climb

_MOST_STEPS = 40
_PRESSING = 1.0
"""A wall holds a point back if, at its slope, one twice as far would gain this much."""
_DRAGGING = 0.5
"""And only if the quantity would go with it by this much, instead of nearing a limit of its own."""


@dataclass(frozen=True)
class Profiler:
    """Traces the profiles of `targets`, whose quantities are numbered in one run of columns."""

    likelihood: Likelihood
    targets: Sequence[Target]

    def pulled(
        self,
        points: Array,
        columns: Index,
        aims: Array,
        stiffness: Array,
        prune: Pruner | None = None,
        level: float = np.inf,
    ) -> tuple[Array, Array, Array, Mask]:
        """Profile points, each quantity pulled towards its aim.

        Gives the points, the quantities, ℓ, and where the search box held a point back. A quantity
        is infinite where a step took it past a pole, with ℓ still above `level`.
        """
        quantities, pressure = np.full(len(points), np.nan), np.zeros_like(points)
        space = self.likelihood.space
        unit = min(1.0, space.span.spread) if space.whole_line else 1.0
        best, poles = np.full(len(points), -np.inf), np.zeros(len(points))

        def objective(at: Array, rows: Index) -> tuple[Array, Array, Array]:
            value, gradient, hessian = self.likelihood(at, rows)
            quantity, slope, bend = self.quantities(at, columns[rows])
            miss = quantity - aims[rows]
            escaped = (
                np.isinf(quantity) & (value > level) & (quantity * (aims - quantities)[rows] > 0)
            )
            poles[rows[escaped]] = quantity[escaped]
            pull, firm = stiffness[rows] * miss, stiffness[rows, None, None]
            hessian -= firm * slope[:, :, None] * slope[:, None, :] + pull[:, None, None] * bend
            value, gradient = value - 0.5 * pull * miss, gradient - pull[:, None] * slope
            better = (value > best[rows]) & np.isfinite(hessian).all((1, 2))
            kept = rows[better]
            best[kept], quantities[kept] = value[better], quantity[better]
            needed = np.maximum(_PRESSING, _DRAGGING * unit * np.abs(pull))
            pressure[kept] = (np.abs(gradient * at) / needed[:, None])[better]
            return value, gradient, hessian

        def going_on(state: EndPoints, rows: Index, step: int) -> Mask:
            return np.asarray((poles[rows] == 0) & (prune(state, rows, step) if prune else True))

        low, high = space.box
        reached = climb(objective, points, (low, high), _MOST_STEPS, going_on).point
        at_wall = ((reached <= low) | (reached >= high)) & (pressure > 1)
        values = best + 0.5 * stiffness * (quantities - aims) ** 2
        quantities = np.where(poles == 0, quantities, poles)
        return (
            reached,
            quantities,
            np.where(np.isnan(values), -np.inf, values),
            np.asarray(at_wall.any(1)),
        )

    def quantities(self, points: Array, columns: Index) -> tuple[Array, Array, Array]:
        """One quantity at each point, with its gradient and Hessian."""
        count, size = points.shape
        value, gradient = np.empty(count), np.empty((count, size))
        hessian = np.empty((count, size, size))
        owners = np.searchsorted(self._ends, columns, "right")
        for number in np.unique(self._kinds[owners]):
            rows, target = np.flatnonzero(self._kinds[owners] == number), self.targets[number]
            with Tape(points[rows]) as tape:
                place = TracedPoints.on(tape, self.likelihood.space, points[rows])
                if isinstance(target, ParameterTarget):
                    each = [self.targets[owner].scaled(place) for owner in np.unique(owners[rows])]
                    picks = [
                        (owners[rows, None] == owner) * 1.0 for owner in np.unique(owners[rows])
                    ]
                    picked = np.select([p > 0 for p in picks], list(map(value_of, each)))
                    scaled = combine(picked, each, picks)
                else:
                    scaled = target.scaled(place, columns[rows] - self._ends[number] + target.size)
                value[rows] = value_of(scaled).ravel()
                gradient[rows], hessian[rows] = tape.differentiate_sum([(scaled, np.ones((1, 1)))])
        return value, gradient, hessian

    @cached_property
    def is_logarithmic(self) -> Mask:
        """For each quantity, whether its interval scale is a log or a logit."""
        each = [abs(target.natural(np.array(-1e4))) != 1e4 for target in self.targets]
        return np.repeat(each, [target.size for target in self.targets])

    @cached_property
    def _ends(self) -> Index:
        return np.cumsum([target.size for target in self.targets])

    @cached_property
    def _kinds(self) -> Index:
        """The target on whose tape each is worked out. The parameters all share one."""
        shared = np.array([isinstance(target, ParameterTarget) for target in self.targets])
        return np.where(shared, shared.argmax(), np.arange(len(shared)))
