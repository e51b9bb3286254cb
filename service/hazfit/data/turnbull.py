"""Turnbull's estimate: the nonparametric maximum likelihood for any censoring and truncation."""

from dataclasses import dataclass, replace

import numpy as np

from hazfit.data.hazard_steps import Spans, best_hazard_steps
from hazfit.data.product_limit import kaplan_meier, weighed_in
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, Index

# Self-consistency converges linearly, so it gets many cheap rounds.
_MOST_ROUNDS, _MOST_ROW_VISITS = 20_000, 100_000_000
_SETTLED = 1e-8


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
    """The estimate, given a failure after the first entry and by the last cutoff."""
    sample = weighed_in(sample)
    if sample.cutoff is not None and sample.cutoff.min() < sample.upper.max():
        left = _left_ends(sample)
        if sample.entry.max() > left.min():
            return _doubly_truncated(sample, left, sample.cutoff)
        return _backwards(sample, left, sample.cutoff)
    # Cutoffs that are at or after every failure do not affect the estimate.
    sample = sample if sample.cutoff is None else replace(sample, cutoff=None)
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


def _backwards(sample: Sample, left: Array, cutoff: Array) -> Turnbull:
    """With time reversed, a cutoff is an entry. On exact times this is Lynden-Bell's estimate."""
    lower = np.where(sample.is_exact, -sample.upper, _just_before(-sample.upper))
    upper = np.where(sample.is_exact, lower, np.where(np.isinf(left), np.inf, _just_before(-left)))
    mirror = turnbull(Sample(lower, upper, sample.count, _just_before(-cutoff)))
    is_point = mirror.lower == mirror.upper
    lower, upper = (
        np.where(is_point | np.isinf(ends), -ends, _just_before(-ends))[::-1] + 0.0
        for ends in (mirror.upper, mirror.lower)
    )
    return _of_masses(lower, upper, mirror.mass[::-1], mirror.converged)


def _doubly_truncated(sample: Sample, left: Array, cutoff: Array) -> Turnbull:
    """By self-consistency (Turnbull, 1976), in the form of Efron and Petrosian (1999)."""
    lefts, rights = np.append(left, cutoff[cutoff < np.inf]), np.append(sample.upper, sample.entry)
    lower, upper = _innermost(lefts, rights)
    if np.isinf(sample.upper).any():
        lower, upper = np.append(lower, lefts.max()), np.append(upper, np.inf)
    entered, first, stop, cut = (
        _ending_by(upper, ends) for ends in (sample.entry, left, sample.upper, cutoff)
    )
    lives, in_lives = Spans(first, stop, len(upper)).merged(sample.count)
    windows, in_windows = Spans(entered, cut, len(upper)).merged(sample.count)
    mass = (lives.totals(np.ones(len(in_lives))) > 0).astype(float)
    with np.errstate(all="ignore"):
        for _ in range(min(_MOST_ROUNDS, max(50, _MOST_ROW_VISITS // (10 * sample.rows)))):
            support = lives.totals(in_lives / lives.sums(mass))
            ratio = np.where(mass > 0, support / windows.totals(in_windows / windows.sums(mass)), 1)
            converged = bool(np.abs(np.minimum(1 - ratio, mass * len(mass))).max() < _SETTLED)
            if converged or not (np.isfinite(ratio).all() and ratio.min() > 0):
                break
            mass = mass * ratio / (mass @ ratio)
    held = (mass > 0) & ~((ratio < 1 - _SETTLED) & converged)
    lower = np.where(lower == _just_before(upper), upper, lower)
    return _of_masses(lower[held], upper[held], mass[held] / mass[held].sum(), converged)


def _of_masses(lower: Array, upper: Array, mass: Array, converged: bool) -> Turnbull:
    later = np.append(np.cumsum(mass[:0:-1])[::-1], 0.0)
    return Turnbull(lower, upper, mass, np.minimum(later, 1), converged)


def _left_ends(sample: Sample) -> Array:
    """An exact time is the interval from the float before it, so every row is (left, upper]."""
    left = np.where(sample.is_exact, _just_before(sample.lower), sample.lower)
    return np.maximum(left, sample.entry)


def _solve(sample: Sample) -> tuple[Array, Array, Array, bool]:
    """The finite innermost intervals, and the rise of the cumulative hazard over each."""
    left = _left_ends(sample)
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
