"""A saved fit, after a trip through JSON, answers as the fit did."""

import json
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.saved.kinds import (
    ASKED,
    FEW,
    KINDS,
    LOADED,
    ON_LOAD,
    asked_of,
    lives,
    saved_fit,
    stopped,
    through_json,
)

FIELDS = ("quantiles", "reliability", "conditional_reliability", "remaining_lives", "measures")


def figures(result, names=FIELDS):
    each = (entry for name in names for entry in getattr(result, name))
    return np.array([(e.estimate, e.lower, e.upper) for e in each], float)


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_predicts_as_its_fit_did(kind):
    fit = saved_fit(kind, **ASKED)
    saved = through_json(fit)
    again = hazfit.predict(saved=saved, **ASKED, **asked_of(kind))
    ours, theirs = figures(again), figures(fit)
    assert len(json.dumps(saved, separators=(",", ":"))) < 200_000
    assert saved["models"][0]["status"] == fit.status
    if fit.interval_method == "posterior":  # The draws were thinned.
        np.testing.assert_allclose(ours, theirs, rtol=0.03)
    elif fit.interval_method in ("wald", "weibayes"):
        assert again.interval_method == fit.interval_method
        np.testing.assert_allclose(ours, theirs, rtol=1e-6)
    else:
        np.testing.assert_allclose(ours[:, 0], theirs[:, 0], rtol=1e-6)
    assert codes(fit) & {"boundary", "redundant", "no_failures", "few_failures"} <= codes(again)


@pytest.mark.parametrize("kind", ["weibull", "terms", "limited"])
def test_the_draws_stand_in_for_the_profile(kind):
    fit = saved_fit(kind, interval_method="profile", **ASKED)
    again = hazfit.predict(saved=through_json(fit), **ASKED, **asked_of(kind))
    ours, theirs = (figures(each, FIELDS[:2]) for each in (again, fit))
    assert again.interval_method == "draws"
    assert (0.1 * (theirs[:, 2] - theirs[:, 1]) > np.abs(ours - theirs).T).all()


@pytest.mark.parametrize("method", ["profile", "bootstrap", "exact"])
def test_what_needs_the_data_is_refused_by_name(method):
    with pytest.raises(hazfit.InputError, match=method) as refusal:
        hazfit.predict(saved=saved_fit("weibull"), interval_method=method)
    assert refusal.value.pointer == "/interval_method"


def test_a_comparison_keeps_its_average():
    asked = {"quantiles": [0.01, 0.1], "times": [500]}
    comparison = hazfit.compare(FEW, ["weibull", "lognormal", "gamma"], save=True, **asked)
    saved = through_json(comparison)
    again = hazfit.predict(saved=saved, **asked)
    np.testing.assert_allclose(*(figures(r, FIELDS[:2]) for r in (again, comparison.averaged)))
    assert "best_model_only" in codes(hazfit.evaluate(saved=saved, times=[500]))


def test_a_file_needs_no_option_and_holds_no_rows(tmp_path):
    fit, path = hazfit.fit(FEW, "weibull"), tmp_path / "fit.json"
    fit.save(path)
    assert not any(f"{time}" in path.read_text().split(",") for time in FEW["failures"])
    np.testing.assert_allclose(figures(hazfit.predict(saved=hazfit.load(path))), figures(fit))


def test_a_fit_still_pickles():
    fit = hazfit.fit(FEW, "weibull")
    assert pickle.loads(pickle.dumps(fit)) == fit


def test_extrapolation_is_still_noticed():
    saved = through_json(saved_fit("terms"))
    asked = {"saved": saved, "quantiles": [0.5], "measures": []}
    assert "extrapolation" not in codes(hazfit.predict(**asked, at=[{"load": 2}]))
    assert "extrapolation" in codes(hazfit.predict(**asked, at=[{"load": 0.1}]))
    asked["saved"] = through_json(saved_fit("weibull"))
    assert "extrapolation" not in codes(hazfit.predict(**asked, times=[900]))
    assert "extrapolation" in codes(hazfit.predict(**asked, times=[1e4]))


@pytest.mark.parametrize("data", [FEW, stopped(lives(900), 700)], ids=["few", "many"])
def test_a_forecast_is_that_from_the_data(data):
    asked = {"horizons": [100, 400], "at_risk": [{"age": 500, "count": 2000}]}
    direct = hazfit.forecast(data, "weibull", **asked)
    saved = through_json(hazfit.fit(data, "weibull", save=True, seed=1))
    pairs = zip(hazfit.forecast(saved=saved, **asked).forecasts, direct.forecasts, strict=True)
    for ours, theirs in pairs:
        assert ours.expected == pytest.approx(theirs.expected)
        noise = 0.1 * (theirs.upper - theirs.lower)
        assert (ours.lower, ours.upper) == pytest.approx((theirs.lower, theirs.upper), abs=noise)


