"""Gives a request body the fields of a declaration, in the types of JSON."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import MISSING
from functools import cache
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

from pydantic import AfterValidator, Field, create_model

from hazfit.api.schemas import fields, models, saved, units
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import DataField
from hazfit.api.schemas.distributions import GivenDistribution
from hazfit.api.schemas.measures import NumericMeasure
from hazfit.reporting.plots import MOST_CURVES
from hazfit.requests import kinds
from hazfit.requests.declaration import (
    Option,
    is_declaration,
    options_of,
    type_and_range,
    without_none,
)

_Body = TypeVar("_Body", bound=Body)

_AS_ARGUMENTS = AfterValidator(lambda body: body.arguments)
_JSON_TYPES: dict[Any, Any] = {
    int: Annotated[int, fields.WHOLE],
    kinds.Seed: fields.Seed,
    kinds.Replicates: Annotated[
        fields.Replicates, Field(json_schema_extra={"minimum": kinds.FEWEST_REPLICATES})
    ],
    kinds.LifeData: DataField,
    kinds.OneModel: models.ModelField,
    kinds.Models: models.ModelsField,
    kinds.Terms: models.TermsField,
    kinds.Parameters: models.ParametersField,
    kinds.Distributions: Annotated[
        list[Annotated[GivenDistribution, _AS_ARGUMENTS]],
        Field(max_length=MOST_CURVES, fail_fast=True),
    ],
    kinds.Saved: saved.SavedField,
    kinds.Fleet | None: units.AtRiskField,
    kinds.SystemStructure: saved.StructureField,
    kinds.Condition: models.Covariates,
    kinds.Measure: NumericMeasure,
    kinds.InService | None: units.AtRiskField,
    kinds.YetToStart | None: units.FutureField,
    kinds.Title: Annotated[str, Field(max_length=200)],
    kinds.TimeUnit: Annotated[str, Field(max_length=40)],
}


def with_fields(declaration: type, *left_out: str) -> Callable[[type[_Body]], type[_Body]]:
    """A class decorator. A field that the class itself defines replaces the declared one."""

    def decorate(body: type[_Body]) -> type[_Body]:
        options, own = options_of(declaration), (*left_out, *body.__annotations__)
        added: dict[str, Any] = {
            name: (_json_type(option.type), _field(option))
            for name, option in options.items()
            if name not in own and option != body.declared.get(name)
        }
        result = _derived(body, body, added)
        result.declared = {**body.declared, **options}
        return result

    return decorate


def _derived(base: type[_Body], like: type, added: dict[str, Any]) -> type[_Body]:
    """The fields have their descriptions already. Searching the source for docstrings would be a
    third of the start-up, so only subclasses do that."""
    result = create_model(
        like.__name__,
        __base__=base,
        __module__=like.__module__,
        __doc__=like.__doc__,
        __cls_kwargs__={"use_attribute_docstrings": False},
        **added,
    )
    result.model_config["use_attribute_docstrings"] = True
    return result


def _field(option: Option) -> Any:
    default, text = option.default, option.description
    if default in ((), {}):
        return Field(default_factory=list if default == () else dict, description=text)
    default = list(default) if isinstance(default, tuple) else default
    return Field(... if default is MISSING else default, description=text)


@cache
def _json_type(hint: Any) -> Any:
    if hint in _JSON_TYPES:
        return _JSON_TYPES[hint]
    if without_none(hint) is not hint:
        return _json_type(without_none(hint)) | None
    kind, allowed = type_and_range(hint)
    if allowed:  # Only documented here. The core checks the range, and says how to mend it.
        keywords = fields.range_keywords(allowed, of_length=bool(get_origin(kind)))
        return Annotated[_json_type(kind), Field(json_schema_extra=keywords)]
    if get_origin(hint) in (Sequence, Mapping):
        container = fields.ShortList if get_origin(hint) is Sequence else fields.ShortDict
        return cast(Any, container)[_json_type(get_args(hint)[-1])]
    if is_declaration(hint):
        nested = _derived(Body, hint, {})
        return Annotated[with_fields(hint)(nested), _AS_ARGUMENTS]
    return hint
