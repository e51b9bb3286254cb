"""The mode, and how the density and the hazard rise and fall."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from scipy.special import expit

from hazfit.distributions.measures.life import Life
from hazfit.distributions.measures.scan import SCAN_LOGITS, peak_between, turns_of
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.records import Record, finite

_Curve: TypeAlias = Callable[[Life, Array], Array]
"""The log of a rate, in the standard unit of time, at readings of the clock."""

_ROUNDING = 1e-12
_DIRECTIONS = {0: "constant", 1: "increasing", -1: "decreasing"}
_FAMILIAR = {"increasing_decreasing": "unimodal", "decreasing_increasing": "bathtub"}


@dataclass(frozen=True, slots=True)
class TurningPoint(Record):
    """A peak or a trough."""

    kind: Literal["maximum", "minimum"]
    """Whether the function stops rising or stops falling here."""
    time: float | None
    """When it turns; null if that is beyond the range of floating point."""
    value: float | None
    """The function's value there; null if that is beyond the range of floating point."""
    cdf: float
    """The fraction failed by then. A turn far out in a tail is of little practical weight."""


class Shape(NamedTuple):
    label: str
    turning_points: list[TurningPoint]


def density_shape(life: Life) -> Shape | None:
    return _shape(life, _log_density)


def hazard_shape(life: Life) -> Shape | None:
    return _shape(life, _log_hazard)


def mode(life: Life) -> Array:
    clocks = life.clock_at(SCAN_LOGITS)
    curve = np.fmax(_log_density(life, clocks), -np.inf)
    best = curve.argmax(1)[:, None]
    low, high = (
        np.take_along_axis(clocks, np.clip(best + i, 0, len(SCAN_LOGITS) - 1), 1) for i in (-1, 1)
    )
    clock = peak_between(lambda at: _log_density(life, at), low, high)
    if life.whole_line:
        return life.time_at(clock)
    verdict = life.lower.against(0.0)
    at_start = (verdict.diverges & ~verdict.borderline) | (
        curve[:, :1] + _noise(life, clocks, curve)[:, :1] >= curve.max(1, keepdims=True)
    )
    return life.time_at(np.where(at_start, -np.inf, clock))


def _shape(life: Life, log_rate: _Curve) -> Shape | None:
    clocks = life.clock_at(SCAN_LOGITS)[0]
    curve = log_rate(life, clocks)[0]
    noise = _noise(life, clocks, curve)
    known = np.isfinite(curve)
    if not known[np.abs(SCAN_LOGITS) < 30].all():
        return None
    clocks = clocks[known]
    first, turns = turns_of(curve[known], noise[known])
    signs = [first * (-1) ** index for index in range(len(turns) + 1)]
    label = "_".join(_DIRECTIONS[sign] for sign in signs)
    points = [
        _turning_point(life, log_rate, sign, clocks[[[turn - 1]]], clocks[[[turn + 1]]])
        for sign, turn in zip(signs, turns, strict=False)
    ]
    return Shape(_FAMILIAR.get(label, label), points)


def _turning_point(
    life: Life, log_rate: _Curve, sign: int, low: Array, high: Array
) -> TurningPoint:
    clock = peak_between(lambda at: sign * log_rate(life, at), low, high)
    return TurningPoint(
        "maximum" if sign > 0 else "minimum",
        finite(life.time_at(clock).item()),
        finite(np.exp(log_rate(life, clock) - life.log_unit).item()),
        expit(life.logit_at(clock)).item(),
    )


def _log_density(life: Life, clock: Array) -> Array:
    log_density = value_of(life.standard.log_density_at(clock + np.zeros((life.rows, 1))))
    return log_density if life.whole_line else log_density - clock


def _log_hazard(life: Life, clock: Array) -> Array:
    return life.log_hazard(clock, life.logit_at(clock))


def _noise(life: Life, clocks: Array, curve: Array) -> Array:
    return _ROUNDING * (1 + np.abs(curve) + (0 if life.whole_line else np.abs(clocks)))
