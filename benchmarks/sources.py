"""Whether bounds across fits hold, from data and from saved fits; and how fast a saved fit is.

python -m benchmarks.sources coverage|speed [--samples 500]. Each sample has a design of its own:
two Weibull or lognormal sources, each with 8 to 30 failures among up to twenty times as many units.
"""

import argparse
import multiprocessing
from functools import partial

import numpy as np
from scipy import optimize, stats

import hazfit
from benchmarks.designs import Rng, stopped
from benchmarks.samples import censored_weibull, five_covariates, oven_test, two_weibulls
from benchmarks.timing import as_text, medians, peak_mib
from hazfit.execution.cores import usable_cores

QUESTIONS = ("ratio of B10s", "series B10", "parallel B10", "stress-strength", "six in series")


def tested(rng: Rng, scale: float):
    """A truth and a source: complete, or stopped at a time that gave at least eight failures."""
    if rng.random() < 0.5:
        model, truth = "weibull", stats.weibull_min(rng.uniform(0.8, 5), scale=scale)
    else:
        model, truth = "lognormal", stats.lognorm(rng.uniform(0.2, 1.3), scale=scale)
    expected, share = rng.choice([8, 10, 15, 30]), rng.choice([1, 0.5, 0.2, 0.05])
    while True:
        lives, end = truth.rvs(round(expected / share), rng), truth.ppf(share)
        if (lives <= end).sum() >= 8:
            return truth, {"data": stopped(lives, end), "model": model}


def outcome(seed: int) -> list[bool]:
    """For each question, from the data and then from saved fits. A null bound is no limit."""
    rng = np.random.default_rng([seed, 25])
    (a, first), (b, second) = tested(rng, 1000), tested(rng, 1000 * np.exp(rng.uniform(-2, 0.5)))
    saved = [{"saved": hazfit.fit(**own, save=True, replicates=19)} for own in (first, second)]
    truths = [
        b.ppf(0.1) / a.ppf(0.1),
        optimize.brentq(lambda t: a.sf(t) * b.sf(t) - 0.9, 1e-9, 1e9),
        optimize.brentq(lambda t: a.cdf(t) * b.cdf(t) - 0.1, 1e-9, 1e9),
        a.sf(b.ppf((np.arange(20_000) + 0.5) / 20_000)).mean(),
    ]
    more = [tested(rng, 1000) for _ in range(4)]
    lives = [a, b, *(truth for truth, _ in more)]
    truths.append(optimize.brentq(lambda t: np.prod([own.sf(t) for own in lives]) - 0.9, 0, 1e9))
    fitted = [first, second, *(source for _, source in more)]
    saved += [{"saved": hazfit.fit(**own, save=True, replicates=19)} for own in fitted[2:]]
    held = []
    for one, other, *rest in (fitted, saved):
        six = dict(zip("abcdef", (one, other, *rest), strict=True))
        sources, asked = {"a": one, "b": other}, {"quantiles": [0.1]}
        system = partial(hazfit.system, sources, measures=[], **asked)
        found = [
            hazfit.contrast(sources=sources, **asked).contrasts["b"].life_ratios[0],
            *(system({kind: ["a", "b"]}).quantiles[0] for kind in ("series", "parallel")),
            hazfit.stress_strength(one, other),
            hazfit.system(six, {"series": list(six)}, measures=[], **asked).quantiles[0],
        ]
        pairs = zip(found, truths, strict=True)
        held += [(own.lower or 0) <= truth <= (own.upper or np.inf) for own, truth in pairs]
    return held


def coverage(seeds: range, processes: int) -> None:
    with multiprocessing.Pool(processes) as pool:
        shares = np.mean(pool.map(outcome, seeds), 0).reshape(2, -1)
    print(f"| sources | {' | '.join(QUESTIONS)} |")
    for name, row in zip(("data", "saved fits"), shares, strict=True):
        print(f"| {name} | {' | '.join(f'{share:.1%}' for share in row)} |")


def speed() -> None:
    heat = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius"}
    fits = {
        "Weibull, 100 rows": (censored_weibull(100), "weibull"),
        "Weibull, 100,000 rows": (censored_weibull(100_000), "weibull"),
        "Arrhenius lognormal, 165 units": (oven_test(), {"family": "lognormal", "terms": [heat]}),
        "mixture, 200 rows": (
            two_weibulls(200),
            {"family": "mixture", "components": ["weibull"] * 2},
        ),
    }
    print("| model | fit | fit and save | predict from its JSON | from a loaded fit |")
    for name, (lives, model) in fits.items():
        fit = partial(hazfit.fit, lives.data, model)
        saved = fit(save=True).saved
        predictions = (partial(hazfit.predict, saved=own) for own in (saved.to_dict(), saved))
        seconds = medians([fit, partial(fit, save=True), *predictions], 7)
        print(f"| {name} | {' | '.join(map(as_text, seconds))} |", flush=True)
    survey, rng = five_covariates(2000), np.random.default_rng(0)
    model = {"family": "weibull", "terms": [{"covariate": name} for name in survey.covariates]}
    saved = hazfit.fit(survey.data, model, save=True).saved
    for size in (100_000, 1_000_000):
        covariates = {name: rng.choice(own, size) for name, own in survey.covariates.items()}
        units = {"age": rng.uniform(0, 100, size), "covariates": covariates}
        job = partial(hazfit.predict, saved=saved, units=units, horizons=[100])
        print(
            f"{size:,} units: {as_text(medians([job], 3)[0])}, {peak_mib(job):.0f} MiB", flush=True
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("coverage", "speed"))
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=usable_cores())
    asked = parser.parse_args()
    if asked.study == "speed":
        speed()
    else:
        coverage(range(asked.seed, asked.seed + asked.samples), asked.processes)


if __name__ == "__main__":
    main()
