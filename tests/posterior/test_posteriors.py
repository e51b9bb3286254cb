"""Posteriors against outside integrals and closed forms, through every route that takes priors."""

import json

import numpy as np
import pytest
from scipy import integrate, special, stats

import hazfit
from tests.references import dataset, reference
from tests.released.surface import run_command

RNG = np.random.default_rng(4)
LIVES = 1000 * RNG.weibull(2, 40)
STOPPED = {"failures": LIVES[LIVES < 600].tolist(), "right_censored": [600] * int(sum(LIVES > 600))}
FAILURES, TIME_ON_TEST = int(sum(LIVES < 600)), np.minimum(LIVES, 600).sum()
SHAPE = {"family": "weibull", "priors": {"shape": {"between": [1.5, 3]}}}
GAMMA_RATE = {"rate": {"model": "gamma", "parameters": {"shape": 3, "scale": 1e-4}}}
CONJUGATE = {"family": "exponential", "priors": GAMMA_RATE}
RATE = stats.gamma(3 + FAILURES, scale=1 / (1e4 + TIME_ON_TEST))
MIXTURE = {"family": "mixture", "components": ["weibull", "weibull"]}
LEVELS = [0.5, 0.025, 0.975]


def codes(result):
    return [warning.code for warning in result.warnings]


def assert_near(found, expected, scale=np.log):
    """Within 1.5% of the interval's width."""
    found, expected = scale(np.array([found.estimate, found.lower, found.upper])), scale(expected)
    assert found == pytest.approx(expected, abs=0.015 * abs(expected[2] - expected[1]))


@pytest.mark.parametrize("case", reference("posteriors"), ids=lambda case: case["name"])
def test_the_reference_posteriors(case):
    data = dataset(case["data"]) if isinstance(case["data"], str) else case["data"]
    asked = {name: case[name] for name in ("model", "quantiles", "times")}
    fit = hazfit.fit(data, method="bayes", **asked)
    assert fit.interval_method == "posterior"
    for path, expected in case["posterior"].items():
        field, key = path.split("/")
        scale = (lambda r: np.log(-np.log(r))) if field == "reliability" else np.log
        found = getattr(fit, field)[int(key) if key.isdigit() else key]
        assert_near(found, np.array([expected[k] for k in ("estimate", "lower", "upper")]), scale)


def test_a_conjugate_posterior_with_its_deviation_and_waic():
    fit = hazfit.fit(STOPPED, CONJUGATE)
    assert fit.method == "bayes"
    assert_near(fit.parameters["rate"], RATE.ppf(LEVELS))
    assert fit.parameters["rate"].std_error == pytest.approx(RATE.std(), rel=0.005)
    assert fit.covariance.matrix[0][0] == pytest.approx(RATE.var(), rel=0.01)
    rates = RATE.ppf((np.arange(20_000) + 0.5) / 20_000)[:, None]
    logs = (LIVES < 600) * np.log(rates) - rates * np.minimum(LIVES, 600)
    waic = -2 * (special.logsumexp(logs, 0, 1 / len(rates)) - logs.var(0)).sum()
    assert fit.criteria.waic == pytest.approx(waic, abs=0.03)


def test_a_forecast_is_the_posterior_predictive_count():
    (entry,) = hazfit.forecast(STOPPED, CONJUGATE, horizons=[500], at_risk=[0] * 300).forecasts
    chances = -np.expm1(-500 * RATE.ppf((np.arange(4000) + 0.5) / 4000))
    cdf = stats.binom.cdf(np.arange(301)[:, None], 300, chances).mean(1)
    assert entry.expected == pytest.approx(300 * chances.mean(), rel=0.005)
    assert [entry.lower, entry.upper] == pytest.approx(np.searchsorted(cdf, LEVELS[1:]), abs=1)


def test_a_prior_on_a_threshold_has_its_jacobian():
    times = np.array([52.0, 61, 75, 90, 130])
    prior = {"threshold": {"between": [5, 60], "probability": 0.9}}
    model = {"family": "exponential_2p", "fixed": {"rate": 0.01}, "priors": prior}
    grid = np.linspace(0.01, 52, 20_000)
    deviation = np.log(12) / 2 / stats.norm.ppf(0.95)
    density = stats.lognorm.pdf(grid, deviation, scale=300**0.5) * np.exp(0.05 * grid)
    cdf = integrate.cumulative_trapezoid(density, grid, initial=0)
    expected = np.interp(LEVELS, cdf / cdf[-1], grid)
    assert_near(hazfit.fit(times, model).parameters["threshold"], expected)


def test_a_dead_fraction_has_jeffreys_posterior():
    data = {"failures": [0, 0, *LIVES]}
    fit = hazfit.fit(data, {"family": "weibull", "generators": ["dead_on_arrival"]}, method="bayes")
    assert_near(fit.parameters["dead_on_arrival.fraction"], stats.beta.ppf(LEVELS, 2.5, 40.5))


def test_a_clear_mixture_has_the_beta_posterior_of_its_weight():
    data = np.append(RNG.weibull(3, 15), 1000 * RNG.weibull(3, 45))
    fit = hazfit.fit(data, MIXTURE, method="bayes", measures=[])
    assert_near(fit.parameters["1.weight"], stats.beta.ppf(LEVELS, 16, 46))
    assert fit.posterior.monte_carlo_error < 0.01


