"""Models and their parameters, as a request gives them."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Required

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, with_config
from typing_extensions import TypeAliasType, TypedDict

from hazfit.api.schemas.body import STRICT, refuse_unknown_fields
from hazfit.api.schemas.fields import ShortDict, limited_length
from hazfit.distributions.catalog import FAMILIES
from hazfit.distributions.generators import GENERATORS
from hazfit.distributions.model import MOST_GENERATORS

_BRANCHES = {dict: "<object>", list: "<list>", str: "<text>", int: "<number>", float: "<number>"}


def _names_in_any_case(names: Iterable[str], aliases: Iterable[str] = ()) -> WithJsonSchema:
    """The names as an enum for people and code generators, and a pattern for other spellings."""
    known = [*names, *aliases]
    any_case = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in n) for n in known)
    listed = {"type": "string", "enum": known}
    spelled = {"type": "string", "title": "Any letter case", "pattern": f"^({'|'.join(any_case)})$"}
    return WithJsonSchema({"anyOf": [listed, spelled]})


def _either(expected: str) -> Discriminator:
    """Picks a union's branch by the type of the value, so that only one branch complains."""
    return Discriminator(
        lambda value: _BRANCHES.get(type(value)),
        custom_error_type="wrong_type",
        custom_error_message=f"Expected {expected}",
    )


def _only_fields_of(schema: Any) -> BeforeValidator:
    known = tuple(schema.__annotations__)
    return BeforeValidator(lambda value: refuse_unknown_fields(value, known))


_ALIASES = [alias for family in FAMILIES.values() for alias in family.aliases]
FamilyName = TypeAliasType("FamilyName", Annotated[str, _names_in_any_case(FAMILIES, _ALIASES)])
GeneratorName = TypeAliasType("GeneratorName", Annotated[str, _names_in_any_case(GENERATORS)])


@with_config(STRICT)
class ModelObject(TypedDict, total=False):
    """A family, with generators over it and fixed parameters."""

    family: Required[FamilyName]
    """A name or alias from /v1/families."""
    generators: Annotated[
        list[GeneratorName], Field(fail_fast=True, json_schema_extra={"maxItems": MOST_GENERATORS})
    ]
    """Names from /v1/generators. They apply in order, the first directly to the family."""
    fixed: ShortDict[float]
    """Parameters to hold at a value. A generator's is spelled `generator.parameter`."""


@with_config(STRICT)
class GivenEstimate(TypedDict, total=False):
    """A parameter as a fit gave it."""

    estimate: Required[float]
    """The value to use."""
    std_error: float | None
    """Not used."""
    lower: float | None
    """Not used."""
    upper: float | None
    """Not used."""


ModelField = Annotated[
    Annotated[FamilyName, Tag("<text>")]
    | Annotated[ModelObject, _only_fields_of(ModelObject), Tag("<object>")],
    _either('a name such as "weibull", or an object with `family`'),
]

ModelsField = Annotated[
    Annotated[Literal["all"], Tag("<text>")]
    | Annotated[
        list[ModelField],
        Field(fail_fast=True, min_length=1),
        limited_length("max_models", "models"),
        Tag("<list>"),
    ],
    _either('a list of models, or "all"'),
]

ParametersField = ShortDict[
    Annotated[
        Annotated[float, Tag("<number>")]
        | Annotated[GivenEstimate, _only_fields_of(GivenEstimate), Tag("<object>")],
        _either("a number, or an object with `estimate`"),
    ]
]
