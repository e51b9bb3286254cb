"""The forecast, the replacement age and the test plan that a report can open with."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from hazfit.analyses.forecast.forecast import forecast
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.plan.plan import planned
from hazfit.analyses.replacement.replacement import best_policy
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Covariates
from hazfit.data.sample import Data
from hazfit.files import Table
from hazfit.reporting.analysis import Analysis, Question
from hazfit.reporting.decision_plots import in_unit, plot_of_forecast, plot_of_policy
from hazfit.reporting.decision_tables import (
    forecast_tables,
    group_forecast_table,
    replacement_table,
)
from hazfit.reporting.file_decisions import naming_units, within_warranty
from hazfit.reporting.file_groups import as_one_table, check_populations
from hazfit.reporting.findings import level_name
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.opening import Opening
from hazfit.reporting.plan_plots import plot_of
from hazfit.reporting.plan_tables import plan_tables
from hazfit.reporting.text import life_name, number, percent, rough_percent, setting_name
from hazfit.requests.declaration import options_of, without_none
from hazfit.requests.plans import PlanArguments
from hazfit.requests.reports import Decisions

_ONLY_FOR_THE_FIT = ("times", "survived_to", "p_values", "membership", "measures", "quantiles")
_ON_A_FORECAST = "Failures from now. Straight lines join the times at which they were forecast."
_STEPS = (0.25, 0.5, 0.75, 1.0)
_ON_A_COST_CURVE = "The long-run cost, if each unit is replaced at this age or when it fails."
_ON_A_PLAN = {
    "precision": "How more units or a longer test would narrow the bounds. Lower is better.",
    "levels": "Where the units would be tested, and how far that is from use.",
}


@dataclass(frozen=True)
class Decider:
    """Answers a question's decisions, for a `table` or else for `data`."""

    question: Question
    table: Table | None = None
    data: Data | None = None
    by: str | None = None
    check: Callable[[str, Mapping[str, Any]], None] = lambda name, request: None
    """Sees each decision's whole request before the work, and may refuse it."""

    def openings(self, parts: Sequence[GroupOutcome], unit: str | None) -> Iterator[Opening]:
        asked = self.question.decisions
        if asked and self.table and self.table.groups:
            check_populations(self.table)
        for name, own in asked.items():
            try:
                if name == "forecast":
                    yield self._forecast(own, unit)
                else:
                    yield from self._of_each(name, parts, unit)
            except InputError as error:
                declared = without_none(options_of(Decisions)[name].type)
                if f"{error.pointer}/".split("/")[1] not in options_of(declared):
                    raise
                raise InputError(error.detail, f"/{name}{error.pointer}") from None

    @property
    def _options(self) -> dict[str, Any]:
        return {k: v for k, v in self.question.options.items() if k not in _ONLY_FOR_THE_FIT}

    def _forecast(self, own: Mapping[str, Any], unit: str | None) -> Opening:
        """Like any forecast, it is averaged over the models of a comparison."""
        question, table, by = self.question, self.table, self.by
        if table and table.groups:
            table, by = as_one_table(table)
        request = self._options | (within_warranty(table, own) if table else dict(own))
        request |= {"data": table.data if table else self.data, "by": by}
        request["horizons"] = sorted({float(horizon) for horizon in own["horizons"]})
        if question.model is None:
            request |= {"models": question.models, "criterion": question.criterion}
            request["terms"] = question.terms or []
        else:
            request["model"] = question.candidates[0].to_dict()
        self.check("forecast", request)
        try:
            result = forecast(**request)
        except InputError as error:
            raise table.locate(error) if table else error from None
        result = naming_units(result, table) if table else result

        last, limit = result.forecasts[-1], request.get("age_limit")
        ahead = unit if own.get("usage_rate", 1) == 1 else None
        sentence = f"Within the next {_amount(last.horizon, ahead)}, "
        if last.expected is None:
            sentence += "the number of failures has no estimate."
        else:
            sentence += f"expect {number(last.expected)} failures."
        sentence += _on_bounds(result, last.lower, last.upper)
        if last.cost and last.cost.expected is not None:
            sentence += f" Their expected cost is {number(last.cost.expected)}."
        remarks = (
            [f"Failures after the age of {_amount(limit, unit)} don't count."] if limit else []
        )
        if question.model is None:
            remarks.append("The forecast is averaged over the models, by their weights.")
        main, *others = reversed(list(forecast_tables(result)))
        main = replace(main, headings=[in_unit("Horizon", ahead), *main.headings[1:]])
        tables = [main, *[group_forecast_table(result.groups)] * bool(result.groups), *others]
        plots = []
        if drawn := result if len(result.forecasts) > 1 else self._in_steps(request):
            plots.append((plot_of_forecast(drawn, by, ahead, True), _ON_A_FORECAST))
        doubts = [warning.message for warning in result.warnings]
        return Opening("How many will fail?", sentence, remarks, tables, doubts, plots)

    def _in_steps(self, request: Mapping[str, Any]) -> Forecast | None:
        """The way to a single horizon, for its plot. None if that is too much work."""
        (horizon,) = request["horizons"]
        steps = {**request, "horizons": [horizon * share for share in _STEPS]}
        with suppress(InputError):
            self.check("forecast", steps)
            return forecast(**steps) if horizon else None
        return None

    def _of_each(self, name: str, parts: Sequence[GroupOutcome], unit: str | None) -> list[Opening]:
        """Under each group's best model. A group gets its error, unless all of them have one."""
        heading = (
            "When should we replace?" if name == "replacement" else "What should the next test be?"
        )
        answer = self._replacement if name == "replacement" else self._plan
        openings, errors = [], []
        for part in parts:
            try:
                found = answer(heading, part.outcome, unit)
            except InputError as error:
                errors.append(error)
                found = Opening(heading, "This group has no answer.", [error.detail])
            openings.append(replace(found, group=part.name))
        if len(errors) == len(parts):
            raise errors[0]
        return openings

    def _replacement(
        self, heading: str, outcome: Analysis | InputError, unit: str | None
    ) -> Opening:
        request = self._options | _source(outcome) | dict(self.question.decisions["replacement"])
        request.setdefault("interval_method", "auto")  # As for the rest of a report.
        self.check("replacement", request)
        policy = best_policy(**request)
        result, age = policy.result, policy.result.age
        if result.policy == "run_to_failure":
            sentence = "Run them to failure: no replacement age costs less."
        elif age.estimate is None:
            sentence = "No unit failed, so the best age has no estimate."
        else:
            sentence = f"Replace at {_amount(age.estimate, unit)}, which costs "
            sentence += f"{rough_percent(result.saving.estimate)} less than running to failure."
        if result.policy == "replace_at_age":
            sentence += _on_bounds(result, age.lower, age.upper, "the best age is ")
        costs = [number(request[name], 12) for name in ("planned_cost", "failure_cost")]
        remark = f"A planned replacement costs {costs[0]}, and a failure {costs[1]}. "
        remark += f"The model is {policy.model.label}{_at(result.covariates)}."
        plots = [(plot_of_policy(policy, None, unit), _ON_A_COST_CURVE)]
        doubts = [warning.message for warning in result.warnings]
        return Opening(heading, sentence, [remark], [replacement_table(result)], doubts, plots)

    def _plan(self, heading: str, outcome: Analysis | InputError, unit: str | None) -> Opening:
        options = self.question.options
        request = _source(outcome) | dict(self.question.decisions["plan"])
        request |= {name: options[name] for name in ("confidence", "seed") if name in options}
        request["covariates"] = next(iter(options.get("at", ())), None)
        self.check("plan", request)
        found = planned(PlanArguments.of(request))
        plan, plots = found.result, []
        sentence = (
            f"Test {plan.units:,} units for {_amount(plan.duration, unit)}. That should give the "
            f"{life_name(plan.quantile)} life{_at(plan.covariates)} to within a factor of "
            f"{number(plan.precision, 3)}, with {percent(plan.confidence)} confidence."
        )
        if plan.simulated and plan.simulated.precision:
            sentence += f" In simulation the factor is {number(plan.simulated.precision, 3)}."
        how = "with its priors" if request["model"].get("priors") else "by maximum likelihood"
        remark = f"The planning values are from {plan.model.label}, fitted to these data {how}."
        for view, caption in _ON_A_PLAN.items():
            with suppress(InputError):  # Only a test at other stresses has levels to draw.
                plots.append((plot_of(found, view, None, unit), caption))
        doubts = [warning.message for warning in plan.warnings]
        return Opening(heading, sentence, [remark], list(plan_tables(plan))[::-1], doubts, plots)


def _source(outcome: Analysis | InputError) -> dict[str, Any]:
    if isinstance(outcome, InputError):
        raise outcome
    if outcome.recommends_nothing:
        raise InputError("No model can be recommended for these data. Name one `model`.", "/model")
    return {"data": outcome.sample, "model": outcome.lead.model.to_dict()}


def _amount(time: float, unit: str | None) -> str:
    return f"{number(time)} {unit or 'units of time'}"


def _at(covariates: Covariates | None) -> str:
    return f" at {setting_name(covariates)}" if covariates else ""


def _on_bounds(
    result: Forecast | Replacement, lower: float | None, upper: float | None, what: str = ""
) -> str:
    sides = {"at least": lower, "at most": upper}
    known = [f"{side} {number(end)}" for side, end in sides.items() if end is not None]
    level = level_name(result.fit) if result.fit else f"{percent(result.confidence)} confidence"
    return f" With {level}, {what}{' and '.join(known)}." * bool(known)
