"""The outermost values of each quantity at which a likelihood-ratio test would not reject."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtri, ndtr

from hazfit.data.sample import Sample
from hazfit.distributions.parameters import THRESHOLD
from hazfit.inference.linearisation import linearised, standard_errors
from hazfit.inference.profile.direct import solved
from hazfit.inference.profile.profiler import Profiler
from hazfit.inference.profile.walk import STIFFNESS, walk
from hazfit.inference.targets import Target
from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import EndPoints, climb, covariance_root
from hazfit.search.estimation import PointEstimate
from hazfit.search.first_failure import is_shifted_exponential
from hazfit.search.peaks import MOST_STEPS, Peak
from hazfit.search.searcher import Searcher, SearchResult

_CLEARLY_HIGHER = 0.005
_TETHERS = 10.0 ** -np.arange(0, 7, 0.5)
"""Pulls towards the middle of the space, of which one leads from an edge to firm ground."""
_AT_THE_SPIKE = 8.0
"""A threshold's coordinate: it is then within a part in 3,000 of the first failure."""


def profile_bounds(
    estimate: PointEstimate, targets: Sequence[Target], sides: Sequence[int], deviate: float
) -> Array:
    """On the interval scales, (sides, quantities): infinite for no limit, NaN if not computed."""
    space, at_estimate = (
        estimate.space,
        linearised(targets, estimate.space, estimate.point[None])[0][0],
    )
    # Below 50% confidence, a one-sided bound lies on the other side of the estimate.
    outwards, deviate = np.array(sides) * (1 if deviate > 0 else -1), abs(deviate)
    searcher, result = to_be_profiled(estimate)
    if is_at_the_spike(estimate):
        if space.whitenings or space.model.components:
            return np.full((len(sides), len(at_estimate)), np.nan)
        if is_shifted_exponential(space.model):  # its ratio is chi-squared on 2 degrees of freedom
            deviate = float(np.sqrt(chdtri(2, 2 * ndtr(-deviate))))
    peaks = searcher.plausible(result, deviate**2 / 2)
    region = _Region(Profiler(result.likelihood, targets), outwards, peaks[0].value, deviate)
    bounds = region.bounds(peaks, searcher.spare_starts(space))
    way = outwards[:, None]
    return np.where(way * (at_estimate - bounds) > 0, at_estimate, bounds)


def to_be_profiled(estimate: PointEstimate) -> tuple[Searcher, SearchResult]:
    """The fit's own search; or, from a spike, that of a likelihood which has none."""
    searcher, space = estimate.searcher, estimate.space
    if not is_at_the_spike(estimate) or space.whitenings or space.model.components:
        return searcher, estimate.outcome or searcher.search(space.model)
    searcher = searcher.on(_first_failure_blurred(searcher.clocked))
    result = searcher.search(space.model)
    return searcher, replace(result, floor=result.peaks[0].value)


def is_at_the_spike(estimate: PointEstimate) -> bool:
    """Whether a threshold has run to the first failure, where the height of ℓ means nothing."""
    pairs = zip(estimate.space.parameters, estimate.point, strict=True)
    near = any(p.domain is THRESHOLD and x > _AT_THE_SPIKE for p, x in pairs)
    return near and estimate.root is None and bool(estimate.clocked.is_exact.any())


def _first_failure_blurred(clocked: Sample) -> Sample:
    """Cheng and Iles's cure for the spike: the first failure came by the time of the second."""
    first = clocked.is_exact & (clocked.upper == clocked.upper[clocked.upper != clocked.zero].min())
    later = clocked.upper[clocked.upper > clocked.upper[first].max(initial=-np.inf)]
    return replace(clocked, upper=np.where(first, later.min(initial=np.inf), clocked.upper))


