"""The beta and gamma tail probabilities, with derivatives in their shape parameters.

Each function gives the log of a Mills ratio: the nearer tail divided by the density. That never
underflows. Derivatives in the variable itself follow from tail′ = ±density, so only the shapes are
carried through the continued fractions.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import expit

from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.jet import Operand, combine, has_derivatives, value_of
from hazfit.numerics.special import exp_remainder_derivatives

LARGEST_FRACTION_SHAPE = 100.0
"""Above this gamma shape, `near_normal_log_mills` is the quicker way."""

_LARGE_BETA_SHAPES = 500.0
_GAMMA_DEPTH = 68

# A function of two shapes is held as [f, f_a, f_aa, f_b, f_ab, f_bb], of one as the first three.
# Leibniz's rule, as (part of the product, part of one factor, part of the other, multiple):
_LEIBNIZ = np.zeros((6, 6, 6))
for _product, _left, _right, _times in (
    *((i, 0, i, 1) for i in range(6)),
    *((i, i, 0, 1) for i in range(1, 6)),
    *((2, 1, 1, 2), (5, 3, 3, 2), (4, 1, 3, 1), (4, 3, 1, 1)),
):
    _LEIBNIZ[_left, _product, _right] = _times

_LARGEST_LAGUERRE_SHAPE = 25.0
"""Up to here the upper gamma tail is so nearly a polynomial that 24 nodes give it to rounding."""
_LAGUERRE_NODES, _LAGUERRE_WEIGHTS = np.polynomial.laguerre.laggauss(24)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(28)


def beta_log_mills(z: Operand, a: Operand, b: Operand) -> tuple[Operand, Mask]:
    """For the logit z of a beta variable: the log ratio, and where it is the upper tail's."""
    p, q = np.broadcast_arrays(*np.atleast_1d(value_of(a), value_of(b)))
    v = value_of(z)
    x, y = expit(v), expit(-v)
    upper = np.asarray(x * (q + 3) > y * (p + 3))
    derive = has_derivatives(z, a, b)
    swapped = [0, 3, 5, 1, 4, 2] if derive else [0]
    parts = _by_side(
        upper,
        (p, q),
        (lambda at, p, q: _beta_side(at, p, q, derive), x),
        (lambda at, p, q: _beta_side(at, q, p, derive)[swapped], y),
    )
    if not derive:
        return parts[0].reshape(upper.shape), upper
    m, m_a, m_aa, m_b, m_ab, m_bb = parts
    rate = np.where(upper, -1.0, 1.0) * np.exp(-m)
    m_z = rate - (p * y - q * x)
    curvatures = (
        ((p + q) * x * y - rate * m_z,),
        (-rate * m_a - y, m_aa),
        (x - rate * m_b, m_ab, m_bb),
    )
    return combine(m, (z, a, b), (m_z, m_a, m_b), curvatures), upper


def gamma_log_mills(z: Operand, shape: Operand) -> tuple[Operand, Mask]:
    """For the log z of a gamma variable: the log ratio, and where it is the upper tail's."""
    k, derive = np.atleast_1d(value_of(shape)), has_derivatives(z, shape)
    v = np.minimum(value_of(z), 300) if derive else value_of(z)
    x = np.exp(v)
    upper = np.asarray(x > value_of(shape) + 3)
    parts = _by_side(
        upper,
        (k,),
        (lambda at, k: _lower_gamma_side(at, k, derive), x),
        (lambda at, k: _upper_gamma_side(at, k, derive), 1 / x),
    )
    m = parts[0].reshape(upper.shape) - np.where(upper, v, 0)
    if not derive:
        return m, upper
    _, m_k, m_kk = parts
    rate = np.where(upper, -1.0, 1.0) * np.exp(-m)
    far = x > 1e6  # where the exact forms cancel
    m_z = np.where(far, (1 - k) / x - 1, rate - k + x)
    m_zz = np.where(far, (k - 1) / x, x - rate * m_z)
    curvatures = ((m_zz,), (-rate * m_k - 1, m_kk))
    return combine(m, (z, shape), (m_z, m_k), curvatures), upper