@pytest.mark.parametrize("model", ["burr_xii", "lognormal_3p", MIXTURE])
def test_the_default_priors_do_not_depend_on_the_unit_of_time(model):
    hours, seconds = (
        hazfit.fit(LIVES * unit, model, method="bayes", quantiles=[0.1], measures=[])
        for unit in (1, 3600)
    )
    life = hours.quantiles[0]
    assert_near(seconds.quantiles[0], 3600 * np.array([life.estimate, life.lower, life.upper]))
    assert "prior_dominates" in codes(hours)


def test_the_same_request_gives_the_same_answer():
    assert hazfit.fit(STOPPED, SHAPE) == hazfit.fit(STOPPED, SHAPE)


def test_the_warnings_say_what_the_prior_did():
    many = 1000 * RNG.weibull(2, 600)
    assert codes(hazfit.fit(many, SHAPE)) == []
    assert "prior_dominates" in codes(hazfit.fit(STOPPED, SHAPE))
    assert "prior_conflict" in codes(hazfit.fit(many**3, SHAPE))


def with_priors(**priors):
    return {"family": "weibull", "priors": priors}


ONE = {"failures": [5], "right_censored": [9] * 5}
LEVEL = {"time": [1, 2, 3, 9, 9], "failed": [True] * 3 + [False] * 2}


@pytest.mark.parametrize(
    ("data", "model", "options", "pointer", "words"),
    [
        (ONE, "weibull", {}, "/model/priors", "improper: the data don't determine 'shape'"),
        ([5, 5, 5], "weibull", {}, "/model/priors", "improper: the data don't determine 'shape'"),
        ({"right_censored": [9]}, SHAPE, {}, "/model/priors", "the data don't determine 'scale'"),
        (
            {"columns": LEVEL | {"covariates": {"x": [1, 1, 1, 0, 0]}}},
            SHAPE | {"terms": [{"covariate": "x"}]},
            {},
            "/model/priors",
            "the data don't determine 'life.x'",
        ),
        (ONE, with_priors(shape={"between": [3, 2]}), {}, "/model/priors/shape/between", "revers"),
        (ONE, with_priors(shape={"between": [0, 2]}), {}, "/model/priors/shape/between", "inside"),
        (ONE, with_priors(shap={"between": [1, 2]}), {}, "/model/priors/shap", "Did you mean"),
        (ONE, with_priors(life={"between": [1, 2]}), {}, "/model/priors/life/p", "B10"),
        (ONE, SHAPE | {"fixed": {"shape": 2}}, {}, "/model/priors/shape", "not both"),
        (ONE, SHAPE, {"method": "mle"}, "/method", "`priors` need"),
        (ONE, SHAPE, {"interval_method": "profile"}, "/interval_method", "posterior"),
        (ONE, SHAPE, {"p_values": True}, "/p_values", "bayes"),
    ],
)
def test_refusals_name_the_place_and_the_remedy(data, model, options, pointer, words):
    with pytest.raises(hazfit.InputError, match=words) as raised:
        hazfit.fit(data, model, **{"method": "bayes"} | options)
    assert raised.value.pointer == pointer


def test_a_comparison_ranks_by_waic():
    result = hazfit.compare(STOPPED, [SHAPE, CONJUGATE, "lognormal"])
    scores = [fit.criteria.waic for fit in result.ranking]
    assert (result.criterion, scores) == ("waic", sorted(scores))
    assert result.ranking[-1].model.family == "exponential"


def test_a_replacement_has_the_posterior_bounds_of_its_cost():
    result = hazfit.replacement(STOPPED, CONJUGATE, planned_cost=1, failure_cost=10)
    assert_near(result.run_to_failure_cost_rate, 10 * RATE.ppf(LEVELS))


def test_the_plot_draws_both_densities_and_the_report_has_it(client):
    body = {"data": STOPPED, "model": CONJUGATE}
    posterior, prior = client.post("/v1/plots/posterior?format=json", json=body).json()["series"]
    for series, expected in ((posterior, RATE), (prior, stats.gamma(3, scale=1e-4))):
        x = np.array(series["x"])
        density = expected.pdf(x) * x  # The axis is logarithmic.
        assert series["y"] == pytest.approx(density, abs=0.02 * density.max())
    assert "Prior and posterior of rate" in client.post("/v1/report", json=body).text


def test_http_a_batch_and_the_command_give_the_librarys_answer(client):
    expected = hazfit.fit(STOPPED, SHAPE).to_dict()
    answer = client.post("/v1/fit", json={"data": STOPPED, "model": SHAPE}).json()
    again = {"datasets": [{"id": 1, "data": STOPPED}], "model": answer["model"]}
    batch = client.post("/v1/batch", json=again).json()["results"][0]["fit"]
    rows = "".join(f"{min(t, 600)},{'F' if t < 600 else 'S'}\n" for t in LIVES)
    printed = run_command("fit - --json --prior shape=1.5..3", input=f"time,status\n{rows}").stdout
    for found in (answer, batch, json.loads(printed)):
        assert found["model"] == expected["model"]
        assert found["quantiles"][2] == pytest.approx(expected["quantiles"][2], rel=1e-6)
