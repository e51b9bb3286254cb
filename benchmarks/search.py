"""How often the standard search finds what the thorough one does: python -m benchmarks.search

The samples are drawn afresh, from laws in and outside the catalog.
"""

import argparse
import collections
from collections.abc import Iterator

import numpy as np

import hazfit
from benchmarks.samples import Lives, censored

SAME_HEIGHT = 1e-3


def samples(count: int, seed: int) -> Iterator[Lives]:
    rng = np.random.default_rng(seed)
    laws = (
        lambda n: rng.weibull(rng.uniform(0.6, 4), n),
        lambda n: rng.lognormal(0, rng.uniform(0.2, 1.5), n),
        lambda n: rng.gamma(rng.uniform(0.5, 8), 1, n),
        lambda n: np.exp(rng.logistic(0, rng.uniform(0.2, 0.8), n)),
        lambda n: np.minimum(5 * rng.weibull(0.7, n), rng.weibull(5, n)),
        lambda n: np.where(rng.random(n) < 0.3, 0.3 * rng.weibull(1.5, n), rng.weibull(3, n)),
    )
    for number in range(count):
        size = rng.choice((30, 60, 100, 200))
        lives = laws[number % len(laws)](size) * 10 ** rng.uniform(-1, 3)
        ends = rng.uniform(0, 4 * np.median(lives), size)
        yield censored(lives, ends if rng.random() < 0.3 else np.full(size, np.inf))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=48)
    parser.add_argument("--seed", type=int, default=2)
    given = parser.parse_args()
    maxima, found, statuses = collections.Counter(), collections.Counter(), collections.Counter()
    for lives in samples(given.samples, given.seed):
        standard = {fit.model: fit for fit in hazfit.compare(lives.data, "all").ranking}
        statuses.update(fit.status for fit in standard.values())
        for best in hazfit.compare(lives.data, "all", search="thorough").ranking:
            if best.is_regular:
                ours = standard[best.model]
                maxima[best.n_parameters] += 1
                found[best.n_parameters] += (
                    ours.is_regular and ours.log_likelihood > best.log_likelihood - SAME_HEIGHT
                )
    print("| parameters | maxima by `thorough` | of those, by `standard` |\n| --- | --- | --- |")
    for size in sorted(maxima):
        print(f"| {size} | {maxima[size]} | {found[size]} |")
    print(f"\nStatuses under the standard search: {dict(statuses)}")


if __name__ == "__main__":
    main()
