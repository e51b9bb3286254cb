"""`hazfit.plot` and `hazfit.report`. They load matplotlib when they are first called."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast, get_args

from hazfit.analyses.compare.candidates import Models, Terms
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError, unknown_name
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import ModelSpec
from hazfit.python.frames import AnyData, with_fleets_as_columns
from hazfit.python.keywords import Keywords, PlotKeywords
from hazfit.python.sources import Source
from hazfit.reporting.analysis import Question
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.groups import GroupOutcome, answer_each_group, check_groups_to_report
from hazfit.reporting.plots import MOST_CURVES, Curve, Plot, PlotKind, fit_and_plot, given_curve
from hazfit.requests.options import Criterion, FitOptions

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECISIONS: dict[str, Callable[..., Plot]] = {
    "forecast": forecast_plot,
    "replacement": replacement_plot,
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


def plot(
    data: AnyData | None = None,
    model: ModelSpec | None = None,
    kind: PlotKind | Literal["forecast", "replacement"] = "probability",
    *,
    title: str | None = None,
    unit: str | None = None,
    **options: Unpack[PlotKeywords],
) -> "Figure":
    """Fit `model`, or compare `models`, and draw them over the data as a matplotlib figure.

    A `model` with `parameters` is drawn as it is, with or without data. The arguments are those of
    POST /v1/plots/{kind}. Warnings on how a table was read are given as Python's own.
    """
    from hazfit.python.figures import editable_figure

    kinds = (*get_args(PlotKind), *_DECISIONS)
    if kind not in kinds:
        raise unknown_name("kind of plot", kind, kinds, "/kind")
    _refuse_fits(data, model)
    source = Source.of(data, with_fleets_as_columns(options), model=model)
    source.require_one_group()
    if source.table:
        unit = unit or source.table.reading.unit
        for warning in source.table.warnings:
            warnings.warn(warning.message, stacklevel=2)
    make = _DECISIONS.get(kind) or partial(_plot_of_models, cast(PlotKind, kind))
    with source.naming_rows():
        numbers = make(data=source.data, model=model, title=title, unit=unit, **source.options)
    return editable_figure(numbers)


def report(
    data: AnyData,
    model: ModelSpec | None = None,
    *,
    models: Models = None,
    terms: Terms = (),
    criterion: Criterion = "aicc",
    title: str | None = None,
    unit: str | None = None,
    **options: Unpack[Keywords],
) -> Report:
    """One self-contained HTML page on `model`, or on the best of `models`.

    The arguments are those of POST /v1/report. Each group of a table gets its own part.
    """
    from hazfit.reporting.report import render_report

    _refuse_fits(data, model)
    source = Source.of(data, options, model=model, models=models, terms=terms)
    question = _question(model, models, terms, criterion, **source.options).for_report()
    if table := source.table:
        check_groups_to_report(table)
        parts = answer_each_group(question, table)
    else:
        parts = [GroupOutcome(None, question.answer(source.data))]
    if source.group is not None:
        parts = [replace(part, name=source.group) for part in parts]
    name = table.origin.name if table else None
    return Report(render_report(parts, title=title, unit=unit, table=table, file_name=name))


def _refuse_fits(data: object, model: object) -> None:
    if isinstance(data, Fit) or isinstance(model, Fit):
        raise InputError("A fit keeps no data. Give the data, and then `fit.model`.", "/model")


def _question(
    model: ModelSpec | None,
    models: Models = None,
    terms: Terms = (),
    criterion: Criterion = "aicc",
    **options: Any,
) -> Question:
    if model is not None and models is not None:
        raise InputError("Give either `model`, to fit, or `models`, to compare.", "/model")
    FitOptions.of(options)  # Checked even where nothing is to be fitted.
    return Question(model=model, models=models, terms=terms, criterion=criterion, options=options)


def _plot_of_models(
    kind: PlotKind,
    *,
    data: Data | None,
    model: ModelSpec | None,
    title: str | None,
    unit: str | None,
    parameters: Mapping[str, float] | None = None,
    distributions: Sequence[Mapping[str, Any]] = (),
    parameter: str | None = None,
    covariate: str | None = None,
    **options: Any,
) -> Plot:
    given = _given_curves(model, parameters, distributions)
    question = _question(model if parameters is None else None, **options)
    if data is None and (question.names_models or not given):
        raise InputError("Give `data` to fit, or a `model` with its `parameters`.", "/data")
    if len(given) + question.names_models > MOST_CURVES:
        detail = f"A plot shows at most {MOST_CURVES} models. Give fewer."
        raise InputError(detail, "/distributions")
    sample = None if data is None else Sample.of(data)
    return fit_and_plot(
        kind,
        sample,
        question,
        given,
        title=title,
        unit=unit,
        parameter=parameter,
        covariate=covariate,
    )


def _given_curves(
    model: ModelSpec | None,
    parameters: Mapping[str, float] | None,
    distributions: Sequence[Mapping[str, Any]],
) -> list[Curve]:
    curves = []
    if parameters is not None:
        if model is None:
            raise InputError("Name the `model` that `parameters` belong to.", "/model")
        curves.append(given_curve(model, parameters))
    for index, entry in enumerate(distributions):
        place = f"/distributions/{index}"
        keys = entry.keys() - {"covariates"} if isinstance(entry, Mapping) else None
        if keys != {"model", "parameters"}:
            raise InputError("Give `model`, `parameters` and, with terms, `covariates`.", place)
        curves.append(
            given_curve(entry["model"], entry["parameters"], place, entry.get("covariates"))
        )
    return curves
