"""How often each 95% interval holds the true Weibull B10 life: python -m benchmarks.coverage"""

import argparse
import math
import multiprocessing
from functools import partial

import numpy as np

import hazfit
from benchmarks.samples import Lives, censored
from hazfit.execution.cores import usable_cores

SHAPE = 2.0
METHODS = ("wald", "profile", "bootstrap")
# Each plan's units, and the ages at which they leave the test, given their lives.
PLANS = {
    "10, complete": (10, lambda lives, rng: np.inf),
    "30, stopped at the median age": (30, lambda lives, rng: life_at(0.5)),
    "30, stopped at the 15th failure": (30, lambda lives, rng: np.sort(lives)[14]),
    "30, half dropping out at random": (30, lambda lives, rng: rng.weibull(SHAPE, 30)),
    "50, stopped at an age, with 8 failures expected": (50, lambda lives, rng: life_at(0.16)),
}


def life_at(fraction: float) -> float:
    return (-math.log1p(-fraction)) ** (1 / SHAPE)


def draw(plan: str, rng: np.random.Generator) -> Lives:
    """A sample with at least one failure, since nothing can be fitted to the others."""
    size, ends = PLANS[plan]
    lives = rng.weibull(SHAPE, size)
    sample = censored(lives, ends(lives, rng))
    return sample if sample.failed.any() else draw(plan, rng)


def misses(plan: str, seed: int) -> list[tuple[bool, bool]]:
    """For each method: is the lower bound too high, and is the upper bound too low?"""
    data = draw(plan, np.random.default_rng([seed, list(PLANS).index(plan)])).data
    options = {"quantiles": [0.1], "measures": [], "seed": seed}
    found = [
        hazfit.fit(data, "weibull", interval_method=m, **options).quantiles[0] for m in METHODS
    ]
    truth = life_at(0.1)
    return [((b10.lower or 0) > truth, (b10.upper or np.inf) < truth) for b10 in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=4000)
    samples = parser.parse_args().samples
    print(f"| units | {' | '.join(METHODS)} |\n| --- | --- | --- | --- |")
    with multiprocessing.Pool(usable_cores()) as pool:
        for plan in PLANS:
            shares = 100 * np.mean(pool.map(partial(misses, plan), range(samples)), axis=0)
            cells = (f"{100 - high - low:.1f}% ({high:.1f}%)" for high, low in shares)
            print(f"| {plan} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
