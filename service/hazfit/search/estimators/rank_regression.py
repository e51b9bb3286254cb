"""Median rank regression: the least-squares line on a family's probability plot."""

import numpy as np
from scipy.special import logit

from hazfit.data.positions import plotting_positions
from hazfit.data.sample import Sample
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array


def regress(space: ParameterSpace, clocked: Sample, on_x: bool) -> Array:
    """The line's coordinates; NaN where the points don't determine one."""
    structure = space.structure
    positions = plotting_positions(clocked)
    assert structure.paper is not None
    clock, weight = positions.time, positions.weight
    z = structure.paper.invert(np.asarray(logit(positions.probability)))
    if len(np.unique(clock)) < max(space.size, 1):
        return np.full(space.size, np.nan)

    # The line is z = stretch·(clock + shift). A fixed parameter settles one of the two.
    shift, stretch = space.line(np.zeros(space.size))
    moves = any(parameter.time for parameter in space.parameters)
    tilts = any(parameter.spread for parameter in space.parameters)
    if space.model.family == "exponential":
        # Its customary plot is H against time, with the line through the origin.
        time, hazard = np.exp(clock + shift), np.exp(z)
        new_shift, new_stretch = shift + np.log(_slope(time, hazard, weight, on_x)), stretch
    else:
        pivot = (np.average(clock, weights=weight), np.average(z, weights=weight))
        x, y = pivot if moves else (-shift, 0.0)
        unit = space.span.spread
        new_stretch = _slope((clock - x) / unit, z - y, weight, on_x) / unit if tilts else stretch
        new_shift = y / new_stretch - x
    tilt = np.array([-parameter.spread for parameter in space.parameters], dtype=float)
    move = space.shift_direction(np.zeros((1, space.size)))[0]
    point: Array = tilt * np.log(new_stretch / stretch) + move * (shift - new_shift)
    return point


def pivotal_root(space: ParameterSpace, points: Array) -> Array:
    """A stand-in for the covariance root that scales as the estimates do, for studentising."""
    spread = 1 / space.line(points.T[:, :, None])[1] + np.zeros((len(points), 1))
    move = space.shift_direction(points)
    root: Array = np.where(move == 0, 1, move * spread)[:, :, None] * np.eye(space.size)
    return root


def _slope(x: Array, y: Array, weight: Array, on_x: bool) -> Array:
    """dy/dx of the line through the origin that minimises the errors in x, or in y."""
    cross = weight @ (x * y)
    return np.asarray(weight @ (y * y) / cross if on_x else cross / (weight @ (x * x)))
