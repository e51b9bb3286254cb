"""How often a forecast's 90% bounds hold the real count, and a replacement's 95% bounds the
truth: python -m benchmarks.decisions
"""

import argparse
import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

import hazfit
from benchmarks.samples import censored

ENTRY_AGES = np.arange(1.0, 13)
KNOWN_SHAPE = {"family": "weibull", "fixed": {"shape": 2}}


@dataclass(frozen=True)
class Design:
    """Twelve equal cohorts, aged 1 to 12, under a law that gives so many failures on average."""

    units: int
    failures: int
    horizon: float
    family: str = "weibull"
    inspected: bool = False
    models: tuple[str | dict, ...] = ()
    harsh_load: float = 1
    """Every other cohort ages so many times as fast, and the model has a term for it."""
    share: float = 1
    """Of the samples, for a design that is slow."""

    def law(self):
        def at(log_scale):
            if self.family == "weibull":
                return stats.weibull_min(2, scale=math.exp(log_scale))
            return stats.lognorm(1, scale=math.exp(log_scale))

        share = self.failures / self.units
        return at(optimize.brentq(lambda s: at(s).cdf(ENTRY_AGES).mean() - share, 0, 12))


FORECASTS = {
    "15 failures among 1,200, 12 ahead": Design(1200, 15, 12),
    "300 among 12,000, 12 ahead": Design(12_000, 300, 12, share=0.5),
    "3,000 among 500,000, by month, 3 ahead": Design(500_000, 3000, 3, inspected=True),
    "40 among 120, lognormal, 6 ahead": Design(120, 40, 6, "lognormal", share=0.5),
    "60 among 1,200 under two loads, 6 ahead": Design(1200, 22, 6, harsh_load=2, share=0.25),
    "5 among 1,200, 12 ahead": Design(1200, 5, 12, share=0.5),
    "2 among 1,200, shape known, 24 ahead": Design(1200, 2, 24, models=(KNOWN_SHAPE,), share=0.5),
    "60 among 2,400, lognormal, fitted as Weibull": Design(
        2400, 60, 12, "lognormal", models=("weibull",), share=0.25
    ),
    "the same, averaged over both families": Design(
        2400, 60, 12, "lognormal", models=("weibull", "lognormal"), share=0.25
    ),
}
# Weibull shape, units, the share of them failed when the test stops, and the interval method.
REPLACEMENTS = [(2.5, 20, 1, "wald"), (2.5, 20, 1, "profile"), (2, 200, 0.3, "wald")]
COST_RATIO = 8


def fleet_data(design: Design, law, rng: np.random.Generator) -> tuple[dict, int]:
    """What is known now, and how many of the survivors then fail."""
    rows, coming = [], 0
    for age in ENTRY_AGES:
        load, own = 1 if age % 2 else design.harsh_load, []
        cuts = np.append(law.cdf(load * np.append(np.arange(age + 1), age + design.horizon)), 1)
        *months, soon, later = rng.multinomial(design.units // 12, np.diff(cuts)).tolist()
        if design.inspected:
            own += [{"lower": m, "upper": m + 1, "count": n} for m, n in enumerate(months)]
        else:
            lives = law.ppf(rng.uniform(0, cuts[-3], sum(months))) / load
            own += [{"lower": life, "upper": life} for life in lives]
        own.append({"lower": age, "upper": None, "count": soon + later})
        rows += (
            [row | {"covariates": {"load": load}} for row in own] if design.harsh_load > 1 else own
        )
        coming += soon
    return {"observations": rows}, coming


def forecast_row(design: Design, samples: int, seed: int) -> str:
    law, rng, outcomes = design.law(), np.random.default_rng([seed, design.failures]), []
    unanswered = 0
    models = design.models or (design.family,)
    chosen = {"models": models} if len(models) > 1 else {"model": models[0]}
    if design.harsh_load > 1:
        chosen = {"model": {"family": design.family, "terms": [{"covariate": "load"}]}}
    while len(outcomes) < samples * design.share:
        data, coming = fleet_data(design, law, rng)
        failures = sum(row["upper"] is not None for row in data["observations"])
        if failures < (1 if models == (KNOWN_SHAPE,) else 2):
            continue
        options = {"confidence": 0.9, "seed": len(outcomes), "measures": [], "quantiles": []}
        (found,) = hazfit.forecast(data, **chosen, horizons=[design.horizon], **options).forecasts
        if found.upper is None:  # no bounds, as for a fit with no maximum
            unanswered += 1
            continue
        plug_in = found.plug_in.lower <= coming <= found.plug_in.upper
        outcomes.append((coming < found.lower, coming > found.upper, plug_in))
    below, above, plug_in = 100 * np.mean(outcomes, axis=0)
    held = 100 - below - above
    count = f"{len(outcomes)}" + f", and {unanswered} with no bounds" * (unanswered > 0)
    return f"{count} | {held:.1f}% | {below:.1f}% | {above:.1f}% | {plug_in:.0f}%"


def weibull_cost_rate(age: float, shape: float) -> float:
    served = special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, age**shape)
    return (1 + (COST_RATIO - 1) * -math.expm1(-(age**shape))) / served


def replacement_row(plan: tuple, samples: int, seed: int) -> str:
    shape, units, failed, method = plan
    best = optimize.minimize_scalar(weibull_cost_rate, bounds=(0.01, 3), args=(shape,)).x
    rng, end, outcomes = np.random.default_rng(seed), stats.weibull_min(shape).ppf(failed), []
    for _ in range(samples // (4 if method == "profile" else 2)):
        data = censored(rng.weibull(shape, units), end).data
        options = {"interval_method": method, "measures": [], "quantiles": []}
        found = hazfit.replacement(
            data, "weibull", planned_cost=1, failure_cost=COST_RATIO, **options
        )
        rate = weibull_cost_rate(found.age.estimate or math.inf, shape)
        saving = 1 - rate / weibull_cost_rate(math.inf, shape)
        pairs = (found.age, best), (found.cost_rate, rate), (found.saving, saving)
        outcomes.append([(e.lower or -math.inf) <= v <= (e.upper or math.inf) for e, v in pairs])
    return " | ".join([str(len(outcomes)), *(f"{held:.1%}" for held in np.mean(outcomes, axis=0))])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=800)
    parser.add_argument("--seed", type=int, default=0)
    asked = parser.parse_args()
    figures = "samples | held | count below | count above | plug-in held"
    print(f"| failures among units, and the horizon | {figures} |")
    print("| --- " * 6 + "|")
    for name, design in FORECASTS.items():
        print(f"| {name} | {forecast_row(design, asked.samples, asked.seed)} |", flush=True)
    print("\n| test | method | samples | age | cost rate | saving |\n" + "| --- " * 6 + "|")
    for plan in REPLACEMENTS:
        name = f"shape {plan[0]}, {plan[1]} units, {plan[2]:.0%} failed | {plan[3]}"
        print(f"| {name} | {replacement_row(plan, asked.samples, asked.seed)} |", flush=True)
    print(f"\n{time.process_time():.0f} s of CPU")


if __name__ == "__main__":
    main()
