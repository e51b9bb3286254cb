"""Judges, sizes or designs a life test or an accelerated test."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.plan import refusals
from hazfit.analyses.plan.caveats import caveats_on
from hazfit.analyses.plan.design import Stress, best_design, dealt, fewest_units
from hazfit.analyses.plan.information import Goal, conditions_of, variance_of
from hazfit.analyses.plan.results import LifeTestPlan, PlannedLevel
from hazfit.analyses.plan.sensitivity import if_off, spread_over
from hazfit.analyses.plan.simulation import SimulatedTest
from hazfit.analyses.plan.values import PlanningValues
from hazfit.covariates.conditions import Conditions, Covariates
from hazfit.data.sample import Data
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.settings import at_the_reference, check_covariates
from hazfit.numerics.arrays import Array, quietly
from hazfit.requests.plans import MOST_UNITS, PlanArguments


@dataclass(frozen=True)
class Planned:
    """A plan, with what it takes to draw it."""

    result: LifeTestPlan
    goal: Goal
    values: PlanningValues


def plan(data: Data | None = None, model: ModelSpec | None = None, **options: Any) -> LifeTestPlan:
    return planned(PlanArguments.of({"data": data, "model": model, **options})).result


@quietly
def planned(request: PlanArguments) -> Planned:
    refusals.check_request(request)
    if request.model is not None:  # Before a pilot test is fitted.
        refusals.check_support(Model.of(request.model))
    values = PlanningValues.of(request)
    refusals.check_model(values)
    goal, working = _goal(request, values.model), values.working
    refusals.check_work(goal, request)
    refusals.check_life(goal, values)
    levels, shares, place = _levels(request, goal, working)
    refusals.check_thresholds(goal, values, levels)

    (log_life,), (gradient,) = goal.log_life(working[None])
    (failing,), (each,) = (ask(working[None], levels) for ask in (goal.failing, goal.information))
    if request.precision is None:
        units = shares if request.units is None else dealt(request.units, shares)
    else:
        refusals.check_failures(MOST_UNITS * failing @ shares)
        refusals.check_estimable(goal, np.tensordot(MOST_UNITS * shares, each, 1), gradient, place)
        units = fewest_units(goal, each, gradient, failing, shares, request.precision)
    information = np.tensordot(units, each, 1)
    refusals.check_failures(failing @ units)
    refusals.check_estimable(goal, information, gradient, place)

    variance, draws = variance_of(information, gradient), values.draws
    test = SimulatedTest(goal, values, levels, units, failing)
    result = LifeTestPlan(
        model=goal.model,
        parameters=values.natural(request.parameters),
        covariates=dict(goal.use),
        quantile=goal.quantile,
        life=float(np.exp(log_life)),
        log_std_error=float(np.sqrt(variance)),
        precision=float(goal.factor(variance)),
        confidence=goal.confidence,
        units=int(units.sum()),
        duration=goal.duration,
        inspections=None if goal.inspections is None else goal.inspections.tolist(),
        levels=[
            PlannedLevel(dict(level), int(count), float(count * chance))
            for level, count, chance in zip(levels, units, failing, strict=True)
        ],
        simulated=test.run(request.replicates, request.seed),
        spread=None if draws is None else spread_over(goal, draws, levels, units),
        sensitivity=if_off(goal, working, levels, units) if draws is None else [],
        warnings=[],
    )
    warnings = [
        *at_the_reference(goal.model, request.covariates),
        *caveats_on(result, request.stress is not None),
        *values.warnings,
    ]
    return Planned(replace(result, warnings=warnings), goal, values)


def _goal(request: PlanArguments, model: Model) -> Goal:
    given = model.structure.reference if request.covariates is None else request.covariates
    (use,) = _checked(model, Conditions.of([given], "/covariates"))
    duration, times = float(request.duration), request.inspections
    inspections = None if times is None else np.union1d(times, [duration])
    return Goal(
        model, use, float(request.quantile), float(request.confidence), duration, inspections
    )


def _levels(
    request: PlanArguments, goal: Goal, working: Array
) -> tuple[list[Covariates], Array, str]:
    """The conditions, their given units or else their shares, and the field that sets them."""
    if request.levels is not None:
        conditions = conditions_of([level.covariates for level in request.levels])
        units = np.array([level.units for level in request.levels], dtype=float)
        return _checked(goal.model, conditions), units, "/levels"
    if request.stress is None:
        return [goal.use], np.ones(1), "/levels" if goal.model.has_terms else "/duration"
    stress = Stress.of(request.stress, goal, working)
    return *best_design(goal, working, stress, request.design != "optimum"), "/stress"


def _checked(model: Model, conditions: Conditions) -> list[Covariates]:
    check_covariates(model.structure, conditions)
    return [conditions.setting(row, model.structure.covariates) for row in range(conditions.size)]
