"""The commands that ask of sources: life data, saved fits or given parameters."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import hazfit
from hazfit.answers.errors import InputError, quoted
from hazfit.cli import values
from hazfit.cli.flags import AsJson, DataFile, arguments_of, read_options, with_flags_of
from hazfit.cli.model_flags import MODEL_FLAGS
from hazfit.cli.running import content_of, progress_bar, put_out, refuse_reading, table_for
from hazfit.files import ReadOptions
from hazfit.python import source_tables
from hazfit.python.given_sources import LOCAL_SIZES
from hazfit.python.reading import READ_OPTIONS
from hazfit.reporting import file_decisions
from hazfit.reporting.file_decisions import fleet_in, is_fitted, on_fleet, on_table
from hazfit.requests.sources import (
    ContrastArguments,
    PredictArguments,
    StressStrengthArguments,
    SystemArguments,
)
from hazfit.saved.reading import from_bytes

app = typer.Typer()

_A_SOURCE = "a file of life data, a saved fit's file, or a source as JSON."
_Sources = Annotated[
    list[str] | None,
    typer.Option("--source", metavar="NAME=FILE", help=f"A name, and {_A_SOURCE} Repeat it."),
]
_AllSources = Annotated[
    str | None, typer.Option("--sources", metavar="JSON|@FILE", help="Or all of them, by name.")
]
_Units = Annotated[
    str | None,
    typer.Option(
        metavar="FILE|AGE,AGE|JSON",
        help="The units in service. A file has a column `age`, one for each covariate, and perhaps "
        "`id`.",
    ),
]
_SAVED_KEY = re.compile(rb'\s*\{.*?"(format|saved)"\s*:', re.DOTALL)


@app.command()
@with_flags_of(PredictArguments, "units")
def predict(
    file: DataFile = None, units: _Units = None, as_json: AsJson = False, **flags: Any
) -> None:
    """Predict lives and reliabilities, and the risk of each unit of a fleet.

    FILE holds life data. With --saved or --parameters, it is the fleet.
    """
    request = arguments_of(PredictArguments, flags, default_model=False)
    if file is None and is_fitted(request):
        raise InputError("Give a FILE to fit, a --saved fit, or the model's --parameters.")
    ask, table = hazfit.predict, None
    fleet_file = Path(units) if units and not _is_inline(units) else None
    if units and not fleet_file:
        request["units"] = values.json_or(values.numbers, units, "/units")
    with progress_bar("Reading"):
        if file and not is_fitted(request):
            given = request | {"units": units}
            fleet = fleet_in(content_of(file), given, LOCAL_SIZES, read_options(flags))
            ask = partial(on_fleet, ask, fleet, "/file")
        elif fleet_file:
            fleet = fleet_in(content_of(fleet_file), request, LOCAL_SIZES)
            ask = partial(on_fleet, ask, fleet, "/units")
    if file is None:
        refuse_reading(flags)
    elif is_fitted(request):
        table, request = table_for(PredictArguments, file, flags, request)
    with progress_bar("Working"):
        result = on_table(ask, table, request) if table else ask(**request)
    result = file_decisions.file_predictions(result, table) if file else result
    put_out(result, source_tables.prediction_tables(result), table, as_json)


@app.command()
@with_flags_of(ContrastArguments, "sources")
def contrast(
    file: DataFile = None,
    source: _Sources = None,
    sources: _AllSources = None,
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Find how groups differ: those of one FILE, or each --source."""
    request, table = arguments_of(ContrastArguments, flags, default_model=False), None
    if (file is None) == (not source and sources is None):
        raise InputError("Give a FILE with groups, or else a --source for each group.")
    if file:
        table, request = table_for(ContrastArguments, file, flags, request)
        with progress_bar("Working"):
            found = on_table(hazfit.contrast, table, request)
        result: Any = file_decisions.file_contrast(found, table)
    else:
        named = _read(_named(source, sources), request, flags)
        with progress_bar("Working"), _naming_sources():
            result = hazfit.contrast(sources=named, **request)
    put_out(result, source_tables.contrast_tables(result), table, as_json, result.summary)