@dataclass
class _Region:
    """Rows run over the sides, and within each over the quantities."""

    profiler: Profiler
    sides: Array
    top: float
    deviate: float

    def bounds(self, peaks: Sequence[Peak], spares: Array) -> Array:
        """The first peak is the fit. The others are places where the likelihood is high again, and
        the bounds take in what lies around them too. From `spares`, each bound is tried anew."""
        total = sum(target.size for target in self.profiler.targets)
        side, self.column = (index.ravel() for index in np.indices((len(self.sides), total)))
        self.way = self.sides[side].astype(float)
        # Times the direction, so that further out is always higher.
        self.closed, self.inside = np.full((2, len(side)), -np.inf)
        for peak in peaks:
            self._around(peak)
        if len(spares):
            self._from_elsewhere(spares, peaks[0].point)
        # A walk that got stuck counts only if it had passed every bound that was found.
        found = np.where(
            self.closed >= self.inside - 1e-6 * np.abs(self.inside), self.closed, np.nan
        )
        found[self.closed == np.inf] = np.inf
        found[(self.closed == -np.inf) & ~self.certain] = np.nan
        return np.asarray((found * self.way).reshape(len(self.sides), -1))

    def _around(self, peak: Peak) -> None:
        profiler, space = self.profiler, self.profiler.likelihood.space
        level = self.top - self.deviate**2 / 2
        start = peak if peak.regular else _firm_ground(profiler.likelihood, peak, level)
        values, gradients = linearised(profiler.targets, space, np.array([start.point, peak.point]))
        value, gradient = values[0, self.column], gradients[0, self.column]
        # Before an estimated threshold, or beyond the ends of F, no slope leads to a bound.
        self.certain = np.isinf(value) & ~np.isnan(gradient).any(1)
        endless = self.certain | (value * self.way == np.inf)
        self.closed[endless] = (value * self.way)[endless]
        self.inside = np.fmax(
            self.inside,
            np.where(np.isinf(values[1, self.column]), np.nan, values[1, self.column] * self.way),
        )
        rows = np.flatnonzero(np.isfinite(value) & (self.closed < np.inf))
        root = covariance_root(start.hessian)
        errors = standard_errors(gradient, root)
        unmoved = rows[~gradient[rows].any(1)]
        self.closed[unmoved], rows = (value * self.way)[unmoved], np.setdiff1d(rows, unmoved)
        if peak.regular and len(rows):
            reach = np.sqrt(2 * (peak.value - level)) * self.way / errors
            moves = (reach[:, None] * (gradient @ root) @ root.T)[rows]
            moves /= np.maximum(np.abs(moves).max(1, keepdims=True) / 2, 1)
            way = self.way[rows]
            ends = solved(
                profiler, peak.point + moves, self.column[rows], way, self.top, self.deviate
            )[0]
            done = (ends - value[rows]) * way > 0
            self.closed[rows[done]] = np.maximum(self.closed[rows], ends * way)[done]
            rows = rows[~done]
        # Without a usable standard error, go by the data's spread, or else by a tenth.
        modest = 0.1 * np.where(space.whole_line, np.hypot.reduce(gradient, -1), 1)
        strides = np.where(errors > 0, np.fmin(self.deviate * errors, 20 * modest), modest)
        self._walk(rows, np.tile(start.point, (len(rows), 1)), value[rows], strides[rows])

    def _from_elsewhere(self, spares: Array, fit: Array) -> None:
        """A bound follows one ridge, and another may be higher by the time that it ends."""
        space = self.profiler.likelihood.space
        centre = linearised(self.profiler.targets, space, fit[None])[0][0, self.column]
        bound = self.closed * self.way
        rows = np.flatnonzero(np.isfinite(bound) & (bound != centre))
        if not len(rows):
            return
        reach = np.fmin(
            np.abs(bound - centre), 5 * np.where(space.whole_line, space.span.spread, 1)
        )[rows]
        each = np.repeat(np.arange(len(rows)), len(spares))
        aims, stiffness = bound[rows][each], 4 * STIFFNESS / reach[each] ** 2
        level = self.top - self.deviate**2 / 2
        starts, columns = np.tile(spares, (len(rows), 1)), self.column[rows][each]
        points, quantity, value, _ = self.profiler.pulled(
            starts, columns, aims, stiffness, _Hopeless(level, len(spares))
        )
        merit = np.fmax(value - 0.5 * stiffness * (quantity - aims) ** 2, -np.inf)
        best = merit.reshape(len(rows), -1).argmax(1) + len(spares) * np.arange(len(rows))
        short = self.way[rows] * (bound[rows] - quantity[best])
        at_the_bound = value[best] - self.deviate**2 / reach * np.maximum(short, 0)
        higher = at_the_bound > level + _CLEARLY_HIGHER
        self._walk(rows[higher], points[best][higher], quantity[best][higher], 0.2 * reach[higher])

    def _walk(self, rows: Index, starts: Array, origins: Array, strides: Array) -> None:
        way, levels = self.way[rows], (self.top, self.deviate)
        ends, seen = walk(self.profiler, starts, self.column[rows], origins, way, strides, levels)
        self.closed[rows] = np.fmax(self.closed[rows], ends * way)
        self.inside[rows] = np.fmax(self.inside[rows], np.where(np.isnan(ends), seen * way, np.nan))


@dataclass
class _Hopeless:
    """Drops a climb that has joined a higher one for its bound, or is too slow to get there."""

    level: float
    each: int
    earlier: Array | None = None

    def __call__(self, state: EndPoints, rows: Index, step: int) -> Mask:
        siblings = (rows // self.each * self.each)[:, None] + np.arange(self.each)
        lead = state.value[siblings] - state.value[rows, None]
        gap = np.abs(state.point[siblings] - state.point[rows, None]).max(2)
        keep = ~((lead > 0) & (gap < 0.2)).any(1)
        if step % 4 == 0:
            if self.earlier is not None and step >= 8:
                keep &= (11 * state.value - 10 * self.earlier)[rows] >= self.level
            self.earlier = state.value.copy()
        return np.asarray(keep)


def _firm_ground(likelihood: Likelihood, edge: Peak, level: float) -> Peak:
    """A point of the region that is well away from this edge, where every quantity is moderate."""
    starts = np.vstack((edge.point, np.clip(edge.point, -3, 3))).repeat(len(_TETHERS), 0)
    tethers = np.tile(_TETHERS, 2)

    def tethered(points: Array, rows: Index) -> tuple[Array, Array, Array]:
        value, gradient, hessian = likelihood(points, rows)
        pull = tethers[rows, None] * points
        firm = tethers[rows, None, None] * np.eye(points.shape[1])
        return value - 0.5 * np.vecdot(pull, points), gradient - pull, hessian - firm

    state = climb(tethered, starts, likelihood.space.box, MOST_STEPS)
    size = np.vecdot(state.point, state.point)
    values = state.value + 0.5 * tethers * size
    high = values > level + 0.7 * (edge.value - level)
    if not high.any():
        return edge
    row = np.where(high, size, np.inf).argmin()
    return Peak(state.point[row], float(values[row]), state.hessian[row], True, False)
