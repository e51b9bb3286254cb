"""The fast path for the Weibull with no terms, whose scale has a closed-form profile."""

from typing import Any

import numpy as np

from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, anywhere
from hazfit.numerics.newton import EndPoints

_MOST_STEPS = 60
_NEAR = 1e-5
"""The last step's size. It leaves the shape exact to rounding, the curvature to ten digits."""
_BLOCK = 10_000
"""Points per block: few enough to stay in the cache, and for BLAS to start no threads."""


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
        location, known = space.neutral_line
        shape = known + np.zeros_like(latest)
    stride = max(1, clock.shape[-1] // _BLOCK) if is_free else 1
    for _ in range(_MOST_STEPS):
        total, mean, spread, skew = _moments(clock[..., ::stride], weight[..., ::stride], shape)
        newton = (1 - mean + shape * mean_failure) / (1 + spread) * is_free
        # Halley's step in the log of the shape, tamed where the root is still far.
        step = np.arcsinh(newton) * (1 + np.tanh(newton * ((2 - skew) / (1 + spread) - 1)) / 2)
        moving = abs(newton) > (_NEAR if stride == 1 else 0.01)
        if stride > 1:
            shape = shape * np.exp(step)
            stride = stride if anywhere(moving) else 1  # the subsample has converged
        elif anywhere(moving):
            shape = shape * np.exp(step * moving)
        else:
            break

    # The last step needs no further pass over the data: the moments say how they will change.
    rise = np.expm1(step)
    excess = np.log(total / failures) + rise * (mean + rise * spread / 2)
    shape, mean = shape * (1 + rise), (mean + rise * (spread + rise * skew / 2)) * (1 + rise)
    log_shape, spread = np.log(shape), (spread + rise * skew) * (1 + rise) ** 2
    lead = mean - excess
    value = failures * (log_shape + shape * mean_failure - excess - 1)
    log_scale = latest + excess / shape
    if is_free:
        point = np.array([log_shape + np.log(span.spread), log_scale - span.centre])
        bends = np.array([-1 - spread - lead * lead, shape * lead, shape * lead, -shape * shape])
    else:
        point, bends = space.parameters[0].time * (log_scale - location), -shape * shape
    regular = np.array((abs(newton) <= _NEAR) & (shape * span.spread < 1e6), ndmin=1)
    hessian: Array = (failures * bends).T.reshape(-1, space.size, space.size)
    value = value + likelihood.data.constant
    return EndPoints(point.T.reshape(-1, space.size), value, hessian, regular, regular)


def _moments(clock: Array, weight: Array, shape: Array) -> tuple[Any, Any, Any, Any]:
    """The sum of H. Then, weighted by H, the mean of log H and its next two central moments."""
    total = first = second = third = 0.0
    for left in range(0, clock.shape[-1], _BLOCK):
        logs, counts = clock[..., left : left + _BLOCK], weight[..., left : left + _BLOCK]
        logs = logs * shape[..., None]
        term = np.exp(logs)
        total = total + np.vecdot(term, counts)
        term *= logs
        first = first + np.vecdot(term, counts)
        term *= logs
        second = second + np.vecdot(term, counts)
        term *= logs
        third = third + np.vecdot(term, counts)
    mean = first / total
    spread = second / total - mean * mean
    return total, mean, spread, third / total - mean * (3 * spread + mean * mean)
