"""The time and memory of a test plan, with its simulation. Run: python -m benchmarks.plans"""

from functools import partial
from typing import Any

import hazfit
from benchmarks.timing import as_text, medians, peak_mib

_TERM = {"covariate": "temperature", "relation": "arrhenius", "unit": "celsius", "reference": 50}
_VALUES = {"shape": 1.667, "scale": 11533.0, "life.temperature": 0.726}
_DESIGN: dict[str, Any] = {
    "model": {"family": "weibull", "terms": [_TERM]},
    "parameters": _VALUES,
    "covariates": {"temperature": 50},
    "duration": 183,
    "stress": {"covariate": "temperature", "highest": 120},
    "units": 300,
}
_PRIORS = {name: {"between": [0.8 * value, 1.25 * value]} for name, value in _VALUES.items()}
_CASES: dict[str, dict[str, Any]] = {
    "Weibull, 300 units": {},
    "the same, from priors": {"model": _DESIGN["model"] | {"priors": _PRIORS}, "parameters": None},
    "the same, with 6 inspections": {"inspections": [30, 60, 90, 120, 150]},
    "gamma, 300 units": {"model": {"family": "gamma", "terms": [_TERM]}},
    "Weibull, 3,000 units": {"units": 3000},
    "Weibull, 30,000 units": {"units": 30_000},
}


def main() -> None:
    print("| a three-level design | simulated tests | time | memory |\n| --- | --- | --- | --- |")
    for name, changes in _CASES.items():
        run = partial(hazfit.plan, **_DESIGN | changes)
        simulated, (seconds,) = run().simulated, medians([run], 3)
        assert simulated is not None
        cells = name, f"{simulated.replicates:,}", as_text(seconds), f"{peak_mib(run):.0f} MiB"
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
