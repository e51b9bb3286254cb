import math

import numpy as np
import pytest
from scipy import optimize, special, stats

import hazfit
from tests.references import dataset

FAILURES = np.array([412.5, 760, 1180.25, 1530, 2210])
SUSPENDED = np.array([900.0, 2500, 2500])
DATA = {"failures": FAILURES, "right_censored": SUSPENDED}


def codes(fit):
    return [warning.code for warning in fit.warnings]


def weibull_log_likelihood(shape, scale):
    law = stats.weibull_min(shape, scale=scale)
    return law.logpdf(FAILURES).sum() + law.logsf(SUSPENDED).sum()


def test_wald_bounds_of_the_exponential_have_their_closed_form():
    fit = hazfit.fit(DATA, "exponential", times=[0, 500, 800], survived_to=0, quantiles=[0.1])
    rate, factor = 5 / (FAILURES.sum() + SUSPENDED.sum()), math.exp(stats.norm.ppf(0.975) / 5**0.5)
    low, high = rate / factor, rate * factor
    assert (fit.parameters["rate"].lower, fit.parameters["rate"].upper) == pytest.approx(
        (low, high)
    )
    assert (fit.measures[0].lower, fit.measures[0].upper) == pytest.approx((1 / high, 1 / low))
    assert fit.quantiles[0].lower == pytest.approx(-math.log(0.9) / high)
    for at in fit.reliability + fit.conditional_reliability:
        expected = np.exp(-at.time * np.array([rate, high, low]))
        assert (at.estimate, at.lower, at.upper) == pytest.approx(expected)


def test_conditional_reliability_is_a_ratio_of_reliabilities():
    fit = hazfit.fit(DATA, "lognormal", times=[1000, 1800], survived_to=1000)
    now, later = fit.conditional_reliability
    assert (now.estimate, now.lower, now.upper) == (1, 1, 1)
    law = stats.lognorm(fit.estimates["sigma"], scale=math.exp(fit.estimates["mu"]))
    assert later.lower < later.estimate == pytest.approx(law.sf(1800) / law.sf(1000))


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
def test_a_one_sided_bound_is_one_end_of_a_wider_interval(method):
    def b10(**options):
        return hazfit.fit(
            dataset("kevlar"), "weibull", interval_method=method, **options
        ).quantiles[2]

    both, lower, upper = (
        b10(confidence=0.8),
        *(b10(confidence=0.9, bounds=s) for s in ("lower", "upper")),
    )
    assert (lower.upper, upper.lower) == (None, None)
    assert (lower.lower, upper.upper) == pytest.approx((both.lower, both.upper), rel=1e-5)


def test_profile_bounds_lie_where_an_independent_profile_has_fallen_far_enough():
    fit = hazfit.fit(DATA, "weibull", interval_method="profile", quantiles=[0.1], times=[600])
    scale_given = [
        (fit.parameters["scale"], lambda value, shape: value),
        (fit.quantiles[0], lambda value, shape: value / (-math.log(0.9)) ** (1 / shape)),
        (fit.reliability[0], lambda value, shape: 600 / (-math.log(value)) ** (1 / shape)),
        (fit.measures[0], lambda value, shape: value / special.gamma(1 + 1 / shape)),
    ]
    for quantity, scale in scale_given:
        for bound in (quantity.lower, quantity.upper):
            best = optimize.minimize_scalar(
                lambda shape, b=bound, s=scale: -weibull_log_likelihood(shape, s(b, shape)),
                bounds=(0.2, 8),
            )
            assert 2 * (fit.log_likelihood + best.fun) == pytest.approx(
                stats.chi2.ppf(0.95, 1), abs=1e-3
            )


@pytest.mark.parametrize("family", ["mel", "generalized_gamma", "exponentiated_weibull"])
def test_profile_bounds_agree_with_fits_that_fix_the_parameter(family):
    fit = hazfit.fit(dataset("kevlar"), family, interval_method="profile")
    assert all(life.lower < life.estimate < life.upper for life in fit.quantiles + fit.measures)
    for name, parameter in fit.parameters.items():
        assert parameter.lower < parameter.estimate < parameter.upper
        for bound in (parameter.lower, parameter.upper):
            held = hazfit.fit(dataset("kevlar"), {"family": family, "fixed": {name: bound}})
            assert 2 * (fit.log_likelihood - held.log_likelihood) == pytest.approx(3.8415, abs=2e-3)


