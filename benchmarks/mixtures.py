"""How often the standard search finds the thorough one's mixture: python -m benchmarks.mixtures"""

import argparse
import multiprocessing

import numpy as np

import hazfit
from benchmarks.designs import stopped
from benchmarks.search import SAME_HEIGHT
from hazfit.execution.cores import usable_cores

DRAWS = {
    "weibull": lambda rng, size: rng.weibull(rng.uniform(0.8, 5), size),
    "lognormal": lambda rng, size: rng.lognormal(0, rng.uniform(0.2, 1), size),
}


def shortfall(components: int, seed: int) -> float:
    """Of the standard search's log-likelihood, on one sample of 50 to 400 units."""
    rng = np.random.default_rng([components, seed])
    size, families = rng.choice((50, 100, 200, 400)), rng.choice(list(DRAWS), components).tolist()
    scales = np.cumprod(rng.uniform(1.5, 10, components))
    each = [
        scale * DRAWS[family](rng, size) for family, scale in zip(families, scales, strict=True)
    ]
    lives = np.choose(rng.choice(components, size, p=rng.dirichlet([3] * components)), each)
    ends = (np.inf, np.quantile(lives, 0.85), rng.uniform(0, 4 * scales[-1], size))[seed % 3]
    model = {"family": "mixture", "components": families}
    standard, thorough = (
        hazfit.fit(stopped(lives, ends), model, search=search, measures=[]).log_likelihood
        for search in ("standard", "thorough")
    )
    return thorough - standard


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=usable_cores())
    asked = parser.parse_args()
    print("| components | samples | found | largest shortfall |\n| --- | --- | --- | --- |")
    with multiprocessing.Pool(asked.processes) as pool:
        for components, count in ((2, asked.samples), (3, asked.samples // 6)):
            gaps = np.array(
                pool.starmap(shortfall, [(components, asked.seed + i) for i in range(count)])
            )
            found = (gaps < SAME_HEIGHT).mean()
            print(f"| {components} | {count} | {found:.1%} | {gaps.max():.2f} |", flush=True)


if __name__ == "__main__":
    main()
