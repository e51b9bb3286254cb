"""Resamples are watched as the real units were."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from hazfit.data.batches import members
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.support import POSITIVE_TIMES
from hazfit.likelihood.clock import on_clock
from hazfit.uncertainty.resampling.resampler import Resampler

LAW = stats.weibull_min(1.5, scale=10)


def resampled(data, replicates=400):
    """Each resample as rows of (lower, upper, count, entry), in time."""
    truth = Distribution.of("weibull", {"shape": 1.5, "scale": 10})
    with np.errstate(all="ignore"):
        batches = Resampler(on_clock(Sample.of(data), POSITIVE_TIMES), truth).batches(replicates, 0)
        return [
            (np.exp(s.lower).round(9), np.exp(s.upper).round(9), s.count, np.exp(s.entry).round(9))
            for batch in batches
            for s in members(batch)
        ]


def pooled(data):
    samples = resampled(data)
    assert {count.sum() for _, _, count, _ in samples} == {Sample.of(data).n}
    return map(np.concatenate, zip(*samples, strict=True))


def test_a_test_stopped_at_a_time_stops_there_again():
    lower, upper, count, _ = pooled({"failures": [2, 5, 7], "right_censored": [8] * 7})
    censored = np.isinf(upper)
    assert set(lower[censored]) == {8}
    assert count[censored].sum() / count.sum() == pytest.approx(LAW.sf(8), abs=0.03)
    assert stats.kstest(lower[~censored], lambda t: LAW.cdf(t) / LAW.cdf(8)).pvalue > 0.01


def test_a_test_stopped_at_a_failure_keeps_its_number_of_failures():
    for lower, upper, count, _ in resampled({"failures": [2, 5, 7], "right_censored": [7] * 7}):
        assert count[np.isfinite(upper)].sum() == 3
        assert lower[np.isinf(upper)] == upper[np.isfinite(upper)].max()


def test_a_shared_inspection_schedule_is_kept_and_counts_are_not_expanded():
    rows = [(0, 4, 2e8), (4, 9, 3e8), (9, 15, 3e8), (15, None, 2e8)]
    data = {"observations": [{"lower": a, "upper": b, "count": c} for a, b, c in rows]}
    lower, upper, count, _ = pooled(data)
    assert set(zip(lower, upper, strict=True)) == {(0, 4), (4, 9), (9, 15), (15, np.inf)}
    assert count[lower == 4].sum() / count.sum() == pytest.approx(LAW.cdf(9) - LAW.cdf(4), rel=1e-4)


def test_a_single_look_at_each_unit_stays_a_single_look():
    lower, upper, _, _ = pooled({"left_censored": [6, 12], "right_censored": [3, 9]})
    assert set(np.where(np.isinf(upper), lower, upper)) == {3, 6, 9, 12}
    assert (np.isinf(upper) | (lower == 0)).all()


def test_a_detection_limit_applies_to_every_unit():
    lower, upper, count, _ = pooled({"left_censored": [4, 4], "failures": [5, 8, 11, 19]})
    assert set(upper[lower == 0]) == {4}
    assert lower[lower > 0].min() > 4
    assert count[lower == 0].sum() / count.sum() == pytest.approx(LAW.cdf(4), abs=0.03)


def test_units_are_drawn_given_their_entry():
    rows = [{"lower": t, "upper": t, "entry": e} for t, e in ((13, 12), (20, 12), (3, 0))]
    lower, _, _, entry = pooled({"observations": rows})
    assert (entry == 12).mean() == pytest.approx(2 / 3)
    assert stats.kstest(lower[entry == 12], lambda t: 1 - LAW.sf(t) / LAW.sf(12)).pvalue > 0.01


@pytest.mark.parametrize("family", ["gamma", "beta_exponential"])
@pytest.mark.parametrize(
    "data",
    [
        {"interval_censored": [[1, 2], [2, 3], [2, 3], [3, 4], [4, 6]] * 6, "right_censored": [6]},
        {"left_censored": [2, 3, 4, 5, 6] * 6, "right_censored": [1, 2, 3, 4] * 6},
    ],
    ids=["inspected", "looked at once"],
)
def test_data_with_no_exact_time_can_be_resampled(data, family):
    fit = hazfit.fit(data, family, p_values=True, replicates=19)
    assert 0 < fit.goodness_of_fit.kolmogorov_smirnov.p_value <= 1