def near_normal_log_mills(decay: Operand, skew: Operand) -> Operand:
    """The upper log Mills ratio of Prentice's log-gamma, |q| ≤ 0.1, by Gauss–Legendre quadrature.

    `decay` ≥ 0 is minus the slope of the log density at the point, and `skew` is q.
    """
    h, q = value_of(decay)[..., None], value_of(skew)[..., None]
    derive = has_derivatives(decay, skew)
    bend = np.maximum(1 + q * h, 0)
    half = 38 / (h + np.hypot(h, np.sqrt(53 * bend)))  # the integrand falls to e^−38 at twice this
    s = half * (_NODES + 1)
    remainder = exp_remainder_derivatives(q * s, 2 if derive else 0)
    square = s * s * remainder[0]
    mass = _WEIGHTS * np.exp(-h * s - bend * square)
    total = mass.sum(-1, keepdims=True)
    value: Array = np.log(total * half)[..., 0]
    if not derive:
        return value

    def mean(term: Array) -> Array:
        result: Array = np.vecdot(mass, term) / total[..., 0]
        return result

    cube, fourth = s**3 * remainder[1], s**4 * remainder[2]
    by_h, by_q = s + q * square, h * square + bend * cube
    m_h, m_q = -mean(by_h), -mean(by_q)
    m_hq = mean(by_h * by_q - square - q * cube) - m_h * m_q
    m_qq = mean(by_q**2 - 2 * h * cube - bend * fourth) - m_q**2
    return combine(value, (decay, skew), (m_h, m_q), ((mean(by_h**2) - m_h**2,), (m_hq, m_qq)))


_Side = tuple[Callable[..., Array], Array]


def _by_side(upper: Mask, shapes: tuple[Array, ...], below: _Side, above: _Side) -> Array:
    """Run each side's fraction on just the rows and columns that have a point on that side."""
    upper = np.atleast_1d(upper)
    if shapes[0].shape[-1] > 1:  # the fractions want one shape along the last axis
        shapes = tuple(np.broadcast_to(shape, upper.shape)[..., None] for shape in shapes)
        below, above = ((fraction, at[..., None]) for fraction, at in (below, above))
        return _by_side(upper[..., None], shapes, below, above)[..., 0]
    width = upper.shape[-1]
    flat = upper.reshape(-1, width)
    each = [(shape + np.zeros((*upper.shape[:-1], 1))).reshape(-1, 1) for shape in shapes]
    result = None
    for on_side, (fraction, argument) in ((~flat, below), (flat, above)):
        rows, columns = np.flatnonzero(on_side.any(1)), np.flatnonzero(on_side.any(0))
        if not len(rows):
            continue
        at = np.where(on_side.reshape(upper.shape), argument, 0.0).reshape(flat.shape)
        if result is None and len(rows) * len(columns) > 0.9 * flat.size:  # too few to spare
            result = fraction(at, *each)
            continue
        block = rows[:, None], columns
        parts = fraction(at[block], *(shape[rows] for shape in each))
        if result is None:
            result = np.zeros((len(parts), *flat.shape))
        cells = slice(None), *block
        result[cells] = np.where(on_side[block], parts, result[cells])
    assert result is not None
    return result.reshape(-1, *upper.shape)


def _beta_side(x: Array, a: Array, b: Array, derive: bool) -> Array:
    large = np.minimum(a, b) > _LARGE_BETA_SHAPES
    if large.all():
        return _beta_integral(x, a, b, derive)
    # Enough terms for 1e-13 at the point where the sides meet, the slowest to converge.
    needed = 22 + np.minimum(a, 30) + 9 * np.maximum(np.cbrt(np.minimum(a, b)) - 1, 0)
    parts = _beta_fraction(x, a, b, derive, int(needed.max(where=~large & (needed > 0), initial=2)))
    return np.where(large, _beta_integral(x, a, b, derive), parts) if large.any() else parts


def _beta_integral(x: Array, a: Array, b: Array, derive: bool) -> Array:
    """Quadrature for two large shapes: the fraction is slow, but the density is near normal."""
    decay = a - (a + b) * x
    half = 38 / (decay + np.hypot(decay, np.sqrt(53 * (a + b) * x * (1 - x))))
    s = -half[..., None] * (_NODES + 1)
    by_b = -np.log1p(x[..., None] * np.expm1(s))
    by_a = s + by_b
    mass = _WEIGHTS * np.exp(a[..., None] * by_a + b[..., None] * by_b)
    total = mass.sum(-1)
    if not derive:
        return np.array([np.log(total * half)])
    m_a, m_b, aa, ab, bb = (
        np.vecdot(mass, term) / total for term in (by_a, by_b, by_a**2, by_a * by_b, by_b**2)
    )
    return np.array([np.log(total * half), m_a, aa - m_a**2, m_b, ab - m_a * m_b, bb - m_b**2])


def _beta_fraction(x: Array, a: Array, b: Array, derive: bool, depth: int) -> Array:
    n = _term_numbers(depth, a)
    odd, m = n % 2, n // 2
    u = _lower_terms(n, a, derive)
    v = b + np.where(odd, a + m, -m)
    terms: list[Array] = [u[0] * v]
    if derive:
        terms += [u[1] * v + odd * u[0], u[2] * v + 2 * odd * u[1], u[0], u[1], 0 * u[0]]
    return _divided_by_shape(_log_fraction(terms, x), a)


