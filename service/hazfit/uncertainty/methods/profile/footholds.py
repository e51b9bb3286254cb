"""Starting points for profiling. Boundary points are moved inwards, as gradients vanish there."""

from collections.abc import Sequence

import numpy as np

from hazfit.likelihood.objective import LogObjective
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import Derivatives, EndPoints, climb
from hazfit.search.peaks import MOST_STEPS, Peak

FAR_OUT = 6.0
"""In coordinates: a factor of 400 from what the data's own scale suggests."""
_TETHERS = 10.0 ** -np.arange(0, 7, 0.5)
"""Ridge penalties of decreasing strength, tried in turn to move a boundary point inwards."""
_ROUGH_GAIN = 1e-5
_SAME_GROUND, _SAME_HEIGHT = 0.02, 0.01


def footholds(likelihood: LogObjective, peaks: Sequence[Peak], level: float) -> list[Peak]:
    """The maxima, with each boundary point moved inwards and resulting duplicates dropped."""
    edges = [peak for peak in peaks if not peak.regular]
    grounds, starts = iter(_firm_ground(likelihood, edges, level) if edges else ()), list[Peak]()
    for peak in peaks:
        start = peak if peak.regular else next(grounds)
        # The way in from a far edge may cross a dip, and end on the slope of another peak.
        is_far = peak.settled and not peak.simpler and np.abs(peak.point).max() > FAR_OUT
        if is_far and any(p.regular and np.abs(start.point - p.point).max() < 1 for p in peaks):
            start = peak
        if peak.regular or all(np.abs(start.point - s.point).max() > _SAME_GROUND for s in starts):
            starts.append(start)
    return starts


def _firm_ground(likelihood: LogObjective, edges: Sequence[Peak], level: float) -> list[Peak]:
    """For each boundary point, an interior point of the region with moderate coordinates."""
    far = np.array([edge.point for edge in edges])
    origins = np.stack((far, np.clip(far, -3, 3)), 1).reshape(-1, far.shape[1])
    starts, tethers = origins.repeat(len(_TETHERS), 0), np.tile(_TETHERS, len(origins))
    tops = np.repeat([edge.value for edge in edges], 2 * len(_TETHERS))
    # A point with a higher likelihood than a far boundary point belongs to another mode.
    is_far = np.repeat(np.abs(far).max(1) > FAR_OUT, 2 * len(_TETHERS))
    is_far &= not likelihood.space.has_components  # there, a component has collapsed
    lowest, highest = level + 0.7 * (tops - level), np.where(is_far, tops + _SAME_HEIGHT, np.inf)

    def tethered(points: Array, rows: Index) -> Derivatives:
        value, gradient, hessian = likelihood(points, rows)
        pull = tethers[rows, None] * points
        firm = tethers[rows, None, None] * np.eye(points.shape[1])
        return value - 0.5 * np.vecdot(pull, points), gradient - pull, hessian - firm

    def heights(state: EndPoints) -> Array:
        return np.asarray(state.value + 0.5 * tethers * np.vecdot(state.point, state.point))

    def is_firm(values: Array) -> Mask:
        return np.asarray((values > lowest) & (values < highest))

    def may_end_nearest(state: EndPoints, rows: Index, _step: int) -> Mask:
        """Drops weaker penalties once a stronger one succeeds: they would end further out."""
        ended_high = is_firm(heights(state))
        ended_high[rows] = False
        return np.asarray(ended_high.reshape(len(origins), -1).cumsum(1).ravel()[rows] == 0)

    enough = np.full(len(starts), _ROUGH_GAIN)
    state = climb(tethered, starts, likelihood.space.box, MOST_STEPS, may_end_nearest, enough)
    values = heights(state)
    sizes = np.where(values > lowest, np.vecdot(state.point, state.point), np.inf)
    sizes[values >= highest] += 1e9  # a last resort, as it belongs to another mode
    nearest = sizes.reshape(len(edges), -1).argmin(1) + np.arange(len(edges)) * 2 * len(_TETHERS)
    return [
        Peak(state.point[row], float(values[row]), state.hessian[row], True, False)
        if sizes[row] < np.inf
        else edge
        for row, edge in zip(nearest, edges, strict=True)
    ]
