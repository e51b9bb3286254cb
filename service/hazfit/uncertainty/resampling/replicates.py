"""A fit's parametric bootstrap: its model, refitted to samples that are drawn from it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hazfit.answers.records import Record
from hazfit.data.sample import Sample
from hazfit.diagnostics import goodness
from hazfit.likelihood.clock import condensed
from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.pieces import shareable
from hazfit.requests.options import FitOptions
from hazfit.search.estimates import PointEstimate
from hazfit.search.refits import refit
from hazfit.uncertainty.resampling.resampler import MOST_AT_ONCE, Resampler

LEAST_USABLE_SHARE = 0.5
"""With a smaller fraction of usable replicates, the bootstrap is not representative."""
_SUSPENDED_ROWS = 200


@dataclass(frozen=True, slots=True)
class Bootstrap(Record):
    """A summary of the bootstrap replicates."""

    replicates: int
    """Samples drawn."""
    failed: int
    """Samples with no regular fit."""
    scheme: str
    """How the data's censoring, inspection and truncation were reproduced."""
    seed: int
    """The seed used."""


class Replicates(NamedTuple):
    """Each field has a row for each resample."""

    working: Array
    slopes: Array
    """Derivatives of the working values with respect to the coordinates of `roots`."""
    roots: Array
    """Square roots of the covariance matrices; NaN where there is no regular maximum."""
    regular: Mask
    usable: Mask
    """Whether the refit found a best point, at a maximum or on the boundary."""
    without_failures: Mask
    statistics: Array
    """The goodness of fit, where p-values were asked for."""
    ratios: Array
    """The likelihood ratio statistic of the distribution drawn from; NaN where it isn't needed."""

    def p_values(self, observed: Array) -> Array:
        usable = (~np.isnan(self.statistics)).sum(0)
        # A tie with the observed value, which grouped data often give, counts against rejecting.
        beyond = (self.statistics >= observed * (1 - 1e-9)).sum(0)
        valid = np.isfinite(observed) & (usable >= LEAST_USABLE_SHARE * len(self.statistics))
        return np.where(valid, (beyond + 1) / (usable + 1), np.nan)


def replicates_of(estimate: PointEstimate, options: FitOptions) -> Replicates:
    key = "replicates", options.replicates, options.seed, options.p_values
    return estimate.once(key, lambda: _replicated(estimate, estimate.clocked, options))


def cheap_replicates_of(estimate: PointEstimate, options: FitOptions) -> Replicates:
    """Replicates for draws only. Pooling suspensions into few rows keeps the refits' spread."""
    key = "cheap replicates", options.replicates, options.seed
    return estimate.once(key, lambda: _replicated(estimate, _with_few_rows(estimate), options))


def summary_of(estimate: PointEstimate, options: FitOptions) -> Bootstrap:
    failed = int((~replicates_of(estimate, options).regular).sum())
    scheme = Resampler(estimate.clocked, estimate.lifetime).scheme
    return Bootstrap(options.replicates, failed, scheme, options.seed)


def hides_early_life(data: Sample) -> bool:
    """Whether the data are truncated, or each unit was inspected only once."""
    one_look = (data.is_right_censored | (data.lower == data.entry)).all()
    return data.is_truncated or data.cutoff is not None or bool(one_look)


def _replicated(estimate: PointEstimate, design: Sample, options: FitOptions) -> Replicates:
    resampler, starts = Resampler(design, estimate.lifetime), estimate.starts_for_refits()
    # Small samples are drawn all at once. Where refitting them is slow, workers can share it.
    most = MOST_AT_ONCE if estimate.space.size > 2 else options.replicates

    def refit_span(span: range) -> list[Replicates]:
        batches = resampler.batches(options.replicates, options.seed, span, most)
        return [_refitted(batch, estimate, starts, options) for batch in batches]

    grain = resampler.usual_batch_size
    blocks = shareable(refit_span, options.replicates, grain=grain, is_slow_to_reach=True)
    return Replicates(*map(np.concatenate, zip(*blocks, strict=True)))


def _refitted(
    batch: Sample, estimate: PointEstimate, starts: Array, options: FitOptions
) -> Replicates:
    refits, clocked = refit(estimate.space, batch, options.method, starts), estimate.clocked
    points = np.where(refits.usable[:, None], refits.points, starts[0])
    statistics, ratios = np.empty((len(points), 0)), np.full(len(points), np.nan)
    if options.p_values:
        fitted = refits.space.distribution_at(points)
        found = goodness.statistics(fitted, refits.data, batch, clocked)
        statistics = np.where(refits.usable[:, None], found, np.nan)
    if refits.climbs and options.method == "mle" and hides_early_life(clocked):
        truth = Likelihood(refits.space, refits.data).values(np.tile(starts[0], (len(points), 1)))
        ratios = np.where(refits.usable, 2 * (refits.climbs.value - truth), np.nan)
    # A threshold's coordinate is relative to its own sample's first failure, so the points alone
    # would not do.
    local = refits.space.near(points)
    roots = np.where(refits.regular[:, None, None], refits.roots, np.nan)
    empty = np.vecdot(batch.count, ~batch.is_right_censored) == 0
    return Replicates(
        local.centres, local.slopes, roots, refits.regular, refits.usable, empty, statistics, ratios
    )


def _with_few_rows(estimate: PointEstimate) -> Sample:
    data, names = replace(estimate.clocked, origin=None), estimate.space.structure.covariates
    group = np.zeros(data.rows, np.intp)
    if names and data.conditions is not None:
        group = data.conditions.distinct(names)[1][data.condition]
    counts = data.count.copy()
    sizes = np.bincount(group[data.is_right_censored])
    for number in np.flatnonzero(sizes > 2 * _SUSPENDED_ROWS):
        rows = data.is_right_censored & (group == number)
        few = condensed(replace(data.take(rows), conditions=None), _SUSPENDED_ROWS)
        counts[rows] = 0
        np.add.at(counts, few.origin, few.count)  # type: ignore[arg-type]
    return replace(data, count=counts).take(counts > 0)
