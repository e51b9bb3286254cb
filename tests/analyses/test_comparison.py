import math

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.references import dataset


def by_family(comparison):
    return {fit.model.family: fit for fit in comparison.ranking}


def ratio_test(name, null, alternative):
    (test,) = hazfit.compare(dataset(name), [null, alternative]).likelihood_ratio_tests
    return test


def test_ranking_weights_and_criteria_follow_their_definitions():
    comparison = hazfit.compare(dataset("kevlar"), ["exponential", "weibull", "mel"])
    likelihoods = {"mel": (-120.4038, 3), "weibull": (-122.5247, 2), "exponential": (-127.1143, 1)}
    aicc = np.array([2 * k - 2 * ll + 2 * k * (k + 1) / (75 - k) for ll, k in likelihoods.values()])
    odds = np.exp((aicc[0] - aicc) / 2)
    assert list(by_family(comparison)) == list(likelihoods)
    assert comparison.recommended.family == "mel"
    assert [fit.delta for fit in comparison.ranking] == pytest.approx(aicc - aicc[0], abs=1e-3)
    assert [fit.weight for fit in comparison.ranking] == pytest.approx(odds / odds.sum(), rel=1e-3)
    best = comparison.ranking[0].criteria
    assert best.bic == pytest.approx(240.8076 + 3 * math.log(76), abs=1e-3)
    assert best.hqic == pytest.approx(240.8076 + 6 * math.log(math.log(76)), abs=1e-3)


def test_a_compared_fit_equals_the_single_fit():
    ranked = by_family(hazfit.compare(dataset("covid")))["exponentiated_weibull"].to_dict()
    assert hazfit.fit(dataset("covid"), "ew").to_dict().items() <= ranked.items()


def test_a_boundary_fit_comes_last_however_good():
    comparison = hazfit.compare(dataset("turbocharger"), ["mel", "lognormal"])
    first, last = comparison.ranking
    assert last.criteria.aicc < first.criteria.aicc
    assert (last.status, last.weight, last.delta, first.weight) == ("boundary", None, None, 1)
    assert comparison.recommended.family == "lognormal"
    assert hazfit.compare(dataset("turbocharger"), ["mel"]).recommended is None


def test_equivalent_families_share_one_weight():
    composed = {"family": "exponential", "generators": ["exponentiated"]}
    alone = by_family(hazfit.compare(dataset("kevlar"), ["ee", "weibull"]))
    shared = hazfit.compare(dataset("kevlar"), ["tl_etex", composed, "ee", "weibull"])
    assert shared.recommended.family == "exponentiated_exponential"
    third = alone["exponentiated_exponential"].weight / 3
    assert [fit.weight for fit in shared.ranking] == pytest.approx(
        [third] * 3 + [alone["weibull"].weight]
    )
    assert [len(fit.equivalent_to) for fit in shared.ranking] == [2, 2, 2, 0]


def test_one_models_failure_does_not_fail_the_rest():
    comparison = hazfit.compare([-1.0, 0.5, 2, 3, 4.5], ["weibull", "normal"])
    assert comparison.recommended.family == "normal"
    assert [(f.model.family, f.pointer) for f in comparison.failed] == [
        ("weibull", "/data/failures/0")
    ]


def test_a_regular_nested_pair_is_tested_by_chi_squared():
    test = ratio_test("kevlar", "exponential", "exponentiated_weibull")
    assert (test.degrees_of_freedom, test.reference) == (2, "chi_squared")
    assert test.p_value == pytest.approx(stats.chi2.sf(2 * (127.1143 - 122.1636), 2), rel=1e-3)
    assert (
        ratio_test("kevlar", {"family": "weibull", "fixed": {"shape": 1.5}}, "weibull").p_value > 0
    )


def test_a_null_on_an_edge_is_corrected():
    test = ratio_test("repair_times", "exponential", "lomax")
    assert test.reference == "boundary_mixture"
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, 1) / 2)


@pytest.mark.parametrize(
    ("name", "null", "alternative"),
    [
        ("kevlar", "exponential", "mel"),
        ("kevlar", "ee", "bge"),
        ("carbon_gauge", "weibull", "weibull_3p"),
    ],
)
def test_a_test_is_withheld_where_the_theory_fails(name, null, alternative):
    test = ratio_test(name, null, alternative)
    assert (test.reference, test.p_value) == ("withheld", None)


def test_averaged_bounds_solve_the_tail_area_equation():
    comparison = hazfit.compare(
        dataset("repair_times"),
        ["lognormal", "loglogistic", "weibull"],
        quantiles=[0.99],
        times=[10],
    )
    weights = np.array([fit.weight for fit in comparison.ranking])
    life, error = np.array(
        [(f.quantiles[0].estimate, f.quantiles[0].std_error) for f in comparison.ranking]
    ).T
    (average,) = comparison.averaged.quantiles
    for bound, tail in ((average.lower, 0.025), (average.estimate, 0.5), (average.upper, 0.975)):
        assert weights @ stats.norm.cdf(np.log(bound / life) / (error / life)) == pytest.approx(
            tail
        )
    (chance,) = comparison.averaged.reliability
    assert 0 < chance.lower < chance.estimate < chance.upper < 1


def test_the_average_of_one_model_is_that_model():
    comparison = hazfit.compare(dataset("covid"), ["normal"], times=[3], bounds="lower")
    (fit,) = comparison.ranking
    assert comparison.averaged.quantiles == fit.quantiles
    assert comparison.averaged.reliability == fit.reliability


def test_a_model_is_not_recommended_just_because_its_rivals_have_no_criterion():
    times = [1000, 1010, 1020]
    comparison = hazfit.compare(times, ["exponential", "weibull"])
    assert (comparison.recommended, comparison.averaged) == (None, None)
    assert [warning.code for warning in comparison.warnings] == ["no_recommendation"]
    assert hazfit.compare(times, ["exponential", "weibull"], "aic").recommended.family == "weibull"
