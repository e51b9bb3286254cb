"""`--save`, `--saved`, and the commands that ask of sources."""

import json
import math
import re

import pytest

from tests.api.test_sources import LINES
from tests.test_cli import hazfit

EXPONENTIAL = ("--model", "exponential")
COSTS = ("--planned-cost", 1, "--failure-cost", 9)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    """The rates are 0.01 in a.csv, and 0.0025 in b.csv."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lines.csv").write_text(LINES)
    (tmp_path / "a.csv").write_text("20\n50\n70\n110\n150+\n")
    (tmp_path / "b.csv").write_text("100\n180\n260+\n260+\n")
    (tmp_path / "fleet.csv").write_text("Serial,Age (h)\nP-1,0\nP-2,300\n")
    assert hazfit("fit", "a.csv", *EXPONENTIAL, "--save", "a.json").exit_code == 0


def as_json(*arguments):
    result = hazfit(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_a_saved_fit_serves_the_other_commands():
    forecast = as_json("forecast", "--saved", "a.json", "--horizons", 100, "--at-risk", 5)
    assert forecast["forecasts"][0]["expected"] == pytest.approx(1 - math.exp(-1))
    policy = as_json("replacement", "--saved", "a.json", *COSTS)
    assert policy["cost_rate"]["estimate"] == pytest.approx(0.09)
    flags = ("--saved", "a.json", "--horizons", 100)
    for fleet in (["fleet.csv"], ["--units", "fleet.csv"]):
        output = hazfit("predict", *fleet, *flags).stdout
        assert re.search(r"^P-2 +69.31 ", output, re.MULTILINE)
        assert re.search(r"^P-2 +63.21% ", output, re.MULTILINE)


def test_groups_are_contrasted_from_one_file_or_several_or_their_saved_fits():
    hazfit("compare", "lines.csv", "--models", "exponential", "--save", "both.json")
    for given in (
        ["lines.csv", *EXPONENTIAL],
        ["--source", "A=a.json", "--source", "B=b.csv", *EXPONENTIAL],
        ["--sources", "@both.json"],
    ):
        ratios = as_json("contrast", *given, "--quantiles", 0.1)["contrasts"]["B"]["life_ratios"]
        assert ratios[0]["estimate"] == pytest.approx(4)
    assert "is 4 times that of A" in hazfit("contrast", "lines.csv", *EXPONENTIAL).stdout


def test_a_system_and_a_stress():
    parts = ("--source", "a=a.json", "--source", "b=b.csv", *EXPONENTIAL)
    structure = ("--structure", '{"series": ["a", "b"]}', "--interval-method", "wald")
    output = hazfit("system", *parts, *structure).stdout
    assert re.search(r"^mean +80 ", output, re.MULTILINE)
    assert re.search(r"^a +80%$", output, re.MULTILINE)
    output = hazfit("stress-strength", "--strength", "b.csv", "--stress", "a.json", *EXPONENTIAL)
    assert re.search(r"^reliability +80% ", output.stdout, re.MULTILINE)


def test_a_grouped_file_gets_decisions_for_each_group():
    output = hazfit("forecast", "lines.csv", *EXPONENTIAL, "--horizons", 100).stdout
    assert re.search(r"^A: by 100 +0.6321 ", output, re.MULTILINE)
    assert "chance alone" not in output
    output = hazfit("replacement", "lines.csv", *EXPONENTIAL, *COSTS).stdout
    assert re.search(r"Group B: run to failure.*Cost rate +0.0225 ", output, re.DOTALL)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("fit a.csv --prior shape=3", "Error: --prior: "),
        ("fit a.csv --save a.csv", "would overwrite"),
        ("predict --saved gone.json", "Error: --saved: Can't read"),
        ("predict --saved a.json --model weibull", "takes the place of --model"),
        ("predict fleet.csv --saved a.json --units 1,2", "Leave --units out"),
        ("predict --saved a.json --sheet 2", "no FILE"),
        ("contrast a.csv", "Set --by"),
        ("contrast --source a=a.json --source b=a.json --model weibull", "no --model to fit"),
        ("contrast --source a=a.json --source b=lines.csv", "In 'b': The table has groups"),
    ],
)
def test_a_refusal_names_its_flag(arguments, words):
    result = hazfit(*arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr
