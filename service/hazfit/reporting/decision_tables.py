"""Decisions as tables of text."""

from collections.abc import Iterator, Mapping

from hazfit.analyses.demonstration import Demonstration
from hazfit.analyses.forecast.results import FailureCost, FailureCount, Forecast
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.estimates import Estimate
from hazfit.reporting.tables import TextTable
from hazfit.reporting.text import MISSING, number, numbers, percent, percentages

_FIGURES = ["Expected", "Lower", "Upper"]


def forecast_tables(result: Forecast) -> Iterator[TextTable]:
    """The main one comes last."""
    entries = result.forecasts
    if result.comparison:
        rows = [[m.model.label, percent(m.weight), *map(number, m.expected)] for m in result.models]
        headings = ["Model", "Weight", *(f"By {number(entry.horizon)}" for entry in entries)]
        yield TextTable("Expected failures by model", headings, rows, [])
    if result.most_at_risk:
        rows = [
            [str(u.id or u.pointer), number(u.age), str(u.count), percent(u.probability)]
            for u in result.most_at_risk
        ]
        yield TextTable("Most at risk", ["Row", "Age", "Units", "Chance of failing"], rows, [])
    if rows := [[m.mode, number(e.horizon), *_counts(m)] for e in entries for m in e.modes]:
        yield TextTable("Failures from now, by mode", ["Mode", "Horizon", *_FIGURES], rows, [])
    if len(entries) > 1:
        if rows := [row for k, own in result.groups.items() for row in _periods(own, f"{k}: ")]:
            yield TextTable("Failures in each period, by group", ["Period", *_FIGURES], rows, [])
        yield TextTable("Failures in each period", ["Period", *_FIGURES], _periods(result), [])
    if rows := [[number(entry.horizon), *_costs(entry.cost)] for entry in entries if entry.cost]:
        yield TextTable("Cost from now", ["Horizon", *_FIGURES], rows, [])
    to_come = f" and {result.n_future} yet to start" if result.n_future else ""
    is_estimated = not result.models or any(model.method for model in result.models)
    notes = [
        f"Of {result.n_at_risk} units in service{to_come}. {result.note}",
        f"The bounds are at {percent(result.confidence)}"
        + (
            ", and allow for the uncertainty of the fit." if is_estimated else ", for chance alone."
        ),
    ]
    rows = [[number(entry.horizon), *_counts(entry)] for entry in entries]
    yield TextTable("Failures from now", ["Horizon", *_FIGURES], rows, notes)


def group_forecast_table(groups: Mapping[str, Forecast]) -> TextTable:
    rows = [
        [f"{name}: by {number(entry.horizon, 12)}", *_counts(entry)]
        for name, own in groups.items()
        for entry in own.forecasts
    ]
    return TextTable("Failures from now, by group", ["Group", *_FIGURES], rows, [])


def replacement_table(result: Replacement) -> TextTable:
    rows = [
        ["Age", *numbers(*_values(result.age))],
        ["Cost rate", *numbers(*_values(result.cost_rate))],
        ["Cost rate, run to failure", *numbers(*_values(result.run_to_failure_cost_rate))],
        ["Saving", *percentages(*_values(result.saving))],
    ]
    notes = on_near_best(result)
    if result.fit or result.cost_rate.lower or result.cost_rate.upper:
        notes.append(f"The bounds are at {percent(result.confidence)}.")
    title = "Run to failure" if result.policy == "run_to_failure" else "Replace at a fixed age"
    return TextTable(title, ["", "Estimate", "Lower", "Upper"], rows, notes)


def on_near_best(result: Replacement) -> list[str]:
    near = result.near_best
    if result.age.estimate is None or near.lower is None:
        return []
    ages = f"from {number(near.lower)} " + (
        "on" if near.upper is None else f"to {number(near.upper)}"
    )
    return [f"Ages {ages} cost within {percent(near.tolerance)} of the best."]


def demonstration_table(plan: Demonstration, is_timed: bool) -> TextTable:
    rows = [
        ["Units", str(plan.units)],
        ["Test time for each", number(plan.test_time, 6) if is_timed else "one trial"],
        ["Failures allowed", str(plan.allowed_failures)],
        ["Confidence on passing", percent(plan.achieved_confidence)],
        ["Reliability that passes 9 times in 10", percent(plan.reliability_to_pass)],
    ]
    if plan.pass_probability is not None:
        rows.append(["Chance of passing", percent(plan.pass_probability)])
    return TextTable("Test plan", ["", "Value"], rows, [])


def _periods(result: Forecast, whose: str = "") -> list[list[str]]:
    return [
        [f"{whose}{number(entry.period.start)} to {number(entry.horizon)}", *_counts(entry.period)]
        for entry in result.forecasts
    ]


def _counts(count: FailureCount) -> list[str]:
    bounds = (MISSING if bound is None else str(bound) for bound in (count.lower, count.upper))
    return [number(count.expected), *bounds]


def _costs(cost: FailureCost) -> list[str]:
    return numbers(cost.expected, cost.lower, cost.upper)


def _values(estimate: Estimate) -> tuple[float | None, float | None, float | None]:
    return estimate.estimate, estimate.lower, estimate.upper
