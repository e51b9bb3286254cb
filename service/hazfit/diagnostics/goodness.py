"""The goodness of fit: which statistics suit which data, and how they are reported."""

from dataclasses import dataclass

import numpy as np

from hazfit.answers.records import Record, finite
from hazfit.data.batches import members
from hazfit.data.sample import Sample
from hazfit.diagnostics import distances
from hazfit.diagnostics.kolmogorov import known_parameter_p_value
from hazfit.diagnostics.residuals import UNIT_EXPONENTIAL, on_residual_clock
from hazfit.diagnostics.tallies import ChiSquared
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.support import REAL_LINE
from hazfit.likelihood.rows import LikelihoodData
from hazfit.numerics.arrays import Array

COUNT = 6
"""Statistics, in the order of GoodnessOfFit's fields."""

_MOST_INTERVAL_ROWS = 20_000


@dataclass(frozen=True, slots=True)
class FitTest(Record):
    """A distance between the data and the fitted distribution."""

    statistic: float | None
    """Null where this statistic has no form for this kind of data."""
    p_value: float | None
    """From a parametric bootstrap with refitting; null unless `p_values` was requested."""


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
    chi_squared: ChiSquared | None = None
    """Pearson's test, for counts. Null for other data, and for rows with a `weight`."""


def statistics(
    distribution: Distribution, data: LikelihoodData, samples: Sample, original: Sample
) -> Array:
    """(samples, statistics), in the forms that suit the `original` data; NaN for the others."""
    if original.weight is not None:
        return np.full((len(data.constant), COUNT), np.nan)
    if distribution.structure.all_effects or original.cutoff is not None:
        samples = on_residual_clock(distribution, samples)
        distribution, data = UNIT_EXPONENTIAL, LikelihoodData.of(samples, REAL_LINE, 0.0)
    elif samples.conditions or samples.modes:
        samples = Sample(samples.lower, samples.upper, samples.count, samples.entry)
    result = np.full((len(data.constant), COUNT), np.nan)
    groups = {group.kind: group for group in data.groups}
    if original.has_intervals:
        if original.rows <= _MOST_INTERVAL_ROWS:
            each = [samples] if samples.lower.ndim == 1 else list(members(samples))
            result[:, 0] = distances.against_turnbull(distribution, each)
    elif "exact" not in groups:
        pass
    elif original.n_failures == original.n and not original.is_truncated:
        result[:] = distances.for_complete_data(distribution, groups["exact"], original.n)
    else:
        result[:, :3] = distances.against_product_limit(distribution, data.groups, original.n)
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
        note = "A missing statistic is undefined for so few distinct times, or too large to hold."
    w, a, liao_shimokawa, w_star, a_star = map(FitTest, others, chances[1:])
    largest_gap = KolmogorovSmirnov(distance, chances[0], textbook)
    return GoodnessOfFit(largest_gap, w, a, liao_shimokawa, w_star, a_star, note)
