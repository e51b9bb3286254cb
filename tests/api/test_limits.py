"""Past a limit, the answer names it."""

import json

import pytest

from tests.api.calls import NDJSON, WEIBULL, answer, lines, problem
from tests.processes import Service

DATA = {"failures": [1, 2, 4, 8, 9]}
FIT = {"data": DATA, "model": "weibull"}
STUDY = WEIBULL | {"sample_sizes": [10], "replicates": 10}


def batch_of(count, data=DATA):
    return {"datasets": [{"id": i, "data": data} for i in range(count)], "model": "weibull"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with Service(
        tmp_path_factory.mktemp("limits"),
        max_body_bytes=10_000,
        max_answer_bytes=5000,
        max_nesting=8,
        max_rows=50,
        max_datasets=6,
        max_list_length=7,
        max_models=2,
        max_replicates=200,
        max_estimates=1500,
        max_work=900,
    ) as service:
        yield service.client


@pytest.mark.parametrize(
    ("route", "request_", "limit", "pointer"),
    [
        ("fit", FIT | {"data": {"failures": [1] * 30, "left_censored": [1] * 21}}, "ROWS", "/data"),
        ("fit", FIT | {"data": [[]] * 200}, "ROWS", ""),
        ("fit", FIT | {"times": [1] * 8}, "LIST_LENGTH", "/times"),
        ("fit", FIT | {"start": dict.fromkeys("abcdefgh", 1)}, "LIST_LENGTH", "/start"),
        ("fit", FIT | {"times": json.loads("[" * 8 + "]" * 8)}, "NESTING", ""),
        ("fit", FIT | {"replicates": 201}, "REPLICATES", "/replicates"),
        ("fit", FIT | {"replicates": 181, "p_values": True}, "WORK", ""),
        ("fit", FIT | {"replicates": 151, "p_values": True, "times": [1] * 5}, "ESTIMATES", ""),
        ("compare", {"data": DATA, "models": ["weibull"] * 3}, "MODELS", "/models"),
        ("compare", {"data": {"failures": [1, 2, 3] * 7}, "models": "all"}, "WORK", ""),
        ("sample", WEIBULL | {"size": 51}, "ROWS", "/size"),
        ("simulate", STUDY | {"sample_sizes": [5, 51]}, "ROWS", "/sample_sizes/1"),
        ("simulate", STUDY | {"replicates": 91}, "WORK", ""),
        ("batch", batch_of(7), "DATASETS", "/datasets"),
        ("batch", batch_of(6, {"failures": [1] * 9}), "ROWS", "/datasets"),
        ("batch", batch_of(6), "ANSWER_BYTES", ""),
    ],
)
def test_a_request_past_a_limit(client, route, request_, limit, pointer):
    (error,) = problem(client.post(f"/v1/{route}", json=request_), 422, "limit_exceeded")["errors"]
    assert f"HAZFIT_MAX_{limit}" in error["detail"]
    assert error["pointer"] == pointer


def test_a_request_at_the_limits_is_served(client):
    request = {"data": {"failures": list(range(1, 51))}, "model": "weibull", "times": [1] * 7}
    assert answer(client.post("/v1/fit", content=json.dumps(request).ljust(10_000)))["n"] == 50


def test_brackets_in_text_are_not_nesting(client):
    name = '\\"' + "[{" * 20 + "\\"
    request = {"datasets": [{"id": name, "data": DATA}], "model": "weibull"}
    assert answer(client.post("/v1/batch", json=request))["results"][0]["id"] == name


def test_a_stream_has_no_limit_on_its_size(client):
    streamed = lines(client.post("/v1/batch", json=batch_of(6), headers=NDJSON))
    assert sum("fit" in line for line in streamed) == 6


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_that_is_too_large(client, chunked):
    content = iter([b" " * 1000] * 11) if chunked else b" " * 10_001
    document = problem(client.post("/v1/fit", content=content), 413, "body_too_large")
    assert "HAZFIT_MAX_BODY_BYTES" in document["detail"]
