"""Terms: what a user says of a covariate's effect, checked and completed from the data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from hazfit.answers.errors import (
    InputError,
    check_field_names,
    is_finite_number,
    quoted,
    unknown_name,
)
from hazfit.answers.records import Record
from hazfit.covariates.conditions import LONGEST_NAME, Conditions, Value, level_name
from hazfit.numerics.arrays import Array, Mask

Relation: TypeAlias = Literal["linear", "log", "reciprocal", "arrhenius", "eyring", "categorical"]
TemperatureUnit: TypeAlias = Literal["celsius", "fahrenheit", "kelvin"]

BOLTZMANN = 8.617333262e-5
"""In eV/K, which makes an Arrhenius coefficient the activation energy in eV."""
MOST_TERMS, MOST_LEVELS, HIGHEST_POWER = 20, 50, 4
_THERMAL = ("arrhenius", "eyring")


@dataclass(frozen=True, slots=True)
class Term(Record):
    """How a covariate changes the lifetime."""

    covariate: str
    """The covariate's name in the data."""
    relation: Relation | None = None
    """How its value is transformed. By default `linear` for numbers and `categorical` for text."""
    unit: TemperatureUnit | None = None
    """The scale of the temperatures, for `arrhenius` and `eyring`."""
    on: str = "life"
    """What it acts on: `life`, `hazard`, `odds`, or a parameter's name."""
    reference: Value | None = None
    """The value at which the family's own parameters hold. By default the first level, or the
    middle one of the values in the data."""
    levels: tuple[Value, ...] | None = None
    """For `categorical`, every level. By default those in the data."""
    power: int = 1
    """Above 1, this term is that power of the covariate's main effect."""
    times: str | None = None
    """Another covariate: this is then the interaction of their two main effects."""

    separate: bool = False
    """On a mixture or competing modes, whether each component has a coefficient of its own."""

    @property
    def is_plain(self) -> bool:
        return self.power == 1 and self.times is None

    @property
    def label(self) -> str:
        """Such as `arrhenius(temperature)`, or `vendor on sigma`."""
        bare = not self.is_plain or self.relation in (None, "linear", "categorical")
        text = self.covariate if bare else f"{self.relation}({self.covariate})"
        text += f"^{self.power}" * (self.power > 1) + f"*{self.times}" * (self.times is not None)
        return text if self.on == "life" else f"{text} on {self.on}"

    def kelvin(self, values: Array) -> Array:
        if self.unit == "fahrenheit":
            return (values + 459.67) / 1.8
        return values + 273.15 if self.unit == "celsius" else values

    def x(self, values: Array) -> Array:
        """What the coefficient of a numeric term multiplies."""
        if self.relation in _THERMAL:
            return 1 / (BOLTZMANN * self.kelvin(values))
        if self.relation == "log":
            return np.log(values)
        return 1 / values if self.relation == "reciprocal" else values

    def impossible(self, values: Array) -> tuple[Mask, str]:
        """The values that the relation can't take, and why."""
        name = quoted(self.covariate)
        if self.relation in _THERMAL:
            why = f"{name} is at or below absolute zero in {self.unit}. Check it, and the `unit`."
            return self.kelvin(values) < 1e-6, why
        if self.relation == "log":
            return values <= 0, f"{name} must be above 0 to have a log. Use relation `linear`."
        with np.errstate(all="ignore"):
            beyond = np.abs(self.x(values)) > 1e150
        why = "is 0, or too near it" if self.relation == "reciprocal" else "is too large"
        return beyond, f"{name} {why} for relation `{self.relation}`. Correct or rescale it."


_FIELDS = tuple(field.name for field in fields(Term))


def read_terms(specs: Any, pointer: str) -> tuple[Term, ...]:
    if not isinstance(specs, list | tuple) or len(specs) > MOST_TERMS:
        example = '{"covariate": "voltage", "relation": "log"}'
        raise InputError(f"Give a list of at most {MOST_TERMS} terms, such as {example}.", pointer)
    terms = [_read(spec, f"{pointer}/{index}") for index, spec in enumerate(specs)]
    for index, term in enumerate(terms):
        if not term.is_plain:
            terms[index] = _built_on_plain_terms(term, terms, f"{pointer}/{index}")
    return tuple(terms)


