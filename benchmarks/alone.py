"""The speed figures that have no peer. `make bench` prints them after the others."""

import statistics
import time
from collections.abc import Iterator

import numpy as np

import hazfit
from benchmarks.samples import censored, censored_weibull
from benchmarks.timing import Caller, as_text, medians
from hazfit.execution.cores import usable_cores
from tests.processes import Service

Row = tuple[str, str, str]

MEL_STUDY = {"model": "mel", "parameters": {"alpha": 0.3, "beta": 0.2, "lambda": 0.1}}
NEWTON_STEPS = 5
"""What the Weibull's shape takes on the million points."""


def rows(logs: str) -> Iterator[Row]:
    yield from _large_samples()
    yield _censored_beta_weibull()
    yield _start_up(logs)
    with Service(logs, workers=usable_cores()) as service:
        study = Caller(service.port).request(
            "/v1/simulate", **MEL_STUDY, sample_sizes=[300], replicates=5000
        )
        yield "MEL study, 5,000 replicates of 300", as_text(medians([study], 3)[0]), "under 30 s"


def _large_samples() -> Iterator[Row]:
    large, smaller = censored_weibull(1_000_000), censored_weibull(100_000)
    scratch = np.empty_like(large.times)

    def floor() -> None:
        clock = np.log(large.times)
        for _ in range(NEWTON_STEPS):
            np.exp(clock, out=scratch)

    def fitting(data: dict, **options: object) -> object:
        return lambda: hazfit.fit(data, "weibull", **options)

    least, million, tenth = medians([floor, fitting(large.data), fitting(smaller.data)], 7)
    work = f"Floor for a million points: one log and {NEWTON_STEPS} exp passes"
    yield work, f"{as_text(least)}; we take {million / least:.1f}× that", ""
    growth = f"{as_text(tenth)} to {as_text(million)}, {million / tenth:.1f}×"
    yield "Weibull, from 100,000 to 1,000,000 points", growth, "linear"


def _censored_beta_weibull() -> Row:
    truth = {"a": 2.0, "b": 0.7, "beta": 1.5, "lambda": 0.001}
    lives = np.array(hazfit.sample("beta_weibull", truth, 1000, seed=0).values)
    cut = censored(lives, np.random.default_rng(0).uniform(0, 5000, 1000))
    with_ends, whole = medians(
        [lambda: hazfit.fit(cut.data, "beta_weibull"), lambda: hazfit.fit(lives, "beta_weibull")], 5
    )
    work = f"Beta-Weibull, 1,000 points, {1 - cut.failed.mean():.0%} censored"
    return work, f"{as_text(with_ends)}, {with_ends / whole:.1f}× the uncensored fit", "within 5×"


def _start_up(logs: str) -> Row:
    data, seconds = censored_weibull(100).data, []
    for _ in range(5):
        start = time.perf_counter()
        with Service(logs, workers=usable_cores()) as service:
            Caller(service.port).request("/v1/fit", data=data, model="lognormal")()
            seconds.append(time.perf_counter() - start)
    return "Start-up to a worker's first answer", as_text(statistics.median(seconds)), "under 3 s"
