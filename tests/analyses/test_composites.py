"""Mixtures, competing modes, limited and dead fractions, and cutoffs."""

import numpy as np
import pytest
from scipy import integrate, stats

import hazfit
from benchmarks.designs import BLENDS, inspected, stopped
from tests.references import dataset, reference

MIXTURE = {"family": "mixture", "components": ["weibull", "weibull"]}
MODES = {"family": "competing", "components": [{"family": "weibull", "mode": m} for m in "AB"]}
LIMITED = {"family": "weibull", "generators": ["limited"]}
DEAD = {"family": "weibull", "generators": ["dead_on_arrival"]}


def codes(result):
    return [warning.code for warning in result.warnings]


def blend(name, size=300, seed=0):
    return stopped(BLENDS[name].rvs(size, np.random.default_rng(seed)), BLENDS[name].end)


def two_modes(size=200, checks=None):
    rng = np.random.default_rng(3)
    a, b = 2000 * rng.weibull(0.8, size), 1000 * rng.weibull(4, size)
    lives = np.minimum(a, b)
    modes = np.where(lives > 1100, None, np.where(a < b, "A", "B"))
    if checks is None:
        return stopped(lives, 1100, mode=modes)
    edges, after = np.concatenate(([np.nan], checks, [np.nan])), np.searchsorted(checks, lives)
    return {"columns": {"lower": edges[after], "upper": edges[after + 1], "mode": modes}}


def own_laws(fit, names):
    values = fit.estimates
    return [stats.weibull_min(values[f"{n}.shape"], scale=values[f"{n}.scale"]) for n in names]


@pytest.mark.parametrize("case", reference("composite_fits"), ids=lambda case: case["name"])
def test_the_reference_fits_hold(case):
    lives = case.get("quantiles", [])
    fit = hazfit.fit(dataset(case["data"]), case["model"], quantiles=[life["p"] for life in lives])
    assert fit.status == {"interior": "converged", "edge": "boundary"}[case["status"]]
    assert fit.log_likelihood > case["log_likelihood"] - 1e-3
    for name, expected in case.get("parameters", {}).items():
        assert fit.estimates[name] == pytest.approx(expected["estimate"], rel=1e-3)
        if expected["std_error"]:
            assert fit.parameters[name].std_error == pytest.approx(expected["std_error"], rel=1e-2)
    for found, life in zip(fit.quantiles, lives, strict=True):
        assert found.estimate == (life["estimate"] and pytest.approx(life["estimate"], rel=1e-3))


def test_known_modes_are_each_fitted_with_the_others_as_suspensions():
    data = two_modes()
    fit = hazfit.fit(data, MODES, times=[700], quantiles=[0.1])
    first, second = own_laws(fit, "AB")
    for component, other in zip(fit.components, (second, first), strict=True):
        failed = data["columns"]["mode"] == component.name
        alone = hazfit.fit(
            {"columns": {"time": data["columns"]["time"], "failed": failed}},
            "weibull",
            quantiles=[0.1],
        )
        assert component.quantiles[0].lower == pytest.approx(alone.quantiles[0].lower, rel=1e-5)
        assert component.failures == pytest.approx(failed.sum())
        assert component.reliability_without[0].estimate == pytest.approx(other.sf(700))

    def by(end):
        return integrate.quad(lambda t: first.pdf(t) * second.sf(t), 0, end)[0]

    assert fit.components[0].cumulative_incidence[0].estimate == pytest.approx(by(700), rel=1e-6)
    assert fit.components[0].share.estimate == pytest.approx(by(4000), rel=1e-5)


def test_membership_is_bayes_rule_in_the_order_of_the_request():
    data = blend("two populations")
    fit = hazfit.fit(data, MIXTURE, membership=True)
    rows = np.flatnonzero(data["columns"]["failed"])
    weak, strong = (law.pdf(data["columns"]["time"][rows]) for law in own_laws(fit, "12"))
    weak, strong = weak * fit.estimates["1.weight"], strong * fit.estimates["2.weight"]
    assert [m.probabilities["1"] for m in fit.membership] == pytest.approx(weak / (weak + strong))
    assert fit.membership[-1].pointer == f"/data/columns/{rows[-1]}"


