"""Terms, modes, questions and decisions through the routes that take a file."""

import json
import math

import pytest

from tests.api.calls import answer, problem

# Exponential lives have a closed form: 2 failures in 900 hours, and 3 in 60.
STRESSED = "Temp (C),Hours,Status\n85,100,F\n85,300,F\n85,500,S\n125,10,F\n125,20,F\n125,30,F\n"
TERMS = [{"covariate": "Temp", "relation": "arrhenius", "unit": "celsius"}]
ENERGY = 8.617333262e-5 * math.log(450 / 20) / (1 / 358.15 - 1 / 398.15)
MODES = "Hours,Cause\n10,Surge\n20,Wear\n30,Surge\n40,Censored\n"
COMPETING = {
    "family": "competing",
    "components": [{"family": "exponential", "mode": mode} for mode in ("Surge", "Wear")],
}
CHART = "Month,Shipped,Feb,Mar,Apr\nJan,100,1,0,3\nFeb,200,,2,5\nMar,300,,,4\n"


def upload(client, route, content, **fields):
    data = {k: v if isinstance(v, str) else json.dumps(v) for k, v in fields.items()}
    return client.post(f"/v1/files/{route}", files={"file": ("life.csv", content)}, data=data)


def refusal(response):
    return problem(response, 422, "invalid_input")


@pytest.mark.parametrize(
    ("route", "fields"),
    [
        ("fit", {"model": "exponential", "terms": TERMS}),
        ("fit", {"model": {"family": "exponential", "terms": TERMS}}),
        ("compare", {"models": "exponential", "terms": TERMS}),
        ("compare", {"models": [{"family": "exponential", "terms": TERMS}]}),
    ],
)
def test_a_term_names_a_column(client, route, fields):
    result = answer(upload(client, route, STRESSED, at=[{"Temp": 85}], **fields))
    fit = result["ranking"][0] if route == "compare" else result
    assert fit["parameters"]["life.Temp"]["estimate"] == pytest.approx(ENERGY, rel=1e-5)
    assert fit["measures"][0]["estimate"] == pytest.approx(450, rel=1e-5)
    assert fit["interval_method"] == "wald"
    assert result["reading"]["columns"][0]["role"] == "covariate"


def test_an_accelerated_test_gets_its_report(client):
    page = upload(client, "report", STRESSED, model="exponential", terms=TERMS, at=[{"Temp": 85}])
    assert "life.Temp" in page.text


def test_a_term_with_no_column(client):
    refused = refusal(upload(client, "fit", STRESSED, terms=[{"covariate": "Volts"}]))
    assert refused["errors"][0]["pointer"] == "/terms"
    assert "'Temp (C)'" in refused["detail"]


def test_modes_together_and_apart(client):
    together = answer(upload(client, "fit", MODES, model=COMPETING))["parameters"]
    apart = answer(upload(client, "fit", MODES, model="exponential", group_column="Cause"))
    for group, rate in zip(apart["groups"], (0.02, 0.01), strict=True):
        assert group["fit"]["parameters"]["rate"]["estimate"] == pytest.approx(rate, rel=1e-5)
        assert together[f"{group['name']}.rate"]["estimate"] == pytest.approx(rate, rel=1e-5)


@pytest.mark.parametrize("field", [{"mode_column": "none"}, {"group_column": "Cause"}])
def test_a_model_of_modes_needs_them_together(client, field):
    refused = refusal(upload(client, "fit", MODES, model=COMPETING, **field))
    assert refused["errors"][0]["pointer"] == f"/{next(iter(field))}"


def test_a_program_can_answer_the_questions(client):
    content = "Hours,Status,Sample\n5,1,2\n7,1,1\n9,0,8\n"
    refused = refusal(upload(client, "read", content))
    assert [error["pointer"] for error in refused["errors"]] == ["/failure_value", "/count_column"]
    fields = {k: v for q in refused["questions"] for k, v in q["choices"][0]["fields"].items()}
    table = answer(upload(client, "read", content, **fields))
    assert table["data"] == {"failures": [5, 5, 7], "right_censored": [9] * 8}


def test_a_forecast_from_a_nevada_chart(client):
    fields = {"returns_at": "period_end", "replicates": "19", "most_at_risk": "1"}
    result = answer(
        upload(client, "forecast", CHART, model="exponential", horizons="1, 2", **fields)
    )
    rate = 15 / (7 + 5 * 2 + 3 * 3 + 96 * 3 + 193 * 2 + 296)
    expected = [-585 * math.expm1(-rate * months) for months in (1, 2)]
    assert [entry["expected"] for entry in result["forecasts"]] == pytest.approx(expected, rel=1e-5)
    assert result["most_at_risk"][0]["id"].startswith("Row ")
    assert result["reading"]["unit"] == "months"


@pytest.mark.parametrize("field", ["model", "models"])
def test_a_forecast_with_terms(client, field):
    fields = {field: "exponential", "terms": TERMS, "replicates": "19"}
    result = answer(upload(client, "forecast", STRESSED, horizons="450", **fields))
    assert result["forecasts"][0]["expected"] == pytest.approx(1 - math.exp(-1), rel=1e-5)


def test_a_replacement_age_is_that_of_the_json_route(client):
    times, costs = [610, 790, 960, 1110, 1240, 1480], {"planned_cost": 200, "failure_cost": 1500}
    direct = client.post(
        "/v1/replacement", json={"data": {"failures": times}, "model": "weibull", **costs}
    )
    result = answer(upload(client, "replacement", "\n".join(map(str, times)), **costs))
    assert result["age"] == answer(direct)["age"]


@pytest.mark.parametrize(
    ("fields", "pointer"),
    [
        ({}, "/horizons"),
        ({"horizons": "1", "model": "weibull", "models": "gamma"}, "/model"),
        ({"horizons": "1", "at_risk": "many"}, "/at_risk"),
    ],
)
def test_a_forecast_that_is_refused(client, fields, pointer):
    assert (
        refusal(upload(client, "forecast", STRESSED, **fields))["errors"][0]["pointer"] == pointer
    )


def test_a_forecast_is_by_the_group_column(client):
    forecast = answer(upload(client, "forecast", STRESSED, horizons="1", group_column="Temp (C)"))
    by_group = [group["forecasts"][0]["expected"] for group in forecast["groups"].values()]
    assert len(by_group) == forecast["n_at_risk"] == 1  # Only one level has a unit still running.
    assert forecast["forecasts"][0]["expected"] == pytest.approx(sum(by_group))


@pytest.mark.parametrize("route", ["read", "fit", "compare", "report", "predict", "contrast"])
def test_an_unknown_kind_is_refused_with_the_choices(client, route):
    response = upload(client, route, "1\n2\n3\n", kind="weights")
    assert response.status_code == 422
    assert "'measurement'" in response.text
