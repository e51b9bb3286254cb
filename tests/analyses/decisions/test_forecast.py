"""Forecasts, against the reference answers and sums made from SciPy's laws."""

import json
import runpy

import numpy as np
import pytest
from scipy import integrate, stats

import hazfit
from hazfit.analyses.forecast import predictive
from hazfit.uncertainty.resampling import replicates
from tests.processes import ROOT
from tests.references import SHARED, reference

LAW = stats.weibull_min(2, scale=100)
GIVEN = {"model": "weibull", "parameters": {"shape": 2, "scale": 100}}
MODES = {
    "family": "competing",
    "components": [{"family": "weibull", "mode": "Surge"}, {"family": "weibull", "mode": "Wear"}],
}
BY_LOAD = {"family": "weibull", "terms": [{"covariate": "load", "relation": "log", "reference": 1}]}


def chance(law, age, later):
    return 1 - law.sf(later) / law.sf(age)


def codes(result):
    return [warning.code for warning in result.warnings]


def stopped_at(end, units, law=LAW, **extra):
    """Rows of a test whose lives are the law's own quantiles."""
    lives = law.ppf((np.arange(units) + 0.5) / units)
    rows = [{"lower": life, "upper": life} | extra for life in lives[lives <= end]]
    return [*rows, {"lower": end, "upper": None, "count": units - len(rows)} | extra]


RETURNS = {"observations": stopped_at(20, 500)}


@pytest.mark.parametrize("index", range(4))
def test_the_reference_forecasts(index):
    case = reference("decisions")["forecast"][index]
    if isinstance(data := case["data"], str):
        data = json.loads(next(SHARED.glob(f"*/{data}.json")).read_text())["data"]
    horizons = [entry["horizon"] for entry in case["forecasts"]]
    result = hazfit.forecast(data, case["model"], horizons=horizons, confidence=0.9)
    assert result.n_at_risk == case["at_risk"]
    for ours, theirs in zip(result.forecasts, case["forecasts"], strict=True):
        assert ours.expected == pytest.approx(theirs["expected"], rel=1e-7)
        assert [ours.plug_in.lower, ours.plug_in.upper] == theirs["plug_in_90"]
        if "calibrated_90" in theirs:
            assert [ours.lower, ours.upper] == pytest.approx(theirs["calibrated_90"], abs=1)


def test_given_parameters_give_binomials_for_each_horizon_and_period():
    at_risk = [{"age": 30, "count": 200}]
    result = hazfit.forecast(**GIVEN, at_risk=at_risk, horizons=[50, 0, 20], failure_cost=3)
    late, now, early = result.forecasts
    whole, first = chance(LAW, 30, 80), chance(LAW, 30, 50)
    for count, p in ((late, whole), (early, first), (late.period, whole - first), (now, 0)):
        assert count.expected == pytest.approx(200 * p)
        assert (count.lower, count.upper) == stats.binom.interval(0.95, 200, p)
        assert (count.plug_in.upper, count.cost.upper) == (count.upper, 3 * count.upper)
    assert (late.period.start, result.fit) == (20, None)
    assert "not replaced" in result.note


def test_warranty_usage_and_shipments():
    result = hazfit.forecast(
        **GIVEN,
        horizons=[2, 6],
        usage_rate=10,
        age_limit=70,
        at_risk=[0, 40, 90, {"age": 5, "usage_rate": 1}, {"age": 90, "age_limit": 95, "count": 2}],
        future=[{"start": 2, "count": 100}, {"start": 7, "count": 100}],
    )
    ages = np.array([0, 40, 5, 90, 90])
    expected = [
        chance(LAW, ages, [20, 60, 7, 95, 95]).sum(),
        chance(LAW, ages, [60, 70, 11, 95, 95]).sum() + 100 * LAW.cdf(40),
    ]
    assert [entry.expected for entry in result.forecasts] == pytest.approx(expected)
    assert (result.n_at_risk, result.n_future) == (6, 200)


def test_ages_rows_and_columns_are_the_same_units():
    forms = (
        [10, 60, 10],
        np.array([10, 10, 60]),
        [{"age": 10, "count": 2}, {"age": 60}, {"age": 1e9, "count": 0}],
        {"age": np.array([10.0, 60]), "count": [2, 1]},
    )
    found = [hazfit.forecast(**GIVEN, at_risk=form, horizons=[9]).forecasts for form in forms]
    assert all(each == found[0] for each in found)
    from_data = hazfit.forecast({"right_censored": [10, 10, 60]}, **GIVEN, horizons=[9])
    assert from_data.forecasts == found[0]


