"""Every failure of a command as one line, in the command line's own words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

import typer
from typer.core import TyperGroup

from hazfit.answers.errors import InputError
from hazfit.files import ReadOptions
from hazfit.reporting.text import printable
from hazfit.requests import arguments, reports, sources

BAD_INPUT = 2

_RECORDS = (
    arguments.CompareArguments,
    arguments.FitArguments,
    arguments.ForecastArguments,
    arguments.ReplacementArguments,
    arguments.DemonstrationArguments,
    sources.PredictArguments,
    sources.ContrastArguments,
    sources.SystemArguments,
    sources.StressStrengthArguments,
    ReadOptions,
)
_ALL_FLAGS = {f.name: "--" + f.name.replace("_", "-") for r in _RECORDS for f in fields(r)}
_ALL_FLAGS["terms"] = "--term"
del _ALL_FLAGS["data"]
# In a message, these words mostly stand for something other than the flag.
_AMBIGUOUS = ("parameters", "covariates", "shape", "reliability", "reference")
_FLAGS = {name: flag for name, flag in _ALL_FLAGS.items() if name not in _AMBIGUOUS}
_PARTS = {
    "fixed": "fix",
    "generators": "generator",
    "terms": "term",
    "components": "component",
    "priors": "prior",
    "cdf": "cdf",
    "ranges": "range",
    "knots": "knots",
    "link": "link",
}
_PLACES = {f"/model/{part}": f"--{flag}" for part, flag in _PARTS.items()} | {
    f"/{name}": flag for name, flag in _ALL_FLAGS.items()
}
_PLACES |= {f"/{field.name}": f"--{field.name}" for field in fields(reports.Decisions)}
_NAME = re.compile(r"`(\w+)`|\b(interval_method|method|search)(?= `)")
_MODEL_OBJECT = re.compile(r'\{"family": "(\w+)", "fixed": \{"([\w.]+)": ([\d.]+)\}\}')
# Typer has its own copy of Click in some versions, and exports this class in none.
_USAGE_ERROR: Any = typer.BadParameter.__base__


class OneLineErrors(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:
            return super().parse_args(ctx, args)  # Shows the help.
        with _as_one_line():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _as_one_line():
            return super().invoke(ctx)


def with_flags(message: str) -> str:
    """A message of the core, with the fields that it names spelled as flags."""

    def spelled(match: re.Match[str]) -> str:
        return _FLAGS.get(match[1] or match[2], match[0])

    return _NAME.sub(spelled, _MODEL_OBJECT.sub(r"--model \1 --fix \2=\3", message))


def complain(message: str) -> None:
    typer.echo(f"Error: {printable(message)}", err=True)


@contextmanager
def _as_one_line() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        flags = (
            flag for place, flag in _PLACES.items() if f"{error.pointer}/".startswith(f"{place}/")
        )
        flag, detail = next(flags, None), with_flags(error.detail)
        complain(f"{flag}: {detail}" if flag and flag not in detail else detail)
        raise typer.Exit(BAD_INPUT) from None
    except _USAGE_ERROR as error:
        complain(error.format_message())
        raise typer.Exit(BAD_INPUT) from None
