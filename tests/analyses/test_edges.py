"""Where features meet, or an edge of the parameter space is plausible. The data are made up."""

import json
import math
from functools import reduce

import numpy as np
import pytest
from scipy import optimize, stats
from typer.testing import CliRunner

import hazfit
from hazfit.cli import app
from hazfit.reporting import findings
from hazfit.reporting.analysis import Question
from hazfit.reporting.tables import estimate_tables
from tests.references import SHARED, reference


def codes(result):
    return [warning.code for warning in result.warnings]


def edge_cases():
    own, whole = reference("edge_cases"), SHARED / "edge_cases.json"
    if whole.exists():
        names = {case["name"] for case in own}
        own += [case for case in json.loads(whole.read_text()) if case["name"] not in names]
    else:
        reason = "the other edge cases need ../shared/reference"
        yield pytest.param(None, id="shared", marks=pytest.mark.skip(reason=reason))
    yield from (pytest.param(case, id=case["name"]) for case in own)


@pytest.mark.parametrize("case", list(edge_cases()))
def test_the_edge_cases_hold(case):
    result = getattr(hazfit, case["route"])(**case["request"])
    answer = result.to_dict()

    def at(path):
        keys = (int(key) if key.isdigit() else key for key in path.split("/"))
        return reduce(lambda part, key: part[key], keys, answer)

    assert set(case) - {"name", "why", "route", "request"} <= {"values", "holds", "warns"}
    for path, value in case.get("values", {}).items():
        assert at(path) == (value and pytest.approx(value, rel=2e-3))
    for path, value in case.get("holds", {}).items():
        assert at(path)["lower"] <= value
        if case["request"].get("bounds") != "lower" and at(path)["upper"] is not None:
            assert value <= at(path)["upper"]
    if "warns" in case:
        assert case["warns"] in codes(result)


def test_a_history_on_the_hazard_adds_the_cumulative_hazard_over_its_steps():
    law, times = stats.lognorm(0.8, scale=100), np.array([20.0, 70, 300])
    steps = [(0, 50, 0), (50, 120, 2), (120, math.inf, -1)]
    hazard = sum(
        math.exp(0.6 * load) * (law.logsf(start) - law.logsf(times.clip(start, end)))
        for start, end, load in steps
    )
    history = [
        {"until": end if end < math.inf else None, "covariates": {"load": load}}
        for _, end, load in steps
    ]
    rows = [{"lower": t, "upper": t, "history": history} for t in times]
    model = {
        "family": "lognormal",
        "terms": [{"covariate": "load", "on": "hazard", "reference": 0}],
        "fixed": {"mu": math.log(100), "sigma": 0.8, "hazard.load": 0.6},
    }
    log_rates = law.logpdf(times) - law.logsf(times) + 0.6 * np.array([0, 2, -1])
    fit = hazfit.fit({"observations": rows}, model)
    assert fit.log_likelihood == pytest.approx((log_rates - hazard).sum(), rel=1e-9)


class TestModesUnderStress:
    """Exponential modes at two loads: each rate is a count over a time on test."""

    counts = np.array([[12, 3], [4, 16]])  # by load, then by mode
    exposure = np.array([15 * 200, 20 * 30])
    rows = tuple(
        (load, age, mode)
        for load, mean, own in zip((0, 1), (200, 30), counts, strict=True)
        for mode, count in zip("AB", own, strict=True)
        for age in np.linspace(0.1, 1.9, count) * mean
    )
    slopes = -np.diff(np.log(counts / exposure[:, None]), axis=0)[0]

    def fit(self, **term):
        rows = [
            {"lower": age, "upper": age, "mode": mode, "covariates": {"load": load}}
            for load, age, mode in self.rows
        ]
        model = {
            "family": "competing",
            "components": [{"family": "exponential", "mode": mode} for mode in "AB"],
            "terms": [{"covariate": "load", **term}],
        }
        return hazfit.fit({"observations": rows}, model)

    def test_a_shared_term_is_checked_by_the_test_of_independence(self):
        fit = self.fit()
        expected = stats.chi2_contingency(self.counts, correction=False, lambda_="log-likelihood")
        check = fit.checks["common_effect"]
        assert (check.statistic, check.df, check.p_value) == pytest.approx(
            (expected.statistic, 1, expected.pvalue), rel=1e-4
        )
        assert any(w.code == "lack_of_fit" and "`separate`" in w.message for w in fit.warnings)

    def test_a_separate_term_gives_each_mode_its_own_coefficient(self):
        fit = self.fit(separate=True)
        found = [fit.estimates[f"{mode}.life.load"] for mode in "AB"]
        assert found == pytest.approx(self.slopes, rel=1e-5)
        assert "common_effect" not in fit.checks

    def test_so_does_the_flag(self):
        table = "load,Hours,Cause\n" + "".join(f"{x},{t:.6f},{m}\n" for x, t, m in self.rows)
        flags = ["--model=competing", "--component=A=exponential", "--component=B=exponential"]
        result = CliRunner().invoke(
            app, ["fit", "-", *flags, "--term=load:separate", "--json"], input=table
        )
        parameters = json.loads(result.stdout)["parameters"]
        found = [parameters[f"{mode}.life.load"]["estimate"] for mode in "AB"]
        assert found == pytest.approx(self.slopes, rel=1e-5)


