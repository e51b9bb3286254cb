"""Routes that are plain functions, and run in a worker.

    router = APIRouter(route_class=WorkerRoute)

    @router.post("/v1/things/{kind}")
    def make_thing(kind: Kind, request: ThingRequest, limits: GivenLimits) -> Thing: ...

FastAPI documents the signature as usual, but never sees the body: that is parsed, checked and
answered in the worker. The function takes one `Body`, which is JSON, or a form if it is marked
`Annotated[ThingForm, Form(media_type=MULTIPART)]`. It may also take path parameters, those marked
`Query` or `Header`, and the `limits`. It returns a record, a `Response` of any media type, or a
`Plan`. With `responses=ALSO_STREAMS` or `stream_of(Line)`, it can be asked for a stream, and its
`shareable` loops are shared among the workers.
Whatever else FastAPI offers, such as `Depends`, is refused when the route is defined.
"""

import pickle
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from fastapi.routing import APIRoute

from hazfit.answers.errors import InputError
from hazfit.api.answers import JSON, NDJSON, as_response, preferred
from hazfit.api.form_body import parse_form
from hazfit.api.json_body import parse_json
from hazfit.api.limits import MIB, Limits
from hazfit.api.plans.plan import Plan, as_stream
from hazfit.api.plans.shared_loops import answer_or_share
from hazfit.api.route_signature import NO_DEPENDS, RouteSignature
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.formulas import may_hold_formula
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Dispatcher, Effort

STREAMS = "x-streams"
"""In a route's 200 response, says that it can be asked for a stream."""

# A JSON body this small is checked in less time than the hop to a worker.
_SMALL_BODY_BYTES = 32 * 1024
# Past this, the parsing alone can take a quarter of a second.
_LARGE_BODY_BYTES = 4 * MIB


def _limits(request: Request) -> Limits:
    limits: Limits = request.app.state.settings.limits
    return limits


GivenLimits = Annotated[Limits, Depends(_limits)]
"""The type of a route's `limits` parameter."""


class WorkerRoute(APIRoute):
    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self._signature = RouteSignature(path, endpoint)
        if faults := self._signature.faults + [NO_DEPENDS] * bool(options.get("dependencies")):
            raise TypeError(f"{path} runs in a worker, so it can't have {', '.join(faults)}.")
        # The result's schema is slow to build, and only the OpenAPI document needs it.
        self.with_result_schema = partial(APIRoute, path, endpoint, **options)
        options["response_model"] = None
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        signature = self._signature
        ((body_name, schema),) = signature.bodies.items()
        body_only = schema.model_fields.keys() - signature.sources.keys()
        status = self.status_code or 200
        can_stream = STREAMS in self.responses.get(200, ())

        async def handle(request: Request) -> Response:
            dispatcher: Dispatcher = request.app.state.dispatcher
            limits = _limits(request)
            if request.scope["query_string"]:
                _refuse_in_query(body_only, request)
            arguments = signature.arguments(request, limits)
            form_type = request.headers.get("content-type", "") if signature.is_form else None
            streamed = can_stream and _wants_stream(request)
            may_share = streamed or (can_stream and dispatcher.is_wide)
            call = _Call(self.endpoint, arguments, body_name, schema, form_type, limits, may_share)
            # The guard hands the body over in one piece; `request.body()` would copy it.
            answer = await call.run((await request.receive())["body"], dispatcher)
            if isinstance(answer, Plan):
                answer = await answer.respond(dispatcher, streamed=streamed)
            elif streamed:
                answer = as_stream(answer)
            if answer.status_code == 200:
                answer.status_code = status
            return answer

        return handle


def _wants_stream(request: Request) -> bool:
    accept = ",".join(request.headers.getlist("accept"))
    return preferred(accept, (NDJSON, JSON), default=JSON) == NDJSON


def _refuse_in_query(body_fields: set[str], request: Request) -> None:
    """Other names are let be: gateways add their own."""
    for name in request.query_params:
        if name in body_fields:
            raise InputError(f"`{name}` is in the URL's query. Move it to the body.", f"/{name}")


@dataclass(frozen=True, slots=True)
class _Deferred:
    """A checked body whose answer is too much work for the place that checked it."""

    pickled_body: bytes
    effort: Effort


@dataclass(frozen=True, slots=True)
class _Call:
    """All that a worker needs to answer a request, but for its body."""

    endpoint: Callable[..., object]
    arguments: dict[str, Any]
    body_name: str
    schema: type[Body]
    form_type: str | None
    limits: Limits
    may_share: bool

    async def run(self, raw: bytes, dispatcher: Dispatcher) -> Response | Plan:
        effort = Effort.ORDINARY if len(raw) <= _LARGE_BODY_BYTES else Effort.LONG
        if len(raw) <= _SMALL_BODY_BYTES and self.form_type is None and not may_hold_formula(raw):
            effort = Effort.QUICK
        answer = await dispatcher.run(partial(self.answer_within, effort, raw), effort)
        if isinstance(answer, _Deferred):
            task = partial(self.answer_deferred, answer)
            return await dispatcher.run(task, answer.effort)
        return answer

    def answer_within(self, allowed: Effort, raw: bytes) -> Response | Plan | _Deferred:
        body = self.read(raw)
        effort = body.effort()
        if effort > allowed:
            return _Deferred(pickle.dumps(body), effort)
        return self.answer(body, effort)

    def answer_deferred(self, deferred: _Deferred) -> Response | Plan:
        return self.answer(pickle.loads(deferred.pickled_body), deferred.effort)

    def read(self, raw: bytes) -> Body:
        if self.form_type is None:
            return validate(self.schema, parse_json(raw, self.limits), self.limits)
        document = parse_form(self.schema, raw, self.form_type, self.limits)
        return validate(self.schema, document, self.limits, strict=False)

    def answer(self, body: Body, effort: Effort) -> Response | Plan:
        if self.may_share and effort >= Effort.LONG and body.is_worth_sharing():
            return answer_or_share(partial(self.compute, body), effort)
        return self.compute(body)

    def compute(self, body: Body) -> Response | Plan:
        result = self.endpoint(**self.arguments, **{self.body_name: body})
        return result if isinstance(result, Plan) else as_response(result)
