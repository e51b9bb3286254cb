"""Distances between the data and a fitted distribution, for one sample or a batch.

The Cramér–von Mises and Anderson–Darling integrals are summed over the jumps of the product-limit
estimate. For complete data that gives the textbook statistics, and counts are never expanded.
"""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from hazfit.data.batches import members
from hazfit.data.nonparametric import turnbull
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import Lifetime
from hazfit.inference.diagnostics.kolmogorov import known_parameter_p_value
from hazfit.inference.diagnostics.residuals import UNIT_EXPONENTIAL, on_residual_clock
from hazfit.likelihood.rows import LikelihoodData, RowGroup
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.records import Record, finite

COUNT = 6
"""Statistics, in the order of GoodnessOfFit's fields."""

_MOST_INTERVAL_ROWS = 20_000
_BLOCK = 16_000


@dataclass(frozen=True, slots=True)
class FitTest(Record):
    """A distance between the data and the fitted distribution."""

    statistic: float | None
    """Null where this statistic has no form for this kind of data."""
    p_value: float | None
    """By refitting bootstrap; null unless `p_values` was asked for."""


@dataclass(frozen=True, slots=True)
class KolmogorovSmirnov(FitTest):
    """The largest gap between the nonparametric and the fitted cdf."""

    p_value_known_parameters: float | None
    """The textbook p-value, for complete data. It is too high once parameters are estimated."""


@dataclass(frozen=True, slots=True)
class GoodnessOfFit(Record):
    """Distances between the data and the fit; smaller is better."""

    kolmogorov_smirnov: KolmogorovSmirnov
    """D, the largest gap."""
    cramer_von_mises: FitTest
    """W², the mean squared gap."""
    anderson_darling: FitTest
    """A², which weighs the tails more."""
    liao_shimokawa: FitTest
    """L, for complete data."""
    w_star: FitTest
    """Chen and Balakrishnan's W*, for complete data."""
    a_star: FitTest
    """Chen and Balakrishnan's A*, for complete data."""
    note: str | None
    """Which statistics are null, and why."""


def statistics(
    distribution: Distribution, data: LikelihoodData, samples: Sample, original: Sample
) -> Array:
    """(samples, statistics), in the forms that suit the `original` data; NaN for the others."""
    if original.weight is not None:
        return np.full((len(data.constant), COUNT), np.nan)
    if distribution.structure.all_effects or original.cutoff is not None:
        samples = on_residual_clock(distribution, samples)
        distribution, data = UNIT_EXPONENTIAL, LikelihoodData.of(samples, True, 0.0)
    elif samples.conditions or samples.modes:
        samples = Sample(samples.lower, samples.upper, samples.count, samples.entry)
    result = np.full((len(data.constant), COUNT), np.nan)
    groups = {group.kind: group for group in data.groups}
    if original.has_intervals:
        if original.rows <= _MOST_INTERVAL_ROWS:
            each = [samples] if samples.lower.ndim == 1 else list(members(samples))
            result[:, 0] = _against_turnbull(distribution, each)
    elif "exact" not in groups:
        pass
    elif original.n_failures == original.n and not original.is_truncated:
        result[:] = _for_complete_data(distribution, _sorted(groups["exact"]), original.n)
    else:
        result[:, :3] = _against_product_limit(distribution, data.groups, original.n)
    return result


