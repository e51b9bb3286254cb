"""Routes that use every feature of `WorkerRoute`, in a module that workers can import."""

import os
from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Form, Header, Query, Response
from pydantic import Field

from hazfit.api.form_body import MULTIPART, Upload
from hazfit.api.plans.batch import BatchPlan
from hazfit.api.plans.spread import Spread
from hazfit.api.schemas.batches import BatchRequest
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.models import ModelField, ModelsField
from hazfit.api.worker_route import STREAMS, GivenLimits, WorkerRoute
from tests.execution import chores

router = APIRouter(prefix="/v1", route_class=WorkerRoute)


class UploadForm(Body):
    file: Upload
    title: str = "none"
    times: list[float] = Field(default_factory=list)
    flag: bool = False
    model: ModelField = "weibull"
    models: ModelsField | None = None


class Note(Body):
    text: str


@router.post("/upload")
def upload(form: Annotated[UploadForm, Form(media_type=MULTIPART)], limits: GivenLimits) -> dict:
    file = {"name": form.file.name, "content": form.file.content.decode()}
    return dict(form) | {"file": file, "max_rows": limits.max_rows, "process": os.getpid()}


@router.post("/repeat/{case}")
def repeat(
    case: Literal["upper", "lower"],
    note: Note,
    times: Annotated[int, Query()] = 1,
    accept: Annotated[str, Header()] = "",
) -> Response:
    return Response(getattr(note.text, case)() * times, media_type=accept)


@router.post("/crash")
def crash(note: Note) -> dict:
    raise KeyError(note.text)


@router.post("/notes", status_code=201)
def add_note(note: Note) -> dict:
    return dict(note)


Fault = Literal["exhaust_memory", "die"]


@router.post("/alone/{fault}")
def fail_alone(fault: Fault, note: Note) -> dict:
    return getattr(chores, fault)()


@router.post("/spread/{fault}", responses={200: {STREAMS: True}})
def fail_in_a_piece(fault: Fault, note: Note) -> dict:
    return Spread([(getattr(chores, fault), 1)], list)


@router.post("/batch/{fault}")
def fail_in_a_batch(fault: Fault, request: BatchRequest, limits: GivenLimits) -> dict:
    plan = BatchPlan(request, limits)
    plan._job = replace(plan._job, compute=getattr(chores, fault))
    return plan
