"""The plots of a test plan: its precision against its units, or its levels on the line of life."""

from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.analyses.plan.information import conditions_of
from hazfit.analyses.plan.plan import Planned, planned
from hazfit.analyses.plan.refusals import FEWEST_FAILURES
from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import quietly
from hazfit.reporting.plots.axes import axis_over, grid
from hazfit.reporting.plots.kinds.life_stress import stress_axis
from hazfit.reporting.plots.records import Plot, PlotSeries
from hazfit.reporting.text import life_name, number, percent, setting_name
from hazfit.requests.plans import PlanPlotArguments

_DURATIONS = (1.0, 0.5, 2.0)
_SIZES = np.geomspace(0.25, 4, 41)
_LINE_POINTS = 61


def plan_plot(*, title: str | None = None, unit: str | None = None, **request: Any) -> Plot:
    asked = PlanPlotArguments.of(request)
    return plot_of(planned(asked), asked.view, title, unit)


@quietly
def plot_of(plan: Planned, view: str, title: str | None, unit: str | None) -> Plot:
    plot = (_levels if view == "levels" else _precision)(plan, unit)
    notes = [*plot.notes, *(caveat.message for caveat in plan.result.warnings)]
    return replace(plot, title=title or plot.title, notes=notes)


def _precision(plan: Planned, unit: str | None) -> Plot:
    result, goal, working = plan.result, plan.goal, plan.values.working[None]
    levels = [level.covariates for level in result.levels]
    units = np.array([level.units for level in result.levels], dtype=float)
    sizes, series, heights = _SIZES * result.units, [], [1.0, result.precision]
    notes = ["The curves are large-sample figures, for the same levels and shares of the units."]
    for times in _DURATIONS:
        inspections = None if goal.inspections is None else goal.inspections * times
        other = replace(goal, duration=goal.duration * times, inspections=inspections)
        factors = other.factor(other.log_variance(working, levels, units) / _SIZES)
        factors[(other.failing(working, levels) @ units) * _SIZES < FEWEST_FAILURES] = np.inf
        name = f"Duration {number(other.duration)}" + f" {unit}" * bool(unit)
        if np.isfinite(factors).any():
            series.append(PlotSeries.of("curve", name, sizes, factors, goal.model))
            heights.append(min(factors[np.isfinite(factors)].max(), result.precision**3))
        else:
            notes.append(f"{name} is not drawn: such a test can't estimate the life.")
    if goal.inspections is not None:
        notes.append("The inspections move in proportion to the duration.")
    series.append(PlotSeries.of("points", "This plan", [result.units], [result.precision]))
    if simulated := result.simulated and result.simulated.precision:
        name = "This plan, simulated"
        series.append(PlotSeries.of("points", name, [result.units], [simulated], group=name))
        heights.append(simulated)
    y_label = f"Factor to either {percent(result.confidence)} bound"
    return Plot(
        "plan",
        f"Precision of the {life_name(result.quantile)} life",
        axis_over("Units", "log", sizes, margin=0.01),
        axis_over(y_label, "log" if max(heights) > 10 else "linear", heights),
        series,
        notes,
    )


def _levels(plan: Planned, unit: str | None) -> Plot:
    result, model = plan.result, plan.goal.model
    name = _only_stress(result)
    term = next(t for e in model.structure.all_effects for t in e.terms if t.covariate == name)
    tested = [float(level.covariates[name]) for level in result.levels]
    in_use = float(result.covariates[name])
    low, high = min(*tested, in_use), max(*tested, in_use)
    x_axis = stress_axis(term, low, high)
    line = grid(replace(x_axis, minimum=low, maximum=high), _LINE_POINTS).tolist()

    def lives(values: list[float], fraction: float) -> list[float]:
        conditions = conditions_of([{**result.covariates, name: value} for value in values])
        there = plan.values.lifetime.under(conditions, np.arange(len(values)))
        return list(there.quantile(np.full(len(values), fraction)))

    series = [
        PlotSeries.of("curve", life_name(p), line, lives(line, p), model)
        for p in dict.fromkeys((result.quantile, 0.5))
    ]
    for level, x, y in zip(result.levels, tested, lives(tested, result.quantile), strict=True):
        label = f"{number(x)}: {level.units:,} units, {number(level.expected_failures, 3)} to fail"
        series.append(PlotSeries.of("points", label, [x], [y], group=label))
    use = f"Use: {setting_name(result.covariates)}"
    series.append(PlotSeries.of("points", use, [in_use], [result.life]))
    series.append(PlotSeries.of("reference", "End of the test", [low, high], [result.duration] * 2))
    ages = [np.array(own.y, dtype=float) for own in series]
    y_axis = axis_over(f"Life ({unit})" if unit else "Life", model.structure.support.clock, *ages)
    notes = ["The lines are those of the planning values."]
    return Plot("plan", f"Planned levels of {name}", x_axis, y_axis, series, notes)


def _only_stress(plan: LifeTestPlan) -> str:
    use, effects = plan.covariates, plan.model.structure.all_effects
    varied = [n for n in use if any(level.covariates[n] != use[n] for level in plan.levels)]
    categorical = {term.covariate for effect in effects for term in effect.terms if term.levels}
    if len(varied) != 1 or varied[0] in categorical:
        raise InputError(
            "The view `levels` is for a test that differs from use in one numeric covariate. "
            "Draw the view `precision`.",
            "/view",
        )
    return varied[0]
