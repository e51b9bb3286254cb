"""The mode, and the shapes of the density and the hazard."""

import math

import mpmath as mp
import numpy as np
import pytest

import hazfit
from hazfit.distributions.model import Model
from tests import textbook


def answers(family, *values):
    """The mode, the density's shape and the hazard's."""
    parameters = dict(zip(Model(family).structure.names, values, strict=True))
    asked = [{"name": name} for name in ("mode", "density_shape", "hazard_shape")]
    return hazfit.measures(family, parameters, asked).measures


@pytest.mark.parametrize(
    ("family", "values", "mode", "density", "hazard"),
    [
        ("exponential", (1e-7,), 0, "decreasing", "constant"),
        ("gamma", (1, 3), 0, "decreasing", "constant"),
        ("nadarajah_haghighi", (2, 1), 0, "decreasing", "constant"),
        ("weibull", (0.9999, 3), 0, "decreasing", "decreasing"),
        ("weibull", (1.0001, 1), (1 - 1 / 1.0001) ** (1 / 1.0001), "unimodal", "increasing"),
        ("weibull", (2600, 1e21), 1e21 * (1 - 1 / 2600) ** (1 / 2600), "unimodal", "increasing"),
        ("weibull_3p", (0.5, 1, 7), 7, "decreasing", "decreasing"),
        ("weibull_3p", (2, 1, 7), 7 + 0.5**0.5, "unimodal", "increasing"),
        ("gamma", (1e4, 2), 19998, "unimodal", "increasing"),
        ("lognormal", (1, 12), math.exp(-143), "unimodal", "unimodal"),
        ("lognormal", (1, 1e4), 0, "unimodal", "unimodal"),
        ("lomax", (2, 3), 0, "decreasing", "decreasing"),
        ("gompertz", (2, 0.5), math.log(4) / 2, "unimodal", "increasing"),
        ("gompertz", (2, 2), 0, "decreasing", "increasing"),
        ("inverse_gaussian", (1, 2), 0.5, "unimodal", "unimodal"),
        ("lindley", (0.25,), 3, "unimodal", "increasing"),
        ("lindley_exponential", (0.197, 5.12), 0, "decreasing", "decreasing"),
        ("normal", (0, 2), 0, "unimodal", "increasing"),
        ("logistic", (-3, 2), -3, "unimodal", "increasing"),
        ("gumbel_max", (1e9, 2), 1e9, "unimodal", "increasing"),
    ],
)
def test_known_shapes(family, values, mode, density, hazard):
    ours = [entry["value"] for entry in answers(family, *values)]
    assert ours == [pytest.approx(mode, rel=1e-8, abs=0), density, hazard]


@pytest.mark.parametrize(
    ("alpha", "beta", "shape"),
    [(3, 2, "increasing"), (0.5, 0.8, "decreasing"), (0.2, 2, "bathtub"), (4, 0.5, "unimodal")],
)
def test_the_exponentiated_weibull_has_its_four_hazards(alpha, beta, shape):
    assert answers("exponentiated_weibull", alpha, beta, 0.01)[2]["value"] == shape


def test_a_peak_that_barely_rises_above_the_start_is_still_the_mode():
    mode, density, _ = (entry["value"] for entry in answers("gompertz", 1.001, 1))
    assert (mode, density) == (pytest.approx(math.log(1.001) / 1.001, rel=1e-6), "unimodal")


def test_mel_turns_where_its_paper_says():
    for alpha, beta, lam in np.exp(np.random.default_rng(0).uniform(-4, 3, (30, 3))):
        mode, density, hazard = (entry["value"] for entry in answers("mel", alpha, beta, lam))
        has_peak = alpha < 1 / (lam + 1)
        peak = math.log((1 - alpha) / (alpha * lam)) / beta if has_peak else 0
        assert mode == pytest.approx(peak, rel=1e-8, abs=0)
        assert density == ("unimodal" if has_peak else "decreasing")
        assert hazard == ("increasing" if alpha < 1 else "decreasing")


def test_a_turning_point_has_its_time_value_and_fraction_failed():
    # The log-logistic hazard peaks where the odds of failure are shape − 1.
    (peak,) = answers("loglogistic", 3, 50)[2]["turning_points"]
    time = 50 * 2 ** (1 / 3)
    assert peak.kind == "maximum"
    assert (peak.time, peak.value, peak.cdf) == pytest.approx((time, 2 / time, 2 / 3), rel=1e-9)


def test_every_turn_of_a_density_with_a_pole_is_found():
    values = (3, 2, -0.9)
    model = Model("weibull", ("transmuted", "exponentiated"))
    parameters = dict(zip(model.structure.names, (*values, 0.3), strict=True))
    asked = [{"name": "mode"}, {"name": "density_shape"}]
    mode, shape = hazfit.measures(model, parameters, asked).measures
    assert (mode["value"], shape["value"]) == (0, "decreasing_increasing_decreasing")
    assert [point.kind for point in shape["turning_points"]] == ["minimum", "maximum"]
    for point in shape["turning_points"]:
        slope = mp.diff(lambda t: textbook.cdf(model, parameters.values(), t), point.time, 2)
        assert abs(slope) < 1e-9


@pytest.mark.parametrize(
    ("family", "values"), [("lognormal", (0, 1e-5)), ("birnbaum_saunders", (0.005, 1))]
)
def test_a_turn_beyond_the_grid_is_known_from_the_tail(family, values):
    hazard = answers(family, *values)[2]
    assert hazard["value"] == "unimodal"
    assert [(point.time, point.cdf) for point in hazard["turning_points"]] == [(None, 1)]


@pytest.mark.parametrize(("tilt", "side"), [(1e-7, -1), (-1e-7, 1)])
def test_the_mode_is_the_higher_of_two_nearly_equal_peaks(tilt, side):
    # The beta-normal is symmetric where a = b, and has two peaks where both are below 0.214.
    model = {"family": "normal", "generators": ["beta"]}
    parameters = {"mu": 0, "sigma": 1, "beta.a": 0.1, "beta.b": 0.1 + tilt}
    asked = [{"name": "mode"}, {"name": "density_shape"}]
    mode, shape = hazfit.measures(model, parameters, asked).measures
    assert shape["value"] == "increasing_decreasing_increasing_decreasing"
    assert mode["value"] == pytest.approx(shape["turning_points"][1 + side].time)