def test_three_components_come_back_by_median():
    rng = np.random.default_rng(1)
    lives = np.concatenate(
        [rng.lognormal(mu, 0.3, size) for mu, size in ((6, 60), (2, 90), (4, 50))]
    )
    fit = hazfit.fit(lives, {"family": "mixture", "components": ["lognormal"] * 3})
    assert [fit.estimates[f"{j}.mu"] for j in "123"] == pytest.approx([2, 4, 6], abs=0.15)
    assert [fit.estimates[f"{j}.weight"] for j in "123"] == pytest.approx(
        [0.45, 0.25, 0.3], abs=0.01
    )


def test_a_component_on_two_near_ties_is_no_maximum():
    lives = np.append(stats.weibull_min(2).ppf((np.arange(40) + 0.5) / 40), [3.5, 3.5001])
    fit = hazfit.fit(lives, MIXTURE)
    assert fit.status != "converged" or min(part.failures for part in fit.components) > 2.9


def test_a_fraction_that_runs_to_one_names_the_simpler_model():
    lives = 100 * np.random.default_rng(2).weibull(2, 50)
    fit, plain = hazfit.fit(lives, LIMITED, interval_method="profile"), hazfit.fit(lives, "weibull")
    assert (fit.status, fit.boundary.limit_family) == ("boundary", "weibull")
    assert fit.log_likelihood == pytest.approx(plain.log_likelihood)
    # On complete data the fraction's own likelihood is p to the power n.
    assert fit.parameters["limited.fraction"].lower == pytest.approx(np.exp(-1.9207 / 50), rel=1e-3)


def test_the_dead_fraction_is_the_share_of_zeros_and_lives_within_it_are_zero():
    lives = 100 * np.random.default_rng(2).weibull(2, 60)
    fit = hazfit.fit(np.append(lives, np.zeros(20)), DEAD, quantiles=[0.05, 0.625], times=[0])
    plain = hazfit.fit(lives, "weibull", quantiles=[0.5])
    assert fit.estimates["dead_on_arrival.fraction"] == pytest.approx(0.25)
    assert fit.reliability[0].estimate == pytest.approx(0.75)
    assert (fit.quantiles[0].estimate, fit.quantiles[0].upper) == (0, 0)
    assert fit.quantiles[1].estimate == pytest.approx(plain.quantiles[0].estimate)


def test_a_life_that_may_never_come_has_no_upper_bound():
    fit = hazfit.fit(blend("limited"), LIMITED, quantiles=[0.1, 0.23, 0.5])
    fraction = fit.parameters["limited.fraction"]
    assert fraction.lower < 0.23 < fraction.estimate
    assert [life.upper is None for life in fit.quantiles] == [False, True, True]
    assert fit.quantiles[2].estimate is None
    assert {"never_reached", "open_interval"} <= set(codes(fit))


def with_cutoffs():
    rng = np.random.default_rng(4)
    lives, entry, cutoff = (
        100 * rng.weibull(2, 900),
        rng.uniform(0, 30, 900),
        rng.uniform(90, 250, 900),
    )
    seen = (lives > entry) & (lives < cutoff)
    return stopped(lives[seen], np.inf, entry=entry[seen], cutoff=cutoff[seen])


def with_a_vendor():
    rng = np.random.default_rng(5)
    vendor = rng.choice(["A", "B"], 600)
    lives = np.where(
        rng.random(600) < np.where(vendor == "A", 0.3, 0.6), 200 * rng.weibull(2, 600), np.inf
    )
    return stopped(lives, 900, covariates={"vendor": vendor})


