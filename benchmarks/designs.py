"""Known truths, and ways of watching them, for the simulations in docs/reference/validation.md."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

Rng = np.random.Generator
Data = dict[str, Any]

TRUTHS = {
    "weibull": stats.weibull_min(1.8, scale=1000),
    "lognormal": stats.lognorm(0.8, scale=1000),
    "gamma": stats.gamma(2.5, scale=400),
}


def between(lower, upper, **more) -> Data:
    return {"columns": {"lower": lower, "upper": upper, **more}}


def stopped(lives, ends, **more) -> Data:
    return {"columns": {"time": np.minimum(lives, ends), "failed": lives <= ends, **more}}


def inspected(lives, checks) -> Data:
    edges = np.concatenate(([np.nan], checks, [np.nan]))
    after = np.searchsorted(checks, lives)
    cells, count = np.unique(after, return_counts=True)
    return between(edges[cells], edges[cells + 1], count=count)


def complete(truth, failures: int, rng: Rng) -> Data:
    return {"failures": truth.rvs(failures, rng)}


def time_stopped(truth, failures: int, rng: Rng) -> Data:
    """The test stops at the age by which 40% fail."""
    return stopped(truth.rvs(round(failures / 0.4), rng), truth.ppf(0.4))


def at_random(truth, failures: int, rng: Rng) -> Data:
    """Half drop out, at ages that follow the same law."""
    return stopped(truth.rvs(2 * failures, rng), truth.rvs(2 * failures, rng))


def late_entry(truth, failures: int, rng: Rng) -> Data:
    """Units come under watch at any age up to the median, for as long as the median again."""
    entry = rng.uniform(0, truth.median(), round(failures / 0.68))
    lives = truth.isf(truth.sf(entry) * rng.random(len(entry)))
    return stopped(lives, entry + truth.median(), entry=entry)


def at_inspections(truth, failures: int, rng: Rng) -> Data:
    """Five evenly spaced checks, the last at the age by which 70% fail."""
    return inspected(truth.rvs(round(failures / 0.7), rng), truth.ppf(0.7) * np.arange(1, 6) / 5)


def one_look(truth, failures: int, rng: Rng) -> Data:
    """Each unit is looked at once, at an age when from 5% to 95% have failed."""
    look = truth.ppf(rng.uniform(0.05, 0.95, 2 * failures))
    failed = truth.rvs(len(look), rng) <= look
    return between(np.where(failed, np.nan, look), np.where(failed, look, np.nan))


WATCHES: dict[str, Callable[[Any, int, Rng], Data]] = {
    "complete": complete,
    "time-stopped": time_stopped,
    "random": at_random,
    "late entry": late_entry,
    "inspected": at_inspections,
    "one look": one_look,
}
"""Each gives a sample in which about so many failures are expected."""


class Blend(NamedTuple):
    """A population that no single family describes."""

    rvs: Callable[[int, Rng], np.ndarray]
    end: float
    """An age at which a test of it might stop."""


def _two_populations(size: int, rng: Rng) -> np.ndarray:
    weak = rng.random(size) < 0.25
    return np.where(weak, 120 * rng.weibull(1.6, size), 1000 * rng.weibull(3.2, size))


def _bathtub(size: int, rng: Rng) -> np.ndarray:
    return np.minimum(4000 * rng.weibull(0.6, size), 1000 * rng.weibull(5, size))


def _limited(size: int, rng: Rng) -> np.ndarray:
    return np.where(rng.random(size) < 0.3, 250 * rng.weibull(1.5, size), np.inf)


BLENDS = {
    "two populations": Blend(_two_populations, 1100),
    "bathtub": Blend(_bathtub, 1100),
    "limited": Blend(_limited, 1100),
}
