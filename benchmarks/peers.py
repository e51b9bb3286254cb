"""hazfit beside the other Python fitters, on the same data: make bench

Fails if a peer reaches a higher likelihood than we do. A peer that stops at a lower one is shown,
but has not done the job, and so sets no ratio.
"""

import platform
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np
import orjson

import hazfit
from benchmarks import alone, rivals
from benchmarks.samples import Lives, censored_weibull, from_the_papers
from benchmarks.timing import Caller, as_text, medians, peak_mib
from hazfit.execution.cores import usable_cores
from tests.processes import Service

SAME_HEIGHT = 1e-4
KEVLAR = from_the_papers("kevlar")


@dataclass(frozen=True)
class Race:
    """One job. Each runner returns the log-likelihood that it reached, or ours an HTTP body."""

    work: str
    target: float
    rounds: int
    ours: Callable[[], float | bytes]
    peers: dict[str, Callable[[], float]]
    read: Callable[[dict], float] = lambda answer: answer["log_likelihood"]


def races(caller: Caller) -> Iterator[Race]:
    def in_process(lives: Lives, model: str) -> Callable[[], float]:
        return lambda: hazfit.fit(lives.data, model).log_likelihood

    def on(lives: Lives, fitters: dict[str, Callable]) -> dict[str, Callable[[], float]]:
        return {name: partial(fitter, lives) for name, fitter in fitters.items()}

    small, large = censored_weibull(100), censored_weibull(1_000_000)
    peers = on(small, rivals.WEIBULL)
    yield Race("Weibull, 100 points, in process", 25, 21, in_process(small, "weibull"), peers)
    ours = caller.request("/v1/fit", data=small.data, model="weibull")
    yield Race("the same, our side over HTTP", 5, 21, ours, peers)
    ours, peers = in_process(large, "weibull"), on(large, rivals.WEIBULL)
    yield Race("Weibull, 1,000,000 points, in process", 15, 3, ours, peers)
    ours, peers = in_process(KEVLAR, "ew"), on(KEVLAR, rivals.EXPONENTIATED_WEIBULL)
    yield Race("exponentiated Weibull on `kevlar`, in process", 3, 21, ours, peers)

    winner = rivals.surpyval_best(KEVLAR)[0].lower()
    yield Race(
        "all 44 families on `kevlar` over HTTP, against `fit_best`",
        2,
        5,
        caller.request("/v1/compare", data=KEVLAR.data, models="all"),
        {"surpyval": lambda: rivals.surpyval_best(KEVLAR)[1]},
        lambda answer: next(
            fit["log_likelihood"] for fit in answer["ranking"] if fit["model"]["family"] == winner
        ),
    )
    ours = caller.request("/v1/fit", data=KEVLAR.data, model="weibull", p_values=True)
    peers = {"SciPy": partial(rivals.scipy_goodness_of_fit, KEVLAR, 999)}
    yield Race("999-refit test of the Weibull on `kevlar`, over HTTP", 30, 3, ours, peers)

    fleet = [censored_weibull(100, seed) for seed in range(1000)]
    datasets = [{"id": number, "data": lives.data} for number, lives in enumerate(fleet)]
    yield Race(
        "1,000 Weibull sets of 100 through `/v1/batch`, against a loop",
        50,
        3,
        caller.request("/v1/batch", datasets=datasets, model="weibull"),
        {"surpyval": lambda: np.mean([rivals.surpyval_weibull(lives) for lives in fleet])},
        lambda answer: np.mean([member["fit"]["log_likelihood"] for member in answer["results"]]),
    )


def run(race: Race) -> str:
    """The race as a table row."""
    answer = race.ours()
    over_http = isinstance(answer, bytes)
    height = race.read(orjson.loads(answer)) if over_http else answer
    tolerance = max(SAME_HEIGHT, 1e-9 * abs(height))
    behind = {name: height - peer() for name, peer in race.peers.items()}
    assert min(behind.values()) > -tolerance, f"{race.work}: a peer went higher: {behind}"
    ours, *theirs = medians([race.ours, *race.peers.values()], race.rounds)
    seconds = dict(zip(race.peers, theirs, strict=True))
    level = [name for name in seconds if behind[name] < tolerance]
    fastest = min(level, key=seconds.get)
    peers = ", ".join(
        f"{name} {as_text(seconds[name])}" + ("" if name in level else " (stopped lower)")
        for name in sorted(seconds, key=seconds.get)
    )
    memory = "" if over_http else f"{peak_mib(race.ours):.3g} / {peak_mib(race.peers[fastest]):.3g}"
    ratio = f"{seconds[fastest] / ours:.1f}×"
    return f"| {race.work} | {as_text(ours)} | {peers} | {ratio} | {race.target:g}× | {memory} |"


def main() -> None:
    warnings.simplefilter("ignore")  # the peers' own overflow warnings
    packages = ("numpy", "scipy", "surpyval", "reliability", "lifelines")
    print(f"{usable_cores()} cores, Python {platform.python_version()}", end=", ")
    print(", ".join(f"{name} {version(name)}" for name in packages), end="\n\n")
    with tempfile.TemporaryDirectory() as logs:
        with Service(logs, workers=usable_cores()) as service:
            print("| work | hazfit | peers | ratio | target | peak MiB, ours / peer's |")
            print("| --- | --- | --- | --- | --- | --- |")
            for race in races(Caller(service.port)):
                print(run(race), flush=True)
        print("\n| work | measured | target |\n| --- | --- | --- |")
        for row in alone.rows(logs):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
