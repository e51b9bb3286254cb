"""A measure that doesn't exist is null with its reason, however near the threshold."""

import math

import mpmath as mp
import pytest

import hazfit
from hazfit.distributions.model import Model


def answer(label, values, name, **arguments):
    """`label` is a family and then its generators; `values` are in declared order."""
    family, *generators = label.split()
    model = Model(family, tuple(generators))
    parameters = dict(zip(model.structure.names, values, strict=True))
    return hazfit.measures(model, parameters, [{"name": name, **arguments}]).measures[0]


# Each gives the parameters from an x that must be above 1 for the measure to exist.
THRESHOLDS = [
    ("lomax", lambda x: (x, 3), "mean", {}),
    ("loglogistic", lambda x: (2 * x, 3), "variance", {}),
    ("inverse_weibull", lambda x: (3 * x, 3), "skewness", {}),
    ("burr_xii", lambda x: (8, x / 2, 3), "kurtosis", {}),
    ("generalized_gamma", lambda x: (1, 2 / x, -0.5), "mean", {}),
    ("topp_leone_inverse_weibull", lambda x: (3, x / 2, 1), "mean_deviation", {}),
    ("lomax beta", lambda x: (5, 1, 2, x / 5), "residual_life", {"order": 1, "time": 4}),
    ("lomax eee", lambda x: (4, 1, 2, 3, x / 4), "median_deviation", {}),
    ("lomax gamma_rb", lambda x: (2, 1, x / 2), "mean", {}),
    ("lomax gamma_zb", lambda x: (x, 1, 0.3), "mean", {}),
    ("lomax weibull_g", lambda x: (3, 1, 1, 3 / x), "mean", {}),
    ("lomax transmuted", lambda x: (x / 2, 1, 1), "mean", {}),
    ("lomax transmuted", lambda x: (x, 1, 0.999), "mean", {}),
    ("lomax marshall_olkin topp_leone", lambda x: (x / 2, 1, 9, 2), "mean", {}),
    ("lomax", lambda x: (x / 3, 1), "order_statistic_moment", {"rank": 3, "size": 5, "order": 1}),
    ("lomax", lambda x: (x / 4, 1), "general_index", {"order": 4}),
    ("lomax", lambda x: (x, 1), "renyi_entropy", {"order": 0.5}),
    ("weibull", lambda x: (x / 2, 1), "extropy", {}),
    ("weibull_3p", lambda x: (x / 2, 1, 7), "extropy", {}),
    ("gamma exponentiated", lambda x: (2, 1, x / 3), "tsallis_entropy", {"order": 3}),
    ("weibull", lambda x: (2 * x, 1), "moment", {"order": -2}),
    ("gamma", lambda x: (0.3, 1e6 / x), "mgf", {"at": 1e-6}),
    ("lindley", lambda x: (x,), "pgf", {"at": math.e}),
    ("mel", lambda x: (0.2, 4, x / 2), "mgf", {"at": 2}),
    ("modified_weibull", lambda x: (x, 1, 1), "mgf", {"at": 2}),
    ("birnbaum_saunders", lambda x: (1, 0.5 / x), "mgf", {"at": 1}),
    ("rayleigh weibull_g", lambda x: (0.5**0.5, 0.5, x**-2), "mgf", {"at": 1}),
    ("logistic", lambda x: (5, 1 / x), "mgf", {"at": -1}),
    ("gumbel_max proportional_hazards", lambda x: (5, 2, x), "mgf", {"at": 0.5}),
    ("gumbel_min exponentiated", lambda x: (5, 2, x), "mgf", {"at": -0.5}),
]


@pytest.mark.parametrize(("label", "values", "name", "arguments"), THRESHOLDS)
def test_a_measure_exists_only_beyond_its_threshold(label, values, name, arguments):
    for x in (0.9, 1 - 1e-9, 1):
        entry = answer(label, values(x), name, **arguments)
        assert entry["value"] is None
        assert "diverges" in entry["note"]
    assert math.isfinite(answer(label, values(1 + 1e-5), name, **arguments)["value"])


