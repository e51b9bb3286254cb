"""Deadlines, overload, clients that leave, workers that die, and shutting down."""

import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from tests.api.calls import ENDLESS_FIT, ENDLESS_STUDY, FIT, NDJSON, answer, fleet, lines, problem
from tests.processes import Service, is_running, wait_until


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    with Service(folder, workers=1, max_requests=3, max_buffered_bytes=2_000_000) as running:
        yield running


@contextmanager
def unanswered(service, route, request, accept="*/*", withheld=0):
    """A client that sends a request, but for the last `withheld` bytes, and reads nothing."""
    body = json.dumps(request).encode()
    head = f"POST /v1/{route} HTTP/1.1\r\nHost: test\r\nAccept: {accept}\r\n"
    with socket.create_connection(("127.0.0.1", service.port)) as connection:
        connection.sendall(f"{head}Content-Length: {len(body) + withheld}\r\n\r\n".encode() + body)
        yield


def kill_together(processes):
    for process in processes:
        process.suspend()
    for process in processes:
        process.kill()


def wait_for(service, **gauges):
    return wait_until(lambda: all(service.metric(f"hazfit_{k}") == v for k, v in gauges.items()))


@pytest.mark.parametrize(
    ("route", "request_", "accept"),
    [("fit", ENDLESS_FIT, "*/*"), ("simulate", ENDLESS_STUDY, NDJSON["Accept"])],
    ids=["whole", "streamed"],
)
def test_fits_pass_long_work_which_stops_when_its_client_leaves(service, route, request_, accept):
    with unanswered(service, route, request_, accept):
        wait_for(service, workers_busy=1)
        for model in ("weibull", "exponentiated_weibull"):
            fit = answer(service.client.post("/v1/fit", json=FIT | {"model": model}))
            assert fit["status"] == "converged"
    wait_for(service, workers_busy=0, requests_in_flight=0, workers=2)


@pytest.mark.parametrize(
    ("route", "options"),
    [
        ("compare", {"models": "all"}),
        ("report", {"models": "all"}),
        ("plots/probability", {"models": "all"}),
        ("fit", {"model": "beta_weibull", "interval_method": "profile"}),
    ],
)
def test_long_requests_leave_the_spare_worker_to_a_small_fit(service, route, options):
    times = list(range(1, 1001))
    request = {"data": {"failures": times}, "times": times, "search": "thorough"} | options
    with unanswered(service, route, request), unanswered(service, route, request):
        wait_for(service, requests_in_flight=2, workers_busy=1)
        fit = answer(service.client.post("/v1/fit", json=FIT | {"model": "gamma"}))
        assert fit["status"] == "converged"
        assert service.metric("hazfit_requests_in_flight") == 2
        assert service.metric("hazfit_workers_busy") == 1
    wait_for(service, workers_busy=0, requests_in_flight=0, workers=2)
    replaced = service.metric("hazfit_workers_replaced_total")
    assert replaced == service.metric("hazfit_workers_replaced") > 0


def test_a_client_that_stops_reading_pauses_its_batch(service):
    request = {"datasets": fleet(1000), "model": "weibull", "times": list(range(1, 2001))}
    before = service.process.memory_info().rss
    with unanswered(service, "batch", request, NDJSON["Accept"]):
        wait_for(service, workers_busy=1)
        wait_until(lambda: not any(service.metric("hazfit_workers_busy") for _ in range(20)))
        assert service.metric("hazfit_requests_in_flight") == 1
        assert service.process.memory_info().rss - before < 80e6  # The whole is over 150 MB.
    wait_for(service, requests_in_flight=0, workers=2)


