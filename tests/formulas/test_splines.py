"""Royston and Parmar's splines, against flexsurv and against closed forms."""

import json

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.references import SHARED, reference

HAS_CASES = (SHARED / "spline_fits.json").exists()  # their data are not ours to copy
CASES = (
    [pytest.param(case, id=case["name"]) for case in reference("spline_fits")]
    if HAS_CASES
    else [pytest.param(None, marks=pytest.mark.skip(reason="needs ../shared/reference"))]
)
LIVES = 100 * np.random.default_rng(2).weibull(1.5, 80)


def codes(answer):
    return {caveat.code for caveat in answer.warnings}


@pytest.mark.parametrize("case", CASES)
def test_reference_maxima_and_predictions(case):
    first = case["predictions"][0]
    fit = hazfit.fit(
        case["data"],
        case["model"],
        quantiles=[0.5],
        times=first["times"],
        measures=[{"name": "restricted_mean", "time": first["restricted_to"]}],
        at=[own["covariates"] for own in case["predictions"] if "covariates" in own],
    )
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-4)
    for ours, own in zip(fit.predictions or [fit], case["predictions"], strict=True):
        found = [one.estimate for one in (*ours.reliability, *ours.quantiles, *ours.measures)]
        expected = [*own["survival"], own["median"], own["restricted_mean"]]
        assert found == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("link", "law"),
    [("hazard", stats.weibull_min), ("odds", stats.fisk), ("normal", stats.lognorm)],
)
def test_with_no_interior_knots_it_is_a_classical_family(link, law):
    fit = hazfit.fit(LIVES, {"family": "spline", "knots": 0, "link": link})
    truth = law(*law.fit(LIVES, floc=0))
    assert fit.log_likelihood == pytest.approx(truth.logpdf(LIVES).sum(), abs=1e-5)
    assert fit.measures[0].estimate == pytest.approx(truth.mean(), rel=1e-3)


@pytest.mark.parametrize("link", ["hazard", "odds", "normal"])
def test_no_gammas_give_a_negative_hazard(link):
    model = {"family": "spline", "link": link, "knots": [1, 2, 5, 20]}
    for gammas in np.random.default_rng(3).normal(0, 1, (8, 4)):
        parameters = {f"gamma{j}": gamma for j, gamma in enumerate(gammas)}
        points = hazfit.evaluate(model, parameters, np.geomspace(0.3, 60, 150)).points
        assert min(point.hazard for point in points) >= 0
        assert np.diff([point.cumulative_hazard for point in points]).min() >= 0


def test_a_gap_in_the_failures_holds_the_hazard_at_its_floor():
    early, late = np.linspace(1, 2, 40), np.linspace(100, 200, 40)
    fit = hazfit.fit([*early, *late], {"family": "spline", "knots": 3})
    assert "hazard_floor" in codes(fit)
    assert np.diff(fit.distribution.cdf(np.geomspace(0.5, 300, 400))).min() >= 0


def test_default_knots_are_at_quantiles_of_the_log_failure_times():
    data = {"failures": LIVES, "right_censored": [1, 900]}
    fit = hazfit.fit(data, {"family": "spline", "knots": 2})
    expected = np.exp(np.quantile(np.log(LIVES), [0, 1 / 3, 2 / 3, 1]))
    assert json.loads(json.dumps(fit.to_dict()))["model"]["knots"] == pytest.approx(expected)


def test_default_knots_on_inspection_data():
    # Most failures fall between two inspections, so plain quantiles would coincide.
    ends, counts = [0, 10, 20, 30, 40, 50], np.array([4, 70, 8, 5, 3, 10])
    columns = {"lower": ends, "upper": [*ends[1:], None], "count": counts}
    fit = hazfit.fit({"columns": columns}, {"family": "spline", "knots": 2}, times=ends[1:])
    survival = np.array([1, *(point.estimate for point in fit.reliability), 0])
    assert fit.status == "converged"
    assert np.diff(fit.model.knots).min() > 0
    assert fit.log_likelihood == pytest.approx(counts @ np.log(-np.diff(survival)))
    assert survival[1:-1] == pytest.approx(1 - np.cumsum(counts)[:-1] / 100, abs=0.03)


@pytest.mark.parametrize(("factor", "warns"), [(0.95, False), (1.05, True)])
def test_beyond_the_last_knot_is_extrapolation(factor, warns):
    fit = hazfit.fit(LIVES, "spline", times=[factor * LIVES.max()], quantiles=[0.5], measures=[])
    assert ("extrapolation" in codes(fit)) == warns


def test_a_comparison_tries_splines_only_after_a_poor_fit():
    def families(lives):
        return [fit.model.family for fit in hazfit.compare(lives, measures=[]).ranking]

    # Three populations, which no pair of components can follow.
    group = stats.norm.ppf((np.arange(80) + 0.5) / 80)
    assert "spline" in families(np.exp(np.concatenate([group, group + 5, group + 10]) / 3))
    assert "spline" not in families(LIVES)
