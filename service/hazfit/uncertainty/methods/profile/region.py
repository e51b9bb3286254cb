"""The likelihood-ratio confidence region, explored from every local maximum within it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import EndPoints, covariance_root
from hazfit.quantities.linearisation import linearised, scaled_values, standard_errors
from hazfit.quantities.of_lifetimes import Lives, ParameterValue
from hazfit.quantities.of_measures import MeasureQuantity
from hazfit.quantities.quantity import Quantity
from hazfit.search.diagnosis import boundary_of
from hazfit.search.peaks import Peak
from hazfit.uncertainty.methods.profile.direct import solved
from hazfit.uncertainty.methods.profile.footholds import FAR_OUT, footholds
from hazfit.uncertainty.methods.profile.profiler import Profiler
from hazfit.uncertainty.methods.profile.surface import Surface
from hazfit.uncertainty.methods.profile.walk import STIFFNESS, walk

_CLEARLY_HIGHER = 0.02
"""The excess of ℓ over the cutoff that reopens a bound. Less would move it by under 0.5%."""
_ARMS, _SAME_ARM = 3, 1.5
"""The parts of the region to walk from, and the distance between them in standard deviations."""
_VALUES_AT_ONCE = 1_000_000
"""Every quantity is worked out at every bound's point, and there may be thousands of each."""


