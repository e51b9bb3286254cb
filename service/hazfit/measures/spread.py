"""Measures from quantiles, mean deviations, and measures of inequality."""

import numpy as np
from scipy.special import logit as logit_of

from hazfit.distributions.tails import LOWER
from hazfit.measures import parts
from hazfit.measures.life import HEAVY_TAIL, NO_MEAN, Anchor, Life, Nodes, Signed
from hazfit.measures.moments import (
    growth_verdict,
    log_excess,
    log_shortfall,
    mean_anchor,
    raw_moment,
)
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import LOG_2, log_expit
from hazfit.numerics.jet import value_of

NEEDS_POSITIVE_TIMES = "It is defined for positive times, and this model allows negative ones."
_NO_MEDIAN = "It is never reached: under `limited`, half of the units or more never fail."
_NO_OCTILE = (
    "It is undefined: under `limited`, so many units never fail that a quantile in its definition "
    "is never reached."
)
_NO_RANGE = "It is undefined, because so many units are dead on arrival that both quartiles are 0."


def median(life: Life) -> Array:
    clock = life.unless(life.ends[1] <= 0, np.inf, _NO_MEDIAN, life.median.clock)
    if life.support.is_linear:
        return life.time_at(clock)
    return life.threshold + life.exp(life.location + clock)


def galton_skewness(life: Life) -> Array:
    return _octile_contrast(life, [0, 1, 0, -2, 0, 1, 0])


def moors_kurtosis(life: Life) -> Array:
    return _octile_contrast(life, [-1, 0, 1, 0, -1, 0, 1])


def mean_deviation(life: Life) -> Array:
    # The deviations below the mean balance those above it, and have no heavy tail.
    centre = mean_anchor(life)
    log_share = value_of(log_expit(life.logit_at(centre.clock)))
    values = life.exp(LOG_2 + log_share + log_shortfall(life, centre, 1))
    return life.unless(centre.clock == np.inf, np.inf, HEAVY_TAIL, values)


def median_deviation(life: Life) -> Array:
    sides = log_excess(life, life.median, 1), log_shortfall(life, life.median, 1)
    # More than half may be dead on arrival, and then the sides are unequal.
    logit = np.maximum(life.ends[0], 0)
    later, earlier = sides[0] + value_of(log_expit(-logit)), sides[1] + value_of(log_expit(logit))
    values = life.exp(np.logaddexp(later, np.where(life.ends[0] >= 0, -np.inf, earlier)))
    return np.where(growth_verdict(life, 1).diverges, np.inf, values)


def bonferroni(life: Life, p: float) -> Array:
    log_mean = _log_positive_mean(life)
    logit = np.asarray(logit_of(p))
    poorest = raw_moment(
        life, 1, parts.Portion(LOWER, life.clock_at(logit), logit), upper_weight=None
    )
    return np.asarray(np.minimum(np.exp(poorest.log - log_mean), 1))


def lorenz(life: Life, p: float) -> Array:
    return p * bonferroni(life, p)


def gini(life: Life) -> Array:
    """As E[(X − median)·(2F − 1)]/μ, in which nothing cancels."""

    def weighted(nodes: Nodes) -> Signed:
        log_size, _ = life.distance(nodes.clock, life.median)
        return log_size + np.log(np.abs(np.tanh(nodes.logit / 2))), 1.0

    log_mean = _log_positive_mean(life)
    log_gap = life.expect(weighted, verdict=growth_verdict(life, 1)).log
    values = np.minimum(np.exp(log_gap - log_mean), 1)
    return np.where(life.resolves(log_gap, life.median), values, np.nan)


def general_index(life: Life, order: float, time: float | None = None) -> Array:
    """∫ (S/S(time))^order from the time on, which is a mean residual life."""
    if time is None and life.support.is_linear:
        return life.undefined(NEEDS_POSITIVE_TIMES)
    log_arriving = value_of(log_expit(-life.ends[0])) if time is None else 0.0
    return life.exp(log_excess(life, life.anchor(time or 0.0), 1, order) + order * log_arriving)


def _log_positive_mean(life: Life) -> Array:
    if life.support.is_linear:
        return life.undefined(NEEDS_POSITIVE_TIMES)
    defined = life.unless(growth_verdict(life, 1).diverges, np.nan, NO_MEAN, 1.0)
    return defined * raw_moment(life, 1).log


def _octile_contrast(life: Life, weights: list[int]) -> Array:
    """A sum of the seven octiles whose weights add up to 0, over the interquartile range."""
    logits = logit_of(np.arange(1, 8) / 8)
    first, last = life.ends
    defined = life.unless(logits[np.flatnonzero(weights)[-1]] >= last, np.nan, _NO_OCTILE, 1.0)
    defined = life.unless(logits[5] <= first, np.nan, _NO_RANGE, defined)
    clocks = life.clock_at(logits)
    quartile = Anchor(clocks[:, [1]])
    log_sizes, signs = life.distance(clocks, quartile)
    log_range = log_sizes[:, [5]]
    terms = life.exp(np.where(np.array(weights) == 0, -np.inf, log_sizes - log_range), signs)
    values = (terms * weights).sum(1, keepdims=True)
    values = np.where(np.abs(values) < 1e-14, 0, values)
    return np.where(life.resolves(log_range, quartile), defined * values, np.nan)
