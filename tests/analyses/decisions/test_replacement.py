"""Replacement policies, against mpmath's answers and SciPy's quadrature and optimisers."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import hazfit
from tests.references import reference

COSTS = {"planned_cost": 1, "failure_cost": 10}
LIVES = 100 * stats.weibull_min(3).ppf((np.arange(40) + 0.5) / 40)
WEAR = stats.weibull_min(3, scale=100)


def codes(result):
    return [warning.code for warning in result.warnings]


def best_by_scipy(survival, ages, kinks=None):
    """The age, its cost rate, and the rate of running to failure."""

    def served(age):
        inside = [kink for kink in kinks or () if kink < age] or None
        return integrate.quad(survival, 0, age, points=inside, epsabs=0, epsrel=1e-11)[0]

    def rate(age):
        return (10 - 9 * survival(age)) / served(age)

    found = optimize.minimize_scalar(rate, bounds=ages, options={"xatol": 1e-9})
    return found.x, found.fun, 10 / (served(300) + integrate.quad(survival, 300, np.inf)[0])


def weibull_rate(age, shape, scale):
    hazard = (age / scale) ** shape
    served = scale * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    return (10 - 9 * math.exp(-hazard)) / served


def weibull_best(shape, scale):
    bounds, options = (0.01 * scale, 3 * scale), {"xatol": 1e-10}
    return optimize.minimize_scalar(weibull_rate, None, bounds, (shape, scale), options=options).x


@pytest.mark.parametrize("case", reference("policies_and_plans")["replacement"])
def test_the_reference_policies(case):
    result = hazfit.replacement(**case["request"])
    for name in ("age", "cost_rate", "run_to_failure_cost_rate"):
        expected = case[name] and pytest.approx(case[name], rel=1e-9)
        assert getattr(result, name).estimate == expected
        assert getattr(result, name).lower is None
    saving = 1 - case["cost_rate"] / case["run_to_failure_cost_rate"]
    assert result.saving.estimate == pytest.approx(saving, abs=1e-9)
    assert codes(result) == ["run_to_failure"] * (case["age"] is None)


WEIBULL = {"shape": 3, "scale": 100}
TWO = {"2.shape": 3, "2.scale": 100}
MODELS = {
    "heavy tail": ("loglogistic", WEIBULL, stats.fisk(3, scale=100).sf),
    "gamma": ("gamma", {"shape": 4, "scale": 25}, stats.gamma(4, scale=25).sf),
    "whole line": ("normal", {"mu": 100, "sigma": 40}, stats.norm(100, 40).sf),
    "threshold": ("weibull_3p", WEIBULL | {"threshold": 20}, lambda t: WEAR.sf(t - 20)),
    "corner": (
        "exponential_2p",
        {"rate": 0.02, "threshold": 20},
        stats.expon(20, 50).sf,
    ),
    "dead on arrival": (
        {"family": "weibull", "generators": ["dead_on_arrival"]},
        WEIBULL | {"dead_on_arrival.fraction": 0.1},
        lambda t: 0.9 * WEAR.sf(t),
    ),
    "mixture": (
        {"family": "mixture", "components": ["weibull", "weibull"]},
        {"1.shape": 0.7, "1.scale": 2, "1.weight": 0.1} | TWO,
        lambda t: 0.1 * math.exp(-((t / 2) ** 0.7)) + 0.9 * WEAR.sf(t),
    ),
    "a limited mode, and wear": (
        {
            "family": "competing",
            "components": [{"family": "weibull", "generators": ["limited"]}, "weibull"],
        },
        {"1.shape": 1, "1.scale": 2, "1.limited.fraction": 0.05} | TWO,
        lambda t: (0.95 + 0.05 * math.exp(-t / 2)) * WEAR.sf(t),
    ),
    "a mode on the whole line": (
        {"family": "competing", "components": ["normal", "weibull"]},
        {"1.mu": 120, "1.sigma": 30} | TWO,
        lambda t: stats.norm.sf(t, 120, 30) * WEAR.sf(t),
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_every_kind_of_model(name):
    model, parameters, survival = MODELS[name]
    result = hazfit.replacement(model=model, parameters=parameters, **COSTS)
    found = result.age, result.cost_rate, result.run_to_failure_cost_rate
    expected = best_by_scipy(survival, (10, 90), [20])
    assert [each.estimate for each in found] == pytest.approx(expected, rel=2e-6)


def test_the_range_of_good_ages_ends_where_the_cost_is_that_much_higher():
    result = hazfit.replacement(model="weibull", parameters=WEIBULL, tolerance=0.02, **COSTS)
    near = result.near_best
    assert near.lower < result.age.estimate < near.upper
    rates = [weibull_rate(age, 3, 100) for age in (near.lower, near.upper)]
    assert rates == pytest.approx([1.02 * result.cost_rate.estimate] * 2, rel=1e-9)
    assert result.fraction_failing == pytest.approx(WEAR.cdf(result.age.estimate))


@pytest.mark.parametrize("family", ["weibull", "normal"])
@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_of_time_does_not_matter(family, unit):
    plain, other = (hazfit.replacement(LIVES * u, family, **COSTS) for u in (1, unit))
    for name, power in (("age", 1), ("cost_rate", -1), ("saving", 0)):
        ours, theirs = (list(getattr(r, name).to_dict().values()) for r in (plain, other))
        assert np.array(theirs) / unit**power == pytest.approx(ours, rel=1e-5)


def test_wald_bounds_are_the_delta_methods():
    result = hazfit.replacement(LIVES, "weibull", **COSTS)
    point = np.array(list(result.fit.estimates.values()))

    def logs(parameters):
        age = weibull_best(*parameters)
        return np.log([age, weibull_rate(age, *parameters), weibull_rate(np.inf, *parameters)])

    steps = np.diag(point * 1e-3)
    slopes = np.array([(logs(point + s) - logs(point - s)) / (2 * s.sum()) for s in steps])
    errors = np.sqrt(np.diag(slopes.T @ np.array(result.fit.covariance.matrix) @ slopes))
    found = result.age, result.cost_rate, result.run_to_failure_cost_rate
    for ours, centre, error in zip(found, logs(point), errors, strict=True):
        expected = np.exp(centre + 1.959964 * error * np.array([-1, 1]))
        assert [ours.lower, ours.upper] == pytest.approx(expected, rel=1e-3)
        assert ours.std_error == pytest.approx(ours.estimate * error, rel=2e-3)


def test_profile_bounds_on_the_age_are_where_its_likelihood_has_fallen():
    result = hazfit.replacement(LIVES, "weibull", interval_method="profile", **COSTS)

    def deviance(shape, age):
        scale = age / weibull_best(shape, 1)
        return 2 * (result.fit.log_likelihood - WEAR.dist.logpdf(LIVES, shape, 0, scale).sum())

    for age in (result.age.lower, result.age.upper):
        least = optimize.minimize_scalar(deviance, bounds=(1.5, 6), args=(age,)).fun
        assert least == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01)


def test_one_sided_and_bootstrap_bounds():
    both = hazfit.replacement(LIVES, "weibull", confidence=0.8, **COSTS)
    lower = hazfit.replacement(LIVES, "weibull", confidence=0.9, bounds="lower", **COSTS)
    assert (lower.age.lower, lower.age.upper) == (pytest.approx(both.age.lower), None)
    options = {"confidence": 0.8, "interval_method": "bootstrap", "replicates": 199}
    drawn = hazfit.replacement(LIVES, "weibull", **options, **COSTS)
    assert [drawn.age.lower, drawn.age.upper] == pytest.approx(
        [both.age.lower, both.age.upper], rel=0.06
    )


@pytest.mark.parametrize(("shape", "policy"), [(1.15, "replace_at_age"), (0.9, "run_to_failure")])
def test_data_that_leave_wear_out_open(shape, policy):
    lives = stats.weibull_min(shape).ppf((np.arange(15) + 0.5) / 15)
    result = hazfit.replacement(lives, "weibull", **COSTS)
    assert (result.policy, result.age.upper) == (policy, None)
    assert "wear_out_not_established" in codes(result)
    assert "wear_out_not_established" not in codes(hazfit.replacement(LIVES, "weibull", **COSTS))


def test_a_constant_hazard_leaves_no_doubt_about_the_policy():
    result = hazfit.replacement(LIVES[:4], "exponential", **COSTS)
    assert (result.saving.lower, result.saving.upper, result.age.lower) == (0, 0, None)
    assert result.cost_rate.upper == pytest.approx(10 * result.fit.parameters["rate"].upper)
    assert "wear_out_not_established" not in codes(result)


@pytest.mark.parametrize(
    ("model", "parameters", "failure_cost", "rate", "reason"),
    [
        ("weibull", WEIBULL, 0.5, 0.5 / WEAR.mean(), "whole cost"),
        ("weibull", {"shape": 0.1, "scale": 1}, 10, 10 / math.factorial(10), "doesn't rise"),
        ("loglogistic", {"shape": 1.01, "scale": 1}, 10, 10 / stats.fisk(1.01).mean(), "rise"),
        ("loglogistic", {"shape": 1, "scale": 1}, 10, 0, "infinite"),
        (
            {"family": "weibull", "generators": ["limited"]},
            WEIBULL | {"limited.fraction": 0.9},
            10,
            0,
            "infinite",
        ),
    ],
)
def test_reasons_to_run_to_failure(model, parameters, failure_cost, rate, reason):
    costs = COSTS | {"failure_cost": failure_cost}
    result = hazfit.replacement(model=model, parameters=parameters, **costs)
    assert (result.policy, result.age.estimate) == ("run_to_failure", None)
    assert result.cost_rate.estimate == pytest.approx(rate, rel=1e-7, abs=0)
    assert reason in result.warnings[0].message


def test_with_no_failures_there_are_only_bounds():
    model = {"family": "weibull", "fixed": {"shape": 3}}
    result = hazfit.replacement({"right_censored": [100] * 10}, model, **COSTS)
    scale = 100 * (10 / -math.log(0.05)) ** (1 / 3)
    assert (result.policy, result.age.estimate) == ("replace_at_age", None)
    assert result.age.lower == pytest.approx(weibull_best(3, scale), rel=1e-6)
    assert result.cost_rate.upper == pytest.approx(weibull_rate(result.age.lower, 3, scale))
    assert codes(result) == ["no_failures"]


def test_terms_give_the_policy_under_the_conditions_of_use():
    columns = {"time": [*LIVES, *LIVES / 2], "failed": [True] * 80}
    data = {"columns": columns | {"covariates": {"load": [1] * 40 + [2] * 40}}}
    model = {"family": "weibull", "terms": [{"covariate": "load", "relation": "log"}]}
    result = hazfit.replacement(data, model, covariates={"load": 0.5}, **COSTS)
    shape, _, scale = WEAR.dist.fit(LIVES, floc=0)
    assert result.age.estimate == pytest.approx(weibull_best(shape, 2 * scale), rel=1e-4)
    assert result.age.lower < result.age.estimate < result.age.upper
    assert hazfit.replacement(data, model, at=[{"load": 0.5}], **COSTS).age == result.age
    assert "reference_conditions" in codes(hazfit.replacement(data, model, **COSTS))


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"planned_cost": -1}, "/planned_cost"),
        ({"planned_cost": 0}, "/planned_cost"),
        ({"failure_cost": math.nan}, "/failure_cost"),
        ({"tolerance": 0}, "/tolerance"),
        ({"parameters": None}, "/data"),
        ({"data": LIVES}, "/parameters"),
        ({"interval_method": "profile"}, "/interval_method"),
        ({"covariates": {"load": 1}}, "/covariates/load"),
        ({"model": "normal", "parameters": {"mu": -100, "sigma": 1}}, "/model"),
    ],
)
def test_nonsense_is_refused(change, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.replacement(**{"model": "weibull", "parameters": WEIBULL} | COSTS | change)
    assert refusal.value.pointer == pointer


@pytest.mark.parametrize("method", ["wald", "profile"])
def test_a_falling_hazard_rules_out_a_saving_however_unsure_the_scale(method):
    lives = stats.weibull_min(0.4).ppf((np.arange(30) + 0.5) / 1000)
    data = {"failures": lives, "right_censored": [lives[-1]] * 970}
    result = hazfit.replacement(data, "weibull", interval_method=method, **COSTS)
    assert (result.saving.upper, result.age.lower) == (0, None)
    assert "wear_out_not_established" not in codes(result)


def test_the_saving_that_might_be_missed_is_that_at_the_shapes_bound():
    lives = stats.weibull_min(0.9).ppf((np.arange(15) + 0.5) / 15)
    result = hazfit.replacement(lives, "weibull", interval_method="profile", **COSTS)
    shape = result.fit.parameters["shape"].upper
    saving = 1 - weibull_rate(weibull_best(shape, 1), shape, 1) / weibull_rate(np.inf, shape, 1)
    assert result.saving.upper == pytest.approx(saving, abs=0.005)


def test_ages_at_the_end_of_floating_point_are_refused_or_skipped():
    with pytest.raises(hazfit.InputError):
        hazfit.replacement(model="weibull", parameters={"shape": 9, "scale": 5e-324}, **COSTS)
    model = {"family": "competing", "components": ["normal", "weibull"]}
    parameters = {"1.mu": 5e-324, "1.sigma": 100} | TWO
    result = hazfit.replacement(model=model, parameters=parameters, tolerance=7, **COSTS)
    rate = best_by_scipy(lambda t: stats.norm.sf(t / 100) * WEAR.sf(t), (10, 300))[1]
    assert result.cost_rate.estimate == pytest.approx(rate, rel=1e-6)
