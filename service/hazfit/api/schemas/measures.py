"""A documented variant for each measure, made from the registry. The core checks the entries."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any, NotRequired

from pydantic import ConfigDict, WithJsonSchema, with_config
from typing_extensions import TypeAliasType, TypedDict

from hazfit.answers.records import Caveat, Record
from hazfit.api.schemas.fields import range_keywords
from hazfit.distributions.model import Model
from hazfit.measures import MEASURES, Argument, Measure, TurningPoint

FEW_MEASURES = 20
"""So many take well under a second, though each may need a quadrature."""


def _one_of(measures: Iterable[Measure]) -> WithJsonSchema:
    return WithJsonSchema({"oneOf": [_variant(measure) for measure in measures]})


def _variant(measure: Measure) -> dict[str, Any]:
    name = {"type": "string", "const": measure.name, "description": "Which measure this is."}
    return {
        "title": measure.name.title().replace("_", "") + "Measure",
        "description": measure.description,
        "type": "object",
        "properties": {"name": name} | {a.name: _argument(a) for a in measure.arguments},
        "required": ["name", *(a.name for a in measure.arguments if a.required)],
        "additionalProperties": False,
    }


def _argument(argument: Argument) -> dict[str, Any]:
    kind = "integer" if argument.type is int else "number"
    return {
        "type": kind if argument.required else [kind, "null"],
        "description": argument.description,
        "examples": [argument.example],
        **range_keywords(argument.allowed),
    }


_NUMERIC = [measure for measure in MEASURES.values() if measure.is_numeric]
_Entry = dict[str, Any]
AnyMeasure = TypeAliasType("AnyMeasure", Annotated[_Entry, _one_of(MEASURES.values())])
NumericMeasure = TypeAliasType("NumericMeasure", Annotated[_Entry, _one_of(_NUMERIC)])


@with_config(ConfigDict(extra="allow", use_attribute_docstrings=True))
class MeasureValue(TypedDict):
    """A requested entry, its arguments included, with the answer."""

    name: str
    """The measure."""
    value: float | str | None
    """A number, or for a shape a label. Null where the measure diverges or does not apply."""
    note: str | None
    """Why the value is null, where it is."""
    turning_points: NotRequired[list[TurningPoint]]
    """For a shape, where the function turns."""


@dataclass(frozen=True, slots=True)
class MeasureValues(Record):
    """What was asked about a distribution."""

    model: Model
    """The model, in canonical form."""
    measures: list[MeasureValue]
    """The requested entries, in order."""
    warnings: list[Caveat]
    """Warnings about the result."""
