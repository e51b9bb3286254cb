"""The probability that a random strength withstands an independent random stress."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazfit.measures.life import IMPRECISE, Life, Nodes, Signed
from hazfit.measures.pair import life_of, translated
from hazfit.numerics.arrays import quietly
from hazfit.numerics.elementary import log_expit
from hazfit.numerics.jet import value_of
from hazfit.numerics.quadrature import LOG_UNDERFLOW
from hazfit.records import Caveat, Record

_AGREEMENT = 1e-6
_IMPRECISE = Caveat("value_not_computed", IMPRECISE)
_UNDERFLOW = Caveat(
    "probability_underflow",
    "The probability given as 0 is positive, but too small for floating point. If that is a "
    "surprise, check that stress and strength are in the same unit.",
)


@dataclass(frozen=True, slots=True)
class StressStrength(Record):
    """How likely a unit is to withstand its load."""

    reliability: float | None
    """P(strength > stress)."""
    failure_probability: float | None
    """P(strength ≤ stress). It keeps its digits where the reliability rounds to 1."""
    warnings: list[Caveat]
    """Why a value is null or 0, where one is."""


@quietly
def stress_strength(strength: Mapping[str, Any], stress: Mapping[str, Any]) -> StressStrength:
    """P(strength > stress), for two independent variables, each {"model": …, "parameters": …}."""
    capacity, load = life_of(strength, "/strength"), life_of(stress, "/stress")
    # The outcome that the medians speak against has a probability of at most 3/4.
    usually_holds = translated(capacity.median.clock, capacity, load) > load.median.clock
    rare = _chance_below(capacity, load) if usually_holds else _chance_below(load, capacity)
    if math.isnan(rare):
        return StressStrength(None, None, [_IMPRECISE])
    reliability, failure = (1 - rare, rare) if usually_holds else (rare, 1 - rare)
    return StressStrength(reliability, failure, [] if rare else [_UNDERFLOW])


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
        logit = life.logit_at(translated(nodes.clock, over, life))
        return value_of(log_expit(side * logit)), 1.0

    return float(np.exp(over.expect(log_tail, log_floor=LOG_UNDERFLOW).log.item()))
