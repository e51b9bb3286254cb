"""The speed figures that have no peer. `make bench` prints them after the others."""

import contextlib
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import hazfit
from benchmarks.samples import (
    censored,
    censored_weibull,
    early_failures,
    five_covariates,
    published_data,
)
from benchmarks.timing import Caller, as_text, medians, peak_mib
from hazfit.execution.cores import usable_cores
from tests.processes import Service

Row = tuple[str, str, str]

MEL_STUDY = {"model": "mel", "parameters": {"alpha": 0.3, "beta": 0.2, "lambda": 0.1}}
NEWTON_STEPS = 5
"""What the Weibull's shape takes on the million points."""


def rows(logs: str) -> Iterator[Row]:
    yield from _large_samples()
    yield _censored_beta_weibull()
    yield from _slow_bounds()
    yield from _start_up(logs)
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


def _slow_bounds() -> Iterator[Row]:
    def seconds(runner: Callable[[], object]) -> float:
        return medians([runner], 3)[0]

    with contextlib.suppress(FileNotFoundError):  # the data are not ours to copy
        shocks = published_data("shock_absorbers")
        wald, walked = (
            seconds(partial(hazfit.compare, shocks, interval_method=m)) for m in ("wald", "profile")
        )
        times = f"{as_text(walked)} against {as_text(wald)}, {walked / wald:.0f} times"
        yield "Default comparison on `shock_absorbers`, profile against Wald", times, "5 times"
    for kind, is_weak in (("one Weibull", False), ("a weak subpopulation", True)):
        tests = (early_failures(seed, is_weak).data for seed in range(10))
        taken = [medians([partial(hazfit.compare, t, interval_method="auto")], 1)[0] for t in tests]
        work = f"Default comparison with `auto` bounds, 8–17 of 180 units failed, {kind}"
        least, median, most = map(as_text, np.quantile(taken, [0, 0.5, 1]))
        yield work, f"median {median}, from {least} to {most}", "2 s"
    small, profile = censored_weibull(100).data, partial(hazfit.fit, interval_method="profile")
    yield "Default report, 100 rows", as_text(seconds(partial(hazfit.report, small))), "1 s"
    job = partial(profile, censored_weibull(300).data, "beta_weibull")
    yield "Profile bounds for `beta_weibull`, 300 rows", as_text(seconds(job)), "1.5 s"
    job = partial(hazfit.fit, censored_weibull(5000).data, "gamma", interval_method="bootstrap")
    yield "Gamma bootstrap, 5,000 rows", as_text(seconds(job)), "1 s"
    for family in ("weibull", "exponentiated_weibull"):
        few, many = (
            seconds(partial(profile, small, family, times=np.linspace(1, 4000, count).tolist()))
            for count in (500, 5000)
        )
        work = f"Profile bounds for `{family}` at 500 and 5,000 `times`"
        yield work, f"{as_text(few)}, {as_text(many)}", "2 s"
    every = seconds(partial(hazfit.compare, censored_weibull(3000).data, "all"))
    yield "All 48 families, 3,000 censored rows", as_text(every), ""
    million = five_covariates(1_000_000)
    model = {"family": "weibull", "terms": [{"covariate": name} for name in million.covariates]}
    job = partial(hazfit.fit, million.data, model)
    figures = f"{as_text(seconds(job))}, {peak_mib(job):.0f} MiB"
    yield "Weibull, five covariates, 1,000,000 rows", figures, "under 1.5 GiB"


def _start_up(logs: str) -> Iterator[Row]:
    data, answers, schemas = censored_weibull(100).data, [], []
    for _ in range(5):
        service = Service(logs, workers=usable_cores())
        start = time.perf_counter()
        with service:
            Caller(service.port).request("/v1/fit", data=data, model="lognormal")()
            answers.append(time.perf_counter() - start)
            schemas.append(service.client.get("/openapi.json").elapsed.total_seconds())
    yield "Start-up to a worker's first answer", as_text(statistics.median(answers)), "2 s"
    yield "First `/openapi.json`", as_text(statistics.median(schemas)), "0.2 s"
