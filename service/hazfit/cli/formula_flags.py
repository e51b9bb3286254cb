"""The flags that define a family: a formula with its ranges, or a spline's knots and link."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from hazfit.analyses.compare.candidates import named_rivals
from hazfit.answers.errors import InputError, quoted
from hazfit.cli.values import number_or_text, numbers
from hazfit.distributions.model import Model
from hazfit.distributions.splines import SPLINE_FIELDS
from hazfit.reporting.analysis import kind_asked_for

_CDF = (
    "Your own family, by its cdf in t, as in '1 - exp(-(t/b)^a)'. Put NAME= in front to name it. "
    "In a comparison it is one more candidate, and can be repeated."
)
_RANGE = (
    "The range of a parameter of --cdf, as in a=-1..1 or a=real. By default it is positive. "
    "Repeat it for more."
)
_KNOTS = "For a spline, the number of interior knots (1 by default), or the times of all its knots."
_LINK = "For a spline: hazard (the default), odds or normal."
FORMULA_FLAGS = {
    "cdf": Annotated[list[str] | None, typer.Option(metavar="FORMULA", help=_CDF)],
    "range": Annotated[list[str] | None, typer.Option(metavar="NAME=LOW..HIGH", help=_RANGE)],
    "knots": Annotated[str | None, typer.Option(metavar="N|X,X", help=_KNOTS)],
    "link": Annotated[str | None, typer.Option(metavar="NAME", help=_LINK)],
}


def defined(spec: dict[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """The one model that --model gave, with the definition that these flags give."""
    formulas, added = _formulas(flags), _spline(flags)
    if len(formulas) > 1:
        raise InputError("One model has one --cdf. Use `hazfit compare` for several.")
    if formulas:
        if flags["model"] is None:
            spec = {"family": "formula"}
        elif not _is(spec, "formula"):
            raise InputError("--cdf is a family of its own. Leave --model out.")
        added |= formulas[0]
    if _spline(flags) and not _is(spec, "spline"):
        raise InputError("--knots and --link belong to --model spline.")
    for name in sorted(added.keys() - {"family"}):
        if spec.get(name) is not None:
            raise InputError(f"The JSON of --model has its {name} already. Give it in one place.")
    return spec | added


def with_defined(models: Any, flags: Mapping[str, Any]) -> list[Any]:
    """The candidates of a comparison. Each formula is one more."""
    formulas, spline = _formulas(flags), _spline(flags)
    if not isinstance(models, list):
        models = named_rivals(kind_asked_for(flags) or "lifetime", is_all=models == "all")
    if spline and not any(_is(model, "spline") for model in models):
        raise InputError("--knots and --link belong to a spline. Add spline to --models.")
    specs = ({"family": model} if isinstance(model, str) else model for model in models)
    listed = [spline | spec if _is(spec, "spline") else spec for spec in specs]
    return [*listed, *map(Model.of, formulas)]


def _is(spec: Any, family: str) -> bool:
    return str(spec.get("family") if isinstance(spec, dict) else spec).lower() == family


def _formulas(flags: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A range goes to each formula that has a parameter of that name."""
    ranges, formulas = _ranges(flags.get("range") or ()), []
    unused = set(ranges)
    for text in flags.get("cdf") or ():
        name, _, cdf = (piece.strip() for piece in text.rpartition("="))
        words = set(re.findall(r"[^\W\d]\w*", cdf))
        own = {"name": name, "ranges": {k: span for k, span in ranges.items() if k in words}}
        formulas.append({"family": "formula", "cdf": cdf} | {k: v for k, v in own.items() if v})
        unused -= words
    for name in sorted(unused):
        raise InputError(f"No --cdf has a parameter {quoted(name)}.", "/model/ranges")
    return formulas


def _ranges(texts: Sequence[str]) -> dict[str, Any]:
    ranges: dict[str, Any] = {}
    for text in texts:
        match = re.fullmatch(r"\s*(\w+)\s*=\s*(?:(real|positive)|(.+?)\.\.(.+))", text)
        if not match or match[1] in ranges:
            detail = f"Can't use {quoted(text)}. Give each name once, as in a=-1..1 or a=real."
            raise InputError(detail, "/model/ranges")
        ranges[match[1]] = match[2] or [number_or_text(end) for end in match.group(3, 4)]
    return ranges


def _spline(flags: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: flags[name] for name in SPLINE_FIELDS if flags.get(name) is not None}
    if "knots" in given:
        knots = numbers(given["knots"], "/model/knots")
        given["knots"] = knots[0] if len(knots) == 1 else knots
    return given
