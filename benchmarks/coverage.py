"""How often 95% intervals hold the truth: python -m benchmarks.coverage [table ...]"""

import argparse
import multiprocessing
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize, stats

import hazfit
from benchmarks.designs import TRUTHS, WATCHES, Data, Rng, stopped
from hazfit.execution.cores import usable_cores


class Trial(NamedTuple):
    data: Data
    model: Any
    options: dict[str, Any]
    truths: dict[str, float]
    """By a path into the fit: a parameter's name, or a list's name and an index."""


def of_one_family(family: str, watch: str, failures: int, rng: Rng) -> Trial:
    truth = TRUTHS[family]
    options = {"quantiles": [0.1, 0.5], "times": [truth.ppf(0.25)]}
    truths = {"quantiles 0": truth.ppf(0.1), "quantiles 1": truth.median()}
    truths |= {"reliability 0": 0.75, "measures 0": truth.mean()}
    return Trial(WATCHES[watch](truth, failures, rng), family, options, truths)


def accelerated(family: str, rng: Rng) -> Trial:
    """30, 20 and 10 units at 70, 95 and 120 °C, 0.6 eV, stopped with about 30 failed; use at 30."""

    def factor(celsius):
        return np.exp(0.6 / 8.617333262e-5 * (1 / (celsius + 273.15) - 1 / 368.15))

    temperature, truth = np.repeat([70.0, 95, 120], [30, 20, 10]), TRUTHS[family]
    lives = truth.rvs(60, rng) * factor(temperature)
    data = stopped(lives, truth.ppf(0.72), covariates={"temperature": temperature})
    term = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
    options = {"quantiles": [0.1], "measures": [], "at": [{"temperature": 30}]}
    truths = {"quantiles 0": truth.ppf(0.1) * factor(30), "life.temperature": 0.6}
    return Trial(data, {"family": family, "terms": [term]}, options, truths)


def mixed(rng: Rng) -> Trial:
    """A quarter of 150 units are weak. The test stops with about 80% failed."""
    weak, strong = stats.weibull_min(1.6, scale=120), stats.weibull_min(3.2, scale=1000)
    lives = np.where(rng.random(150) < 0.25, weak.rvs(150, rng), strong.rvs(150, rng))
    b10 = optimize.brentq(lambda t: 0.25 * weak.cdf(t) + 0.75 * strong.cdf(t) - 0.1, 1, 1000)
    model = {"family": "mixture", "components": ["weibull", "weibull"]}
    options = {"quantiles": [0.1], "measures": []}
    return Trial(stopped(lives, 1100), model, options, {"quantiles 0": b10, "1.weight": 0.25})


def limited(rng: Rng) -> Trial:
    """A fifth of 200 units can fail, and 95% of those do within the test."""
    law = stats.weibull_min(1.5, scale=250)
    lives = np.where(rng.random(200) < 0.2, law.rvs(200, rng), np.inf)
    model, options = (
        {"family": "weibull", "generators": ["limited"]},
        {"quantiles": [0.1], "measures": []},
    )
    truths = {"quantiles 0": law.median(), "limited.fraction": 0.2}
    return Trial(stopped(lives, law.ppf(0.95)), model, options, truths)


def with_threshold(shape: float, rng: Rng) -> Trial:
    truth = stats.weibull_min(shape, 500, 400)
    truths = {"quantiles 0": truth.ppf(0.1), "shape": shape, "threshold": 500}
    return Trial(
        {"failures": truth.rvs(30, rng)}, "weibull_3p", {"quantiles": [0.1], "measures": []}, truths
    )


Row = tuple[str, Callable[[Rng], Trial], str]


def families() -> Iterator[Row]:
    for failures in (8, 30):
        for watch in WATCHES:
            for family in TRUTHS:
                yield (
                    f"{failures} | {watch} | {family}",
                    partial(of_one_family, family, watch, failures),
                    "auto",
                )


def methods() -> Iterator[Row]:
    designs = (
        ("complete", 10),
        ("time-stopped", 8),
        ("random", 15),
        ("late entry", 27),
        ("one look", 20),
    )
    for watch, failures in designs:
        for method in ("wald", "profile", "bootstrap"):
            yield (
                f"{failures} | {watch} | {method}",
                partial(of_one_family, "weibull", watch, failures),
                method,
            )


def models() -> Iterator[Row]:
    yield from (
        (f"accelerated {name}", partial(accelerated, name), "auto")
        for name in ("weibull", "lognormal")
    )
    yield from ((draw.__name__, draw, "auto") for draw in (mixed, limited))
    yield "threshold, shape 1.1", partial(with_threshold, 1.1), "auto"


TABLES = {table.__name__: table for table in (families, methods, models)}


def outcome(draw: Callable[[Rng], Trial], method: str, seed: int) -> tuple[str, list[bool]] | None:
    """The method used, and whether each interval held. None where no fit or bound was given."""
    trial = draw(np.random.default_rng(seed))
    try:
        fit = hazfit.fit(
            trial.data, trial.model, interval_method=method, seed=seed, **trial.options
        )
    except hazfit.InputError:
        return None
    held = []
    for path, truth in trial.truths.items():
        field, _, index = path.partition(" ")
        found = getattr(fit, field)[int(index)] if index else fit.parameters[field]
        held.append((found.lower or 0) <= truth <= (np.inf if found.upper is None else found.upper))
    return (fit.interval_method, held) if fit.interval_method else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=", ".join(TABLES))
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a text that a row's name must hold")
    parser.add_argument("--processes", type=int, default=usable_cores())
    asked = parser.parse_args()
    seeds = range(asked.seed, asked.seed + asked.samples)
    with multiprocessing.Pool(asked.processes) as pool:
        for name, draw, method in (row for table in asked.tables for row in TABLES[table]()):
            if asked.only in name:
                found = list(filter(None, pool.map(partial(outcome, draw, method), seeds)))
                shares = 100 * np.mean([held for _, held in found], axis=0)
                used = dict(Counter(used for used, _ in found))
                print(f"| {name} | {' | '.join(f'{s:.1f}' for s in shares)} | {used} |", flush=True)


if __name__ == "__main__":
    main()
