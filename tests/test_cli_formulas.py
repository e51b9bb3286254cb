"""--cdf, splines, and the table for papers."""

import csv
import json

import pytest

import hazfit as library
from hazfit.reporting.table_formats import as_csv, as_latex, as_markdown
from tests.test_cli import PUMPS, hazfit

WEIBULL = "1 - exp(-(t/b)^a)"


def printed(*arguments):
    result = hazfit(*arguments, "--json")
    assert result.exit_code == 0, result.output
    return json.dumps(json.loads(result.stdout))


def test_a_formula_with_ranges_and_a_spline_are_fitted():
    text = printed("fit", PUMPS, "--cdf", f"Mine = {WEIBULL}", "--range", "a=0..9")
    assert '"a": [0.0, 9.0]' in text
    assert '"name": "Mine"' in text
    spline = "--model", "spline", "--knots", "500,3000,9000", "--link", "odds"
    assert '"knots": [500.0, 3000.0, 9000.0], "link": "odds"' in printed("fit", PUMPS, *spline)


def test_a_formula_is_taken_with_given_parameters():
    given = "--cdf", WEIBULL, "--parameters", "a=1,b=1", "--times", "1"
    assert "0.36787944" in printed("predict", *given)


def test_a_comparison_gains_a_candidate_and_writes_its_table(tmp_path):
    rivals, path = ("--models", "weibull,spline", "--knots", "0"), tmp_path / "paper.csv"
    printed("compare", PUMPS, *rivals, "--cdf", WEIBULL, "--table", path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert len({row["model"] for row in rows}) == 3
    assert len({round(float(row["AIC"]), 4) for row in rows}) == 1


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("fit", "--cdf", "1 - exp(-t"), "--cdf"),
        (("fit", "--cdf", WEIBULL, "--model", "gamma"), "Leave --model out"),
        (("fit", "--cdf", WEIBULL, "--range", "c=real"), "No --cdf has"),
        (("fit", "--cdf", WEIBULL, "--range", "a=1"), "a=-1..1"),
        (("fit", "--knots", "2"), "--model spline"),
        (("compare", "--link", "odds"), "Add spline"),
        (("compare", "--table", "paper.doc"), ".tex"),
    ],
)
def test_a_bad_flag_is_one_line(arguments, said):
    result = hazfit(*arguments, PUMPS)
    assert result.exit_code == 2
    assert said in result.stderr


def test_users_text_stays_text_in_every_format():
    model = {"family": "formula", "cdf": WEIBULL, "name": "=1|<i>_%\\x;@y\n"}
    groups = {"+[a]": library.compare({"failures": [1, 2, 4, 5, 9]}, [model])}
    _, row, _ = csv.reader(as_csv(groups).splitlines())
    assert row[:2] == ["'+[a]", r"'=1|<i>_%\x;'@y\n"]
    assert r"| =1\|\<i\>\_%\\x;\@y\\n |" in as_markdown(groups)
    latex = as_latex(groups)
    assert r"=1\textbar{}\textless{}i\textgreater{}\_\%\textbackslash{}x" in latex
    assert latex.isascii()
