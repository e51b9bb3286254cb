"""Test plans, against mpmath's answers, SciPy's binomial and our own Weibayes bound."""

import math

import pytest
from scipy import stats

import hazfit
from tests.references import reference

CLAIM = {"reliability": 0.95, "mission_time": 1000, "confidence": 0.9, "shape": 2}


@pytest.mark.parametrize("case", reference("policies_and_plans")["demonstration"])
def test_the_reference_plans(case):
    plan = hazfit.demonstration(**case["request"])
    assert plan.units == case["units"]
    assert plan.test_time == pytest.approx(case["test_time"], rel=1e-10)
    assert plan.achieved_confidence == pytest.approx(case["achieved_confidence"], rel=1e-10)


@pytest.mark.parametrize("size", [{"units": 7}, {"test_time": 1500}])
def test_a_passed_zero_failure_plan_gives_the_weibayes_bound(size):
    plan = hazfit.demonstration(**CLAIM, **size)
    data = {"right_censored": [plan.test_time] * plan.units}
    model = {"family": "weibull", "fixed": {"shape": 2}}
    fit = hazfit.fit(data, model, times=[1000], confidence=plan.achieved_confidence)
    assert fit.reliability[0].lower == pytest.approx(0.95, rel=1e-10)


@pytest.mark.parametrize("allowed", [0, 1, 4])
@pytest.mark.parametrize("units", [5, 20, 333, 10**6])
def test_the_time_for_some_units_asks_for_those_units(units, allowed):
    claim = CLAIM | {"allowed_failures": allowed}
    time = hazfit.demonstration(**claim, units=units).test_time
    assert hazfit.demonstration(**claim, test_time=time).units == units
    assert hazfit.demonstration(**claim, test_time=time * (1 - 1e-8)).units == units + 1


def test_the_chance_of_passing_is_the_binomials():
    plan = hazfit.demonstration(**CLAIM, test_time=1500, allowed_failures=2, true_reliability=0.97)
    chance = stats.binom.cdf(2, plan.units, 1 - 0.97**2.25)
    assert plan.pass_probability == pytest.approx(chance, rel=1e-10)
    assert [warning.code for warning in plan.warnings] == ["likely_to_fail"]
    assert stats.binom.cdf(2, plan.units, 1 - plan.reliability_to_pass**2.25) == pytest.approx(0.9)


def test_extreme_plans_keep_their_digits():
    claim = CLAIM | {"reliability": 1 - 2.0**-40}
    units = hazfit.demonstration(**claim, test_time=1000).units
    assert units == pytest.approx(math.log(10) * 2.0**40, rel=1e-10)
    long = hazfit.demonstration(**CLAIM, test_time=1e200, allowed_failures=2)
    assert (long.units, long.warnings[0].code) == (3, "rests_on_shape")


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({}, "/units"),
        ({"units": 5, "test_time": 5}, "/units"),
        ({"units": 2.5}, "/units"),
        ({"units": 3, "allowed_failures": 3}, "/allowed_failures"),
        ({"units": 3, "reliability": 95}, "/reliability"),
        ({"units": 3, "true_reliability": 1}, "/true_reliability"),
        ({"units": 3, "shape": 1e-9}, "/shape"),
        ({"test_time": -1}, "/test_time"),
        ({"test_time": 1e-9}, "/test_time"),
    ],
)
def test_nonsense_is_refused(change, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.demonstration(**CLAIM | change)
    assert refusal.value.pointer == pointer
