"""Parses a multipart form into the document that a JSON body would have given."""

import io
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel, GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File, parse_options_header

from hazfit.answers.errors import InputError, pointer_to
from hazfit.api.json_body import parse_json
from hazfit.api.limits import Limits
from hazfit.requests.declaration import without_none

MULTIPART = "multipart/form-data"
_SCALARS = ("string", "number", "integer", "boolean")
_HOW_TO_WRITE = {
    "array": "Separate several by commas.",
    "object": 'A JSON object, such as `{"shape": 2}`.',
    "boolean": "`true` or `false`.",
}


@dataclass(frozen=True, slots=True)
class UploadedFile:
    """A file from a form. Its name is the user's text."""

    name: str
    content: bytes


def _require_file(value: object) -> UploadedFile:
    if isinstance(value, UploadedFile):
        return value
    raise InputError(
        "Expected a file, but got text with no file name. With curl, write -F file=@life.csv."
    )


Upload = Annotated[
    UploadedFile,
    GetPydanticSchema(lambda *_: core_schema.no_info_plain_validator_function(_require_file)),
    WithJsonSchema({"type": "string", "format": "binary"}),
]
"""The type of a form's file field."""


def describe_as_form(field: dict[str, Any]) -> dict[str, Any]:
    """A field's schema as a form sends it: lists, objects and optional numbers are text.

    Swagger UI sends a field's example, or else its default or a made-up value. Even a default can
    change the answer, since some follow other fields, so the example is blank. Until "Try it out"
    it shows only the description, so that must name the values.
    """
    if field.get("format") == "binary":
        return field
    text, default = field["description"], field.get("default")
    if "enum" in field:
        text += f" One of: {', '.join(f'`{value}`' for value in field['enum'])}."
    elif field.get("type") in _HOW_TO_WRITE:
        text += f" {_HOW_TO_WRITE[field['type']]}"
    if default:
        listed = default if isinstance(default, list) else [default]
        text += f" Default: `{', '.join(map(_as_text, listed))}`."
    is_scalar = "default" in field and field.get("type") in _SCALARS
    return (field if is_scalar else {"type": "string"}) | {"description": text, "examples": [""]}


def _as_text(item: object) -> str:
    if isinstance(item, dict) and item.keys() == {"name"}:
        return str(item["name"])
    return item if isinstance(item, str) else json.dumps(item)


def parse_form(
    schema: type[BaseModel], body: bytes, content_type: str, limits: Limits
) -> dict[str, Any]:
    """Field name → value. Blank fields are left out, as Swagger UI and browsers send them.

    A list is given by repeating its field, with commas between, or as JSON; an object as JSON.
    """
    document: dict[str, Any] = {}
    for name, value in _parts(body, content_type, limits):
        field = schema.model_fields.get(name)
        annotation = field.annotation if field else str
        place = pointer_to("", name)
        if isinstance(value, str) and not value.strip(" "):
            continue
        if isinstance(value, str):
            value = _parsed(value, annotation, place, limits)
        if name not in document:
            document[name] = value
        elif isinstance(value, list) and isinstance(document[name], list):
            document[name] += value
        else:
            raise InputError("This field is given twice. Give it once.", place)
    return document


def _parts(body: bytes, content_type: str, limits: Limits) -> list[tuple[str, str | UploadedFile]]:
    media_type, options = parse_options_header(content_type)
    if media_type.lower() != MULTIPART.encode() or not options.get(b"boundary"):
        raise InputError(f"Send a form, as {MULTIPART}. With curl, write -F file=@life.csv.")
    parts: list[tuple[str, str | UploadedFile]] = []
    ended: list[bool] = []

    def add(name: bytes | None, value: str | UploadedFile) -> None:
        parts.append((_text(name), value))
        limits.check("max_list_length", len(parts), "Too many form fields", "Send fewer.")

    def on_field(field: Field) -> None:
        add(field.field_name, _text(field.value))

    def on_file(file: File) -> None:
        assert isinstance(file.file_object, io.BytesIO)
        add(file.field_name, UploadedFile(_text(file.file_name), file.file_object.getvalue()))

    try:
        parser = FormParser(
            MULTIPART,
            on_field,
            on_file,
            on_end=lambda: ended.append(True),
            boundary=options[b"boundary"],
            config={"MAX_MEMORY_FILE_SIZE": len(body)},  # A user's file never touches the disk.
        )
        parser.write(body)
    except FormParserError:
        ended.clear()
    if not ended:
        raise InputError(f"The body is not valid {MULTIPART}, or was cut short. Send it again.")
    return parts


def _text(raw: bytes | None) -> str:
    return (raw or b"").decode(errors="replace")


def _parsed(text: str, annotation: object, place: str, limits: Limits) -> Any:
    kinds = list(_kinds_within(annotation))
    if _is_text(annotation) or text in kinds:  # Free text, or a word such as "all".
        return text
    if text.lstrip().startswith("{") and list in kinds:
        text = f"[{text}]"  # Swagger UI joins a list's objects with commas, with no brackets.
    if not text.lstrip().startswith(("[", "{")):
        return [item.strip() for item in text.split(",")] if list in kinds else text
    try:
        return parse_json(text.encode(), limits)
    except InputError as error:
        raise type(error)(error.detail.replace("The body", "This field"), place) from None


def _is_text(annotation: object) -> bool:
    kind = without_none(annotation)
    return (get_args(kind)[0] if get_origin(kind) is Annotated else kind) is str


def _kinds_within(annotation: object) -> Iterator[object]:
    """The types and literal values that an annotation is made of."""
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from _kinds_within(argument)
