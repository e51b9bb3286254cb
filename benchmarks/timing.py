"""Clocks and scales for the benchmarks."""

import http.client
import statistics
import time
import tracemalloc
from collections.abc import Callable, Sequence

import orjson

_LEAST_TURN_SECONDS = 0.05


def medians(runners: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """Each runner's median seconds. They take turns, so a busy spell slows them all alike."""
    seconds: list[list[float]] = [[] for _ in runners]
    for _ in range(rounds):
        for runner, taken in zip(runners, seconds, strict=True):
            end_of_turn = time.perf_counter() + _LEAST_TURN_SECONDS
            while (start := time.perf_counter()) < end_of_turn:
                runner()
                taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in seconds]


def peak_mib(runner: Callable[[], object]) -> float:
    """The most that Python and NumPy held at once, beyond what they held before."""
    tracemalloc.start()
    runner()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def as_text(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


class Caller:
    """A light HTTP client on loopback, so that the times are the service's."""

    def __init__(self, port: int) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port)
        self._last_used = time.monotonic()

    def request(self, path: str, **fields: object) -> Callable[[], bytes]:
        """A runner that posts these fields, and reads the whole answer."""
        body = orjson.dumps(fields, option=orjson.OPT_SERIALIZE_NUMPY)

        def post() -> bytes:
            if time.monotonic() - self._last_used > 2:  # the server drops an idle connection
                self._connection.close()
            self._connection.request("POST", path, body, {"Content-Type": "application/json"})
            response = self._connection.getresponse()
            answer = response.read()
            assert response.status == 200, answer[:500]
            self._last_used = time.monotonic()
            return answer

        return post
