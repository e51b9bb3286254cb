"""The commands and their own flags."""

from typing import Annotated, Any, cast

import typer

from hazfit.cli import decisions
from hazfit.cli.errors import OneLineErrors
from hazfit.cli.flags import (
    AsJson,
    File,
    Report,
    Title,
    Unit,
    fit_options,
    read_options,
    with_shared_flags,
)
from hazfit.cli.model_flags import (
    Components,
    Fixed,
    Generators,
    Terms,
    model_of,
    models_of,
    terms_of,
)
from hazfit.cli.running import Output, run
from hazfit.reporting.analysis import Question
from hazfit.requests.options import Criterion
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
    """Fit lifetime distributions to censored data."""


@app.command()
@with_shared_flags()
def fit(
    file: File,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="A family, mixture or competing; or JSON.")
    ] = "weibull",
    component: Components = None,
    generator: Generators = None,
    term: Terms = None,
    fix: Fixed = None,
    as_json: AsJson = False,
    report: Report = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Fit a model to the life data in a file."""
    chosen = model_of(model, component, generator, fix, terms_of(term))
    question = Question(model=chosen, options=fit_options(flags))
    run(question, file, read_options(flags), Output(as_json, report, title, unit))


@app.command()
@with_shared_flags("method", "start")
def compare(
    file: File,
    models: Annotated[
        str | None,
        typer.Option(
            metavar="NAME,NAME",
            help="Families, `all`, or a JSON list of models. By default, the usual families.",
        ),
    ] = None,
    criterion: Annotated[
        str, typer.Option(metavar="NAME", help="Rank by aic, aicc, bic or hqic.")
    ] = "aicc",
    term: Terms = None,
    as_json: AsJson = False,
    report: Report = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Fit several models to the life data in a file, and rank them."""
    question = Question(
        models=models_of(models),
        terms=terms_of(term),
        criterion=cast(Criterion, criterion),
        options=fit_options(flags),
    )
    run(question, file, read_options(flags), Output(as_json, report, title, unit))


app.add_typer(decisions.app)


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Start the REST service. HAZFIT_* environment variables configure it."""
    from hazfit.api import server  # The other commands need no web framework.

    server.serve(host, port)
