"""The `hazfit` command."""

from typing import Annotated

import typer

from hazfit.errors import InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


@app.callback()
def main() -> None:
    """Fit lifetime distributions to censored data."""


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on.")] = 8000,
) -> None:
    """Start the REST service. HAZFIT_* environment variables configure it."""
    from hazfit.api import server  # The other commands need no web framework.

    try:
        server.serve(host, port)
    except InputError as error:
        typer.echo(f"Error: {error}", err=True)
        raise typer.Exit(2) from None
