"""The nonparametric estimates under right truncation, weights, pooling, zeros and rounding."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from hazfit.data.positions import plotting_positions
from hazfit.data.product_limit import kaplan_meier
from hazfit.data.sample import Sample
from hazfit.data.turnbull import turnbull
from tests.data.test_nonparametric import self_consistent_likelihood
from tests.files.files import codes


def exact(times, **columns):
    return {"columns": {"lower": times, "upper": times, **columns}}


def test_exact_times_with_cutoffs_give_lynden_bells_product():
    rng = np.random.default_rng(0)
    life, cutoff = np.ceil(rng.weibull(2, 300) * 10), rng.integers(5, 25, 300)
    life, cutoff = life[life <= cutoff], cutoff[life <= cutoff]
    times = np.unique(life)
    factors = [1 - (life == t).sum() / ((life <= t) & (t <= cutoff)).sum() for t in times]
    cdf = [np.prod(factors[i + 1 :]) for i in range(len(times))]
    described = hazfit.describe(exact(life, cutoff=cutoff))
    assert [(step.lower, step.upper) for step in described.turnbull] == [(t, t) for t in times]
    assert [1 - step.survival for step in described.turnbull] == pytest.approx(cdf)
    assert described.kaplan_meier is described.ttt is described.summary.mean is None
    assert described.summary.right_truncated == len(life)
    assert "conditional_on_cutoff" in codes(described)


@pytest.mark.parametrize("late", [False, True])
def test_the_true_law_is_recovered_where_ignoring_the_cutoffs_would_not(late):
    rng = np.random.default_rng(1)
    life, cutoff = rng.weibull(2, 20_000), rng.uniform(0, 2.6, 20_000)
    entry = np.maximum(cutoff - 1.5, 0) * late
    seen = (entry < life) & (life <= cutoff)
    sample = Sample.of(exact(life[seen], cutoff=cutoff[seen], entry=entry[seen]))
    positions, truth = plotting_positions(sample), stats.weibull_min(2).cdf
    assert turnbull(sample).converged
    assert np.abs(positions.probability - truth(positions.time)).max() < 0.02
    assert stats.kstest(life[seen], truth).statistic > 0.05


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_any_censoring_with_cutoffs_is_as_likely_as_self_consistency(seed, late):
    rng = np.random.default_rng(seed)
    lower = rng.integers(1, 12, 120).astype(float)
    upper = lower + rng.choice([0, 1, 2, 5, np.inf], 120)
    cutoff = upper + rng.choice([0, 1, 4, np.inf], 120)
    entry = np.floor(lower * rng.random(120)) * (rng.random(120) < 0.5) * late
    columns = {"lower": lower, "upper": upper, "cutoff": cutoff, "entry": entry}
    estimate = turnbull(Sample.of({"columns": columns}))

    def within(points):
        after = (points > lower[:, None]) | (lower == upper)[:, None] & (points == lower[:, None])
        seen = (points > entry[:, None]) & (points <= cutoff[:, None])
        return after & (points <= upper[:, None]), seen

    fails, seen = within(np.minimum(estimate.upper, 99))
    found = np.log((fails @ estimate.mass) / (seen @ estimate.mass)).sum()
    assert estimate.converged
    assert found >= self_consistent_likelihood(*within(np.arange(1, 50) / 2), np.ones(120)) - 1e-6


def test_cutoffs_that_do_not_overlap_are_warned_of():
    described = hazfit.describe(exact([1, 2, 7, 8], cutoff=[3, 3, 9, 9]))
    assert "risk_set_emptied" in codes(described)


def test_kaplan_meier_refuses_a_cutoff():
    with pytest.raises(hazfit.InputError, match="/data/columns/cutoff/1"):
        kaplan_meier(Sample.of(exact([1, 2], cutoff=[None, 3])))


@pytest.mark.parametrize("upper", [[1, 2, 3, 4], [1, None, 3, 4], [2, None, 5, 4]])
def test_a_weight_acts_on_the_curves_as_a_count_does(upper):
    columns, many = {"lower": [1, 2, 3, 4], "upper": upper}, np.array([2, 3, 7, 4])
    counted = hazfit.describe({"columns": columns | {"count": many}})
    for scale in (1, 1e-3):
        weighted = hazfit.describe({"columns": columns | {"weight": many * scale}})
        curves = [found.kaplan_meier or found.turnbull for found in (counted, weighted)]
        assert [s.survival for s in curves[1]] == pytest.approx([s.survival for s in curves[0]])
        assert weighted.summary.mean == pytest.approx(counted.summary.mean)
        assert (weighted.summary.n, weighted.hazard_shape) == (4, "unclear")
        assert "weighted_rows" in codes(weighted)
        if counted.kaplan_meier:
            first, same = weighted.kaplan_meier[0], counted.kaplan_meier[0]
            assert (first.at_risk, first.failures) == (4, 1)
            assert first.std_error == pytest.approx(same.std_error / np.sqrt(scale))


def test_pooling_is_warned_of_only_where_units_differ():
    alike = exact([1, 2], mode=["Wear", None], covariates={"heat": [40, 40]})
    unlike = exact([1, 2], mode=["Wear", "Surge"], covariates={"heat": [40, 60]})
    pooled = {"covariates_ignored", "modes_ignored"}
    assert not pooled & set(codes(hazfit.describe(alike)))
    assert pooled <= set(codes(hazfit.describe(unlike)))


def test_units_not_yet_run_change_no_estimate():
    run = {"failures": [1, 2, 6]}
    stocked = run | {"right_censored": [0] * 50}
    summary = hazfit.describe(stocked).summary
    assert (summary.n, summary.right_censored, summary.mean) == (53, 50, 3)
    ranks = plotting_positions(Sample.of(stocked)).probability
    assert ranks == pytest.approx((np.arange(1, 4) - 0.3) / 3.4)


def test_failures_at_0_are_a_step_among_all_units():
    first = hazfit.describe({"failures": [0, 0, 3, 5], "right_censored": [0]}).kaplan_meier[0]
    assert (first.time, first.at_risk, first.survival) == (0, 5, 0.6)


def to_digits(times, digits):
    unit = 10.0 ** (np.floor(np.log10(times)) - digits + 1)
    return np.round(times / unit) * unit


ROUNDINGS = {
    "to the nearest": lambda t: np.round(t / 20) * 20,
    "down": lambda t: np.floor(t / 20) * 20,
    "to one digit": lambda t: to_digits(t, 1),
    "half of them up": lambda t: np.where(np.arange(len(t)) % 2, t, np.ceil(t / 20) * 20),
}


@pytest.mark.parametrize("rounded", ROUNDINGS.values(), ids=ROUNDINGS)
def test_rounding_makes_no_trend(rounded):
    rng = np.random.default_rng(3)
    shapes = [hazfit.describe(rounded(rng.exponential(100, 400))).hazard_shape for _ in range(60)]
    trends = sum(shape not in ("constant", "unclear") for shape in shapes)
    assert trends <= stats.binom.ppf(0.99, 60, 0.05)


def test_a_clear_trend_survives_rounding_and_a_doubtful_one_is_warned_of():
    rng = np.random.default_rng(4)
    assert hazfit.describe(to_digits(100 * rng.weibull(2, 400), 2)).hazard_shape == "increasing"
    doubtful = hazfit.describe(to_digits(rng.exponential(100, 3000), 1))
    assert doubtful.hazard_shape == "unclear"
    assert "tied_times" in codes(doubtful)
