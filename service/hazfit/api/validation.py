"""Checks a parsed body against its schema, and says what is wrong without echoing it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from hazfit.answers.errors import InputError, pointer_to
from hazfit.api.limits import Limits
from hazfit.api.problems import InvalidFieldsError

Schema = TypeVar("Schema", bound=BaseModel)

_MOST_ERRORS = 20
_OBJECT = "Expected an object, in braces."
_NUMBER = "Expected a finite number, without quotes."
_WHOLE_NUMBER = "Expected a whole number, without quotes."
_DETAILS = {
    "missing": "This field is required. Add it.",
    "dict_type": _OBJECT,
    "model_type": _OBJECT,
    "list_type": "Expected a list, in square brackets.",
    "string_type": "Expected text, in quotes.",
    "bool_type": "Expected true or false, without quotes.",
    "float_type": _NUMBER,
    "finite_number": _NUMBER,
    "int_type": _WHOLE_NUMBER,
    "too_short": "This list is too short. Give at least one entry.",
}


def validate(
    schema: type[Schema], document: object, limits: Limits, *, strict: bool | None = None
) -> Schema:
    """The document as an instance of the schema, whose validators get `limits` as context."""
    try:
        return schema.model_validate(document, context=limits, strict=strict)
    except ValidationError as invalid:
        found = invalid.errors(include_url=False, include_input=False)[:_MOST_ERRORS]
        errors = [_explain(error, _pointer(document, error)) for error in found]
        raise InvalidFieldsError(errors) from None


def invalid_parameters(errors: Sequence[Mapping[str, Any]]) -> InvalidFieldsError:
    """FastAPI's complaints about the path, the query or a header. Each points at `/its_name`."""
    return InvalidFieldsError([_explain(e, _join(e["loc"][1:])) for e in errors[:_MOST_ERRORS]])


def _explain(error: Mapping[str, Any], pointer: str) -> InputError:
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):  # From a validator: its pointer starts at the value checked.
        return type(cause)(cause.detail, pointer + cause.pointer)
    return InputError(_DETAILS.get(error["type"], f"{error['msg']}."), pointer)


def _pointer(document: Any, error: Mapping[str, Any]) -> str:
    """Pydantic's location, less the steps that name a branch of a union and not a place."""
    steps = []
    for step in error["loc"]:
        if (isinstance(document, dict) and step in document) or (
            isinstance(document, list) and isinstance(step, int)
        ):
            document = document[step]
            steps.append(step)
    if error["type"] == "missing":
        steps.append(error["loc"][-1])
    return _join(steps)


def _join(steps: Iterable[object]) -> str:
    return "".join(pointer_to("", step) for step in steps)
