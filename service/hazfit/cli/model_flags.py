"""The flags that spell out a model: its family, components, generators, terms and fixed values."""

import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, get_args

import typer

from hazfit.answers.errors import InputError, quoted
from hazfit.cli.formula_flags import FORMULA_FLAGS, defined
from hazfit.cli.values import assignments, json_or, number_or_text
from hazfit.covariates.terms import Relation, TemperatureUnit, Term, read_terms
from hazfit.distributions.model import Model
from hazfit.reporting.analysis import USUAL_MODELS, kind_asked_for

_WORDS = (
    {relation: ("relation", relation) for relation in get_args(Relation)}
    | {
        spelling: ("unit", unit)
        for unit in get_args(TemperatureUnit)
        for spelling in (unit, unit[0])
    }
    | {"separate": ("separate", "yes")}
)
_KEYS = ("on", "reference", "power", "times")


def _repeatable(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=f"{text} Repeat it for more.")


_Texts = list[str] | None
_MODEL = (
    "A family, spline, mixture or competing; or a model as JSON. By default, weibull, or by "
    "--kind normal, gev, beta or poisson; but predict, "
    "contrast, system and stress-strength choose among the usual families."
)
_COMPONENT = "With --model mixture or competing, a family, or MODE=FAMILY."
_TERM = (
    "A column that changes the life, with any of a relation, a unit and on=, reference=, "
    "power= or times= after colons, as in Temperature:arrhenius:celsius. With :separate, "
    "each mode or component has its own coefficient."
)
_PRIOR = (
    "A range that holds a parameter with probability 0.99, as in shape=1.5..3 or B10=100..5000. "
    "Add @0.9 for another probability, or give the priors as JSON."
)
_OF_ONE_MODEL = {
    "model": Annotated[str | None, typer.Option(metavar="NAME", help=_MODEL)],
    "component": Annotated[_Texts, _repeatable("FAMILY", _COMPONENT)],
    "generator": Annotated[_Texts, _repeatable("NAME", "A generator over the family.")],
    "fix": Annotated[_Texts, _repeatable("NAME=VALUE", "A parameter to hold.")],
    "prior": Annotated[_Texts, _repeatable("NAME=LOW..HIGH", _PRIOR)],
}
MODEL_FLAGS = _OF_ONE_MODEL | FORMULA_FLAGS
TERM_FLAG = {"term": Annotated[_Texts, _repeatable("COLUMN", _TERM)]}


def model_arguments(flags: Mapping[str, Any], default_model: bool = True) -> dict[str, Any]:
    """One model with the terms in it, or else the terms to add to each of several models."""
    terms = _terms(flags["term"])
    if not (default_model or terms or flags.get("models") or any(map(flags.get, MODEL_FLAGS))):
        return {}
    if "model" in flags and not flags.get("models"):
        return {"model": _model(terms, flags)}
    if any(map(flags.get, _OF_ONE_MODEL)):
        raise InputError("Give either `model`, or `models` to average over.", "/model")
    return {"terms": terms}


def _model(terms: tuple[Term, ...], flags: Mapping[str, Any]) -> Model:
    """The flags add to a model that is given as JSON."""
    kind = kind_asked_for(flags) or ""
    text = USUAL_MODELS.get(kind, "weibull") if flags["model"] is None else flags["model"]
    components, fix = flags["component"] or (), flags["fix"]
    spec = json_or(lambda name, _: {"family": name}, text, "/model")
    if not isinstance(spec, dict):
        raise InputError("Give one model: a family's name, or a JSON object.", "/model")
    spec = defined(spec, flags)
    added = {
        "components": [json_or(_component, one, "/model/components") for one in components],
        "generators": flags["generator"],
        "terms": terms,
        "fixed": assignments(",".join(fix), "/model/fixed") if fix else None,
        "priors": _priors(flags["prior"] or ()),
    }
    for name, value in added.items():
        if value and spec.get(name):
            detail = f"The JSON of --model has its {name} already. Give them in one place."
            raise InputError(detail, f"/model/{name}")
    return Model.of(spec | {name: value for name, value in added.items() if value})


def _terms(texts: list[str] | None) -> tuple[Term, ...]:
    parsed = [json_or(_term, text, "/terms") for text in texts or ()]
    specs = [one for entry in parsed for one in (entry if isinstance(entry, list) else [entry])]
    return read_terms(specs, "/terms")


def _priors(texts: Sequence[str]) -> dict[str, Any]:
    priors: dict[str, Any] = {}
    for text in texts:
        own = json_or(_prior, text, "/model/priors")
        if not isinstance(own, dict) or own.keys() & priors.keys():
            raise InputError("Give each parameter one prior, as in shape=1.5..3.", "/model/priors")
        priors |= own
    return priors


def _prior(text: str, pointer: str) -> dict[str, Any]:
    if not (match := re.fullmatch(r"(.+)=(.+?)\.\.(.+?)(?:@(.+))?", text)):
        raise InputError(f"Can't read {quoted(text)}. Write it like shape=1.5..3.", pointer)
    name, prior = match[1].strip(), {"between": [number_or_text(end) for end in match.group(2, 3)]}
    more = {"probability": number_or_text(match[4])} if match[4] else {}
    if life := re.fullmatch(r"(.+\.)?B(\d+(?:\.\d+)?)", name):
        name, more["p"] = f"{life[1] or ''}life", float(life[2]) / 100
    return {name: prior | more}


def _component(text: str, _pointer: str) -> dict[str, str]:
    mode, _, family = text.rpartition("=")
    return {"family": family.strip()} | ({"mode": mode.strip()} if mode else {})


def _term(text: str, pointer: str) -> dict[str, Any]:
    """Read from the right, since a heading may hold colons too."""
    pieces, term = text.split(":"), dict[str, Any]()
    while len(pieces) > 1:
        key, equals, word = (part.strip() for part in pieces[-1].partition("="))
        if not equals and key.lower() in _WORDS:
            key, word = _WORDS[key.lower()]
        elif not equals or key not in _KEYS:
            break
        if key in term:
            raise InputError(f"{quoted(text)} gives its {key} twice. Give it once.", pointer)
        term[key] = word
        pieces.pop()
    if "reference" in term:
        term["reference"] = number_or_text(term["reference"])
    if "separate" in term:
        term["separate"] = True
    if term.get("power", "").isdecimal():
        term["power"] = int(term["power"][:9])
    return term | {"covariate": ":".join(pieces).strip()}