LARGE = {
    "mixture": (lambda: blend("two populations", 600), MIXTURE),
    "inspected mixture": (
        lambda: inspected(
            BLENDS["two populations"].rvs(2000, np.random.default_rng(0)), np.arange(1, 13) * 100
        ),
        MIXTURE,
    ),
    "modes": (lambda: two_modes(400), MODES),
    "inspected modes": (lambda: two_modes(400, np.arange(1, 5) * 275), MODES),
    "limited": (lambda: blend("limited", 800), LIMITED),
    "dead": (lambda: np.append(np.zeros(15), 100 * np.random.default_rng(0).weibull(2, 400)), DEAD),
    "cutoffs": (with_cutoffs, "weibull"),
    "term on the fraction": (
        with_a_vendor,
        LIMITED | {"terms": [{"covariate": "vendor", "on": "limited.fraction"}]},
    ),
}


@pytest.mark.parametrize("name", LARGE)
@pytest.mark.parametrize("method", ["profile", "bootstrap"])
def test_every_interval_method_agrees_on_a_large_sample(name, method):
    make, model = LARGE[name]
    options = {
        "quantiles": [0.15],
        "times": [150],
        "measures": [],
        "confidence": 0.8,
        "replicates": 149,
    }
    wald = hazfit.fit(make(), model, **options)
    other = hazfit.fit(
        make(), model, interval_method=method, p_values=method == "bootstrap", **options
    )
    assert "poor_fit" not in codes(wald)

    def figures(fit):
        return (
            *fit.parameters.values(),
            *fit.quantiles,
            *fit.reliability,
            *(c.share for c in fit.components),
        )

    for one, another in zip(figures(wald), figures(other), strict=True):
        width = one.upper - one.lower
        assert (another.lower, another.upper) == pytest.approx(
            (one.lower, one.upper), abs=0.3 * width
        )
    if method == "bootstrap":
        assert other.goodness_of_fit.kolmogorov_smirnov.p_value > 0.01


@pytest.mark.parametrize(
    ("name", "words"),
    [("two populations", "fail early"), ("bathtub", "two ways to fail"), ("limited", "a defect")],
)
def test_a_default_comparison_finds_the_composite(name, words):
    comparison = hazfit.compare(blend(name, 600))
    assert comparison.warnings[0].code == "composite_recommended"
    assert words in comparison.warnings[0].message
    counts = [
        t
        for t in comparison.likelihood_ratio_tests
        if t.alternative.components and not t.null.components
    ]
    assert counts
    assert all(test.p_value is None for test in counts)


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        (MIXTURE, {"1.shape": 4, "1.scale": 900, "1.weight": 0.7, "2.shape": 2, "2.scale": 100}),
        (MODES, {"A.shape": 0.8, "A.scale": 2000, "B.shape": 4, "B.scale": 900}),
        (LIMITED, {"shape": 2, "scale": 300, "limited.fraction": 0.4}),
        (DEAD, {"shape": 2, "scale": 700, "dead_on_arrival.fraction": 0.1}),
        ("exponential_2p", {"rate": 0.002, "threshold": 100}),
    ],
    ids=["mixture", "modes", "limited", "dead", "threshold"],
)
def test_a_simulation_recovers_the_truth(model, truth):
    (result,) = hazfit.simulate(model, truth, [400], 100, censoring={"time": 1000}).results
    assert result.counts.converged == 100
    for figures in result.parameters.values():
        assert figures.mean == pytest.approx(figures.true_value, rel=0.06)
        assert figures.coverage >= 0.88


