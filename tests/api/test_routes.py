"""Each route gives what the Python function gives, and that agrees with outside values."""

import math

import pytest
from scipy import stats

import hazfit
from hazfit.api.answers import to_json
from hazfit.api.schemas.options import WithFitOptions
from hazfit.requests.options import FitOptions
from tests.api.calls import FIT, KEVLAR, WEIBULL, answer, problem

EVERY_KIND = {
    "failures": [412.5, 760, 1310],
    "right_censored": [900],
    "left_censored": [100],
    "interval_censored": [[200, 300]],
    "observations": [{"lower": 2500, "upper": None, "count": 40, "entry": 150}],
}
LARGE = {"failures": KEVLAR["failures"] * 99}
EXPONENTIAL = {"model": "exponential", "parameters": {"rate": 0.1}}


def test_a_weibull_fit_agrees_with_scipy(client):
    fit = answer(client.post("/v1/fit", json=FIT))
    shape, _, scale = stats.weibull_min.fit(KEVLAR["failures"], floc=0)
    assert fit["status"] == "converged"
    assert fit["model"] == {"family": "weibull", "generators": [], "fixed": {}}
    assert fit["parameters"]["shape"]["estimate"] == pytest.approx(shape, rel=1e-4)
    assert fit["parameters"]["scale"]["estimate"] == pytest.approx(scale, rel=1e-4)


@pytest.mark.parametrize(
    "request_",
    [
        {"data": KEVLAR, "model": "WeiBull", "quantiles": [0.1], "times": [1], "bounds": "lower"},
        {"data": EVERY_KIND, "model": "lognormal", "interval_method": "profile"},
        {"data": KEVLAR, "model": "weibull", "p_values": True, "replicates": 99, "seed": 3},
        {"data": KEVLAR, "model": {"family": "gamma", "fixed": {"shape": 2}}},
        {"data": LARGE, "model": "weibull"},
        {"data": LARGE, "model": "exponential", "p_values": True, "replicates": 19},
    ],
    ids=["on the loop", "in a worker", "bulk", "fixed", "large body", "large bulk body"],
)
def test_a_fit_is_the_same_wherever_it_runs(client, request_):
    assert answer(client.post("/v1/fit", json=request_)) == hazfit.fit(**request_).to_dict()


def test_the_request_has_every_option_with_its_default():
    assert to_json(dict(WithFitOptions.model_construct())) == to_json(FitOptions())


@pytest.mark.parametrize(
    ("route", "function", "request_"),
    [
        (
            "compare",
            hazfit.compare,
            {"data": KEVLAR, "models": ["ee", "gamma"], "criterion": "bic"},
        ),
        ("describe", hazfit.describe, {"data": EVERY_KIND, "confidence": 0.9}),
        ("evaluate", hazfit.evaluate, WEIBULL | {"times": [0, 5], "quantiles": [0.5]}),
        ("measures", hazfit.measures, WEIBULL),
        ("stochastic-order", hazfit.stochastic_order, {"first": WEIBULL, "second": EXPONENTIAL}),
        ("sample", hazfit.sample, WEIBULL | {"size": 5, "seed": 7}),
    ],
)
def test_a_route_gives_what_its_function_gives(client, route, function, request_):
    assert answer(client.post(f"/v1/{route}", json=request_)) == function(**request_).to_dict()


def test_a_fits_model_and_parameters_can_be_posted_back(client):
    fit = answer(client.post("/v1/fit", json=FIT | {"quantiles": [0.3]}))
    given = {"model": fit["model"], "parameters": fit["parameters"], "quantiles": [0.3]}
    (quantile,) = answer(client.post("/v1/evaluate", json=given))["quantiles"]
    shape, scale = (fit["parameters"][name]["estimate"] for name in ("shape", "scale"))
    assert quantile["time"] == pytest.approx(scale * (-math.log(0.7)) ** (1 / shape))


def test_measures_come_back_in_order_with_their_arguments(client):
    wanted = [{"name": "moment", "order": 2}, {"name": "mgf", "at": 1}, {"name": "hazard_shape"}]
    request = EXPONENTIAL | {"measures": wanted}
    moment, mgf, shape = answer(client.post("/v1/measures", json=request))["measures"]
    assert moment == wanted[0] | {"value": pytest.approx(200), "note": None}
    assert mgf["value"] is None
    assert mgf["note"]
    assert shape["value"] == "constant"


def test_stress_strength_of_two_exponentials(client):
    request = {"strength": EXPONENTIAL, "stress": EXPONENTIAL | {"parameters": {"rate": 0.3}}}
    chance = answer(client.post("/v1/stress-strength", json=request))["reliability"]
    assert chance == pytest.approx(0.3 / (0.1 + 0.3))


def test_the_maximum_entropy_law_meets_its_constraints(client):
    request = {"mean": 10, "general_index": 6, "order": 2}
    law = answer(client.post("/v1/maximum-entropy", json=request))
    wanted = [{"name": "mean"}, {"name": "general_index", "order": 2}]
    found = answer(client.post("/v1/measures", json=law | {"measures": wanted}))["measures"]
    assert [entry["value"] for entry in found] == pytest.approx([10, 6])


def test_a_huge_count_may_be_spelled_as_a_float(client):
    data = {"observations": [{"lower": 2, "upper": 2, "count": 1e9}]}
    fit = answer(client.post("/v1/fit", json={"data": data, "model": "exponential", "seed": 1.0}))
    assert fit["n"] == 10**9
    assert fit["parameters"]["rate"]["estimate"] == pytest.approx(0.5)


def test_the_catalog_is_listed(client):
    assert len(answer(client.get("/v1/families"))) == 62
    assert len(answer(client.get("/v1/generators"))) == 14
    assert answer(client.get("/v1/families/EW"))["name"] == "exponentiated_weibull"
    assert "'weibull'" in problem(client.get("/v1/families/weibul"), 404, "not_found")["detail"]


def test_unknown_routes_and_methods_are_problems(client):
    problem(client.post("/v1/fits", json=FIT), 404, "not_found")
    response = client.get("/v1/fit")
    problem(response, 405, "method_not_allowed")
    assert response.headers["allow"] == "POST"
