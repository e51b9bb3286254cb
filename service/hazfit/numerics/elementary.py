"""Elementary functions that keep their accuracy in the tails, on arrays and Jets alike."""

import math
from collections.abc import Callable

import numpy as np

from hazfit.numerics.arrays import Array, Mask
from hazfit.numerics.jet import Jet, Operand, combine, has_derivatives, value_of

LOG_2 = math.log(2)

# Below this, 1 + exp(x) rounds to 1.
_NEGLIGIBLE = -40.0
# Squared gradients must stay finite. A likelihood with H = exp(300) is of no interest anyway.
_LARGEST_EXPONENT = 300.0


def bounded_exp(x: Operand) -> Array:
    """The value of `exp`: held finite where derivatives will be made of it."""
    power: Array = np.exp(np.minimum(x.value, _LARGEST_EXPONENT) if isinstance(x, Jet) else x)
    return power


def exp(x: Operand, largest: float = _LARGEST_EXPONENT) -> Operand:
    if not isinstance(x, Jet):
        return np.exp(x)
    power = np.exp(np.minimum(x.value, largest))
    return x.map(power, power, power)


def log(x: Operand) -> Operand:
    if not isinstance(x, Jet):
        return np.log(x)
    inverse = 1 / x.value
    return x.map(np.log(x.value), inverse, -inverse * inverse)


def sinh(x: Operand) -> Operand:
    if not isinstance(x, Jet):
        return np.sinh(x)
    value = np.sinh(x.value)
    return x.map(value, np.cosh(x.value), value)


def arcsinh(x: Operand) -> Operand:
    if not isinstance(x, Jet):
        return np.arcsinh(x)
    slope = 1 / np.hypot(1, x.value)
    return x.map(np.arcsinh(x.value), slope, -(x.value * slope) * slope * slope)


def log1p_square(x: Operand) -> Operand:
    """log(1 + x²), which neither overflows nor loses a small x."""
    v = value_of(x)
    length = np.hypot(1, v)
    value: Array = np.where(length < 2, np.log1p(v * v), 2 * np.log(length))
    if not isinstance(x, Jet):
        return value
    sine, cosine = v / length, 1 / length
    return x.map(value, 2 * sine * cosine, 2 * cosine**2 * (cosine**2 - sine**2))


def log1p_ratio(x: Operand) -> Operand:
    """log(1 + x)/x, which is smooth through 0."""
    v = value_of(x)
    is_small = np.abs(v) < 0.003
    wide = np.where(is_small, 1.0, v)
    value: Array = np.where(v == 0, 1.0, np.log1p(v) / v)
    if not isinstance(x, Jet):
        return value
    near_slope = -1 / 2 + v * (2 / 3 - v * (3 / 4 - v * (4 / 5 - v * 5 / 6)))
    near_bend = 2 / 3 - v * (3 / 2 - v * (12 / 5 - v * 10 / 3))
    slope = np.where(is_small, near_slope, (1 / (1 + wide) - value) / wide)
    bend = np.where(is_small, near_bend, -((1 + wide) ** -2 + 2 * slope) / wide)
    return x.map(value, slope, bend)


def softplus(x: Operand) -> Operand:
    """log(1 + exp(x))."""
    v = value_of(x)
    small = np.exp(-np.abs(v))
    value: Array = np.maximum(v, 0) + np.log1p(small)
    if not isinstance(x, Jet):
        return value
    larger = 1 / (1 + small)
    smaller = small * larger
    return x.map(value, np.where(v > 0, larger, smaller), larger * smaller)


def log_expit(x: Operand) -> Operand:
    """log p, where x is the logit of p."""
    return -softplus(-x)


def log_add_exp(x: Operand, y: Operand) -> Operand:
    """log(exp(x) + exp(y)). Either may be −∞."""
    u, v = value_of(x), value_of(y)
    # Two equal infinities have no difference, and fmin takes 0 for it.
    value: Array = np.maximum(u, v) + np.log1p(np.exp(np.fmin(-np.abs(u - v), 0)))
    if not has_derivatives(x, y):
        return value
    p, q = np.exp(u - value), np.exp(v - value)
    bend = p * q
    return combine(value, (x, y), (p, q), ((bend,), (-bend, bend)))


