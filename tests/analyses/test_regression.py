"""Fits with terms, beside R's survreg and SciPy."""

import numpy as np
import pytest
from scipy import optimize, stats

import hazfit
from hazfit.distributions.catalog.families import FAMILIES
from tests.analyses.ovens import ARRHENIUS, USE, changed, oven, weibull
from tests.references import dataset, reference


def codes(result):
    return [warning.code for warning in result.warnings]


def close(found, expected):
    assert found.estimate == pytest.approx(expected["estimate"], rel=1e-3)
    if expected.get("std_error"):
        assert found.std_error == pytest.approx(expected["std_error"], rel=1e-2)


@pytest.mark.parametrize("case", reference("regression_fits"), ids=lambda case: case["name"])
def test_the_reference_fits_hold(case):
    expected = case["predictions"]
    at, fractions = [p["covariates"] for p in expected], sorted({p["p"] for p in expected})
    fit = hazfit.fit(dataset(case["data"]), case["model"], at=at, quantiles=fractions)
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-4)
    for name, parameter in case["parameters"].items():
        close(fit.parameters[name], parameter)
    for prediction, life in zip(fit.predictions, expected, strict=True):
        close(prediction.quantiles[fractions.index(life["p"])], life)
    if "intercept" in case:
        close(fit.intercept, case["intercept"])


@pytest.mark.parametrize("case", reference("regression_checks"), ids=lambda case: case["data"])
def test_the_reference_checks_hold(case):
    fit = hazfit.fit(dataset(case["data"]), {"family": case["family"], "terms": case["terms"]})
    for name in ("common_shape", "lack_of_fit"):
        check = fit.checks.get(name)
        assert (check and check.to_dict()) == (case[name] and pytest.approx(case[name], rel=1e-2))
        assert (name in codes(fit)) == bool(check and case[name]["p_value"] < 0.025)


def test_the_reference_hard_cases_hold():
    empty, middle = reference("regression_hard_cases")
    fit = hazfit.fit(empty["data"], empty["model"], at=[{"temperature": 40}], quantiles=[0.5])
    assert fit.status == "boundary"
    assert "No unit failed at 'temperature' = 10" in fit.warnings[0].message
    assert fit.log_likelihood == pytest.approx(
        empty["expected"]["supremum_log_likelihood"], abs=1e-4
    )
    assert fit.quantiles[0].estimate == pytest.approx(empty["expected"]["median_at_40"], rel=1e-3)
    fit = hazfit.fit(middle["data"], middle["model"])
    assert fit.status == "converged"
    close(fit.parameters["life.temperature"], middle["expected"]["coefficients"]["temperature"])


def test_failures_at_the_top_stress_alone_bound_the_activation_energy_from_below():
    data = oven(levels=(30, 40, 120), end=600.0)
    columns = data["columns"]
    assert not columns["failed"][:50].any()
    fit = hazfit.fit(data, weibull(ARRHENIUS), interval_method="profile", at=USE)
    energy = fit.parameters["life.temperature"]
    assert (fit.status, fit.boundary.parameters[0].parameter) == ("boundary", "life.temperature")
    assert (energy.upper, fit.quantiles[0].upper) == (None, None)
    assert "bound_not_computed" not in codes(fit)

    x = (1 / (columns["covariates"]["temperature"] + 273.15) - 1 / 393.15) / 8.617333262e-5

    def cost(logs):
        law = stats.weibull_min(np.exp(logs[0]), scale=np.exp(logs[1] + energy.lower * x))
        return -np.where(
            columns["failed"], law.logpdf(columns["time"]), law.logsf(columns["time"])
        ).sum()

    height = -optimize.minimize(cost, [0.7, 6], method="Nelder-Mead").fun
    assert 2 * (fit.log_likelihood - height) == pytest.approx(stats.chi2(1).ppf(0.95), abs=0.01)


@pytest.mark.parametrize("family", ["weibull", "gamma", "exponentiated_weibull", "normal"])
@pytest.mark.parametrize(("factor", "offset"), [(1e9, 0), (1, 1e9), (1e-9, 0)])
def test_a_covariates_unit_and_origin_change_nothing(family, factor, offset):
    data, model = oven(), {"family": family, "terms": [{"covariate": "x"}]}
    x = data["columns"]["covariates"]["temperature"]
    plain, moved = (
        hazfit.fit(changed(data, x=x * a + b), model, at=[{"x": 50 * a + b}])
        for a, b in ((1, 0), (factor, offset))
    )
    assert moved.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-6)
    assert moved.quantiles[2].lower == pytest.approx(plain.quantiles[2].lower, rel=1e-4)


