"""Normalising constants and the normal tail, accurate for very large arguments too."""

import math

import numpy as np
from scipy import special

from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Jet, Operand, combine, has_derivatives, value_of

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)

# Stirling's series for log Γ(k), in powers of 1/k. It is exact to rounding from k = 20.
_STIRLING_POWERS = np.array([1, 3, 5, 7, 9])
_STIRLING_TERMS = np.array([1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188])
_STIRLING_FROM = 20.0

_REMAINDER_SERIES = np.polynomial.Polynomial([1 / math.factorial(n + 2) for n in range(8)])
_REMAINDER_TERMS = [_REMAINDER_SERIES.deriv(n).coef[::-1].astype(float) for n in range(3)]


def stirling_error(inverse: Operand) -> Operand:
    """log Γ(k) − (k − ½)·log k + k − log √(2π), as a function of 1/k ≥ 0."""
    s = value_of(inverse)
    in_series = s < 1 / _STIRLING_FROM
    k = 1 / np.maximum(s, 1 / _STIRLING_FROM)
    log_k, base = np.log(k), s[..., None]
    value = np.where(
        in_series,
        base**_STIRLING_POWERS @ _STIRLING_TERMS,
        special.gammaln(k) - (k - 0.5) * log_k + k - LOG_ROOT_2PI,
    )
    if not isinstance(inverse, Jet):
        return value
    first = special.digamma(k) - log_k + 0.5 / k
    second = _trigamma(k) - 1 / k - 0.5 / k**2
    powers, terms = _STIRLING_POWERS - 1, _STIRLING_TERMS * _STIRLING_POWERS
    slope = np.where(in_series, base**powers @ terms, -(k**2) * first)
    series = base ** (powers[1:] - 1) @ (terms * powers)[1:]
    return inverse.map(value, slope, np.where(in_series, series, k**3 * (k * second + 2 * first)))


def log_beta(a: Operand, b: Operand) -> Operand:
    """log B(a, b). SciPy's loses nine digits where one argument is a million."""
    u, v = value_of(a), value_of(b)
    least, most = np.minimum(u, v), np.maximum(u, v)
    value: Array = special.gammaln(least) - _log_gamma_rise(most, least)
    if not has_derivatives(a, b):
        return value
    both = np.stack(np.broadcast_arrays(u, v))
    slope, bend = _polygamma_falls(both, both[::-1])
    return combine(value, (a, b), list(slope), ((bend[0],), (-_trigamma(u + v), bend[1])))


def log_normal_mills(z: Operand) -> Operand:
    """The log of Mills' ratio, Φ(−z)/φ(z), for z ≥ 0."""
    v = value_of(z)
    ratio: Array = math.sqrt(math.pi / 2) * special.erfcx(v / math.sqrt(2))
    if not isinstance(z, Jet):
        return np.log(ratio)
    far = v > 1e3  # where the exact forms cancel
    slope = np.where(far, (2 / v**2 - 1) / v, v - 1 / ratio)
    return z.map(np.log(ratio), slope, np.where(far, (1 - 6 / v**2) / v**2, 1 + slope / ratio))


def exp_remainder(x: Operand) -> Operand:
    """(exp(x) − 1 − x)/x², which is ½ at 0."""
    if not isinstance(x, Jet):
        return exp_remainder_derivatives(np.asarray(x), 0)[0]
    return x.map(*exp_remainder_derivatives(np.minimum(x.value, 300), 2))


def exp_remainder_derivatives(x: Array, order: int) -> list[Array]:
    """`exp_remainder` and, for order 2, its first two derivatives."""
    near_zero = np.abs(x) < 0.05
    inverse = 1 / np.where(near_zero, 1, x)
    growth = np.expm1(x)
    results: list[Array] = [(growth - x) * inverse * inverse]
    if order:
        results.append((growth * inverse - 2 * results[0]) * inverse)
        results.append((((growth + 1) - 2 * results[0]) * inverse - 4 * results[1]) * inverse)
    results = [np.asarray(result) for result in results]
    if near_zero.any():
        powers = np.vander(x[near_zero], len(_REMAINDER_TERMS[0]))
        for skip, (result, terms) in enumerate(zip(results, _REMAINDER_TERMS, strict=False)):
            result[near_zero] = powers[:, skip:] @ terms
    return results


def _trigamma(x: Array) -> Array:
    result: Array = special.zeta(2, x)
    return result


def _log_gamma_rise(x: Array, step: Array) -> Array:
    """log Γ(x + step) − log Γ(x)."""
    end = x + step
    direct: Array = special.gammaln(end) - special.gammaln(x)
    if (x < 300).all():
        return direct
    tails = (1 / end - 1 / x) / 12 - (end**-3 - x**-3) / 360
    series = (x - 0.5) * np.log1p(step / x) + step * (np.log(end) - 1) + tails
    return np.where(x < 300, direct, series)


def _polygamma_falls(x: Array, step: Array) -> tuple[Array, Array]:
    """ψ(x) − ψ(x + step), and the same for ψ′."""
    end = x + step
    first, second = special.digamma(x) - special.digamma(end), _trigamma(x) - _trigamma(end)
    if (x < 1e3).all():
        return first, second
    gap, total = step / (x * end), 1 / x + 1 / end
    return (
        np.where(x < 1e3, first, -np.log1p(step / x) - gap * (0.5 + total / 12)),
        np.where(x < 1e3, second, gap * (1 + total / 2 + (total**2 - 1 / (x * end)) / 6)),
    )
