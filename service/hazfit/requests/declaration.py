"""A request is declared as a dataclass. HTTP, forms, Python and the command line read its fields.

A field gives an option's name, type and default, and the docstring below it is its description.
"""

import ast
import inspect
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import MISSING, dataclass, fields
from functools import cache
from itertools import pairwise
from numbers import Integral, Real
from types import NoneType
from typing import Annotated, Any, Literal, Self, get_args, get_origin

from hazfit.answers.errors import InputError, is_finite_number, pointer_to, unknown_name

_NUMBERS = (float, int, Real)  # The test for `Real` is slow, so it comes last.


@dataclass(frozen=True, slots=True, eq=False)
class Range:
    """The values that a number may take, or the lengths that a list may have."""

    advice: str
    """The error message for any other value. `{name}` stands for the option's name."""
    above: float = -math.inf
    below: float = math.inf
    at_least: float = -math.inf
    at_most: float = math.inf

    def check(self, value: Any, name: str, place: str) -> None:
        is_inside = self.above < value < self.below and self.at_least <= value <= self.at_most
        if not (is_inside and is_finite_number(value)):
            raise InputError(self.advice.format(name=name), place)


@dataclass(frozen=True, slots=True)
class Option:
    """One field of a declaration. Its `default` is MISSING if it is required."""

    type: Any
    default: Any
    description: str


@dataclass(frozen=True, kw_only=True)
class Declaration:
    """The base of every declaration. An instance checks its choices, numbers and ranges."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        for name in given:
            if name not in cls.__dataclass_fields__:
                raise cls.unknown(name)
        for name, field in cls.__dataclass_fields__.items():
            if field.default is MISSING and field.default_factory is MISSING and name not in given:
                raise InputError("This field is required. Add it.", f"/{name}")
        return cls(**given)

    @classmethod
    def unknown(cls, name: str, others: Sequence[str] = ()) -> InputError:
        """The error for a name that is neither declared nor one of the `others`."""
        known = (*cls.__dataclass_fields__, *others)
        return unknown_name("option", name, known, pointer_to("", name))

    def __post_init__(self) -> None:
        for name, field in self.__dataclass_fields__.items():
            if (value := getattr(self, name)) is not field.default:
                object.__setattr__(self, name, _checked(field.type, value, name, f"/{name}"))


@cache
def options_of(declaration: type) -> dict[str, Option]:
    """The fields of a dataclass by name, inherited ones included."""
    texts = {k: v for base in declaration.__mro__[-2::-1] for k, v in _docstrings(base).items()}
    return {
        field.name: Option(
            field.type,
            field.default if field.default_factory is MISSING else field.default_factory(),
            texts[field.name],
        )
        for field in fields(declaration)
    }


def without_none(hint: Any) -> Any:
    """X, for both `X` and `X | None`."""
    return get_args(hint)[0] if get_args(hint)[1:] == (NoneType,) else hint


def type_and_range(hint: Any) -> tuple[Any, Range | None]:
    if get_origin(hint) is Annotated and isinstance(get_args(hint)[1], Range):
        return get_args(hint)[0], get_args(hint)[1]
    return hint, None


def is_declaration(hint: Any) -> bool:
    return inspect.isclass(hint) and issubclass(hint, Declaration)


@cache
def _docstrings(record: type) -> dict[str, str]:
    (definition,) = ast.parse(inspect.getsource(record)).body
    assert isinstance(definition, ast.ClassDef)
    return {
        ast.unparse(field.target): " ".join(ast.literal_eval(below.value).split())
        for field, below in pairwise(definition.body)
        if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


@cache
def _parts(hint: Any) -> tuple[Any, Range | None, Any, Any]:
    """The plain type, its range, its container, and the type of the container's items."""
    kind, allowed = type_and_range(without_none(hint))
    container = get_origin(kind)
    return kind, allowed, container, get_args(kind)[-1] if container in (Sequence, Mapping) else Any


def _checked(hint: Any, value: Any, name: str, place: str) -> Any:
    """The value, with nested objects as their declarations. Analyses check data and models."""
    if value is None and without_none(hint) is not hint:
        return None
    kind, allowed, container, item = _parts(hint)
    if container is Literal and value not in get_args(kind):
        raise unknown_name(name, value, get_args(kind), place)
    if kind is float and not isinstance(value, _NUMBERS):
        raise InputError("Expected a number.", place)
    if kind is int and isinstance(value, float) and value.is_integer():
        value = int(value)
    if kind is int and not isinstance(value, Integral):
        raise InputError("Expected a whole number.", place)
    if container is Sequence and _parts(item)[0] is float:
        _check_numbers(value, _parts(item)[1], name, place)
    if container is Sequence and is_declaration(item):
        if not isinstance(value, list | tuple):
            raise InputError("Expected a list of objects.", place)
        value = [_nested(item, one, f"{place}/{index}") for index, one in enumerate(value)]
    if allowed:
        allowed.check(len(value) if container else value, name, place)
    if container is Mapping and is_declaration(item):
        return {k: _nested(item, v, pointer_to(place, k)) for k, v in _object(value, place).items()}
    return _nested(kind, value, place) if container is None and is_declaration(kind) else value


def _check_numbers(values: Any, allowed: Range | None, name: str, place: str) -> None:
    if not (isinstance(values, Collection) and all(isinstance(one, _NUMBERS) for one in values)):
        raise InputError("Expected a list of numbers.", place)
    if allowed:
        for index, number in enumerate(values):
            allowed.check(number, name, f"{place}/{index}")


def _nested(declaration: type[Declaration], value: Any, place: str) -> Declaration:
    try:
        return value if isinstance(value, declaration) else declaration.of(_object(value, ""))
    except InputError as error:
        raise InputError(error.detail, place + error.pointer) from None


def _object(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("Expected an object, in braces.", place)
    return value
