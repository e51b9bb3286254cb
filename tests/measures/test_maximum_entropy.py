import math

import mpmath as mp
import pytest

import hazfit


def survival_integral(power, alpha, beta):
    """∫ (1 + alpha·(exp(beta·t) − 1))^−power dt."""
    return float(mp.hyp2f1(1, power, power + 1, 1 - mp.mpf(alpha)) / (beta * power))


@pytest.mark.parametrize(
    ("mean", "index", "order"),
    [
        (2, 1.7, 1.5),
        (1, 0.500001, 1.5),
        (1e-9, 9e-10, 2),
        (1e9, 1e4, 3),
        (1, 0.995, 1.01),
        (1, 0.01, 50),
    ],
)
def test_the_law_meets_both_constraints(mean, index, order):
    answer = hazfit.maximum_entropy(mean, index, order)
    alpha, beta, lam = answer.parameters.values()
    assert answer.model.family == "mel"
    assert lam == 1 / (order - 1)
    assert survival_integral(lam, alpha, beta) == pytest.approx(mean, rel=1e-9, abs=0)
    assert survival_integral(lam + 1, alpha, beta) == pytest.approx(index, rel=1e-9, abs=0)


def test_an_index_that_adds_nothing_gives_the_exponential():
    answer = hazfit.maximum_entropy(6, 2, 3)
    assert answer.parameters == pytest.approx({"alpha": 1, "beta": 1 / 3, "lambda": 0.5})


@pytest.mark.parametrize("shape", [0.8, 1.2, 5])
def test_it_has_more_entropy_than_the_weibull_with_the_same_constraints(shape):
    mean = math.gamma(1 + 1 / shape)
    law = hazfit.maximum_entropy(mean, mean * 2 ** (-1 / shape), 2)
    (entropy,) = hazfit.measures(law.model, law.parameters, [{"name": "shannon_entropy"}]).measures
    assert entropy["value"] > mp.euler * (1 - 1 / shape) - math.log(shape) + 1


@pytest.mark.parametrize(
    ("arguments", "pointer", "remedy"),
    [
        ((10, 10, 2), "/general_index", "between 0 and 10"),
        ((10, 5, 1.5), "/general_index", "between 5 and 10"),
        ((1, 0.9999, 2), "/general_index", "floating point.* and 0.998"),
        ((1, 0.5, 1), "/order", "> 1"),
        ((0, 0.5, 2), "/mean", "> 0"),
        ((1, math.nan, 2), "/general_index", "finite"),
        ((1e-310, 5e-311, 3), "/mean", "unit of time"),
    ],
)
def test_an_impossible_request_is_refused_with_the_range(arguments, pointer, remedy):
    with pytest.raises(hazfit.InputError, match=remedy) as error:
        hazfit.maximum_entropy(*arguments)
    assert error.value.pointer == pointer