def goodness_of_fit(observed: Array, p_values: Array | None, clocked: Sample) -> GoodnessOfFit:
    chances = [None] * COUNT if p_values is None else list(map(finite, p_values.tolist()))
    distance, *others = map(finite, observed.tolist())
    textbook, note = None, None
    if not clocked.n_failures:
        note = "With no failures there is nothing to compare with the fit."
    elif clocked.weight is not None:
        note = "These statistics have no form for weighted rows."
    elif clocked.has_intervals:
        note = (
            "With left- or interval-censored data, or units dead on arrival, only "
            "Kolmogorov–Smirnov applies, against "
            f"Turnbull's estimate, for up to {_MOST_INTERVAL_ROWS:,} rows."
        )
    elif clocked.n_failures < clocked.n or clocked.is_truncated:
        note = (
            "Measured against the Kaplan–Meier estimate. Liao–Shimokawa, W*, A* and the textbook "
            "p-value need complete data."
        )
    elif distance is not None:
        textbook = known_parameter_p_value(distance, clocked.n)
    if note is None and (distance is None or None in others):
        note = "A null statistic is undefined for so few distinct times, or too large to hold."
    w, a, liao_shimokawa, w_star, a_star = map(FitTest, others, chances[1:])
    largest_gap = KolmogorovSmirnov(distance, chances[0], textbook)
    return GoodnessOfFit(largest_gap, w, a, liao_shimokawa, w_star, a_star, note)


def _sorted(group: RowGroup) -> RowGroup:
    weight = group.weight
    if weight.min() == weight.max():
        return RowGroup(group.kind, weight, np.sort(group.clock))
    rows, order = np.arange(len(weight))[:, None], np.argsort(group.clock)
    return RowGroup(group.kind, weight[rows, order], group.clock[rows, order])


def _log_survival(distribution: Lifetime, clock: Array) -> Array:
    return value_of(distribution.log_survival_at(clock))


def _log_tails(distribution: Lifetime, clock: Array) -> tuple[Array, Array]:
    log_survival = _log_survival(distribution, clock)
    if log_survival.max() > -1e-300:  # F has underflowed, though its log has not
        return value_of(distribution.log_cdf_at(clock)), log_survival
    return np.log(-np.expm1(log_survival)), log_survival


def _jump_sums(
    log_cdf: Array, log_survival: Array, before: Array, after: Array
) -> tuple[Array, Array, Array]:
    """The largest gap, and the parts of the two integrals that the jumps contribute."""
    jump, middle = after - before, after + before
    # Twice the distance from the jump's middle. The gap at its further end is half that and a jump.
    off = 2 * np.exp(log_cdf) - middle
    gaps = np.abs(off) + jump
    largest = (gaps if jump.all() else np.where(jump > 0, gaps, 0)).max(-1) / 2
    squared = np.vecdot(jump * off, off) / 4 + np.vecdot(jump * jump, jump) / 12
    weighted = -np.vecdot(jump * middle, log_cdf - log_survival) - 2 * np.vecdot(jump, log_survival)
    return largest, squared, weighted


def _for_complete_data(distribution: Lifetime, exact: RowGroup, n: int) -> Array:
    weight = exact.weight
    last = np.cumsum(weight, -1)
    first = last - weight
    log_cdf, log_survival = _log_tails(distribution, exact.clock)
    # Chen and Balakrishnan restandardise the normal scores, and measure those as well.
    score = ndtri_exp(np.minimum(log_cdf, log_survival)) * np.sign(log_survival - log_cdf)
    score -= np.vecdot(weight, score)[:, None] / n
    score /= np.sqrt(np.vecdot(weight, score * score)[:, None] / (n - 1 or np.nan))
    near = log_ndtr(-np.abs(score))
    far = np.log1p(-np.exp(near))
    both_cdfs = np.array((log_cdf, np.where(score < 0, near, far)))
    both_survivals = np.array((log_survival, np.where(score < 0, far, near)))
    largest, squared, weighted = _jump_sums(both_cdfs, both_survivals, first / n, last / n)

    # Σ |n·u − (i − ½)| over the ranks i of each tie, in closed form.
    place = n * np.exp(log_cdf)
    split = np.minimum(np.maximum(np.rint(place), first), last)
    gaps = (split - first) * (place - (first + split) / 2)
    gaps += (last - split) * ((last + split) / 2 - place) + weight / 2
    liao_shimokawa = np.vecdot(gaps, np.exp(-0.5 * (log_cdf + log_survival))) / n**1.5
    w, a = n * squared, n * (weighted - 1)
    starred = (w[1] * (1 + 0.5 / n), a[1] * (1 + 0.75 / n + 2.25 / n**2))
    return np.array((largest[0], w[0], a[0], liao_shimokawa, *starred)).T