def test_the_other_analyses_take_it():
    fit = saved_fit("weibull")
    saved, (shape, scale) = through_json(fit), fit.estimates.values()
    law, given = stats.weibull_min(shape, scale=scale), {"model": "weibull"}
    given["parameters"] = fit.estimates
    assert hazfit.evaluate(saved=saved, times=[300]).points[0].cdf == pytest.approx(law.cdf(300))
    mean = hazfit.measures(saved=saved, measures=[{"name": "mean"}]).measures[0]
    assert mean["value"] == pytest.approx(law.mean())
    assert hazfit.sample(saved=saved, size=3, seed=1).values == pytest.approx(
        hazfit.sample(**given, size=3, seed=1).values
    )
    assert hazfit.stochastic_order({"saved": saved}, given)
    costs = {"planned_cost": 1, "failure_cost": 9}
    ours, theirs = (
        hazfit.replacement(saved=saved, **costs),
        hazfit.replacement(FEW, "weibull", **costs),
    )
    for name in ("age", "cost_rate", "saving"):
        own, other = getattr(ours, name), getattr(theirs, name)
        assert (own.estimate, own.lower) == pytest.approx((other.estimate, other.lower), rel=1e-4)


@pytest.mark.parametrize("confidence", [0.6, 0.95])
def test_with_no_failures_decisions_rest_on_the_bound(confidence):
    saved, costs = through_json(saved_fit("no_failures")), {"planned_cost": 1, "failure_cost": 9}
    scale = 800 * math.sqrt(12 / -math.log(1 - confidence))
    known = hazfit.replacement(model="weibull", parameters={"shape": 2, "scale": scale}, **costs)
    ours = hazfit.replacement(saved=saved, confidence=confidence, **costs)
    assert ours.age.lower == pytest.approx(known.age.estimate)
    asked = {"at_risk": [400], "horizons": [200], "most_at_risk": 1, "confidence": confidence}
    (unit,) = hazfit.forecast(saved=saved, **asked).most_at_risk
    assert unit.probability == pytest.approx(-math.expm1((400**2 - 600**2) / scale**2))


def test_each_unit_of_a_fleet_is_at_its_own_age_and_load():
    fit = hazfit.fit(LOADED, ON_LOAD, save=True)
    ages, loads = np.array([0, 900, 300, 900]), np.array([1, 2, 4, 2])
    units = {"age": ages, "id": list("abcd"), "covariates": {"load": loads}}
    found = hazfit.predict(saved=through_json(fit), units=units, horizons=[200, 50]).units
    shape, power = fit.estimates["shape"], fit.estimates["life.load"]
    scales = math.exp(fit.intercept.estimate) * loads**power
    law = stats.weibull_min(shape, scale=scales)
    assert found.id == list("abcd")
    assert found.median_remaining.estimate == pytest.approx(law.isf(law.sf(ages) / 2) - ages)
    for risk in found.failure_probability:
        assert risk.estimate == pytest.approx(1 - law.sf(ages + risk.horizon) / law.sf(ages))
    one = hazfit.fit(LOADED, ON_LOAD, at=[{"load": 2}], survived_to=900, times=[1100])
    risk, left = found.failure_probability[0], found.median_remaining
    assert 1 - risk.upper[1] == pytest.approx(one.conditional_reliability[0].lower)
    assert left.lower[1] == pytest.approx(one.remaining_lives[-1].lower)


def test_a_large_fleet_gets_its_bounds_from_draws():
    found = hazfit.predict(FEW, "weibull", units={"age": np.arange(300.0)}, horizons=[100])
    assert "units_by_draws" in codes(found)
    (risk,) = found.units.failure_probability
    assert (np.diff([risk.lower, risk.estimate, risk.upper], axis=0) > 0).all()


@pytest.mark.parametrize("method", ["wald", "auto"])
def test_a_one_sided_bound_is_that_side_of_the_wider_interval(method):
    asked = {"saved": saved_fit("weibull"), "interval_method": method, "horizons": [100]}
    both = hazfit.predict(**asked, units=[500], confidence=0.9)
    upper = hazfit.predict(**asked, units=[500], bounds="upper")
    assert upper.quantiles[0].lower is None
    assert upper.quantiles[0].upper == pytest.approx(both.quantiles[0].upper)
    assert upper.units.failure_probability[0].lower == [None]
    expected = both.units.failure_probability[0].upper
    assert upper.units.failure_probability[0].upper == pytest.approx(expected)