def log1m_exp(x: Operand) -> Operand:
    """log(1 − exp(x)), for x < 0."""
    v = value_of(x)
    part, rest = np.exp(v), -np.expm1(v)
    value = np.where(v < -LOG_2, np.log1p(-part), np.log(rest))
    if not isinstance(x, Jet):
        return value
    slope = -part / rest
    return x.map(value, slope, slope / rest)


def exp_excess(x: Operand) -> Operand:
    """exp(x) − 1 − x."""
    if not isinstance(x, Jet):
        return np.expm1(x) - x
    growth = np.expm1(np.minimum(x.value, _LARGEST_EXPONENT))
    return x.map(growth - x.value, growth, growth + 1)


def log_excess(x: Operand) -> Operand:
    """log(v − log(1 + v)), where v = exp(x)."""
    whole = value_of(x)
    inner = np.clip(whole, _NEGLIGIBLE, -_NEGLIGIBLE)
    v = np.exp(inner)
    series = v * (1 / 2 - v * (1 / 3 - v * (1 / 4 - v * (1 / 5 - v / 6))))
    share = np.where(v < 2e-3, series, 1 - np.log1p(v) / v)
    odds = v / (1 + v)
    slope = odds / share
    value: Array = inner + np.log(share) + slope * (whole - inner)
    if not isinstance(x, Jet):
        return value
    return x.map(value, slope, slope * (2 - odds - slope))


def log_hazard_to_logit(u: Operand) -> tuple[Operand, Operand]:
    """From log H to log(F/S), with the log of that map's slope."""
    hazard = np.maximum(bounded_exp(u), 1e-300)
    slope = hazard / -np.expm1(-hazard)
    log_slope = np.log(slope)
    logit = hazard + np.minimum(value_of(u) - log_slope, 0)
    if not isinstance(u, Jet):
        return np.where(hazard == np.inf, np.inf, logit), np.where(hazard > 50, u, log_slope)
    share = slope * np.exp(-hazard)
    rise = 1 - share
    return u.map(logit, slope, slope * rise), u.map(log_slope, rise, share * (slope - 1))


def logit_to_log_hazard(x: Operand) -> tuple[Operand, Operand]:
    """From log(F/S) to log H, with the log of that map's slope."""
    whole = value_of(x)
    inner = np.maximum(whole, _NEGLIGIBLE)
    odds = np.exp(np.minimum(inner, -_NEGLIGIBLE))
    hazard = np.maximum(np.log1p(odds), inner)
    survival = 1 / (1 + odds)
    cdf = odds * survival
    slope = cdf / hazard
    value = np.log(hazard) + np.minimum(whole - _NEGLIGIBLE, 0)
    if not isinstance(x, Jet):
        return value, np.log(slope)
    survival *= whole < -_NEGLIGIBLE
    rise = survival - slope
    bend = slope * rise
    return x.map(value, slope, bend), x.map(np.log(slope), rise, -(cdf * survival + bend))


def swap_tails(u: Operand) -> tuple[Operand, Operand]:
    """From log(−log S) to −log(−log F), with the log of that map's slope."""
    hazard = np.maximum(bounded_exp(u), 1e-300)
    slope = hazard / -np.expm1(-hazard)
    log_slope = np.log(slope)
    inner = np.minimum(hazard, -_NEGLIGIBLE)
    survival = np.exp(-inner)
    depth = np.where(hazard < LOG_2, log_slope - value_of(u), -np.log1p(-survival))  # −log F
    ratio = survival / depth
    value = (hazard - inner) - np.log(depth)
    log_slope += np.log(ratio)
    if not isinstance(u, Jet):
        return value, np.where(hazard > 50, u, log_slope)
    survival *= hazard < -_NEGLIGIBLE
    steep, lag = slope * ratio, 1 - ratio
    rise = 1 - slope * lag
    bend = slope * (steep * (survival - lag) - (1 - slope * survival) * lag)
    return u.map(value, steep, steep * rise), u.map(log_slope, rise, bend)


def where(condition: Mask, x: Operand, y: Operand) -> Operand:
    """As np.where. Both sides must be finite everywhere, for 0 × NaN would spoil derivatives."""
    value = np.where(condition, value_of(x), value_of(y))
    if not has_derivatives(x, y):
        return value
    return combine(value, (x, y), (condition * 1.0, ~condition * 1.0))


def either(condition: Mask, x: Callable[[], Operand], y: Callable[[], Operand]) -> Operand:
    """As `where`, but a side that is nowhere needed is not computed."""
    if condition.all():
        return x()
    return where(condition, x(), y()) if condition.any() else y()
