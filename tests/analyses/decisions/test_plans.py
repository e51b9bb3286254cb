"""Test plans: the references, designs, the simulation, planning values and refusals."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.processes import ROOT

REFERENCE = json.loads((ROOT / "tests/reference/test_plans.json").read_text())
CASES = {case["name"]: case for case in REFERENCE}
Z = stats.norm.ppf(0.975)
QUICK = {"replicates": 19}
LIFE_TEST = {"model": "weibull", "parameters": {"shape": 2, "scale": 100}, "duration": 80} | QUICK
SIZED = LIFE_TEST | {"units": 50}
DESIGN = CASES["adhesive_optimum"]["request"] | QUICK
HEATED = {
    name: value for name, value in DESIGN.items() if name not in ("stress", "design", "units")
}
CONSTANT = {"model": "exponential", "parameters": {"rate": 0.01}, "duration": 10}
PILOT = {"failures": [21, 34, 45, 52, 60, 66, 73, 79], "right_censored": [80] * 12}


def codes(plan):
    return [warning.code for warning in plan.warnings]


def levels(*pairs):
    return [{"covariates": {"temperature": t}, "units": units} for t, units in pairs]


@pytest.mark.parametrize("name", CASES)
def test_the_reference_plans(name):
    case = CASES[name]
    plan = hazfit.plan(**case["request"])
    for field in ("life", "log_std_error", "precision"):
        assert getattr(plan, field) == pytest.approx(case[field], rel=1e-3)
    failures = [level.expected_failures for level in plan.levels]
    assert failures == pytest.approx(case["expected_failures"], rel=1e-3)
    assert plan.simulated.log_std_error == pytest.approx(case["simulated_log_std_error"], rel=0.15)
    assert ("simulation_disagrees" in codes(plan)) == (name == "weibull_short")
    assert ("few_expected_failures" in codes(plan)) == (min(case["expected_failures"]) < 5)
    if "lowest" in case:
        assert plan.levels[0].covariates["temperature"] == pytest.approx(case["lowest"], abs=0.5)
        assert [level.units for level in plan.levels] == pytest.approx(case["units"], abs=1)


def test_the_units_for_a_precision_are_those_of_the_exponential_formula():
    needed = (Z / math.log(1.5)) ** 2 / -math.expm1(-0.1)
    assert hazfit.plan(**CONSTANT, **QUICK, precision=1.5).units == math.ceil(needed)


def test_a_design_for_a_precision_has_no_unit_to_spare():
    plan = hazfit.plan(**DESIGN | {"design": None, "units": None, "precision": 2})
    fewer = hazfit.plan(**DESIGN | {"design": None, "units": plan.units - 1})
    assert plan.precision <= 2 < fewer.precision


def test_the_compromise_has_a_fifth_midway_and_beats_its_neighbours():
    plan = hazfit.plan(**DESIGN | {"design": None})
    (low, a), (middle, b), (high, c) = ((v.covariates["temperature"], v.units) for v in plan.levels)

    def midway(t):
        return 2 / (1 / (t + 273.15) + 1 / (120 + 273.15)) - 273.15

    assert (middle, high, b) == (pytest.approx(midway(low), abs=0.02), 120, 60)
    for t, moved in ((low - 1, 0), (low + 1, 0), (low, 5), (low, -5)):
        other = levels((t, a + moved), (midway(t), b), (high, c - moved))
        assert hazfit.plan(**HEATED, levels=other).precision > plan.precision


def test_a_design_keeps_to_its_range():
    stress = {"covariate": "temperature", "highest": 120, "lowest": 100}
    assert hazfit.plan(**DESIGN | {"stress": stress}).levels[0].covariates == {"temperature": 100}
    assert "stress_not_needed" in codes(hazfit.plan(**DESIGN | {"duration": 20_000}))


def test_a_run_with_no_failure_is_counted():
    plan = hazfit.plan(**CONSTANT, units=15)
    assert plan.simulated.no_estimate == pytest.approx(math.exp(-1.5), abs=0.03)
    assert "may_give_no_estimate" in codes(plan)


@pytest.mark.parametrize("inspections", [None, [30, 60, 120]])
def test_a_run_with_no_failure_at_one_of_two_levels_is_counted(inspections):
    plan = hazfit.plan(
        **HEATED | {"replicates": 600}, levels=levels((95, 6), (120, 60)), inspections=inspections
    )
    none_fails = (1 - 38.9348841463 / 212) ** 6
    assert plan.simulated.no_estimate == pytest.approx(none_fails, abs=0.05)


def test_the_seed_decides_the_simulation():
    first, again, other = (hazfit.plan(**SIZED, seed=seed).simulated for seed in (1, 1, 2))
    assert first == again != other


def test_a_huge_test_says_that_it_was_not_simulated():
    plan = hazfit.plan(**CONSTANT, units=10**9)
    assert (plan.simulated, codes(plan)) == (None, ["not_simulated"])


def test_given_values_are_tried_a_fifth_off():
    off = hazfit.plan(**CONSTANT, **QUICK, units=200).sensitivity
    failures = [200 * -math.expm1(-10 * rate) for rate in (0.008, 0.012)]
    assert [own.precision for own in off] == pytest.approx(np.exp(Z / np.sqrt(failures)))
    names = [own.parameter for own in hazfit.plan(**DESIGN).sensitivity]
    assert names == ["shape"] * 2 + ["life.temperature"] * 2


@pytest.mark.parametrize(
    "priors",
    [
        {"rate": {"between": [0.005, 0.02], "probability": 0.8}},
        {"life": {"p": -math.expm1(-1), "between": [50, 200], "probability": 0.8}},
    ],
)
def test_priors_give_the_spread_of_the_precision(priors):
    model = {"family": "exponential", "priors": priors}
    plan = hazfit.plan(model=model, duration=10, units=200, **QUICK)
    expected = [math.exp(Z / math.sqrt(-200 * math.expm1(-h))) for h in (0.2, 0.1, 0.05)]
    assert plan.parameters == pytest.approx({"rate": 0.01})
    spread = plan.spread
    assert [spread.lower, spread.median, spread.upper] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("priors", [{}, {"shape": {"between": [1.5, 4]}}])
def test_a_pilot_test_and_its_saved_fit_give_one_plan(priors):
    model, asked = {"family": "weibull", "priors": priors}, {"duration": 80, "units": 90} | QUICK
    fit = hazfit.fit(PILOT, model, save=True)
    fitted, saved = hazfit.plan(PILOT, model, **asked), hazfit.plan(saved=fit.saved, **asked)
    assert fitted.parameters == pytest.approx(saved.parameters)
    estimates = {name: own.estimate for name, own in fit.parameters.items()}
    assert fitted.parameters == pytest.approx(estimates, rel=0.05 if priors else 1e-6)
    assert fitted.spread.lower < fitted.precision < fitted.spread.upper
    assert saved.spread.upper == pytest.approx(fitted.spread.upper, rel=0.1)


def test_several_models_are_not_dropped_silently():
    assert "best_model_only" in codes(hazfit.plan(PILOT, duration=80, units=90, **QUICK))


def with_model(model, **parameters):
    return SIZED | {"model": model, "parameters": LIFE_TEST["parameters"] | parameters}


def with_stress(**changes):
    return DESIGN | {"stress": DESIGN["stress"] | changes}


def over(generator):
    return {"family": "weibull", "generators": [generator]}


NO_VALUES = SIZED | {"parameters": None}


@pytest.mark.parametrize(
    ("request_", "pointer", "words"),
    [
        (LIFE_TEST, "/units", "Give one of"),
        (SIZED | {"precision": 2}, "/precision", "Give one of"),
        (LIFE_TEST | {"precision": 0.2}, "/precision", "above 1"),
        (LIFE_TEST | {"precision": 1 + 1e-9}, "/precision", "10^9"),
        (SIZED | {"design": "optimum"}, "/stress", "needs the `stress`"),
        (SIZED | {"duration": 1}, "/duration", "demonstration"),
        (SIZED | {"inspections": [80]}, "/inspections", "more `inspections`"),
        (SIZED | {"inspections": [20, 90]}, "/inspections/1", "after `duration`"),
        (SIZED | {"units": 10**8}, "/replicates", "too large"),
        (SIZED | {"stress": DESIGN["stress"]}, "/stress", "no terms"),
        (NO_VALUES, "/parameters", "planning values"),
        (
            NO_VALUES | {"model": {"family": "weibull", "priors": {"shape": {"between": [1, 2]}}}},
            "/model/priors",
            "scale needs a prior",
        ),
        (
            NO_VALUES | {"model": "exponential", "data": {"right_censored": [5, 6]}},
            "/data",
            "no planning values",
        ),
        (SIZED | {"model": "poisson", "parameters": {"mean": 3}}, "/model", "poisson describes"),
        (SIZED | {"model": "beta", "parameters": {"a": 2, "b": 3}}, "/model", "beta describes"),
        (SIZED | {"model": "laplace"}, "/model", "corner"),
        (SIZED | {"model": "gev"}, "/model", "unknown value"),
        (
            DESIGN | {"model": DESIGN["model"] | {"fixed": {"life.temperature": 0.726}}},
            "/stress",
            "nothing to design",
        ),
        (with_model("weibull_3p", threshold=5), "/model", "abruptly"),
        (with_model(over("limited"), **{"limited.fraction": 0.05}), "/quantile", "never reached"),
        (with_model(over("limited"), **{"limited.fraction": 1}), "/parameters", "end of its range"),
        (HEATED | {"levels": levels((120, 50))}, "/levels", "life.temperature"),
        (HEATED | {"levels": levels((10, 50), (120, 50))}, "/levels", "life.temperature"),
        (HEATED | {"levels": levels((95, 9), (120, 0))}, "/levels/1/units", "whole number"),
        (HEATED | {"levels": levels((95, 9)), "units": 9}, "/units", "can't be used"),
        (HEATED | {"levels": 3}, "/levels", "list"),
        (with_stress(covariate="temp"), "/stress/covariate", "'temperature'"),
        (with_stress(highest=20), "/stress/highest", "no more units fail"),
        (with_stress(lowest=130), "/stress/lowest", "must lie"),
    ],
)
def test_a_refusal_gives_the_place_and_the_remedy(request_, pointer, words):
    with pytest.raises(hazfit.InputError) as refused:
        hazfit.plan(**request_)
    assert refused.value.pointer == pointer
    assert words in refused.value.detail


@pytest.mark.parametrize(("allowed", "units"), [(0, 45), (1, 77), (2, 105)])
def test_a_pass_fail_demonstration_is_binomial(allowed, units):
    plan = hazfit.demonstration(
        reliability=0.95, confidence=0.9, allowed_failures=allowed, true_reliability=0.99
    )
    assert stats.binom.cdf(allowed, units, 0.05) <= 0.1 < stats.binom.cdf(allowed, units - 1, 0.05)
    assert plan.units == units
    assert plan.pass_probability == pytest.approx(stats.binom.cdf(allowed, units, 0.01))


@pytest.mark.parametrize(
    ("given", "pointer"),
    [("shape", "/mission_time"), ("mission_time", "/shape"), ("units", "/units")],
)
def test_a_pass_fail_demonstration_takes_nothing_that_it_would_ignore(given, pointer):
    with pytest.raises(hazfit.InputError) as refused:
        hazfit.demonstration(reliability=0.95, confidence=0.9, **{given: 2})
    assert refused.value.pointer == pointer
