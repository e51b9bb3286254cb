"""Formulas reach the outside maxima, and get the diagnoses that the catalog's families get."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.formulas.catalog import as_formula
from tests.references import dataset, reference

LIVES = 10 * np.random.default_rng(1).weibull(1.8, 60)
ALPHA_POWER = {"family": "formula", "cdf": "(alpha^(1 - exp(-rate*t)) - 1)/(alpha - 1)"}


@pytest.mark.parametrize("case", reference("formula_fits"), ids=lambda case: case["name"])
def test_reference_maxima(case):
    fit = hazfit.fit(dataset(case["data"]), case["model"], quantiles=[0.1], measures=[])
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-4)
    assert fit.quantiles[0].estimate == pytest.approx(case["b10"], rel=2e-3)


def test_two_parameters_that_do_one_job_count_as_one():
    model = {"family": "formula", "survival": "exp(-a*(1 - exp(-g))*t)"}
    fit, mean = hazfit.fit(LIVES, model, quantiles=[0.5]), LIVES.mean()
    assert (fit.status, fit.n_parameters) == ("redundant", 1)
    assert fit.log_likelihood == pytest.approx(-len(LIVES) * (1 + np.log(mean)), abs=1e-6)
    median = fit.quantiles[0]
    assert median.estimate == pytest.approx(mean * np.log(2), rel=1e-6)
    assert median.std_error == pytest.approx(mean * np.log(2) / len(LIVES) ** 0.5, rel=1e-4)


def test_a_runaway_is_a_boundary():
    # On data tighter than an exponential's, a Lomax improves for ever towards the exponential.
    fit = hazfit.fit(LIVES, as_formula("lomax"))
    assert (fit.status, fit.covariance) == ("boundary", None)
    assert fit.log_likelihood == pytest.approx(-len(LIVES) * (1 + np.log(LIVES.mean())), abs=1e-3)


@pytest.mark.parametrize("alpha", [1, 1 + 1e-12, 1 - 1e-10])
def test_a_removable_singularity_gives_its_limit(alpha):
    times = np.array([1e-9, 1, 200])
    points = hazfit.evaluate(ALPHA_POWER, {"alpha": alpha, "rate": 2}, times).points
    assert [p.cumulative_hazard for p in points] == pytest.approx(2 * times, rel=1e-8, abs=0)
    assert [p.hazard for p in points] == pytest.approx([2] * 3, rel=1e-8)


def test_a_fit_may_be_fixed_or_start_at_the_singularity():
    fixed = hazfit.fit(LIVES, ALPHA_POWER | {"fixed": {"alpha": 1}})
    assert fixed.estimates["rate"] == pytest.approx(1 / LIVES.mean(), rel=1e-6)
    free = hazfit.fit(LIVES, ALPHA_POWER, start={"alpha": 1, "rate": 0.1})
    alpha, rate = free.estimates["alpha"], free.estimates["rate"]
    survival = np.exp(-rate * LIVES)
    density = np.log(alpha) / (alpha - 1) * alpha ** (1 - survival) * rate * survival
    assert free.status == "converged"
    assert free.log_likelihood == pytest.approx(np.log(density).sum(), abs=1e-6)
    assert free.log_likelihood > fixed.log_likelihood + 5


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("text", ["(t/s)^k", "(s*t)^k", "s*t^k", "exp(k*log(t) - m)"])
def test_any_spelling_of_the_weibull_in_any_unit(text, unit):
    shape, _, scale = stats.weibull_min.fit(LIVES, floc=0)
    truth = stats.weibull_min(shape, scale=scale * unit)
    ranges = {"m": "real"} if "m" in text else {}
    model = {"family": "formula", "cumulative_hazard": text, "ranges": ranges}
    fit = hazfit.fit(LIVES * unit, model, quantiles=[0.1])
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(truth.logpdf(LIVES * unit).sum(), abs=1e-5)
    assert fit.quantiles[0].estimate == pytest.approx(truth.ppf(0.1), rel=1e-4)
    assert fit.measures[0].estimate == pytest.approx(truth.mean(), rel=1e-4)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
@pytest.mark.parametrize("centre", [0, 3])
def test_a_location_on_the_whole_line_in_any_unit(centre, unit):
    values = unit * (centre + stats.norm.ppf((np.arange(40) + 0.5) / 40))
    fit = hazfit.fit(values, as_formula("normal"))
    mu, sigma = fit.parameters["mu"], fit.parameters["sigma"]
    assert fit.status == "converged"
    assert mu.estimate == pytest.approx(centre * unit, abs=1e-6 * unit)
    assert sigma.estimate == pytest.approx(values.std(), rel=1e-6, abs=0)
    assert mu.std_error == pytest.approx(values.std() / 40**0.5, rel=1e-5, abs=0)


def test_a_tail_that_cancels_is_not_taken_for_a_heavy_one():
    model = {"family": "formula", "cdf": "(1 - exp(-(t/s)^1.7)) * exp(exp(-(t/s)^1.7))"}
    (shape,) = hazfit.measures(model, {"s": 3}, [{"name": "hazard_shape"}]).measures
    (mgf,) = hazfit.measures(model, {"s": 3}, [{"name": "mgf", "at": 0.1}]).measures
    assert shape["value"] in ("increasing", None)
    assert "diverges" not in (mgf["note"] or "")


def test_a_formula_without_parameters_has_measures():
    model = {"family": "formula", "cdf": "sin(pi*t/2)^2", "support": "unit"}
    (mean,) = hazfit.measures(model, {}, [{"name": "mean"}]).measures
    assert mean["value"] == pytest.approx(0.5)
