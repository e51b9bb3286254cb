"""Requests and checks that the API's tests share."""

import json

from tests.references import dataset

NDJSON = {"Accept": "application/x-ndjson"}
KEVLAR = dataset("kevlar")
FIT = {"data": KEVLAR, "model": "weibull"}
WEIBULL = {"model": "weibull", "parameters": {"shape": 2, "scale": 10}}

# Minutes of work, though inside the default limits.
ENDLESS_STUDY = {
    "model": "beta_weibull",
    "parameters": {"a": 2, "b": 2, "beta": 2, "lambda": 1},
    "sample_sizes": [5000],
    "replicates": 100_000,
}
ENDLESS_FIT = {
    "data": {"failures": list(range(1, 5001))},
    "model": "beta_weibull",
    "p_values": True,
    "replicates": 100_000,
}


def answer(response):
    assert response.status_code == 200, response.text[:1000]
    assert response.headers["content-type"] == "application/json"
    return json.loads(response.content, parse_constant=_refuse_constant)


def problem(response, status, code):
    assert response.status_code == status, response.text[:1000]
    assert response.headers["content-type"] == "application/problem+json"
    document = response.json()
    assert (document["status"], document["code"]) == (status, code)
    assert len(response.content) < 8000
    return document


def lines(response):
    assert response.status_code == 200
    assert response.headers["content-type"] == "application/x-ndjson"
    return [json.loads(line) for line in response.iter_lines()]


def fleet(count):
    """Data sets that all differ: the Kevlar times, each set on its own scale."""
    return [
        {"id": f"unit-{i}", "data": {"failures": [t * (1 + i) for t in KEVLAR["failures"]]}}
        for i in range(count)
    ]


def _refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")
