"""Test plans over HTTP, on the command line and as plots."""

import json
import math

import pytest
from typer.testing import CliRunner

import hazfit
from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError
from hazfit.api.schemas.plans import PlanRequest
from hazfit.api.validation import validate
from hazfit.cli import app
from hazfit.reporting.plan_plots import plan_plot
from tests.api.calls import answer, problem
from tests.processes import ROOT

PILOT = ROOT / "examples/pilot.csv"
TERM = {"covariate": "load", "relation": "log", "reference": 1}
VALUES = {
    "model": {"family": "weibull", "terms": [TERM]},
    "parameters": {"shape": 2, "scale": 900, "life.load": -2},
    "covariates": {"load": 1},
    "duration": 100,
    "replicates": 50,
}
LEVELS = [{"covariates": {"load": 2}, "units": 60}, {"covariates": {"load": 4}, "units": 30}]
DESIGN = VALUES | {"stress": {"covariate": "load", "highest": 4}, "units": 90}
FLAGS = "--term load:log:reference=1 --parameters shape=2,scale=900,life.load=-2"
FLAGS += " --covariates load=1 --duration 100 --replicates 50"


def command(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)))
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize(
    ("request_", "flags"),
    [
        (DESIGN, "--stress load=4 --units 90"),
        (
            VALUES | {"levels": LEVELS, "inspections": [30, 60]},
            "--levels 60@load=2;30@load=4 --inspections 30,60",
        ),
    ],
)
def test_every_interface_gives_the_same_plan(client, request_, flags):
    expected = hazfit.plan(**request_).to_dict()
    assert answer(client.post("/v1/plan", json=request_)) == expected
    assert json.loads(command("plan", *FLAGS.split(), *flags.split(), "--json")) == expected


def test_the_route_refuses_one_level(client):
    response = client.post("/v1/plan", json=VALUES | {"levels": LEVELS[1:]})
    assert "two values or more" in problem(response, 422, "invalid_input")["detail"]


def test_the_work_is_limited():
    with pytest.raises(InvalidFieldsError, match="HAZFIT_MAX_WORK"):
        validate(PlanRequest, DESIGN, Limits(max_work=1000))


def test_the_command_plans_from_a_file_or_its_saved_fit(tmp_path):
    term, saved = ("--term", "temperature:arrhenius:celsius"), tmp_path / "fit.json"
    flags = "--covariates temperature=50 --duration 2000 --stress temperature=130 --units 90"
    asked = flags.split()
    picture = tmp_path / "levels.svg"
    text = command("plan", PILOT, *term, *asked, "--plot", picture, "--view", "levels")
    assert "Test 90 units until 2000" in text
    assert "End of the test" in picture.read_text()
    heat = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
    fit = hazfit.fit(PILOT, {"family": "weibull", "terms": [heat]}, save=True)
    saved.write_text(json.dumps(fit.saved.to_dict()))
    assert "Test 90 units until 2000" in command("plan", "--saved", f"@{saved}", *asked)


def test_a_pass_fail_demonstration(client):
    claim = {"reliability": 0.9, "confidence": 0.9}
    assert answer(client.post("/v1/demonstration", json=claim))["units"] == 22
    assert "one trial" in command("demonstration", "--reliability", 0.9, "--confidence", 0.9)


def test_the_precision_curves_are_those_of_the_exponential_formula(client):
    request = {"model": "exponential", "parameters": {"rate": 0.01}, "duration": 20, "units": 90}
    plot = answer(client.post("/v1/plots/plan?format=json", json=request))
    curves = [series for series in plot["series"] if series["role"] == "curve"]
    for curve, hazard in zip(curves, (0.2, 0.1, 0.4), strict=True):
        expected = [math.exp(1.959964 / math.sqrt(-n * math.expm1(-hazard))) for n in curve["x"]]
        assert curve["y"] == pytest.approx(expected)


def test_the_levels_lie_on_the_line_of_life():
    plot = plan_plot(**VALUES, levels=LEVELS, view="levels")
    points = [(s.x[0], s.y[0]) for s in plot.series if s.role == "points"]
    life = 900 * math.sqrt(-math.log(0.9))
    assert points == [(x, pytest.approx(life / x**2)) for x in (2, 4, 1)]
    assert hazfit.plot(kind="plan", **DESIGN).axes
