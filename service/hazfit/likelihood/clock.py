"""The sample as a model reads it: in log time, or in time for a family on the whole line."""

import math
from dataclasses import dataclass

import numpy as np

from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array


@dataclass(frozen=True, slots=True)
class ClockSpan:
    """Where the failures lie on the clock. The search is centred on it."""

    centre: float
    spread: float
    first_failure: float
    """The earliest time by which some unit had failed."""
    last_seen: float
    """The latest time in the data."""

    @classmethod
    def of(cls, clocked: Sample) -> "ClockSpan":
        failed = clocked.upper[~clocked.is_right_censored]
        if not len(failed):
            failed = clocked.lower
        centre, spread = _centre_and_spread(failed)
        if spread == 0:
            spread = _centre_and_spread(finite_bounds(clocked))[1]
        last_seen = max(float(failed.max()), float(clocked.lower.max()))
        return cls(centre, spread or max(1.0, abs(centre)), float(failed.min()), last_seen)


def on_clock(sample: Sample, whole_line: bool) -> Sample:
    """The same rows on the clock. A unit left censored after entry has its entry as `lower`."""
    if whole_line:
        lower, upper, entry = sample.lower, sample.upper, sample.entry
    else:
        lower, upper = np.log(np.maximum(sample.lower, 0)), np.log(sample.upper)
        entry = np.log(np.maximum(sample.entry, 0)) if sample.is_truncated else sample.entry
    if sample.is_truncated:
        lower = np.maximum(lower, entry)
    return Sample(lower, upper, sample.count, entry, sample.sections)


def finite_bounds(sample: Sample) -> Array:
    bounds = np.concatenate((sample.lower, sample.upper), axis=None)
    known: Array = bounds[np.isfinite(bounds)]
    return known


def condensed(clocked: Sample, rows: int) -> Sample:
    """About `rows` rows that stand for all of them, the extremes of each kind unchanged."""
    exact, right = clocked.is_exact, clocked.is_right_censored
    left = np.isinf(clocked.lower)
    chosen, counts = [], []
    for kind in (exact, right, left, ~(exact | right | left)):
        members = np.flatnonzero(kind)
        if not len(members):
            continue
        key = (clocked.lower if kind is right else clocked.upper)[members]
        members = members[np.argsort(key)]
        running = np.cumsum(clocked.count[members])
        # Failures carry most of the information, however many units are still running.
        share = max(len(members) / clocked.rows, 0.1 if kind is right else 0.0)
        if kind is not right:
            share = max(share, 0.6 * len(members) / (~right).sum())
        # Bins narrow towards both ends, where a flexible family finds its edges.
        cuts = running[-1] * np.sin(np.linspace(0, math.pi / 2, int(rows * share) + 3)) ** 2
        ends = np.searchsorted(running, cuts).clip(max=len(members) - 1)
        totals = running[np.unique(np.append(ends, max(len(members) - 2, 0)))]
        sizes = np.diff(totals, prepend=0)
        chosen.append(members[np.searchsorted(running, totals - sizes / 2)])
        counts.append(sizes)
    at = np.concatenate(chosen)
    return Sample(clocked.lower[at], clocked.upper[at], np.concatenate(counts), clocked.entry[at])


def landmarks(clocked: Sample) -> tuple[Array, Array]:
    """An early and a late failure's clock, and a rough logit of the cdf at each."""
    failed = ~clocked.is_right_censored
    clock = np.where(np.isinf(clocked.lower), clocked.upper, clocked.lower)
    clock = np.where(failed, clock / 2 + np.where(failed, clocked.upper, 0) / 2, clock)
    order = np.lexsort((~failed, clock))
    clock, count, failures = clock[order], clocked.count[order], (clocked.count * failed)[order]
    survival = np.cumprod(1 - failures / (np.cumsum(count[::-1])[::-1] + 0.5))
    midway = (survival + np.append(1, survival[:-1])) / 2
    running = np.cumsum(failures)
    at = np.searchsorted(running, running[-1] * np.array([0.12, 0.88]))
    return clock[at], np.log1p(-midway[at]) - np.log(midway[at])


def _centre_and_spread(values: Array) -> tuple[float, float]:
    # Dividing first keeps the squares in range for times of 1e300 on the whole line.
    largest = float(np.abs(values).max()) or 1.0
    scaled = values / largest
    centre = scaled.sum() / len(scaled)
    scaled -= centre
    spread = math.sqrt(scaled @ scaled / len(scaled))
    return float(centre) * largest, spread * largest if spread > 1e-15 else 0.0
