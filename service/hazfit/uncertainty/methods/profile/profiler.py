"""Points on the profiles of many quantities at once.

The maximum of ℓ − stiffness/2·(quantity − aim)² lies exactly on the quantity's profile, whatever
the stiffness. So the ordinary optimiser traces every profile, all of them in one batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.likelihood.objective import LogObjective
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Operand, Tape, combine, value_of
from hazfit.numerics.newton import Derivatives, EndPoints, Pruner, climb, slopes_at_walls
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.quantities.quantity import Quantity, TracedPoints

_MOST_STEPS = 40
_PRECISION = 1e-6
"""The tolerance on ℓ. It gives a bound to a millionth of its distance from the estimate."""
_SHARE_OF_ROOM = 1e-3
"""Well above the cutoff the tolerance is looser, since the result only starts the next step."""
_ONCE = np.ones((1, 1))
_PRESSING = 1.0
"""A search limit is binding if, at the present slope, doubling it would gain this much in ℓ."""
_DRAGGING = 0.5
"""The quantity must also move this much with the limit, instead of converging to a value."""


@dataclass(frozen=True)
class Profiler:
    """Traces the profiles of `quantities`, whose entries are numbered as consecutive columns."""

    likelihood: LogObjective
    quantities: Sequence[Quantity]

    def pulled(
        self,
        points: Array,
        columns: Index,
        aims: Array,
        stiffness: Array,
        prune: Pruner | None = None,
        level: float = np.inf,
        precision: float = _PRECISION,
    ) -> tuple[Array, Array, Array, Mask]:
        """Finds profile points by penalising each quantity's distance from its aim.

        Returns the points, the quantities, ℓ, and whether a limit of the search was binding. A
        quantity is infinite where a step took it past a pole, with ℓ still above `level`.
        """
        count, space = len(points), self.likelihood.space
        attained, slopes = np.full(count, np.nan), np.zeros_like(points)
        best, poles, enough = np.full(count, -np.inf), np.zeros(count), np.zeros(count)

        def objective(at: Array, rows: Index) -> Derivatives:
            value, gradient, hessian = self.likelihood(at, rows)
            quantity, slope, bend = self.derivatives(at, columns[rows])
            miss, room = quantity - aims[rows], np.fmax(value - level, 0)
            if (endless := np.isinf(quantity)).any():
                escaped = endless & (room > 0) & (quantity * (aims - attained)[rows] > 0)
                poles[rows[escaped]] = quantity[escaped]
            pull, firm = stiffness[rows] * miss, stiffness[rows, None, None]
            hessian -= firm * slope[:, :, None] * slope[:, None, :] + pull[:, None, None] * bend
            value, gradient = value - 0.5 * pull * miss, gradient - pull[:, None] * slope
            better = (value > best[rows]) & np.isfinite(hessian).all((1, 2))
            kept = rows[better]
            best[kept], attained[kept] = value[better], quantity[better]
            slopes[kept] = gradient[better]
            enough[kept] = np.maximum(precision, _SHARE_OF_ROOM * room[better] ** 2)
            return value, gradient, hessian

        def going_on(state: EndPoints, rows: Index, step: int) -> Mask:
            return np.asarray((poles[rows] == 0) & (prune(state, rows, step) if prune else True))

        reached = climb(objective, points, space.box, _MOST_STEPS, going_on, enough)
        pulls = stiffness * (attained - aims)
        values = best + 0.5 * pulls * (attained - aims)
        return (
            reached.point,
            np.where(poles == 0, attained, poles),
            np.where(np.isnan(values), -np.inf, values),
            self._is_held_back(reached, slopes, pulls),
        )

    def _is_held_back(self, reached: EndPoints, slopes: Array, pulls: Array) -> Mask:
        space = self.likelihood.space
        walls = (reached.point <= space.box[0]) | (reached.point >= space.box[1])
        if not walls.any():
            return np.zeros(len(walls), bool)
        unit = min(1.0, space.linear_spread or 1.0)
        needed = np.maximum(_PRESSING, _DRAGGING * unit * np.abs(pulls))[:, None]
        pressure = slopes_at_walls(slopes, reached.hessian, walls) * reached.point
        return np.asarray((walls & (pressure > needed)).any(1))

    def derivatives(self, points: Array, columns: Index) -> Derivatives:
        """One quantity at each point, with its gradient and Hessian."""
        count, size = points.shape
        value, gradient = np.empty(count), np.empty((count, size))
        hessian = np.empty((count, size, size))
        owners = self._owners[columns]
        kinds = self._kinds[owners]
        for number in set(kinds.tolist()):
            (rows,), kind = (kinds == number).nonzero(), self.quantities[number]
            with Tape(points[rows]) as tape:
                place = TracedPoints.on(tape, self.likelihood.space, points[rows])
                if isinstance(kind, ParameterValue):
                    scaled = self._parameters(place, owners[rows, None])
                else:
                    scaled = kind.scaled(place, columns[rows] - self._ends[number] + kind.size)
                value[rows] = value_of(scaled).ravel()
                gradient[rows], hessian[rows] = tape.differentiate_sum([(scaled, _ONCE)])
        return value, gradient, hessian

    def _parameters(self, place: TracedPoints, owners: Index) -> Operand:
        """At each point, the parameter that its owner stands for."""
        numbers = sorted(set(owners.ravel().tolist()))
        each = [self.quantities[number].scaled(place) for number in numbers]
        picked = value_of(each[0])
        for number, own in zip(numbers[1:], each[1:], strict=True):
            picked = np.where(owners == number, value_of(own), picked)
        return combine(picked, each, [(owners == number) * 1.0 for number in numbers])

    @cached_property
    def is_logarithmic(self) -> Mask:
        """For each quantity, whether its interval scale is a log or a logit."""
        each = [abs(kind.natural(np.array(-1e4))) != 1e4 for kind in self.quantities]
        return np.repeat(each, [kind.size for kind in self.quantities])

    @cached_property
    def _ends(self) -> Index:
        return np.cumsum([kind.size for kind in self.quantities])

    @cached_property
    def _owners(self) -> Index:
        return np.repeat(np.arange(len(self.quantities)), [kind.size for kind in self.quantities])

    @cached_property
    def _kinds(self) -> Index:
        """The index of the quantity whose tape evaluates each one. All parameters share a tape."""
        shared = np.array([isinstance(kind, ParameterValue) for kind in self.quantities])
        return np.where(shared, shared.argmax(), np.arange(len(shared)))
