import math

import numpy as np
import pytest

import hazfit
from hazfit.distributions.distribution import Distribution
from tests.references import reference

CASES = reference("function_values")


def name_of(case):
    return str(case["model"])


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_functions_match_mpmath_far_into_both_tails(case):
    times = [point["time"] for point in case["points"]]
    answer = hazfit.evaluate(case["model"], case["parameters"], times)
    for ours, expected in zip(answer.points, case["points"], strict=True):
        for name in ("log_pdf", "cdf", "cumulative_hazard"):
            assert getattr(ours, name) == pytest.approx(expected[name], rel=1e-8, abs=0)
        hazard = math.exp(expected["log_pdf"] + expected["cumulative_hazard"])
        assert ours.hazard == pytest.approx(hazard, rel=1e-8, abs=0)
        reversed_hazard = math.exp(expected["log_pdf"]) / expected["cdf"]
        assert ours.reversed_hazard == pytest.approx(reversed_hazard, rel=1e-8, abs=1e-300)


@pytest.mark.parametrize("case", CASES, ids=name_of)
def test_quantiles_invert_the_cdf(case):
    distribution = Distribution.of(case["model"], case["parameters"])
    points = case["points"]
    logits = np.array([math.log(p["cdf"]) + p["cumulative_hazard"] for p in points])
    with np.errstate(all="ignore"):
        times = distribution.time_of(distribution.clock_at(logits))
    assert times == pytest.approx([point["time"] for point in points], rel=1e-8, abs=0)


@pytest.mark.parametrize(("shape", "density"), [(0.5, None), (1, 0.25), (2, 0)])
def test_density_at_the_start_is_its_limit(shape, density):
    parameters = {"shape": shape, "scale": 4}
    for model, extra, start in (("weibull", {}, 0), ("weibull_3p", {"threshold": 3}, 3)):
        before, at = hazfit.evaluate(model, parameters | extra, [start - 1, start]).points
        assert (before.pdf, before.cdf, before.survival) == (0, 0, 1)
        assert at.pdf == (density and pytest.approx(density))


def test_hazard_stays_exact_where_survival_is_far_below_the_smallest_float():
    # Gamma of shape 2: the hazard is t/(1 + t). The normal's tends to z + 1/z.
    gamma = hazfit.evaluate("gamma", {"shape": 2, "scale": 1}, [1e17]).points[0]
    normal = hazfit.evaluate("normal", {"mu": 0, "sigma": 1}, [1e9]).points[0]
    assert gamma.hazard == pytest.approx(1, rel=1e-12)
    assert normal.hazard == pytest.approx(1e9, rel=1e-12)
    # The Lindley-exponential's survival ends as a multiple of exp(−eta·t).
    far = hazfit.evaluate("lindley_exponential", {"phi": 0.2, "eta": 5}, [1e17]).points[0]
    assert far.hazard == pytest.approx(5, rel=1e-12)
