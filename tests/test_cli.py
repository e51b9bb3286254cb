"""`hazfit fit` and `hazfit compare`."""

import csv
import json
import os
import re
import subprocess
import sys
from contextlib import suppress

import pytest
from scipy import stats
from typer.testing import CliRunner

from hazfit.cli import app
from tests.processes import ROOT

PUMPS = ROOT / "examples/pumps.csv"
# 8 failures in 17652.5 hours on test.
SEALS = "412.5\n760\n905\n1130\n1310\n1620\n1875\n2240\n900+\n1500+\n2500+\n2500+\n"


def hazfit(*arguments, given=None, **environment):
    return CliRunner().invoke(app, list(map(str, arguments)), input=given, env=environment)


def test_the_example_agrees_with_scipy():
    _, _, *rows = csv.reader(PUMPS.read_text().splitlines())
    times, running = [float(row[1]) for row in rows], [row[2] != "Failed" for row in rows]
    data = stats.CensoredData.right_censored(times, running)
    shape, _, scale = stats.weibull_min.fit(data, 2, floc=0, scale=5000)
    result = hazfit("fit", PUMPS, "--json")
    fit = json.loads(result.stdout)
    assert (result.exit_code, result.stderr, fit["reading"]["unit"]) == (0, "", "hours")
    assert fit["parameters"]["shape"]["estimate"] == pytest.approx(shape, rel=1e-4)
    assert fit["parameters"]["scale"]["estimate"] == pytest.approx(scale, rel=1e-4)


def test_a_fit_prints_tables_and_then_the_answer():
    flags = ("--fix", "shape=1", "--times", "1000", "--unit", "h", "--interval-method", "wald")
    output = hazfit("fit", "-", *flags, given=SEALS).stdout
    assert re.search(r"^shape \(fixed\) +1 ", output, re.MULTILINE)
    assert re.search(r"^scale +2207 +780.1 +1103 +4412$", output, re.MULTILINE)
    assert re.search(r"^at 1000 h +63.56% +40.41% +79.72%$", output, re.MULTILINE)
    assert "B10 life: 232.5 h. With 95% confidence, between 116.3 and 464.9 h." in output
    assert "Ask for --interval-method" in output


def test_a_narrow_terminal_loses_no_digits():
    arguments = ("compare", "-", "--models", "exponential,birnbaum_saunders", "--criterion", "aic")
    output = hazfit(*arguments, given=SEALS, COLUMNS="30").stdout
    assert re.search(r"^exponential +converged +1 +-69.59 +141.19 .* 232.5$", output, re.MULTILINE)
    assert "…" not in output


def test_flags_reach_the_reader_the_model_and_the_fit():
    flags = ("--failure-value", "0", "--generator", "beta", "--fix", "beta.a=1,beta.b=2")
    flags += ("--model", "Exponential", "--measures", "median", "--bounds", "lower", "--json")
    fit = json.loads(hazfit("fit", "-", *flags, given="time,flag\n10,0\n30,0\n60,1\n").stdout)
    # The first of two exponential failures has twice their rate.
    assert fit["parameters"]["rate"]["estimate"] == pytest.approx(2 / 100 / 2)
    assert (fit["measures"][0]["name"], fit["measures"][0]["upper"]) == ("median", None)


def test_a_report_is_written_beside_the_json(tmp_path):
    page = tmp_path / "out.html"
    models = '["weibull", {"family": "gamma", "fixed": {"shape": 1}}]'
    result = hazfit(
        "compare", PUMPS, "--models", models, "--json", "--report", page, "--title", "Ä"
    )
    assert json.loads(result.stdout)["recommended"]["family"] == "weibull"
    text = page.read_text(encoding="utf-8")
    assert all(words in text for words in ("<h1>Ä</h1>", "pumps.csv", "gamma [shape = 1]"))


