import math

import numpy as np
import pytest

from hazfit.numerics.quadrature import LOG_UNDERFLOW, integrate

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

ONE_ROW = np.ones((1, 1), dtype=bool)


def test_each_row_finds_its_own_peak_however_far_or_narrow():
    centres = np.array([[0], [3], [-700], [1e6], [40]])
    widths = np.array([[1], [1e-5], [0.1], [30], [1e9]])
    found = integrate(lambda v: (-0.5 * ((v - centres) / widths) ** 2, 1.0), centres == centres)
    assert found.value == pytest.approx(widths * math.sqrt(2 * math.pi), rel=1e-9, abs=0)


@pytest.mark.parametrize("log_factor", [-5000, 5000])
def test_a_result_beyond_floating_point_keeps_its_log(log_factor):
    found = integrate(lambda v: (log_factor - v * v, 1.0), ONE_ROW)
    assert found.log.item() == pytest.approx(log_factor + math.log(math.pi) / 2, abs=1e-10)


def test_the_sign_may_change():
    found = integrate(lambda v: (np.log(np.abs(v - 1)) - np.abs(v), np.sign(v - 1)), ONE_ROW)
    assert found.value.item() == pytest.approx(-2, rel=1e-8)
    assert math.exp(found.log_absolute.item()) == pytest.approx(2 + 2 / math.e, rel=0.01)


def test_a_jump_is_resolved():
    found = integrate(lambda v: (np.where(v > 0.37, -v, -np.inf), 1.0), ONE_ROW)
    assert found.value.item() == pytest.approx(math.exp(-0.37), rel=1e-8)


def test_a_tail_that_falls_as_a_power_is_extrapolated():
    found = integrate(lambda v: (-0.6 * np.log1p(v * v), 1.0), ONE_ROW, slow=True)
    exact = math.sqrt(math.pi) * math.gamma(0.1) / math.gamma(0.6)
    assert found.value.item() == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    "log_size",
    [
        lambda v: -0.5 * np.log1p(v * v),
        lambda v: np.where(np.abs(v - 1) < 0.2, np.nan, -v * v),
        lambda v: -v * v + 1e-3 * np.sin(1e9 * v),
    ],
    ids=["divergent", "undefined in the middle", "noisy"],
)
def test_what_cannot_be_trusted_is_nan(log_size):
    assert np.isnan(integrate(lambda v: (log_size(v), 1.0), ONE_ROW).value)


def test_rows_that_are_not_wanted_are_nan():
    found = integrate(lambda v: (-np.abs(v), 1.0), np.array([[True], [False]]))
    assert found.value[:, 0] == pytest.approx([2, np.nan], nan_ok=True)


def test_an_integrand_too_small_to_show_its_slope_rounds_to_zero():
    found = integrate(lambda v: (-1e40 - np.abs(v), 1.0), ONE_ROW, log_floor=LOG_UNDERFLOW)
    assert found.value.item() == 0
