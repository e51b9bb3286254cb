import math

import numpy as np
import pytest

import hazfit
from tests.references import dataset


def codes(fit):
    return [warning.code for warning in fit.warnings]


def runaways(boundary):
    return {run.parameter: run.limit for run in boundary.parameters}


@pytest.mark.parametrize(
    ("name", "family", "ends", "limit"),
    [
        ("turbocharger", "mel", {"alpha": "0", "lambda": "infinity"}, "gompertz"),
        ("turbocharger", "beta_exponential", {"b": "infinity", "lambda": "0"}, "gamma"),
        ("turbocharger", "lomax", {"shape": "infinity", "scale": "infinity"}, "exponential"),
        ("turbocharger", "allog_exponential", {"delta": "0", "eta": "0"}, "loglogistic"),
        ("kevlar", "modified_weibull", {"delta": "0"}, "weibull"),
        ("repair_times", "gompertz", {"shape": "0"}, "exponential"),
    ],
)
def test_a_boundary_names_what_runs_off_and_its_limit(name, family, ends, limit):
    fit = hazfit.fit(dataset(name), family)
    assert (fit.status, fit.covariance, fit.interval_method) == ("boundary", None, None)
    assert runaways(fit.boundary) == ends
    assert fit.boundary.limit_family == limit
    assert fit.log_likelihood == pytest.approx(
        hazfit.fit(dataset(name), limit).log_likelihood, abs=1e-4
    )
    assert all(x.std_error is x.lower is None for x in (*fit.parameters.values(), *fit.quantiles))


def test_a_higher_edge_is_reported_beside_the_regular_maximum():
    fit = hazfit.fit(dataset("repair_times"), "transmuted_weibull")
    assert fit.status == "converged"
    assert "higher_at_boundary" in codes(fit)
    edge = fit.other_solutions[0]
    assert edge.log_likelihood == pytest.approx(-102.352, abs=1e-3)
    assert runaways(edge.boundary) == {"lambda": "-1"}


def test_a_close_second_maximum_is_reported():
    fit = hazfit.fit(dataset("kevlar"), "beme", search="thorough")
    assert "second_maximum" in codes(fit)
    assert 0 < fit.log_likelihood - fit.other_solutions[0].log_likelihood < 2


def test_etex_reports_the_exponential_rate():
    times = dataset("kevlar")["failures"]
    fit, rate = hazfit.fit(times, "etex"), len(times) / sum(times)
    (r,) = fit.combinations
    assert (fit.status, fit.n_parameters, fit.covariance.parameters) == ("redundant", 1, ["r"])
    assert (r.estimate, r.std_error) == pytest.approx((rate, rate / math.sqrt(len(times))))
    assert fit.estimates["alpha"] * -math.expm1(-fit.estimates["gamma"]) == pytest.approx(rate)
    assert fit.parameters["alpha"].std_error is fit.parameters["gamma"].std_error is None
    declared = hazfit.fit(times, "etex", parameter_count="declared")
    assert declared.criteria.aic == pytest.approx(fit.criteria.aic + 2)


@pytest.mark.parametrize(
    ("model", "twin", "formula"),
    [
        ("tl_etex", "ee", "alpha * (1 - exp(-gamma))"),
        ("mo_etex", "marshall_olkin_exponential", "alpha * (1 - exp(-gamma))"),
        (
            ("weibull", "proportional_hazards"),
            "weibull",
            "scale * proportional_hazards.lambda^(-1/shape)",
        ),
        (("ee", "exponentiated"), "ee", "alpha * exponentiated.alpha"),
        (("loglogistic", "marshall_olkin"), "loglogistic", "scale * marshall_olkin.p^(1/shape)"),
    ],
)
def test_a_redundant_model_has_its_twins_errors(model, twin, formula):
    spec = model if isinstance(model, str) else {"family": model[0], "generators": model[1:]}
    fit, plain = hazfit.fit(dataset("kevlar"), spec), hazfit.fit(dataset("kevlar"), twin)
    assert (fit.status, [c.formula for c in fit.combinations]) == ("redundant", [formula])
    assert fit.criteria.aic == pytest.approx(plain.criteria.aic)
    for ours, theirs in zip(fit.quantiles, plain.quantiles, strict=True):
        assert ours.to_dict() == pytest.approx(theirs.to_dict(), rel=1e-5)


@pytest.mark.parametrize("fixed", [{"alpha": 2}, {"gamma": 0.3}])
def test_fixing_alpha_or_gamma_makes_the_fit_regular(fixed):
    fit = hazfit.fit(dataset("kevlar"), {"family": "tl_etex", "fixed": fixed})
    assert (fit.status, fit.n_parameters) == ("converged", 2)
    assert fit.log_likelihood == pytest.approx(-122.2436, abs=1e-4)


def test_no_other_family_is_called_redundant():
    ranking = hazfit.compare(dataset("covid"), "all").ranking
    assert {f.model.family for f in ranking if f.combinations} == {"etex", "tl_etex", "mo_etex"}


def test_a_spike_is_never_called_converged():
    fit = hazfit.fit([0.3, 0.31, 0.5, 0.9, 2.5, 7, 19, 60], "weibull_3p")
    assert fit.status == "boundary"
    assert runaways(fit.boundary) == {"threshold": "the first failure time"}


