"""Inverting an increasing function at many points at once."""

from collections.abc import Callable

import numpy as np

from hazfit.numerics.arrays import Array

_MOST_STEPS = 200


def invert_increasing(
    function: Callable[[Array], tuple[Array, Array]], target: Array, guess: Array
) -> Array:
    """Where `function`, which gives its value and the log of its slope, equals `target`.

    Newton's method inside a bracket. It works on asinh of the value, so that a function that
    grows exponentially is as easy as a straight line. NaN marks a root that was not found.
    """
    goal = np.arcsinh(target)
    x = np.where(np.isfinite(guess), guess, 0.0) + np.zeros_like(goal)
    low, high = np.full_like(x, -np.inf), np.full_like(x, np.inf)
    done = ~np.isfinite(goal + x)
    last_miss = np.full_like(x, np.inf)
    for _ in range(_MOST_STEPS):
        value, log_slope = function(x)
        miss = np.arcsinh(value) - goal
        # Overflow happens far from the centre, and so tells on which side the root lies.
        above = np.where(np.isnan(miss), x > 0, miss > 0)
        low, high = np.where(above, low, x), np.where(above, x, high)
        newton = x - miss * np.exp(np.log(np.hypot(1, value)) - log_slope)
        width = high - low
        stride = 3 * (1 + np.abs(x))
        trusted = (newton >= low) & (newton <= high) & (np.abs(miss) < 0.7 * last_miss)
        trusted &= np.isfinite(width) | (np.abs(newton - x) < 30 * stride)
        blind = np.where(np.isfinite(width), low + width / 2, x + np.where(above, -stride, stride))
        # Where a miss this small has stopped shrinking, it is the function's own rounding.
        settled = np.abs(miss) < np.where(np.abs(miss) < 0.7 * last_miss, 1e-9, 1e-7)
        x = np.where(done, x, np.where(trusted | (settled & np.isfinite(newton)), newton, blind))
        done = done | settled | (width <= 4e-16 * np.abs(x))
        if done.all():
            break
        last_miss = np.where(trusted, np.abs(miss), np.inf)
    return np.where(np.isfinite(goal), np.where(done, x, np.nan), goal)