def test_a_full_queue_is_refused_with_retry_after(service):
    with (
        unanswered(service, "fit", FIT, withheld=1),
        unanswered(service, "fit", FIT, withheld=1),
        unanswered(service, "fit", FIT, withheld=1),
    ):
        wait_for(service, requests_in_flight=3)
        response = service.client.post("/v1/fit", json=FIT)
        assert "HAZFIT_MAX_REQUESTS" in problem(response, 503, "overloaded")["detail"]
        assert int(response.headers["retry-after"]) > 0
        problem(service.client.get("/ready"), 503, "overloaded")
        assert answer(service.client.get("/health"))["status"] == "ok"
    wait_for(service, requests_in_flight=0)
    assert answer(service.client.get("/ready"))["status"] == "ok"


def test_waiting_bodies_are_limited_together(service):
    padded = json.dumps(FIT).ljust(1_500_000)
    with unanswered(service, "fit", padded, withheld=1):
        wait_until(lambda: service.metric("hazfit_buffered_bytes") > 1_500_000)
        document = problem(service.client.post("/v1/fit", content=padded), 503, "overloaded")
        assert "HAZFIT_MAX_BUFFERED_BYTES" in document["detail"]
    wait_for(service, buffered_bytes=0)
    assert answer(service.client.post("/v1/fit", content=padded))["status"] == "converged"


@pytest.mark.parametrize("victims", [Service.workers, Service.descendants])
def test_a_batch_survives_the_death_of_its_workers(service, victims):
    datasets = fleet(1000)
    request = {"datasets": datasets, "model": "weibull"}
    fitted = []
    with service.client.stream("POST", "/v1/batch", json=request, headers=NDJSON) as response:
        for line in map(json.loads, response.iter_lines()):
            if "fit" in line:
                fitted.append(line["id"])
                if len(fitted) == 100:
                    kill_together(victims(service))
    assert sorted(fitted) == sorted(member["id"] for member in datasets)
    wait_for(service, workers=2)


def test_the_deadline_stops_the_work(tmp_path):
    with Service(tmp_path, workers=1, deadline_seconds=1.5) as service:
        workers = service.workers()
        document = problem(
            service.client.post("/v1/fit", json=ENDLESS_FIT), 504, "deadline_exceeded"
        )
        assert "HAZFIT_DEADLINE_SECONDS" in document["detail"]
        wait_until(lambda: not all(map(is_running, workers)))
        end = lines(service.client.post("/v1/simulate", json=ENDLESS_STUDY, headers=NDJSON))[-1]
        assert (end["complete"], end["error"]["code"]) == (False, "deadline_exceeded")
        wait_for(service, workers_busy=0, workers=2)


def test_sigterm_finishes_the_requests_in_flight_and_leaves_no_process(tmp_path):
    with Service(tmp_path) as service, ThreadPoolExecutor() as background:
        request = {"datasets": fleet(2000), "model": "weibull"}
        pending = background.submit(service.client.post, "/v1/batch", json=request)
        wait_until(lambda: service.metric("hazfit_workers_busy"))
        descendants = service.descendants()
        for process in (*service.workers(), service.process):  # As systemd does.
            process.send_signal(signal.SIGTERM)
        assert all("fit" in result for result in answer(pending.result())["results"])
        wait_until(lambda: not any(map(is_running, (service.process, *descendants))))


def test_no_worker_outlives_a_server_that_is_killed(tmp_path):
    with Service(tmp_path) as service, unanswered(service, "fit", ENDLESS_FIT):
        wait_for(service, workers_busy=1)
        descendants = service.descendants()
        service.process.kill()
        assert wait_until(lambda: not any(map(is_running, descendants)))


def test_without_its_scheduler_only_bulk_work_fails(tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with Service(tmp_path, dask_scheduler=address, dask_timeout_seconds=0.2) as service:
            for route, request in [
                ("batch", {"datasets": fleet(2), "model": "weibull"}),
                ("simulate", ENDLESS_STUDY),
                ("fit", ENDLESS_FIT),
            ]:
                response = service.client.post(f"/v1/{route}", json=request, headers=NDJSON)
                assert "scheduler" in problem(response, 503, "cluster_unavailable")["detail"]
            assert answer(service.client.post("/v1/fit", json=FIT))["status"] == "converged"
