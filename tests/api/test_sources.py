"""Saved fits and sources over HTTP, as JSON and from files."""

import json
import math
from functools import reduce

import pytest

from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError
from hazfit.api.schemas.decisions import ForecastRequest
from hazfit.api.schemas.fits import FitRequest
from hazfit.api.schemas.sources import ContrastRequest, PredictRequest, SystemRequest
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from tests.api.calls import WEIBULL, answer, problem
from tests.references import SHARED, dataset, reference

# Under the exponential, the rate is failures over time on test: 4/400 for A, and 2/800 for B.
LINES = "time,status,group\n" + "".join(
    f"{time},{status},{group}\n"
    for group, times, statuses in (
        ("A", (20, 50, 70, 110, 150), "FFFFS"),
        ("B", (100, 180, 260, 260), "FFSS"),
    )
    for time, status in zip(times, statuses, strict=True)
)
A = {"failures": [20, 50, 70, 110], "right_censored": [150]}
COSTS = {"planned_cost": 1, "failure_cost": 9}


@pytest.fixture(scope="module")
def saved(client):
    request = {"data": A, "model": "exponential", "save": True}
    return answer(client.post("/v1/fit", json=request))["saved"]


def upload(client, route, text, files=None, **form):
    files = {"file": ("life.csv", text), **(files or {})}
    return client.post(f"/v1/files/{route}", files=files, data=form)


def pointer(response):
    return problem(response, 422, "invalid_input")["errors"][0]["pointer"]


def at(document, path):
    return reduce(lambda own, key: own[int(key) if key.isdigit() else key], path, document)


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize("route", ["contrast", "system"])
def test_the_reference_answers(client, route, is_saved):
    case = reference("several_fits")[route][1]
    sources = case["request"]["sources"]
    for name, source in sources.items():
        if isinstance(source["data"], str):
            source["data"] = dataset(source["data"])
        if is_saved:
            fit = answer(client.post("/v1/fit", json=source | {"save": True, "replicates": 19}))
            sources[name] = {"saved": fit["saved"]}
    found = answer(client.post(f"/v1/{route}", json=case["request"] | {"interval_method": "wald"}))
    for path, expected in case["wald"].items():
        own = at(found, path.split("/"))
        assert own["estimate"] == pytest.approx(expected["estimate"], rel=1e-4)
        assert own["std_error"] == pytest.approx(expected["std_error"], rel=5e-3)


def test_stress_and_strength_from_data(client):
    (case,) = reference("several_fits")["stress_strength"]
    request = case["request"] | {"interval_method": "wald"}
    found = answer(client.post("/v1/stress-strength", json=request))
    assert found["reliability"] == pytest.approx(case["estimate"], rel=1e-4)
    assert found["std_error"] == pytest.approx(case["std_error"], rel=5e-3)


@pytest.mark.parametrize(
    ("route", "fields", "path", "expected"),
    [
        ("predict", {"times": [100]}, "reliability/0/estimate", math.exp(-1)),
        ("evaluate", {"times": [100]}, "points/0/survival", math.exp(-1)),
        ("measures", {"measures": [{"name": "mean"}]}, "measures/0/value", 100),
        ("sample", {"size": 1, "seed": 3}, "seed", 3),
        (
            "simulate",
            {"sample_sizes": [9], "replicates": 5},
            "results/0/parameters/rate/true_value",
            0.01,
        ),
        ("forecast", {"horizons": [100], "at_risk": [7]}, "forecasts/0/expected", 1 - math.exp(-1)),
        ("replacement", COSTS, "run_to_failure_cost_rate/estimate", 0.09),
    ],
)
def test_a_saved_fit_takes_the_place_of_parameters(client, saved, route, fields, path, expected):
    found = answer(client.post(f"/v1/{route}", json={"saved": saved, **fields}))
    assert at(found, path.split("/")) == pytest.approx(expected)
    both = {"saved": saved, "model": "weibull", **fields}
    assert pointer(client.post(f"/v1/{route}", json=both)) == "/model"


def test_a_damaged_fit_is_located_inside_its_source(client, saved):
    request = {"sources": {"a": {"saved": saved | {"format": 2}}}, "structure": "a"}
    assert pointer(client.post("/v1/system", json=request)) == "/sources/a/saved/format"
    pair = {"first": {"saved": saved}, "second": WEIBULL}
    answer(client.post("/v1/stochastic-order", json=pair))


def test_a_deep_structure_is_not_too_nested(client, saved):
    structure = reduce(lambda inner, _: {"series": ["a", inner]}, range(19), "a")
    request = {"sources": {"a": {"saved": saved}}, "structure": structure, "times": [5]}
    plain = {"interval_method": "wald", "quantiles": [], "measures": []}
    found = answer(client.post("/v1/system", json=request | plain))
    assert found["reliability"][0]["estimate"] == pytest.approx(math.exp(-1))


def test_a_batch_and_the_routes_for_files_save(client):
    def rate(saved):
        return math.exp(saved["models"][0]["working"]["rate"])

    request = {"datasets": [{"id": 1, "data": A}], "model": "exponential", "save": True}
    (result,) = answer(client.post("/v1/batch", json=request))["results"]
    assert rate(result["fit"]["saved"]) == pytest.approx(0.01)
    groups = answer(upload(client, "fit", LINES, model="exponential", save="true"))["groups"]
    assert [rate(group["fit"]["saved"]) for group in groups] == pytest.approx([0.01, 0.0025])
    pooled = upload(client, "compare", LINES, models="exponential", group_column="none", save="1")
    assert rate(answer(pooled)["saved"]) == pytest.approx(0.005)


