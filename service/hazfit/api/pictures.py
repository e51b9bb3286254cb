"""A plot as an answer: SVG, PNG or its numbers, whichever the client asks for."""

from typing import Annotated, Any, Literal, TypeAlias

from fastapi import Header, Query, Response

from hazfit.api.answers import JSON, preferred, to_json
from hazfit.reporting.plots import Plot

Format: TypeAlias = Literal["svg", "png", "json"]
FormatQuery = Annotated[Format | None, Query(description="Overrides the Accept header.")]
AcceptHeader = Annotated[str, Header(include_in_schema=False)]

_MEDIA_TYPES: dict[Format, str] = {"svg": "image/svg+xml", "png": "image/png", "json": JSON}
_FORMATS = {media_type: format for format, media_type in _MEDIA_TYPES.items()}
_BYTES = "application/octet-stream"
_PICTURE = {"schema": {"type": "string", "format": "binary"}}


class _PngResponse(Response):
    """Puts PNG first in the schema: it is the one format that Swagger UI shows as a picture."""

    media_type = _MEDIA_TYPES["png"]


AS_A_PICTURE: dict[str, Any] = {
    "response_class": _PngResponse,
    "response_model": Plot,
    "responses": {
        200: {
            "description": "The picture, or its numbers.",
            "content": {
                _MEDIA_TYPES["png"]: _PICTURE,
                _MEDIA_TYPES["svg"]: _PICTURE,
                # A generated client reads the first type that it knows, and knows no image.
                _BYTES: _PICTURE,
                JSON: {"schema": {"$ref": "#/components/schemas/Plot"}},
            },
        }
    },
}
"""The options of a route that answers with `picture_response`."""


def picture_response(numbers: Plot, format: Format | None, accept: str) -> Response:
    wanted = preferred(accept, [*_FORMATS, _BYTES], default=_MEDIA_TYPES["svg"])
    format = format or _FORMATS.get(wanted, "svg")
    media_type = _BYTES if wanted == _BYTES else _MEDIA_TYPES[format]
    return Response(_encoded(numbers, format), 200, {"Vary": "Accept"}, media_type)


def _encoded(numbers: Plot, format: Format) -> bytes:
    if format == "json":
        return to_json(numbers)
    from hazfit.reporting.drawing import draw  # Only now is matplotlib loaded.

    return draw(numbers, format)
