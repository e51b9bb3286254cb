"""Batches and simulations, whole and streamed, on local workers and on Dask."""

import json
import math

import pytest

import hazfit
from tests.api.calls import FIT, KEVLAR, NDJSON, WEIBULL, answer, fleet, lines, problem
from tests.processes import Service
from tests.references import differences

STUDY = WEIBULL | {
    "sample_sizes": [20, 200],
    "replicates": 600,
    "seed": 5,
    "censoring": {"fraction": 0.2, "scheme": "random"},
}


def test_each_result_equals_the_single_fit(client):
    datasets = fleet(70)
    options = {"model": "weibull", "times": [2], "confidence": 0.9}
    results = answer(client.post("/v1/batch", json={"datasets": datasets} | options))["results"]
    expected = [
        {"id": m["id"], "fit": hazfit.fit(m["data"], **options).to_dict()} for m in datasets
    ]
    assert not list(differences(results, expected))


def test_a_batch_can_compare(client):
    request = {"datasets": [{"id": 7, "data": KEVLAR}], "models": ["gamma", "weibull"]}
    expected = hazfit.compare(KEVLAR, request["models"]).to_dict()
    results = answer(client.post("/v1/batch", json=request))["results"]
    assert results == [{"id": 7, "comparison": expected}]


def test_a_bad_member_fails_alone(client):
    bad = {
        "/data/failures/1": {"data": {"failures": [1, math.nan]}},
        "/data/failures/0": {"data": {"failures": ["one"]}},
        "/data/failures/2": {"data": {"failures": [1, 2, -1]}},
        "/data": {},
        "/dta": {"dta": KEVLAR},
    }
    datasets = [*fleet(1), *({"id": place} | member for place, member in bad.items())]
    text = json.dumps({"datasets": datasets, "model": "weibull"})
    good, *failed = answer(client.post("/v1/batch", content=text))["results"]
    assert good["fit"]["status"] == "converged"
    assert [
        (r["id"], r["error"]["status"], r["error"]["errors"][0]["pointer"]) for r in failed
    ] == [(place, 422, f"/datasets/{index}{place}") for index, place in enumerate(bad, 1)]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"model": None}, "/model"),
        ({"models": "all"}, "/model"),
        ({"model": "weibul"}, "/model"),
        ({"quantiles": [2]}, "/quantiles/0"),
        ({"measures": [{"name": "meen"}]}, "/measures/0/name"),
        ({"datasets": []}, "/datasets"),
        ({"datasets": [{"data": KEVLAR}]}, "/datasets/0/id"),
        ({"datasets": fleet(2) + fleet(1)}, "/datasets/2/id"),
    ],
)
def test_a_mistake_in_what_members_share_fails_the_batch(client, change, pointer):
    request = {"datasets": fleet(2), "model": "weibull"} | change
    document = problem(client.post("/v1/batch", json=request, headers=NDJSON), 422, "invalid_input")
    assert document["errors"][0]["pointer"] == pointer


def test_a_streamed_batch_has_the_same_results_with_progress_and_an_end(client):
    request = {"datasets": fleet(50), "model": "weibull"}
    whole = answer(client.post("/v1/batch", json=request))["results"]
    *streamed, end = lines(client.post("/v1/batch", json=request, headers=NDJSON))
    results = [line for line in streamed if "id" in line]
    done = [line["progress"]["done"] for line in streamed if "id" not in line]
    assert sorted(results, key=whole.index) == whole
    assert (done[0], done[-1]) == (0, 50)
    assert done == sorted(set(done))
    assert end == {"complete": True}


def test_a_study_is_the_same_whole_streamed_and_in_one_process(client):
    whole = answer(client.post("/v1/simulate", json=STUDY))
    *progress, streamed, end = lines(client.post("/v1/simulate", json=STUDY, headers=NDJSON))
    assert whole == streamed == hazfit.simulate(**STUDY).to_dict()
    assert whole["results"][1]["parameters"]["scale"]["mean"] == pytest.approx(10, rel=0.01)
    assert progress[-1] == {"progress": {"done": 1200, "total": 1200}}
    assert end == {"complete": True}


@pytest.fixture(scope="module")
def on_dask(dask_cluster, tmp_path_factory):
    folder = tmp_path_factory.mktemp("on-dask")
    with Service(folder, dask_scheduler=dask_cluster.address) as service:
        yield service.client


@pytest.mark.parametrize(
    ("route", "request_"),
    [
        ("batch", {"datasets": fleet(10), "model": "gamma"}),
        (
            "batch",
            {"datasets": fleet(2), "models": [{"family": "formula", "cdf": "tanh(t/b)"}, "spline"]},
        ),
        ("simulate", STUDY),
        ("fit", FIT | {"interval_method": "bootstrap", "replicates": 99, "seed": 2}),
    ],
)
def test_results_on_dask_equal_the_local_ones(client, on_dask, route, request_):
    local, remote = (c.post(f"/v1/{route}", json=request_) for c in (client, on_dask))
    assert answer(remote) == answer(local)


def test_every_id_comes_back_once_though_a_dask_worker_is_killed(on_dask, dask_cluster):
    datasets = fleet(1000)
    request = {"datasets": datasets, "model": "weibull"}
    fitted = []
    with on_dask.stream("POST", "/v1/batch", json=request, headers=NDJSON) as response:
        for line in map(json.loads, response.iter_lines()):
            if "fit" in line:
                fitted.append(line["id"])
                if len(fitted) == 100:
                    dask_cluster.workers[0].kill()
    assert sorted(fitted) == sorted(member["id"] for member in datasets)
    assert line == {"complete": True}


def test_in_a_batch_of_counts_a_set_of_fractions_fails_alone(client):
    columns = {"count": [0, 1, 1, 2, 4], "proportion": [0.1, 0.3, 0.35, 0.6, 0.8]}
    datasets = [{"id": kind, "data": {"values": values}} for kind, values in columns.items()]
    results = client.post("/v1/batch", json={"datasets": datasets, "model": "poisson"}).json()
    counted, refused = results["results"]
    assert counted["fit"]["kind"] == "count"
    assert counted["fit"]["parameters"]["mean"]["estimate"] == pytest.approx(1.6)
    assert "fraction" in refused["error"]["detail"]