def test_a_boundary_fit_has_the_profile_bounds_that_exist():
    fit = hazfit.fit(dataset("turbocharger"), "mel", interval_method="profile")
    alpha, power = fit.parameters["alpha"], fit.parameters["lambda"]
    assert (fit.status, alpha.lower, power.upper) == ("boundary", None, None)
    assert "open_interval" in codes(fit)
    held = hazfit.fit(dataset("turbocharger"), {"family": "mel", "fixed": {"lambda": power.lower}})
    assert 2 * (fit.log_likelihood - held.log_likelihood) == pytest.approx(3.8415, abs=2e-3)
    assert all(q.lower < q.estimate < q.upper for q in fit.quantiles)


@pytest.mark.parametrize(
    ("name", "family", "parameter", "side"),
    [("covid", "gompertz", "rate", "lower"), ("turbocharger", "beta_exponential", "a", "upper")],
)
def test_a_profile_leaves_an_edge_where_the_inside_is_higher(name, family, parameter, side):
    fit = hazfit.fit(dataset(name), family, interval_method="profile", quantiles=[], measures=[])
    bound = getattr(fit.parameters[parameter], side)
    held = hazfit.fit(dataset(name), {"family": family, "fixed": {parameter: bound}})
    assert (fit.status, held.status) == ("boundary", "converged")
    assert 2 * (fit.log_likelihood - held.log_likelihood) == pytest.approx(3.8415, abs=2e-3)


def test_lives_have_profile_bounds_where_a_limit_is_plausible_too():
    # Burr XII tends to the Weibull, which fits these data nearly as well.
    fit = hazfit.fit(dataset("kevlar"), "burr_xii", interval_method="profile")
    assert all(life.lower < life.estimate < life.upper for life in fit.quantiles)


def test_profile_bounds_take_in_high_ground_beyond_a_dip():
    # As delta grows, the likelihood falls below the level, then returns to that of the limit.
    data = dataset("turbocharger")
    fit = hazfit.fit(data, "allog_exponential", interval_method="profile")
    limit = hazfit.fit(data, "exponentiated_exponential")
    assert 2 * (fit.log_likelihood - limit.log_likelihood) < 3.8415
    assert fit.parameters["delta"].upper is None
    assert fit.parameters["eta"].upper > limit.estimates["lambda"]


def test_bootstrap_bounds_approach_the_exact_ones_under_type_ii_censoring():
    data = {"failures": FAILURES, "right_censored": [2210] * 15}
    fit = hazfit.fit(data, "exponential", interval_method="bootstrap", replicates=19_999)
    exact = stats.chi2.ppf([0.025, 0.975], 10) / (2 * (FAILURES.sum() + 15 * 2210))
    rate = fit.parameters["rate"]
    assert (rate.lower, rate.upper) == pytest.approx(exact, rel=0.03)
    assert fit.bootstrap.failed == 0


def test_the_bootstrap_is_seeded_and_counts_its_failures():
    data = {"failures": [120, 400], "right_censored": [300, 450, 450, 800]}
    first, again, other = (
        hazfit.fit(data, "weibull", interval_method="bootstrap", seed=seed) for seed in (4, 4, 5)
    )
    assert first == again != other
    assert 0 < first.bootstrap.failed < 500
    assert "bootstrap_failures" in codes(first)


def test_too_few_replicates_for_the_confidence_give_no_bound():
    fit = hazfit.fit(DATA, "weibull", interval_method="bootstrap", replicates=19, confidence=0.99)
    assert fit.quantiles[0].lower is None
    assert "open_interval" in codes(fit)


