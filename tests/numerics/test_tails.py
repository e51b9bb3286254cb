"""The incomplete beta and gamma tails at the extreme shapes that searches run to."""

import itertools

import mpmath as mp
import numpy as np
import pytest

from hazfit.distributions.shaped_laws import LogGamma, LogitBeta, Prentice
from hazfit.distributions.warped_laws import InverseGaussian
from hazfit.numerics.elementary import swap_tails
from hazfit.numerics.jet import Tape

LOGITS = np.array([-300.0, -8.0, -0.5, 0.4, 3.0, 9.0, 300.0])
LARGE_SHAPES = ((499, 499), (501, 502), (510, 2e4), (2e4, 510))


def beta_logit(z, log_a, log_b):
    a, b = mp.exp(log_a), mp.exp(log_b)
    if z > 0:
        return -beta_logit(-z, log_b, log_a)
    x = 1 / (1 + mp.exp(-z))
    series = mp.hyp2f1(a + b, 1, a + 1, x, maxterms=10**6)
    lower = x**a * (1 - x) ** b * series / (a * mp.beta(a, b))
    return mp.log(lower / (1 - lower))


def gamma_logit(z, log_k):
    k, x = mp.exp(log_k), mp.exp(z)
    lower = mp.exp(k * z - x - mp.loggamma(k + 1)) * mp.hyp1f1(1, k + 1, x, maxterms=10**6)
    return mp.log(lower / (1 - lower))


def prentice_logit(w, q):
    return mp.sign(q) * gamma_logit(q * w - mp.log(q * q), -mp.log(q * q))


def inverse_gaussian_logit(z, log_shape):
    root, t = mp.exp((log_shape - z) / 2), mp.exp(z)
    extra = mp.exp(2 * mp.exp(log_shape)) * mp.ncdf(-root * (t + 1))
    return mp.log((mp.ncdf(root * (t - 1)) + extra) / (mp.ncdf(root * (1 - t)) - extra))


CASES = [
    *(
        (LogitBeta, beta_logit, np.log(shapes))
        for shapes in ((1e-3, 0.01), (2, 3), (0.4, 1e5), (60, 0.05), (150, 300), *LARGE_SHAPES)
    ),
    *((LogGamma, gamma_logit, np.log([k])) for k in (1e-3, 0.15, 1, 30, 99, 101, 5e3)),
    *((Prentice, prentice_logit, np.array([q])) for q in (-2, -0.101, -0.02, 0.099, 0.7)),
    *((InverseGaussian, inverse_gaussian_logit, np.log([shape])) for shape in (1e-4, 1, 400)),
]


@pytest.mark.parametrize(("law", "exact", "shapes"), CASES)
def test_values_and_both_derivatives_match_mpmath(law, exact, shapes):
    with np.errstate(all="ignore"):
        points = np.array([[z, *shapes] for z in law(*shapes).invert(LOGITS)])
        with Tape(points) as tape:
            logit = law(*tape.variables[1:]).to_logit(tape.variables[0])[0]
            gradients, hessians = tape.differentiate_sum([(logit, np.ones((1, 1)))])
    assert logit.value.ravel() == pytest.approx(LOGITS, rel=1e-9)

    directions = itertools.cycle(np.random.default_rng(0).normal(size=(3, points.shape[1])))
    for point, target, gradient, hessian in zip(points, LOGITS, gradients, hessians, strict=True):
        direction = next(directions)
        with mp.workdps(50 + int(abs(target) / 2)):
            step = mp.mpf(10) ** -12
            behind, here, ahead = (
                exact(*(mp.mpf(x) + side * step * d for x, d in zip(point, direction, strict=True)))
                for side in (-1, 0, 1)
            )
            slope, bend = (ahead - behind) / (2 * step), (ahead - 2 * here + behind) / step**2
        assert target == pytest.approx(float(here), rel=1e-9)
        assert gradient @ direction == pytest.approx(float(slope), rel=1e-7)
        assert direction @ hessian @ direction == pytest.approx(float(bend), rel=1e-5)


def test_prentice_passes_smoothly_through_the_normal_law():
    w = np.array([-6.0, 0.3, 30.0])
    expected = [float(mp.log(mp.ncdf(x) / mp.ncdf(-x))) for x in w]
    with np.errstate(all="ignore"):
        for q in (-1e-12, 0.0, 1e-12):
            assert Prentice(np.asarray(q)).to_logit(w)[0] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("u", [-800.0, -30.0, -2.0, -0.3, 0.5, 3.0, 3.68, 3.7, 6.5])
def test_swapping_tails_matches_mpmath(u):
    def exact(x):
        return -mp.log(-mp.log(-mp.expm1(-mp.exp(x))))

    def log_slope(x):
        return x - mp.log(mp.expm1(mp.exp(x))) + exact(x)

    for part, function in enumerate((exact, log_slope)):
        with np.errstate(all="ignore"), Tape(np.array([[u]])) as tape:
            image = swap_tails(tape.variables[0])[part]
            slope, bend = tape.differentiate_sum([(image, np.ones((1, 1)))])
        with mp.workdps(400):
            expected = [float(mp.diff(function, u, order)) for order in range(3)]
        ours = [image.value.item(), slope.item(), bend.item()]
        assert ours == pytest.approx(expected, rel=1e-11, abs=1e-12)
