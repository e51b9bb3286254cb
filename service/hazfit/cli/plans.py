"""The command that plans a life test or an accelerated test."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from hazfit.analyses.plan.plan import Planned, planned
from hazfit.answers.errors import InputError
from hazfit.cli.flags import AsJson, Title, Unit, arguments_of, read_options, with_flags_of
from hazfit.cli.printing import print_decision
from hazfit.cli.running import check_destination, progress_bar, table_in, writing
from hazfit.files import ReadOptions
from hazfit.reporting.file_decisions import on_table
from hazfit.reporting.plan_plots import plot_of
from hazfit.reporting.plan_tables import plan_tables
from hazfit.reporting.requested import question_of
from hazfit.requests.plans import PlanPlotArguments

app = typer.Typer()

_FORMATS: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}
_Pilot = Annotated[
    Path | None,
    typer.Argument(metavar="FILE", help="A pilot test's life data; - for standard input."),
]
_Plot = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw it, to a .svg or .png file.")
]


@app.command()
@with_flags_of(PlanPlotArguments)
def plan(
    file: _Pilot = None,
    as_json: AsJson = False,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Plan a life test or an accelerated test: its units, its levels and its precision."""
    request = arguments_of(PlanPlotArguments, flags, default_model=flags["saved"] is None)
    reading = read_options(flags)
    if plot:
        if plot.suffix.lower() not in _FORMATS:
            raise InputError("Give --plot a name that ends in .svg or .png.")
        check_destination(plot, file, "--plot")
    elif request["view"] != "precision":
        raise InputError("--view chooses a plot. Give --plot a file to draw it to.")
    if file is None and reading != ReadOptions():
        raise InputError("A flag says how to read a file, but no FILE is given.")
    table = table_in(file, reading, question_of(model=request.get("model"))) if file else None
    with progress_bar("Working"):
        found = on_table(_planned, table, request) if table else _planned(**request)
    if plot:
        from hazfit.reporting.drawing import draw  # Only now is matplotlib loaded.

        unit = unit or (table.reading.unit if table else None)
        picture = draw(plot_of(found, request["view"], title, unit), _FORMATS[plot.suffix.lower()])
        with writing(plot):
            plot.write_bytes(picture)
    if as_json:
        answer = found.result.to_dict()
        answer["warnings"][:0] = [caveat.to_dict() for caveat in table.warnings] if table else []
        typer.echo(json.dumps(answer, indent=2, allow_nan=False))
    else:
        print_decision(plan_tables(found.result), found.result.warnings, table)


def _planned(**request: Any) -> Planned:
    return planned(PlanPlotArguments.of(request))