def test_the_weibulls_terms_on_life_and_on_hazard_are_one_model():
    life, hazard = (
        hazfit.fit(oven(), weibull(ARRHENIUS | {"on": on})) for on in ("life", "hazard")
    )
    assert hazard.log_likelihood == pytest.approx(life.log_likelihood, abs=1e-8)
    expected = -life.estimates["shape"] * life.estimates["life.temperature"]
    assert hazard.estimates["hazard.temperature"] == pytest.approx(expected, rel=1e-5)


def test_powers_and_interactions_are_the_regression_on_those_columns():
    rng = np.random.default_rng(1)
    x, y, vendor = rng.normal(3, 1, 90), rng.normal(size=90), rng.choice(["A", "B", "C"], 90)
    logs = 2 + x - 0.2 * x**2 + 0.3 * x * y + 0.4 * x * (vendor == "B") + rng.normal(0, 0.3, 90)
    columns = {
        "time": np.exp(logs),
        "failed": [True] * 90,
        "covariates": {"x": x, "y": y, "vendor": vendor},
    }
    terms = [{"covariate": name} for name in ("x", "y", "vendor")]
    terms += [
        {"covariate": "x", **more} for more in ({"power": 2}, {"times": "y"}, {"times": "vendor"})
    ]
    fit = hazfit.fit({"columns": columns}, {"family": "lognormal", "terms": terms})
    b, c = vendor == "B", vendor == "C"
    least = np.linalg.lstsq(np.column_stack((x**0, x, y, b, c, x**2, x * y, x * b, x * c)), logs)[0]
    names = ("life.x^2", "life.x*y", "life.x*vendor=B", "life.x*vendor=C")
    assert [fit.estimates[name] for name in names] == pytest.approx(least[5:])
    assert fit.intercept.estimate == pytest.approx(least[0])
    degrees = {
        "life.x": 5,
        "life.y": 2,
        "life.vendor": 4,
        "life.x^2": 1,
        "life.x*y": 1,
        "life.x*vendor": 2,
    }
    assert {name: check.df for name, check in fit.checks.items()} == degrees


def test_a_known_activation_energy_needs_only_one_temperature():
    data, model = oven(levels=(120,)), weibull(ARRHENIUS, fixed={"life.temperature": 0.5})
    fit, plain = hazfit.fit(data, model, at=USE), hazfit.fit(data, "weibull")
    factor = np.exp(0.5 / 8.617333262e-5 * (1 / 303.15 - 1 / 393.15))
    assert fit.acceleration[0].estimate == pytest.approx(factor)
    assert fit.quantiles[2].lower == pytest.approx(factor * plain.quantiles[2].lower)
    assert "covariates_ignored" in codes(plain)
    assert "90 below the tested" in " ".join(warning.message for warning in fit.warnings)


def test_with_no_failures_a_known_energy_and_shape_give_weibayes_at_use():
    rows = [{"lower": 1000, "upper": None, "count": 20, "covariates": {"temperature": 120}}]
    model = weibull(ARRHENIUS, fixed={"life.temperature": 0.5, "shape": 2})
    fit = hazfit.fit({"observations": rows}, model, at=USE, quantiles=[0.1])
    equivalent = 1000 * np.exp(0.5 / 8.617333262e-5 * (1 / 303.15 - 1 / 393.15))
    assert fit.quantiles[0].lower == pytest.approx(
        equivalent * np.sqrt(20 * np.log(0.9) / np.log(0.05))
    )


def test_a_weight_of_two_is_two_units_but_for_n():
    columns = oven()["columns"]
    twice = np.arange(75) % 2 + 1
    weighted, counted = (
        hazfit.fit({"columns": columns | {key: twice}}, weibull(ARRHENIUS))
        for key in ("weight", "count")
    )
    assert weighted.covariance.matrix == pytest.approx(np.array(counted.covariance.matrix))
    assert (weighted.n, counted.n) == (75, twice.sum())


@pytest.mark.parametrize("method", ["profile", "bootstrap", "auto"])
def test_every_interval_method_agrees_on_a_large_test(method):
    data, options = oven(units=300), {"at": USE, "times": [2e4], "replicates": 399}
    wald, other = (
        hazfit.fit(data, weibull(ARRHENIUS), interval_method=m, **options) for m in ("wald", method)
    )
    for field in ("quantiles", "reliability", "measures", "acceleration"):
        for one, another in zip(getattr(wald, field), getattr(other, field), strict=True):
            width = one.upper - one.lower
            assert (another.lower, another.upper) == pytest.approx(
                (one.lower, one.upper), abs=0.15 * width
            )