def test_start_values_join_the_search():
    start = {"a": 0.015, "b": 0.13, "alpha": 37.4, "beta": 2.46, "lambda": 0.453}
    assert hazfit.fit(dataset("kevlar"), "bgw", start=start).log_likelihood > -119.889
    poor = hazfit.fit(dataset("kevlar"), "mel", start={"beta": 1e4})
    assert poor.log_likelihood == pytest.approx(-120.4038, abs=1e-4)


def test_warnings_come_only_when_they_apply():
    assert codes(hazfit.fit(dataset("kevlar"), "weibull")) == []
    few = hazfit.fit({"failures": [120], "right_censored": [300, 450, 450, 800]}, "weibull")
    assert {"few_failures", "weakly_determined", "extrapolation", "small_sample_wald"} <= {
        *codes(few)
    }
    assert codes(hazfit.fit(dataset("kevlar"), "weibull", quantiles=[1e-6])) == ["extrapolation"]


@pytest.mark.parametrize("family", ["gamma", "mel", "weibull_3p", "generalized_gamma"])
def test_many_rows_give_the_maximum_of_all_rows(family):
    # The same data as 76 rows with counts, and as 3,040 rows that the search first condenses.
    times = dataset("kevlar")["failures"]
    counted = {"observations": [{"lower": t, "upper": t, "count": 40} for t in times]}
    few, many = hazfit.fit(counted, family), hazfit.fit(np.repeat(times, 40), family)
    assert many.status == few.status
    assert many.log_likelihood == pytest.approx(few.log_likelihood, abs=1e-6)


def test_a_steep_wear_out_beside_a_constant_hazard_is_found():
    rng = np.random.default_rng(5)
    times = np.minimum(rng.exponential(1, 80), rng.weibull(70, 80))
    # At the true values, the hazard is 1 + 70·t^69.
    at_the_truth = (np.log1p(70 * times**69) - times - times**70).sum()
    fit = hazfit.fit(times, "modified_weibull")
    assert fit.status == "converged"
    assert fit.log_likelihood >= at_the_truth


def test_rounding_on_a_level_ridge_makes_no_maximum():
    # Only a·alpha matters this far out: the likelihood is the same to 1e-7 for a from 1e4 to 1e8.
    start = {"a": 9e7, "b": 0.6, "alpha": 2e-8, "lambda": 1e-4}
    fit = hazfit.fit(dataset("bearing_cage"), "bge", search="thorough", start=start)
    assert fit.status == "boundary"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(
    ("family", "fixed"),
    [
        *((name, {}) for name in ("weibull", "exponential", "rayleigh", "lognormal", "normal")),
        *((name, {}) for name in ("loglogistic", "inverse_weibull", "gumbel_min")),
        ("weibull", {"shape": 1.7}),
        ("lognormal", {"sigma": 0.6}),
    ],
)
def test_the_fast_path_equals_the_general_search(family, fixed, seed):
    rng = np.random.default_rng(seed)
    life = rng.weibull(10 ** rng.uniform(-0.7, 2), 30) * 10 ** rng.uniform(-6, 6)
    end = np.quantile(life, rng.uniform(0.1, 1))
    data = {"failures": life[life <= end], "right_censored": np.minimum(life, end)[life > end]}
    neutral = {"generators": ["exponentiated"], "fixed": {"exponentiated.alpha": 1, **fixed}}
    quick = hazfit.fit(data, {"family": family, "fixed": fixed})
    general = hazfit.fit(data, {"family": family, **neutral})
    assert quick.log_likelihood == pytest.approx(general.log_likelihood, abs=1e-9)
    assert np.array(quick.covariance.matrix) == pytest.approx(
        np.array(general.covariance.matrix), rel=1e-4, abs=0
    )
    for ours, theirs in zip(
        quick.quantiles + quick.measures, general.quantiles + general.measures, strict=True
    ):
        bounds, expected = (np.array([e.lower, e.upper], dtype=float) for e in (ours, theirs))
        assert bounds == pytest.approx(expected, rel=1e-4, abs=0, nan_ok=True)


@pytest.mark.parametrize(
    ("family", "ends"), [("lognormal", {"sigma": "0"}), ("weibull", {"shape": "infinity"})]
)
def test_intervals_that_share_a_moment_shrink_the_spread(family, ends):
    fit = hazfit.fit({"interval_censored": [[1, 50], [2, 60], [3, 70]]}, family)
    assert runaways(fit.boundary) == ends


@pytest.mark.parametrize("seed", range(30))
def test_one_climb_finds_the_censored_gammas_best_maximum(seed):
    rng = np.random.default_rng(seed)
    life = np.exp(rng.choice([0, 3], 15) + rng.normal(0, 10 ** rng.uniform(-1, 0.3), 15))
    end = np.exp(rng.uniform(-1, 5, 15))
    data = {"failures": life[life <= end], "right_censored": end[life > end]}
    standard, thorough = (hazfit.fit(data, "gamma", search=s) for s in ("standard", "thorough"))
    assert standard.log_likelihood == pytest.approx(thorough.log_likelihood, abs=1e-6)
