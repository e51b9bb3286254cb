"""Measurements, extremes, proportions and counts at their edges, against SciPy and closed forms."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import hazfit


def measure(family, values, name, **arguments):
    names = [parameter.name for parameter in hazfit.family(family).parameters]
    parameters = dict(zip(names, values, strict=True))
    return hazfit.measures(family, parameters, [{"name": name, **arguments}]).measures[0]


def codes(answer):
    return [warning.code for warning in answer.warnings]


@pytest.mark.parametrize(
    ("df", "name", "arguments"),
    [
        (1, "reversed_residual_life", {"order": 1, "time": 0.3}),
        (1, "incomplete_moment", {"order": 2, "time": 0.3}),
        (1.5, "conditional_moment", {"order": 2, "time": 0.3}),
        (1, "order_statistic_moment", {"rank": 2, "size": 5, "order": 2}),
        (0.7, "order_statistic_moment", {"rank": 1, "size": 5, "order": 1}),
    ],
)
def test_a_heavy_lower_tail_diverges_as_an_upper_one_does(df, name, arguments):
    found = measure("student_t", (0, 1, df), name, **arguments)
    assert found["value"] is None
    assert "diverges" in found["note"]


def test_what_is_finite_under_heavy_tails():
    largest_but_one = measure("cauchy", (0, 1), "order_statistic_moment", rank=4, size=5, order=1)
    law = stats.cauchy()
    expected = law.expect(lambda x: 20 * x * law.cdf(x) ** 3 * law.sf(x))
    assert largest_but_one["value"] == pytest.approx(expected, rel=1e-6)
    assert measure("student_t", (0, 1, 0.7), "restricted_mean", time=0.3)["value"] is None


@pytest.mark.parametrize(
    ("family", "values", "law"),
    [
        ("beta", (2, 0.3), stats.beta(2, 0.3)),
        ("beta", (0.05, 0.05), stats.beta(0.05, 0.05)),
        ("beta", (1e4, 3), stats.beta(1e4, 3)),
        ("gpd", (2, -4, 0), stats.genpareto(-4, 0, 2)),
        ("gev", (1, 2, -1.5), stats.genextreme(1.5, 1, 2)),
        ("gev", (1, 2, -0.01), stats.genextreme(0.01, 1, 2)),
        ("gev", (1, 2, 0.3), stats.genextreme(-0.3, 1, 2)),
        ("poisson", (1e-6,), stats.poisson(1e-6)),
    ],
)
def test_the_entropy_where_the_distribution_piles_up_at_an_end(family, values, law):
    found = measure(family, values, "shannon_entropy")["value"]
    assert found == pytest.approx(law.entropy(), rel=1e-6)


def test_a_power_of_a_density_with_a_pole_at_its_upper_end():
    squared = special.beta(3, 0.1) / special.beta(2, 0.55) ** 2
    assert measure("beta", (2, 0.55), "extropy")["value"] == pytest.approx(-squared / 2, rel=1e-6)
    # The generalised Pareto's ∫ f² is 1/(sigma·(2 + xi)).
    assert measure("gpd", (1, -1.8, 0), "extropy")["value"] == pytest.approx(-2.5, rel=1e-5)
    for family, values in (("beta", (2, 0.5)), ("gpd", (1, -2, 0)), ("gev", (0, 1, -3))):
        assert "diverges" in measure(family, values, "extropy")["note"]


@pytest.mark.parametrize(
    ("family", "values", "mean", "variance"),
    [
        ("poisson", (1e-6,), 1e-6, 1e-6),
        ("geometric", (1e-5,), 99_999, 99_999e5),
        ("negative_binomial", (100, 0.1), 100, 100_100),
        ("zero_inflated_poisson", (1e6, 0.5), 5e5, 5e5 + 2.5e11),
    ],
)
def test_the_moments_of_very_rare_and_very_large_counts(family, values, mean, variance):
    assert measure(family, values, "mean")["value"] == pytest.approx(mean, rel=1e-9)
    assert measure(family, values, "variance")["value"] == pytest.approx(variance, rel=1e-9)


@pytest.mark.parametrize("mean", [1e-6, 1e-3, 0.05])
def test_the_low_quantiles_of_a_rare_count_are_zero(mean):
    found = hazfit.evaluate("poisson", {"mean": mean}, quantiles=[1e-20, 1e-9, 0.5]).quantiles
    assert [quantile.time for quantile in found] == [0, 0, 0]


@pytest.mark.parametrize(
    ("seed", "size", "terms"), [(0, 30, 1), (1, 100, 1), (2, 31, 3), (3, 60, 3)]
)
def test_a_laplace_regression_is_least_absolute_deviations(seed, size, terms):
    rng = np.random.default_rng(seed)
    design = np.column_stack(
        (np.ones(size), np.arange(size) % 2, rng.normal(size=(size, terms - 1)))
    )
    values = design[:, 1] + rng.laplace(size=size)
    least = -optimize.linprog(values, A_eq=design.T, b_eq=np.zeros(terms + 1), bounds=(-1, 1)).fun
    covariates = {f"x{i}": column for i, column in enumerate(design.T[1:])}
    fit = hazfit.fit(
        {"columns": {"lower": values, "upper": values, "covariates": covariates}},
        {"family": "laplace", "terms": [{"covariate": name} for name in covariates]},
    )
    assert fit.status == "converged"
    assert fit.log_likelihood == pytest.approx(-size * (np.log(2 * least / size) + 1), abs=1e-4)


def test_the_laplace_on_tied_values_has_the_textbook_fit():
    values = np.random.default_rng(0).laplace(size=1001).round(1)
    sigma, fit = (
        np.abs(values - np.median(values)).mean(),
        hazfit.fit({"values": values}, "laplace"),
    )
    assert fit.log_likelihood == pytest.approx(-1001 * (np.log(2 * sigma) + 1), abs=1e-4)
    for parameter in fit.parameters.values():
        assert parameter.std_error == pytest.approx(sigma / np.sqrt(1001), rel=1e-3)


@pytest.mark.parametrize(("xi", "fixed"), [(-0.7, {}), (-0.7, {"xi": -0.7}), (-0.2, {})])
def test_an_abrupt_end_is_named(xi, fixed):
    values = stats.genextreme.ppf((np.arange(80) + 0.5) / 80, -xi)
    fit = hazfit.fit({"values": values}, {"family": "gev", "fixed": fixed})
    assert ("irregular_end" in codes(fit)) == (xi < -0.5)


def test_a_conjugate_prior_on_counts_that_are_all_zero():
    prior = {"model": "gamma", "parameters": {"shape": 2, "scale": 1}}
    fit = hazfit.fit({"values": [0] * 10}, {"family": "poisson", "priors": {"mean": prior}})
    mean, expected = fit.parameters["mean"], stats.gamma(2, scale=1 / 11).ppf([0.025, 0.5, 0.975])
    assert [mean.lower, mean.estimate, mean.upper] == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize(
    ("values", "model", "pointer"),
    [
        ([0, 0, 0], "poisson", "/data"),
        ([1, 2.5, 3], "poisson", "/data/values/1"),
        ([0.2, 1, 0.5], "beta", "/data/values/1"),
        ([1, 2, 3], "gpd", "/model/fixed"),
        ([1, 2, 3], {"family": "gpd", "fixed": {"threshold": 1.5}}, "/data/values/0"),
        (
            [1, 2, 3],
            {"family": "poisson", "priors": {"life": {"p": 0.5, "between": [1, 3]}}},
            "/model/priors/life",
        ),
        (
            [1, 2, 3],
            {"family": "normal", "priors": {"mu": {"model": "poisson", "parameters": {"mean": 2}}}},
            "/model/priors/mu/model",
        ),
    ],
)
def test_what_makes_no_sense_is_refused_by_name(values, model, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.fit({"values": values}, model)
    assert refusal.value.pointer == pointer


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        ([-1.2, 0.3, 0.8, 1.9], "measurement"),
        ([0.1, 0.3, 0.35, 0.6, 0.8], "proportion"),
        ([0, 1, 1, 2, 4], "count"),
    ],
)
def test_a_comparison_infers_the_kind_and_says_where_that_was_a_guess(values, kind):
    answer = hazfit.compare({"values": values})
    assert answer.kind == kind
    assert ("kind_inferred" in codes(answer)) == (kind != "measurement")
