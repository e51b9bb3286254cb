"""A long bootstrap or comparison is shared among the workers, and its answer stays the same."""

import numpy as np
import pytest

import hazfit
from tests.api.calls import FIT, NDJSON, answer, lines, problem
from tests.processes import Service, wait_until

rng = np.random.default_rng(3)
TIMES = (100 * rng.weibull(1.5, 900)).tolist()
COMPLETE = {"failures": TIMES[:30]}
CENSORED = {"failures": TIMES[:30], "right_censored": TIMES[30:45]}
TWO_POPULATIONS = {"failures": [*rng.normal(10, 1, 40), *rng.normal(100, 5, 40)]}
LABELLED = {
    "observations": [
        {"lower": t, "upper": t, "mode": "ab"[i % 2], "covariates": {"load": 1 + i % 3}}
        for i, t in enumerate(TIMES[:40])
    ]
}
COMPETING = {"family": "competing", "components": [{"family": "weibull", "mode": m} for m in "ab"]}
NESTED = ["exponential", "weibull", "gamma", "generalized_gamma", "weibull_3p"]
BOOTSTRAP = {"interval_method": "bootstrap", "replicates": 520, "seed": 5, "quantiles": [0.1]}

REQUESTS = {
    "censored": ("fit", {"data": CENSORED, "model": "weibull", "p_values": True} | BOOTSTRAP),
    "large": ("fit", {"data": {"failures": TIMES}, "model": "lognormal"} | BOOTSTRAP),
    "one draw": ("fit", {"data": COMPLETE, "model": "exponentiated_weibull"} | BOOTSTRAP),
    "modes": ("fit", {"data": LABELLED, "model": COMPETING} | BOOTSTRAP),
    "terms": (
        "fit",
        {"data": LABELLED, "model": {"family": "weibull", "terms": [{"covariate": "load"}]}}
        | BOOTSTRAP,
    ),
    "one model": ("compare", {"data": CENSORED, "models": ["weibull"]} | BOOTSTRAP),
    "two models": ("compare", {"data": CENSORED, "models": ["weibull", "normal"]} | BOOTSTRAP),
    "nested models": ("compare", {"data": CENSORED, "models": NESTED, "search": "thorough"}),
    "composites too": ("compare", {"data": TWO_POPULATIONS, "search": "thorough"}),
}


def assert_streams(client, route, expected, **request):
    *steps, whole, end = lines(client.post(f"/v1/{route}", headers=NDJSON, **request))
    assert (whole, end) == (expected, {"complete": True})
    done = [step["progress"]["done"] for step in steps]
    assert done == sorted(done)
    assert done[-1] == steps[-1]["progress"]["total"]
    return done


@pytest.mark.parametrize(("route", "request_"), REQUESTS.values(), ids=list(REQUESTS))
def test_the_shared_answer_is_the_librarys(client, route, request_):
    expected = getattr(hazfit, route)(**request_).to_dict()
    assert len(set(assert_streams(client, route, expected, json=request_))) > 2


def test_the_answer_is_the_same_unstreamed_on_a_cluster_and_once_that_is_gone(
    client, dask_cluster, tmp_path
):
    bootstrap = REQUESTS["censored"][1]
    comparison = {"data": CENSORED, "models": ["weibull", "gamma"], "interval_method": "profile"}
    fitted, compared = hazfit.fit(**bootstrap).to_dict(), hazfit.compare(**comparison).to_dict()
    with Service(tmp_path, workers=1, dask_scheduler=dask_cluster.address) as service:
        for sender in (client, service.client):
            assert answer(sender.post("/v1/fit", json=bootstrap)) == fitted
            assert answer(sender.post("/v1/compare", json=comparison)) == compared
        for worker in dask_cluster.workers:
            worker.kill()
        wait_until(lambda: service.client.post("/v1/fit", json=bootstrap).status_code == 503)
        assert answer(service.client.post("/v1/compare", json=comparison)) == compared


def test_a_file_is_shared_too(client):
    form = {"files": {"file": ("life.csv", "\n".join(map(str, TIMES[:30])))}}
    form["data"] = {"models": "weibull,gamma,lognormal", "interval_method": "profile"}
    expected = answer(client.post("/v1/files/compare", **form))
    assert assert_streams(client, "files/compare", expected, **form) == [0, 1, 2, 3]


def test_a_short_fit_streams_in_one_step_and_bad_input_is_still_a_422(client):
    assert assert_streams(client, "fit", hazfit.fit(**FIT).to_dict(), json=FIT) == [1]
    hopeless = FIT | BOOTSTRAP | {"data": {"right_censored": [1, 2]}}
    problem(client.post("/v1/fit", json=hopeless, headers=NDJSON), 422, "invalid_input")
