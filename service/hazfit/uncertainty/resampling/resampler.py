"""New samples from a fitted model under the data's observation scheme, on the clock scale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.batches import columns_of, side_by_side, some_of
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import AT_ZERO
from hazfit.likelihood.clock import as_observed
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.elementary import softplus
from hazfit.numerics.jet import value_of
from hazfit.uncertainty.resampling.cohorts import Cohorts, cohorts_of

MOST_DRAWN_FAILURES = 2_000_000
EXACT_SCHEMES = ("complete samples", "censored at the same failure number")

_CELLS_AT_ONCE, MOST_AT_ONCE = 400_000, 250
"""The most rows and the most samples in a batch: a few dozen MiB during refitting."""
_MOST_STRATA = 50
_KNOTS = 2_000
"""About 0.01 apart in the logit, where a cubic's error is below 1e-10."""


@dataclass(frozen=True)
class Resampler:
    clocked: Sample
    distribution: Distribution
    is_dry: bool = False
    """If true, the same random numbers are consumed but are not converted to times."""

    def __post_init__(self) -> None:
        if self._drawn_one_by_one > MOST_DRAWN_FAILURES:
            raise InputError(
                f"A bootstrap draws every exact failure anew, and takes at most "
                f"{MOST_DRAWN_FAILURES:,}. With so many, the Wald intervals are as good: leave out "
                "`bootstrap` and `p_values`.",
                "/data",
            )

    @property
    def scheme(self) -> str:
        data = self.clocked
        if all(map(self._stops_at_a_failure, self._strata)):
            return EXACT_SCHEMES[bool(data.is_right_censored.any())]
        parts = ["each unit keeps its entry age"] if data.is_truncated else []
        parts += ["each unit keeps its cutoff"] * (data.cutoff is not None)
        parts += ["each unit keeps its covariates"] * (self._strata[0].condition is not None)
        if data.has_intervals:
            parts.append("inspections and detection limits are kept")
        if data.is_right_censored.any():
            parts.append("suspended units keep their end, and failed units draw a later one")
        return "; ".join(parts) or "watched until the last time seen"

    @property
    def usual_batch_size(self) -> int:
        return min(MOST_AT_ONCE, max(1, _CELLS_AT_ONCE // self.clocked.rows))

    def batches(
        self, replicates: int, seed: int, wanted: range | None = None, most: int | None = None
    ) -> Iterator[Sample]:
        """Yields the batches that start at a `wanted` replicate, with up to `most` samples each."""
        wanted, most = range(replicates) if wanted is None else wanted, most or replicates
        rng, lifetime, done = np.random.default_rng(seed), self.distribution, 0
        exact = self._drawn_one_by_one
        while done < wanted.stop:
            plans = [
                None
                if self._stops_at_a_failure(data)
                else cohorts_of(data, self.clocked, self._watched_span, rng)
                for data in self._strata
            ]
            if any(plans):
                drawn = max(exact, self._expected_failures([plan[0] for plan in plans if plan]))
                cells = drawn + sum(part.cuts.size for plan in plans for part in plan or ())
                size = min(replicates - done, MOST_AT_ONCE, max(1, _CELLS_AT_ONCE // cells))
            else:
                size = min(replicates - done, max(1, _CELLS_AT_ONCE // 10 // exact))
            starts = [start for start in range(0, size, most) if done + start in wanted]
            # A failure's mode is drawn from its time.
            drawer = self if starts or lifetime.structure.has_modes else replace(self, is_dry=True)
            parts = []
            for data, plan in zip(self._strata, plans, strict=True):
                if plan:
                    parts += [
                        part
                        for j in (0, 1)
                        for part in drawer._drawn(data, plan[j], not j, size, rng)
                    ]
                else:
                    parts.append(drawer._until_a_failure(data, size, rng))
            batch = as_observed(side_by_side(parts), lifetime.support)
            if lifetime.structure.has_modes:
                failed = self.clocked.count * ~self.clocked.is_right_censored
                masked = float(failed @ np.less(self.clocked.mode, 0) / failed.sum())  # type: ignore[arg-type]
                batch = with_modes(batch, lifetime, masked, rng)
            yield from (some_of(batch, slice(start, start + most)) for start in starts)
            done += size

    @property
    def _drawn_one_by_one(self) -> int:
        is_discrete = self.distribution.support.is_discrete
        return self.clocked.n if is_discrete else int(self.clocked.count @ self.clocked.is_exact)

    @cached_property
    def _strata(self) -> list[Sample]:
        """The units of each condition, since each may have its own censoring scheme."""
        data, names = self.clocked, self.distribution.structure.covariates
        data = replace(data, mode=None, modes=())
        if not names or data.conditions is None:
            return [replace(data, condition=None, conditions=None)]
        first, group = data.conditions.distinct(names)
        group = group[data.condition]
        data = replace(data, condition=first[group])
        if len(first) > min(_MOST_STRATA, data.n / 3):
            return [data]
        return [data.take(group == number) for number in np.unique(group)]

    @property
    def _watched_span(self) -> tuple[float, float]:
        first, last = self.distribution.ends
        latest = float(self.clocked.exits.max()) if np.isfinite(last).any() else np.inf
        return AT_ZERO if np.isfinite(first).any() else -np.inf, latest

    def _stops_at_a_failure(self, data: Sample) -> bool:
        if self.distribution.support.is_discrete:  # only complete counts are resampled
            return True
        is_mixed = data.condition is not None and np.ptp(data.condition)
        if self.distribution.structure.is_partial or (is_mixed and data.is_right_censored.any()):
            return False
        return stops_at_a_failure(data)

    def _until_a_failure(self, data: Sample, size: int, rng: np.random.Generator) -> Sample:
        if data.condition is None:
            lifetime = None if self.is_dry else self.distribution
            return first_failures(lifetime, data.n, data.n_failures, size, rng)
        if np.ptp(data.condition):  # a complete sample, each unit under its own condition
            condition = np.repeat(data.condition, data.count.astype(np.intp))
            own = self.distribution.under(data.conditions, condition)
            clock = own.clock_at(rng.logistic(size=(size, data.n)))
            batch = Sample(clock, clock, np.ones_like(clock), np.full_like(clock, -np.inf))
        else:
            condition = data.condition[:1]
            own = self.distribution.under(data.conditions, condition)
            batch = first_failures(own, data.n, data.n_failures, size, rng)
        every = np.broadcast_to(condition, batch.lower.shape)
        return replace(batch, condition=every, conditions=data.conditions)

    def _hazards(self, cohorts: Cohorts, clocks: Array) -> Array:
        """The cumulative hazard at each cohort's row of clocks."""
        own = self.distribution.under(self.clocked.conditions, cohorts.condition)
        known = np.isfinite(clocks)
        logit = own.logit_at(np.where(known, clocks, clocks[known].max(initial=0)).T)[0]
        hazard = np.where(known, value_of(softplus(logit)).T, np.maximum(clocks, 0))
        rising: Array = np.maximum.accumulate(np.nan_to_num(hazard, nan=np.inf, posinf=np.inf), 1)
        return rising

    def _expected_failures(self, watched: list[Cohorts]) -> int:
        """Rejects a model whose fixed parameters predict far more failures than the data have."""
        expected = 0
        for cohorts in (cohorts for cohorts in watched if len(cohorts.count)):
            hazard = self._hazards(cohorts, cohorts.cuts)
            survival = np.nan_to_num(np.exp(hazard[:, :1] - hazard))
            expected += int(cohorts.count @ (survival[:, 1] - survival[:, 2]))
        if expected > min(2 * MOST_DRAWN_FAILURES, 10_000 + 100 * self.clocked.n_failures):
            raise InputError(
                f"This model expects about {expected:,} failures where the data have "
                f"{self.clocked.n_failures:,}, so its resamples would be nothing like them. Check "
                "the fixed parameters, or leave out `bootstrap` and `p_values`.",
                "/model",
            )
        return expected

    def _drawn(
        self, data: Sample, cohorts: Cohorts, watched: bool, size: int, rng: np.random.Generator
    ) -> Iterator[Sample]:
        if not len(cohorts.count):
            return
        clocks = np.column_stack((cohorts.cuts, cohorts.cutoff))
        hazard = self._hazards(cohorts, clocks)
        chances = -np.diff(np.nan_to_num(np.exp(hazard[:, :1] - hazard)), axis=1)
        if data.cutoff is not None:
            failed = -np.expm1(hazard[:, :1] - hazard)
            chances = np.nan_to_num(np.diff(failed, axis=1) / failed[:, -1:])
        shape = (size, len(cohorts.count))
        counts = rng.multinomial(cohorts.count.astype(np.int64), chances, size=shape)
        own = {
            "entry": cohorts.cuts[:, 0],
            "cutoff": cohorts.cutoff,
            "condition": cohorts.condition,
        }
        kept = {name: cells for name, cells in own.items() if getattr(data, name) is not None}
        none = np.empty(0)
        blank = Sample(none, none, none, none, conditions=data.conditions, zero=data.zero)
        if watched:
            yield replace(
                blank, **self._exact_failures(cohorts, hazard, counts[:, :, 1], kept, rng)
            )
            counts[:, :, 1] = 0
        used = counts.any(0)
        cohort = np.nonzero(used)[0]
        cells: dict[str, Any] = {"lower": clocks[:, :-1][used], "upper": clocks[:, 1:][used]}
        cells |= {name: column[cohort] for name, column in kept.items()}
        columns: dict[str, Any] = {k: np.broadcast_to(v, (size, len(v))) for k, v in cells.items()}
        yield replace(blank, count=counts[:, used].astype(float), **columns)

    def _exact_failures(
        self,
        cohorts: Cohorts,
        hazard: Array,
        counts: Index,
        kept: dict[str, Any],
        rng: np.random.Generator,
    ) -> dict[str, Any]:
        """The columns of the failures that fall between each cohort's limit and its end."""
        cohort = np.repeat(np.tile(np.arange(counts.shape[1]), len(counts)), counts.ravel())
        start, span = hazard[cohort, 1], (hazard[:, 2] - hazard[:, 1])[cohort]
        drawn = start - np.log1p(rng.random(len(cohort)) * np.expm1(-span))
        totals = counts.sum(1)
        filled = np.arange(totals.max()) < totals[:, None]
        clock, owner = np.zeros(filled.shape), np.zeros(filled.shape, np.intp)
        if len(cohort) and not self.is_dry:
            own = self.distribution.under(self.clocked.conditions, cohorts.condition[cohort])
            clock[filled], owner[filled] = clock_at_hazard(own, drawn), cohort
        columns = {name: cells[owner] for name, cells in kept.items()}
        columns["entry"] = np.where(filled, columns["entry"], -np.inf)
        return {"lower": clock, "upper": clock, "count": filled * 1.0, **columns}


def stops_at_a_failure(data: Sample) -> bool:
    """Whether the sample is complete, or all of its suspensions are at its last failure."""
    if data.has_intervals or data.is_truncated or data.cutoff is not None or not data.n_failures:
        return False
    suspended = data.lower[data.is_right_censored]
    return bool((suspended == data.lower[data.is_exact].max()).all())


def first_failures(
    lifetime: Distribution | None, units: int, failures: int, size: int, rng: np.random.Generator
) -> Sample:
    """Tests of `units` units, stopped at a given failure. The rest are never drawn."""
    gaps = rng.standard_exponential((size, failures)) / (units - np.arange(failures))
    clock = gaps if lifetime is None else clock_at_hazard(lifetime, np.cumsum(gaps, axis=1))
    lower, upper, count = clock, clock, np.ones_like(clock)
    if units > failures:
        lower = np.hstack((clock, clock[:, -1:]))
        upper = np.hstack((clock, np.full((size, 1), np.inf)))
        count = np.hstack((count, np.full((size, 1), float(units - failures))))
    return Sample(lower, upper, count, np.full_like(lower, -np.inf))


def clock_at_hazard(lifetime: Distribution, hazard: Array) -> Array:
    logit = hazard + np.log(-np.expm1(-hazard))
    structure = lifetime.structure
    is_smooth = not (structure.components or structure.is_partial or lifetime.setting)
    if logit.size < 10 * _KNOTS or structure.paper or not is_smooth:
        return lifetime.clock_at(logit)
    # Inverting by iteration is slow, so for many draws it is done at knots, joined by cubics.
    knots, step = np.linspace(logit.min(), logit.max(), _KNOTS, retstep=True)
    clock = lifetime.clock_at(knots)
    rise = step * np.exp(-value_of(lifetime.logit_at(clock)[1]))
    place = (logit - knots[0]) / step
    at = np.minimum(place.astype(np.intp), _KNOTS - 2)
    u, gap = place - at, np.diff(clock)
    bends = (rise[:-1] - gap)[at] * (1 - u) + (gap - rise[1:])[at] * u
    return np.asarray(clock[at] + u * (gap[at] + (1 - u) * bends))


def with_modes(
    batch: Sample, lifetime: Distribution, masked: float, rng: np.random.Generator
) -> Sample:
    """Draws a mode for each failure of a batch, and masks the fraction `masked` of them."""
    parts = lifetime.structure.components
    failed = (batch.count > 0) & ~batch.is_right_censored & (batch.upper != batch.zero)
    # Only units that were counted between the same two checks can differ within a column.
    grouped = np.flatnonzero((failed & ~batch.is_exact).any(0))

    def dealt(rows: Sample, is_due: Mask, until: Array | None) -> Index:
        own = lifetime.under(
            rows.conditions, None if rows.condition is None else rows.condition[: len(is_due)]
        )
        logs = own.log_shares(np.where(is_due, rows.lower[: len(is_due)], 0), until)
        shares = np.nan_to_num(np.exp(np.stack([value_of(log) for log in logs], -1)))
        shares *= is_due[..., None] * np.array([part.mode is not None for part in parts])
        shares *= (1 - masked) / np.maximum(shares.sum(-1, keepdims=True), 1 + 1e-12)
        chances = np.concatenate((shares, np.zeros_like(shares[..., :1])), -1)
        return rng.multinomial(rows.count.astype(np.int64), chances)

    codes = np.append(np.arange(len(parts)), -1)
    drawn = dealt(batch, failed & batch.is_exact, None)
    mode = np.where(failed & batch.is_exact, codes[drawn.argmax(-1)], -1)
    count = batch.count.copy()
    count[:, grouped] = 0
    batches = [replace(batch, mode=mode, count=count, modes=tuple(lifetime.structure.labels))]
    if len(grouped):
        rows = columns_of(batch, grouped)
        drawn = dealt(rows, np.ones((1, len(grouped)), bool), rows.upper[:1])
        batches += [
            replace(rows, count=drawn[..., j] * 1.0, mode=np.full(rows.count.shape, code))
            for j, code in enumerate(codes)
        ]
    return side_by_side(batches)
