"""The OpenAPI document: what FastAPI derives from the routes, and what it can't know."""

import copy
import json
import warnings
from dataclasses import is_dataclass
from functools import cache
from pathlib import Path
from typing import Any, cast

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute
from pydantic import TypeAdapter
from pydantic.warnings import UnsupportedFieldAttributeWarning
from starlette.routing import Route

from hazfit.answers.records import Record
from hazfit.api.answers import JSON, NDJSON, json_response
from hazfit.api.middleware.guard import is_open
from hazfit.api.plans.plan import StreamEnd, StreamProgress
from hazfit.api.problems import PROBLEM_JSON, Problem
from hazfit.api.worker_route import STREAMS, WorkerRoute
from hazfit.version import __version__

_STORED = (
    Path(__file__).with_name("openapi.json"),  # in a wheel
    Path(__file__).parent / "../../../openapi/openapi.json",  # in a checkout
)
_REFERENCE = "#/components/schemas/{model}"
_DESCRIPTION = """\
Fits lifetime distributions to exact, censored and truncated data. Start with **POST /v1/fit**:
press *Try it out*, then *Execute*. To go from a spreadsheet to a report, open
**[the page for people]({root_path}/app)**.

The service keeps no state. A number that doesn't exist is `null`, and a warning or a note says
why. Errors are problem documents (RFC 9457) that name the place and the remedy.
"""
_TAGS = {
    "Fitting": "From life data to estimates.",
    "Files": "The same, from a spreadsheet or a text file.",
    "Across fits": "Predictions, contrasts and systems, from data or from saved fits.",
    "Decisions": "Forecasts, replacement ages and test plans.",
    "Plots and reports": "Pictures of a fit, and one page that explains it.",
    "Many at once": "Work that is spread over all the workers, and can be streamed.",
    "Distributions": "What follows from a model with given parameters.",
    "Catalog": "The families and generators that models are made of.",
}
_PROBLEMS = {
    "401": "The service has API keys, and none of them was given.",
    "503": "The service is busy, or has lost a worker or its cluster. See Retry-After.",
}
_PROBLEMS_WITH_A_BODY = {
    "413": "The body is past the limit on its size.",
    "415": "The body is packed with something other than gzip.",
    "422": "The input can't be used, or is past a limit. `errors` names the places.",
    "504": "The work was stopped at the deadline.",
}
_KEYS = {
    "ApiKey": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
    "Bearer": {"type": "http", "scheme": "bearer"},
}


def problem_response(description: str) -> dict[str, Any]:
    """An entry of a route's `responses`, for a failure that not every route has."""
    return {"description": description, "content": {PROBLEM_JSON: {"schema": _reference(Problem)}}}


def stream_of(result: type) -> dict[int | str, dict[str, Any]]:
    """A route's `responses`, where it can also stream lines of this type."""
    line = {
        "description": "One such object on each line.",
        "anyOf": [_reference(kind) for kind in (result, StreamProgress, StreamEnd)],
    }
    return {200: {STREAMS: True, "content": {NDJSON: {"schema": line}}}}


ALSO_STREAMS: dict[int | str, dict[str, Any]] = {
    200: {
        STREAMS: True,
        "description": f"The answer. With `Accept: {NDJSON}`, it comes on one line, after lines of "
        "progress and before one with `complete`.",
    }
}
"""The same, said only in words: in TypeScript, a second media type makes the answer a union."""


def publish_schema(app: FastAPI, *, secured: bool, root_path: str) -> None:
    """Serves the committed document, since building it takes seconds. A test keeps it current."""

    @cache
    def document() -> dict[str, Any]:
        stored = next(filter(Path.exists, _STORED))
        return _as_deployed(orjson.loads(stored.read_bytes()), secured, root_path)

    def serve_schema(_: Request) -> Response:
        return json_response(document())

    app.openapi = document  # type: ignore[method-assign]
    # Ahead of FastAPI's own route, which would encode it slowly, and on the event loop.
    app.routes.insert(0, Route("/openapi.json", serve_schema, include_in_schema=False))


def _as_deployed(document: dict[str, Any], secured: bool, root_path: str) -> dict[str, Any]:
    if root_path:
        document["info"]["description"] = _DESCRIPTION.format(root_path=root_path)
        document["servers"] = [{"url": root_path}]
    if secured:
        document["components"]["securitySchemes"] = _KEYS
        for operation in _guarded_operations(document):
            operation["security"] = [{name: []} for name in _KEYS]
    return document


