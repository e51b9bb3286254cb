"""Inputs that invite a confident wrong answer, and the warnings that must and must not fire."""

from functools import reduce

import numpy as np
import pytest
from scipy import stats

import hazfit
from benchmarks.designs import BLENDS, TRUTHS, WATCHES, inspected, stopped
from tests.references import dataset, reference


def codes(result):
    return [warning.code for warning in result.warnings]


def at(answer, path):
    return reduce(
        lambda part, key: part[int(key) if key.isdigit() else key], path.split("/"), answer
    )


@pytest.mark.parametrize("case", reference("trust_cases"), ids=lambda case: case["name"])
def test_the_trust_cases_hold(case):
    result = getattr(hazfit, case["route"])(**case["request"])
    answer = result.to_dict()
    for path, value in case.get("values", {}).items():
        assert at(answer, path) == (value and pytest.approx(value, rel=2e-3))
    for path, value in case.get("holds", {}).items():
        assert at(answer, path)["lower"] < value < at(answer, path)["upper"]
    if path := case.get("ordered"):
        assert at(answer, path)["lower"] < at(answer, path)["estimate"] < at(answer, path)["upper"]
    if code := case.get("warns") or case.get("converges_or_warns"):
        assert code in codes(result)


@pytest.mark.parametrize("watch", WATCHES)
def test_a_true_model_is_seldom_called_a_poor_fit(watch):
    rng = np.random.default_rng(11)
    samples = (WATCHES[watch](TRUTHS["weibull"], 80, rng) for _ in range(100))
    assert sum("poor_fit" in codes(hazfit.fit(data, "weibull")) for data in samples) <= 3


@pytest.mark.parametrize("blend", BLENDS)
@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_a_blend_is_caught_when_watched_or_inspected(blend, family):
    lives, end = BLENDS[blend].rvs(300, np.random.default_rng(12)), BLENDS[blend].end
    for data in (stopped(lives, end), inspected(lives, end * np.arange(1, 9) / 8)):
        assert "poor_fit" in codes(hazfit.fit(data, family))


def test_the_warning_says_where_the_data_depart():
    rng = np.random.default_rng(1)
    lives = np.concatenate((rng.uniform(50, 100, 150), rng.uniform(900, 1100, 350)))
    (message,) = (w.message for w in hazfit.fit(lives, "weibull").warnings if w.code == "poor_fit")
    start, end = map(float, message.split("From age ")[1].split(" there")[0].split(" to "))
    assert 100 <= start < end <= 900
    assert "about 0 failures" in message


def test_on_a_huge_sample_only_a_departure_that_matters_is_a_poor_fit():
    rng = np.random.default_rng(2)
    assert "poor_fit" not in codes(hazfit.fit(rng.gamma(1.1, size=300_000), "weibull"))
    assert "poor_fit" in codes(hazfit.fit(rng.lognormal(size=300_000), "weibull"))


@pytest.mark.parametrize("way", [np.ceil, np.round])
def test_coarse_rounding_is_called_that_and_not_a_poor_fit(way):
    lives = np.maximum(way(TRUTHS["weibull"].rvs(3000, np.random.default_rng(3)) / 300), 1) * 300
    found = codes(hazfit.fit(lives, "weibull"))
    assert "tied_times" in found
    assert "poor_fit" not in found


def test_a_pile_at_the_earliest_time_and_ties_under_p_values_are_pointed_out():
    lives = TRUTHS["weibull"].rvs(200, np.random.default_rng(4))
    assert "tied_times" in codes(hazfit.fit(np.maximum(lives, 300), "weibull"))
    rounded = np.ceil(lives / 100) * 100
    assert "tied_times" in codes(hazfit.fit(rounded, "weibull", p_values=True, replicates=19))
    assert "tied_times" not in codes(hazfit.fit(np.round(lives), "weibull"))


def test_bic_says_when_counting_failures_would_change_its_choice():
    comparison = hazfit.compare(dataset("bearing_cage"), criterion="bic")
    assert "depends_on_sample_size" in codes(comparison)


def test_two_checks_cannot_choose_between_families_of_two_parameters():
    data = inspected(1000 * np.random.default_rng(5).weibull(4, 300), np.array([600, 1100]))
    comparison = hazfit.compare(data)
    assert (comparison.recommended, comparison.averaged) == (None, None)
    assert codes(comparison) == ["no_recommendation"]


def test_a_failure_at_zero_counts_its_density_where_that_is_finite():
    fit = hazfit.fit([0, 2, 3, 7], "exponential")
    assert fit.parameters["rate"].estimate == pytest.approx(4 / 12)
    assert fit.log_likelihood == pytest.approx(stats.expon(scale=3).logpdf([0, 2, 3, 7]).sum())
    with pytest.raises(hazfit.InputError, match=r"dead_on_arrival.*exponential, .*gompertz"):
        hazfit.fit([0, 2, 3, 7], "weibull")
    assert "dead_fraction_added" in codes(hazfit.compare([0, 2, 3, 7]))


def test_an_error_still_points_at_its_row_after_an_empty_bin():
    rows = [
        {"lower": 1, "upper": 2, "count": 0},
        {"lower": 3, "upper": 3},
        {"lower": -4, "upper": -4},
    ]
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.fit({"observations": rows}, "weibull")
    assert refusal.value.pointer == "/data/observations/2"


def test_a_well_determined_threshold_is_not_called_weak():
    fit = hazfit.fit(500 + 300 * np.random.default_rng(6).weibull(3, 200), "weibull_3p")
    assert fit.status == "converged"
    assert "weakly_determined" not in codes(fit)


@pytest.mark.parametrize(
    "model", ["exponential_2p", {"family": "weibull_3p", "fixed": {"shape": 1}}], ids=str
)
def test_the_shifted_exponential_has_exact_bounds(model):
    truth, rng, held = stats.expon(100, 50), np.random.default_rng(7), np.zeros(4)
    for _ in range(300):
        fit = hazfit.fit(truth.rvs(6, rng), model, quantiles=[0.1], times=[130], confidence=0.8)
        found = (fit.parameters["threshold"], *fit.quantiles, *fit.reliability, *fit.measures)
        true = (100, truth.ppf(0.1), truth.sf(130), 150)
        held += [own.lower <= value <= own.upper for own, value in zip(found, true, strict=True)]
    assert (fit.status, fit.interval_method) == ("converged", "exact")
    assert held / 300 == pytest.approx(0.8, abs=3 * np.sqrt(0.16 / 300))


def test_a_few_very_early_failures_in_a_large_sample_are_a_poor_fit():
    rng = np.random.default_rng(8)
    lives = np.append(1000 * rng.weibull(3, 20_000), 40 * rng.weibull(2, 60))
    assert "poor_fit" in codes(hazfit.fit(lives, "weibull"))


def test_whole_days_in_a_large_sample_are_pointed_out():
    days = np.ceil(20 * np.random.default_rng(9).weibull(1.5, 20_000))
    assert "tied_times" in codes(hazfit.fit(days, "weibull"))
