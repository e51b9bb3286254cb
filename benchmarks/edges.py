"""Whether bounds and forecasts hold where a part of the population rests on few failures.

python -m benchmarks.edges bounds|comparisons [--samples 200]. Each sample has a design of its own,
and half of the designs have a term. The truth is computed here, from SciPy's Weibull.
"""

import argparse
import multiprocessing
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import optimize, stats

import hazfit
from benchmarks.designs import Rng, stopped
from hazfit.execution.cores import usable_cores

FEWEST_FAILURES = 8


@dataclass
class Population:
    model: dict
    cdf: Callable[[float], float]
    draw: Callable[[int], tuple[np.ndarray, np.ndarray | None]]
    """Lives, and their modes."""
    parameter: tuple[str, float]
    """The one that the fewest failures determine."""
    end: float
    units: int


def _weibull(rng: Rng, scale: float = 1000.0, least_shape: float = 0.8):
    return stats.weibull_min(rng.uniform(least_shape, 4), scale=scale)


def dead(rng: Rng) -> Population:
    life, share = _weibull(rng), rng.uniform(0.01, 0.08)
    return Population(
        {"family": "weibull", "generators": ["dead_on_arrival"]},
        lambda t: share + (1 - share) * life.cdf(t),
        lambda n: (life.rvs(n, rng) * (rng.random(n) > share), None),
        ("dead_on_arrival.fraction", share),
        life.ppf(rng.uniform(0.15, 0.8)),
        rng.integers(30, 150),
    )


def limited(rng: Rng) -> Population:
    life, share = _weibull(rng), rng.uniform(0.12, 0.6)
    return Population(
        {"family": "weibull", "generators": ["limited"]},
        lambda t: share * life.cdf(t),
        lambda n: (np.where(rng.random(n) < share, life.rvs(n, rng), np.inf), None),
        ("limited.fraction", share),
        life.ppf(rng.uniform(0.5, 0.99)),
        rng.integers(40, 200),
    )


def mixture(rng: Rng) -> Population:
    weak, strong = _weibull(rng, rng.uniform(40, 300)), _weibull(rng, least_shape=2)
    share = rng.uniform(0.08, 0.4)
    return Population(
        {"family": "mixture", "components": ["weibull", "weibull"]},
        lambda t: share * weak.cdf(t) + (1 - share) * strong.cdf(t),
        lambda n: (np.where(rng.random(n) < share, weak.rvs(n, rng), strong.rvs(n, rng)), None),
        ("1.weight", share),
        strong.ppf(rng.uniform(0.05, 0.9)),
        rng.integers(50, 200),
    )


def rare_mode(rng: Rng) -> Population:
    wear, rate = _weibull(rng), rng.uniform(0.02, 0.2) / 1000

    def draw(count: int):
        each = np.array([wear.rvs(count, rng), rng.exponential(1 / rate, count)])
        return each.min(0), np.array(["wear", "surge"])[each.argmin(0)]

    modes = [{"family": "weibull", "mode": "wear"}, {"family": "exponential", "mode": "surge"}]
    return Population(
        {"family": "competing", "components": modes},
        lambda t: 1 - wear.sf(t) * np.exp(-rate * t),
        draw,
        ("surge.rate", rate),
        wear.ppf(rng.uniform(0.2, 0.9)),
        rng.integers(30, 120),
    )


def thin_level(rng: Rng) -> Population:
    """It always has a term, and few failures or none at the lowest stress."""
    life = _weibull(rng)
    return Population(
        {"family": "weibull"},
        life.cdf,
        lambda n: (life.rvs(n, rng), None),
        ("scale", 1000.0),
        life.ppf(rng.uniform(0.02, 0.12)),
        rng.integers(24, 80),
    )


def tested(kind, rng: Rng):
    """A design that gave enough failures: the population, its model, the data, and later lives."""
    while True:
        population = kind(rng)
        (lives, modes), model, more = population.draw(population.units), population.model, {}
        if kind is thin_level or rng.random() < 0.5:
            stress = np.arange(len(lives)) % rng.integers(2, 4) * 1.0
            lives = lives * np.exp(-rng.uniform(0.3, 1.2) * stress)
            model = model | {"terms": [{"covariate": "x", "reference": 0}]}
            more["covariates"] = {"x": stress}
        if modes is not None:
            more["mode"] = np.where(lives <= population.end, modes, None).tolist()
        if (lives <= population.end).sum() >= FEWEST_FAILURES:
            return population, model, stopped(lives, population.end, **more), lives


