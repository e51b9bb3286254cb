"""`values` and `kind` over HTTP."""

import pytest

from hazfit.api.limits import Limits
from hazfit.api.schemas.fits import CompareRequest, FitRequest
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from tests.api.calls import answer, problem
from tests.reporting.test_values import CALLS, FLOODS, OFFSETS, SHARES

_PREDICT = {"kind": "maxima", "model": "normal", "return_periods": "50"}


def upload(client, route, values, **fields):
    file = {"file": ("data.csv", "\n".join(map(str, values)))}
    return client.post(f"/v1/files/{route}", files=file, data=fields)


def test_the_file_routes_take_a_kind(client):
    table = answer(upload(client, "read", [-1, 0, "<0.5"], kind="measurement"))
    assert (table["data"], table["warnings"]) == ({"values": [-1, 0], "left_censored": [0.5]}, [])
    fit = answer(upload(client, "fit", CALLS, kind="count"))
    assert (fit["model"]["family"], fit["kind"]) == ("poisson", "count")
    best = answer(upload(client, "compare", FLOODS, return_periods="10,100"))
    assert (best["kind"], best["reading"]["kind"]) == ("maxima", "maxima")
    assert len(best["averaged"]["return_levels"]) == 2
    levels = answer(upload(client, "predict", FLOODS, **_PREDICT))["return_levels"]
    assert levels[0]["period"] == 50
    refusal = problem(upload(client, "fit", [1, 2.5, 3], kind="count"), 422, "invalid_input")
    assert "Row 2" in refusal["detail"]


def test_values_go_wherever_failures_do(client):
    data = {"values": OFFSETS}
    assert answer(client.post("/v1/describe", json={"data": data}))["summary"]["n"] == 30
    batch = {"datasets": [{"id": 1, "data": data}], "model": "normal"}
    assert '"kind":"measurement"' in client.post("/v1/batch", json=batch).text
    plot = client.post("/v1/plots/counts", json={"data": {"values": CALLS}, "kind": "count"})
    assert b"Expected: poisson" in plot.content


@pytest.mark.parametrize(
    ("values", "fields", "count"),
    [
        (OFFSETS, {}, 8),
        (SHARES, {}, 2),
        (CALLS, {"models": "all"}, 5),
        (FLOODS, {"return_periods": [100]}, 4),
        (FLOODS, {}, 21),
    ],
)
def test_the_limits_count_the_candidates_of_the_kind(values, fields, count):
    request = validate(CompareRequest, {"data": {"values": values}, **fields}, Limits())
    assert request.model_count == count


@pytest.mark.parametrize(("model", "values"), [("gev", FLOODS), ("poisson", CALLS)])
def test_a_general_search_stays_out_of_the_quick_lane(model, values):
    request = validate(FitRequest, {"data": {"values": values}, "model": model}, Limits())
    assert request.effort() != Effort.QUICK
