import math

import numpy as np
import pytest

import hazfit

SMALLER, LARGER, EQUAL, NEITHER = (True, False), (False, True), (True, True), (False, False)


def given(model, **parameters):
    return {"model": model, "parameters": parameters}


def weibull(shape, scale):
    return given("weibull", shape=shape, scale=scale)


def delayed(shape):
    return given("weibull_3p", shape=shape, scale=1, threshold=2)


def mel(alpha, beta, lam):
    return given("mel", alpha=alpha, beta=beta, **{"lambda": lam})


def orderings(first, second):
    answer = hazfit.stochastic_order(first, second)
    assert answer.checked == "numerically"
    return answer.likelihood_ratio, answer.hazard_rate, answer.usual


def verdicts(first, second):
    return [(order.smaller, order.larger) for order in orderings(first, second)]


def test_mel_laws_are_ordered_as_theorem_3_3_says():
    rng = np.random.default_rng(33)
    for alpha, beta, lam in np.exp(rng.uniform(-4, 4, (60, 3))):
        more_alpha, more_lambda = rng.permutation([rng.choice([1, 1.001, 30]), rng.uniform(1, 3)])
        first = mel(alpha * more_alpha, beta, lam * more_lambda)
        assert verdicts(first, mel(alpha, beta, lam)) == [SMALLER] * 3


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (weibull(2, 1), weibull(2, 1 + 1e-9), [SMALLER] * 3),
        (weibull(100, 1), weibull(100, 1e6), [SMALLER] * 3),
        (weibull(1, 2e-9), given("gamma", shape=1, scale=2e-9), [EQUAL] * 3),
        (weibull(2, 2**0.5 * 1e7), given("rayleigh", sigma=1e7), [EQUAL] * 3),
        (given("gamma", shape=3, scale=3), given("gamma", shape=2.5, scale=3), [LARGER] * 3),
        (given("normal", mu=0, sigma=1), given("normal", mu=1e5, sigma=1), [SMALLER] * 3),
        (given("gumbel_min", mu=0, sigma=1), given("gompertz", shape=1, rate=1), [SMALLER] * 3),
        (weibull(1, 1), delayed(1), [SMALLER] * 3),
        (weibull(0.5, 1), delayed(0.5), [NEITHER, NEITHER, SMALLER]),
        (
            given("gompertz", shape=2, rate=1),
            given("gompertz", shape=1, rate=1),
            [NEITHER, SMALLER, SMALLER],
        ),
        (given("lognormal", mu=0, sigma=0.1), weibull(2, 1e3), [NEITHER] * 3),
    ],
)
def test_known_orders_either_way_round(first, second, expected):
    assert verdicts(first, second) == expected
    assert verdicts(second, first) == [verdict[::-1] for verdict in expected]


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_crossings_are_where_the_closed_forms_put_them(unit):
    # With H = t² and t³: the densities' ratio turns at 1, the hazards meet at 2/3, and H at 1.
    orders = orderings(weibull(2, unit), weibull(3, unit))
    for order, time in zip(orders, (1, 2 / 3, 1), strict=True):
        (crossing,) = order.crossings
        assert (order.smaller, order.larger, order.note) == (False, False, None)
        assert crossing.time == pytest.approx(time * unit, rel=1e-9, abs=0)
        assert crossing.first_cdf == pytest.approx(-math.expm1(-(time**2)))
        assert crossing.second_cdf == pytest.approx(-math.expm1(-(time**3)))


def test_a_crossing_may_be_negative():
    ratio, _, usual = orderings(given("normal", mu=0, sigma=1), given("normal", mu=1, sigma=2))
    assert [crossing.time for crossing in ratio.crossings] == pytest.approx([-1 / 3])
    assert [crossing.time for crossing in usual.crossings] == pytest.approx([-1])


def test_hazards_cross_at_a_threshold_where_one_jumps():
    (crossing,) = orderings(weibull(0.5, 1), delayed(0.5))[1].crossings
    expected = (2, -math.expm1(-(2**0.5)), 0)
    assert (crossing.time, crossing.first_cdf, crossing.second_cdf) == pytest.approx(expected)


def test_a_crossing_beyond_floating_point_still_breaks_the_order():
    # The cumulative hazards meet at t = 2^20001.
    for order in orderings(weibull(2, 1), weibull(2.0001, 2)):
        assert (order.smaller, order.larger, order.crossings) == (False, False, [])
        assert "too far out" in order.note


def test_bad_input_is_placed():
    with pytest.raises(hazfit.InputError) as error:
        hazfit.stochastic_order(weibull(1, 1), weibull(1, 0))
    assert error.value.pointer == "/second/parameters/scale"
