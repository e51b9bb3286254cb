"""Bad input gets a 422 that points at the place and says what to do."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.api.calls import FIT, WEIBULL, answer, problem

UNKNOWN = WEIBULL | {"model": "nope"}


def refusal(client, route, request):
    text = request if isinstance(request, bytes) else json.dumps(request)
    return problem(client.post(f"/v1/{route}", content=text), 422, "invalid_input")


@pytest.mark.parametrize(
    ("data", "pointer", "advice"),
    [
        ({"failures": [1, math.nan]}, "/failures/1", "finite"),
        ({"failures": [1, math.inf]}, "/failures/1", "finite"),
        ({"failures": [1, True]}, "/failures/1", "number"),
        ({"failures": [1, "2"]}, "/failures/1", "without quotes"),
        ({"failures": [1, None]}, "/failures/1", "number"),
        ({"failures": [1, [2]]}, "/failures/1", "number"),
        ({"failures": [1, 10**400]}, "/failures", "number"),
        ({"failures": 3}, "/failures", "list"),
        ({"failures": [1, 2, -3]}, "/failures/2", "negative"),
        ({"failures": [1, 2, 0]}, "/failures/2", "left censored"),
        ({"failure": [1, 2]}, "/failure", "Did you mean 'failures'"),
        ({"interval_censored": [[1, 2], [4, 3]]}, "/interval_censored/1", "Swap"),
        ({"interval_censored": [[1, 2], [4]]}, "/interval_censored/1", "pair"),
        ({"interval_censored": [[1, "2"]]}, "/interval_censored/0/1", "number"),
        ({"interval_censored": [[300, None]]}, "/interval_censored/0/1", "`right_censored`"),
        ({"interval_censored": [[None, 300]]}, "/interval_censored/0/0", "`left_censored`"),
        ({"observations": [3]}, "/observations/0", "object"),
        ({"observations": [{"lower": False}]}, "/observations/0/lower", "number"),
        ({"observations": [{"lowr": 1}]}, "/observations/0/lowr", "Did you mean 'lower'"),
        ({"observations": [{"lower": 1, "count": 0.5}]}, "/observations/0", "whole number"),
        ({"observations": [{"lower": 1, "upper": 1, "entry": 2}]}, "/observations/0", "entry"),
        ({"observations": [{"upper": 1, "count": 10**15}] * 20_000}, "/observations", "counts"),
        ({"right_censored": [1, 2]}, "", "fail"),
        ({}, "", "no data"),
        ([1, 2], "", "object"),
    ],
)
def test_bad_data(client, data, pointer, advice):
    (error,) = refusal(client, "fit", FIT | {"data": data})["errors"]
    assert error["pointer"] == f"/data{pointer}"
    assert advice in error["detail"]


@pytest.mark.parametrize(
    ("change", "pointer", "advice"),
    [
        ({"model": "weibul"}, "/model", "Did you mean 'weibull'"),
        ({"model": 3}, "/model", "name"),
        ({"model": {}}, "/model/family", "required"),
        ({"model": {"famly": "weibull"}}, "/model/famly", "Did you mean 'family'"),
        ({"model": {"family": "mel", "generators": ["bta"]}}, "/model/generators/0", "'beta'"),
        ({"model": {"family": "mel", "generators": ["beta"] * 4}}, "/model/generators", "3"),
        ({"model": {"family": "weibull", "fixed": {"shap": 1}}}, "/model/fixed/shap", "'shape'"),
        ({"model": {"family": "weibull", "fixed": {"shape": "1"}}}, "/model/fixed/shape", "number"),
        ({"model": {"family": "weibull", "fixed": {"shape": 0}}}, "/model/fixed/shape", "number"),
        ({"quantile": [0.1]}, "/quantile", "Did you mean 'quantiles'"),
        ({"a/b~": 1}, "/a~1b~0", "Unknown field"),
        ({"quantiles": [0.1, 10]}, "/quantiles/1", "between 0 and 1"),
        ({"times": [math.nan]}, "/times/0", "finite"),
        ({"confidence": 95}, "/confidence", "0.95"),
        ({"interval_method": "Wold"}, "/interval_method", "'wald'"),
        ({"p_values": "yes"}, "/p_values", "true or false"),
        ({"replicates": 5}, "/replicates", "19"),
        ({"seed": True}, "/seed", "whole number"),
        ({"seed": 1e300}, "/seed", "less than"),
        ({"measures": [[None, None]]}, "/measures/0", "object"),
        ({"measures": [{"name": "meen"}]}, "/measures/0/name", "'mean'"),
        ({"measures": [{"name": "moment", "order": True}]}, "/measures/0/order", "number"),
    ],
)
def test_bad_models_and_options(client, change, pointer, advice):
    (error,) = refusal(client, "fit", FIT | change)["errors"]
    assert error["pointer"] == pointer
    assert advice in error["detail"]


@pytest.mark.parametrize(
    ("route", "request_", "pointer"),
    [
        ("compare", {"data": FIT["data"], "models": ["weibull", "nope"]}, "/models/1"),
        ("compare", {"data": FIT["data"], "models": "weibull"}, "/models"),
        ("compare", {"data": FIT["data"], "models": []}, "/models"),
        ("evaluate", WEIBULL | {"parameters": {"shape": 1}}, "/parameters"),
        ("evaluate", WEIBULL | {"parameters": {"shape": {}}}, "/parameters/shape/estimate"),
        ("measures", WEIBULL | {"measures": [{"name": "moment"}]}, "/measures/0/order"),
        ("measures", WEIBULL | {"measures": ["mean"]}, "/measures/0"),
        ("stress-strength", {"strength": WEIBULL, "stress": UNKNOWN}, "/stress/model"),
        ("stress-strength", {"strength": WEIBULL | {"x": 1}, "stress": WEIBULL}, "/strength/x"),
        ("stochastic-order", {"first": UNKNOWN, "second": WEIBULL}, "/first/model"),
        ("maximum-entropy", {"mean": 1, "general_index": 2, "order": 2}, "/general_index"),
        ("sample", WEIBULL | {"size": 0}, "/size"),
        ("simulate", WEIBULL | {"sample_sizes": [], "replicates": 5}, "/sample_sizes"),
    ],
)
def test_bad_requests_to_other_routes(client, route, request_, pointer):
    assert refusal(client, route, request_)["errors"][0]["pointer"].startswith(pointer)


def test_every_missing_field_is_named(client):
    assert [e["pointer"] for e in refusal(client, "fit", {})["errors"]] == ["/data", "/model"]


@pytest.mark.parametrize(
    "body", [b"", b"{", b"[]", b"null", b"\xff\xfe{\x00", b'{"model": "\\ud800"}', b"9" * 9000]
)
def test_a_body_that_is_not_a_json_object(client, body):
    assert refusal(client, "fit", body)["errors"][0]["pointer"] == ""


def test_a_byte_order_mark_and_a_missing_content_type_are_forgiven(client):
    text = json.dumps(FIT).encode("utf-8-sig")
    assert answer(client.post("/v1/fit", content=text))["status"] == "converged"


@pytest.mark.parametrize(
    "change",
    [
        {"data": {"failures": ["x" * 30] * 10_000}},
        {"model": "x" * 300_000},
        {"x" * 300_000: 1},
        {f"field{i}": i for i in range(30_000)},
        {"start": {f"{i}" * 50: "x" for i in range(5000)}},
    ],
)
def test_a_large_mistake_gets_a_short_answer(client, change):
    assert len(json.dumps(refusal(client, "fit", FIT | change))) < 4000


_TIMES = st.floats(1e-300, 1e300) | st.sampled_from([1e-300, 1.0, 1e300])


@settings(max_examples=30, derandomize=True, database=None, deadline=None)
@given(
    failures=st.lists(_TIMES, min_size=1, max_size=5),
    ties=st.integers(1, 3),
    suspensions=st.lists(_TIMES, max_size=2),
    model=st.sampled_from(["weibull", "lognormal", "gamma", "normal", "exponential", "mel"]),
)
def test_extreme_but_valid_data_get_a_fit_or_a_reason(client, failures, ties, suspensions, model):
    data = {"failures": failures * ties, "right_censored": suspensions}
    assert answer(client.post("/v1/describe", json={"data": data}))["summary"]
    response = client.post("/v1/fit", json={"data": data, "model": model})
    if response.status_code == 422:
        assert problem(response, 422, "invalid_input")["errors"][0]["pointer"].startswith("/data")
    else:
        assert answer(response)["n"] == len(failures) * ties + len(suspensions)


@pytest.mark.parametrize(
    ("body", "key"),
    [
        (b'{"data": {"failures": [1, 2, 3], "failures": [4, 5, 9]}}', "failures"),
        (b'{"data": {"failures": [1, 2]}, "d\\u0061ta": {"failures": [4, 5]}}', "data"),
        (b'{"data": {"observations": [{"lower": 1}, {"upper": 2, "upper": 3}]}}', "upper"),
        (b'\xef\xbb\xbf{"model": "a:\\":", "model": "weibull"}', "model"),
    ],
)
def test_a_repeated_key_is_refused(client, body, key):
    assert f"the key '{key}' twice" in refusal(client, "fit", body)["detail"]
