"""`hazfit.plot` and `hazfit.report`. They load matplotlib when they are first called."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast, get_args

from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError, unknown_name
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import ModelSpec
from hazfit.python.frames import AnyData, with_fleets_as_columns
from hazfit.python.given_data import GivenData
from hazfit.python.keywords import PlotKeywords, ReportKeywords, takes
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.groups import answer_by, answer_each_group, check_groups_to_report
from hazfit.reporting.plan_plots import plan_plot
from hazfit.reporting.plots import Plot, PlotKind
from hazfit.reporting.plots.records import DecisionPlotKind
from hazfit.reporting.report_decisions import Decider
from hazfit.reporting.requested import plot_of_models, question_of, refuse_save
from hazfit.reporting.source_plots import contrast_plot, system_plot
from hazfit.requests.arguments import (
    ForecastArguments,
    PlotArguments,
    ReplacementArguments,
    ShownArguments,
)
from hazfit.requests.declaration import Declaration
from hazfit.requests.plans import PlanPlotArguments
from hazfit.requests.reports import Decisions
from hazfit.requests.sources import ContrastArguments, SystemArguments

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECISIONS: dict[str, tuple[Callable[..., Plot], type[Declaration]]] = {
    "forecast": (forecast_plot, ForecastArguments),
    "replacement": (replacement_plot, ReplacementArguments),
    "contrast": (contrast_plot, ContrastArguments),
    "system": (system_plot, SystemArguments),
    "plan": (plan_plot, PlanPlotArguments),
}


class Report(str):
    """The report's HTML. A notebook shows the page itself."""

    __slots__ = ()

    def save(self, path: str | PathLike[str]) -> None:
        Path(path).write_text(self, encoding="utf-8")

    def __repr__(self) -> str:
        return f"<Report of {len(self):,} characters. Write it with save('report.html').>"

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 45rem; border: 0; background: #fff"
        return f'<iframe title="Report" sandbox style="{style}" srcdoc="{escape(self)}"></iframe>'


@takes(PlotKeywords)
def plot(
    data: AnyData | None = None,
    model: ModelSpec | None = None,
    kind: PlotKind | DecisionPlotKind = "probability",
    *,
    data_kind: Kind | None = None,
    title: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> "Figure":
    """Fit `model`, or compare `models`, and draw them over the data as a matplotlib figure.

    A `model` with `parameters` is drawn as it is, with or without data, and so is a `saved` fit.
    The arguments are those of POST /v1/plots/{kind}. Warnings on how a table was read are given as
    Python's own. As `kind` is the plot's, that of the data is `data_kind`.
    """
    from hazfit.python.figures import editable_figure

    kinds = (*get_args(PlotKind), *_DECISIONS)
    if kind in get_args(Kind):
        raise InputError(f"Here `kind` names the plot. Give data_kind={kind!r}.", "/kind")
    if data_kind is not None:
        options["kind"] = data_kind
    if kind not in kinds:
        raise unknown_name("kind of plot", kind, kinds, "/kind")
    _refuse_fits(data, model)
    of_models = partial(plot_of_models, cast(PlotKind, kind))
    make, declaration = _DECISIONS.get(kind, (of_models, PlotArguments))
    source = GivenData.of(data, with_fleets_as_columns(options), declaration, model=model)
    if kind == "contrast" and source.table and source.table.groups:
        groups = {group.name: group.data for group in source.table.groups}
        make = partial(make, groups=groups)
    else:
        source.require_one_group()
    if source.table:
        unit = unit or source.table.reading.unit
        for warning in source.table.warnings:
            warnings.warn(warning.message, stacklevel=2)
    with source.naming_rows():
        numbers = make(data=source.data, model=model, title=title, unit=unit, **source.options)
    return editable_figure(numbers)


@takes(ReportKeywords)
def report(data: AnyData, model: ModelSpec | None = None, **options: Any) -> Report:
    """One self-contained HTML page on `model`, or on the best of `models`.

    The arguments are those of POST /v1/report. Each group of a table gets its own part.
    """
    from hazfit.reporting.report import render_report

    _refuse_fits(data, model)
    refuse_save(options)
    labels = {name: options.pop(name, None) for name in ("title", "unit")}
    decisions = {name: options.pop(name, None) for name in Decisions.__dataclass_fields__}
    by = options.pop("by", None)
    source = GivenData.of(data, options, ShownArguments, model=model)
    question = question_of(model=model, **source.options, **decisions)
    if table := source.table:
        if by is not None:
            raise InputError("For a table, name the groups' column as `group_column`.", "/by")
        check_groups_to_report(table)
        parts = answer_each_group(question.for_report(), table)
    else:
        parts = answer_by(question.for_report(), source.data, by)
    if source.group is not None:
        parts = [replace(part, name=source.group) for part in parts]
    name = table.origin.name if table else None
    decider = Decider(question, table, source.data, by)
    return Report(render_report(parts, **labels, table=table, file_name=name, decider=decider))


def _refuse_fits(data: object, model: object) -> None:
    if isinstance(data, Fit) or isinstance(model, Fit):
        raise InputError("A fit keeps no data. Give the data, and then `fit.model`.", "/model")
