"""Entropies and extropies: integrals of powers of the density or of the survival function."""

import numpy as np

from hazfit.distributions.tails import CONVERGES, Verdict
from hazfit.measures import parts
from hazfit.measures.life import DEEPEST_LOGIT, HEAVY_TAIL, Life, Nodes, Signed
from hazfit.measures.spread import general_index
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import LOG_2, log1m_exp, softplus
from hazfit.numerics.jet import value_of

_POLE = "It diverges: the density rises too steeply at the start of the distribution."
_NEAR_ONE = 0.01


def shannon_entropy(life: Life) -> Array:
    def surprise(nodes: Nodes) -> Signed:
        log_pdf = _log_pdf(life, nodes)
        return np.log(np.abs(log_pdf)), -np.sign(log_pdf)

    return life.log_unit + life.expect(surprise).value


def renyi_entropy(life: Life, order: float) -> Array:
    if order == 1:
        return shannon_entropy(life)
    log_integral = _log_power_integral(life, order, parts.FROM_START)
    if abs(order - 1) < _NEAR_ONE:
        # The integral is then close to 1, and its error would be divided by 1 − order.
        is_small = np.abs(log_integral) < 0.5
        log_integral = np.where(is_small, np.log1p(_power_excess(life, order)), log_integral)
    return life.log_unit + log_integral / (1 - order)


def tsallis_entropy(life: Life, order: float) -> Array:
    renyi = renyi_entropy(life, order)
    if order == 1:
        return renyi
    log_size, sign = _expm1((1 - order) * renyi)
    return life.exp(log_size - np.log(abs(1 - order)), sign * np.sign(1 - order))


def extropy(life: Life, time: float | None = None) -> Array:
    clock = parts.FROM_START if time is None else life.anchor(time).clock
    return -life.exp(_log_power_integral(life, 2, clock) - life.log_unit - LOG_2)


def cumulative_residual_tsallis_entropy(
    life: Life, order: float, time: float | None = None
) -> Array:
    return (1 - general_index(life, order, time)) / (order - 1)


def cumulative_residual_extropy(life: Life) -> Array:
    return -general_index(life, 2) / 2


def _log_power_integral(life: Life, order: float, clock: Array) -> Array:
    """log ∫ (f/S₀)^order from this clock on, in the standard unit of time."""
    logit = life.logit_at(clock)
    verdict = Verdict(*(flag & (order < 1 or clock == -np.inf) for flag in _verdict(life, order)))
    found = life.expect(
        lambda nodes: ((order - 1) * _log_pdf(life, nodes), 1.0),
        parts.whole if np.all(clock == -np.inf) else parts.above(logit),
        verdict,
        _POLE if order > 1 else HEAVY_TAIL,
    )
    return np.where(logit < DEEPEST_LOGIT, found.log, np.nan)


def _power_excess(life: Life, order: float) -> Array:
    """∫ f^order − 1."""
    return life.expect(
        lambda nodes: _expm1((order - 1) * _log_pdf(life, nodes)), verdict=_verdict(life, order)
    ).value


def _verdict(life: Life, order: float) -> Verdict:
    """On the clock y = log t, f^order·dt is about exp((1 − order)·y − order·D)·dy."""
    if life.whole_line:
        return CONVERGES
    return (life.lower if order > 1 else life.upper).against(np.log(abs(order - 1)), order)


def _log_pdf(life: Life, nodes: Nodes) -> Array:
    """The density among the units that reach the part: the hazard times their survival."""
    return life.log_hazard(nodes.clock, nodes.logit) - value_of(softplus(nodes.v))


def _expm1(x: Array) -> Signed:
    return np.maximum(x, 0) + value_of(log1m_exp(-np.abs(x))), np.sign(x)
