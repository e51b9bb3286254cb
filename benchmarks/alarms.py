"""How often each warning fires, rightly and wrongly: python -m benchmarks.alarms"""

import argparse
from collections import Counter

import numpy as np

import hazfit
from benchmarks.designs import BLENDS, TRUTHS, WATCHES, inspected, stopped

ROUNDINGS = {"rounded to 100": (100, np.round), "rounded up to 250": (250, np.ceil)}


def codes(data, model) -> list[str]:
    try:
        return [warning.code for warning in hazfit.fit(data, model).warnings]
    except hazfit.InputError:
        return ["refused"]


def rounded(truth, failures, rng, step, way):
    return {"failures": np.maximum(way(truth.rvs(failures, rng) / step), 1) * step}


def false_alarms(samples: int) -> None:
    sizes, others = (15, 50, 300, 2000), Counter()
    print(f"| `poor_fit`, true model | {' | '.join(map(str, sizes))} failures |")
    designs = WATCHES | {
        name: lambda *given, how=how: rounded(*given, *how) for name, how in ROUNDINGS.items()
    }
    for name, watch in designs.items():
        cells = []
        for size in sizes:
            rng, seen = np.random.default_rng([1, size]), Counter()
            for family, truth in TRUTHS.items():
                for _ in range(samples // len(TRUTHS) // (1 + 3 * (size > 300))):
                    seen.update(["all", *codes(watch(truth, size, rng), family)])
            cells.append(f"{seen['poor_fit'] / seen['all']:.1%}")
            others += seen if size in (50, 300) and name in WATCHES else Counter()
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print({code: f"{count / others['all']:.1%}" for code, count in others.most_common()[1:]})


def power(samples: int) -> None:
    print("| `poor_fit`, 300 units | stopped | random | 8 inspections |")
    for name, blend in BLENDS.items():
        rng, caught = np.random.default_rng(2), np.zeros(3)
        for number in range(samples):
            lives, family = blend.rvs(300, rng), list(TRUTHS)[number % len(TRUTHS)]
            watched = (
                stopped(lives, blend.end),
                stopped(lives, rng.uniform(0.2, 1.5, 300) * blend.end),
                inspected(lives, blend.end * np.arange(1, 9) / 8),
            )
            caught += ["poor_fit" in codes(data, family) for data in watched]
        print(f"| {name} | {' | '.join(f'{n / samples:.0%}' for n in caught)} |", flush=True)


def comparisons(samples: int) -> None:
    rng, seen, thresholds = np.random.default_rng(3), Counter(), Counter()
    for number in range(samples):
        truth = list(TRUTHS.values())[number % len(TRUTHS)]
        data = WATCHES[("complete", "random")[number % 2]](truth, 100, rng)
        seen.update(warning.code for warning in hazfit.compare(data).warnings)
        thresholds.update(codes(500 + 300 * rng.weibull(3, 100), "weibull_3p"))
    for name, counts in (("comparisons", seen), ("weibull_3p", thresholds)):
        print(name, {code: f"{count / samples:.1%}" for code, count in counts.most_common()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=900)
    samples = parser.parse_args().samples
    false_alarms(samples)
    power(samples // 3)
    comparisons(samples // 3)


if __name__ == "__main__":
    main()
