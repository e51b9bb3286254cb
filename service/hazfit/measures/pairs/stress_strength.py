"""The probability that a random strength withstands an independent random stress."""

import math

import numpy as np
from scipy.special import expit

from hazfit.answers.records import Caveat
from hazfit.measures.life import IMPRECISE, Life, Nodes, Signed
from hazfit.measures.pairs.pair import translated
from hazfit.numerics.elementary import log_expit
from hazfit.numerics.jet import value_of
from hazfit.numerics.quadrature import LOG_UNDERFLOW

_AGREEMENT = 1e-6
_IMPRECISE = Caveat("value_not_computed", IMPRECISE)
_UNDERFLOW = Caveat(
    "probability_underflow",
    "The probability given as 0 is positive, but too small for floating point. If that is a "
    "surprise, check that stress and strength are in the same unit.",
)


def chances_of(capacity: Life, load: Life) -> tuple[float | None, float | None, list[Caveat]]:
    """P(capacity > load) and its complement, each to full precision, and the warnings on them."""
    # The outcome that the medians make less likely has a probability of at most 3/4.
    usually_holds = translated(capacity.median.clock, capacity, load) > load.median.clock
    rare = _chance_below(capacity, load) if usually_holds else _chance_below(load, capacity)
    ties = _chance_of_a_tie(capacity, load)
    rare += ties if usually_holds else 0
    if math.isnan(rare):
        return None, None, [_IMPRECISE]
    reliability, failure = (1 - rare, rare) if usually_holds else (rare, 1 - rare)
    return reliability, failure, [_UNDERFLOW] * (not rare) + _of_ties(ties)


def _chance_of_a_tie(one: Life, other: Life) -> float:
    """The probability that both are 0, or that both are infinite."""
    at_zero = expit(one.ends[0]) * expit(other.ends[0])
    return float((at_zero + expit(-one.ends[1]) * expit(-other.ends[1])).item())


def _of_ties(chance: float) -> list[Caveat]:
    message = (
        f"With probability {chance:.6g} the two are equal: both are 0 (`dead_on_arrival`), or both "
        "are infinite (`limited`). A tie counts as a failure. If it should not, add this "
        "probability to the reliability."
    )
    return [Caveat("equal_outcomes", message)] if chance else []


def _chance_below(low: Life, high: Life) -> float:
    """P(low < high), as an integral over each in turn. Where both succeed they must agree."""
    found = [_mean_tail(low, over=high, side=1), _mean_tail(high, over=low, side=-1)]
    known = [chance for chance in found if not math.isnan(chance)]
    if known and math.isclose(known[0], known[-1], rel_tol=_AGREEMENT):
        return sum(known) / len(known)
    return math.nan


def _mean_tail(life: Life, over: Life, side: int) -> float:
    """The mean of the cdf (side 1) or of the survival function (−1) at a draw from `over`."""

    def log_tail(nodes: Nodes) -> Signed:
        clock = translated(nodes.clock, over, life)
        # A tie at 0 or at infinity is not below, and no unit is dead at a negative time.
        logit = np.where((nodes.clock == np.inf) & (side < 0), np.inf, life.logit_at(clock))
        if side > 0 or over.support.is_linear:
            logit = np.where(clock == -np.inf, clock, logit)
        return value_of(log_expit(side * logit)), 1.0

    return float(np.exp(over.expect(log_tail, log_floor=LOG_UNDERFLOW).log.item()))
