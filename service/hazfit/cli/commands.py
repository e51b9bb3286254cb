"""The commands and their own flags."""

from typing import Annotated, Any

import typer

from hazfit.cli import decisions, describing, plans, sources
from hazfit.cli.errors import OneLineErrors
from hazfit.cli.flags import (
    AsJson,
    File,
    Report,
    Save,
    Title,
    Unit,
    arguments_of,
    read_options,
    with_flags_of,
)
from hazfit.cli.paper_table import PaperTable
from hazfit.cli.running import Output, run
from hazfit.reporting.requested import question_of
from hazfit.requests.arguments import CompareArguments, FitArguments
from hazfit.requests.reports import Decisions
from hazfit.version import __version__

app = typer.Typer(
    cls=OneLineErrors, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hazfit {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Fit distributions to lives, measurements, extremes, proportions and counts."""


def _add_analysis(name: str, summary: str, declaration: type, *left_out: str) -> None:
    ranks = declaration is CompareArguments

    @app.command(name, help=summary)
    @with_flags_of(Decisions)
    @with_flags_of(declaration, "save", *left_out, more={"table": PaperTable} if ranks else {})
    def command(
        file: File,
        as_json: AsJson = False,
        save: Save = None,
        report: Report = None,
        title: Title = None,
        unit: Unit = None,
        **flags: Any,
    ) -> None:
        question = question_of(**arguments_of(declaration, flags), **arguments_of(Decisions, flags))
        output = Output(as_json, save, report, title, unit, flags.get("table"))
        run(question, file, read_options(flags), output)


_add_analysis("fit", "Fit a model to the data in a file.", FitArguments)
_COMPARE = "Fit several models to the data in a file, and rank them."
_add_analysis("compare", _COMPARE, CompareArguments, "start")
app.add_typer(describing.app)
app.add_typer(sources.app)
app.add_typer(decisions.app)
app.add_typer(plans.app)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Start the REST service. HAZFIT_* environment variables configure it."""
    from hazfit.api import server  # The other commands need no web framework.

    server.serve(host, port)
