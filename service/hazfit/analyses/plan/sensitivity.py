"""How the precision of a plan changes if the planning values are wrong."""

from collections.abc import Sequence

import numpy as np

from hazfit.analyses.plan.information import Goal
from hazfit.analyses.plan.refusals import FEWEST_DRAWS, FEWEST_FAILURES
from hazfit.analyses.plan.results import PrecisionIfOff, PrecisionSpread
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Covariates
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array

_USUAL_CELLS = 20_000_000
_OFF = (0.8, 1.2)
_PERCENTILES = (0.1, 0.5, 0.9)


def spread_over(
    goal: Goal, draws: Array, levels: Sequence[Covariates], units: Array
) -> PrecisionSpread:
    count = min(max(_USUAL_CELLS // (goal.cells * len(levels)), FEWEST_DRAWS), len(draws))
    draws = draws[np.arange(count) * len(draws) // count]
    factors, usable = np.full(len(draws), np.inf), ~np.isnan(draws).any(1)
    if usable.any():
        factors[usable] = _outcomes(goal, draws[usable], levels, units)[0]
    lower, median, upper = map(finite, np.quantile(factors, _PERCENTILES, method="inverted_cdf"))
    return PrecisionSpread(lower, median, upper, float(np.isinf(factors).mean()), len(draws))


def if_off(
    goal: Goal, working: Array, levels: Sequence[Covariates], units: Array
) -> list[PrecisionIfOff]:
    """For each estimated slope and shape; in a model with neither, for the scale."""
    structure = goal.model.structure
    free = [i for i in redundancy_of(goal.model).estimated if i not in structure.weights]
    changes, rows = [], []
    for index in [i for i in free if not structure.parameters[i].time] or free:
        parameter = structure.parameters[index]
        for factor in _OFF:
            value = float(f"{factor * float(parameter.domain.to_natural(working[index])):.12g}")
            if parameter.domain.contains(value):
                changes.append((parameter.name, value))
                rows.append(working.copy())
                rows[-1][index] = parameter.domain.to_working(np.asarray(value))
    if not rows:
        return []
    outcomes = zip(changes, *_outcomes(goal, np.array(rows), levels, units), strict=True)
    return [PrecisionIfOff(*change, finite(factor), finite(n)) for change, factor, n in outcomes]


def _outcomes(
    goal: Goal, working: Array, levels: Sequence[Covariates], units: Array
) -> tuple[Array, Array]:
    """The factor, which is infinite where the plan would be refused, and the failures."""
    failures = goal.failing(working, levels) @ units
    factors = goal.factor(goal.log_variance(working, levels, units))
    return np.where(failures >= FEWEST_FAILURES, factors, np.inf), failures