class Region:
    """Rows run over the sides, and within each over the quantities."""

    def __init__(
        self, surface: Surface, quantities: Sequence[Quantity], sides: Array, deviate: float
    ) -> None:
        self.surface, top = surface, surface.peaks[0].value
        self.profiler = profiler = Profiler(surface.likelihood, quantities)
        self.space = profiler.likelihood.space
        self.top, self.deviate, self.level = top, deviate, top - deviate**2 / 2
        self.owners = [quantity for quantity in profiler.quantities for _ in range(quantity.size)]
        side, self.column = (index.ravel() for index in np.indices((len(sides), len(self.owners))))
        self.way = sides[side].astype(float)
        # Both are multiplied by the direction, so that further out is always larger.
        self.closed, self.inside = np.full((2, len(side)), -np.inf)
        self.at, self.on_contour = np.full((2, len(side), self.space.size), np.nan)
        """For each bound, the last point inside the region, and the point nearest to the bound."""

    def bounds(self, known: Sequence[Array] = ()) -> Array:
        """The first peak is the fit. The others are further local maxima, whose neighbourhoods the
        bounds also cover. Each bound is then searched for again from the `spares`, and from any
        points of the region that are `known`."""
        peaks, spares = self.surface.peaks, self.surface.spares
        starts = footholds(self.profiler.likelihood, peaks, self.level)
        points = np.array([start.point for start in starts])
        values, gradients = (
            found[:, self.column]
            for found in linearised(self.profiler.quantities, self.space, points)
        )
        roots = covariance_root(np.array([start.hessian for start in starts]))
        errors = standard_errors(gradients, roots)
        self._open_along_edges([peak for peak in peaks if not peak.regular and peak.settled])
        # Before an estimated threshold, or beyond F's limits, there is no gradient to follow.
        certain = (np.isinf(values) & ~np.isnan(gradients).any(-1))[0]
        still = (~gradients.any(-1) & np.isfinite(values)) | (values * self.way == np.inf)
        self.closed = np.maximum(self.closed, np.where(still, values * self.way, -np.inf).max(0))
        wanted = np.isfinite(values) & ~still & (self.closed < np.inf)

        peak, rows = np.nonzero(wanted & np.array([p.regular for p in starts])[:, None])
        if len(rows):
            reach = np.sqrt(2 * (np.array([p.value for p in starts]) - self.level))[:, None]
            moves = (reach * self.way / errors)[..., None] * (gradients @ roots @ roots.mT)
            moves /= np.maximum(np.abs(moves).max(-1, keepdims=True) / 2, 1)
            ends, at = solved(
                self.profiler,
                (points[:, None] + moves)[peak, rows],
                self.column[rows],
                self.way[rows],
                self.top,
                self.deviate,
            )
            done = (ends - values[peak, rows]) * self.way[rows] > 0
            self._close(rows[done], ends[done], at[done], at[done])
            wanted[peak[done], rows[done]] = False

        # Without a usable standard error, go by the data's spread, or else by a tenth.
        modest = 0.1 * np.where(
            self.space.linear_spread is not None, np.hypot.reduce(gradients, -1), 1
        )
        strides = np.where(errors > 0, np.fmin(self.deviate * errors, 20 * modest), modest)
        # Profiling a measure to its pole is slow, so first test it at the other bounds' points.
        is_measure = np.array([isinstance(owner, MeasureQuantity) for owner in self.owners])[
            self.column
        ]
        seen = [*known, *self.surface.known, *(peak.point for peak in peaks if not peak.regular)]
        for chosen in (~is_measure, is_measure):
            peak, rows = np.nonzero(wanted & chosen)
            if len(rows):
                self._take_in(np.vstack((self.at, *seen)))
                peak, rows = peak[self.closed[rows] < np.inf], rows[self.closed[rows] < np.inf]
                self._walk(rows, points[peak], values[peak, rows], strides[peak, rows], False)
        if len(spares):
            self._from_elsewhere(spares, values[0])
        if len(self.surface.inside):
            self._from_inside(self.surface.inside, strides[0])
        if len(peaks) > 1 or seen or len(spares):
            self._beyond_the_others(np.vstack((self.at, *seen)), strides[0])

        # A stalled walk voids the bound only if it had already passed every bound found.
        found = np.where(self.closed >= self.inside - 1e-3 * strides[0], self.closed, np.nan)
        found[self.closed == -np.inf] = np.nan
        found[self.closed == np.inf] = np.inf
        table: Array = np.where(certain, values[0], found * self.way)
        return table.reshape(-1, len(self.owners))

    def _open_along_edges(self, edges: Sequence[Peak]) -> None:
        """A parameter that diverges within the region has no bound on that side."""
        if (likelihood := self.surface.plain) is None:
            return
        space = likelihood.space
        for edge in edges:
            boundary = boundary_of(likelihood, edge)
            runs = {run.parameter: run.limit for run in boundary.parameters} if boundary else {}
            pairs = zip(space.parameters, edge.point, strict=True)
            far = {parameter.name for parameter, x in pairs if abs(x) > FAR_OUT}
            for row, owner in enumerate(self.owners[column] for column in self.column):
                if isinstance(owner, ParameterValue):
                    name = space.structure.names[owner.index]
                    is_far = name in far and not space.whitenings
                    if is_far and runs.get(name) == owner.domain.ends[int(self.way[row] > 0)]:
                        self.closed[row] = np.inf

    def _take_in(self, points: Array) -> tuple[Array, Array]:
        """Each quantity's outermost value at these points of the region, and where that is."""
        points = points[np.isfinite(points).all(1)]
        furthest, at = np.full(len(self.way), -np.inf), self.at.copy()
        height = max(1, _VALUES_AT_ONCE // len(self.way))
        for some in (points[top : top + height] for top in range(0, len(points), height)):
            values = scaled_values(self.profiler.quantities, self.space, some)[:, self.column]
            values = np.fmax(values * self.way, -np.inf)
            further = values.max(0) > furthest
            furthest[further], at[further] = values.max(0)[further], some[values.argmax(0)[further]]
        self.closed[furthest == np.inf] = np.inf
        return furthest, at

    def _beyond_the_others(self, points: Array, strides: Array) -> None:
        """Extends each bound using points of the region found while profiling other quantities."""
        points = points[np.isfinite(points).all(1)]
        # Far out, the likelihood may be flat in a parameter, so try large moves in each one.
        far = points[np.abs(points).max(1, initial=0) > FAR_OUT]
        size = self.space.size
        alone = np.vstack((np.eye(size), -np.eye(size)))
        aside = np.where(alone == 0, far[:, None], FAR_OUT * alone).reshape(-1, size)
        if len(aside):
            points = np.vstack((points, aside[self.profiler.likelihood.values(aside) > self.level]))
        furthest, at = self._take_in(points[~self.space.is_spike(points)])
        rows = np.flatnonzero(np.isfinite(furthest) & (furthest > self.closed + 0.01 * strides))
        self.inside[rows] = np.maximum(self.inside, furthest)[rows]
        self._walk(rows, at[rows], (furthest * self.way)[rows], strides[rows], True)

    def _from_inside(self, points: Array, strides: Array) -> None:
        """Walks on from the outermost of these points, in each of a few parts of the region."""
        is_measure = np.array([owner.is_costly for owner in self.owners])[self.column]
        cheap = [quantity for quantity in self.profiler.quantities if not quantity.is_costly]
        rows = np.flatnonzero(~is_measure & (self.closed < np.inf))
        if not len(rows) or len(self.way) * len(points) > _VALUES_AT_ONCE:
            return
        places = np.cumsum([not owner.is_costly for owner in self.owners])[self.column[rows]] - 1
        values = np.fmax(
            scaled_values(cheap, self.space, points)[:, places] * self.way[rows], -np.inf
        )
        sizes, left = points.std(0) + 1e-9, values.copy()
        chosen = []
        for _ in range(_ARMS):
            chosen.append(left.argmax(0))
            near = np.abs((points[:, None] - points[chosen[-1]]) / sizes).max(2) < _SAME_ARM
            left[near] = -np.inf
        best, rows = np.concatenate(chosen), np.tile(rows, _ARMS)
        reached = values[best, np.tile(np.arange(values.shape[1]), _ARMS)]
        self.closed[rows[reached == np.inf]] = np.inf
        kept = np.isfinite(reached) & (reached > self.closed[rows] - 0.5 * strides[rows])
        rows = rows[kept]
        self._walk(rows, points[best[kept]], reached[kept] * self.way[rows], strides[rows], True)

    def _ends_of_the_data(self, rows: Index) -> Array:
        """The data pin a life down between their own ends, so it can't run off before them."""
        space = self.surface.plain.space if self.surface.plain else None
        if space is None or space.whitenings:
            return np.full(len(rows), -np.inf)
        is_life = np.array(
            [isinstance(q, Lives) and q.subject.component is None for q in self.owners]
        )
        ends = np.where(self.way[rows] > 0, space.span.last_seen, -space.span.first_failure)
        return np.where(is_life[self.column[rows]], ends, -np.inf)

    def _from_elsewhere(self, spares: Array, centre: Array) -> None:
        """Retries each bound from other starts, since another ridge may be higher there."""
        bound = self.closed * self.way
        rows = np.flatnonzero(np.isfinite(bound) & (bound != centre))
        if not len(rows):
            return
        longest = 5 * (self.space.linear_spread or 1)
        reach, each = np.fmin(np.abs(bound - centre), longest)[rows], rows.repeat(len(spares))
        stiffness = (4 * STIFFNESS / reach**2).repeat(len(spares))
        prune = _Hopeless(self.level, len(spares), self.at[each])
        starts = np.tile(spares, (len(rows), 1))
        points, quantity, value, _ = self.profiler.pulled(
            starts,
            self.column[each],
            bound[each],
            stiffness,
            prune,
            precision=_CLEARLY_HIGHER / 200,
        )
        # The penalty gives the profile's slope there, and so its value at the bound itself.
        short = np.maximum(self.way[each] * (bound[each] - quantity), 0)
        heights = np.fmax(value - stiffness * short**2, -np.inf).reshape(len(rows), -1)
        higher = heights.max(1) > self.level + _CLEARLY_HIGHER
        best = (heights.argmax(1) + len(spares) * np.arange(len(rows)))[higher]
        self._walk(rows[higher], points[best], quantity[best], reach[higher], True)

    def _walk(
        self, rows: Index, starts: Array, origins: Array, reach: Array, resumed: bool
    ) -> None:
        """`reach` is about how far the bounds lie from the estimate. A `resumed` walk is near."""
        if not len(rows):
            return
        way, levels = self.way[rows], (self.top, self.deviate)
        strides = reach * (0.2 if resumed else 1)
        ends, seen, at, on_contour = walk(
            self.profiler,
            starts,
            self.column[rows],
            origins,
            way,
            strides,
            levels,
            reach * resumed,
            self.closed[rows],
            self._ends_of_the_data(rows),
        )
        np.fmax.at(self.inside, rows, np.where(np.isnan(ends), seen * way, np.nan))
        self._close(rows, ends, at, on_contour)

    def _close(self, rows: Index, ends: Array, at: Array, on_contour: Array) -> None:
        for j, (row, end) in enumerate(zip(rows, ends * self.way[rows], strict=True)):
            if end > self.closed[row]:
                self.closed[row], self.at[row], self.on_contour[row] = end, at[j], on_contour[j]


@dataclass
class _Hopeless:
    """Drops a run that nears a known bound or a better run, or that improves too slowly."""

    level: float
    each: int
    known: Array
    earlier: Array | None = None

    def __call__(self, state: EndPoints, rows: Index, step: int) -> Mask:
        siblings = (rows // self.each * self.each)[:, None] + np.arange(self.each)
        lead = state.value[siblings] - state.value[rows, None]
        gap = np.abs(state.point[siblings] - state.point[rows, None]).max(2)
        keep = ~((lead > 0) & (gap < 0.2)).any(1)
        keep &= ~(np.abs(state.point - self.known)[rows].max(1) < 0.3)
        if step % 4 == 0:
            if self.earlier is not None and step >= 8:
                keep &= (11 * state.value - 10 * self.earlier)[rows] >= self.level
            self.earlier = state.value.copy()
        return np.asarray(keep)