def test_the_units_most_at_risk():
    at_risk = [{"age": 10, "id": "a"}, {"age": 80, "id": "b"}, {"age": 5, "usage_rate": 20}]
    listed = hazfit.forecast(**GIVEN, at_risk=at_risk, horizons=[1, 5], most_at_risk=2).most_at_risk
    assert [(unit.pointer, unit.id) for unit in listed] == [
        ("/at_risk/2", None),
        ("/at_risk/1", "b"),
    ]
    expected = [chance(LAW, 5, 105), chance(LAW, 80, 85)]
    assert [unit.probability for unit in listed] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "parameters", "survival"),
    [
        ({"generators": ["limited"]}, {"limited.fraction": 0.2}, lambda t: 1 - 0.2 * LAW.cdf(t)),
        (
            {"generators": ["dead_on_arrival"]},
            {"dead_on_arrival.fraction": 0.1},
            lambda t: 0.9 * LAW.sf(t),
        ),
        ({"family": "weibull_3p"}, {"threshold": 45}, lambda t: LAW.sf(t - 45)),
        ({"family": "normal"}, {"mu": 80, "sigma": 40}, stats.norm(80, 40).sf),
    ],
)
def test_units_in_service_are_known_to_work_and_future_ones_are_not(model, parameters, survival):
    parameters = parameters if "mu" in parameters else GIVEN["parameters"] | parameters
    given = {"model": {"family": "weibull"} | model, "parameters": parameters, "horizons": [10, 60]}
    old = hazfit.forecast(**given, at_risk=[0, 30]).forecasts[1].expected
    assert old == pytest.approx(2 - survival(60) / survival(0) - survival(90) / survival(30))
    new = hazfit.forecast(**given, future=[{"start": 10}]).forecasts
    assert [entry.expected for entry in new] == pytest.approx([0, 1 - survival(50)])


def test_each_unit_ages_under_its_own_covariates_or_history():
    history = [{"until": 15, "covariates": {"load": 1}}, {"until": None, "covariates": {"load": 3}}]
    result = hazfit.forecast(
        model=BY_LOAD,
        parameters=GIVEN["parameters"] | {"life.load": -1},
        horizons=[10],
        covariates={"load": 4},
        at_risk=[{"age": 10, "covariates": {"load": 2}}, {"age": 10, "history": history}, 10],
        future=[{"start": 5}],
    )
    expected = chance(LAW, np.array([20, 10, 40, 0]), [40, 30, 80, 20]).sum()
    assert result.forecasts[0].expected == pytest.approx(expected)


def test_the_suspended_units_keep_their_covariates():
    harsh = stats.weibull_min(2, scale=50)
    rows = stopped_at(30, 200, covariates={"load": 1})
    rows += stopped_at(20, 100, harsh, covariates={"load": 2})
    result = hazfit.forecast({"observations": rows}, BY_LOAD, horizons=[10], replicates=199)
    shape, scale, slope = result.fit.estimates.values()
    expected = sum(
        row["count"] * chance(stats.weibull_min(shape, scale=life), row["lower"], row["lower"] + 10)
        for row in rows
        if row["upper"] is None
        for life in [scale * row["covariates"]["load"] ** slope]
    )
    (found,) = result.forecasts
    assert found.expected == pytest.approx(expected)
    assert found.lower <= found.plug_in.lower < found.plug_in.upper < found.upper


def test_each_mode_gets_its_own_failures():
    surge = stats.weibull_min(0.5, scale=400)
    parameters = {"Surge.shape": 0.5, "Surge.scale": 400, "Wear.shape": 2, "Wear.scale": 100}
    units = {"at_risk": [{"age": 30, "count": 50}], "future": [{"start": 40, "count": 50}]}
    result = hazfit.forecast(model=MODES, parameters=parameters, horizons=[20, 90], **units)

    def failing(own, other, age, later):
        share = integrate.quad(lambda t: own.pdf(t) * other.sf(t), age, later)[0]
        return 50 * share / (own.sf(age) * other.sf(age))

    for count, laws in zip(result.forecasts[1].modes, [(surge, LAW), (LAW, surge)], strict=True):
        assert count.expected == pytest.approx(failing(*laws, 30, 120) + failing(*laws, 0, 50))
    assert [count.mode for count in result.forecasts[0].modes] == ["Surge", "Wear"]


def test_a_modes_bounds_are_those_of_its_own_fit_while_few_units_fail():
    *wear, rest = stopped_at(20, 1000)
    surges = [{"lower": t, "upper": t, "mode": "Surge"} for t in np.linspace(1, 19, 10)]
    data = {"observations": [*(row | {"mode": "Wear"} for row in wear), *surges, rest]}
    both = hazfit.forecast(data, MODES, horizons=[10], confidence=0.9).forecasts[0].modes[1]
    alone = {"observations": [*wear, rest], "right_censored": [row["lower"] for row in surges]}
    at_risk = [{"age": 20, "count": rest["count"]}]
    (own,) = hazfit.forecast(
        alone, "weibull", horizons=[10], at_risk=at_risk, confidence=0.9, method="bayes"
    ).forecasts  # modes with so few failures draw from the likelihood, and so must this
    assert [both.lower, both.upper] == pytest.approx([own.lower, own.upper], abs=4)


