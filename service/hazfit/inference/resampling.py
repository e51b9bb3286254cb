"""New samples from a fitted model, watched the way the real units were.

Everything here is on the clock. docs/uncertainty.md explains the schemes.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hazfit.data.nonparametric import kaplan_meier
from hazfit.data.sample import Sample
from hazfit.distributions.lifetime import Lifetime
from hazfit.errors import InputError
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.elementary import softplus
from hazfit.numerics.jet import value_of

MOST_DRAWN_FAILURES = 2_000_000
EXACT_SCHEMES = ("complete samples", "censored at the same failure number")

_CELLS_AT_ONCE, _MOST_AT_ONCE = 400_000, 250
_MOST_SHARES, _MOST_CELLS = 64, 100_000


@dataclass(frozen=True)
class Resampler:
    clocked: Sample
    distribution: Lifetime

    def __post_init__(self) -> None:
        if self.clocked.count @ self.clocked.is_exact > MOST_DRAWN_FAILURES:
            raise InputError(
                f"A bootstrap draws every exact failure anew, and takes at most "
                f"{MOST_DRAWN_FAILURES:,}. With so many, the Wald intervals are as good: leave out "
                "`bootstrap` and `p_values`.",
                "/data",
            )

    @property
    def scheme(self) -> str:
        data = self.clocked
        if self._stops_at_a_failure:
            return EXACT_SCHEMES[bool(data.is_right_censored.any())]
        parts = ["each unit keeps its entry age"] if data.is_truncated else []
        if data.has_intervals:
            parts.append("inspections and detection limits are kept")
        if data.is_right_censored.any():
            parts.append("suspended units keep their end, and failed units draw a later one")
        return "; ".join(parts)

    def batches(self, replicates: int, seed: int) -> Iterator[Sample]:
        data, rng = self.clocked, np.random.default_rng(seed)
        exact = int(data.count @ data.is_exact)
        while replicates > 0:
            if self._stops_at_a_failure:
                size = min(replicates, max(1, _CELLS_AT_ONCE // 10 // exact))
                yield first_failures(self.distribution, data.n, exact, size, rng)
            else:
                watched, inspected = _cohorts(data, rng)
                drawn = max(exact, self._expected_failures(watched))
                cells = watched.cuts.size + inspected.cuts.size + drawn
                size = min(replicates, _MOST_AT_ONCE, max(1, _CELLS_AT_ONCE // cells))
                yield _drawn(self.distribution, watched, inspected, size, rng)
            replicates -= size

    def _expected_failures(self, watched: "_Cohorts") -> int:
        """Far more than the data hold, where fixed parameters keep the model away from them."""
        if not len(watched.count):
            return 0
        hazard = watched.hazards(self.distribution)
        survival = np.nan_to_num(np.exp(hazard[:, :1] - hazard))
        expected = int(watched.count @ (survival[:, 1] - survival[:, 2]))
        if expected > min(2 * MOST_DRAWN_FAILURES, 10_000 + 100 * self.clocked.n_failures):
            raise InputError(
                f"This model expects about {expected:,} failures where the data have "
                f"{self.clocked.n_failures:,}, so its resamples would be nothing like them. Check "
                "the fixed parameters, or leave out `bootstrap` and `p_values`.",
                "/model",
            )
        return expected

    @property
    def _stops_at_a_failure(self) -> bool:
        data = self.clocked
        if data.has_intervals or data.is_truncated:
            return False
        return bool((data.lower[data.is_right_censored] == data.lower[data.is_exact].max()).all())


def first_failures(
    distribution: Lifetime, units: int, failures: int, size: int, rng: np.random.Generator
) -> Sample:
    """Tests of `units` units, stopped at a given failure. The rest are never drawn."""
    gaps = rng.standard_exponential((size, failures)) / (units - np.arange(failures))
    clock = clock_at_hazard(distribution, np.cumsum(gaps, axis=1))
    lower, upper, count = clock, clock, np.ones_like(clock)
    if units > failures:
        lower = np.hstack((clock, clock[:, -1:]))
        upper = np.hstack((clock, np.full((size, 1), np.inf)))
        count = np.hstack((count, np.full((size, 1), float(units - failures))))
    return Sample(lower, upper, count, np.full_like(lower, -np.inf))


def clock_at_hazard(distribution: Lifetime, hazard: Array) -> Array:
    return distribution.clock_at(hazard + np.log(-np.expm1(-hazard)))


@dataclass(frozen=True)
class _Cohorts:
    """Groups of units with one history each: entry, then the checks, then the end of follow-up."""

    cuts: Array
    count: Array

    @classmethod
    def merged(cls, cuts: Array, count: Array) -> "_Cohorts":
        distinct, where = np.unique(cuts, axis=0, return_inverse=True)
        return cls(distinct, np.bincount(where.ravel(), count, len(distinct)).astype(float))

    def hazards(self, distribution: Lifetime) -> Array:
        known = np.isfinite(self.cuts)
        logit = distribution.logit_at(np.where(known, self.cuts, self.cuts[known].max(initial=0)))[
            0
        ]
        hazard = np.where(known, value_of(softplus(logit)), np.maximum(self.cuts, 0))
        rising: Array = np.maximum.accumulate(np.nan_to_num(hazard, nan=np.inf, posinf=np.inf), 1)
        return rising


def _cohorts(data: Sample, rng: np.random.Generator) -> tuple[_Cohorts, _Cohorts]:
    """The units under constant watch, and those seen only at inspections."""
    exact, right = data.is_exact, data.is_right_censored
    left = ~right & ~exact & (data.lower == data.entry)
    between = ~(exact | right | left)
    nobody = _Cohorts(np.empty((0, 3)), np.empty(0))
    if not (exact | between).any():  # each unit was looked at once
        look = np.where(right, data.lower, data.upper)
        return nobody, _Cohorts.merged(np.column_stack((data.entry, look)), data.count)

    # Units of one row may differ in what the data don't show, so a row is dealt into shares.
    shares = np.minimum(data.count, _MOST_SHARES).astype(np.intp)
    row = np.repeat(np.arange(data.rows), shares)
    number = np.arange(len(row)) - (np.cumsum(shares) - shares)[row]
    count = (data.count[row] + number) // shares[row]
    exits = np.where(right, data.lower, data.upper)
    entry, end = data.entry[row], _hidden_stops(exits, right, data.count, data.entry, row, rng)

    if between.any():
        inspected_share = data.count @ (between | left) / data.n_failures
        inspected = np.where(right[row], rng.random(len(row)) < inspected_share, ~exact[row])
        limit = entry
    else:  # left censoring among exact times is a detection limit: censoring in reversed time
        inspected = np.zeros(len(row), bool)
        no_entry = np.full(data.rows, -np.inf)
        limit = np.clip(-_hidden_stops(-exits, left, data.count, no_entry, row, rng), entry, end)
    watched = _Cohorts.merged(np.column_stack((entry, limit, end))[~inspected], count[~inspected])
    if not inspected.any():
        return watched, nobody
    own = np.column_stack((entry, data.lower[row], exits[row], end))[inspected]
    return watched, _scheduled(_Cohorts.merged(own, count[inspected]), data, between | left)


def _hidden_stops(
    exits: Array, stopped: Mask, count: Array, entry: Array, row: Index, rng: np.random.Generator
) -> Array:
    """When watching would have stopped: as seen, or else drawn from the stops that come later."""
    if not stopped.any():
        return np.full(len(row), np.inf)
    seen_until = np.where(stopped, exits, np.nextafter(exits, -np.inf))
    entry = np.minimum(entry, np.nextafter(seen_until, -np.inf))
    curve = kaplan_meier(Sample(seen_until, np.where(stopped, exits, np.inf), count, entry))
    hazard = np.cumsum(np.minimum(-np.log1p(-curve.failures / np.maximum(curve.at_risk, 1)), 50))
    so_far = hazard[np.searchsorted(curve.time, seen_until[row])]
    drawn = np.searchsorted(hazard, so_far + rng.standard_exponential(len(row)))
    return np.where(stopped[row], exits[row], np.append(curve.time, np.inf)[drawn])


def _scheduled(own: _Cohorts, data: Sample, bracketed: Mask) -> _Cohorts:
    """Add the pooled checks to each cohort's own two, thinned to the usual interval's length."""
    lower, upper = data.lower[bracketed], data.upper[bracketed]
    pooled = np.unique(np.append(lower[lower > data.entry[bracketed]], upper))
    spans = np.searchsorted(pooled, upper, "right") - np.searchsorted(pooled, lower, "right")
    stride = max(int(np.median(spans)), len(pooled) * len(own.count) // _MOST_CELLS, 1)
    checks = pooled[::-stride]
    entry, last_good, first_bad, end = own.cuts.T[:, :, None]
    end = np.where(np.isinf(end), pooled[-1], end)
    checks = np.where((checks > last_good) & (checks < first_bad), first_bad, checks)
    cuts = np.clip(np.hstack((entry, last_good, first_bad, checks, end)), entry, end)
    return _Cohorts(np.sort(cuts, axis=1), own.count)


def _drawn(
    distribution: Lifetime,
    watched: _Cohorts,
    inspected: _Cohorts,
    size: int,
    rng: np.random.Generator,
) -> Sample:
    parts = []
    for cohorts in (watched, inspected):
        if not len(cohorts.count):
            continue
        hazard = cohorts.hazards(distribution)
        survival = np.exp(hazard[:, :1] - hazard)
        chances = -np.diff(np.nan_to_num(survival), append=0, axis=1)
        shape = (size, len(cohorts.count))
        counts = rng.multinomial(cohorts.count.astype(np.int64), chances, size=shape)
        if cohorts is watched:
            parts.append(_exact_failures(distribution, cohorts, hazard, counts[:, :, 1], rng))
            counts[:, :, 1] = 0
        upper = np.hstack((cohorts.cuts[:, 1:], np.full((shape[1], 1), np.inf)))
        used = counts.any(0)
        cells = (cohorts.cuts, upper, counts, np.broadcast_to(cohorts.cuts[:, :1], upper.shape))
        parts.append(np.array(np.broadcast_arrays(*(cell[..., used] for cell in cells))))
    return Sample(*np.concatenate(parts, axis=2))


def _exact_failures(
    distribution: Lifetime,
    cohorts: _Cohorts,
    hazard: Array,
    counts: Index,
    rng: np.random.Generator,
) -> Array:
    """The four columns of the failures that fall between each cohort's limit and its end."""
    cohort = np.repeat(np.tile(np.arange(counts.shape[1]), len(counts)), counts.ravel())
    start, span = hazard[cohort, 1], (hazard[:, 2] - hazard[:, 1])[cohort]
    drawn = start - np.log1p(rng.random(len(cohort)) * np.expm1(-span))
    totals = counts.sum(1)
    filled = np.arange(totals.max()) < totals[:, None]
    columns = np.zeros((4, *filled.shape))
    columns[3] = -np.inf
    if len(cohort):
        clock = clock_at_hazard(distribution, drawn)
        columns[:, filled] = clock, clock, np.ones(len(clock)), cohorts.cuts[cohort, 0]
    return columns
