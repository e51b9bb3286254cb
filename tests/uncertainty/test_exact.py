"""Exact bounds against the noncentral t, chi-squared and outside tolerance limits."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.references import reference

SIDES = np.array([0.025, 0.975])


def bounds(estimate):
    return [estimate.lower, estimate.upper]


def test_the_reference_tolerance_limits():
    for case in reference("tolerance_limits"):
        for limit in case["limits"]:
            asked = {"quantiles": [limit["p"]], "confidence": limit["confidence"]}
            fit = hazfit.fit(
                case["data"], case["model"], interval_method="exact", bounds=limit["side"], **asked
            )
            found = getattr(fit.quantiles[0], limit["side"])
            assert found == pytest.approx(limit["limit"], rel=1e-3), case["name"]


@pytest.mark.parametrize("n", [2, 3, 10, 1000])
def test_a_complete_normal_sample_has_the_textbook_bounds(n):
    x = np.random.default_rng(n).normal(50, 3, n)
    fit = hazfit.fit(x, "normal", interval_method="auto", quantiles=[0.01], times=[48])
    assert fit.interval_method == "exact"
    mean, error = x.mean(), x.std(ddof=1) / n**0.5
    factors = stats.nct.ppf(SIDES, n - 1, stats.norm.ppf(0.01) * n**0.5)
    sigmas = x.std() * (n / stats.chi2.isf(SIDES, n - 1)) ** 0.5
    assert np.subtract(bounds(fit.quantiles[0]), mean) == pytest.approx(error * factors, rel=3e-3)
    leads = np.subtract(bounds(fit.parameters["mu"]), mean)
    assert leads == pytest.approx(error * stats.t.ppf(SIDES, n - 1), rel=3e-3)
    assert bounds(fit.parameters["sigma"]) == pytest.approx(sigmas, rel=1e-3)
    centres = stats.norm.ppf(bounds(fit.reliability[0])) * n**0.5
    assert stats.nct.sf((mean - 48) / error, n - 1, centres) == pytest.approx(SIDES, abs=2e-4)


@pytest.mark.parametrize(("end", "extra"), [(700, 0), (900, 2)], ids=["at a failure", "at a time"])
@pytest.mark.parametrize("shape", [1, 2])
def test_a_known_shape_has_chi_squared_bounds(shape, end, extra):
    data = {"failures": [200, 450, 700], "right_censored": [end] * 6}
    exposure = sum(t**shape for times in data.values() for t in times)
    scales = (2 * exposure / stats.chi2.isf(SIDES, [6 + extra, 6])) ** (1 / shape)
    fit = hazfit.fit(data, {"family": "weibull", "fixed": {"shape": shape}}, interval_method="auto")
    assert bounds(fit.parameters["scale"]) == pytest.approx(scales)
    if shape == 1:
        plain = hazfit.fit(data, "exponential", interval_method="exact")
        assert bounds(plain.parameters["rate"]) == pytest.approx(1 / scales[::-1])


@pytest.mark.parametrize("failures", [0, 1])
def test_a_passed_demonstration_shows_the_reliability_that_it_was_planned_for(failures):
    claim = {"reliability": 0.87, "mission_time": 1000, "confidence": 0.9}
    plan = hazfit.demonstration(**claim, shape=1, units=28, allowed_failures=failures)
    end = plan.test_time
    data = {"failures": [end / 2] * failures, "right_censored": [end] * (28 - failures)}
    asked = {"times": [1000], "confidence": 0.9, "bounds": "lower", "interval_method": "exact"}
    shown = hazfit.fit(data, "exponential", **asked).reliability[0].lower
    assert shown == pytest.approx(0.87, abs=2e-4 if failures else 1e-12)


@pytest.mark.parametrize(
    ("data", "model", "words"),
    [
        ([1, 2, 4], "gamma", "gamma, only for a location-scale"),
        ({"failures": [1, 2, 4], "right_censored": [9]}, "weibull", "stopped at a failure"),
        ({"failures": [1, 2], "left_censored": [3]}, "exponential", "inspection"),
    ],
)
def test_elsewhere_exact_bounds_are_refused_by_name(data, model, words):
    with pytest.raises(hazfit.InputError, match=words) as raised:
        hazfit.fit(data, model, interval_method="exact")
    assert raised.value.pointer == "/interval_method"
