"""hazfit beside the other Python fitters, on the same data: make bench

Fails if a peer reaches a higher likelihood than we do. A peer that stops at a lower one is shown,
but has not done the job, and so sets the ratio only if no other peer has.
"""

import platform
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version

import numpy as np
import orjson
from scipy import stats

import hazfit
from benchmarks import alone, rivals
from benchmarks.samples import (
    Lives,
    censored_weibull,
    five_covariates,
    from_the_papers,
    oven_test,
    two_weibulls,
)
from benchmarks.timing import Caller, as_text, medians, peak_mib
from hazfit.execution.cores import usable_cores
from tests.processes import Service

SAME_HEIGHT = 1e-4
KEVLAR = from_the_papers("kevlar")
MEASUREMENT_FAMILIES = {
    "normal": stats.norm,
    "logistic": stats.logistic,
    "laplace": stats.laplace,
    "student_t": stats.t,
    "skew_normal": stats.skewnorm,
    "johnson_su": stats.johnsonsu,
    "gumbel_min": stats.gumbel_l,
    "gumbel_max": stats.gumbel_r,
}


@dataclass(frozen=True)
class Race:
    """One job. Each runner returns the log-likelihood that it reached, or ours an HTTP body."""

    work: str
    target: float | None
    rounds: int
    ours: Callable[[], float | bytes]
    peers: dict[str, Callable[[], float]]
    read: Callable[[dict], float] = lambda answer: answer["log_likelihood"]
    survreg: Callable[[], float | None] = lambda: None


def races(caller: Caller) -> Iterator[Race]:
    def in_process(lives: Lives, model: str | dict) -> Callable[[], float]:
        return partial(_height, lives, model)

    def on(lives: Lives, fitters: dict[str, Callable]) -> dict[str, Callable[[], float]]:
        return {name: partial(fitter, lives) for name, fitter in fitters.items()}

    small, large = censored_weibull(100), censored_weibull(1_000_000)
    peers = on(small, rivals.WEIBULL)
    in_r = partial(rivals.survreg_seconds, "weibull", small)
    ours = in_process(small, "weibull")
    yield Race("Weibull, 100 points, in process", 25, 21, ours, peers, survreg=in_r)
    ours = caller.request("/v1/fit", data=small.data, model="weibull")
    yield Race("the same, our side over HTTP", 10, 21, ours, peers)
    for name, target in (("LogNormal", 20), ("LogLogistic", 20), ("Gamma", 6)):
        family, peers = name.lower(), {"surpyval": partial(rivals.surpyval_family, name, small)}
        in_r = partial(rivals.survreg_seconds, family, small)
        yield Race(
            f"{family}, 100 points", target, 21, in_process(small, family), peers, survreg=in_r
        )
    yield from _of_larger_models()
    yield from of_measurements()
    ours, peers = in_process(large, "weibull"), on(large, rivals.WEIBULL)
    yield Race("Weibull, 1,000,000 points, in process", 15, 3, ours, peers)
    ours, peers = in_process(KEVLAR, "ew"), on(KEVLAR, rivals.EXPONENTIATED_WEIBULL)
    yield Race("exponentiated Weibull on `kevlar`, in process", None, 21, ours, peers)

    winner = rivals.surpyval_best(KEVLAR)[0].lower()
    yield Race(
        "all 48 lifetime families on `kevlar` over HTTP, against `fit_best`",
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
        100,
        3,
        caller.request("/v1/batch", datasets=datasets, model="weibull"),
        {"surpyval": lambda: np.mean([rivals.surpyval_weibull(lives) for lives in fleet])},
        lambda answer: np.mean([member["fit"]["log_likelihood"] for member in answer["results"]]),
    )


def _of_larger_models() -> Iterator[Race]:
    oven, survey, blend = oven_test(), five_covariates(100_000), two_weibulls(200)
    arrhenius = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
    inverse = 1 / (8.617333262e-5 * (oven.covariates["temperature"][:, None] + 273.15))
    linear = [{"covariate": name} for name in survey.covariates]
    regressions = (
        ("Arrhenius lognormal, 165 units", 10, 21, oven, "LogNormal", [arrhenius], inverse),
        (
            "Weibull, five covariates, 100,000 rows",
            8,
            5,
            survey,
            "Weibull",
            linear,
            np.column_stack(list(survey.covariates.values())),
        ),
    )
    for work, target, rounds, lives, name, terms, design in regressions:
        ours = partial(_height, lives, {"family": name.lower(), "terms": terms})
        peers = {"surpyval": partial(rivals.surpyval_regression, f"{name}AFT", design, lives)}
        in_r = partial(rivals.survreg_seconds, name.lower(), lives, design)
        yield Race(work, target, rounds, ours, peers, survreg=in_r)
    ours = partial(_height, blend, {"family": "mixture", "components": ["weibull"] * 2})
    peers = {"surpyval": partial(rivals.surpyval_mixture, blend)}
    yield Race("two-Weibull mixture, 200 points", 25, 5, ours, peers)


def of_measurements() -> Iterator[Race]:
    """SciPy gives estimates alone. A ranking's height is the sum over its families."""

    def in_scipy(laws: Iterable[stats.rv_continuous], values: np.ndarray) -> float:
        return sum(law.logpdf(values, *law.fit(values)).sum() for law in laws)

    maxima = stats.genextreme.rvs(-0.1, 30, 8, size=100, random_state=0)
    for bounds, method, target in (("Wald", "wald", 2), ("profile", "auto", None)):
        options = {"return_periods": [100], "interval_method": method}
        yield Race(
            f"GEV, 100 maxima, with {bounds} bounds on the 100-year level",
            target,
            21,
            lambda options=options: hazfit.fit({"values": maxima}, "gev", **options).log_likelihood,
            {"SciPy": partial(in_scipy, [stats.genextreme], maxima)},
        )
    values = stats.johnsonsu.rvs(-0.5, 2, 0, 3, size=1000, random_state=0)

    def ranked() -> float:
        ranking = hazfit.compare({"values": values}, list(MEASUREMENT_FAMILIES)).ranking
        return sum(fit.log_likelihood for fit in ranking)

    peers = {"SciPy": partial(in_scipy, MEASUREMENT_FAMILIES.values(), values)}
    yield Race("eight measurement families ranked on 1,000 values", 5, 5, ranked, peers)


def _height(lives: Lives, model: str | dict) -> float:
    return hazfit.fit(lives.data, model).log_likelihood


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
    fastest = min(level or seconds, key=seconds.get)
    peers = ", ".join(
        f"{name} {as_text(seconds[name])}" + ("" if name in level else " (stopped lower)")
        for name in sorted(seconds, key=seconds.get)
    )
    if in_r := race.survreg():
        peers += f"; survreg {as_text(in_r)}"
    target = f"{race.target:g}×" if race.target else ""
    memory = "" if over_http else f"{peak_mib(race.ours):.3g} / {peak_mib(race.peers[fastest]):.3g}"
    ratio = f"{seconds[fastest] / ours:.1f}×"
    return f"| {race.work} | {as_text(ours)} | {peers} | {ratio} | {target} | {memory} |"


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
