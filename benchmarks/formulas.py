"""The catalog's families, written as formulas: python -m benchmarks.formulas [--sets kevlar ...]

How many of the best known maxima they reach, and their processor time over the catalog's own.
"""

import argparse
import sys
import time

import numpy as np

import hazfit
from tests.formulas.catalog import as_formula
from tests.references import dataset, reference

SAME_HEIGHT = 1e-3


def timed_fit(data, model, search: str):
    start = time.process_time()
    fit = hazfit.fit(data, model, search=search)
    return fit, time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", nargs="*", help="the data sets; all ten by default")
    parser.add_argument("--common", action="store_true", help="no maxima that need `thorough`")
    given = parser.parse_args()
    cases = [c for c in reference("best_fits") if c.get("interior")]
    cases = [case for case in cases if not given.sets or case["dataset"] in given.sets]
    cases = [case for case in cases if not (given.common and case["interior"]["rare"])]
    ratios, missed = dict[str, list[float]](), []
    for case in cases:
        data, family, best = dataset(case["dataset"]), case["family"], case["interior"]
        search, models = "thorough" if best["rare"] else "standard", (as_formula(family), family)
        if family not in ratios:  # a formula is compiled once
            for model in models:
                hazfit.fit(data, model)
        (fit, ours), (_, theirs) = (timed_fit(data, model, search) for model in models)
        ratios.setdefault(family, []).append(ours / theirs)
        shortfall = best["log_likelihood"] - fit.log_likelihood
        outcome = f"{fit.status}, {shortfall:.3g} lower, {ours:.3f} s against {theirs:.3f} s"
        print(f"{family} on {case['dataset']}: {outcome}", file=sys.stderr)
        if not fit.is_regular or shortfall > SAME_HEIGHT:
            missed.append(f"{family} on {case['dataset']}: {outcome}")
    medians = {family: float(np.median(own)) for family, own in ratios.items()}
    print("| family | time as a formula, over the catalog's |\n| --- | --- |")
    for family in sorted(medians, key=medians.get):
        print(f"| {family} | {medians[family]:.1f} |")
    print(f"\nThe median family takes {np.median(list(medians.values())):.1f} times as long.")
    reached = len(cases) - len(missed)
    print(f"Reached {reached} of {len(cases)} maxima ({reached / len(cases):.1%}).")
    print(*missed, sep="\n")


if __name__ == "__main__":
    main()
