"""Samples that are fitted as one array problem get what each would get alone."""

import numpy as np
import pytest

import hazfit
from hazfit.analyses.fit.together import can_go_together, fit_together
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.requests.options import FitOptions
from tests.references import differences


def awkward_data(rng):
    """Of any size, unit, censoring and rounding, and sometimes from two populations."""
    n = int(rng.choice([3, 6, 15, 40, 120, 400]))
    lives = (
        rng.weibull(np.exp(rng.uniform(-1, 2)), n) if rng.random() < 0.6 else rng.lognormal(size=n)
    )
    lives *= np.where(rng.random(n) < rng.choice([0, 0, 0.3]), 0.02, 1)
    if rng.random() < 0.3:
        lives = np.ceil(lives * (steps := rng.choice([3, 30, 300]))) / steps
    ends = rng.choice([np.inf, 0.3, 1, 3]) * (rng.random(n) if rng.random() < 0.5 else 1)
    unit = 10.0 ** rng.choice([-100, -3, 0, 0, 4, 100])
    count = rng.integers(1, 4, n) if rng.random() < 0.2 else np.ones(n)
    columns = {"time": unit * np.minimum(lives, ends), "failed": lives <= ends, "count": count}
    return {"columns": columns | ({"entry": np.full(n, 0.0)} if rng.random() < 0.05 else {})}


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("weibull", {}),
        ("weibull", {"times": [0.5, 2], "survived_to": 0.2, "bounds": "lower", "measures": []}),
        ("lognormal", {"quantiles": [0.001, 0.9], "confidence": 0.8, "bounds": "upper"}),
        ("loglogistic", {"return_periods": [20], "measures": []}),
        ("inverse_weibull", {"measures": []}),
        ("exponential", {"parameter_count": "declared"}),
        ({"family": "weibull", "fixed": {"shape": 2}}, {}),
    ],
)
def test_each_fit_equals_the_single_one(model, options):
    rng = np.random.default_rng(len(str((model, options))))
    samples = [Sample.of(awkward_data(rng)) for _ in range(150)]
    assert can_go_together(Model.of(model), FitOptions.of(options))
    fits = fit_together(samples, Model.of(model), FitOptions.of(options))
    assert len(fits) > 15
    for index, fit in fits.items():
        alone = hazfit.fit(samples[index], model, **options)
        assert not list(differences(fit.to_dict(), alone.to_dict())), index


def test_a_sample_that_diverges_on_the_first_ones_scale_is_left_alone():
    tight, wide = [963, 975, 990, 1001, 1008, 1016], [29, 140, 410, 900, 2100, 3463]
    samples = [Sample.of(np.array(lives) * 1.0) for lives in (tight, wide, tight, tight, wide)]
    for family in ("loglogistic", "inverse_weibull", "lognormal"):
        fits = fit_together(samples, Model(family), FitOptions(measures=[]))
        assert 0 in fits
        for index, fit in fits.items():
            alone = hazfit.fit(samples[index], family, measures=[])
            assert not list(differences(fit.to_dict(), alone.to_dict()))
