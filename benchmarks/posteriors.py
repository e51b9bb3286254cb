"""Whether posterior intervals hold truths that are drawn from the prior.

python -m benchmarks.posteriors [--samples 1000]. Each sample has a design of its own.
"""

import argparse
import multiprocessing
import time
from functools import partial

import numpy as np
from scipy import stats

import hazfit
from benchmarks.designs import Rng, stopped
from hazfit.execution.cores import usable_cores

DEVIATE = stats.norm.ppf(0.995)


def from_priors(ranges: dict, rng: Rng) -> dict[str, float]:
    """One truth. A weight's prior is on its logit, a coefficient's on itself, others on the log."""
    truth = {}
    for name, ends in ranges.items():
        there, back = (np.log, np.exp)
        if name.endswith("weight"):
            there, back = stats.logistic.ppf, stats.logistic.cdf
        elif name.startswith("life."):
            there = back = np.positive
        low, high = there(np.array(ends, float))
        truth[name] = float(back(rng.normal((low + high) / 2, (high - low) / 2 / DEVIATE)))
    return truth


def weibull(rng: Rng):
    ranges = {"shape": (0.7, 4), "scale": (300, 5000)}
    truth = from_priors(ranges, rng)
    lives = truth["scale"] * rng.weibull(truth["shape"], rng.integers(3, 40))
    return {"family": "weibull"}, ranges, truth, stopped(lives, rng.uniform(200, 1500)), None


def regression(rng: Rng):
    ranges = {"shape": (1, 4), "scale": (500, 8000), "life.x": (-1.5, 0)}
    truth, x = from_priors(ranges, rng), rng.integers(1, 4, rng.integers(9, 45)) * 1.0
    lives = truth["scale"] * np.exp(truth["life.x"] * x) * rng.weibull(truth["shape"], len(x))
    model = {"family": "weibull", "terms": [{"covariate": "x", "reference": 0}]}
    return model, ranges, truth, stopped(lives, rng.uniform(200, 1200), covariates={"x": x}), None


def three_parameters(rng: Rng):
    ranges = {"c": (1, 5), "k": (0.3, 4), "scale": (400, 2500)}
    truth = from_priors(ranges, rng)
    life = stats.burr12(truth["c"], truth["k"], scale=truth["scale"])
    data = stopped(life.rvs(rng.integers(8, 80), rng), rng.uniform(700, 3000))
    return {"family": "burr_xii"}, ranges, truth, data, life.ppf(0.1)


def mixture(rng: Rng):
    ranges = {"1.shape": (0.6, 3), "1.scale": (30, 500), "1.weight": (0.05, 0.5)}
    ranges |= {"2.shape": (1.5, 6), "2.scale": (400, 2500)}
    truth, size = from_priors(ranges, rng), rng.integers(30, 150)
    each = [truth[f"{j}.scale"] * rng.weibull(truth[f"{j}.shape"], size) for j in (1, 2)]
    data = stopped(np.where(rng.random(size) < truth["1.weight"], *each), rng.uniform(700, 2500))
    model = {"family": "mixture", "components": ["weibull", "weibull"]}
    return model, ranges, truth, data, hazfit.evaluate(model, truth, [], [0.1]).quantiles[0].time


def outcome(design, seed: int) -> tuple[float, bool, bool, float]:
    """The share of the parameters held, whether B10 was, any warning on the error, and the time."""
    model, ranges, truth, data, b10 = design(np.random.default_rng([seed, 23]))
    b10 = b10 or truth["scale"] * (-np.log(0.9)) ** (1 / truth["shape"])
    priors = {name: {"between": ends} for name, ends in ranges.items()}
    start = time.perf_counter()
    try:
        fit = hazfit.fit(data, model | {"priors": priors}, quantiles=[0.1], measures=[])
    except hazfit.InputError:  # a refusal holds nothing
        return 0.0, False, False, 0.0
    held = [fit.parameters[k].lower <= v <= fit.parameters[k].upper for k, v in truth.items()]
    is_rough = any(warning.code == "monte_carlo_error" for warning in fit.warnings)
    life = fit.quantiles[0]
    return np.mean(held), life.lower <= b10 <= life.upper, is_rough, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=usable_cores())
    asked = parser.parse_args()
    print("| model | parameters held | B10 held | `monte_carlo_error` | median time |")
    with multiprocessing.Pool(asked.processes) as pool:
        for design in (weibull, regression, three_parameters, mixture):
            seeds = range(asked.seed, asked.seed + asked.samples)
            found = np.array(pool.map(partial(outcome, design), seeds))
            shares = " | ".join(f"{share:.1%}" for share in found[:, :3].mean(0))
            print(f"| {design.__name__} | {shares} | {np.median(found[:, 3]):.3f} s |", flush=True)


if __name__ == "__main__":
    main()
