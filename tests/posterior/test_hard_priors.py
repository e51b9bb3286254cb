"""Priors that the data contradict, or that stand in for what the data lack."""

import numpy as np
import pytest
from scipy import stats

import hazfit

TIMES = np.array([410.0, 780.0, 950.0])
FEW = {"failures": TIMES.tolist(), "observations": [{"lower": 1000, "upper": None, "count": 197}]}
HEAT = {"covariate": "T", "relation": "arrhenius", "unit": "celsius", "reference": 55}


def with_b10(between):
    model = {"family": "weibull", "priors": {"life": {"p": 0.1, "between": between}}}
    return hazfit.fit(FEW, model, quantiles=[0.1], measures=[])


@pytest.mark.parametrize("between", [(150, 600), (100, 400), (500, 5000)])
def test_a_prior_on_a_life_agrees_with_a_grid_even_where_it_makes_a_second_mode(between):
    life, shape = np.linspace(3, 10, 1400)[:, None], np.exp(np.linspace(-8, 3.5, 600))
    log_hazards = [np.log(-np.log(0.9)) + shape * (np.log(t) - life) for t in (*TIMES, 1000)]
    low, high = np.log(between)
    logs = sum(h + np.log(shape) - np.exp(h) for h in log_hazards[:3])
    logs += stats.norm((low + high) / 2, (high - low) / 2 / 2.5758).logpdf(life)
    running = np.cumsum(np.exp(logs - 197 * np.exp(log_hazards[3])).sum(1))
    expected = np.interp([0.025, 0.5, 0.975], running / running[-1], life[:, 0])
    (found,) = with_b10(between).quantiles
    found = np.log([found.lower, found.estimate, found.upper])
    assert found == pytest.approx(expected, abs=0.015 * np.ptp(expected))


@pytest.mark.parametrize(("between", "warns"), [((50, 200), 1), ((0.1, 2), 1), ((500, 5000), 0)])
def test_a_conflict_that_the_free_shape_absorbs_is_still_reported(between, warns):
    assert [w.code for w in with_b10(between).warnings].count("prior_conflict") == warns


def test_with_no_failures_a_flat_coefficient_is_refused():
    data = {"columns": {"time": [1000] * 6, "failed": [0] * 6, "covariates": {"T": [85, 125] * 3}}}
    priors = {"shape": {"between": [1.5, 3]}, "life": {"p": 0.1, "between": [1e3, 1e6]}}
    with pytest.raises(hazfit.InputError, match=r"improper: the data don't determine 'life\.T'"):
        hazfit.fit(data, {"family": "weibull", "terms": [HEAT], "priors": priors})


def test_a_test_at_one_stress_leaves_the_activation_energy_at_its_prior():
    data = {"columns": {"time": [100, 200, 350, 600], "failed": [1] * 4}}
    data["columns"]["covariates"] = {"T": [125] * 4}
    priors = {"life.T": {"between": [0.5, 0.9], "probability": 0.95}}
    energy = hazfit.fit(data, {"family": "weibull", "terms": [HEAT], "priors": priors})
    energy = energy.parameters["life.T"]
    assert [energy.lower, energy.upper] == pytest.approx([0.5, 0.9], abs=0.006)


def test_a_life_within_the_dead_fraction_has_a_bound_of_zero():
    data = {"failures": [0, 0, 0, 980, 1150, 1380, 1510, 1640, 1790], "right_censored": [2000] * 21}
    model = {"family": "weibull", "generators": ["dead_on_arrival"]}
    for life in hazfit.fit(data, model, method="bayes", quantiles=[0.05, 0.1]).quantiles:
        assert life.lower == 0
        assert 0 < life.upper < 2000


def test_exact_bounds_hold_a_saving_that_peaks_at_the_estimate():
    model, costs = {"family": "weibull", "fixed": {"shape": 2}}, {"planned_cost": 1}
    saving = hazfit.replacement(FEW, model, failure_cost=9, interval_method="exact", **costs).saving
    assert saving.lower < saving.estimate <= saving.upper


def test_exact_bounds_on_the_mean_of_four_lognormal_lives_agree_with_its_pivot():
    logs, rng = np.log([200, 500, 700, 900]), np.random.default_rng(0)
    variance = logs.var() * 4 / rng.chisquare(3, 1_000_000)
    pivot = logs.mean() + rng.standard_normal(1_000_000) * np.sqrt(variance / 4) + variance / 2
    (mean,) = hazfit.fit(np.exp(logs), "lognormal", interval_method="exact").measures
    assert np.log([mean.lower, mean.upper]) == pytest.approx(
        np.quantile(pivot, [0.025, 0.975]), 5e-3
    )
