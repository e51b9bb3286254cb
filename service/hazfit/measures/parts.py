"""The laws over which expectations are taken: a distribution, one of its tails, or a rank.

Each is a map from a variable v on the whole line to the distribution's logit, with a weight. A
tail thus has no end point at which an integrand could be singular.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from hazfit.distributions.laws import LOGISTIC, SMALLEST_EXTREME
from hazfit.distributions.shaped_laws import LogitBeta
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of

Part: TypeAlias = Callable[[Array], tuple[Array, Array]]
"""From v to the distribution's logit there, and the log of v's density."""

FROM_START = np.array(-np.inf)
TO_END = np.array(np.inf)


def whole(v: Array) -> tuple[Array, Array]:
    return v, value_of(LOGISTIC.log_pdf(v))


def above(logit: Array, power: float = 1.0) -> Part:
    """The law with survival (S/S₀)^power, beyond the point that has this logit."""
    log_spent = SMALLEST_EXTREME.invert(logit)

    def part(v: Array) -> tuple[Array, Array]:
        log_hazard = np.logaddexp(log_spent, SMALLEST_EXTREME.invert(v) - np.log(power))
        return value_of(SMALLEST_EXTREME.to_logit(log_hazard)[0]), whole(v)[1]

    return part


def below(logit: Array, power: float = 1.0) -> Part:
    """The law with cdf (F/F₀)^power, up to the point that has this logit."""
    mirror = above(-logit, power)

    def part(v: Array) -> tuple[Array, Array]:
        mirrored, log_weight = mirror(-v)
        return -mirrored, log_weight

    return part


def ranked(rank: int, size: int) -> Part:
    """The law of the failure with this rank among `size` units."""
    later = size - rank + 1
    law, width = rank_law(rank, size), np.sqrt((1 / rank + 1 / later) / 2)

    def part(v: Array) -> tuple[Array, Array]:
        logit = np.log(rank / later) + width * v
        return logit, value_of(law.log_pdf(logit)) + np.log(width)

    return part


def rank_law(rank: int, size: int) -> LogitBeta:
    """The law of the logit at which the failure with this rank comes."""
    return LogitBeta(np.log(rank), np.log(size - rank + 1))