@app.command()
@with_flags_of(SystemArguments, "sources", fits_files=True)
def system(
    source: _Sources = None, sources: _AllSources = None, as_json: AsJson = False, **flags: Any
) -> None:
    """Find the life of a system from its parts."""
    request = arguments_of(SystemArguments, flags, default_model=False)
    if not source and sources is None:
        raise InputError("Give a --source for each kind of part, as in --source pump=pump.json.")
    named = _read(_named(source, sources), request, flags)
    with progress_bar("Working"), _naming_sources():
        result = hazfit.system(named, **request)
    put_out(result, source_tables.system_tables(result), None, as_json)


@app.command("stress-strength")
@with_flags_of(StressStrengthArguments, "strength", "stress", fits_files=True)
def stress_strength(
    strength: Annotated[str, typer.Option(metavar="FILE", help=f"What a unit bears: {_A_SOURCE}")],
    stress: Annotated[str, typer.Option(metavar="FILE", help="The load, given in the same way.")],
    as_json: AsJson = False,
    **flags: Any,
) -> None:
    """Find the probability that strength exceeds stress."""
    request = arguments_of(StressStrengthArguments, flags, default_model=False)
    texts = {"strength": strength, "stress": stress}
    given = {name: values.json_or(_as_it_is, text, f"/{name}") for name, text in texts.items()}
    named = _read(given, request, flags)
    with progress_bar("Working"):
        result = hazfit.stress_strength(**named, **request)
    put_out(result, [source_tables.stress_strength_table(result)], None, as_json)


def _is_inline(units: str) -> bool:
    return bool(re.match(r"\s*[\[{@]|[\d\s.,eE+-]+$", units))


def _as_it_is(text: str, _pointer: str) -> str:
    return text


def _named(texts: list[str] | None, whole: str | None) -> dict[str, Any]:
    named = values.json_or(values.only_json, whole, "/sources") or {}
    if not isinstance(named, dict):
        raise InputError("Give --sources an object of names and sources.")
    for text in texts or ():
        name, equals, own = (piece.strip() for piece in text.partition("="))
        if not (name and equals and own) or name in named:
            detail = f"Can't use {quoted(text)}. Give each name once, as in --source old=old.csv."
            raise InputError(detail)
        named[name] = values.json_or(_as_it_is, own, "/sources")
    return named


def _read(
    named: Mapping[str, Any], request: dict[str, Any], flags: Mapping[str, Any]
) -> dict[str, Any]:
    """The flags for a model and for reading go to each file of life data, and leave `request`."""
    shared = {name: flags[name] for name in READ_OPTIONS if flags[name] is not None}
    if "model" in request:
        shared["model"] = request.pop("model")
    sources = {}
    for name, given in named.items():
        try:
            sources[name] = _source(given, shared)
        except InputError as error:
            raise InputError(f"In {quoted(name)}: {error.detail}") from None
    has_file = any(hasattr(own.get("data"), "reading") for own in sources.values())
    if not has_file and any(flags[name] for name in (*MODEL_FLAGS, "term")):
        raise InputError("No source is a file of life data, so there is no --model to fit.")
    if not has_file and read_options(flags) != ReadOptions():
        raise InputError("A flag says how to read a file, but no source is a file of life data.")
    return sources


def _source(given: Any, shared: Mapping[str, Any]) -> dict[str, Any]:
    """Text in the place of a source, or of its `data` or `saved`, names a file."""
    if isinstance(given, str):
        content = content_of(Path(given))
        if _SAVED_KEY.match(content):
            return {"saved": from_bytes(content)}
        return _of_file(content, dict(shared))
    if not isinstance(given, dict):
        raise InputError(f"Give {_A_SOURCE}")
    if "format" in given:
        return {"saved": given}
    if isinstance(given.get("saved"), str):
        return given | {"saved": values.saved(given["saved"], "/saved")}
    if isinstance(given.get("data"), str):
        return _of_file(content_of(Path(given["data"])), {**shared, **given})
    return given


def _of_file(content: bytes, source: dict[str, Any]) -> dict[str, Any]:
    reading = {name: source.pop(name) for name in READ_OPTIONS if name in source}
    return source | {"data": hazfit.read(content, **reading)}


@contextmanager
def _naming_sources() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if not (place := re.match(r"/sources/([^/]+)/", error.pointer)):
            raise
        raise InputError(f"In {quoted(place[1])}: {error.detail}") from None
