"""The distribution of a failure count: a sum of binomials, one for each row of identical units."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import betainc, logit, ndtr

from hazfit.numerics.arrays import Array

_FREQUENCIES = 48
"""On a window of ±8 standard deviations, the characteristic function is below 1e-30 past these."""
_MOST_EXACT_ROWS, _LOGIT_STEP = 2000, 0.005
_NEARLY_NORMAL = 200.0
"""Above this variance, a normal approximation with a skewness term is accurate to 1e-4."""
_SMALLEST_CHANCE = 1e-9
_ROUNDING = 1e-13


def cumulants(units: Array, chances: Array) -> Array:
    """The count's mean, variance and third cumulant, along a new first axis."""
    variances = chances * (1 - chances)
    return np.array([chances @ units, variances @ units, (variances * (1 - 2 * chances)) @ units])


class ExactCount:
    """Inverts the characteristic function, at a cost that doesn't grow with the units."""

    def __init__(self, units: Array, chances: Array) -> None:
        self.units, self.chances = units, chances
        self.mean, variance, _ = map(float, cumulants(units, chances))
        reach = math.ceil(8 * math.sqrt(variance)) + 16
        self.low = float(max(round(self.mean) - reach, 0))
        self.high = min(self.low + 2 * reach, float(units.sum()))
        self._window = 2 * reach + 1
        self._angles = np.arange(1, min(reach, _FREQUENCIES) + 1) * (2 * np.pi / self._window)
        if len(units) > _MOST_EXACT_ROWS:
            units, chances = _pooled(units, chances)
        angles = self._angles[:, None]
        versine = 2 * np.sin(angles / 2) ** 2
        log_size = np.log1p(-2 * chances * (1 - chances) * versine) @ units / 2
        phase = np.arctan2(chances * np.sin(angles), 1 - chances * versine) @ units
        self._size, self._phase = np.exp(log_size), phase - self._angles * self.low

    def cdf(self, count: float) -> float:
        if not self.low <= count < self.high:
            return float(count >= self.high)
        steps, half = count - self.low, self._angles / 2
        waves = np.cos(self._phase - half * steps) * np.sin(half * (steps + 1)) / np.sin(half)
        return float(steps + 1 + 2 * self._size @ waves) / self._window


class PredictiveCount:
    """An equal mixture of shifted binomials, each matching one draw's first three cumulants.

    That is exact for one row. For several, its error is far below the bootstrap's own.
    """

    def __init__(self, mean: Array, variance: Array, third: Array) -> None:
        self.mean, deviation = float(mean.mean()), np.sqrt(variance)
        self.low = max(float(np.floor((mean - 8 * deviation).min())) - 16, 0)
        self.high = float(np.ceil((mean + 8 * deviation).max())) + 16
        self._draws = len(mean)
        wide, certain = variance > _NEARLY_NORMAL, ~(variance > 1e-12)
        self._certain = np.round(mean[certain])
        self._wide = mean[wide], deviation[wide], third[wide] / deviation[wide] ** 3
        mean, variance, third = (each[~(wide | certain)] for each in (mean, variance, third))
        chance = np.clip((1 - third / variance) / 2, _SMALLEST_CHANCE, 1 - _SMALLEST_CHANCE)
        trials = variance / (chance * (1 - chance))
        self._narrow = chance, trials, mean - trials * chance

    def cdf(self, count: float) -> float:
        mean, deviation, skewness = self._wide
        z = (count + 0.5 - mean) / deviation
        skew = skewness / 6 * (z * z - 1) * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        chance, trials, shift = self._narrow
        below, above = count - shift + 1, trials - count + shift
        inside = (below > 0) & (above > 0)
        beyond = betainc(below[inside], above[inside], chance[inside])
        total = (ndtr(z) - skew).clip(0, 1).sum() + (1 - beyond).sum() + (above <= 0).sum()
        return float(total + (self._certain <= count).sum()) / self._draws


CountDistribution: TypeAlias = ExactCount | PredictiveCount
"""Each has a `mean` and a `cdf`, and lies between its `low` and its `high`."""


def bound(parts: Sequence[CountDistribution], weights: Sequence[float], level: float) -> int:
    """The smallest k with P(count ≤ k) ≥ `level`, under a mixture of distributions."""

    def is_enough(count: int) -> bool:
        pairs = zip(weights, parts, strict=True)
        return sum(weight * part.cdf(count) for weight, part in pairs) >= level - _ROUNDING

    low, high = int(min(part.low for part in parts)), int(max(part.high for part in parts))
    return bisect_left(range(high), True, lo=low, key=is_enough)


def _pooled(units: Array, chances: Array) -> tuple[Array, Array]:
    """Merges rows of nearly equal probability. The mean is kept, and the variance to 1e-6."""
    cell = np.rint((logit(chances).clip(-25, 25) + 25) / _LOGIT_STEP).astype(np.intp)
    total, expected = np.bincount(cell, units), np.bincount(cell, units * chances)
    return total[total > 0].astype(float), (expected[total > 0] / total[total > 0]).clip(0, 1)
