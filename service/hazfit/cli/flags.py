"""The flags of a command, made from the declaration of its request."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from hazfit.cli import values
from hazfit.cli.errors import with_flags
from hazfit.cli.formula_flags import FORMULA_FLAGS, with_defined
from hazfit.cli.model_flags import MODEL_FLAGS, TERM_FLAG, model_arguments
from hazfit.files import ReadOptions
from hazfit.requests import kinds, plans
from hazfit.requests.declaration import Option, options_of, type_and_range, without_none
from hazfit.requests.options import FitOptions
from hazfit.requests.reports import Decisions

File = Annotated[
    Path,
    typer.Argument(
        metavar="FILE", help="A CSV or text file, a workbook or JSON; - for standard input."
    ),
]
DataFile = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE", help="Life data: CSV, text, a workbook or JSON; - for standard input."
    ),
]
Save = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write the fit as JSON, for --saved.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the service's JSON, not tables.")]
Report = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write an HTML report.")]
Title = Annotated[str | None, typer.Option(metavar="TEXT", help="The title of the report or plot.")]
Unit = Annotated[str | None, typer.Option(metavar="TEXT", help="The unit of the data, for labels.")]

_Command = Callable[..., None]
_Spelling = tuple[str, Callable[[Any, str], Any]]

_NOT_PLAIN_FLAGS = ("data", "model", "terms")
_PANELS = {"Fitting": FitOptions, "Reading the file": ReadOptions, "With --report": Decisions}
# For each type that is not a single value: how it is written, and the function that reads it.
_SPELLINGS: dict[Any, _Spelling] = {
    Sequence[float]: ("X,X", values.numbers),
    Mapping[str, float]: ("NAME=VALUE", values.assignments),
    Sequence[kinds.Measure]: ("NAME,NAME", values.measures),
    Sequence[kinds.Condition]: ("NAME=VALUE", values.settings),
    kinds.Models: ("NAME,NAME|all|JSON", values.models),
    kinds.Parameters: ("NAME=VALUE", partial(values.json_or, values.assignments)),
    kinds.Saved: ("FILE", values.saved),
    kinds.SystemStructure: ("JSON|@FILE", partial(values.json_or, lambda name, _: name)),
    kinds.Condition: ("NAME=VALUE", partial(values.json_or, values.setting)),
    kinds.InService: ("AGE,AGE|JSON|@FILE", partial(values.json_or, values.numbers)),
    kinds.YetToStart: ("START=COUNT|JSON|@FILE", partial(values.json_or, values.shipments)),
    plans.StressRange: ("NAME=HIGHEST|JSON", partial(values.json_or, values.stress)),
    Sequence[plans.GivenLevel]: ("N@NAME=VALUE;…|JSON", partial(values.json_or, values.levels)),
}
_AS_JSON: _Spelling = ("JSON|@FILE", partial(values.json_or, values.only_json))


def with_flags_of(
    declaration: type,
    *left_out: str,
    fits_files: bool = False,
    more: Mapping[str, Any] | None = None,
) -> Callable[[_Command], _Command]:
    """Gives a command that takes `**flags` one flag for each declared option.

    One that `fits_files` gets those for a model and for reading, though it declares no `data`.
    `more` holds the annotations of further flags, by name.
    """
    options, of_model = options_of(declaration), dict[str, Any]()
    if "data" in options or fits_files:
        of_model = MODEL_FLAGS | TERM_FLAG if "model" in options or fits_files else TERM_FLAG
        of_model = of_model | FORMULA_FLAGS if "models" in options else of_model
        options = options | {k: v for k, v in options_of(ReadOptions).items() if k not in options}
    added = [_parameter(name, annotation, None) for name, annotation in of_model.items()]
    skipped = (*_NOT_PLAIN_FLAGS, *left_out)
    added += [_flag(name, option) for name, option in options.items() if name not in skipped]
    added += [_parameter(name, annotation, None) for name, annotation in (more or {}).items()]

    def decorate(command: _Command) -> _Command:
        named = (p for p in inspect.signature(command).parameters.values() if p.name != "flags")
        own = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in named]
        vars(command)["__signature__"] = inspect.Signature([*added, *own])
        return command

    return decorate


def arguments_of(
    declaration: type, flags: Mapping[str, Any], default_model: bool = True
) -> dict[str, Any]:
    """The flags as keywords for the Python function, which then lacks only `data`."""
    has_models = "term" in flags and declaration is not Decisions
    given = model_arguments(flags, default_model) if has_models else {}
    for name, option in options_of(declaration).items():
        if name not in _NOT_PLAIN_FLAGS and flags.get(name) not in (None, [], ()):
            spelling = _spelling(_plain(option.type))
            given[name] = spelling[1](flags[name], f"/{name}") if spelling else flags[name]
    if has_models and "model" not in given and any(map(flags.get, FORMULA_FLAGS)):
        given["models"] = with_defined(given.get("models"), flags)
    if issubclass(declaration, FitOptions):  # A bad option is reported before a large file is read.
        FitOptions.of({name: given[name] for name in options_of(FitOptions) if name in given})
    return given


def read_options(flags: Mapping[str, Any]) -> ReadOptions:
    return ReadOptions(**{name: flags[name] for name in options_of(ReadOptions)})


def _plain(hint: Any) -> Any:
    """The type without None and without ranges."""
    kind, _ = type_and_range(without_none(hint))
    return Sequence[_plain(*get_args(kind))] if get_origin(kind) is Sequence else kind  # type: ignore[misc]


def _spelling(kind: Any) -> _Spelling | None:
    is_single = kind in (float, int, bool, str) or get_origin(kind) is Literal
    return None if is_single else _SPELLINGS.get(kind, _AS_JSON)


def _flag(name: str, option: Option) -> inspect.Parameter:
    kind, default, text, metavar = _plain(option.type), option.default, option.description, None
    if spelling := _spelling(kind):
        kind, default, metavar = str, default if default is MISSING else None, spelling[0]
    elif get_origin(kind) is Literal:  # The core checks the choice, and suggests the nearest.
        kind, metavar, text = str, "NAME", f"{text} One of: {', '.join(get_args(kind))}."
    if name == "at":
        kind, text = list[str], f"{text} Repeat the flag for each."
    if name == "method":  # Its default depends on the model.
        default = None
    if name == "interval_method" and default == "wald":
        default, text = None, f"{text} By default auto for tables and reports, and wald for JSON."
    panel = next(
        (title for title, of in _PANELS.items() if option == options_of(of).get(name)), None
    )
    flag = "--" + name.replace("_", "-")
    settings = typer.Option(flag, help=with_flags(text), metavar=metavar, rich_help_panel=panel)
    return _parameter(name, Annotated[kind, settings], default)


def _parameter(name: str, annotation: Any, default: Any) -> inspect.Parameter:
    default = inspect.Parameter.empty if default is MISSING else default
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=default, annotation=annotation)