def built_schema(app: FastAPI) -> dict[str, Any]:
    """The document of the application's routes, with no keys and no root path."""
    # FastAPI hides this false alarm about its own aliases, but not where the build is deferred.
    with warnings.catch_warnings(action="ignore", category=UnsupportedFieldAttributeWarning):
        document = get_openapi(
            title=app.title,
            version=__version__,
            description=_DESCRIPTION.format(root_path=""),
            routes=[_documented(route) for route in app.routes if isinstance(route, APIRoute)],
            tags=[{"name": name, "description": text} for name, text in _TAGS.items()],
            separate_input_output_schemas=False,
        )
    _restore_examples(document, app)
    components = document["components"]
    unlisted = TypeAdapter(Problem | StreamProgress | StreamEnd).json_schema(
        ref_template=_REFERENCE
    )
    schemas = unlisted["$defs"] | components["schemas"]
    del schemas["HTTPValidationError"], schemas["ValidationError"]  # FastAPI's own 422.
    _describe_inherited_fields(schemas, Record)
    _name_variants(schemas)
    _list_constants_in_unions(schemas)
    components["schemas"] = dict(sorted(schemas.items()))
    for operation in _guarded_operations(document):
        _add_problems(operation)
    return document


def _guarded_operations(document: dict[str, Any]) -> list[dict[str, Any]]:
    guarded = (methods for path, methods in document["paths"].items() if not is_open(path))
    return [operation for methods in guarded for operation in methods.values()]


def _documented(route: APIRoute) -> APIRoute:
    documented = route.with_result_schema() if isinstance(route, WorkerRoute) else copy.copy(route)
    documented.methods = set(documented.methods or ()) - {"HEAD"}  # It would repeat the id.
    documented.operation_id = route.name
    return documented


def _restore_examples(document: dict[str, Any], app: FastAPI) -> None:
    """FastAPI drops their nulls, and a saved fit needs its own."""
    for route in app.routes:
        body = route.body_field if isinstance(route, WorkerRoute) else None
        if body and (given := getattr(body.field_info, "openapi_examples", None)):
            operation = document["paths"][cast(WorkerRoute, route).path]["post"]
            operation["requestBody"]["content"][JSON]["examples"] = json.loads(json.dumps(given))


def _describe_inherited_fields(schemas: dict[str, Any], base: type[Record]) -> None:
    """Pydantic reads only the docstrings in a dataclass's own body."""
    for child in base.__subclasses__():
        if is_dataclass(base) and child.__name__ in schemas:
            own = schemas[child.__name__]["properties"]
            parent = schemas.get(base.__name__) or TypeAdapter(base).json_schema()
            for name, inherited in parent["properties"].items():
                own[name].setdefault("description", inherited["description"])
        _describe_inherited_fields(schemas, child)


def _name_variants(schemas: dict[str, Any]) -> None:
    """Gives each titled variant of a union one schema of its own, which unions then share.

    Code generators name a class after the title, and fail on a second class of that name.
    """
    for union in [schema["oneOf"] for schema in schemas.values() if "oneOf" in schema]:
        for index, variant in enumerate(union):
            if name := variant.get("title"):
                if schemas.setdefault(name, variant) != variant:
                    raise ValueError(f"Two different schemas have the title {name}.")
                union[index] = {"$ref": _REFERENCE.format(model=name)}


def _list_constants_in_unions(node: Any) -> None:
    """A generated Python client gives up at a `const` that doesn't match, but not at an `enum`."""
    if isinstance(node, dict):
        for branch in (*node.get("anyOf", ()), *node.get("oneOf", ())):
            if "const" in branch:
                branch["enum"] = [branch.pop("const")]
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        _list_constants_in_unions(child)


def _add_problems(operation: dict[str, Any]) -> None:
    problems = _PROBLEMS | (_PROBLEMS_WITH_A_BODY if "requestBody" in operation else {})
    responses = operation["responses"]
    responses.pop("422", None)
    responses |= {status: problem_response(text) for status, text in problems.items()}
    operation["responses"] = dict(sorted(responses.items()))


def _reference(kind: type) -> dict[str, str]:
    return {"$ref": _REFERENCE.format(model=kind.__name__)}