class TestAccelerationFactors:
    """A lognormal at two loads: each load's mu and sigma are those of its log lives."""

    logs = np.random.default_rng(2).normal([[6], [5]], [[1.5], [0.3]], (2, 15))
    at = ({"load": 0}, {"load": -1})

    def analysis(self, *targets):
        columns = {"time": np.exp(self.logs).ravel(), "failed": [True] * 30}
        columns["covariates"] = {"load": np.repeat([0, 1], 15)}
        model = {"family": "lognormal", "terms": [{"covariate": "load", "on": t} for t in targets]}
        options = {"at": self.at, "interval_method": "wald"}
        return Question(model=model, options=options).for_report().answer({"columns": columns})

    @pytest.mark.parametrize("targets", [("life",), ("life", "sigma")], ids=str)
    def test_each_use_condition_has_its_ratios_of_medians(self, targets):
        analysis, is_constant = self.analysis(*targets), targets == ("life",)
        fit, ratio = analysis.lead, math.exp(self.logs[0].mean() - self.logs[1].mean())
        found = [[factor.estimate for factor in own.acceleration] for own in fit.predictions]
        np.testing.assert_allclose(found, [[1, ratio], [ratio, ratio**2]], rtol=1e-5)
        assert fit.acceleration == fit.predictions[0].acceleration
        assert {(f.p, f.is_constant) for f in fit.acceleration} == {(0.5, is_constant)}
        tables = [t for t in estimate_tables(analysis, None) if "Acceleration" in t.title]
        assert ["median" in table.notes[0] for table in tables] == [not is_constant] * 2


def test_a_report_headlines_the_average_where_it_says_to_use_it():
    lives = 1000 * np.random.default_rng(3).weibull(2, 400)
    data = {"failures": lives[lives < 250], "right_censored": [250] * int((lives >= 250).sum())}
    options = {"interval_method": "wald", "quantiles": [0.1, 0.99]}
    question = Question(models=["weibull", "lognormal"], options=options)
    analysis = question.for_report().answer(data)
    assert "no_clear_winner" in codes(analysis.comparison)

    # The average is where the weighted tail areas of the models' log medians add up to a half.
    ranking = analysis.comparison.ranking
    medians = [next(life for life in fit.quantiles if life.p == 0.5) for fit in ranking]
    laws = [stats.norm(math.log(m.estimate), m.std_error / m.estimate) for m in medians]
    pairs = list(zip(ranking, laws, strict=True))
    log_average = optimize.brentq(lambda x: sum(f.weight * n.cdf(x) for f, n in pairs) - 0.5, 0, 20)
    headline = findings.headline_lives(analysis, None)[1]
    assert headline.name == "Median life, averaged over the models"
    assert float(headline.value) == pytest.approx(math.exp(log_average), rel=2e-3)
    assert float(headline.value) != pytest.approx(medians[0].estimate, rel=0.02)


def test_a_mixtures_profile_bounds_do_not_depend_on_the_unit_of_time():
    rng = np.random.default_rng(3)
    lives = np.append(60 * rng.weibull(2, 8), 250 * rng.weibull(3, 22))
    model = {"family": "mixture", "components": ["weibull", "weibull"]}
    options = {"quantiles": [0.1], "measures": [], "interval_method": "profile"}
    hours, seconds = (hazfit.fit(lives * k, model, **options).quantiles[0] for k in (1, 3600))
    expected = [3600 * hours.lower, 3600 * hours.upper]
    assert [seconds.lower, seconds.upper] == pytest.approx(expected, rel=2e-3)