def test_a_grouped_file_gets_a_forecast_for_each_group_and_the_total(client):
    form = {"model": "exponential", "horizons": "100", "most_at_risk": "1", "replicates": "19"}
    found = answer(upload(client, "forecast", LINES, **form))
    each = {"A": 1 - math.exp(-1), "B": 2 * (1 - math.exp(-0.25))}
    parts = {name: own["forecasts"][0]["expected"] for name, own in found["groups"].items()}
    assert parts == pytest.approx(each)
    assert found["forecasts"][0]["expected"] == pytest.approx(sum(each.values()))
    assert found["most_at_risk"][0]["id"] == "Row 6"
    assert pointer(upload(client, "forecast", LINES, by="plant", **form)) == "/by"


def test_a_grouped_file_gets_a_replacement_for_each_group(client):
    found = answer(upload(client, "replacement", LINES + "90,S,C\n", model="exponential", **COSTS))
    rates = [own["replacement"]["cost_rate"]["estimate"] for own in found["groups"][:2]]
    assert rates == pytest.approx([0.09, 0.0225])
    assert [own["name"] for own in found["groups"]] == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("heading", "form"),
    [("group", {}), ("line", {}), ("line", {"by": "line"}), ("line", {"group_column": "line"})],
)
def test_a_files_groups_are_contrasted(client, heading, form):
    text = LINES.replace("group", heading)
    found = answer(upload(client, "contrast", text, model="exponential", quantiles="0.1", **form))
    assert found["contrasts"]["B"]["life_ratios"][0]["estimate"] == pytest.approx(4)


def test_failure_modes_are_no_groups_to_contrast(client):
    text = "time,status,mode\n1,F,wear\n2,F,rust\n3,F,wear\n4,F,rust\n5,S,\n"
    form = {"group_column": "mode", "mode_column": "mode"}
    assert pointer(upload(client, "contrast", text, **form)) == "/group_column"


def test_the_snubbers_show_no_difference(client):
    if not (path := SHARED / "real_files/Snubber.csv").exists():
        pytest.skip("Snubber.csv needs ../shared/reference")
    found = answer(upload(client, "contrast", path.read_bytes()))
    assert found["summary"].startswith("No difference is shown")


def test_a_fleet_comes_as_a_file(client, saved):
    fleet, fit = "id,age\nP-1,0\nP-2,300\n", {"saved": ("fit.json", json.dumps(saved))}
    from_saved = upload(client, "predict", fleet, fit, horizons="100")
    form = {"model": "exponential", "horizons": "100", "interval_method": "wald"}
    from_data = upload(client, "predict", json.dumps(A), {"units": ("fleet.csv", fleet)}, **form)
    for response in (from_saved, from_data):
        units = answer(response)["units"]
        assert units["id"] == ["P-1", "P-2"]
        assert units["median_remaining"]["estimate"] == pytest.approx([100 * math.log(2)] * 2)
    refusal = problem(upload(client, "predict", fleet + "P-3,-4\n", fit), 422, "invalid_input")
    assert "Row 4" in refusal["detail"]
    assert pointer(upload(client, "predict", fleet, fit, status_column="id")) == "/status_column"


SOURCE = {"data": A, "model": "weibull"}
BY_LINE = [{"age": 1, "covariates": {"line": line}} for line in range(50)]


@pytest.mark.parametrize(
    ("schema", "allowed", "more", "limits"),
    [
        (FitRequest, SOURCE, {"save": True}, {"max_work": 1000}),
        (PredictRequest, WEIBULL, {"units": {"age": [1] * 101}}, {"max_estimates": 100}),
        (PredictRequest, SOURCE, {"times": [1] * 2000}, {}),
        (PredictRequest, SOURCE, {"return_periods": [5] * 2000}, {}),
        (
            ContrastRequest,
            {"sources": dict.fromkeys("ab", SOURCE)},
            {"sources": dict.fromkeys("abc", SOURCE)},
            {"max_rows": 12},
        ),
        (
            SystemRequest,
            {"sources": {"a": SOURCE}, "structure": "a", "times": [1] * 50},
            {"structure": {"series": ["a"] * 100}},
            {},
        ),
        (
            SystemRequest,
            {"sources": dict.fromkeys("abcdefghij", SOURCE), "structure": "a", "measures": []},
            {"measures": [{"name": "variance"}]},
            {},
        ),
        (
            ForecastRequest,
            WEIBULL | {"horizons": [1], "at_risk": BY_LINE},
            {"by": "line"},
            {"max_estimates": 100},
        ),
    ],
)
def test_each_way_to_grow_counts_against_a_limit(schema, allowed, more, limits):
    validate(schema, allowed, Limits(**limits))
    with pytest.raises(InvalidFieldsError) as refusal:
        validate(schema, allowed | more, Limits(**limits))
    assert "HAZFIT_MAX_" in refusal.value.errors[0].detail


def test_saving_is_not_short_work():
    assert validate(FitRequest, SOURCE | {"save": True}, Limits()).effort() == Effort.LONG
