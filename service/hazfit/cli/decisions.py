"""The commands that turn a lifetime into a decision."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer

import hazfit
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record
from hazfit.cli.flags import AsJson, Title, Unit, arguments_of, read_options, with_flags_of
from hazfit.cli.printing import print_decision
from hazfit.cli.running import check_destination, progress_bar, table_in, writing
from hazfit.files import ReadOptions, Table
from hazfit.reporting import decision_tables, file_decisions
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.plots import Plot
from hazfit.reporting.requested import question_of
from hazfit.reporting.tables import TextTable
from hazfit.requests.arguments import (
    DemonstrationArguments,
    ForecastArguments,
    ReplacementArguments,
)

app = typer.Typer()

_Result = TypeVar("_Result")
_FORMATS: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}

_File = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE", help="Life data: CSV, text, a workbook or JSON; - for standard input."
    ),
]
_Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw it, to a .svg or .png file.")
]


@app.command()
@with_flags_of(ForecastArguments)
def forecast(
    file: _File = None,
    as_json: AsJson = False,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Forecast how many units will fail. Those that fail are not replaced."""
    request = arguments_of(ForecastArguments, flags)
    table = _table(file, flags, plot, request)
    result = _answer(hazfit.forecast, table, request)
    result = file_decisions.file_forecast(result, table) if table else result
    if plot:
        _draw(partial(forecast_plot, title=title, unit=unit), table, request, plot)
    _put_out(result, decision_tables.forecast_tables(result), result.warnings, table, as_json)


@app.command()
@with_flags_of(ReplacementArguments)
def replacement(
    file: _File = None,
    as_json: AsJson = False,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Find the replacement age with the lowest long-run cost."""
    request = arguments_of(ReplacementArguments, flags)
    table = _table(file, flags, plot, request)
    if table and not as_json:
        request.setdefault("interval_method", "auto")
    result = _answer(hazfit.replacement, table, request)
    result = file_decisions.file_replacement(result, table) if table else result
    if plot:
        unit = unit or (table.reading.unit if table else None)
        _draw(partial(replacement_plot, title=title, unit=unit), table, request, plot)
    _put_out(result, [decision_tables.replacement_table(result)], result.warnings, table, as_json)


@app.command()
@with_flags_of(DemonstrationArguments)
def demonstration(as_json: AsJson = False, **flags: Any) -> None:
    """Plan a test that shows a reliability."""
    plan = hazfit.demonstration(**arguments_of(DemonstrationArguments, flags))
    table = decision_tables.demonstration_table(plan, flags["mission_time"] is not None)
    _put_out(plan, [table], plan.warnings, None, as_json)


def _table(
    file: Path | None, flags: Mapping[str, Any], plot: Path | None, request: Mapping[str, Any]
) -> Table | None:
    if plot:
        if plot.suffix.lower() not in _FORMATS:
            raise InputError("Give --plot a name that ends in .svg or .png.")
        check_destination(plot, file, "--plot")
    reading = read_options(flags)
    if file is None:
        if reading != ReadOptions():
            raise InputError("A flag says how to read a file, but no FILE is given.")
        return None
    return table_in(file, reading, question_of(**request))


def _answer(question: Callable[..., _Result], table: Table | None, request: Any) -> _Result:
    if table is None and "parameters" not in request:
        raise InputError("Give a FILE to fit, or the model's --parameters.")
    with progress_bar("Working"):
        return file_decisions.on_table(question, table, request) if table else question(**request)


def _draw(make: Callable[..., Plot], table: Table | None, request: Any, path: Path) -> None:
    from hazfit.reporting.drawing import draw  # Only now is matplotlib loaded.

    picture = draw(_answer(make, table, request), _FORMATS[path.suffix.lower()])
    with writing(path):
        path.write_bytes(picture)


def _put_out(
    result: Record,
    tables: Iterable[TextTable],
    warnings: list[Caveat],
    table: Table | None,
    as_json: bool,
) -> None:
    if as_json:
        typer.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        print_decision(tables, [w for w in warnings if not table or w not in table.warnings], table)
