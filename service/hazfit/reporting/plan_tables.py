"""A test plan as tables of text."""

from collections.abc import Iterator

from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.reporting.tables import TextTable
from hazfit.reporting.text import life_name, number, percent, setting_name


def plan_tables(plan: LifeTestPlan) -> Iterator[TextTable]:
    """The main one comes last."""
    values = ", ".join(f"{name} = {number(value)}" for name, value in plan.parameters.items())
    use = f" at {setting_name(plan.covariates)}" if plan.covariates else ""
    notes = [
        f"The bounds at {percent(plan.confidence)} will be the estimate divided and multiplied "
        f"by the factor. The planning values of {plan.model.label} are {values}, which put the "
        f"{life_name(plan.quantile)} life{use} at {number(plan.life)}."
    ]
    rows = [["In large samples", _factor(plan.precision)]]
    if simulated := plan.simulated:
        rows.append(["In simulation", _factor(simulated.precision)])
        lost = round(simulated.no_estimate * simulated.replicates)
        notes.append(f"Of {simulated.replicates:,} simulated tests, {lost:,} gave no estimate.")
    if spread := plan.spread:
        rows.append(["Lucky planning values (1 in 10)", _factor(spread.lower)])
        rows.append(["Unlucky planning values (1 in 10)", _factor(spread.upper)])
    rows += [
        [f"If {off.parameter} is {number(off.value)}", _factor(off.precision)]
        for off in plan.sensitivity
    ]
    yield TextTable(
        f"Precision of the {life_name(plan.quantile)} life", ["", "Factor"], rows, notes
    )
    rows = [
        [setting_name(own.covariates) or "All", str(own.units), number(own.expected_failures, 3)]
        for own in plan.levels
    ]
    times = ", ".join(map(number, plan.inspections or ()))
    title = f"Test {plan.units:,} units until {number(plan.duration)}"
    notes = [f"Inspect them at {times}."] * bool(times)
    yield TextTable(title, ["Level", "Units", "Expected failures"], rows, notes)


def _factor(value: float | None) -> str:
    return "no estimate" if value is None else number(value, 3)
