"""A file with a group column is a batch: spread over the workers, and held to the limits."""

import pytest

from tests.api.calls import NDJSON, answer, lines, problem
from tests.processes import Service

GROUPS = {f"g{i}": [(i + 1) * t for t in (10, 25, 31, 47 + i)] for i in range(60)}
CSV = "group,time\n" + "".join(f"{name},{t}\n" for name, times in GROUPS.items() for t in times)
FILE = {"file": ("life.csv", CSV)}


def test_groups_come_in_order_with_the_answers_of_a_batch(client):
    groups = answer(client.post("/v1/files/fit", files=FILE, data={"model": "gamma"}))["groups"]
    datasets = [{"id": name, "data": {"failures": times}} for name, times in GROUPS.items()]
    batch = answer(client.post("/v1/batch", json={"datasets": datasets, "model": "gamma"}))
    assert [{"id": group["name"], "fit": group["fit"]} for group in groups] == batch["results"]


def test_a_stream_counts_the_groups(client):
    *progress, whole, end = lines(client.post("/v1/files/fit", files=FILE, headers=NDJSON))
    assert len(progress) > 2
    assert progress[-1] == {"progress": {"done": 60, "total": 60}}
    assert whole == answer(client.post("/v1/files/fit", files=FILE))
    assert end == {"complete": True}


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    with Service(folder, workers=1, max_estimates=400, max_answer_bytes=50_000) as running:
        yield running.client


@pytest.mark.parametrize(
    ("route", "fields", "limit"),
    [
        ("fit", {}, "ANSWER_BYTES"),
        ("fit", {"times": "1,2"}, "ESTIMATES"),
        ("compare", {"models": "weibull,gamma"}, "ESTIMATES"),
        ("compare", {"group_column": "none", "times": ",".join(["5"] * 100)}, "ESTIMATES"),
        ("report", {"group_column": "none", "times": ",".join(["5"] * 100)}, "ESTIMATES"),
    ],
)
def test_the_limits_count_every_group_and_model(limited, route, fields, limit):
    response = limited.post(f"/v1/files/{route}", files=FILE, data=fields)
    assert f"HAZFIT_MAX_{limit}" in problem(response, 422, "limit_exceeded")["detail"]
