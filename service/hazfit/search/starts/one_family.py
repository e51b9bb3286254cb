"""Starting points: a fixed space-filling design, each point moved onto the data."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from hazfit.distributions.parameters import POSITIVE, REAL, SIGNED_FRACTION, THRESHOLD
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import arcsinh
from hazfit.numerics.jet import Tape, value_of
from hazfit.numerics.newton import Derivatives, climb
from hazfit.search.starts.curve import Landmarks


def designed_starts(space: ParameterSpace, marks: Landmarks, count: int, width: float) -> Array:
    """`count` points, the first one neutral, with log shapes spread by `width` about it."""
    tight = [p.domain in (REAL, SIGNED_FRACTION) for p in space.parameters]
    design = _design(count, space.size) * width * np.where(tight, 0.5, 1)
    for j, parameter in enumerate(space.parameters):
        if parameter.limits and space.structure.may_be_bounded:
            design[:, j] = (0.3 * design[:, j]).clip(-0.8)
        if parameter.domain is THRESHOLD:
            # About one spread before the first failure, where the data are tight.
            design[:, j] += max(0.0, -math.log(space.span.spread) - 1)
    if not space.size or (space.structure.family and space.structure.family.basis):
        return np.asarray(design * 0.3)
    if space.structure.operations and space.structure.scale_free:
        return _pulled_onto(space, design, marks)
    return _calibrated(space, design, marks)


def _pulled_onto(space: ParameterSpace, points: Array, marks: Landmarks) -> Array:
    """With no scale to shift, all the parameters move until each cdf passes near the landmarks."""
    clock, wanted = (np.broadcast_to(own, (len(points), 2)) for own in marks)

    def closeness(trial: Array, rows: Index) -> Derivatives:
        with Tape(trial) as tape:
            height = arcsinh(
                space.distribution(tape.variables).log_cumulative_hazard_at(clock[rows])
            )
            slopes = tape.gradient_of(height)
        misses = value_of(height) - np.arcsinh(np.log(np.logaddexp(0, wanted[rows])))
        bends = slopes.mT @ slopes + 1e-6 * np.eye(space.size)
        return -np.vecdot(misses, misses) / 2, -np.vecdot(slopes.mT, misses[:, None]), -bends

    # A start at which the formula overflows on the data is moved towards small parameters.
    for _ in range(8):
        lost = ~(np.abs(space.distribution_at(points).logit_on(clock)) < 1e100).all(1)
        points = points - np.outer(lost, [p.domain is POSITIVE for p in space.parameters])
    return climb(closeness, points, space.box, 40, enough=np.full(len(points), 0.01)).point


def _calibrated(space: ParameterSpace, points: Array, marks: Landmarks) -> Array:
    """The points, stretched and shifted so that each cdf passes near the data's two landmarks."""
    low, high = space.box
    stretch = np.array([parameter.spread for parameter in space.parameters], dtype=float)
    if stretch.any() and (marks[0][..., 1] > marks[0][..., 0]).any():
        wanted, found = _compared(space, points, marks)
        ratio = np.log((wanted[:, 1] - wanted[:, 0]) / (found[:, 1] - found[:, 0]))
        points = np.clip(points + _or_zero(ratio)[:, None] * stretch, low, high)
    # Without a true scale parameter, a shift is only roughly what it is meant to be.
    for _ in range(3 if space.structure.scale_free else 1):
        wanted, found = _compared(space, points, marks)
        # The upper landmark has more weight, since data beyond a light upper tail cost the most.
        miss = _or_zero((wanted - found) @ np.array([0.25, 0.75]))
        points = np.clip(points + miss[:, None] * space.shift_direction(points), low, high)
    return points


def _compared(space: ParameterSpace, points: Array, marks: Landmarks) -> tuple[Array, Array]:
    """The landmarks' clocks and the model's, both counted from any threshold."""
    distribution = space.distribution_at(points)
    found = distribution.clock_at(marks[1], rough=True) + np.zeros((len(points), 1))
    wanted = marks[0] + np.zeros_like(found)
    start = distribution.start
    if np.isfinite(start).any():
        wanted, found = (c + np.log1p(-np.exp(start - c)) for c in (wanted, found))
    return wanted, found


def _or_zero(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0)


@lru_cache(maxsize=256)
def _design(count: int, size: int) -> Array:
    """Normal deviates from the additive recurrence on the generalised golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    design: Array = ndtri((0.5 + np.outer(np.arange(count), ratio ** -np.arange(1, size + 1))) % 1)
    return design
