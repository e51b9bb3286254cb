"""The data that the benchmarks run on."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"


@dataclass(frozen=True)
class Lives:
    times: np.ndarray
    failed: np.ndarray
    covariates: dict[str, np.ndarray] | None = None

    @cached_property
    def data(self) -> dict:
        """In the API's form."""
        if self.covariates:
            return {
                "columns": {
                    "time": self.times,
                    "failed": self.failed,
                    "covariates": self.covariates,
                }
            }
        return {"failures": self.times[self.failed], "right_censored": self.times[~self.failed]}


def censored(lives: np.ndarray, ends: np.ndarray) -> Lives:
    return Lives(np.minimum(lives, ends), lives <= ends)


def censored_weibull(rows: int, seed: int = 0) -> Lives:
    """Shape 1.5 and scale 1,000. Units drop out at random, which censors about 30%."""
    rng = np.random.default_rng(seed)
    return censored(1000 * rng.weibull(1.5, rows), rng.uniform(0, 3000, rows))


def early_failures(seed: int, is_weak: bool) -> Lives:
    """180 units of which 8–17 fail: the first of one Weibull, or a weak subpopulation."""
    rng = np.random.default_rng([seed, is_weak])
    failures, lives = rng.integers(8, 18), 100 * rng.weibull(rng.uniform(0.6, 2), 180)
    if is_weak:
        lives[failures:], end = np.inf, lives[:failures].max() * rng.uniform(1.5, 6)
    else:
        end = np.sort(lives)[failures - 1 : failures + 1].mean()
    return censored(lives, np.full(180, end))


def oven_test() -> Lives:
    """165 units at four temperatures, stopped at 5,000 hours with about a fifth failed."""
    temperature = np.repeat([10.0, 40, 60, 80], [30, 100, 20, 15])
    median = np.exp(-13.5 + 0.63 / (8.617333262e-5 * (temperature + 273.15)))
    lives = censored(median * np.random.default_rng(0).lognormal(size=165), np.full(165, 5000.0))
    return Lives(lives.times, lives.failed, {"temperature": temperature})


def five_covariates(rows: int) -> Lives:
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(5, rows))
    scale = 150 * np.exp(np.array([0.5, -0.3, 0.2, 0, 0.1]) @ columns)
    lives = censored(scale * rng.weibull(1.5, rows), rng.exponential(400, rows))
    return Lives(lives.times, lives.failed, {f"x{j}": column for j, column in enumerate(columns)})


def two_weibulls(rows: int) -> Lives:
    rng = np.random.default_rng(0)
    weak = rng.random(rows) < 0.3
    lives = np.where(weak, 100 * rng.weibull(1.5, rows), 1000 * rng.weibull(4, rows))
    return censored(lives, np.full(rows, 1100.0))


def published_data(name: str) -> dict:
    path = REFERENCE / "papers_data" / f"{name}.json"
    if not path.exists():  # a paper cites it without printing it, so it is not ours to copy
        path = ROOT.parent / "shared" / "reference" / "public_data" / path.name
    return json.loads(path.read_text())["data"]


def from_the_papers(name: str) -> Lives:
    times = np.array(published_data(name)["failures"], dtype=float)
    return Lives(times, np.ones(len(times), bool))
