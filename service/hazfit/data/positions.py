"""The plotting positions of the failures on a probability plot."""

from dataclasses import dataclass

import numpy as np

from hazfit.data.product_limit import kaplan_meier, without_new_units
from hazfit.data.sample import Sample
from hazfit.data.turnbull import turnbull
from hazfit.numerics.arrays import Array

_MOST_POINTS = 100_000
_BELOW_ONE = float(np.nextafter(1.0, 0.0))


@dataclass(frozen=True, slots=True, eq=False)
class PlottingPositions:
    """Points in order of time. There are none where nothing failed."""

    time: Array
    probability: Array
    """The estimated fraction failed, strictly between 0 and 1."""
    weight: Array
    """The units that each point stands for."""


def plotting_positions(sample: Sample) -> PlottingPositions:
    """Median ranks, or the nonparametric estimate where the data can't be ranked."""
    sample = without_new_units(sample)
    is_unranked = sample.has_intervals or sample.cutoff is not None or sample.weight is not None
    if is_unranked or sample.entry.max() >= sample.lower.min():
        return _from_estimate(sample)
    return _median_ranks(sample)


def _median_ranks(sample: Sample) -> PlottingPositions:
    """Bernard's approximation on Johnson's ranks. At a tie, failures precede suspensions."""
    curve = kaplan_meier(sample)
    failed = curve.failures > 0
    time, failures, at_risk = curve.time[failed], curve.failures[failed], curve.at_risk[failed]
    n = float(sample.n)

    # Each failure raises the rank by (n + 1 - rank)/(at risk + 1), which telescopes.
    remaining = (n + 1) * np.cumprod(np.append(1.0, 1 - failures / (at_risk + 1)))[:-1]
    increment = remaining / (at_risk + 1)
    rank_before = np.append(0.0, np.cumsum(increment * failures))[:-1]

    # One point a unit. Past the limit, a point stands at the middle rank of a block of units.
    share = min(1.0, max(_MOST_POINTS, sample.rows) / max(sample.n_failures, 1))
    points = np.ceil(failures * share).astype(np.intp)
    step = np.repeat(np.arange(len(time)), points)
    block = np.arange(len(step)) - (np.cumsum(points) - points)[step]
    weight = (failures / points)[step]
    rank = rank_before[step] + increment[step] * (block * weight + (weight + 1) / 2)
    return PlottingPositions(time[step], np.minimum((rank - 0.3) / (n + 0.4), _BELOW_ONE), weight)


def _from_estimate(sample: Sample) -> PlottingPositions:
    """The middle of the jump at an exact time; the estimate at the end of an interval."""
    estimate = turnbull(sample)
    is_point = estimate.lower == estimate.upper
    probability = np.cumsum(estimate.mass) - is_point * estimate.mass / 2
    # An interval that ends with everything failed can't be shown on a probability scale.
    shown = (is_point | (estimate.survival > 0)) & (probability > 0)
    return PlottingPositions(
        estimate.upper[shown],
        np.minimum(probability[shown], _BELOW_ONE),
        float(sample.n) * estimate.mass[shown],
    )
