"""Terms, composites and decisions by flags."""

import json
import math

import pytest
from typer.testing import CliRunner

from hazfit.cli import app

# Exponential lives have a closed form: 2 failures in 900 hours, and 3 in 60.
STRESSED = "Temp: oven,Hours,Status\n85,100,F\n85,300,F\n85,500,S\n125,10,F\n125,20,F\n125,30,F\n"
ARRHENIUS = ["--term", "Temp: oven:arrhenius:C", "--at", "Temp: oven=85"]
MODES = "Hours,Cause\n10,Surge\n20,Wear\n30,Surge\n40,Censored\n"
COMPETING = ["--model=competing", "--component=Surge=exponential", "--component=Wear=exponential"]


def run(command, given, *flags):
    return CliRunner().invoke(app, [command, "-", *map(str, flags)], input=given)


def as_json(*arguments):
    result = run(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def test_an_accelerated_test_from_file_to_report(tmp_path):
    flags = ["--model=exponential", *ARRHENIUS, "--at", "Temp: oven=125"]
    fit = as_json("fit", STRESSED, *flags, "--report", tmp_path / "report.html")
    means = [prediction["measures"][0]["estimate"] for prediction in fit["predictions"]]
    assert means == pytest.approx([450, 20], rel=1e-5)
    assert fit["interval_method"] == "wald"
    for shown in (run("fit", STRESSED, *flags).stdout, (tmp_path / "report.html").read_text()):
        assert "Wald bounds" not in shown
        assert "22.5" in shown  # The acceleration factor.


def test_chosen_bounds_hold_for_tables_too():
    assert "Wald bounds" in run("fit", STRESSED, "--interval-method=wald").stdout


def test_terms_over_a_comparison():
    ranking = as_json("compare", STRESSED, "--models=weibull,exponential", *ARRHENIUS)["ranking"]
    assert all("life.Temp: oven" in fit["parameters"] for fit in ranking)


@pytest.mark.parametrize(
    "term",
    [
        "1:on=hazard:categorical:reference=125",
        '{"covariate": "1", "on": "hazard", "relation": "categorical", "reference": 125}',
    ],
)
def test_the_spellings_of_a_term(term):
    parameters = as_json("fit", STRESSED, "--model=exponential", "--term", term)["parameters"]
    assert parameters["hazard.1=85"]["estimate"] == pytest.approx(math.log(20 / 450), rel=1e-5)


def test_competing_modes():
    parameters = as_json("fit", MODES, *COMPETING)["parameters"]
    assert parameters["Surge.rate"]["estimate"] == pytest.approx(0.02, rel=1e-5)
    assert "66.67%" in run("fit", MODES, *COMPETING).stdout  # Surge's share.


def test_a_forecast_with_a_term():
    flags = ["--model=exponential", *ARRHENIUS[:2], "--horizons=450", "--replicates=19"]
    (forecast,) = as_json("forecast", STRESSED, *flags)["forecasts"]
    assert forecast["expected"] == pytest.approx(1 - math.exp(-1), rel=1e-5)


def test_a_replacement_age_at_a_condition():
    flags = ["--model=exponential", *ARRHENIUS, "--planned-cost=1", "--failure-cost=9"]
    result = as_json("replacement", STRESSED, *flags)
    assert result["cost_rate"]["estimate"] == pytest.approx(9 / 450, rel=1e-5)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--term=Volts"], "--term: 'Volts' doesn't name"),
        (["--term=1:arrhenius"], "--term"),
        (["--term=1:log:linear"], "relation twice"),
        (["--term=1", "--at=85"], "--at: Can't use '85'"),
        (["--component=weibull"], "--component"),
        (COMPETING, "--mode-column"),
    ],
)
def test_a_bad_flag_is_named(flags, words):
    result = run("fit", STRESSED, *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
