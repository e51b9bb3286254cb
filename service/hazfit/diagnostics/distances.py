"""Distances between the data and a fitted distribution, for one sample or a batch.

The Cramér–von Mises and Anderson–Darling integrals are summed over the jumps of the product-limit
estimate. For complete data that gives the textbook statistics, and counts are never expanded.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from hazfit.data.sample import Sample
from hazfit.data.turnbull import turnbull
from hazfit.distributions.lifetime import Lifetime
from hazfit.likelihood.rows import RowGroup
from hazfit.numerics.arrays import Array, Index, everywhere, greatest
from hazfit.numerics.jet import value_of

_BLOCK = 10_000


def for_complete_data(distribution: Lifetime, failures: RowGroup, n: int | Array) -> Array:
    """All six statistics."""
    exact = _sorted(failures)
    weight, each = exact.weight, np.asarray(n)[..., None]
    last = weight.cumsum(-1)
    first = last - weight
    log_cdf, log_survival = _log_tails(distribution, exact.clock)
    # Chen and Balakrishnan restandardise the normal scores, and measure those as well.
    score = ndtri_exp(np.minimum(log_cdf, log_survival)) * np.sign(log_survival - log_cdf)
    score -= np.vecdot(weight, score)[..., None] / each
    score /= np.sqrt(
        np.vecdot(weight, score * score)[..., None] / np.where(each > 1, each - 1, np.nan)
    )
    near = log_ndtr(-np.abs(score))
    far = np.log1p(-np.exp(near))
    both_cdfs = np.array((log_cdf, np.where(score < 0, near, far)))
    both_survivals = np.array((log_survival, np.where(score < 0, far, near)))
    largest, squared, weighted = _jump_sums(both_cdfs, both_survivals, first / each, last / each)

    # Σ |n·u − (i − ½)| over the ranks i of each tie, in closed form.
    place = each * np.exp(log_cdf)
    split = np.minimum(np.maximum(np.rint(place), first), last)
    gaps = (split - first) * (place - (first + split) / 2)
    gaps += (last - split) * ((last + split) / 2 - place) + weight / 2
    liao_shimokawa = np.vecdot(gaps, np.exp(-0.5 * (log_cdf + log_survival))) / n**1.5
    w, a = n * squared, n * (weighted - 1)
    starred = (w[1] * (1 + 0.5 / n), a[1] * (1 + 0.75 / n + 2.25 / n**2))
    return np.array((largest[0], w[0], a[0], liao_shimokawa, *starred)).T


def against_product_limit(
    distribution: Lifetime, groups: Sequence[RowGroup], n: int | Array
) -> Array:
    """The first three statistics, on exact, right-censored and late-entry rows."""
    runs = [_sorted(group) for group in groups]
    failures, entered = runs[0], runs[-1]
    at_risk, end = _risk_sets(runs)
    steps = np.zeros((*at_risk.shape[:-1], at_risk.shape[-1] + 2))
    after = steps[..., 1:-1]
    np.subtract(1.0, np.divide(failures.weight, at_risk, out=after), out=after)
    np.subtract(1.0, np.multiply.accumulate(after, -1, out=after), out=after)
    steps.T[-1] = height = after.T[-1]
    times = np.concatenate((failures.clock, end), -1)

    # If every unit entered late, the estimate is conditional on the first entry.
    is_conditional = entered.kind == "entered" and everywhere(-entered.weight.sum(-1) == n)
    sums = []
    for first in range(0, times.shape[-1], _BLOCK):
        log_cdf, log_survival = _log_tails(distribution, times[..., first : first + _BLOCK])
        if is_conditional:
            log_survival = log_survival - _log_survival(distribution, entered.clock[..., :1])
            log_cdf = np.log(-np.expm1(log_survival))
        levels = steps[..., first : first + _BLOCK + 1]
        sums.append(_jump_sums(log_cdf, log_survival, levels[..., :-1], levels[..., 1:]))
    gaps, squares, weighted_squares = zip(*sums, strict=True)

    # The integrals stop at the last time seen, unless the estimate has reached 1 by then.
    log_end = log_cdf.T[-1] * (height < 1)
    gap = np.exp(log_end) - height
    rest = height**2 * log_end - (1 - height) ** 2 * log_survival.T[-1] - np.exp(log_end)
    largest = reduce(np.maximum, gaps, abs(gap))
    return np.array((largest, n * sum(squares, gap**3 / 3), n * sum(weighted_squares, rest))).T


def against_turnbull(distribution: Lifetime, samples: list[Sample]) -> Array:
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


def _sorted(group: RowGroup) -> RowGroup:
    """A single sample drops its batch axis, since scalars are far cheaper than tiny arrays."""
    rows = 0 if len(group.weight) == 1 else slice(None)
    weight, clock = group.weight[rows], group.clock[rows]
    if everywhere(weight == weight.item(0)):
        clock = clock.copy()
        clock.sort()
        return RowGroup(group.kind, weight, clock)
    order = clock.argsort()
    return RowGroup(group.kind, _in_order(weight, order), _in_order(clock, order))


def _in_order(values: Array, order: Index) -> Array:
    return values[order] if order.ndim == 1 else np.take_along_axis(values, order, -1)


def _risk_sets(runs: list[RowGroup]) -> tuple[Array, Array]:
    """The units at risk at each failure, and the last time seen."""
    # Sorted runs merge in linear time. At a tie: failures, then suspensions, then entries.
    clock, shape = np.concatenate([run.clock for run in runs], -1), runs[0].clock.shape
    order = clock.argsort(kind="stable")
    is_failure = order < shape[-1]
    if clock.ndim == 1 and all(everywhere(run.weight == 1.0) for run in runs):
        return float(clock.size) - is_failure.nonzero()[0], clock[order[-1:]]
    weight = np.concatenate([run.weight for run in runs], -1)
    remaining = _in_order(weight, order[..., ::-1]).cumsum(-1)[..., ::-1]
    end = np.where(weight > 0, clock, -np.inf).max(-1, keepdims=True)
    return np.maximum(remaining[is_failure].reshape(shape), 1), end


def _log_survival(distribution: Lifetime, clock: Array) -> Array:
    return value_of(distribution.log_survival_at(clock)).reshape(clock.shape)


def _log_tails(distribution: Lifetime, clock: Array) -> tuple[Array, Array]:
    log_survival = _log_survival(distribution, clock)
    if greatest(log_survival) > -1e-300:  # F has underflowed, though its log has not
        return value_of(distribution.log_cdf_at(clock)).reshape(clock.shape), log_survival
    return np.log(-np.expm1(log_survival)), log_survival


def _jump_sums(
    log_cdf: Array, log_survival: Array, before: Array, after: Array
) -> tuple[Array, Array, Array]:
    """The largest gap, and the parts of the two integrals that the jumps contribute."""
    jump, middle, cdf = after - before, after + before, np.exp(log_cdf)
    # Twice the distance from the jump's middle. The gap at its further end is half that and a jump.
    off = cdf + cdf - middle
    largest = np.maximum.reduce((np.abs(off) + jump) * np.sign(jump), -1) / 2
    squared = np.vecdot(jump * off, off) / 4 + np.vecdot(jump * jump, jump) / 12
    weighted = -np.vecdot(jump * middle, log_cdf - log_survival) - 2 * np.vecdot(jump, log_survival)
    return largest, squared, weighted
