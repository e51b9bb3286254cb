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
TRUE_B10 = (-math.log(0.9)) ** (1 / SHAPE)
METHODS = ("wald", "profile", "bootstrap")
PLANS = {
    "10, complete": 10,
    "30, stopped at the median age": 30,
    "30, stopped at the 15th failure": 30,
    "30, half dropping out at random": 30,
}


def draw(plan: str, rng: np.random.Generator) -> Lives:
    size = PLANS[plan]
    lives = rng.weibull(SHAPE, size)
    ends = (np.inf, math.log(2) ** (1 / SHAPE), np.sort(lives)[size // 2 - 1])
    return censored(lives, (*ends, rng.weibull(SHAPE, size))[list(PLANS).index(plan)])


def misses(plan: str, seed: int) -> list[tuple[bool, bool]]:
    """For each method: is the lower bound too high, and is the upper bound too low?"""
    data = draw(plan, np.random.default_rng([seed, list(PLANS).index(plan)])).data
    options = {"quantiles": [0.1], "measures": [], "seed": seed}
    found = [
        hazfit.fit(data, "weibull", interval_method=m, **options).quantiles[0] for m in METHODS
    ]
    return [((b10.lower or 0) > TRUE_B10, (b10.upper or np.inf) < TRUE_B10) for b10 in found]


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