def _judged(interval, truth: float) -> tuple[bool, bool, float]:
    """Whether it held, whether a bound was null, and the ratio of the bounds."""
    lower, upper = interval.lower, interval.upper
    held = (lower is None or lower <= truth) and (upper is None or truth <= upper)
    return held, lower is None or upper is None, upper / lower if lower and upper else np.inf


def outcome(kind, seed: int) -> list[float]:
    """For each method, B10 and the parameter as judged; then the forecast. A refusal is a miss."""
    rng = np.random.default_rng([seed, 24])
    population, model, data, lives = tested(kind, rng)
    b10 = optimize.brentq(lambda t: population.cdf(t) - 0.1, 0, 1e7)
    name, value = population.parameter
    found = []
    for method in ("auto", "bootstrap"):
        options = {"quantiles": [0.1], "measures": [], "interval_method": method, "replicates": 199}
        try:
            fit = hazfit.fit(data, model, **options)
            found += [*_judged(fit.quantiles[0], b10), *_judged(fit.parameters[name], value)]
        except hazfit.InputError:
            found += [False, False, np.inf] * 2
    horizon, new = population.end * rng.uniform(0.2, 1), int(rng.integers(50, 1000))
    count = ((lives > population.end) & (lives <= population.end + horizon)).sum()
    count += (population.draw(new)[0] <= horizon).sum()
    future = [{"start": 0, "count": new} | ({"covariates": {"x": 0}} if "terms" in model else {})]
    try:
        answer = hazfit.forecast(data, model, horizons=[horizon], future=future, confidence=0.9)
        return [*found, *_judged(answer.forecasts[0], count)]
    except hazfit.InputError:
        return [*found, False, False, np.inf]


def bounds(pool, seeds: range) -> None:
    print("Each cell: held, with a null bound, and the median ratio of the bounds.")
    print("| design | `auto` B10 | parameter | `bootstrap` B10 | parameter | 90% forecast |")
    for kind in (dead, limited, rare_mode, thin_level, mixture):
        found = np.array(pool.map(partial(outcome, kind), seeds, 1), float)
        cells = (
            f"{held.mean():.1%}, {null.mean():.0%}, {np.median(ratio):.2g}"
            for held, null, ratio in found.T.reshape(-1, 3, len(seeds))
        )
        print(f"| {kind.__name__} | {' | '.join(cells)} |", flush=True)


def compared(seed: int) -> tuple[bool, bool, bool, bool]:
    """Whether a limited population leads by 6, and is found; whether a clean one is mistaken."""
    rng = np.random.default_rng([seed, 8])
    weak, units = _weibull(rng), rng.integers(60, 300)
    lives = np.append(weak.rvs(max(rng.binomial(units, rng.uniform(0.05, 0.4)), 5), rng), np.inf)
    lives = np.append(lives, np.full(units - len(lives), np.inf))
    data = stopped(lives, weak.ppf(0.99) * rng.uniform(1, 4))
    with_limit = {"family": "weibull", "generators": ["limited"]}
    ranking = hazfit.compare(data, measures=[]).ranking
    plain = min(f.criteria.aicc for f in ranking if f.criteria.aicc and not _is_composite(f.model))
    leads = hazfit.fit(data, with_limit, measures=[]).criteria.aicc <= plain - 6
    life = (_weibull(rng), stats.lognorm(rng.uniform(0.3, 1.5)), stats.gamma(rng.uniform(1, 6)))
    lives = life[seed % 3].rvs(rng.integers(30, 300), rng)
    clean = hazfit.compare(stopped(lives, np.quantile(lives, rng.uniform(0.3, 1))), measures=[])
    is_unclear = any(warning.code == "no_clear_winner" for warning in clean.warnings)
    is_found = leads and _is_composite(ranking[0].model)
    return leads, is_found, _is_composite(clean.ranking[0].model), is_unclear


def _is_composite(model) -> bool:
    return bool(model.components) or "limited" in model.generators


def comparisons(pool, seeds: range) -> None:
    leads, found, mistaken, unclear = np.array(pool.map(compared, seeds)).sum(0)
    print(f"A limited population led by 6 in {leads} of {len(seeds)}, and was found in {found}.")
    print(
        f"Of {len(seeds)} clean samples, {mistaken} got a composite, {unclear} `no_clear_winner`."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("bounds", "comparisons"))
    parser.add_argument("--samples", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=usable_cores())
    asked = parser.parse_args()
    with multiprocessing.Pool(asked.processes) as pool:
        study = bounds if asked.study == "bounds" else comparisons
        study(pool, range(asked.seed, asked.seed + asked.samples))


if __name__ == "__main__":
    main()
