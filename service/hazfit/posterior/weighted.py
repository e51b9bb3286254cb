"""Weighted draws of a model's parameters, and quantiles of what is computed from them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from hazfit.numerics.arrays import Array, Index

_BLOCKS = 16
_SCORES = np.array([-1.96, 0.0, 1.96])
_NUDGE = 0.25
_MOST_UNKNOWN = 0.005
"""The weight of the draws at which a value may be undefined, and is then left out."""


@dataclass(frozen=True)
class WeightedDraws:
    working: Array
    """(draws, parameters)."""
    weights: Array
    """They add up to 1."""
    order: Index
    """From the shortest-lived draw to the longest, which thinning is stratified by."""
    log_likelihoods: Array

    @property
    def effective(self) -> float:
        return float(1 / (self.weights @ self.weights))

    def thinned(self, count: int) -> Index:
        """The rows of so many equally likely draws, by systematic resampling."""
        return np.asarray(self.order[systematic_sample(self.weights[self.order], count)])


def systematic_sample(weights: Array, count: int) -> Index:
    """The indices of `count` picks at even steps along the cumulative weight."""
    running = np.cumsum(weights)
    return np.asarray(np.searchsorted(running, (np.arange(count) + 0.5) / count * running[-1]))


def weighted_quantiles(values: Array, weights: Array, levels: Array) -> Array:
    """Of each column of `values`, (levels, columns). Infinite values count as such."""
    if values.shape[1] > 8 and weights.min() == weights.max() and np.isfinite(values).all():
        places = np.clip(levels * len(weights) - 0.5, 0, len(weights) - 1)
        ordered = np.sort(values.T)
        low, high = (ordered[:, near(places).astype(np.intp)] for near in (np.floor, np.ceil))
        return np.asarray((low + places % 1 * (high - low)).T)
    found = np.full((len(levels), values.shape[1]), np.nan)
    for number, column in enumerate(np.ascontiguousarray(values.T)):
        order = column.argsort()  # NaN comes last
        own, known = weights[order], len(order) - int(np.isnan(column).sum())
        if own[known:].sum() > _MOST_UNKNOWN:
            continue
        running = np.cumsum(own[:known])
        places = np.interp(levels * running[-1], running - own[:known] / 2, np.arange(known))
        low, high = (column[order[near(places).astype(np.intp)]] for near in (np.floor, np.ceil))
        nearest = np.where(places % 1 < 0.5, low, high)
        found[:, number] = np.where(
            np.isfinite(high - low), low + places % 1 * (high - low), nearest
        )
    return found


def monte_carlo_error(values: Array, weights: Array, dimension: int) -> float:
    """The largest standard error of a median or a 95% bound, as a share of the interval's width.

    It comes from the scatter between blocks of the draws. Each block is a Sobol net of its own,
    and for such nets the error of a probability falls as n^(−1/2 − 1/(2·dimension)).
    """
    levels = ndtr(np.concatenate((_SCORES, _SCORES - _NUDGE, _SCORES + _NUDGE)))
    at, before, after = weighted_quantiles(values, weights, levels).reshape(3, 3, -1)
    excess = (at[:, :, None] >= values.T) - levels[:3, None, None]
    by_block = np.vecdot(excess.reshape(*at.shape, _BLOCKS, -1), weights.reshape(_BLOCKS, -1))
    errors = (
        by_block.std(-1, ddof=1)
        * _BLOCKS ** (0.5 - 0.5 / max(dimension, 2))
        * (after - before)
        / (levels[6:] - levels[3:6])[:, None]
    )
    shares = errors / (at[2] - at[0])
    return float(shares.max(initial=0, where=np.isfinite(shares)))
