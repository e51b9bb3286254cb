"""Following a curve over a grid that reaches far into both tails."""

from collections.abc import Callable

import numpy as np

from hazfit.numerics.arrays import Array

SCAN_LOGITS: Array = 4 * np.sinh(
    np.concatenate(
        [np.linspace(-14, -3, 110, False), np.linspace(-3, 3, 480, False), np.linspace(3, 14, 111)]
    )
)
"""Steps of 0.05 in log(F/S) about the median, and out to tails of about exp(−2e6)."""


def turns_of(curve: Array, noise: Array) -> tuple[int, list[int]]:
    """The curve's first direction (±1, or 0 if it is flat), and the indices where it turns.

    A rise or fall counts only once it is larger than the noise at both its ends.
    """
    floors, ceilings = (curve - noise).tolist(), (curve + noise).tolist()
    first = direction = highest = lowest = 0
    turns: list[int] = []
    for index, (floor, ceiling) in enumerate(zip(floors, ceilings, strict=True)):
        highest = index if floor > floors[highest] else highest
        lowest = index if ceiling < ceilings[lowest] else lowest
        rises = direction <= 0 and floor > ceilings[lowest]
        if rises or (direction >= 0 and ceiling < floors[highest]):
            if direction:
                turns.append(lowest if rises else highest)
            direction = 1 if rises else -1
            first = first or direction
            highest = lowest = index
    return first, turns


def sign_change(function: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """For each row, where the function first stops being positive; NaN if it doesn't."""
    shares = np.linspace(0, 1, 17)
    found = np.ones(low.shape, dtype=bool)
    for narrowing in range(7):
        points = low + (high - low) * shares
        values = function(points)
        changes = (values[:, :-1] > 0) & (values[:, 1:] <= 0)
        if not narrowing:
            found = changes.any(1, keepdims=True)
        # Once rounding hides the change, the bracket is as narrow as it can be.
        pair = np.where(changes.any(1, keepdims=True), changes.argmax(1)[:, None] + [0, 1], [0, -1])
        low, high = np.hsplit(np.take_along_axis(points, pair, 1), 2)
    before, after = np.hsplit(np.take_along_axis(values, pair, 1), 2)
    share = np.clip(np.nan_to_num(before / (before - after), nan=0.5), 0, 1)
    return np.where(found, low + (high - low) * share, np.nan)


def peak_between(curve: Callable[[Array], Array], low: Array, high: Array) -> Array:
    """For each row, where the curve peaks. The slope's zero is far sharper than the top itself."""
    step = (high - low) / 64

    def slope(at: Array) -> Array:
        points = np.hstack([at + steps * step for steps in (-2, -1, 1, 2)])
        far_behind, behind, ahead, far_ahead = np.hsplit(curve(points), 4)
        return np.asarray(8 * (ahead - behind) - (far_ahead - far_behind))

    return sign_change(slope, low, high)