def test_a_files_words_cannot_steer_the_terminal():
    rows = "group,time\n[/red]:smile:\x1b[2J,10\n[/red]:smile:\x1b[2J,30\nB,5\nB,8\n"
    output = hazfit("fit", "-", "--unit", "[bold]\x07", "--times", "5", given=rows).stdout
    assert "Group: [/red]:smile:\\x1b[2J\n" in output
    assert "at 5 [bold]\\x07" in output
    assert not re.search("[\x1b\x07]", output)


def test_a_group_that_fails_is_an_error_after_the_others_are_shown():
    result = hazfit("fit", "-", given="group,time\nA,10\nA,30\nB,5\nB,0\n")
    assert (result.exit_code, "B10 life" in result.stdout) == (1, True)
    assert result.stderr.startswith("Error: 1 of 2 groups could not be fitted. In 'B': Row 5: ")


@pytest.mark.parametrize(
    ("arguments", "given", "words"),
    [
        (["fit", "absent\n.csv"], "", "Can't read absent\\n.csv: No such file"),
        (["fit"], "", "Missing argument"),
        (["fti"], "", "No such command"),
        (["fit", "-", "--confidense", "1"], "", "--confidence"),
        (["fit", "-", "--seed", "x"], "", "--seed"),
        (["fit", "-", "--model", "weibul"], "", "--model: Unknown family 'weibul'"),
        (["fit", "-", "--fix", "shape"], "", "--fix: Can't use 'shape'"),
        (["fit", "-", "--fix", "shape=1", "--fix", "shape=2"], "", "each name once"),
        (["fit", "-", "--times", "1,x"], "", "--times: 'x' is not a number"),
        (["fit", "-", "--quantiles", "10"], "", "--quantiles: A quantile is a fraction"),
        (["fit", "-"], "time\n10\n76O\n30\n", "76O"),
        (["fit", "-"], "time,flag\n10,1\n20,0\n", "--failure-value"),
        (["fit", "-"], "time\n10\n0\n30\n", "Row 3: weibull can't take a failure at time 0"),
        (["fit", "-"], "10+\n20+\n", "--model weibull --fix shape=2"),
        (["fit", "-", "--report", "absent/out.html"], SEALS, "Can't write absent/out.html"),
        (["compare", "-", "--models", "[1"], "", "--models: This is not valid JSON"),
        (["compare", "-", "--criterion", "dic"], SEALS, "--criterion: Unknown criterion"),
    ],
)
def test_an_error_is_one_line(arguments, given, words):
    result = hazfit(*arguments, given=given)
    assert (result.exit_code, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert line.startswith("Error: ")
    assert words in line


def test_a_report_never_overwrites_the_data(tmp_path):
    file = tmp_path / "life.csv"
    file.write_text(SEALS)
    assert "would overwrite" in hazfit("fit", file, "--report", file).stderr
    assert file.read_text() == SEALS


def test_a_terminal_gets_a_progress_bar_and_a_plain_fit_loads_no_plotting(tmp_path):
    pty = pytest.importorskip("pty")
    terminal, its_other_end = pty.openpty()
    script = (
        "import sys, hazfit.api.app, hazfit.cli\n"
        "hazfit.cli.app(standalone_mode=False)\n"
        "assert not {'matplotlib', 'hazfit.reporting.report'} & set(sys.modules)"
    )
    with (tmp_path / "out.txt").open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-c", script, "compare", PUMPS, "--models", "weibull,gamma"],
            stdout=output,
            stderr=its_other_end,
            env={"TERM": "xterm", "PYTHONIOENCODING": "ascii", "PYTHONPATH": str(ROOT / "service")},
        )
    os.close(its_other_end)
    shown = b""
    with suppress(OSError), open(terminal, "rb", buffering=0) as screen:
        while more := screen.read(4096):
            shown += more
    assert process.wait() == 0, shown
    assert re.search(rb"Fitting.*100%", shown)
    printed = (tmp_path / "out.txt").read_text()
    assert "The recommended model is weibull" in printed
    assert "Fitting" not in printed
