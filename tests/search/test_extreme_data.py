"""Extreme but valid requests get a sound answer or a clear refusal, never anything else."""

import json

import numpy as np
import pytest

import hazfit
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import GENERATORS

pytestmark = pytest.mark.filterwarnings("error")


def extreme_times(rng):
    size, unit = rng.choice((1, 2, 3, 6, 25, 80)), 10.0 ** rng.choice((-300, -30, 0, 3, 30, 298))
    shapes = (
        lambda: unit * rng.weibull(1.5, size),
        lambda: unit * np.ones(size),
        lambda: unit * rng.integers(1, 4, size),
        lambda: unit * (1 + 10.0 ** rng.choice((-14, -9, -4)) * rng.random(size)),
        lambda: 10 ** rng.uniform(-300, 300, size),
        lambda: unit * np.append(rng.uniform(1e-3, 2e-3, size), 50),
    )
    return rng.choice(shapes)().tolist()


def extreme_request(seed, families):
    rng = np.random.default_rng(seed)
    kinds = rng.choice(("e", "e", "er", "errr", "erli", "ir", "lr", "el"))
    counts = ((1,), (1,), (1, 3), (1, 10**9))[rng.integers(4)]
    entry_share = rng.choice((0, 0, 0.5))
    rows = []
    for t in extreme_times(rng):
        bounds = {"e": (t, t), "r": (t, None), "l": (None, t), "i": (t, t * 1.5)}
        lower, upper = bounds[rng.choice(list(kinds))]
        entry = t * rng.uniform(0.1, 0.9) if rng.random() < entry_share else None
        count = int(rng.choice(counts))
        rows.append({"lower": lower, "upper": upper, "count": count, "entry": entry})
    generators = rng.choice(list(GENERATORS), rng.choice((0, 0, 0, 0, 1))).tolist()
    return {
        "data": {"observations": rows},
        "model": {"family": str(rng.choice(families)), "generators": generators},
        "times": [rows[0]["lower"] or rows[0]["upper"]],
    }


def assert_sound(fit):
    json.dumps(fit.to_dict(), allow_nan=False)
    assert fit.warnings or fit.status == "converged"
    if not fit.is_regular:
        assert fit.covariance is None
        assert all(p.std_error is None for p in fit.parameters.values())
    for value in (*fit.parameters.values(), *fit.quantiles, *fit.reliability, *fit.measures):
        ends = (value.lower, value.estimate, value.upper)
        known = [number for number in ends if number is not None]
        assert known == sorted(known) or fit.interval_method == "bootstrap"
    for reliability in fit.reliability:
        assert 0 <= (reliability.lower or 0) <= (reliability.upper or 1) <= 1


LIFETIMES = [name for name, family in FAMILIES.items() if family.kind == "lifetime"]
OTHERS = [name for name in FAMILIES if name not in LIFETIMES]


@pytest.mark.parametrize("seed", range(60 + len(OTHERS)))
def test_an_extreme_request_is_answered_soundly_or_refused(seed):
    families = LIFETIMES if seed < 60 else [OTHERS[seed - 60]]
    try:
        outcome = hazfit.fit(**extreme_request(seed, families))
    except hazfit.InputError as refusal:
        outcome = refusal
    if isinstance(outcome, hazfit.InputError):
        assert outcome.pointer.startswith(("/data", "/model"))
    else:
        assert_sound(outcome)


@pytest.mark.parametrize("unit", [1e-300, 1e300])
@pytest.mark.parametrize("family", ["weibull", "gamma", "mel", "exponentiated_weibull", "normal"])
def test_an_extreme_unit_only_scales_the_lives(family, unit):
    times = np.random.default_rng(3).lognormal(0, 0.5, 60)
    plain, scaled = hazfit.fit(times, family), hazfit.fit(times * unit, family)
    assert scaled.status == plain.status
    assert scaled.log_likelihood == pytest.approx(
        plain.log_likelihood - 60 * np.log(unit), abs=1e-5
    )
    if plain.is_regular:
        for ours, expected in zip(scaled.quantiles, plain.quantiles, strict=True):
            assert ours.lower / unit == pytest.approx(expected.lower, rel=1e-4)
