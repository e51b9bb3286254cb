"""Exact bounds for the exponential with a threshold.

With n units at risk, r failures and the time on test T after the first of them at t₁,
n·rate·(t₁ − threshold) is a unit exponential, and rate·T a gamma of shape r − 1, independently.
That is exact for a complete sample or a test stopped at a failure, and close otherwise.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from hazfit.distributions.parameters import RELIABILITY
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised
from hazfit.quantities.of_lifetimes import Lives, ParameterValue, Reliabilities, RemainingLives
from hazfit.quantities.of_measures import MeasureQuantity
from hazfit.quantities.quantity import Quantity
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimators.first_failure import FirstFailure
from hazfit.uncertainty.intervals import Sides, confidence_of

_NODES = 1000
"""Enough for a confidence level to three digits."""
_HALVINGS = 36
_JUST_INSIDE = 14.0
_NONE = -1e4
"""Stands for log 0: a bound of 0 is a limit of the model, not an unbounded side."""


def first_failure_slopes(
    estimate: PointEstimate, quantities: Sequence[Quantity]
) -> tuple[Array, Array]:
    """Gradients and a covariance root. The logs of the rate and the threshold are as good as
    independent. The threshold's coordinate has no slope at its end, so it is read just inside."""
    edge, space = estimate.first_failure, estimate.space
    assert edge is not None
    gradients = linearised(quantities, space, np.append(estimate.point[:-1], _JUST_INSIDE)[None])[
        1
    ][0]
    gradients[:, -1] *= 1 + np.exp(_JUST_INSIDE)
    errors = [edge.failures**-0.5, edge.mean / edge.at_risk / edge.time]
    return gradients, np.diag(errors[-space.size :])


def first_failure_bounds(
    edge: FirstFailure,
    space: ParameterSpace,
    quantities: Sequence[Quantity],
    level: float,
    sides: Sides,
) -> Array:
    levels, wanted = (level, confidence_of(level, sides)), [q for q in quantities if q.size]
    return np.array(
        [np.concatenate([_bounds(edge, space, q, side, levels) for q in wanted]) for side in sides]
    )


def _bounds(
    edge: FirstFailure,
    space: ParameterSpace,
    quantity: Quantity,
    side: int,
    levels: tuple[float, float],
) -> Array:
    """On the interval scale; NaN for a quantity that has no pivot here.

    `levels` are the confidence of one bound, and of the interval. A threshold can't be above the
    first failure, so all of its interval's risk goes to the lower side.
    """
    level = levels[0] if side > 0 else 1 - levels[0]
    means = _means(edge)
    if isinstance(quantity, ParameterValue) and quantity.name == "threshold":
        risk, degrees = 1 - levels[1], edge.failures - 1
        depth = -np.log(risk) * edge.mean if edge.known_mean else np.inf
        if degrees and not edge.known_mean:
            depth = edge.exposure * (risk ** (-1 / degrees) - 1)
        return np.maximum(
            np.log([edge.time if side > 0 else max(edge.time - depth / edge.at_risk, 0)]), _NONE
        )
    if not np.isfinite(means).all():
        return np.full(quantity.size, side * np.inf)
    if isinstance(quantity, ParameterValue):
        sign = space.structure.parameters[quantity.index].time
        return np.array([sign * np.log(_mean_bound(edge, level if sign > 0 else 1 - level))])
    if isinstance(quantity, Lives):
        return _life_bounds(edge, means, -np.log1p(-np.array(quantity.fractions)), level)
    if isinstance(quantity, RemainingLives) and quantity.ages.min() >= edge.time:
        hazards = -np.log1p(-quantity.fractions[0]) + 0 * quantity.ages[0]
        return np.asarray(np.log(_mean_bound(edge, level) * hazards))
    if isinstance(quantity, Reliabilities) and quantity.domain is RELIABILITY:
        ages = np.zeros(1) if quantity.ages is None else quantity.ages[0]
        if ages.min() >= edge.time:
            return np.asarray(np.log(_mean_bound(edge, level) / (quantity.times[0] - ages)))
        if not ages.any():
            return _reliability_bounds(edge, means, quantity.times[0], level)
    return _of_a_measure(edge, means, quantity, level)


def _means(edge: FirstFailure) -> Array:
    """Equally likely values of 1/rate, given the data."""
    if edge.known_mean:
        return np.array([edge.known_mean])
    return np.asarray(edge.exposure / _gamma_nodes(edge.failures - 1))


@lru_cache(maxsize=64)
def _gamma_nodes(shape: int) -> Array:
    return np.asarray(gammaincinv(shape, (np.arange(_NODES) + 0.5) / _NODES))


def _mean_bound(edge: FirstFailure, level: float) -> float:
    return edge.known_mean or float(edge.exposure / gammainccinv(edge.failures - 1, level))


def _life_below(edge: FirstFailure, means: Array, hazards: Array, times: Array) -> Array:
    """The confidence that the life at each cumulative hazard is below each time."""
    excess = hazards[:, None] + (edge.time - times[:, None]) / means
    return np.asarray(np.exp(-edge.at_risk * np.maximum(excess, 0)).mean(1))


def _life_bounds(edge: FirstFailure, means: Array, hazards: Array, level: float) -> Array:
    low, high = np.zeros(len(hazards)), edge.time + hazards * means.max()
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = _life_below(edge, means, hazards, middle) < level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.maximum(np.log(low), _NONE)


def _reliability_bounds(edge: FirstFailure, means: Array, times: Array, level: float) -> Array:
    """As −log H. Where H = 0 is not ruled out, the reliability may be 1."""
    low, high = np.zeros(len(times)), times / means.min() + 40 / edge.at_risk
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        short = _life_below(edge, means, middle, times) > level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(times > 0, -np.maximum(np.log(low), _NONE), np.inf)


def _of_a_measure(edge: FirstFailure, means: Array, quantity: Quantity, level: float) -> Array:
    name = quantity.name if isinstance(quantity, MeasureQuantity) else ""
    if name in ("mean", "median"):
        return _life_bounds(edge, means, np.array([1 if name == "mean" else np.log(2)]), level)
    powers: Sequence[tuple[str, int]] = (("variance", 2), ("standard_deviation", 1))
    power = dict(powers).get(name, np.nan)
    return np.full(quantity.size, power * np.log(_mean_bound(edge, level)))