def test_weibayes_bounds_life_when_nothing_failed():
    data = {"observations": [{"lower": 1000, "upper": None, "count": 12}], "right_censored": [400]}
    model = {"family": "weibull", "fixed": {"shape": 2}}
    fit = hazfit.fit(data, model, confidence=0.9, quantiles=[0.1], times=[500])
    scale = math.sqrt((12 * 1000**2 + 400**2) / -math.log(0.1))
    assert (fit.interval_method, fit.bounds, codes(fit)) == ("weibayes", "lower", ["no_failures"])
    assert fit.parameters["scale"].to_dict() == pytest.approx(
        {"estimate": None, "std_error": None, "lower": scale, "upper": None}
    )
    assert fit.quantiles[0].lower == pytest.approx(scale * math.sqrt(-math.log(0.9)))
    assert fit.reliability[0].lower == pytest.approx(math.exp(-((500 / scale) ** 2)))


def test_a_fully_fixed_model_is_only_evaluated():
    model = {"family": "weibull", "fixed": {"shape": 1.5, "scale": 2000}}
    fit = hazfit.fit(DATA, model, interval_method="profile", p_values=True, replicates=99)
    assert (fit.status, fit.n_parameters, fit.covariance.matrix) == ("converged", 0, [])
    assert fit.log_likelihood == pytest.approx(weibull_log_likelihood(1.5, 2000))


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
def test_with_every_parameter_fixed_an_interval_is_a_point(method):
    model = {"family": "exponential", "fixed": {"rate": 0.25}}
    (mean,) = hazfit.fit([1, 2, 4, 7, 9], model, interval_method=method).measures
    assert (mean.lower, mean.estimate, mean.upper) == pytest.approx((4, 4, 4))


def test_resamples_with_no_failure_leave_a_bootstrap_bound_to_the_profile():
    # Over a third of the resamples have no failure. Without them the bound would be the estimate.
    data = {"failures": [500], "observations": [{"lower": 1000, "count": 49}]}
    fit = hazfit.fit(data, "exponential", interval_method="bootstrap", bounds="lower")
    expected_failures = 49_500 / fit.measures[0].lower
    deviance = 2 * (expected_failures - 1 - np.log(expected_failures))
    assert expected_failures > 1
    assert deviance == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-3)
    assert {"bootstrap_failures", "small_sample_bootstrap"} <= set(codes(fit))


def test_a_mean_that_diverges_in_many_resamples_has_no_bootstrap_bound():
    times = [10, 25, 40, 70, 100, 150, 260, 400, 900, 2500]
    fit = hazfit.fit(times, "loglogistic", interval_method="bootstrap", replicates=199)
    assert fit.parameters["shape"].lower < 1
    assert fit.measures[0].upper is None
    assert "open_interval" in codes(fit)


@pytest.mark.parametrize("method", ["wald", "profile", "bootstrap"])
def test_survival_before_an_estimated_threshold_is_not_called_certain(method):
    times = 800 + 750 * (-np.log1p(-(np.arange(30) + 0.5) / 30)) ** 0.4
    fit = hazfit.fit(times, "weibull_3p", interval_method=method, times=[700], replicates=39)
    assert fit.estimates["threshold"] > 700
    assert (fit.reliability[0].lower or 0) < 1


def test_a_profile_that_falls_only_at_the_edge_of_the_search_is_open():
    # Past a common entry age, a Weibull of vanishing shape tends to a Pareto law, which fits best.
    times = (1010, 1030, 1060, 1100, 1250, 1350, 1500, 1700, 2100, 3000, 5200, 9000)
    rows = [{"lower": time, "upper": time, "entry": 1000} for time in times]
    fit = hazfit.fit({"observations": rows}, "weibull", interval_method="profile")
    assert fit.parameters["shape"].lower is None


def test_a_bootstrap_on_a_few_failures_before_a_set_age_is_no_narrower_than_the_profile():
    data = {"failures": [0.4, 0.55, 0.7, 0.8, 0.9, 0.95], "right_censored": [1] * 44}
    resampled, profiled = (
        hazfit.fit(data, "weibull", interval_method=method).quantiles
        for method in ("bootstrap", "profile")
    )
    for wide, narrow in zip(resampled, profiled, strict=True):
        assert wide.lower <= narrow.lower < narrow.upper <= wide.upper
