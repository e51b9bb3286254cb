"""The flags that `fit` and `compare` share, made from the fields of the options themselves."""

import inspect
import json
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

import typer

from hazfit.answers.errors import InputError, quoted
from hazfit.cli.errors import with_flags
from hazfit.files import ReadOptions
from hazfit.reporting.field_help import field_help
from hazfit.requests.options import FitOptions

_PAIR = re.compile(r"([^=,\d][^=]*|\d[^=,]*)=([^,=]+)(?:,|$)")

File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A CSV or text file, a workbook or JSON; - for standard input."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's JSON, not tables.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write an HTML report.")]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="The report's title.")]
Unit = Annotated[str | None, typer.Option(metavar="TEXT", help="The unit of time, for labels.")]


def listed(text: str, pointer: str) -> list[Any]:
    """Names with commas between, or a JSON list."""
    if not text.lstrip().startswith("["):
        return [item.strip() for item in text.split(",")]
    try:
        return list(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.", pointer) from None


def json_or(short_form: Callable[[str, str], Any], text: str | None, pointer: str) -> Any:
    """JSON, the JSON in @FILE, or else a short form."""
    if text is None:
        return None
    if not text.lstrip().startswith(("[", "{", "@")):
        return short_form(text, pointer)
    try:
        return json.loads(Path(text[1:]).read_bytes() if text.startswith("@") else text)
    except OSError as error:
        raise InputError(f"Can't read {text[1:]}: {error.strerror}.", pointer) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.", pointer) from None


def setting(text: str, pointer: str) -> dict[str, float | str]:
    """From text such as `load=40,vendor=B`. A name may hold commas, as a heading may."""
    pairs = [(name.strip(), value.strip()) for name, value in _PAIR.findall(text)]
    if _PAIR.sub("", text).strip() or not pairs or len(dict(pairs)) < len(pairs):
        detail = f"Can't use {quoted(text)}. Give each name once, as in load=40,vendor=B."
        raise InputError(detail, pointer)
    return {name: number_or_text(value) for name, value in pairs}


def number_or_text(text: str) -> float | str:
    try:
        return number if math.isfinite(number := float(text)) else text
    except ValueError:
        return text


def assignments(text: str, pointer: str) -> dict[str, float]:
    """From text such as `shape=2,scale=100`."""
    values: dict[str, float] = {}
    for item in text.split(","):
        name, equals, value = (piece.strip() for piece in item.partition("="))
        if not equals or name in values:
            detail = f"Can't use {quoted(item)}. Give each name once, as in shape=2,scale=100."
            raise InputError(detail, pointer)
        values[name] = _number(value, pointer)
    return values


def _number(text: str, pointer: str) -> float:
    try:
        return float(text)
    except ValueError:
        detail = f"{quoted(text)} is not a number. Write a decimal point, as in 0.5."
        raise InputError(detail, pointer) from None


def numbers(text: str, pointer: str) -> list[float]:
    return [_number(item, pointer) for item in text.split(",")]


def _measures(text: str, pointer: str) -> list[Any]:
    return [{"name": item} if isinstance(item, str) else item for item in listed(text, pointer)]


def _settings(texts: list[str], pointer: str) -> list[Any]:
    parsed = [json_or(setting, text, pointer) for text in texts]
    return [one for entry in parsed for one in (entry if isinstance(entry, list) else [entry])]


# The options that are not plain values: how each is written, and what reads it.
_COMPOUND: dict[str, tuple[str, Callable[[Any, str], Any]]] = {
    "quantiles": ("P,P", numbers),
    "times": ("T,T", numbers),
    "measures": ("NAME,NAME", _measures),
    "start": ("NAME=VALUE", assignments),
    "at": ("NAME=VALUE", _settings),
}


def with_shared_flags(*left_out: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command that takes `**flags` a flag for each fit option and each reading option."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        shared = [*_flags(FitOptions, "Fitting"), *_flags(ReadOptions, "Reading the file")]
        parameters = own + [flag for flag in shared if flag.name not in left_out]
        vars(command)["__signature__"] = signature.replace(parameters=parameters)
        return command

    return decorate


def fit_options(flags: Mapping[str, Any]) -> dict[str, Any]:
    given = {
        f.name: flags[f.name] for f in fields(FitOptions) if flags.get(f.name) not in (None, [], ())
    }
    for name in given.keys() & _COMPOUND.keys():
        given[name] = _COMPOUND[name][1](given[name], f"/{name}")
    FitOptions.of(given)  # A bad option is reported before a large file is read.
    return given


def read_options(flags: Mapping[str, Any]) -> ReadOptions:
    return ReadOptions(**{field.name: flags[field.name] for field in fields(ReadOptions)})


def _flags(record: type, panel: str) -> list[inspect.Parameter]:
    types, defaults, flags = get_type_hints(record), record(), []
    for name, text in field_help(record).items():
        kind, default, metavar = types[name], getattr(defaults, name), None
        if name in _COMPOUND:
            kind, default, metavar = str | None, None, _COMPOUND[name][0]
            if name == "at":
                kind, text = list[str] | None, f"{text} Repeat the flag for each."
        elif isinstance(default, str):  # The core checks the choice, and suggests the nearest.
            kind, metavar, text = str, "NAME", f"{text} One of: {', '.join(get_args(kind))}."
            if name == "interval_method":
                kind, default = str | None, None
                text += " By default auto for tables and reports, and wald for JSON."
        flag, help_text = "--" + name.replace("_", "-"), with_flags(text)
        option = typer.Option(flag, help=help_text, metavar=metavar, rich_help_panel=panel)
        keyword, annotation = inspect.Parameter.KEYWORD_ONLY, Annotated[kind, option]
        flags.append(inspect.Parameter(name, keyword, default=default, annotation=annotation))
    return flags