STRETCHED = [n for n, f in FAMILIES.items() if f.usual_target == "life" and f.kind != "count"]


@pytest.mark.parametrize("family", [n for n in STRETCHED if len(FAMILIES[n].parameters) < 4])
def test_a_term_on_life_is_the_plain_fit_to_accelerated_times(family):
    data = oven(levels=(90, 120), units=15, end=1e9)
    times, hot = data["columns"]["time"] / 500, data["columns"]["covariates"]["temperature"] > 100
    data = {"columns": {"time": times, "failed": times > 0, "covariates": {"hot": hot * 1.0}}}
    fit = hazfit.fit(data, {"family": family, "terms": [{"covariate": "hot"}]}, measures=[])
    shift = fit.estimates["life.hot"] * hot
    support = FAMILIES[family].support
    plain = hazfit.fit(
        times - shift if support.is_linear else times / np.exp(shift), family, measures=[]
    )
    assert fit.status != "not_converged"
    if fit.is_regular:
        expected = plain.log_likelihood - (0 if support.is_linear else shift.sum())
        assert fit.log_likelihood == pytest.approx(expected, abs=1e-5)


def test_a_comparison_tests_nested_terms_and_averages_at_use():
    linear = {"covariate": "temperature"}
    models = [
        "weibull",
        weibull(ARRHENIUS),
        weibull(linear),
        {"family": "exponential", "terms": [ARRHENIUS]},
    ]
    comparison = hazfit.compare(oven(), models, at=USE, quantiles=[0.1])
    tests = {(t.null.label, t.alternative.label): t for t in comparison.likelihood_ratio_tests}
    best = "weibull ~ arrhenius(temperature)"
    own = hazfit.fit(oven(), weibull(ARRHENIUS)).checks["life.temperature"]
    assert tests["weibull", best].p_value == pytest.approx(own.p_value)
    assert tests["exponential ~ arrhenius(temperature)", best].degrees_of_freedom == 1
    lives = sorted(fit.quantiles[0].estimate for fit in comparison.ranking[:2])
    assert lives[0] < comparison.averaged.predictions[0].quantiles[0].estimate < lives[1]


def test_terms_go_over_the_usual_families():
    comparison = hazfit.compare(oven(), terms=[ARRHENIUS], at=USE, measures=[])
    assert len(comparison.ranking) == 13
    assert all(fit.model.terms[0].relation == "arrhenius" for fit in comparison.ranking)


def test_a_simulated_test_recovers_its_activation_energy():
    model, truth = (
        weibull(ARRHENIUS | {"reference": 90}),
        {"shape": 2, "scale": 1500, "life.temperature": 0.5},
    )
    levels = [{"temperature": level} for level in (60, 90, 120)]
    study = hazfit.simulate(
        model, truth, [300], 300, censoring={"fraction": 0.3}, covariates=levels
    )
    (result,) = study.results
    assert result.censored_fraction == pytest.approx(0.3, abs=0.01)
    assert result.parameters["life.temperature"].mean == pytest.approx(0.5, abs=0.005)
    assert result.parameters["life.temperature"].coverage == pytest.approx(0.95, abs=0.04)


def test_units_that_have_not_run_test_nothing():
    columns = oven()["columns"]
    more = {"time": np.append(columns["time"], 0), "failed": np.append(columns["failed"], False)}
    more["covariates"] = {"temperature": np.append(columns["covariates"]["temperature"], 30)}
    plain, fit = (
        hazfit.fit(data, weibull(ARRHENIUS), at=USE) for data in (oven(), {"columns": more})
    )
    assert fit.criteria.bic == pytest.approx(plain.criteria.bic)
    assert "below the tested 60 to 120" in " ".join(warning.message for warning in fit.warnings)


def test_conditions_are_not_checked_against_a_model_that_does_not_contain_the_fit():
    on_hazard = [ARRHENIUS | {"on": "hazard"}]
    assert list(hazfit.fit(oven(), {"family": "lognormal", "terms": on_hazard}).checks) == [
        "hazard.temperature"
    ]
    life, hazard = (
        hazfit.fit(oven(), weibull(*terms)).checks for terms in ([ARRHENIUS], on_hazard)
    )
    assert hazard["lack_of_fit"].statistic == pytest.approx(life["lack_of_fit"].statistic, abs=1e-6)