def _risk_sets(runs: list[RowGroup]) -> tuple[Array, Array]:
    """The units at risk at each failure, and the last time seen."""
    # Sorted runs merge in linear time. At a tie: failures, then suspensions, then entries.
    clock, shape = np.concatenate([run.clock for run in runs], -1), runs[0].clock.shape
    order = np.argsort(clock, kind="stable")
    is_failure = order < shape[1]
    if len(clock) == 1 and all((run.weight == 1).all() for run in runs):
        return float(clock.size) - np.flatnonzero(is_failure)[None], clock[:, order[0, -1:]]
    weight = np.concatenate([run.weight for run in runs], -1)
    remaining = np.cumsum(weight[np.arange(len(clock))[:, None], order[:, ::-1]], -1)[:, ::-1]
    end = np.where(weight > 0, clock, -np.inf).max(-1, keepdims=True)
    return np.maximum(remaining[is_failure].reshape(shape), 1), end


def _against_product_limit(distribution: Lifetime, groups: tuple[RowGroup, ...], n: int) -> Array:
    runs = [_sorted(group) for group in groups]
    failures, entered = runs[0], runs[-1]
    at_risk, end = _risk_sets(runs)
    steps = np.zeros((len(at_risk), at_risk.shape[1] + 2))
    after = steps[:, 1:-1]
    np.subtract(1, np.divide(failures.weight, at_risk, out=after), out=after)
    np.subtract(1, np.cumprod(after, -1, out=after), out=after)
    steps[:, -1] = after[:, -1]
    times = np.concatenate((failures.clock, end), -1)

    # Where nobody was seen from new, the estimate is conditional on the first entry.
    is_conditional = entered.kind == "entered" and (-entered.weight.sum(-1) == n).all()
    sums = []
    for first in range(0, times.shape[1], _BLOCK):
        log_cdf, log_survival = _log_tails(distribution, times[:, first : first + _BLOCK])
        if is_conditional:
            log_survival = log_survival - _log_survival(distribution, entered.clock[:, :1])
            log_cdf = np.log(-np.expm1(log_survival))
        levels = steps[:, first : first + _BLOCK + 1]
        sums.append(_jump_sums(log_cdf, log_survival, levels[:, :-1], levels[:, 1:]))
    gaps, squares, weighted_squares = zip(*sums, strict=True)
    largest, squared, weighted = reduce(np.maximum, gaps), sum(squares), sum(weighted_squares)

    # The integrals stop at the last time seen, unless the estimate has reached 1 by then.
    height = after[:, -1]
    log_end = np.where(height < 1, log_cdf[:, -1], 0)
    gap = np.exp(log_end) - height
    weighted += height**2 * log_end - (1 - height) ** 2 * log_survival[:, -1] - np.exp(log_end)
    return np.array((np.maximum(largest, np.abs(gap)), n * (squared + gap**3 / 3), n * weighted)).T


def _against_turnbull(distribution: Lifetime, samples: list[Sample]) -> Array:
    """The largest gap at the ends of the innermost intervals, where the estimate is defined."""
    estimates = [turnbull(sample) for sample in samples]
    width = 1 + 2 * max(len(estimate.mass) for estimate in estimates)
    clock, survival = np.full((2, len(samples), width), np.nan)
    for row, (sample, estimate) in enumerate(zip(samples, estimates, strict=True)):
        ends = np.concatenate(([sample.entry.min()], estimate.lower, estimate.upper))
        clock[row, : len(ends)] = np.where(np.isfinite(ends) & estimate.converged, ends, np.nan)
        survival[row, : len(ends)] = (1, *(estimate.survival + estimate.mass), *estimate.survival)
    known = np.isfinite(clock)
    log_survival = _log_survival(distribution, np.where(known, clock, clock[known].max(initial=0)))
    fitted = np.exp(log_survival - np.where(known[:, :1], log_survival[:, :1], 0))
    largest: Array = np.fmax.reduce(np.where(known, np.abs(fitted - survival), np.nan), axis=1)
    return largest
