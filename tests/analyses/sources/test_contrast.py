"""Contrasts against closed forms and SciPy. The data are made up."""

import numpy as np
import pytest
from scipy import stats

import hazfit
from tests.saved.kinds import FEW, LOADED, ON_LOAD, grouped, lives, stopped

GROUPS = {"a": lives(12), "b": lives(12, 2, 1150), "c": lives(12, 2, 4000)}


def fitted(model, **samples):
    return {name: {"data": data, "model": model} for name, data in samples.items()}


def test_two_exponentials_have_closed_forms():
    old, new = lives(10, 1, 100), lives(15, 1, 300)
    asked = {"sources": fitted("exponential", old=old, new=new), "times": [50]}
    pair = hazfit.contrast(**asked, interval_method="wald").contrasts["new"]
    ratio, error = np.mean(new) / np.mean(old), np.sqrt(1 / 10 + 1 / 15)
    for life in pair.life_ratios:
        expected = ratio * np.exp(np.array([0, -1, 1]) * stats.norm.ppf(0.975) * error)
        assert [life.estimate, life.lower, life.upper] == pytest.approx(expected)
    difference = np.exp(-50 / np.mean(new)) - np.exp(-50 / np.mean(old))
    assert pair.reliability_differences[0].estimate == pytest.approx(difference)
    assert pair.outlives.estimate == pytest.approx(ratio / (1 + ratio))
    assert pair.p_value == pytest.approx(2 * stats.norm.sf(np.log(ratio) / error))

    life = hazfit.contrast(**asked).contrasts["new"].life_ratios[0]
    exact = ratio / stats.f(30, 20).ppf([0.975, 0.025])
    assert [life.lower, life.upper] == pytest.approx(exact, rel=0.03)


def test_all_pairs_are_adjusted_by_holm():
    found = hazfit.contrast(grouped("lot", GROUPS), "weibull", by="lot", pairs="all")
    assert list(found.contrasts) == ["b", "c", "c vs b"]
    plain, adjusted = np.array(
        sorted((pair.p_value, pair.adjusted_p_value) for pair in found.contrasts.values())
    ).T
    assert adjusted == pytest.approx(np.maximum.accumulate(plain * [3, 2, 1]).clip(max=1))
    assert found.summary.startswith("A difference is shown: the B10 life of c is 4 times that of a")
    assert found.summary.endswith("no other difference is shown.")


def test_the_sentence_claims_no_more_pairs_than_were_compared():
    samples = {name: lives(12, 2, scale) for name, scale in (("a", 1000), ("b", 900), ("c", 1100))}
    found = hazfit.contrast(sources=fitted("weibull", **samples), interval_method="wald")
    assert found.summary.endswith("between the B10 life of a and that of any other.")


def test_a_life_that_is_surely_zero_is_a_difference():
    dead = fitted({"family": "weibull", "generators": ["dead_on_arrival"]}, b=[0] * 20 + lives(20))
    found = hazfit.contrast(sources=fitted("weibull", a=lives(40)) | dead, quantiles=[0.1])
    assert found.summary.startswith("A difference is shown")


def test_the_log_rank_test_is_scipys():
    one, other = (stopped(np.round(GROUPS[name], -2).tolist(), 1200) for name in "ab")
    censored = (stats.CensoredData(d["failures"], right=d["right_censored"]) for d in (one, other))
    found = hazfit.contrast(sources=fitted("weibull", a=one, b=other), interval_method="wald")
    assert found.checks["log_rank"].p_value == pytest.approx(stats.logrank(*censored).pvalue)
    assert found.summary.startswith("No difference is shown")


def test_one_fit_under_two_conditions_shares_its_parameters():
    fit = hazfit.fit(LOADED, ON_LOAD, save=True)
    sources = {f"{load}": {"saved": fit.saved, "covariates": {"load": load}} for load in (1, 2)}
    life = hazfit.contrast(sources=sources, interval_method="wald").contrasts["2"].life_ratios[0]
    power = fit.parameters["life.load"]
    assert [life.lower, life.upper] == pytest.approx([2**power.lower, 2**power.upper])


def test_a_one_sided_bound_and_a_known_reference():
    spec = {"model": "exponential", "parameters": {"rate": 0.001}}
    sources = {"spec": spec} | fitted("weibull", ours=FEW)
    options = {"quantiles": [0.1], "bounds": "lower", "interval_method": "profile"}
    found = hazfit.contrast(sources=sources, **options)
    own = hazfit.fit(FEW, "weibull", **options).quantiles[0]
    (life,) = found.contrasts["ours"].life_ratios
    assert life.upper is None
    assert life.lower == pytest.approx(own.lower / stats.expon(scale=1000).ppf(0.1), rel=1e-4)


@pytest.mark.parametrize(
    ("request_", "pointer"),
    [
        ({}, "/sources"),
        ({"sources": fitted("weibull", a=FEW)}, "/sources"),
        ({"sources": fitted("weibull", a=FEW, b=[-1, 2, 3])}, "/sources/b/data"),
        ({"sources": fitted("weibull", a=FEW, b=FEW), "reference": "z"}, "/reference"),
        ({"sources": {"a": {"saved": {"format": 2}}, "b": {}}}, "/sources/a/saved/format"),
        ({"data": grouped("lot", GROUPS), "by": "line"}, "/by"),
    ],
)
def test_nonsense_is_refused(request_, pointer):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.contrast(**request_)
    assert refusal.value.pointer.startswith(pointer)