def _lower_gamma_side(x: Array, k: Array, derive: bool) -> Array:
    """Σ xⁿ/(k·(k + 1)···(k + n)). Every term is positive, and one matrix product sums them all."""
    reach = k + 3
    depth = 26 + int(9 * np.sqrt(np.fmin(k, LARGEST_FRACTION_SHAPE).max()))
    inverse = 1 / (k + np.arange(1.0, depth + 1))
    terms = [np.cumprod(reach * inverse, -1)]
    if derive:
        first, second = np.cumsum(inverse, -1), np.cumsum(inverse * inverse, -1)
        terms += [-terms[0] * first, terms[0] * (first * first + second)]
    sums = np.stack(terms, -2) @ _powers(x / reach, depth)
    sums[..., 0, :] += 1
    return _divided_by_shape(_log_parts(sums) if derive else np.log(sums[None, ..., 0, :]), k)


def _powers(x: Array, depth: int) -> Array:
    """x to the powers 1 to `depth`, along the last axis but one. Each round doubles them."""
    powers = np.empty((*x.shape[:-1], depth, x.shape[-1]))
    powers[..., 0, :], done = x, 1
    while done < depth:
        more = min(done, depth - done)
        last = powers[..., done - 1 : done, :]
        np.multiply(powers[..., :more, :], last, out=powers[..., done : done + more, :])
        done += more
    return powers


def _upper_gamma_side(inverse_x: Array, k: Array, derive: bool) -> Array:
    if not (k > _LARGEST_LAGUERRE_SHAPE).any():  # ∫ (1 + u/x)^(k − 1)·exp(−u) du
        logs = np.log1p(inverse_x[..., None] * _LAGUERRE_NODES)
        mass = np.exp(logs * (k[..., None] - 1))
        total = mass @ _LAGUERRE_WEIGHTS
        if not derive:
            return np.array([np.log(total)])
        mass *= logs
        mean, square = mass @ _LAGUERRE_WEIGHTS / total, (mass * logs) @ _LAGUERRE_WEIGHTS / total
        return np.array([np.log(total), mean, square - mean * mean])
    n = _term_numbers(_GAMMA_DEPTH, k)
    terms: list[Array] = [(n + 1) // 2 - n % 2 * k]
    if derive:
        terms += [0 * k - n % 2, 0 * terms[0]]
    return _log_fraction(terms, inverse_x)


def _term_numbers(depth: int, like: Array) -> Array:
    return np.arange(1.0, depth + 1).reshape(-1, *(1,) * like.ndim)


def _lower_terms(n: Array, a: Array, derive: bool) -> list[Array]:
    """The lower gamma fraction's terms (DLMF 8.9.1), which the beta's (8.17.22) share."""
    odd = n % 2
    top, left, right = odd * a + n // 2, 1 / (a + (n - 1)), 1 / (a + n)
    term = (1 - 2 * odd) * top * left * right
    if not derive:
        return [term]
    lead = odd / top
    first = (lead - left) - right
    return [term, term * first, term * (first**2 + (left**2 - lead**2) + right**2)]


def _divided_by_shape(parts: Array, a: Array) -> Array:
    parts[0] -= np.log(a)
    if len(parts) > 1:
        parts[1] -= 1 / a
        parts[2] += 1 / a**2
    return parts


def _log_fraction(terms: list[Array], x: Array) -> Array:
    """The log of 1/(1 + c₁x/(1 + c₂x/(1 + …))), with derivatives where the terms c have them."""
    size = len(terms)
    if size == 1:
        tail = np.ones_like(x)
        for term in terms[0][::-1]:
            tail = 1 + term * x / tail
        return -np.log(tail)[None]
    # Multiplying by a term is linear in the parts, so each level is one small matrix product.
    stacked = np.concatenate(terms, axis=-1)
    levels = (stacked @ _LEIBNIZ[:size, :size, :size].reshape(size, -1)).reshape(
        *stacked.shape[:-1], size, size
    )
    outer = np.zeros((*x.shape[:-1], size, x.shape[-1]))
    outer[..., 0, :] = 1
    inner, argument = outer.copy(), np.repeat(x[..., None, :], size, axis=-2)
    for depth, level in enumerate(levels[::-1], 1):
        deeper = level @ inner
        deeper *= argument
        deeper += outer
        inner, outer = outer, deeper
        if depth % 24 == 0:
            scale = 1 / outer[..., :1, :]
            inner, outer = inner * scale, outer * scale
    return _log_parts(inner / outer[..., :1, :]) - _log_parts(outer / outer[..., :1, :])


def _log_parts(parts: Array) -> Array:
    """From a function's parts, along the last axis but one, to its log's, along the first."""
    parts = parts.transpose(-2, *range(parts.ndim - 2), -1)
    logs = np.multiply(parts, 1 / parts[0], order="C")
    np.log(parts[0], out=logs[0])
    logs[2] -= logs[1] * logs[1]
    if len(logs) > 3:
        logs[4] -= logs[1] * logs[3]
        logs[5] -= logs[3] * logs[3]
    return np.asarray(logs)
