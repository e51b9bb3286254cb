"""Routes that are plain functions, and run in a worker.

    router = APIRouter(route_class=WorkerRoute)

    @router.post("/v1/things/{kind}")
    def make_thing(kind: Kind, request: ThingRequest, limits: GivenLimits) -> Thing: ...

FastAPI documents the signature as usual, but never sees the body: that is parsed, checked and
answered in the worker. The function takes one `Body`, which is JSON, or a form if it is marked
`Annotated[ThingForm, Form(media_type=MULTIPART)]`. It may also take path, query and header
parameters, and the `limits`. It returns a record, a `Response` of any media type, or a `Plan`.
"""

import inspect
import pickle
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, get_type_hints

from fastapi import Depends, Request, Response, params
from fastapi.dependencies.utils import request_params_to_args
from fastapi.routing import APIRoute

from hazfit.api.answers import json_response
from hazfit.api.form_body import parse_form
from hazfit.api.json_body import parse_json
from hazfit.api.limits import Limits
from hazfit.api.plans import Plan
from hazfit.api.schemas.body import Body
from hazfit.api.validation import invalid_parameters, validate
from hazfit.execution.dispatcher import Dispatcher, Effort

# A JSON body this small is checked on the event loop, in less time than the hop to a worker.
_SMALL_BODY_BYTES = 32 * 1024


def _limits(request: Request) -> Limits:
    limits: Limits = request.app.state.settings.limits
    return limits


GivenLimits = Annotated[Limits, Depends(_limits)]
"""The type of a route's `limits` parameter."""


class WorkerRoute(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        # The result's schema is slow to build, and only the OpenAPI document needs it.
        self.with_result_schema = partial(APIRoute, path, endpoint, **options)
        options["response_model"] = None
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        (body_field,) = self.dependant.body_params
        schema = get_type_hints(self.endpoint)[body_field.name]
        is_form = isinstance(body_field.field_info, params.Form)
        takes_limits = "limits" in inspect.signature(self.endpoint).parameters

        async def handle(request: Request) -> Response:
            dispatcher: Dispatcher = request.app.state.dispatcher
            limits = _limits(request)
            arguments = self._parameters(request) | ({"limits": limits} if takes_limits else {})
            form_type = request.headers.get("content-type", "") if is_form else None
            call = _Call(self.endpoint, arguments, body_field.name, schema, form_type, limits)
            # The guard hands the body over in one piece; `request.body()` would copy it.
            answer = await call.run((await request.receive())["body"], dispatcher)
            if isinstance(answer, Plan):
                return await answer.respond(dispatcher, request.headers.get("accept", ""))
            return answer

        return handle

    def _parameters(self, request: Request) -> dict[str, Any]:
        arguments: dict[str, Any] = {}
        for fields, source in (
            (self.dependant.path_params, "path_params"),
            (self.dependant.query_params, "query_params"),
            (self.dependant.header_params, "headers"),
        ):
            if fields:
                values, errors = request_params_to_args(fields, getattr(request, source))
                if errors:
                    raise invalid_parameters(errors)
                arguments |= values
        return arguments


@dataclass(frozen=True, slots=True)
class _Call:
    """All that a worker needs to answer a request, but for its body."""

    endpoint: Callable[..., object]
    arguments: dict[str, Any]
    body_name: str
    schema: type[Body]
    form_type: str | None
    limits: Limits

    async def run(self, raw: bytes, dispatcher: Dispatcher) -> Response | Plan:
        if len(raw) <= _SMALL_BODY_BYTES and self.form_type is None:
            body = self.read(raw)
            return await dispatcher.run(partial(self.answer, body), body.effort())
        answer = await dispatcher.run(partial(self.answer_unless_bulk, raw))
        if isinstance(answer, bytes):
            return await dispatcher.run(partial(self.answer_pickled, answer), Effort.BULK)
        return answer

    def read(self, raw: bytes) -> Body:
        if self.form_type is None:
            return validate(self.schema, parse_json(raw, self.limits), self.limits)
        document = parse_form(self.schema, raw, self.form_type, self.limits)
        return validate(self.schema, document, self.limits, strict=False)

    def answer(self, body: Body) -> Response | Plan:
        result = self.endpoint(**self.arguments, **{self.body_name: body})
        return result if isinstance(result, Response | Plan) else json_response(result)

    def answer_unless_bulk(self, raw: bytes) -> Response | Plan | bytes:
        """The answer, or for bulk work the checked body, pickled for the server to pass on."""
        body = self.read(raw)
        return pickle.dumps(body) if body.effort() is Effort.BULK else self.answer(body)

    def answer_pickled(self, pickled_body: bytes) -> Response | Plan:
        return self.answer(pickle.loads(pickled_body))
