"""The fast path for the Weibull with no terms, whose scale has a closed-form profile."""

from typing import Any

import numpy as np

from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import EndPoints

_MOST_STEPS = 60
_BLOCK = 16_000
"""Points at once that stay in the cache."""


def solve(likelihood: Likelihood) -> EndPoints:
    """The maximum for each sample. Where `regular` is false, the general search must decide."""
    space, groups = likelihood.space, likelihood.data.groups
    span, is_free = space.span, space.size == 2
    # A single sample drops its batch axis, since scalars are far cheaper than tiny arrays.
    rows = 0 if len(likelihood.data.constant) == 1 else slice(None)
    clock = np.concatenate([group.clock[rows] for group in groups], axis=-1)
    weight = np.concatenate([group.weight[rows] for group in groups], axis=-1)
    latest = clock.max(-1)
    clock -= latest[..., None]
    counts = groups[0].weight[rows]
    failures: Any = counts.sum(-1)
    mean_failure = np.vecdot(counts, clock[..., : counts.shape[-1]]) / failures

    # The shape solves 1/shape = (the mean clock, weighted by H) − (the failures' mean clock).
    if is_free:
        shape = 1 / (span.spread / 1.3 - mean_failure / 8)
    else:
        shift, known = space.line(np.zeros(1))
        shape = known + np.zeros_like(latest)
    stride = max(1, clock.shape[-1] // _BLOCK) if is_free else 1
    for _ in range(_MOST_STEPS):
        total, mean, square = _hazard_moments(clock[..., ::stride], weight[..., ::stride], shape)
        spread = shape * shape * (square - mean * mean)
        change = (1 - shape * (mean - mean_failure)) / (1 + spread) * is_free
        moving = abs(change) > (1e-9 if stride == 1 else 1e-3)
        if moving.any():
            shape = shape * (1 + abs(change) * moving) ** np.sign(change)
        elif stride == 1:
            break
        else:  # a part of a large sample has brought the shape near
            stride = 1

    log_shape, excess = np.log(shape), np.log(total / failures)
    lead = shape * mean - excess
    value = failures * (log_shape + shape * mean_failure - excess - 1)
    log_scale = latest + excess / shape
    if is_free:
        point = np.array([log_shape + np.log(span.spread), log_scale - span.centre])
        bends = np.array([-1 - spread - lead * lead, shape * lead, shape * lead, -shape * shape])
    else:
        point, bends = space.parameters[0].time * (log_scale + shift), -shape * shape
    regular = np.atleast_1d(((abs(change) <= 1e-9) & (stride == 1)) & (shape * span.spread < 1e6))
    hessian: Array = (failures * bends).T.reshape(-1, space.size, space.size)
    value = value + likelihood.data.constant
    return EndPoints(point.T.reshape(-1, space.size), value, hessian, regular, regular)


def _hazard_moments(clock: Array, weight: Array, shape: Array) -> tuple[Any, Any, Any]:
    """The sum of H, and the clock's mean and mean square when weighted by it."""
    total = first = second = 0.0
    for left in range(0, clock.shape[-1], _BLOCK):
        own = clock[..., left : left + _BLOCK]
        hazard = np.exp(own * shape[..., None])
        hazard *= weight[..., left : left + _BLOCK]
        total, first = total + np.add.reduce(hazard, -1), first + np.vecdot(hazard, own)
        hazard *= own
        second = second + np.vecdot(hazard, own)
    return total, first / total, second / total
