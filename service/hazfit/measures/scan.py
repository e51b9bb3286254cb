"""Following a curve over a grid that reaches far into both tails."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hazfit.measures.life import Life
from hazfit.numerics.arrays import Array

Curve: TypeAlias = Callable[[Life, Array], Array]
"""A logit or the log of a rate, at readings of the clock."""

_ROUNDING = 1e-12
_SHARES = np.linspace(0, 1, 17)
_NARROWINGS = 7


def logit_curve(life: Life, clock: Array) -> Array:
    return life.logit_at(clock)


def hazard_curve(life: Life, clock: Array) -> Array:
    return life.log_hazard_at(clock)


def density_curve(life: Life, clock: Array) -> Array:
    return life.log_pdf_at(clock)


def noise_in(values: Array, life: Life, clocks: Array) -> Array:
    """A generous bound on a curve's error. Terms as large as the clock or the logit may cancel."""
    sizes = np.abs(values) + np.abs(life.logit_at(clocks)) / 10
    return _ROUNDING * (1 + sizes + (0 if life.support.is_linear else np.abs(clocks)))


def turns_of(
    curve: Callable[[Array], Array], clocks: Array, values: Array, noise: Array
) -> tuple[list[int], list[Array]]:
    """The directions (±1) that a curve takes in turn, and the clock's reading at each turn.

    A rise or fall counts only once it is larger than the noise at both its ends.
    """
    floors, ceilings = values - noise, values + noise
    directions: list[int] = []
    turns: list[Array] = []
    start = 0
    while True:
        has_risen = floors[start:] > np.minimum.accumulate(ceilings[start:])
        has_fallen = ceilings[start:] < np.maximum.accumulate(floors[start:])
        previous = directions[-1] if directions else 0
        has_turned = (has_risen & (previous <= 0)) | (has_fallen & (previous >= 0))
        if not has_turned.any():
            return directions, turns
        end = start + int(has_turned.argmax())
        if previous:
            # The bracket holds every point that noise might hide the turn behind.
            heights = previous * values[: end + 1]
            top = start + int((heights - noise[: end + 1])[start:].argmax())
            lower = np.flatnonzero(heights[:top] + noise[:top] < heights[top] - noise[top])
            low = clocks[lower[-1]]
            turns.append(peak_between(curve, np.full((1, 1), low), clocks[end], previous))
        directions.append(-previous or (1 if has_risen[end - start] else -1))
        start = end


def peak_between(curve: Callable[[Array], Array], low: Array, high: Array, sign: int = 1) -> Array:
    """For each row, the maximum of sign × curve, located precisely as the slope's zero."""
    step = (high - low) / 64

    def slope(at: Array) -> Array:
        points = np.hstack([at + steps * step for steps in (-2, -1, 1, 2)])
        far_behind, behind, ahead, far_ahead = np.hsplit(curve(points), 4)
        return np.asarray(8 * (ahead - behind) - (far_ahead - far_behind))

    peak = sign_change(slope, low, high, sign)
    return np.where(np.abs(peak) < _ROUNDING * (high - low), 0, peak)


def sign_change(function: Callable[[Array], Array], low: Array, high: Array, sign: int) -> Array:
    """For each row, where the function first stops having this sign; NaN if it doesn't."""
    for narrowing in range(_NARROWINGS):
        points = low + (high - low) * _SHARES
        values = sign * function(points)
        changes = (values[:, :-1] > 0) & (values[:, 1:] <= 0)
        if not narrowing:
            points = np.where(changes.any(1, keepdims=True), points, np.nan)
        # Once rounding hides the change, the bracket is as narrow as it can be.
        first = changes.argmax(1)[:, None] + np.arange(2)
        pair = np.where(changes.any(1, keepdims=True), first, [0, -1])
        low, high = np.hsplit(np.take_along_axis(points, pair, 1), 2)
    before, after = np.hsplit(np.take_along_axis(values, pair, 1), 2)
    share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return np.asarray(low + (high - low) * share)
