"""A report's forecast, replacement age, plan and groups, by every interface."""

import html
import json
import math
import re

import pytest
from typer.testing import CliRunner

import hazfit
from hazfit.cli import app
from tests.api.calls import answer, problem

FAILED, RUNNING = [310, 460, 580, 690, 810, 950, 1130], [1200] * 3
DATA = {"failures": FAILED, "right_censored": RUNNING}
CSV = "Hours\n" + "".join(f"{t}\n" for t in FAILED) + "1200+\n" * 3
DECISIONS = {
    "forecast": {"horizons": [300, 100], "failure_cost": 50},
    "replacement": {"planned_cost": 200, "failure_cost": 1500},
    "plan": {"duration": 800, "units": 40, "replicates": 50},
}
OPTIONS = {"model": "weibull", "confidence": 0.9, "interval_method": "wald", "unit": "hours"}


def verdicts(page):
    return [html.unescape(text) for text in re.findall(r'class="verdict[^>]*>([^<]*)', page)]


def test_every_interface_gives_the_answers_of_the_decisions_own_routes(client, tmp_path):
    made = verdicts(client.post("/v1/report", json={"data": DATA, **OPTIONS, **DECISIONS}).text)
    same = {"data": DATA, "model": "weibull", "confidence": 0.9}
    forecast, policy, plan = (
        answer(client.post(f"/v1/{name}", json=same | own)) for name, own in DECISIONS.items()
    )
    last = forecast["forecasts"][0]
    assert f"next 300 hours, expect {last['expected']:.4g} failures. With 90%" in made[0]
    assert f"at least {last['lower']} and at most {last['upper']}." in made[0]
    assert f"Replace at {policy['age']['estimate']:.4g} hours" in made[1]
    assert f"at least {policy['age']['lower']:.4g} and" in made[1]
    assert f"a factor of {plan['precision']:.3g}, with 90% confidence" in made[2]

    texts = {name: json.dumps(own).strip('"') for name, own in (OPTIONS | DECISIONS).items()}
    of_file = client.post("/v1/files/report", files={"file": CSV.encode()}, data=texts)
    flags = [f"--{name.replace('_', '-')}={text}" for name, text in texts.items()]
    path = tmp_path / "report.html"
    CliRunner().invoke(app, ["fit", "-", f"--report={path}", *flags], input=CSV)
    for page in (of_file.text, path.read_text(), hazfit.report(DATA, **OPTIONS, **DECISIONS)):
        assert verdicts(page) == made


def test_a_forecast_with_one_horizon_has_a_plot_and_one_row():
    page = hazfit.report(DATA, model="exponential", forecast={"horizons": [300]})
    opening = page.split("</section>")[0]
    expected = -3 * math.expm1(-300 * len(FAILED) / sum(FAILED + RUNNING))
    assert re.findall('row">(.*?)</th><td>(.*?)<', opening) == [("300", f"{expected:.4g}")]
    assert 'alt="Failures to come"' in opening


def test_by_splits_the_data_and_a_group_with_no_plan_says_why(client):
    times = [*FAILED, *RUNNING]
    columns = {
        "time": [*times, *(5000 * t for t in times)],
        "failed": [t < 1200 for t in times] * 2,
        "covariates": {"make": ["old"] * 10 + ["new"] * 10},
    }
    request = {"data": {"columns": columns}, "model": "exponential", "by": "make"}
    page = client.post("/v1/report", json=request | {"plan": DECISIONS["plan"]}).text
    old, new, contrast, *_ = verdicts(page)
    failures = -40 * math.expm1(-800 * len(FAILED) / sum(times))
    assert f"a factor of {math.exp(1.959964 / math.sqrt(failures)):.3g}," in old
    assert new == "This group has no answer."
    assert "so it can estimate nothing" in page
    assert "of new is 5000 times that of old" in contrast


@pytest.mark.parametrize(
    ("asked", "pointer"),
    [
        ({"forecast": {"horizons": [-1]}}, "/forecast/horizons/0"),
        ({"forecast": {"horizons": [1], "model": "gamma"}}, "/forecast/model"),
        ({"replacement": {"planned_cost": 1}}, "/replacement/failure_cost"),
        ({"plan": {"duration": 1, "units": 2}}, "/plan/duration"),
        ({"plan": {"duration": 800}}, "/plan/units"),
        ({"by": "make"}, "/by"),
    ],
)
def test_a_refusal_names_its_place(client, asked, pointer):
    refused = client.post("/v1/report", json={"data": DATA, "model": "weibull", **asked})
    assert problem(refused, 422, "invalid_input")["errors"][0]["pointer"] == pointer


def test_a_decision_has_the_limits_of_its_own_route(client):
    asked = {"horizons": list(range(1, 2001))}
    same = {"data": DATA, "model": "weibull", "replicates": 100_000, "interval_method": "wald"}
    alone = client.post("/v1/forecast", json=same | asked)
    within = client.post("/v1/report", json=same | {"forecast": asked})
    assert (alone.status_code, within.status_code) == (422, 422)
    assert within.json()["detail"] == alone.json()["detail"]


def test_a_decision_is_not_dropped_for_want_of_a_report():
    result = CliRunner().invoke(app, ["fit", "-", '--forecast={"horizons": [3]}'], input=CSV)
    assert (result.exit_code, "Give --report" in result.output) == (2, True)


def test_failure_modes_are_one_population_unless_they_are_made_groups():
    modes = [("Crack", "Wear")[index % 2] for index in range(len(FAILED))]
    columns = {"Hours": FAILED, "Failure mode": modes}
    asked = {"interval_method": "wald", "replacement": DECISIONS["replacement"]}
    page = hazfit.report(hazfit.read(columns), "exponential", **asked)
    assert verdicts(page)[0].startswith("Run them to failure")
    with pytest.raises(hazfit.InputError, match="failure modes of the same units"):
        hazfit.report(hazfit.read(columns, group_column="Failure mode"), "exponential", **asked)
