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

    @cached_property
    def data(self) -> dict[str, np.ndarray]:
        """In the API's form."""
        return {"failures": self.times[self.failed], "right_censored": self.times[~self.failed]}


def censored(lives: np.ndarray, ends: np.ndarray) -> Lives:
    return Lives(np.minimum(lives, ends), lives <= ends)


def censored_weibull(rows: int, seed: int = 0) -> Lives:
    """Shape 1.5 and scale 1,000. Units drop out at random, which censors about 30%."""
    rng = np.random.default_rng(seed)
    return censored(1000 * rng.weibull(1.5, rows), rng.uniform(0, 3000, rows))


def published_data(name: str) -> dict:
    path = REFERENCE / "papers_data" / f"{name}.json"
    if not path.exists():  # a paper cites it without printing it, so it is not ours to copy
        path = ROOT.parent / "shared" / "reference" / "public_data" / path.name
    return json.loads(path.read_text())["data"]


def from_the_papers(name: str) -> Lives:
    times = np.array(published_data(name)["failures"], dtype=float)
    return Lives(times, np.ones(len(times), bool))
