"""The Weibull on exact and right-censored data, whose scale has a closed-form profile.

This is the commonest request by far, and with its shape known (the exponential, the Rayleigh) the
commonest sub-model. A test holds it equal to the general search.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import digamma, gammaln

from hazfit.distributions.laws import SMALLEST_EXTREME
from hazfit.distributions.model import Model
from hazfit.fitting.likelihood import Likelihood
from hazfit.fitting.space import Space
from hazfit.fitting.targets import MeasureTarget, ParameterTarget, QuantileTarget, Target
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import Climb

MODEL = Model("weibull")
_MOST_STEPS = 60


def applies(likelihood: Likelihood) -> bool:
    space, terms = likelihood.space, likelihood.evidence.terms
    return (
        space.structure.family.paper is SMALLEST_EXTREME
        and not (space.whole_line or space.model.generators)
        and any(parameter.time for parameter in space.parameters)
        and [term.kind for term in terms] in (["exact"], ["exact", "survived"])
    )


def solve(likelihood: Likelihood) -> Climb:
    """The maximum for each sample. Where `regular` is false, the general search must decide."""
    space, terms = likelihood.space, likelihood.evidence.terms
    frame, is_free = space.frame, space.size == 2
    # A single sample drops its batch axis, since scalars are far cheaper than tiny arrays.
    rows = 0 if len(likelihood.evidence.constant) == 1 else slice(None)
    clock = np.concatenate([term.clock[rows] for term in terms], axis=-1)
    weight = np.concatenate([term.weight[rows] for term in terms], axis=-1)
    latest = clock.max(-1)
    clock -= latest[..., None]
    counts = terms[0].weight[rows]
    failures: Any = counts.sum(-1)
    mean_failure = np.vecdot(counts, clock[..., : counts.shape[-1]]) / failures
    by_clock = weight * clock
    by_square = by_clock * clock
    hazard = np.empty_like(clock)

    # The shape solves 1/shape = (the mean clock, weighted by H) − (the failures' mean clock).
    if is_free:
        shape = 1 / (frame.spread / 1.3 - mean_failure / 8)
    else:
        shift, known = space.line(np.zeros(1))
        shape = known + np.zeros_like(latest)
    for _ in range(_MOST_STEPS):
        np.exp(np.multiply(clock, shape[..., None], out=hazard), out=hazard)
        total = np.vecdot(weight, hazard)
        mean = np.vecdot(by_clock, hazard) / total
        spread = shape * shape * (np.vecdot(by_square, hazard) / total - mean * mean)
        change = (1 - shape * (mean - mean_failure)) / (1 + spread) * is_free
        moving = abs(change) > 1e-9
        if not moving.any():
            break
        shape = shape * (1 + abs(change) * moving) ** np.sign(change)

    log_shape, excess = np.log(shape), np.log(total / failures)
    lead = shape * mean - excess
    value = failures * (log_shape + shape * mean_failure - excess - 1)
    log_scale = latest + excess / shape
    if is_free:
        point = np.array([log_shape + np.log(frame.spread), log_scale - frame.centre])
        bends = np.array([-1 - spread - lead * lead, shape * lead, shape * lead, -shape * shape])
    else:
        point, bends = space.parameters[0].time * (log_scale + shift), -shape * shape
    regular = np.atleast_1d((abs(change) <= 1e-9) & (shape * frame.spread < 1e6))
    hessian: Array = (failures * bends).T.reshape(-1, space.size, space.size)
    value = value + likelihood.evidence.constant
    return Climb(point.T.reshape(-1, space.size), value, hessian, regular, regular)


def linearised(targets: Sequence[Target], space: Space, point: Array) -> tuple[Array, Array] | None:
    """The logs of a plain Weibull's parameters, lives and mean, with gradients; else None."""
    if space.model != MODEL:
        return None
    logs = (point[0] - math.log(space.frame.spread), point[1] + space.frame.centre)
    log_scale, power = logs[1], np.exp(-logs[0])
    rows = []
    for target in targets:
        if isinstance(target, ParameterTarget):
            rows.append((logs[target.index], 1.0 - target.index, float(target.index)))
        elif isinstance(target, QuantileTarget):
            leads = [power * math.log(-math.log1p(-p)) for p in target.fractions]
            rows += [(log_scale + lead, -lead, 1.0) for lead in leads]
        elif isinstance(target, MeasureTarget) and target.request.name == "mean":
            rows.append((log_scale + gammaln(1 + power), -power * digamma(1 + power), 1.0))
        elif target.size:
            return None
    table = np.array(rows).reshape(-1, 3)
    return table[:, 0], table[:, 1:]
