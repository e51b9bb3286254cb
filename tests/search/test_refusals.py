import math

import numpy as np
import pytest

import hazfit

GOOD = [1.0, 2.5, 4.0, 7.0]


def rows(*observations):
    return {"failures": GOOD, "observations": list(observations)}


@pytest.mark.parametrize(
    ("changes", "pointer", "advice"),
    [
        ({"data": [1, math.nan]}, "/data/failures/1", "finite"),
        ({"data": [1, 2, 0]}, "/data/failures/2", "left censored"),
        ({"data": {"failures": GOOD, "right_censored": [-1]}}, "/data/right_censored/0", "normal"),
        ({"data": {"interval_censored": [[1, 2], [5, 3]]}}, "/data/interval_censored/1", "Swap"),
        ({"data": rows({"lower": 2, "upper": 2, "entry": 3})}, "/data/observations/0", "entry"),
        ({"data": rows({"lower": 2, "count": 1.5})}, "/data/observations/0", "whole number"),
        ({"data": rows({"lower": 2, "uper": 3})}, "/data/observations/0/uper", "'upper'"),
        ({"data": {"failure": GOOD}}, "/data/failure", "'failures'"),
        ({"data": {}}, "/data", "no data"),
        ({"data": {"right_censored": GOOD}}, "/data", "Weibayes"),
        ({"data": {"left_censored": GOOD}}, "/data", "seen working"),
        ({"data": {"left_censored": [5], "right_censored": [5]}}, "/data", "1 distinct"),
        ({"model": "weibul"}, "/model", "'weibull'"),
        ({"model": {"family": "mel", "generators": ["betta"]}}, "/model/generators/0", "'beta'"),
        (
            {"model": {"family": "mel", "generators": ["beta"] * 4}},
            "/model/generators",
            "at most 3",
        ),
        ({"model": {"family": "mel", "fixed": {"lamda": 1}}}, "/model/fixed/lamda", "'lambda'"),
        ({"model": {"family": "tw", "fixed": {"lambda": 2}}}, "/model/fixed/lambda", "-1 to 1"),
        (
            {"model": {"family": "weibull_3p", "fixed": {"threshold": 1}}},
            "/data/failures/0",
            "Lower",
        ),
        ({"model": "gamma", "method": "rank_regression_x"}, "/method", "probability paper"),
        ({"method": "mps", "interval_method": "profile"}, "/interval_method", "bootstrap"),
        ({"quantiles": [10]}, "/quantiles/0", "0.1"),
        ({"times": [5], "survived_to": 9}, "/survived_to", "times"),
        ({"start": {"shape": -1}}, "/start/shape", "> 0"),
        ({"confidense": 0.9}, "/confidense", "'confidence'"),
    ],
)
def test_bad_input_is_refused_with_place_and_remedy(changes, pointer, advice):
    with pytest.raises(hazfit.InputError) as refusal:
        hazfit.fit(**{"data": GOOD, "model": "weibull", **changes})
    assert refusal.value.pointer == pointer
    assert advice in refusal.value.detail


def test_a_bootstrap_of_a_model_far_from_the_data_is_refused_before_it_draws():
    fleet = {"failures": [1, 2, 3], "observations": [{"lower": 10, "count": 10**9}]}
    with pytest.raises(hazfit.InputError, match="expects about 632,120,5"):
        hazfit.fit(fleet, {"family": "exponential", "fixed": {"rate": 0.1}}, p_values=True)


@pytest.mark.parametrize(
    ("given", "pointer", "remedy"),
    [
        ({"quantiles": 0.1}, "/quantiles", "list of numbers"),
        ({"confidence": "95%"}, "/confidence", "a number"),
        ({"fixed": {"shape": 2}}, "/fixed", "belongs in the model"),
        ({"model": "Weibull_2P"}, "/model", "mean 'weibull'"),
        ({"measures": [{"name": "MTTF"}]}, "/measures/0/name", "mean 'mean'"),
        ({"data": {"suspensions": [1]}}, "/data/suspensions", "mean 'right_censored'"),
        ({"data": np.ma.array([1, 2, 700], mask=[0, 0, 1])}, "/data/failures", "masked"),
        (
            {
                "data": {"observations": [{"lower": t, "upper": t, "entry": 1} for t in (2, 3, 5)]},
                "method": "rank_regression_x",
            },
            "/method",
            "observed from new",
        ),
    ],
)
def test_a_likely_slip_gets_its_own_remedy(given, pointer, remedy):
    with pytest.raises(hazfit.InputError, match=remedy) as refusal:
        hazfit.fit(**{"data": [1, 2, 4], "model": "weibull"} | given)
    assert refusal.value.pointer == pointer


def test_a_whole_number_beyond_floating_point_is_no_parameter():
    with pytest.raises(hazfit.InputError, match="finite number"):
        hazfit.fit([1, 2, 4], {"family": "weibull", "fixed": {"shape": 10**400}})