def test_an_exponentials_bounds_are_a_mixture_of_binomials_over_its_pivot():
    lives = stats.expon.ppf((np.arange(12) + 0.5) / 12)
    at_risk = [{"age": 1, "count": 2000}]
    result = hazfit.forecast(lives, "exponential", horizons=[0.1], at_risk=at_risk, replicates=9999)
    rates = 12 / lives.mean() / stats.gamma(12).ppf((np.arange(400) + 0.5) / 400)
    cdf = stats.binom.cdf(np.arange(800)[:, None], 2000, -np.expm1(-0.1 * rates)).mean(1)
    (found,) = result.forecasts
    assert [found.lower, found.upper] == pytest.approx(np.searchsorted(cdf, [0.025, 0.975]), 0.025)


def test_normal_draws_stand_for_the_bootstrap_where_failures_are_many():
    ages = np.arange(0, 45, 5)
    counts = np.round(20_000 * np.diff(np.append(LAW.cdf(ages), 1)))
    data = {"columns": {"lower": ages, "upper": np.append(ages[1:], np.nan), "count": counts}}
    normal, drawn = (
        hazfit.forecast(data, "weibull", horizons=[40], interval_method=method, replicates=3999)
        for method in ("wald", "bootstrap")
    )
    assert (normal.models[0].method, drawn.models[0].method) == ("normal", "bootstrap")
    (ours,), (theirs,) = normal.forecasts, drawn.forecasts
    gap = 0.04 * (theirs.upper - theirs.lower)
    assert [ours.lower, ours.upper] == pytest.approx([theirs.lower, theirs.upper], abs=gap)


def test_a_sample_of_rows_stands_for_a_large_fleet(monkeypatch):
    ages = np.random.default_rng(2).uniform(0, 50, 3000)
    request = {"horizons": [5, 30], "at_risk": ages, "age_limit": 45, "replicates": 199}
    sampled = hazfit.forecast(RETURNS, "weibull", **request).forecasts
    monkeypatch.setattr(predictive, "ROWS_FOR_DRAWS", 3000)
    for ours, full in zip(
        sampled, hazfit.forecast(RETURNS, "weibull", **request).forecasts, strict=True
    ):
        assert [ours.lower, ours.upper] == pytest.approx([full.lower, full.upper], abs=2)


def test_a_few_rows_stand_for_many_suspensions_in_the_refits(monkeypatch):
    rng = np.random.default_rng(5)
    ages, lives = rng.uniform(0, 30, 600), LAW.rvs(600, random_state=rng)
    data = {"columns": {"time": np.minimum(ages, lives), "failed": lives < ages}}
    request = {"horizons": [20], "confidence": 0.8, "replicates": 2999}
    (few,) = hazfit.forecast(data, "weibull", **request).forecasts
    monkeypatch.setattr(replicates, "_SUSPENDED_ROWS", 600)
    (full,) = hazfit.forecast(data, "weibull", **request).forecasts
    assert [few.lower, few.upper] == pytest.approx([full.lower, full.upper], rel=0.04)


def test_several_models_are_averaged_by_weight():
    families, request = ["weibull", "lognormal"], {"horizons": [80], "replicates": 399}
    result = hazfit.forecast(RETURNS, models=families, **request)
    ranking = hazfit.compare(RETURNS, families).ranking
    own = [hazfit.forecast(RETURNS, fit.model, **request).forecasts[0] for fit in ranking]
    (found,) = result.forecasts
    mean = sum(fit.weight * each.expected for fit, each in zip(ranking, own, strict=True))
    assert found.expected == pytest.approx(mean)
    assert [model.expected for model in result.models] == [[each.expected] for each in own]
    assert found.upper - found.lower > min(each.upper - each.lower for each in own)
    assert result.fit.model == result.comparison.recommended
    assert "extrapolation" in codes(result)


@pytest.mark.parametrize(("bounds", "level"), [("two_sided", 0.95), ("upper", 0.9)])
def test_with_no_failures_the_upper_bound_is_the_geometric_laws(bounds, level):
    data = {"observations": [{"lower": 10, "upper": None, "count": 10**6}]}
    model = {"family": "weibull", "fixed": {"shape": 2}}
    result = hazfit.forecast(data, model, horizons=[20], confidence=0.9, bounds=bounds)
    (found,) = result.forecasts
    assert (found.expected, found.plug_in.upper, codes(result)) == (None, None, ["no_failures"])
    assert found.upper == stats.nbinom.ppf(level, 1, 10**2 / 30**2)


