"""The families and generators that a request defines, beside those that the catalog names."""

from collections.abc import Mapping
from typing import Any, Self

from hazfit.answers.errors import InputError, check_field_names, unknown_name
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import GENERATORS
from hazfit.distributions.catalog.records import Family, Generator
from hazfit.distributions.formulas.formula import (
    FORMULA_FIELDS,
    Formula,
    family_of_formula,
    generator_of_formula,
    read_formula,
)
from hazfit.distributions.splines import SPLINE_FIELDS, Spline, family_of_spline, read_spline

MOST_GENERATORS = 3
DEFINED_BY = {"formula": FORMULA_FIELDS, "spline": SPLINE_FIELDS}


class DefinedFamily(str):
    """The name `formula` or `spline`, which carries its definition wherever a name would go."""

    definition: Formula | Spline

    def __new__(cls, definition: Formula | Spline) -> Self:
        name = super().__new__(cls, "formula" if isinstance(definition, Formula) else "spline")
        name.definition = definition
        return name

    def __eq__(self, other: object) -> bool:
        is_same = not isinstance(other, DefinedFamily) or self.definition == other.definition
        return is_same and str.__eq__(self, other) is True

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return DefinedFamily, (self.definition,)


def read_definition(name: str, given: Mapping[str, Any], pointer: str) -> DefinedFamily:
    return DefinedFamily((read_formula if name == "formula" else read_spline)(given, pointer))


def family_named(name: str) -> Family:
    if not isinstance(name, DefinedFamily):
        return FAMILIES[name]
    own = name.definition
    return family_of_formula(own) if isinstance(own, Formula) else family_of_spline(own)


def generator_named(name: str | Formula) -> Generator:
    return generator_of_formula(name) if isinstance(name, Formula) else GENERATORS[name]


def read_generators(names: Any, pointer: str) -> tuple[str | Formula, ...]:
    if not isinstance(names, list | tuple) or len(names) > MOST_GENERATORS:
        raise InputError(f"Give a list of at most {MOST_GENERATORS} generators.", pointer)
    return tuple(_generator(name, f"{pointer}/{index}") for index, name in enumerate(names))


def _generator(given: Any, pointer: str) -> str | Formula:
    if isinstance(given, Formula):
        return given
    if isinstance(given, Mapping):
        check_field_names(given, FORMULA_FIELDS, pointer)
        return read_formula(given, pointer, is_generator=True)
    if not isinstance(given, str) or given.lower() not in GENERATORS:
        raise unknown_name("generator", given, GENERATORS, pointer)
    return given.lower()