def plain_term(terms: Iterable[Term], covariate: str | None, on: str) -> Term | None:
    """The term that powers and interactions of this covariate are made of."""
    return next((t for t in terms if t.is_plain and (t.covariate, t.on) == (covariate, on)), None)


def rests_on(term: Term, other: Term) -> bool:
    """Whether the term makes sense only beside the other: as its higher power, or its product."""
    if term.is_plain or term.on != other.on or term == other:
        return False
    if other.covariate == term.times:
        return other.is_plain
    lower = other.power <= term.power and other.times in (None, term.times)
    return other.covariate == term.covariate and lower


def completed(terms: Sequence[Term], conditions: Conditions, pointer: str) -> tuple[Term, ...]:
    """With each relation, reference and list of levels that was left to the data."""
    filled = (
        _from_data(term, conditions, f"{pointer}/{index}") if term.is_plain else term
        for index, term in enumerate(terms)
    )
    return _inheriting(list(filled))


def completed_by_names(terms: Sequence[Term], names: Iterable[str], place: str) -> tuple[Term, ...]:
    """The same where there are no data, but the names of the coefficients spell out the levels."""
    filled = list(terms)
    for index, term in enumerate(terms):
        if not term.is_plain:
            continue
        if term.reference is None:
            raise InputError(
                f"Give the `reference`: the value of {quoted(term.covariate)} at which the other "
                "parameters hold. A fit's `model` has it filled in.",
                f"{place}/{index}/reference",
            )
        stem = f"{term.on}.{term.covariate}="
        spelled = [n.split(stem, 1)[1] for n in names if stem in n and "*" not in n]
        by_level = spelled or term.levels or isinstance(term.reference, str)
        relation = term.relation or ("categorical" if by_level else "linear")
        levels = term.levels or (term.reference, *dict.fromkeys(spelled))
        term = replace(
            term, relation=relation, levels=levels if relation == "categorical" else None
        )
        filled[index] = _consistent(term, f"{place}/{index}")
    return _inheriting(filled)


def _read(spec: Any, pointer: str) -> Term:
    if isinstance(spec, Term):
        return spec
    if not isinstance(spec, Mapping):
        raise InputError('A term is an object, such as {"covariate": "voltage"}.', pointer)
    check_field_names(spec, _FIELDS, pointer)
    given = {key: value for key, value in spec.items() if value is not None}
    for key in {"covariate"} | given.keys() & {"on", "times"}:
        if not isinstance(given.get(key), str) or not 0 < len(given[key]) <= LONGEST_NAME:
            raise InputError(f"Give a name for `{key}`.", f"{pointer}/{key}")
    for key, choices in (("relation", get_args(Relation)), ("unit", get_args(TemperatureUnit))):
        if key in given and given[key] not in choices:
            raise unknown_name(key, given[key], choices, f"{pointer}/{key}")
    if given.get("power", 1) not in range(1, HIGHEST_POWER + 1):
        raise InputError(f"Give a whole number from 1 to {HIGHEST_POWER}.", f"{pointer}/power")
    given["power"] = int(given.get("power", 1))
    if not isinstance(given.get("separate", False), bool):
        raise InputError("Give true or false.", f"{pointer}/separate")
    if "reference" in given:
        given["reference"] = _value(given["reference"], f"{pointer}/reference")
    if "levels" in given:
        levels, place = given["levels"], f"{pointer}/levels"
        if not isinstance(levels, list | tuple) or not 0 < len(levels) <= MOST_LEVELS:
            raise InputError(f"Give a list of 1 to {MOST_LEVELS} levels.", place)
        given["levels"] = tuple(_value(level, f"{place}/{i}") for i, level in enumerate(levels))
        if len(set(map(level_name, given["levels"]))) < len(levels):
            raise InputError("A level is listed twice. Give each once.", place)
        given.setdefault("relation", "categorical")
    term = Term(**given)
    return _consistent(term, pointer) if term.is_plain else term


def _value(given: Any, pointer: str) -> Value:
    if isinstance(given, bool):
        return str(given).lower()
    if not (is_finite_number(given) or (isinstance(given, str) and len(given) <= LONGEST_NAME)):
        raise InputError("Expected a number or a short text.", pointer)
    return given if isinstance(given, str) else float(given)