def test_a_fit_with_no_maximum_has_no_prediction_bounds():
    data = {"failures": [11, 11.1, 11.5, 13, 18, 30, 75], "right_censored": [80] * 3}
    result = hazfit.forecast(data, "weibull_3p", horizons=[20])
    assert (result.fit.status, result.forecasts[0].upper) == ("boundary", None)
    assert {"boundary", "no_prediction_bounds"} <= set(codes(result))


def test_at_an_edge_that_is_another_family_the_bounds_take_in_that_familys():
    data = {"failures": stats.weibull_min(1.3).ppf((np.arange(30) + 0.5) / 30)}
    request = {"horizons": [0.2], "at_risk": [{"age": 0, "count": 1000}], "replicates": 399}
    edge, plain = (hazfit.forecast(data, name, **request) for name in ("lomax", "exponential"))
    assert (edge.fit.status, edge.fit.boundary.limit_family) == ("boundary", "exponential")
    (ours,), (theirs,) = edge.forecasts, plain.forecasts
    assert ours.lower == pytest.approx(theirs.lower, rel=0.1)
    assert ours.upper >= theirs.upper


def test_weighted_rows_are_not_resampled():
    def forecast(**extra):
        rows = [
            row | {"count": row.get("count", 1) * extra.get("times", 1)}
            for row in RETURNS["observations"]
        ]
        data = {"observations": [row | {"weight": extra.get("weight")} for row in rows]}
        return hazfit.forecast(
            data, "weibull", horizons=[10], at_risk=[{"age": 20, "count": 10**5}]
        )

    assert forecast(weight=200).forecasts == forecast(times=200).forecasts
    assert "no_prediction_bounds" in codes(forecast(weight=0.5))


CUT_OFF = {"observations": [{"lower": t, "upper": t, "cutoff": 9} for t in (1, 2, 4)]}
WITH_TERMS = {"model": BY_LOAD, "parameters": GIVEN["parameters"] | {"life.load": -1}}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"horizons": [1, -1]}, "/horizons/1"),
        ({"horizons": []}, "/horizons"),
        ({"horizons": 5}, "/horizons"),
        ({"failure_cost": -1}, "/failure_cost"),
        ({"age_limit": 0}, "/age_limit"),
        ({"at_risk": None}, "/at_risk"),
        ({"at_risk": None, "data": [1, 2, 3]}, "/at_risk"),
        ({"at_risk": None, "data": CUT_OFF, "future": [{"start": 0}]}, "/at_risk"),
        ({"at_risk": [5, 1e5]}, "/at_risk/1"),
        ({"at_risk": [5, -1]}, "/at_risk/1"),
        ({"at_risk": [5, "6"]}, "/at_risk/1"),
        ({"at_risk": [{"age": 5, "count": 1.5}]}, "/at_risk/0/count"),
        ({"at_risk": [{"count": 2}]}, "/at_risk/0/age"),
        ({"at_risk": [{"ages": 2}]}, "/at_risk/0/ages"),
        ({"at_risk": {"age": [1, 2], "count": [1]}}, "/at_risk/count"),
        ({"at_risk": [{"age": 5, "covariates": {"load": 1}}]}, "/at_risk/0/covariates/load"),
        ({"future": [100]}, "/future/0"),
        ({"future": [{"start": -1}]}, "/future/0"),
        ({"models": ["weibull"]}, "/model"),
        ({"replicates": 99}, "/replicates"),
        (WITH_TERMS, "/at_risk/0"),
        (WITH_TERMS | {"covariates": {"load": -1}}, "/covariates/load"),
    ],
)
def test_nonsense_is_refused(change, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.forecast(**GIVEN | {"horizons": [1], "at_risk": [5]} | change)
    assert refusal.value.pointer == pointer


def test_the_example_goes_from_returns_to_a_forecast(capsys):
    names = runpy.run_path(str(ROOT / "examples/warranty_forecast.py"))
    forecast, weibull = names["forecast"], names["comparison"].ranking[0].estimates
    law = stats.weibull_min(weibull["shape"], scale=weibull["scale"])
    expected = 1600 * law.cdf(np.arange(1, 13)).sum()
    for shipped, returns in names["SHIPMENTS"]:
        expected += (shipped - sum(returns)) * chance(law, len(returns), 12)
    assert forecast.models[0].expected[-1] == pytest.approx(expected)
    assert forecast.forecasts[-1].lower < expected < forecast.forecasts[-1].upper
    assert "Within 12 months" in capsys.readouterr().out
