"""Tables 1 to 3 of Abd El-Bar and Dessoky (EEE-Weibull), and the MEL paper's Theorem 3.1."""

import mpmath as mp
import numpy as np
import pytest

import hazfit

ONES = dict.fromkeys(("c", "alpha", "lambda", "beta", "gamma"), 1)
MEAN, VARIANCE = {"name": "mean"}, {"name": "variance"}
SHANNON, RENYI = {"name": "shannon_entropy"}, {"name": "renyi_entropy", "order": 0.5}

# The measure, the parameters held at other than 1, the one that varies, and what is printed.
BLOCKS = [
    (MEAN, {}, "c", {0.1: 0.153461, 0.5: 1.08677, 1.5: 1.28037, 2: 1.5}),
    (VARIANCE, {}, "c", {0.1: 0.211635, 0.5: 0.710132, 1.5: 1.15458, 2: 1.25}),
    (MEAN, {}, "alpha", {0.1: 0.153461, 0.5: 0.613706, 1.5: 1.28037, 1.9: 1.45972}),
    (VARIANCE, {}, "alpha", {0.1: 0.211635, 0.5: 0.710132, 1.5: 1.15458, 1.9: 1.23397}),
    (MEAN, {}, "lambda", {0.4: 2.5, 0.6: 1.66667, 0.8: 1.25, 1.2: 0.833333}),
    (VARIANCE, {}, "lambda", {0.4: 6.25, 0.6: 2.77778, 0.8: 1.5625, 1.2: 0.694444}),
    (MEAN, {}, "beta", {0.3: 3.33333, 0.6: 1.66667, 0.9: 1.11111, 1.2: 0.833333}),
    (VARIANCE, {}, "beta", {0.3: 11.1111, 0.6: 2.77778, 0.9: 1.23457, 1.2: 0.694444}),
    (MEAN, {}, "gamma", {0.4: 3.32335, 0.8: 1.133, 1.2: 0.940656, 1.5: 0.902745}),
    (VARIANCE, {}, "gamma", {0.4: 108.955, 0.8: 2.03965, 1.2: 0.619742, 1.5: 0.37569}),
    (SHANNON, {"beta": 2}, "c", {2: 0.613706, 2.5: 0.670934, 3.5: 0.734462, 5: 0.780748}),
    (
        SHANNON,
        {"lambda": 3, "beta": 0.4},
        "alpha",
        {1.5: 0.815923, 2: 0.833236, 3: 0.850365, 5: 0.863935},
    ),
    (
        SHANNON,
        {"c": 2, "beta": 2},
        "lambda",
        {2: 0.0872251, 3: -0.201573, 4: -0.398779, 5: -0.547716},
    ),
    (SHANNON, {"c": 2, "alpha": 3}, "beta", {3: 0.392962, 4: 0.10528, 5: -0.117864, 7: -0.454336}),
    (
        SHANNON,
        {"alpha": 2, "beta": 3},
        "gamma",
        {2: -0.542872, 3: -0.967659, 4: -1.265, 5: -1.49394},
    ),
    (
        RENYI,
        {"alpha": 0.2, "lambda": 3, "beta": 0.4},
        "c",
        {1: 0.249183, 1.1: 0.374287, 1.2: 0.484313, 1.3: 0.582012},
    ),
    (
        RENYI,
        {"lambda": 3, "beta": 0.4},
        "alpha",
        {0.01: -2.51181, 0.02: -1.83229, 0.03: -1.44028, 0.05: 1.23397},
    ),
    (
        RENYI,
        {"alpha": 0.05, "beta": 0.4},
        "lambda",
        {1.1: 0.0473772, 1.2: -0.0396342, 1.4: -0.193785, 1.6: -0.327316},
    ),
    (
        RENYI,
        {"alpha": 0.05, "lambda": 1.8},
        "beta",
        {0.2: 0.248048, 0.4: -0.445099, 0.6: -0.850564, 0.8: -1.13825},
    ),
    (
        RENYI,
        {"alpha": 0.05, "lambda": 1.8, "beta": 0.8},
        "gamma",
        {1.1: -1.0999, 1.3: -1.01836, 1.5: -0.937665, 1.7: -0.861333},
    ),
]
MISPRINTS = {
    ("mean", "c", 0.5),
    *(("shannon_entropy", "alpha", alpha) for alpha in (1.5, 2, 3, 5)),
    ("renyi_entropy", "alpha", 0.05),
    ("renyi_entropy", "gamma", 1.5),
    ("renyi_entropy", "gamma", 1.7),
}
CELLS = [
    (measure, ONES | held | {varied: x}, printed, (measure["name"], varied, x) in MISPRINTS)
    for measure, held, varied, column in BLOCKS
    for x, printed in column.items()
]


