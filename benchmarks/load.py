"""The service under load, on loopback: make load

Sends requests from many clients and kills a worker on the way, then fits a million rows. Fails
unless every answer equals the library's, byte for byte, or is a clean problem document.
"""

import argparse
import asyncio
import collections
import contextlib
import http.client
import itertools
import random
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import orjson
import psutil

import hazfit
from benchmarks.samples import censored_weibull, from_the_papers
from hazfit.execution.cores import usable_cores
from tests.processes import Service
from tests.references import differences

MIB = 2**20


@dataclass(frozen=True)
class Case:
    """A request, its share of the mix, and the answer that the library gives in this process."""

    name: str
    weight: int
    route: str
    body: bytes
    status: int
    expected: bytes | None


def as_json(value: object) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)


def case(name: str, weight: int, route: str, request: dict) -> Case:
    expected = getattr(hazfit, route)(**request).to_dict()
    return Case(name, weight, route, as_json(request), 200, as_json(expected))


@cache
def _agree(answer: bytes, expected: bytes) -> bool:
    """A batch equals the single fits only to rounding."""
    return not any(differences(orjson.loads(answer), orjson.loads(expected)))


def batch_case(name: str, weight: int, size: int) -> Case:
    datasets = [{"id": i, "data": censored_weibull(100, i).data} for i in range(size)]
    results = [{"id": d["id"], "fit": hazfit.fit(d["data"], "weibull").to_dict()} for d in datasets]
    body = as_json({"datasets": datasets, "model": "weibull"})
    return Case(name, weight, "batch", body, 200, as_json({"results": results}))


def mix() -> list[Case]:
    small = {"data": censored_weibull(100, 0).data, "model": "weibull"}
    kevlar = {"data": from_the_papers("kevlar").data}
    weibull = {"model": "weibull", "parameters": {"shape": 1.5, "scale": 1000.0}}
    bad = as_json({"data": {"failures": [1, -1]}, "model": "weibull"})
    return [
        case("Weibull, 100 rows", 60, "fit", small),
        case("exponentiated Weibull", 10, "fit", kevlar | {"model": "ew"}),
        case("Weibull, 20,000 rows", 3, "fit", small | {"data": censored_weibull(20_000, 1).data}),
        case("bootstrap of 199", 3, "fit", small | {"p_values": True, "replicates": 199}),
        case("compare three", 4, "compare", kevlar | {"models": ["weibull", "gamma", "lognormal"]}),
        case("evaluate", 10, "evaluate", weibull | {"times": [10.0, 100.0, 1000.0]}),
        case("simulate 200", 2, "simulate", weibull | {"sample_sizes": [50], "replicates": 200}),
        batch_case("batch of 50", 3, 50),
        Case("bad input", 5, "fit", bad, 422, None),
    ]


def percentiles(seconds: list[float]) -> str:
    p50, p99 = 1000 * np.percentile(seconds, [50, 99])
    return f"median {p50:.1f} ms, p99 {p99:.1f} ms, max {1000 * max(seconds):.1f} ms"


def memory_mib(service: Service) -> float:
    """Summed over all its processes. Linux can count a page that they share once (PSS)."""
    total = 0
    for process in (service.process, *service.descendants()):
        with contextlib.suppress(psutil.NoSuchProcess):
            total += process.memory_full_info().pss if psutil.LINUX else process.memory_info().rss
    return total / MIB


def timed(connection: http.client.HTTPConnection, path: str, body: bytes | None = None) -> float:
    start = time.perf_counter()
    connection.request("POST" if body else "GET", path, body)
    response = connection.getresponse()
    text = response.read()
    assert response.status == 200, text[:500]
    return time.perf_counter() - start


@contextlib.contextmanager
def sampled(measure: Callable[[], float], pause: float) -> Iterator[list[float]]:
    """Readings of `measure`, taken in the background for as long as the block runs."""
    readings, done = [measure()], threading.Event()

    def take_readings() -> None:
        while not done.wait(pause):
            readings.append(measure())

    thread = threading.Thread(target=take_readings)
    thread.start()
    try:
        yield readings
    finally:
        done.set()
        thread.join()


@contextlib.contextmanager
def watched(service: Service, pause: float) -> Iterator[tuple[list[float], list[float]]]:
    """The time that /health takes, and the memory in use."""
    probe = http.client.HTTPConnection("127.0.0.1", service.port)
    with (
        sampled(lambda: timed(probe, "/health"), 0.02) as health,
        sampled(lambda: memory_mib(service), pause) as memory,
    ):
        yield health, memory


