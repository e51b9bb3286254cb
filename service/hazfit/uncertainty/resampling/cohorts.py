"""The observation scheme of a sample: taken from the data, and imputed where they don't show it.

All times here are on the clock scale. docs/reference/uncertainty.md explains the schemes.
"""

from dataclasses import dataclass, replace

import numpy as np

from hazfit.data.product_limit import kaplan_meier
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, Index, Mask

_MOST_SHARES = 64
"""A row's units are split into at most this many groups to draw unobserved censoring times."""
_MOST_CELLS = 100_000
"""Cohorts × checks. Past this the pooled checks are thinned further."""


@dataclass(frozen=True)
class Cohorts:
    """Groups of units with one history each: entry, then the checks, then the end of follow-up."""

    cuts: Array
    count: Array
    cutoff: Array
    condition: Index

    @classmethod
    def merged(cls, cuts: Array, count: Array, data: Sample, rows: Index) -> "Cohorts":
        """Units of these rows of the data, with those that are alike joined."""
        cutoff = np.full(len(rows), np.inf) if data.cutoff is None else data.cutoff[rows]
        condition = np.zeros(len(rows)) if data.condition is None else data.condition[rows]
        keys = np.column_stack((np.minimum(cuts, cutoff[:, None]), cutoff, condition))
        order = np.lexsort(keys.T[::-1])  # `np.unique` sorts rows ten times as slowly
        is_new = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(1))[: len(keys)]
        distinct = keys[order[is_new]]
        counts = np.bincount(np.cumsum(is_new) - 1, count[order], len(distinct)).astype(float)
        return cls(distinct[:, :-2], counts, distinct[:, -2], distinct[:, -1].astype(np.intp))


NOBODY = Cohorts(np.empty((0, 3)), np.empty(0), np.empty(0), np.empty(0, np.intp))


def cohorts_of(
    data: Sample, whole: Sample, span: tuple[float, float], rng: np.random.Generator
) -> tuple[Cohorts, Cohorts]:
    """The continuously observed units, and those seen only at inspections.

    `data` are one condition's rows of the `whole`, whose failures show how such units are checked.
    Observation is limited to `span` if the model has units that are dead on arrival or never fail.
    """
    right, (exact, left, between) = data.is_right_censored, _kinds(data, whole)
    any_exact, all_left, all_between = _kinds(whole, whole)
    if not (any_exact | all_between).any():  # each unit was looked at once
        looks = np.column_stack((data.entry, data.exits))
        return NOBODY, Cohorts.merged(looks, data.count, data, np.arange(data.rows))

    # Units of one row may have different unobserved censoring times, so the row is split.
    shares = np.minimum(data.count, _MOST_SHARES).astype(np.intp)
    row = np.repeat(np.arange(data.rows), shares)
    number = np.arange(len(row)) - (np.cumsum(shares) - shares)[row]
    count = (data.count[row] + number) // shares[row]
    exits, entry = data.exits, data.entry[row]
    end = np.minimum(_hidden_stops(exits, right, data.count, data.entry, row, rng), span[1])

    if all_between.any():
        inspected_share = whole.count @ (all_between | all_left) / whole.n_failures
        inspected = np.where(right[row], rng.random(len(row)) < inspected_share, ~exact[row])
        limit = entry
    else:  # left censoring among exact times is a detection limit: censoring in reversed time
        inspected = np.zeros(len(row), bool)
        no_entry = np.full(data.rows, -np.inf)
        limit = np.clip(-_hidden_stops(-exits, left, data.count, no_entry, row, rng), entry, end)
    cuts = np.column_stack((entry, np.maximum(limit, span[0]), end))
    watched = Cohorts.merged(cuts[~inspected], count[~inspected], data, row[~inspected])
    if not inspected.any():
        return watched, NOBODY
    cuts = np.column_stack((entry, data.lower[row], exits[row], end))[inspected]
    own = Cohorts.merged(cuts, count[inspected], data, row[inspected])
    schedule = (data, between | left) if between.any() else (whole, all_between | all_left)
    return watched, _scheduled(own, *schedule)


def _kinds(data: Sample, whole: Sample) -> tuple[Mask, Mask, Mask]:
    """Masks of the exact, left-censored and interval-censored failures."""
    dead, right = data.upper == data.zero, data.is_right_censored
    exact = data.is_exact | (dead & whole.is_exact.any())
    left = ~(right | exact | dead) & (data.lower == data.entry)
    return exact, left, ~(exact | right | left)


def _hidden_stops(
    exits: Array, stopped: Mask, count: Array, entry: Array, row: Index, rng: np.random.Generator
) -> Array:
    """Each unit's censoring time: as observed, or else drawn from the later censoring times."""
    if not stopped.any():
        return np.full(len(row), np.inf)
    seen_until = np.where(stopped, exits, np.nextafter(exits, -np.inf))
    entry = np.minimum(entry, np.nextafter(seen_until, -np.inf))
    curve = kaplan_meier(Sample(seen_until, np.where(stopped, exits, np.inf), count, entry))
    hazard = np.cumsum(np.minimum(-np.log1p(-curve.failures / np.maximum(curve.at_risk, 1)), 50))
    so_far = hazard[np.searchsorted(curve.time, seen_until[row])]
    drawn = np.searchsorted(hazard, so_far + rng.standard_exponential(len(row)))
    return np.where(stopped[row], exits[row], np.append(curve.time, np.inf)[drawn])


def _scheduled(own: Cohorts, data: Sample, bracketed: Mask) -> Cohorts:
    """Add the pooled checks to each cohort's own two, thinned to the usual interval's length."""
    lower, upper = data.lower[bracketed], data.upper[bracketed]
    pooled = np.unique(np.append(lower[lower > data.entry[bracketed]], upper))
    spans = np.searchsorted(pooled, upper, "right") - np.searchsorted(pooled, lower, "right")
    stride = max(int(np.median(spans)), len(pooled) * len(own.count) // _MOST_CELLS, 1)
    checks = np.append(pooled[::-stride], pooled[pooled == data.zero])
    entry, last_good, first_bad, end = own.cuts.T[:, :, None]
    end = np.where(np.isinf(end), pooled[-1], end)
    checks = np.where((checks > last_good) & (checks < first_bad), first_bad, checks)
    cuts = np.clip(np.hstack((entry, last_good, first_bad, checks, end)), entry, end)
    return replace(own, cuts=np.sort(cuts, axis=1))