def ours(measure, parameters):
    return hazfit.measures("eee_weibull", parameters, [measure]).measures[0]["value"]


def as_printed(number):
    return float(f"{float(number):.6g}")


def in_mpmath(measure, parameters):
    c, alpha, lam, beta, gamma = map(mp.mpf, parameters.values())

    def pdf(t):
        hazard = (beta * t) ** gamma
        log_g = mp.log(-mp.expm1(-hazard)) if hazard < 1 else mp.log1p(-mp.exp(-hazard))
        log_rest = mp.log1p(-mp.exp(c * log_g)) if hazard < 1 else mp.log(-mp.expm1(c * log_g))
        inner = c * gamma * hazard / t * mp.exp((c - 1) * log_g - hazard)
        middle = lam * mp.exp((lam - 1) * log_rest)
        return alpha * (-mp.expm1(lam * log_rest)) ** (alpha - 1) * middle * inner

    def integral(function):
        return mp.quad(lambda y: function(mp.exp(y)) * mp.exp(y), [-120, -30, -5, 0, 2, 5])

    with mp.workdps(20):
        if measure is RENYI:
            return 2 * mp.log(integral(lambda t: mp.sqrt(pdf(t))))
        return integral(lambda t: pdf(t) * (t if measure is MEAN else -mp.log(pdf(t))))


@pytest.mark.parametrize(("measure", "parameters", "printed", "is_misprint"), CELLS)
def test_a_cell_is_reproduced_or_mpmath_proves_it_wrong(measure, parameters, printed, is_misprint):
    if is_misprint:
        exact = in_mpmath(measure, parameters)
        assert as_printed(exact) != printed
        assert ours(measure, parameters) == pytest.approx(float(exact), rel=1e-9)
    else:
        assert as_printed(ours(measure, parameters)) == printed


def test_the_mel_hazard_is_affine_in_a_power_of_survival():
    for alpha, beta, lam in np.exp(np.random.default_rng(31).uniform(-5, 5, (100, 3))):
        parameters = {"alpha": alpha, "beta": beta, "lambda": lam}
        lives = hazfit.evaluate("mel", parameters, quantiles=[1e-6, 0.1, 0.5, 0.9, 1 - 1e-9])
        for point in hazfit.evaluate("mel", parameters, [q.time for q in lives.quantiles]).points:
            line = (alpha - 1) * beta * lam * point.survival ** (1 / lam) + beta * lam
            assert point.hazard == pytest.approx(line, rel=1e-9, abs=0)


def test_the_mel_mean_and_index_obey_that_line_integrated():
    for alpha, beta, lam in np.exp(np.random.default_rng(32).uniform(-3, 3, (30, 3))):
        asked = [MEAN, {"name": "general_index", "order": 1 + 1 / lam}]
        answer = hazfit.measures("mel", {"alpha": alpha, "beta": beta, "lambda": lam}, asked)
        mean, index = (entry["value"] for entry in answer.measures)
        assert beta * lam * (mean + (alpha - 1) * index) == pytest.approx(1, rel=1e-7)
