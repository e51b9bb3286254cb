"""Bounds on a life where some units are dead on arrival, or never fail.

The life is then 0, or is never reached, wherever the fraction passes its p. It has no slope there,
so its bounds come from those on the fraction failed, which is smooth.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from scipy.special import expit, logit

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import landmarks
from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import Lives, Reliabilities
from hazfit.quantities.of_models import EndFraction
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.uncertainty.intervals import Sides

Bounder: TypeAlias = Callable[[Sequence[Quantity], Sides], Array]
"""One method's bounds at one level, on the interval scales."""

LOG_OF_NO_LIFE = -1e4
"""The log of a life of 0, which is a bound of its own and no open side."""
_LOGITS = np.linspace(-14, 14, 15)


def within_the_ends(
    lives: Lives,
    lifetime: Distribution,
    values: Array,
    bounds: Array,
    sides: Sides,
    bounder: Bounder,
) -> Array:
    ends = [EndFraction(lives.subject, last) for last in (False, True)]
    (fewest_dead, fewest_ever), (most_dead, most_ever) = bounder(ends, (-1, 1))
    wanted, bounds = logit(np.array(lives.fractions, dtype=float)), bounds.copy()
    for row, side in enumerate(sides):
        is_zero = wanted <= (most_dead if side < 0 else fewest_dead)
        is_never = wanted >= (most_ever if side < 0 else fewest_ever)
        sought = ~(is_zero | is_never) & ~np.isfinite(bounds[row]) & (values == -side * np.inf)
        if sought.any():
            bounds[row, sought] = _inverted(
                lives.subject, lifetime, expit(wanted[sought]), side, bounder
            )
        bounds[row] = np.where(is_zero, LOG_OF_NO_LIFE, np.where(is_never, np.inf, bounds[row]))
    return bounds


def _inverted(
    subject: Subject, lifetime: Distribution, fractions: Array, side: int, bounder: Bounder
) -> Array:
    """The first ages at which the bound on the reliability falls to 1 − p."""

    def hazards(clock: Array) -> Array:
        chances = Reliabilities(lifetime.time_of(clock).tolist(), None, subject)
        return np.fmax.accumulate(np.fmax(-bounder([chances], (side,))[0], -np.inf))

    clock = np.unique(landmarks(lifetime, _LOGITS))
    clock, wanted = clock[np.isfinite(clock)], np.log(-np.log1p(-fractions))
    after = np.searchsorted(hazards(clock), wanted)
    inside = (after > 0) & (after < len(clock))
    finer = [np.linspace(clock[i - 1], clock[i], 17) for i in set(after[inside].tolist())]
    clock = np.unique(np.concatenate(finer or [clock]))
    return np.where(inside, np.interp(wanted, hazards(clock), clock), np.nan)