GIVEN = {
    "model": {"family": "weibull", "terms": [{"covariate": "volts", "reference": 40}]},
    "parameters": {"shape": 2, "scale": 1000, "life.volts": -0.1},
}
FLEET = {"horizons": [100], "at_risk": [{"age": 500, "count": 900}]}
WITH_PARAMETERS = {
    "evaluate": lambda given: given | {"times": [500]},
    "measures": lambda given: given,
    "sample": lambda given: given | {"size": 3, "seed": 0},
    "replacement": lambda given: given | {"planned_cost": 1, "failure_cost": 5},
    "stress-strength": lambda given: {"strength": given, "stress": given},
    "stochastic-order": lambda given: {"first": given, "second": given},
}


def posted_codes(client, route, request):
    response = client.post(f"/v1/{route}", json=request)
    assert response.status_code == 200, response.text
    return {warning["code"] for warning in response.json()["warnings"]}


@pytest.mark.parametrize("route", WITH_PARAMETERS)
def test_a_route_with_parameters_says_when_it_answers_for_the_reference(client, route):
    request, placed = WITH_PARAMETERS[route], GIVEN | {"covariates": {"volts": 30}}
    assert "reference_conditions" in posted_codes(client, route, request(GIVEN))
    # These routes give no bounds, so they have none that take the parameters as known.
    assert not posted_codes(client, route, request(placed)) & {
        "reference_conditions",
        "parameters_taken_as_known",
    }


def test_a_forecast_from_parameters_says_that_its_bounds_are_for_chance_alone(client):
    request = GIVEN | FLEET | {"covariates": {"volts": 40}}
    assert "parameters_taken_as_known" in posted_codes(client, "forecast", request)
    entry = hazfit.forecast(**request).forecasts[0]
    count = stats.binom(900, -math.expm1(0.5**2 - 0.6**2))
    assert (entry.lower, entry.upper) == count.interval(0.95)
    fitted = hazfit.forecast([300, 600, 900, 1200], model="weibull", replicates=99, **FLEET)
    assert "parameters_taken_as_known" not in codes(fitted)


def test_a_replacement_from_parameters_claims_no_bounds():
    result = hazfit.replacement(**WITH_PARAMETERS["replacement"](GIVEN))
    found = (result.age, result.cost_rate, result.run_to_failure_cost_rate, result.saving)
    assert [(each.lower, each.upper) for each in found] == [(None, None)] * 4


def test_an_average_is_null_where_most_of_the_weight_never_reaches_the_life():
    data = {"failures": [12, 25, 33, 47, 58, 71, 90, 118, 140, 177], "right_censored": [800] * 90}
    (life,) = hazfit.compare(data, quantiles=[0.12]).averaged.quantiles
    assert life.estimate is None
    assert 0 < life.lower < 800


def test_replacement_believes_in_units_that_never_fail_only_once_they_are_shown():
    lives = 1000 * np.random.default_rng(2).weibull(2.5, 40)
    data = {"columns": {"time": np.minimum(lives, 1100), "failed": lives < 1100}}
    plain, limited = (
        hazfit.replacement(data, model, planned_cost=1, failure_cost=9)
        for model in ("weibull", {"family": "weibull", "generators": ["limited"]})
    )
    assert limited.fit.parameters["limited.fraction"].estimate < 0.999
    assert limited.age.estimate == pytest.approx(plain.age.estimate)


def test_a_few_counts_that_no_poisson_could_give_are_a_poor_fit():
    assert "poor_fit" in codes(hazfit.fit([0, 1, 2, 0, 1, 3, 900], "poisson"))
    assert "poor_fit" not in codes(hazfit.fit([0, 1, 2, 0, 1, 3, 5], "poisson"))


def test_a_discrete_weibull_whose_q_rounds_to_one_says_so():
    heights = np.random.default_rng(0).normal(170, 9, 50).round()
    assert "value_not_finite" in codes(hazfit.fit(heights, "discrete_weibull"))


def test_a_remaining_life_that_is_lost_in_the_rounding_of_the_age_is_null():
    for seed in range(5):
        lives = 1e-100 * np.random.default_rng(seed).weibull(1.5, 40)
        fit = hazfit.fit(lives, "weibull", survived_to=0.2, measures=[])
        assert [life.estimate for life in fit.remaining_lives] == [None] * 4


def test_a_forecast_takes_in_a_second_peak_with_another_seed_and_from_a_saved_fit():
    (case,) = (c for c in reference("edge_cases") if c["name"] == "forecast_ignores_second_peak")
    request, count = dict(case["request"], seed=2), case["holds"]["forecasts/0"]
    assert hazfit.forecast(**request).forecasts[0].upper >= count
    fit = hazfit.fit(request.pop("data"), request.pop("model"), seed=2, save=True)
    later = hazfit.forecast(saved=fit.saved, at_risk=[{"age": 100, "count": 273}], **request)
    assert later.forecasts[0].upper >= count