@pytest.mark.parametrize(
    ("call", "pointer"),
    [
        (lambda: hazfit.fit(blend("limited"), MODES), "/data"),
        (lambda: hazfit.fit(with_cutoffs(), LIMITED), "/model/generators"),
        (lambda: hazfit.fit(with_cutoffs(), DEAD), "/model/generators"),
        (lambda: hazfit.fit(stopped(np.ones(1), 2, mode=["C"]), MODES), "/data/columns/mode/0"),
        (
            lambda: hazfit.fit(stopped(np.ones(1) * 3, 2, cutoff=[5]), "weibull"),
            "/data/columns/cutoff/0",
        ),
        (lambda: hazfit.fit(with_cutoffs(), "weibull", method="rank_regression_x"), "/method"),
        (lambda: hazfit.fit(blend("limited"), "weibull", membership=True), "/membership"),
        (lambda: hazfit.fit([1, 2], MIXTURE | {"generators": ["beta"]}), "/model/generators/0"),
        (lambda: hazfit.compare(two_modes(), [MODES, "weibull"]), "/models"),
        (lambda: hazfit.compare([0, 1, 2, 4], [DEAD, "exponential"]), "/models"),
        (
            lambda: hazfit.simulate(
                LIMITED, {"shape": 1, "scale": 1, "limited.fraction": 0.5}, [9], 9
            ),
            "/censoring",
        ),
    ],
)
def test_what_cannot_apply_is_refused(call, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        call()
    assert refusal.value.pointer == pointer


def test_a_fixed_weight_may_belong_to_the_later_component():
    data = blend("two populations")
    free = hazfit.fit(data, MIXTURE)
    fit = hazfit.fit(data, MIXTURE | {"fixed": {"1.weight": free.estimates["2.weight"]}})
    assert fit.log_likelihood == pytest.approx(free.log_likelihood)


def test_no_bounds_are_measured_from_a_mode_that_has_shrunk_onto_its_one_failure():
    lives = np.sort(100 * np.random.default_rng(0).weibull(1.2, 30))
    data = stopped(lives, np.inf, mode=["A"] * 29 + ["B"])
    fit = hazfit.fit(data, MODES, interval_method="profile")
    assert (fit.status, fit.parameters["B.shape"].lower) == ("boundary", None)
    assert "bound_not_computed" in codes(fit)
    # Draws from the whole likelihood are not held to the spike, and reach the shape that was drawn.
    assert hazfit.fit(data, MODES, interval_method="auto").parameters["B.shape"].lower < 1.2


def test_components_with_like_medians_keep_their_labels_in_a_bootstrap():
    rng = np.random.default_rng(1)
    lives = np.exp(np.append(rng.normal(0, 0.15, 120), rng.normal(0.02, 1.2, 120)))
    model = {"family": "mixture", "components": ["lognormal"] * 2}
    wald, resampled = (
        hazfit.fit(lives, model, interval_method=method, measures=[], quantiles=[], replicates=199)
        for method in ("wald", "bootstrap")
    )
    for name in ("1.sigma", "2.sigma"):
        assert resampled.parameters[name].upper == pytest.approx(
            wald.parameters[name].upper, rel=0.1
        )


def test_a_components_term_is_tested_on_that_component():
    rng = np.random.default_rng(2)
    x, late = rng.normal(size=300), rng.random(300) < 0.5
    lives = np.where(late, 1000 * np.exp(0.5 * x), 30) * rng.weibull(4, 300)
    part = {"family": "weibull", "terms": [{"covariate": "x"}]}
    fit = hazfit.fit(
        stopped(lives, np.inf, covariates={"x": x}), MIXTURE | {"components": [part] * 2}
    )
    assert fit.checks["1.life.x"].p_value > 0.01 > 1e-9 > fit.checks["2.life.x"].p_value


def test_modes_that_are_each_wrong_are_caught_though_their_total_is_right():
    lives = 100 * np.random.default_rng(3).weibull(2, 400)
    middle = (lives > 60) & (lives < 110)
    fit = hazfit.fit(stopped(lives, np.inf, mode=np.where(middle, "A", "B")), MODES)
    assert "poor_fit" in codes(fit)


def test_a_second_component_in_one_population_is_never_passed_without_a_word():
    for seed in range(12):
        fit = hazfit.fit(np.random.default_rng(seed).weibull(2, 60), MIXTURE, measures=[])
        assert fit.status == "boundary" or "doubtful_component" in codes(fit)
    assert "doubtful_component" not in codes(hazfit.fit(blend("two populations"), MIXTURE))


def test_one_population_that_starts_late_is_not_called_two():
    comparison = hazfit.compare(100 + 50 * np.random.default_rng(0).weibull(1.3, 400))
    assert comparison.recommended.family == "weibull_3p"
    assert "composite_recommended" not in codes(comparison)