@pytest.mark.parametrize("room", [1e-2, 1e-4, 1e-6])
def test_values_stay_right_close_to_a_threshold(room):
    near = mp.mpf(1 + room)
    for entry, exact in [
        (answer("lomax", (1 + room, 3), "mean"), 3 / (near - 1)),
        (answer("loglogistic", (2 + 2 * room, 1), "moment", order=2), 1 / mp.sincpi(1 / near)),
        (answer("gamma", (2.5, 1), "mgf", at=1 - room), (1 - mp.mpf(1 - room)) ** -2.5),
        (
            answer("weibull", ((1 + room) / 2, 1), "extropy"),
            -near * mp.gamma(2 - 2 / near) / 2 ** (4 - 2 / near),
        ),
    ]:
        assert entry["value"] == pytest.approx(float(exact), rel=1e-8)


@pytest.mark.parametrize(
    ("label", "values", "name", "arguments", "exact"),
    [
        ("inverse_gaussian", (1, 2), "mgf", {"at": 1}, math.e**2),
        ("weibull_3p", (1, 1, 2), "moment", {"order": -1}, mp.e**2 * mp.e1(2)),
        ("weibull", (0.5, 1), "extropy", {"time": 1}, -(mp.e**2) * mp.e1(2) / 4),
        ("lomax", (1, 1), "incomplete_moment", {"order": 1, "time": 1}, math.log(2) - 0.5),
        ("lognormal", (0, 1), "mgf", {"at": 0}, 1),
    ],
)
def test_what_looks_divergent_but_is_not_has_its_value(label, values, name, arguments, exact):
    assert answer(label, values, name, **arguments)["value"] == pytest.approx(float(exact), 1e-7)


@pytest.mark.parametrize(
    ("label", "values", "name", "arguments", "reason"),
    [
        ("lognormal", (0, 0.01), "mgf", {"at": 1e-9}, "diverges"),
        ("weibull", (0.9999, 1), "mgf", {"at": 1e-9}, "diverges"),
        ("lomax weibull_g", (50, 1, 0.9999, 1), "mean", {}, "diverges"),
        ("lognormal weibull_g", (0, 0.1, 0.49, 1), "mean", {}, "diverges"),
        ("normal weibull_g", (0, 1, 0.49, 1), "mgf", {"at": 0.01}, "diverges"),
        ("lomax", (1, 1), "gini", {}, "mean is infinite"),
        ("lomax", (0.5, 1), "coefficient_of_variation", {}, "mean is infinite"),
        ("lomax", (1.5, 1), "kurtosis", {}, "variance is infinite"),
        ("normal", (0, 1), "coefficient_of_variation", {}, "mean is 0"),
        ("normal", (50, 1), "lorenz", {"p": 0.5}, "negative"),
        ("normal", (50, 1), "cumulative_residual_extropy", {}, "negative"),
        ("gumbel_min", (50, 1), "moment", {"order": 0.5}, "negative times"),
        ("weibull_3p", (2, 1, 5), "conditional_moment", {"order": 1, "time": 5}, "no unit"),
        ("weibull", (2, 1), "reversed_residual_life", {"order": 1, "time": 0}, "no unit"),
        ("weibull", (0.4, 1), "order_statistic_pdf", {"rank": 2, "size": 3, "time": 0}, "infinite"),
        ("lognormal", (0, 25), "variance", {}, "too large"),
        ("lognormal", (0, 40), "mean", {}, "too large"),
        ("exponential", (1,), "residual_life", {"order": 1, "time": 1e300}, "six digits"),
    ],
)
def test_a_null_gives_its_reason(label, values, name, arguments, reason):
    entry = answer(label, values, name, **arguments)
    assert entry["value"] is None
    assert reason in entry["note"]
