"""Both tails of the families for measurements, extremes, proportions and counts, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

import hazfit
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from tests import textbook

CASES = [
    ("laplace", (1, 2), (-90, 0.9, 120)),
    ("cauchy", (1, 2), (-1e15, 1 + 1e-6, 1e20)),
    ("student_t", (1, 2, 3.5), (-1e7, 1 + 1e-6, 3, 1e9)),
    ("student_t", (0, 1, 1e5), (-9, 0.3, 11)),
    ("skew_normal", (1, 2, 3), (-3, 0, 17)),
    ("skew_normal", (0, 1, -0.4), (-8, -0.01, 7)),
    ("johnson_su", (0.5, 1.3, 1, 2), (-3e3, 0, 2e3)),
    *(("gev", (1, 2, xi), (-6, 1, 90)) for xi in (0, 1e-12, -1e-7, 1e-3)),
    ("gev", (1, 2, 0.5), (-2.5, 1e12)),
    *(("gev", (1, 2, xi), (-40, 1 - 2 / xi - 1e-5)) for xi in (-0.5, -1, -2)),
    *(("generalized_pareto", (2, xi, 0), (1e-20, 3, 90)) for xi in (0, -1e-9, 0.7)),
    ("generalized_pareto", (2, -0.5, 1), (1 + 1e-12, 5 - 1e-5)),
    ("beta", (0.4, 2.5), (1e-60, 0.5, 1 - 1e-13)),
    ("kumaraswamy", (2.5, 0.4), (1e-12, 0.5, 1 - 1e-13)),
    ("poisson", (60,), (0, 60, 160)),
    ("negative_binomial", (60, 40), (0, 60, 260)),
    ("negative_binomial", (3, 1e7), (0, 3, 30)),
    ("geometric", (1e-9,), (0, 5, 10**6)),
    ("geometric", (0.6,), (0, 70)),
    ("zero_inflated_poisson", (40, 1e-9), (0, 1, 40, 120)),
    ("discrete_weibull", (0.999, 2.5), (0, 10, 80)),
]


def test_every_family_that_is_not_for_lives_has_a_case():
    names = {name for name, family in FAMILIES.items() if family.kind != "lifetime"}
    assert names <= {case[0] for case in CASES}


@pytest.mark.parametrize(("name", "values", "times"), CASES, ids=str)
def test_functions_and_quantiles_match_mpmath_far_into_both_tails(name, values, times):
    model = Model(name)
    parameters = dict(zip(model.structure.names, values, strict=True))
    distribution, is_count = Distribution.of(model, parameters), FAMILIES[name].kind == "count"
    for time, ours in zip(times, hazfit.evaluate(name, parameters, times).points, strict=True):
        with mp.workdps(80):
            step = 1 if is_count else abs(mp.mpf(time or 1)) * mp.mpf(10) ** -25
            before, cdf = (textbook.cdf(model, values, time - h) for h in (step, 0))
            pdf, logit = (cdf - before) / step, float(mp.log(cdf / (1 - cdf)))
            if is_count:  # a step's own height may round to either side, so aim within the step
                logit = float(mp.log((before + cdf) / (2 - before - cdf)))
            at_risk = 1 - (before if is_count else cdf)
            expected = {"pdf": pdf, "cdf": cdf, "survival": 1 - cdf, "hazard": pdf / at_risk}
        for field, number in expected.items():
            assert getattr(ours, field) == pytest.approx(float(number), rel=1e-8, abs=0), field
        with np.errstate(all="ignore"):
            back = distribution.time_of(distribution.clock_at(np.array([logit])))
        assert back.item() == pytest.approx(time, rel=1e-8, abs=0 if time else 1e-12)
