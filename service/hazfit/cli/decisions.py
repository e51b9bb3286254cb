"""The commands that turn a lifetime into a decision."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer

import hazfit
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.joint import of_party
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError
from hazfit.cli.flags import AsJson, DataFile, Save, Title, Unit, arguments_of, with_flags_of
from hazfit.cli.running import (
    check_destination,
    exit_if_some_failed,
    progress_bar,
    put_out,
    refuse_reading,
    table_for,
    write_saved,
    writing,
)
from hazfit.files import Table
from hazfit.reporting import decision_tables, file_decisions
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.plots import Plot
from hazfit.reporting.tables import TextTable
from hazfit.requests.arguments import (
    DemonstrationArguments,
    ForecastArguments,
    ReplacementArguments,
)
from hazfit.saved.format import SavedFit

app = typer.Typer()

_Result = TypeVar("_Result")
_FORMATS: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}

_Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw it, to a .svg or .png file.")
]


@app.command()
@with_flags_of(ForecastArguments, "save")
def forecast(
    file: DataFile = None,
    as_json: AsJson = False,
    save: Save = None,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Forecast how many units will fail. Those that fail are not replaced."""
    table, request = _request(ForecastArguments, file, flags, plot, save)
    result = _answer(hazfit.forecast, table, request | {"save": save is not None})
    result = file_decisions.file_forecast(result, table) if table else result
    if save:
        parts = {None: result} if result.fit else result.groups
        write_saved({name: _saved(own) for name, own in parts.items()}, save)
    if plot:
        _draw(partial(forecast_plot, title=title, unit=unit), table, request, plot)
    by_group = [decision_tables.group_forecast_table(result.groups)] * bool(result.groups)
    put_out(result, [*by_group, *decision_tables.forecast_tables(result)], table, as_json)


@app.command()
@with_flags_of(ReplacementArguments, "save")
def replacement(
    file: DataFile = None,
    as_json: AsJson = False,
    save: Save = None,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Find the replacement age with the lowest long-run cost."""
    table, request = _request(ReplacementArguments, file, flags, plot, save)
    if table and not as_json:
        request.setdefault("interval_method", "auto")
    if table and table.groups:
        if plot:
            raise InputError("--plot draws one population, and the file has groups. Split it.")
        _replace_each_group(table, request, save, as_json)
        return
    result = _answer(hazfit.replacement, table, request | {"save": save is not None})
    result = file_decisions.file_replacement(result, table) if table else result
    if save:
        write_saved({None: _saved(result)}, save)
    if plot:
        unit = unit or (table.reading.unit if table else None)
        _draw(partial(replacement_plot, title=title, unit=unit), table, request, plot)
    put_out(result, [decision_tables.replacement_table(result)], table, as_json)


@app.command()
@with_flags_of(DemonstrationArguments)
def demonstration(as_json: AsJson = False, **flags: Any) -> None:
    """Plan a test that shows a reliability."""
    plan = hazfit.demonstration(**arguments_of(DemonstrationArguments, flags))
    table = decision_tables.demonstration_table(plan, flags["mission_time"] is not None)
    put_out(plan, [table], None, as_json)


def _request(
    declaration: type,
    file: Path | None,
    flags: Mapping[str, Any],
    plot: Path | None,
    save: Path | None,
) -> tuple[Table | None, dict[str, Any]]:
    request = arguments_of(declaration, flags, default_model=flags["saved"] is None)
    if plot:
        if plot.suffix.lower() not in _FORMATS:
            raise InputError("Give --plot a name that ends in .svg or .png.")
        check_destination(plot, file, "--plot")
    if save:
        check_destination(save, file, "--save")
    if file:
        return table_for(declaration, file, flags, request)
    refuse_reading(flags)
    if file_decisions.is_fitted(request):
        raise InputError("Give a FILE to fit, a --saved fit, or the model's --parameters.")
    return None, request


def _answer(question: Callable[..., _Result], table: Table | None, request: Any) -> _Result:
    with progress_bar("Working"):
        return file_decisions.on_table(question, table, request) if table else question(**request)


def _saved(result: Forecast | Replacement) -> SavedFit:
    fitted = (result.comparison if isinstance(result, Forecast) else None) or result.fit
    assert fitted is not None
    assert fitted.saved is not None
    return fitted.saved


def _replace_each_group(
    table: Table, request: dict[str, Any], save: Path | None, as_json: bool
) -> None:
    with progress_bar("Working"):
        asked = request | {"save": save is not None}
        result = file_decisions.file_replacements(hazfit.replacement, table, asked)
    found = {group.name: group.replacement for group in result.groups if group.replacement}
    if save:
        write_saved({name: _saved(own) for name, own in found.items()}, save)
    if not as_json:
        own = (w for name, policy in found.items() for w in of_party(name, policy.warnings))
        result = replace(result, warnings=[*result.warnings, *own])
    put_out(result, _policy_tables(found), table, as_json)
    errors = [(group.name, group.error) for group in result.groups if group.error]
    exit_if_some_failed(errors, len(result.groups))


def _policy_tables(policies: Mapping[str, Replacement]) -> Iterator[TextTable]:
    for name, policy in policies.items():
        table = decision_tables.replacement_table(policy)
        yield replace(table, title=f"Group {name}: {table.title.lower()}")


def _draw(make: Callable[..., Plot], table: Table | None, request: Any, path: Path) -> None:
    from hazfit.reporting.drawing import draw  # Only now is matplotlib loaded.

    picture = draw(_answer(make, table, request), _FORMATS[path.suffix.lower()])
    with writing(path):
        path.write_bytes(picture)
