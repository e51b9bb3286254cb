"""The service on one core and on more, on loopback: make cores

Counts small fits a second with wrk, and times long requests, which the workers share.
Each service is pinned to its cores, and logs every request as usual. wrk is not pinned, so on a
machine with no core to spare it takes its time from the larger service alone. The services take
turns, so that a busy spell slows both alike.
"""

import argparse
import contextlib
import os
import re
import statistics
import subprocess
import tempfile
from functools import partial
from pathlib import Path

import orjson

from benchmarks.samples import censored_weibull
from benchmarks.timing import as_text, medians
from tests.processes import Service


def pinned_service(folder: Path, cores: list[int]) -> Service:
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores)  # The service and its workers inherit it.
    try:
        return Service(folder, workers=len(cores))
    finally:
        os.sched_setaffinity(0, allowed)


def write_script(folder: Path) -> Path:
    request = {"data": censored_weibull(100, 0).data, "model": "weibull"}
    body = orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    script = folder / "fit.lua"
    script.write_text(f'wrk.method = "POST"\nwrk.body = [==[{body}]==]\n')
    return script


def requests_a_second(service: Service, script: Path, clients: int, seconds: int) -> float:
    command = ["wrk", "-t1", f"-c{clients}", f"-d{seconds}s", "-s", script, f"{service.url}/v1/fit"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert not re.search("Non-2xx|Socket errors", report), report
    return float(re.search(r"Requests/sec:\s*([\d.]+)", report)[1])


def time_long_requests(services: list[Service], rounds: int) -> None:
    bootstrap = {"model": "gamma", "interval_method": "bootstrap"}
    for name, route, rows, options in (
        ("gamma bootstrap, 2,000 rows", "fit", 2000, bootstrap),
        (
            "comparison with profile bounds, 100 rows",
            "compare",
            100,
            {"interval_method": "profile"},
        ),
    ):
        request = {"data": censored_weibull(rows, 0).data} | options
        body = orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY)
        posts = [partial(s.client.post, f"/v1/{route}", content=body) for s in services]
        first, second = (post().raise_for_status().content for post in posts)
        assert first == second
        one, many = medians(posts, rounds)
        print(f"{name}: {as_text(one)} on one core, {as_text(many)} on more ({one / many:.2f})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("cores", 2), ("clients", 64), ("seconds", 4), ("rounds", 5)):
        parser.add_argument(f"--{name}", type=int, default=default)
    asked = parser.parse_args()
    cores = sorted(os.sched_getaffinity(0))[: asked.cores]
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        script = write_script(folder)
        services = [stack.enter_context(pinned_service(folder, c)) for c in (cores[:1], cores)]
        rounds = [
            [requests_a_second(s, script, asked.clients, asked.seconds) for s in services]
            for _ in range(asked.rounds)
        ]
        time_long_requests(services, asked.rounds)
    print(f"Weibull fits of 100 censored rows a second, from {asked.clients} connections")
    for count, rates in zip((1, len(cores)), zip(*rounds, strict=True), strict=True):
        print(f"on {count}: {statistics.median(rates):,.0f} ({min(rates):,.0f}–{max(rates):,.0f})")
    print(f"ratio: {statistics.median(many / one for one, many in rounds):.2f} (target 1.5)")


if __name__ == "__main__":
    main()