def measure_a_million_rows(service: Service) -> None:
    connection = http.client.HTTPConnection("127.0.0.1", service.port)
    data = censored_weibull(1_000_000).data
    rows = [{"lower": t, "upper": t, "count": 1} for t in data["failures"]]
    rows += [{"lower": t, "upper": None, "count": 1} for t in data["right_censored"]]
    for form, given in (("lists", data), ("observations", {"observations": rows})):
        body = as_json({"data": given, "model": "weibull"})
        with watched(service, 0.02) as (health, memory):
            seconds = timed(connection, "/v1/fit", body)
        print(
            f"A million rows as {form} ({len(body) / MIB:.0f} MiB): {seconds:.2f} s, "
            f"peak {max(memory):.0f} MiB, slowest /health {1000 * max(health):.0f} ms"
        )


async def exchange(
    reader: asyncio.StreamReader, writer: asyncio.StreamWriter, request: Case
) -> str:
    """How one request ended. Bare sockets, as a client library would be the bottleneck."""
    start = f"POST /v1/{request.route} HTTP/1.1\r\nHost: load\r\n"
    writer.write(f"{start}Content-Length: {len(request.body)}\r\n\r\n".encode() + request.body)
    head = (await reader.readuntil(b"\r\n\r\n")).decode().lower()
    body = await reader.readexactly(int(head.partition("content-length:")[2].split()[0]))
    status = int(head.split()[1])
    if status == request.status and request.expected in (None, body):
        return "right"
    if status == request.status and request.route == "batch" and _agree(body, request.expected):
        return "right"
    is_clean = status in (503, 504) and "application/problem+json" in head
    return f"problem {orjson.loads(body)['code']}" if is_clean else f"wrong ({status})"


async def crowd(
    port: int, cases: list[Case], clients: int, seconds: float
) -> list[tuple[str, str, float]]:
    """Each client sends its next request as soon as it has an answer."""
    log, stop = [], time.monotonic() + seconds

    async def client(seed: int) -> None:
        chance = random.Random(seed)
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while (start := time.monotonic()) < stop:
            (request,) = chance.choices(cases, [c.weight for c in cases])
            outcome = await exchange(reader, writer, request)
            log.append((request.name, outcome, time.monotonic() - start))
        writer.close()

    async with asyncio.timeout(seconds + 120):
        await asyncio.gather(*map(client, range(clients)))
    return log


def measure_crowd(service: Service, cases: list[Case], clients: int, seconds: float) -> bool:
    with watched(service, 0.5) as (health, memory):
        log = asyncio.run(crowd(service.port, cases, clients, seconds))
    outcomes = collections.Counter(outcome for _, outcome, _ in log)
    print(f"  {len(log) / seconds:.0f} requests a second: {dict(outcomes)}")
    for name, entries in itertools.groupby(sorted(log), key=lambda entry: entry[0]):
        print(f"  {name}: {percentiles([took for *_, took in entries])}")
    print(f"  /health: {percentiles(health)}")
    quarters = (f"{np.median(part):.0f}" for part in np.array_split(memory, 4))
    print(f"  Memory in each quarter of the run: {', '.join(quarters)} MiB")
    return not any(outcome.startswith("wrong") for outcome in outcomes)


def kill_the_busiest_worker(service: Service) -> None:
    max(service.workers(), key=lambda worker: worker.cpu_times().user).kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--clients", type=int, default=64)
    given = parser.parse_args()
    cases = mix()
    print(f"{usable_cores()} cores, load average {psutil.getloadavg()[0]:.1f}")
    with tempfile.TemporaryDirectory() as logs, Service(logs, workers=usable_cores()) as service:
        print(f"{given.clients} clients, small fits only:")
        all_right = measure_crowd(service, cases[:1], given.clients, given.seconds / 6)

        print(f"{given.clients} clients, mixed requests, a worker killed halfway:")
        threading.Timer(given.seconds / 2, kill_the_busiest_worker, [service]).start()
        all_right &= measure_crowd(service, cases, given.clients, given.seconds)
        print(f"  Workers replaced: {service.metric('hazfit_workers_replaced'):.0f}")

        measure_a_million_rows(service)
    sys.exit(0 if all_right else "Some answers were wrong.")


if __name__ == "__main__":
    main()
