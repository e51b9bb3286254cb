"""The mode, and how the density and the hazard rise and fall."""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit

from hazfit.answers.records import Record, finite
from hazfit.distributions.tails import LOWER, UPPER
from hazfit.measures.life import Life
from hazfit.measures.scan import (
    Curve,
    density_curve,
    hazard_curve,
    noise_in,
    peak_between,
    turns_of,
)
from hazfit.numerics.arrays import Array

_DIRECTIONS = {1: "increasing", -1: "decreasing"}
_FAMILIAR = {
    "": "constant",
    "increasing_decreasing": "unimodal",
    "decreasing_increasing": "bathtub",
}
_PEAKS_TRIED = 3
_JUMPS = (
    "It is not computed, because the density jumps or is infinite at a threshold, at the start of "
    "a component or at a change of stress."
)


@dataclass(frozen=True, slots=True)
class TurningPoint(Record):
    """A local maximum or minimum."""

    kind: Literal["maximum", "minimum"]
    """Whether the function stops rising or stops falling here."""
    time: float | None
    """When it turns; null if that is too far out in a tail to be located."""
    value: float | None
    """The function's value there; null if that is unknown, or too large for floating point."""
    cdf: float | None
    """The fraction failed by then. A turn far out in a tail matters little in practice."""


class Shape(NamedTuple):
    label: str
    turning_points: list[TurningPoint]


def density_shape(life: Life) -> Shape | None:
    return _shape(life, density_curve, last_direction=0 if life.ends_at(UPPER).all() else -1)


def hazard_shape(life: Life) -> Shape | None:
    tail = life.upper if life.support.is_linear else life.upper.in_time()
    return _shape(life, hazard_curve, int(tail.bend().item()))


def mode(life: Life) -> Array:
    """The highest of the density's peaks, or the start if the density is higher there."""
    if np.isfinite(life.ends[0]).all():
        return np.zeros(1)  # No density is as high as that of the units dead on arrival.
    clocks, in_bulk = life.scan()
    curve = life.log_pdf_at(clocks)
    is_lost = (np.isnan(curve) & in_bulk).any(1, keepdims=True)
    is_lost |= np.isnan(life.unless(~life.is_smooth, np.nan, _JUMPS, 0.0))
    noise = noise_in(curve, life, clocks)
    clock, height = _highest_peak(life, clocks, curve, noise)
    for side, edge in ((LOWER, curve[:, :1]), (UPPER, curve[:, -1:])):
        if (
            is_highest := life.ends_at(side)
            & (edge > np.maximum(height, curve[:, :1] - noise[:, :1]))
        ).any():
            end = life.clock_at(np.array([side * np.inf]))
            clock, height = np.where(is_highest, end, clock), np.where(is_highest, edge, height)
    if life.support.is_linear:
        return life.time_at(np.where(is_lost, np.nan, clock))
    at_start = (_first_direction(life) < 0) | (height < (curve - noise)[:, :1])
    clock = np.where(is_lost, np.nan, np.where(at_start, -np.inf, clock))
    return life.threshold + life.exp(life.location + clock)


def _highest_peak(life: Life, clocks: Array, curve: Array, noise: Array) -> tuple[Array, Array]:
    """Its clock and its log density; NaN and −∞ for a density that has none."""
    has_risen = curve - noise > np.fmin.accumulate(curve + noise, axis=1)
    inner = curve[:, 1:-1]
    is_peak = has_risen[:, 1:-1] & (inner > curve[:, :-2]) & (inner >= curve[:, 2:])
    peaks = np.where(is_peak, inner, -np.inf)
    best, height = np.full((life.rows, 1), np.nan), np.full((life.rows, 1), -np.inf)
    # The grid alone can't rank peaks of nearly equal height.
    for index in np.hsplit(np.argsort(-peaks)[:, :_PEAKS_TRIED], _PEAKS_TRIED):
        is_rival = np.take_along_axis(peaks, index, 1) > height - 1
        if not is_rival.any():
            break
        low, high = (np.take_along_axis(clocks, index + i, 1) for i in (0, 2))
        clock = peak_between(life.log_pdf_at, low, high)
        top = np.where(is_rival, life.log_pdf_at(clock), -np.inf)
        best, height = np.where(top > height, clock, best), np.maximum(top, height)
    return np.where(np.isnan(height), np.nan, best), height


def _shape(life: Life, curve: Curve, last_direction: int) -> Shape | None:
    """The scan finds the turns. The tails add any that lie beyond it."""
    if not life.is_smooth.all():
        life.undefined(_JUMPS)
        return None
    (clocks,), (in_bulk,) = life.scan()
    values = curve(life, clocks)[0]
    known = np.isfinite(values)
    if not known[in_bulk].all():
        return None
    clocks, values = clocks[known], values[known]
    noise = noise_in(values, life, clocks)[0]
    directions, turns = turns_of(partial(curve, life), clocks, values, noise)
    points = [
        _turning_point(life, curve, direction, clock)
        for direction, clock in zip(directions, turns, strict=False)
    ]
    first_cdf, last_cdf = (expit(logit).item() for logit in life.ends)
    first_direction = int(_first_direction(life).item())
    if directions[:1] == [-first_direction]:
        directions.insert(0, first_direction)
        points.insert(0, TurningPoint(_kind(first_direction), None, None, first_cdf))
    if directions[-1:] == [-last_direction]:
        directions.append(last_direction)
        points.append(TurningPoint(_kind(-last_direction), None, None, last_cdf))
    label = "_".join(_DIRECTIONS[direction] for direction in directions)
    return Shape(_FAMILIAR.get(label, label), points)


def _first_direction(life: Life) -> Array:
    """1 if the density and the hazard rise from 0, −1 if they fall from a pole, or else 0."""
    return (
        np.where(life.ends_at(LOWER), 0.0, np.ones(1))
        if life.support.is_linear
        else life.onset.growth_over_line()
    )


def _turning_point(life: Life, curve: Curve, direction: int, clock: Array) -> TurningPoint:
    time = life.time_at(clock).item()
    return TurningPoint(
        _kind(direction),
        finite(time) if time or life.support.is_linear else None,
        finite(np.exp(curve(life, clock) - life.log_unit).item()),
        finite(expit(life.logit_at(clock)).item()),
    )


def _kind(direction_before: int) -> Literal["maximum", "minimum"]:
    return "maximum" if direction_before > 0 else "minimum"
