"""Entropies and extropies: integrals of powers of the density or of the survival function."""

from typing import NamedTuple

import numpy as np

from hazfit.distributions.tails import UPPER, Verdict
from hazfit.measures import parts
from hazfit.measures.life import DEEPEST_LOGIT, HEAVY_TAIL, Anchor, Life, Nodes, Signed
from hazfit.measures.spread import general_index
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import LOG_2, log1m_exp, softplus
from hazfit.numerics.jet import value_of

_POLE = "It diverges: the density rises too steeply at an end of the distribution."
_NO_DENSITY = "It is defined only for a continuous distribution, but {}."
_NEAR_ONE = 0.01


class _Approach(NamedTuple):
    """Towards a finite upper end, the log hazard is a straight line in H. So it can be continued
    to where the distance from that end is lost to rounding."""

    start: Array
    """H where the line takes over; infinite where there is no such end."""
    log_hazard: Array
    slope: Array

    @classmethod
    def of(cls, life: Life) -> "_Approach | None":
        if not life.distribution.may_be_bounded or life.distribution.structure.components:
            return None
        end, gaps = life.clock_at(np.array([np.inf])), np.array([1e-7, 1e-9])
        clocks = end * (1 - gaps) if life.support.is_linear else -(gaps**3) + 0 * end
        logits = life.logit_at(clocks)
        hazards, logs = value_of(softplus(logits)), life.log_hazard(clocks, logits)
        slope = np.diff(logs) / np.diff(hazards)
        start = np.where(np.isfinite(slope), hazards[:, 1:], np.inf)
        return cls(start, logs[:, 1:], slope)


def shannon_entropy(life: Life) -> Array:
    def surprise(nodes: Nodes) -> Signed:
        log_pdf = _log_pdf(life, nodes)
        return np.log(np.abs(log_pdf)), -np.sign(log_pdf)

    if _lacks_density(life, parts.FROM_START):
        return np.full(1, np.nan)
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
    if _lacks_density(life, clock):
        return np.full(1, np.nan)
    beyond = life.cut(UPPER, Anchor(clock))
    found = life.expect(
        lambda nodes: ((order - 1) * _log_pdf(life, nodes), 1.0),
        parts.WHOLE if np.all(clock == -np.inf) else beyond,
        _verdict(life, order, clock),
        _POLE if order > 1 else HEAVY_TAIL,
    )
    return np.where(beyond.logit < DEEPEST_LOGIT, found.log, np.nan)


def _power_excess(life: Life, order: float) -> Array:
    """∫ f^order − 1."""
    return life.expect(
        lambda nodes: _expm1((order - 1) * _log_pdf(life, nodes)), verdict=_verdict(life, order)
    ).value


def _lacks_density(life: Life, clock: Array) -> bool:
    """Whether there is a point mass at 0 or infinity from this clock on; records the reason."""
    first, last = life.ends
    if np.isfinite(last).any():
        life.undefined(_NO_DENSITY.format("under `limited` some units never fail"))
    elif np.any(np.isfinite(first) & (clock == -np.inf)):
        life.undefined(
            _NO_DENSITY.format("under `dead_on_arrival` some units fail at exactly time 0")
        )
    else:
        return False
    return True


def _verdict(life: Life, order: float, clock: Array = parts.FROM_START) -> Verdict:
    """On the clock y = log t, f^order·dt is about exp((1 − order)·y − order·D)·dy."""
    if order <= 1:
        return life.growth.against(np.log(1 - order), order)
    verdict = life.pole(order, clock)
    if approach := _Approach.of(life):
        at_the_end = (order - 1) * (approach.slope - 1) > 1 - 1e-3
        return verdict._replace(diverges=verdict.diverges | at_the_end)
    return verdict


def _log_pdf(life: Life, nodes: Nodes) -> Array:
    """The density among the units that reach the part: the hazard times their survival."""
    log_hazard = life.log_hazard(nodes.clock, nodes.logit)
    if approach := _Approach.of(life):
        further = value_of(softplus(nodes.logit)) - approach.start
        continued = approach.log_hazard + approach.slope * further
        log_hazard = np.where(further > 0, continued, log_hazard)
    return log_hazard - value_of(softplus(nodes.v))


def _expm1(x: Array) -> Signed:
    return np.maximum(x, 0) + value_of(log1m_exp(-np.abs(x))), np.sign(x)
