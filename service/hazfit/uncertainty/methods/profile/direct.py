"""Newton's method on the equations of a bound itself (Venzon and Moolgavkar, 1988).

At a bound ℓ is at its level, and its gradient is parallel to the quantity's. Near a regular peak
this takes four or five steps, where a walk along the profile takes twenty or more.
"""

import numpy as np

from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.uncertainty.methods.profile.profiler import Profiler

_MOST_STEPS = 14
_LONGEST_STEP = 1.5
"""The coordinates are logs, so a quadratic approximation is not reliable over a longer step."""
_SETTLED = 1e-6
"""The squared length of a step, in standard errors, after which one more gives six digits."""


def solved(
    profiler: Profiler,
    points: Array,
    columns: Index,
    directions: Array,
    top: float,
    deviate: float,
) -> tuple[Array, Array]:
    """From these points: the bounds, NaN where none was reached, and the points that give them."""
    (count, size), (low, high) = points.shape, profiler.likelihood.space.box
    points, bounds, rows = np.clip(points, low, high), np.full(count, np.nan), np.arange(count)
    pull, last_good = np.zeros(count), points.copy()
    for number in range(_MOST_STEPS):
        value, gradient, hessian = profiler.likelihood(points[rows], rows)
        quantity, slope, bend = profiler.derivatives(points[rows], columns[rows])
        root = np.sqrt(2 * np.maximum(top - value, 0))
        usable = np.isfinite(root + quantity + (hessian + bend).sum((1, 2)) + slope.sum(1))
        system = np.zeros((len(rows), size + 1, size + 1))
        system[:, :size, :size] = pull[rows, None, None] * bend - hessian
        system[:, :size, size], system[:, size, :size] = slope, gradient
        wanted = np.column_stack((gradient, root * (root - deviate)))
        usable &= np.abs(np.linalg.det(np.where(usable[:, None, None], system, 0))) > 1e-300
        system[~usable], wanted[~usable] = np.eye(size + 1), 0
        answer = np.linalg.solve(system, wanted[:, :, None])[:, :, 0]
        step, pull[rows] = answer[:, :size], answer[:, size]

        length = np.abs(np.vecdot(step, (system[:, :size, :size] @ step[:, :, None])[:, :, 0]))
        arrived = usable & (length < _SETTLED) & (np.abs(root - deviate) < 1e-3) & (number > 0)
        arrived &= np.abs(step).max(1) < 0.01
        if arrived.any():
            good = arrived & (pull[rows] * directions[rows] < 0)
            good &= _is_a_ridge_top(system[:, :size, :size], slope)
            bounds[rows[good]] = (quantity + np.vecdot(slope, step))[good]
        step /= np.maximum(np.abs(step).max(1, keepdims=True) / _LONGEST_STEP, 1)
        moved = np.where(usable[:, None], points[rows] + step, (points[rows] + last_good[rows]) / 2)
        last_good[rows[usable]], points[rows] = points[rows[usable]], moved
        rows = rows[~arrived & ((moved > low) & (moved < high)).all(1)]
        if not len(rows):
            break
    return bounds, points


def _is_a_ridge_top(curvature: Array, slope: Array) -> Mask:
    """Whether ℓ falls in every direction that keeps the quantity as it is."""
    across = np.nan_to_num(slope / np.hypot.reduce(slope, 1, keepdims=True))
    along = across[:, :, None] * across[:, None, :]
    keep = np.eye(slope.shape[1]) - along
    return np.asarray(np.linalg.eigvalsh(keep @ curvature @ keep + along)[:, 0] > 0)
