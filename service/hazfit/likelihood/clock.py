"""A sample on a family's clock: log time, or time itself for a family on the whole line."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.steps import AT_ZERO
from hazfit.distributions.support import POSITIVE_TIMES, Support
from hazfit.numerics.arrays import Array, greatest, least


@dataclass(frozen=True)
class ClockSpan:
    """Where the failures lie on the clock. The search is centred on it."""

    centre: float
    spread: float
    first_failure: float
    """The earliest time by which some unit had failed."""
    last_seen: float
    """The latest time in the data."""
    clocked: Sample | None = None
    """The rows themselves, on whose covariates the coefficients are centred."""
    memo: dict[Hashable, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, clocked: Sample) -> "ClockSpan":
        clocked = after_zero(clocked)
        failed = clocked.upper[~clocked.is_right_censored]
        if not len(failed):
            failed = clocked.lower
        first, last = least(failed), greatest(failed)
        centre, spread = _centre_and_spread(failed, max(-first, last))
        if spread == 0:
            bounds = finite_bounds(clocked)
            spread = _centre_and_spread(bounds, greatest(np.abs(bounds)))[1]
        last_seen = max(last, greatest(clocked.lower))
        return cls(centre, spread or max(1.0, abs(centre)), first, last_seen, clocked)

    @cached_property
    def of_logs(self) -> "ClockSpan":
        """On the whole line, the span for a component that describes positive times."""
        assert self.clocked is not None
        return ClockSpan.of(on_clock(self.clocked.take(self.clocked.upper > 0), POSITIVE_TIMES))


def on_clock(sample: Sample, support: Support, dead_fraction: bool = False) -> Sample:
    """The same rows on the clock. A unit left censored after entry has its entry as `lower`.

    Units that have not yet run say nothing, and are left out. Under a `dead_fraction`, a failure
    at time 0 is a failure by then, and a unit that was working at 0 is known to have escaped it.
    """
    if support.is_discrete:
        return on_clock(_as_intervals(sample), POSITIVE_TIMES)
    lower, upper, entry, cutoff = sample.lower, sample.upper, sample.entry, sample.cutoff
    zero, has_run = AT_ZERO if dead_fraction else np.nan, None
    if not support.is_linear:
        starts_at_zero = least(lower) <= 0
        if not (starts_at_zero or sample.has_intervals or sample.is_truncated) and cutoff is None:
            return sample.retimed(np.log(lower), zero)
        lower = np.log(np.maximum(lower, 0) if starts_at_zero else lower)
        upper = np.log(upper) if sample.has_intervals else np.where(sample.is_exact, lower, np.inf)
        entry = np.log(np.maximum(entry, 0)) if sample.is_truncated else entry
        cutoff = None if cutoff is None else np.maximum(np.log(cutoff), AT_ZERO)
        if starts_at_zero:
            at_zero, has_run = sample.upper == 0, sample.has_run
            upper[at_zero] = AT_ZERO
            lower[(sample.lower == 0) & ~at_zero if dead_fraction else at_zero] = AT_ZERO
            zero = AT_ZERO if at_zero.any() else zero
    if sample.is_truncated:
        lower = np.maximum(lower, entry)
    clocked = replace(sample, lower=lower, upper=upper, entry=entry, cutoff=cutoff, zero=zero)
    return clocked if has_run is None or has_run.all() else clocked.take(has_run)


def _as_intervals(counts: Sample) -> Sample:
    """A count k lies between k and k + 1. So X > c means above c + 1, and X ≤ c means below it."""
    lower = np.where(counts.is_exact, counts.lower, counts.lower + 1)
    cutoff = None if counts.cutoff is None else counts.cutoff + 1
    entry = np.where(counts.entry < 0, -np.inf, counts.entry + 1)
    lower = np.where(lower > 0, lower, -np.inf)
    return replace(counts, lower=lower, upper=counts.upper + 1, entry=entry, cutoff=cutoff)


def as_observed(drawn: Sample, support: Support) -> Sample:
    """A batch that was drawn on the clock, with each count as its interval."""
    if not support.is_discrete:
        return drawn
    counts, is_exact = support.time_of(drawn.lower), drawn.is_exact
    lower = np.where(is_exact, np.log(counts), drawn.lower)
    return replace(drawn, lower=lower, upper=np.where(is_exact, np.log1p(counts), drawn.upper))


def after_zero(clocked: Sample) -> Sample:
    """The sample without its failures at time 0, which would distort the centring."""
    if math.isnan(clocked.zero):
        return clocked
    later = clocked.take(clocked.upper != clocked.zero)
    lower = np.where(later.lower == clocked.zero, -np.inf, later.lower)
    return replace(later, lower=lower, zero=np.nan)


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
        running = np.cumsum(clocked.weighted[members])
        # Failures carry most of the information, however many units are still running.
        share = max(len(members) / clocked.rows, 0.1 if kind is right else 0.0)
        if kind is not right:
            share = max(share, 0.6 * len(members) / (~right).sum())
        if clocked.conditions is None:
            # Bins narrow towards both ends, since the extremes decide a flexible family's limits.
            cuts = np.sin(np.linspace(0, math.pi / 2, int(rows * share) + 3)) ** 2
        else:
            cuts = np.linspace(0, 1, int(rows * share) + 3)
        ends = np.searchsorted(running, running[-1] * cuts).clip(max=len(members) - 1)
        totals = running[np.unique(np.append(ends, max(len(members) - 2, 0)))]
        sizes = np.diff(totals, prepend=0)
        chosen.append(members[np.searchsorted(running, totals - sizes / 2)])
        counts.append(sizes)
    return replace(clocked.take(np.concatenate(chosen)), count=np.concatenate(counts), weight=None)


def _centre_and_spread(values: Array, largest: float) -> tuple[float, float]:
    # Dividing first keeps the squares in range for times of 1e300 on the whole line.
    largest = largest or 1.0
    scaled = values / largest
    centre = scaled.sum() / len(scaled)
    scaled -= centre
    spread = math.sqrt(scaled.dot(scaled) / len(scaled))
    return float(centre) * largest, spread * largest if spread > 1e-15 else 0.0