def _consistent(term: Term, pointer: str) -> Term:
    relation, reference = term.relation, term.reference
    if (relation in _THERMAL) != (term.unit is not None):
        detail = (
            "A `unit` belongs to relation `arrhenius` or `eyring`. Name one, or leave it out."
            if term.unit
            else f"Give the `unit` of {quoted(term.covariate)}: celsius, fahrenheit or kelvin."
        )
        raise InputError(detail, f"{pointer}/unit")
    if relation == "eyring" and term.on != "life":
        raise InputError("`eyring` acts only on life. Use `arrhenius` here.", f"{pointer}/relation")
    if term.levels and relation != "categorical":
        raise InputError("`levels` belong to relation `categorical`.", f"{pointer}/levels")
    if reference is None or relation is None:
        return term
    if term.levels and level_name(reference) not in (names := list(map(level_name, term.levels))):
        raise unknown_name("level", level_name(reference), names, f"{pointer}/reference")
    if relation != "categorical":
        if isinstance(reference, str):
            raise InputError(f"Relation `{relation}` needs a number.", f"{pointer}/reference")
        bad, why = term.impossible(np.array([reference]))
        if bad.any():
            raise InputError(why, f"{pointer}/reference")
    return term


def _built_on_plain_terms(term: Term, terms: Sequence[Term], pointer: str) -> Term:
    """Without its lower terms, a power or product would change its meaning with the reference."""
    if term.times == term.covariate:
        raise InputError("For a covariate times itself, give `power`.", f"{pointer}/times")
    needed = [(term.covariate, term.power - 1, term.times)] * (term.power > 1)
    needed += [(term.covariate, term.power, None), (term.times, 1, None)] if term.times else []
    present = {(t.covariate, t.power, t.times) for t in terms if t.on == term.on}
    for covariate, power, times in needed:
        if (covariate, power, times) not in present:
            lower = Term(covariate, on=term.on, power=power, times=times).label
            detail = f"{quoted(term.label)} needs a term for {quoted(lower)} beside it. Add one."
            raise InputError(detail, pointer)
    plain = plain_term(terms, term.covariate, term.on)
    for key in ("relation", "unit", "reference", "levels"):
        own, inherited = getattr(term, key), getattr(plain, key, None)
        if own is not None and own != (inherited or ("linear" if key == "relation" else inherited)):
            detail = (
                f"A power or an interaction takes its `{key}` from the main effect. Give it there."
            )
            raise InputError(detail, f"{pointer}/{key}")
    return term


def _inheriting(terms: list[Term]) -> tuple[Term, ...]:
    def filled(term: Term) -> Term:
        plain = None if term.is_plain else plain_term(terms, term.covariate, term.on)
        return replace(plain, power=term.power, times=term.times) if plain else term

    return tuple(map(filled, terms))


def _from_data(term: Term, conditions: Conditions, pointer: str) -> Term:
    if term.covariate not in conditions.columns:
        raise unknown_name("covariate", term.covariate, conditions.columns, f"{pointer}/covariate")
    column = conditions.column(term.covariate)
    if term.relation is None and column.is_text.any() and not column.is_text.all():
        conditions.refuse(
            column.is_text if column.is_text.mean() <= 0.5 else ~column.is_text,
            term.covariate,
            f"{quoted(term.covariate)} mixes text and numbers. Correct this value, or give "
            "relation `categorical`.",
        )
    relation = term.relation or ("categorical" if column.is_text.all() else "linear")
    if relation != "categorical":
        given = replace(term, relation=relation)
        _consistent(given, pointer)
        if term.reference is not None:
            return given
        numbers = np.unique(column.numbers[~column.is_text])
        middle = float(numbers[(len(numbers) - 1) // 2]) if len(numbers) else 1.0
        return replace(given, reference=middle)
    values = term.levels or column.distinct[0]
    if len(values) > MOST_LEVELS:
        raise InputError(
            f"{quoted(term.covariate)} has {len(values):,} different values, and a term takes at "
            f"most {MOST_LEVELS} levels. If it only identifies each unit, leave it out; if it is "
            "a quantity, give numbers and a numeric relation.",
            f"{pointer}/covariate",
        )
    levels = tuple({level_name(value): value for value in values}.values())
    reference = levels[0] if term.reference is None else term.reference
    return _consistent(
        replace(term, relation=relation, reference=reference, levels=levels), pointer
    )
