"""Turnbull's estimate: the nonparametric maximum likelihood for any mix of censoring."""

from dataclasses import dataclass

import numpy as np

from hazfit.data.hazard_steps import Spans, best_hazard_steps
from hazfit.data.product_limit import kaplan_meier
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, Index


@dataclass(frozen=True, slots=True, eq=False)
class Turnbull:
    """The innermost intervals (`lower`, `upper`] that hold probability, in order.

    Equal bounds are a point. The first `lower` and the last `upper` may be infinite. The data
    don't say where within an interval its mass lies.
    """

    lower: Array
    upper: Array
    mass: Array
    survival: Array
    """Just after each interval."""
    converged: bool
    """Whether the Karush–Kuhn–Tucker conditions hold, which proves a global maximum."""


def turnbull(sample: Sample) -> Turnbull:
    """The estimate. With left truncation it is conditional on surviving to the first entry."""
    if sample.has_intervals:
        lower, upper, steps, converged = _solve(sample)
    else:
        curve = kaplan_meier(sample)
        lower, upper, converged = curve.time, curve.time, True
        with np.errstate(divide="ignore"):
            steps = -np.log1p(-curve.failures / np.maximum(curve.at_risk, 1))

    # Whatever survives every interval lies beyond the last time at which a unit was working.
    lower = np.append(lower, max(sample.lower.max(), sample.entry.max()))
    upper, steps = np.append(upper, np.inf), np.append(steps, np.inf)
    survival = np.exp(-np.cumsum(steps))
    mass = np.append(1.0, survival[:-1]) * -np.expm1(-steps)
    held = mass > 0
    return Turnbull(lower[held], upper[held], mass[held], survival[held], converged)


def _solve(sample: Sample) -> tuple[Array, Array, Array, bool]:
    """The finite innermost intervals, and the rise of the cumulative hazard over each."""
    # An exact time is the interval from the float before it, so that every row is (left, right].
    left = np.where(sample.is_exact, _just_before(sample.lower), sample.lower)
    left = np.maximum(left, sample.entry)
    lower, upper = _innermost(left, np.append(sample.upper, sample.entry))
    size = len(upper)
    entered, first, stop = (_ending_by(upper, ends) for ends in (sample.entry, left, sample.upper))
    survivors = np.maximum(Spans(entered, first, size).totals(sample.count), 1)
    unopposed = Spans(entered, first, size).totals(np.ones(sample.rows)) == 0

    # Where a unit may have failed and none is known to have survived, the best step is infinite.
    # That explains in full every failure whose bounds include it.
    failed = ~sample.is_right_censored
    failures, count = Spans(first[failed], stop[failed], size), sample.count[failed]
    certain = unopposed & (failures.totals(np.ones(len(count))) > 0)
    open_rows = failures.sums(certain.astype(float)) == 0
    free = failures.totals(open_rows.astype(float)) > 0

    steps, converged = np.where(certain, np.inf, 0.0), True
    if free.any():
        spans = Spans(failures.first[open_rows], failures.stop[open_rows], size).within(free)
        steps[free], converged = best_hazard_steps(*spans.merged(count[open_rows]), survivors[free])
    return np.where(lower == _just_before(upper), upper, lower), upper, steps, converged


def _innermost(lefts: Array, rights: Array) -> tuple[Array, Array]:
    """Each left end followed at once by a right end. Entries are right ends (Frydman, 1994)."""
    lefts, rights = np.sort(lefts), np.unique(rights[np.isfinite(rights)])
    lefts_before = np.searchsorted(lefts, rights)
    follows_a_left = np.diff(lefts_before, prepend=0) > 0
    return lefts[lefts_before[follows_a_left] - 1], rights[follows_a_left]


def _ending_by(upper: Array, times: Array) -> Index:
    """How many intervals end at or before each time."""
    order = np.argsort(times)  # Sorted look-ups stay in the cache, and are several times faster.
    found = np.empty(len(times), dtype=np.intp)
    found[order] = np.searchsorted(upper, times[order], side="right")
    return found


def _just_before(times: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return np.nextafter(times, -np.inf)
