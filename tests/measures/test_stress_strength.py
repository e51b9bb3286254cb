import math

import mpmath as mp
import pytest
from scipy import stats

import hazfit


def given(model, **parameters):
    return {"model": model, "parameters": parameters}


def weibull(shape, scale):
    return given("weibull", shape=shape, scale=scale)


def normal(mu, sigma):
    return given("normal", mu=mu, sigma=sigma)


def delayed(threshold):
    return given("weibull_3p", shape=1, scale=1, threshold=threshold)


def powered(alpha):
    model = {"family": "gamma", "generators": ["exponentiated"]}
    return given(model, shape=0.3, scale=2, **{"exponentiated.alpha": alpha})


EXPONENTIAL = given("exponential", rate=1)


@pytest.mark.parametrize(
    ("strength", "stress", "failure"),
    [
        (weibull(2, 3), weibull(2, 1), 0.1),
        (weibull(0.01, 1.3e8), weibull(0.01, 1e8), 1 / (1 + 1.3**0.01)),
        (weibull(2000, 1.3e8), weibull(2000, 1e8), 1.3**-2000),
        (weibull(1, 1e200), weibull(1, 1e-100), 1e-300),
        (normal(150, 3), normal(0, 4), stats.norm.sf(30)),
        (normal(1e9 + 5, 1), normal(1e9, 1e-9), stats.norm.sf(5)),
        (given("lognormal", mu=50, sigma=3), given("lognormal", mu=0, sigma=4), stats.norm.sf(10)),
        (EXPONENTIAL, given("gamma", shape=0.2, scale=0.5), 1 - 1.5**-0.2),
        (delayed(0.5), EXPONENTIAL, math.exp(-0.5) / 2),
        (delayed(601), delayed(1), math.exp(-600) / 2),
        (EXPONENTIAL, normal(-20, 1), mp.ncdf(-20) - mp.exp(20.5) * mp.ncdf(-21)),
        (powered(7), powered(3), 0.3),
    ],
)
def test_the_small_probability_keeps_its_digits_either_way_round(strength, stress, failure):
    answer = hazfit.stress_strength(strength, stress)
    expected = pytest.approx(float(failure), rel=1e-8, abs=0)
    assert answer.failure_probability == expected
    assert answer.reliability == pytest.approx(1 - float(failure), rel=1e-8)
    assert not answer.warnings
    assert hazfit.stress_strength(stress, strength).reliability == expected


@pytest.mark.parametrize(
    ("strength", "stress"),
    [
        (normal(1e9, 1), normal(0, 1)),
        (delayed(1e5), EXPONENTIAL),
        (weibull(13, 2), given("gumbel_min", mu=-1.44, sigma=0.015)),
    ],
)
def test_a_probability_that_rounds_to_zero_says_so(strength, stress):
    answer = hazfit.stress_strength(strength, stress)
    assert (answer.reliability, answer.failure_probability) == (1, 0)
    assert [warning.code for warning in answer.warnings] == ["probability_underflow"]


@pytest.mark.parametrize(
    ("stress", "pointer"),
    [
        ("weibull", "/stress"),
        ({"model": "weibull"}, "/stress/parameters"),
        (EXPONENTIAL | {"params": {}}, "/stress/params"),
        (given("wiebull"), "/stress/model"),
        (weibull(-1, 1), "/stress/parameters/shape"),
    ],
)
def test_bad_input_is_placed(stress, pointer):
    with pytest.raises(hazfit.InputError) as error:
        hazfit.stress_strength(EXPONENTIAL, stress)
    assert error.value.pointer == pointer
