"""The decisions over HTTP and on the command line."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import hazfit
from hazfit.api.form_body import UploadedFile
from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError
from hazfit.api.schemas.decisions import ForecastRequest, ReplacementRequest
from hazfit.api.schemas.file_decisions import ForecastForm, ReplacementForm
from hazfit.api.validation import validate
from hazfit.cli import app
from hazfit.execution.dispatcher import Effort
from tests.api.calls import WEIBULL, answer, problem
from tests.processes import ROOT

DATA = {"failures": [3, 5, 6, 7, 8, 9, 10, 11, 13, 15], "right_censored": [4, 6, 8] * 9}
FITTED = {"data": DATA, "model": "weibull"}
FORECAST = FITTED | {"horizons": [2, 5], "replicates": 99}
COSTS = {"planned_cost": 1, "failure_cost": 8}
PLAN = {"reliability": 0.9, "mission_time": 5, "confidence": 0.9, "shape": 1, "test_time": 5}
PUMPS = ROOT / "examples/pumps.csv"


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("forecast", FORECAST | {"at_risk": [3, {"age": 4, "id": 7}], "most_at_risk": 1}),
        ("forecast", WEIBULL | {"horizons": [1], "at_risk": {"age": [1, 2], "count": [5, 6]}}),
        ("replacement", FITTED | COSTS),
        ("replacement", WEIBULL | COSTS | {"quantiles": [0.01, 0.05, 0.1, 0.5], "seed": 0}),
        ("demonstration", PLAN),
    ],
)
def test_a_route_answers_as_its_function_does(client, route, request_):
    expected = getattr(hazfit, route)(**request_).to_dict()
    assert answer(client.post(f"/v1/{route}", json=request_)) == expected


@pytest.mark.parametrize(
    ("route", "request_", "pointer"),
    [
        ("forecast", FORECAST | {"horizons": [-1]}, "/horizons/0"),
        ("forecast", FORECAST | {"at_risk": [{"age": True}]}, "/at_risk/0"),
        ("forecast", FORECAST | {"at_risk": [[1, 2]]}, "/at_risk/0"),
        ("forecast", FORECAST | {"at_risk": 5}, "/at_risk"),
        ("forecast", FORECAST | {"at_risk": [1e9]}, "/at_risk/0"),
        ("forecast", FORECAST | {"at_risk": [{"age": 1, "history": 3}]}, "/at_risk/0/history"),
        ("plots/forecast", FORECAST | {"horizons": [0]}, "/horizons"),
        ("replacement", FITTED | COSTS | {"failure_cost": -8}, "/failure_cost"),
        ("demonstration", PLAN | {"units": 5}, "/units"),
    ],
)
def test_a_bad_request_names_its_place(client, route, request_, pointer):
    refusal = problem(client.post(f"/v1/{route}", json=request_), 422, "invalid_input")
    assert refusal["errors"][0]["pointer"] == pointer


@pytest.mark.parametrize(
    ("schema", "request_", "limits"),
    [
        (ForecastRequest, FORECAST, {"max_work": 37 * 98}),
        (ForecastRequest, FORECAST | {"horizons": [1] * 50}, {"max_work": 100_000}),
        (ForecastRequest, FORECAST | {"horizons": [1] * 50}, {"max_estimates": 4000}),
        (ForecastRequest, FORECAST | {"at_risk": [1] * 51}, {"max_rows": 50}),
        (ForecastRequest, FORECAST | {"at_risk": {"age": [1] * 51}}, {"max_rows": 50}),
        (ForecastRequest, FORECAST | {"future": [{"history": [{}] * 51}]}, {"max_rows": 50}),
        (
            ReplacementRequest,
            FITTED | COSTS | {"interval_method": "bootstrap"},
            {"max_work": 10**6},
        ),
    ],
)
def test_the_limits_cover_the_work(schema, request_, limits):
    validate(schema, request_, Limits())
    with pytest.raises(InvalidFieldsError) as refusal:
        validate(schema, request_, Limits(**limits))
    assert f"HAZFIT_{next(iter(limits)).upper()}" in refusal.value.errors[0].detail


def series_of(client, kind, request):
    plot = answer(client.post(f"/v1/plots/{kind}?format=json", json=request))
    return {series["role"]: series for series in plot["series"]}


@pytest.mark.parametrize(
    ("has_modes", "ages", "effort"),
    [(True, 2000, Effort.LONG), (True, 20, Effort.ORDINARY), (False, 2000, Effort.ORDINARY)],
)
def test_a_large_split_by_mode_is_long_work(has_modes, ages, effort):
    components = [{"family": "gamma", "mode": name} if has_modes else "gamma" for name in "1234"]
    request = {
        "model": {"family": "competing", "components": components},
        "parameters": {f"{name}.{key}": 2 for name in "1234" for key in ("shape", "scale")},
        "at_risk": list(range(ages)),
        "horizons": list(range(1, 45)),
    }
    assert validate(ForecastRequest, request, Limits()).effort() is effort


def test_the_forecast_plot_is_the_binomials_mean_and_band(client):
    series = series_of(client, "forecast", WEIBULL | {"horizons": [8], "at_risk": [0] * 90})
    chances = stats.weibull_min(2, scale=10).cdf(series["curve"]["x"])
    assert series["curve"]["y"] == pytest.approx(90 * chances)
    assert series["upper"]["y"] == stats.binom.ppf(0.975, 90, chances).tolist()


def test_the_cost_plot_passes_through_the_answer(client):
    series = series_of(client, "replacement", FITTED | COSTS)
    best = hazfit.replacement(**FITTED, **COSTS)
    lowest = np.argmin(series["curve"]["y"])
    assert series["curve"]["x"][lowest] == best.age.estimate
    drawn = [series[role]["y"][lowest] for role in ("lower", "curve", "upper")]
    rate = best.cost_rate
    assert drawn == pytest.approx([rate.lower, rate.estimate, rate.upper], rel=5e-3)


NO_FAILURES = {
    "data": {"right_censored": [5] * 9},
    "model": {"family": "weibull", "fixed": {"shape": 2}},
}
NEVER = {"family": "weibull", "generators": ["limited"], "fixed": {"limited.fraction": 0.5}}


@pytest.mark.parametrize("source", [FITTED, NO_FAILURES, FITTED | {"model": NEVER}])
@pytest.mark.parametrize("kind", ["forecast", "replacement"])
def test_a_plot_is_drawn_with_its_title_as_text(client, kind, source):
    own = COSTS if kind == "replacement" else {"horizons": [5], "replicates": 19}
    response = client.post(f"/v1/plots/{kind}", json=source | own | {"title": "<b>$x$"})
    assert "<b>$x$" in "".join(ElementTree.fromstring(response.content).itertext())


def command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_forecast_command(tmp_path):
    (units := tmp_path / "units.json").write_text('[{"age": 0, "count": 50}]')
    given = "forecast", "--parameters", "shape=2,scale=10", "--horizons", "4,8"
    printed = command(*given, "--at-risk", f"@{units}", "--future", "4=30", "--json").stdout
    expected = stats.weibull_min(2, scale=10).cdf([8, 4]) @ [50, 30]
    assert json.loads(printed)["forecasts"][1]["expected"] == pytest.approx(expected)
    plot = tmp_path / "forecast.png"
    result = command("forecast", PUMPS, "--horizons", 500, "--most-at-risk", 1, "--plot", plot)
    assert "Of 13 units in service" in result.stdout
    assert "Row " in result.stdout
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_the_replacement_and_demonstration_commands():
    costs = "--planned-cost", 1, "--failure-cost", 5
    assert "493" in command("replacement", "--parameters", "shape=2.5,scale=1000", *costs).stdout
    assert "Run to failure" in command("replacement", PUMPS, "--fix", "shape=1", *costs).stdout
    flags = [
        part for name, value in PLAN.items() for part in (f"--{name.replace('_', '-')}", value)
    ]
    assert json.loads(command("demonstration", *flags, "--json").stdout)["units"] == 22
    refusal = command("demonstration", *flags, "--allowed-failures", -1)
    assert (refusal.exit_code, refusal.stderr.count("--allowed-failures")) == (2, 1)


@pytest.mark.parametrize(
    ("schema", "fields"),
    [
        (ForecastForm, {"horizons": [1], "model": "weibull", "replicates": 19}),
        (ForecastForm, {"horizons": [1], "models": ["weibull"], "replicates": 19}),
        (ReplacementForm, COSTS),
    ],
)
def test_a_forms_terms_count_towards_the_work(schema, fields):
    rows = "".join(f"{10 + row},{'FS'[row % 2]},lot{row // 4}\n" for row in range(120))
    file = UploadedFile("life.csv", f"time,status,vendor\n{rows}".encode())
    form, limits = {"file": file, "group_column": "none", **fields}, Limits(max_work=5_000)
    assert validate(schema, form, limits).decided(lambda **_: "allowed", limits)[0] == "allowed"
    with_terms = validate(schema, form | {"terms": [{"covariate": "vendor"}]}, limits)
    with pytest.raises(InvalidFieldsError) as refusal:
        with_terms.decided(lambda **_: "allowed", limits)
    assert "HAZFIT_MAX_WORK" in refusal.value.errors[0].detail
