import os
from typing import Annotated

import pytest
from fastapi import APIRouter, Depends, Request
from fastapi.testclient import TestClient

from hazfit.api.app import create_app
from hazfit.api.settings import Settings
from hazfit.api.worker_route import WorkerRoute
from hazfit.execution.worker import preload
from tests.api import extra_routes
from tests.api.calls import NDJSON, answer, lines, problem

FILE = {"file": ("läufe.csv", b"1\r\n2\r\n")}


@pytest.fixture(scope="module")
def client():
    preload(extra_routes.__name__)
    app = create_app(Settings(workers=1, max_rows=123))
    app.routes.extend(extra_routes.router.routes)
    with TestClient(app) as running:
        yield running


def test_a_form_is_read_in_a_worker(client):
    fields = {"title": "[draft]", "times": ["1, 2", "3"], "flag": "true", "model": ""}
    echoed = answer(client.post("/v1/upload", files=FILE, data=fields))
    assert echoed.pop("process") != os.getpid()
    assert echoed == {
        "file": {"name": "läufe.csv", "content": "1\r\n2\r\n"},
        "title": "[draft]",
        "times": [1, 2, 3],
        "flag": True,
        "model": "weibull",
        "models": None,
        "max_rows": 123,
    }


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        ("model", '{"family": "mel"}', {"family": "mel"}),
        ("models", "all", "all"),
        ("models", "mel", ["mel"]),
        ("models", "mel,gamma", ["mel", "gamma"]),
        ("models", '["mel", {"family": "ee"}]', ["mel", {"family": "ee"}]),
        ("models", '{"family": "mel"},{"family": "ee"}', [{"family": "mel"}, {"family": "ee"}]),
    ],
)
def test_lists_and_objects_in_a_form(client, field, text, value):
    assert answer(client.post("/v1/upload", files=FILE, data={field: text}))[field] == value


@pytest.mark.parametrize(
    ("sent", "pointer"),
    [
        ({"files": FILE, "data": {"times": "1,x"}}, "/times/1"),
        ({"files": FILE, "data": {"model": "{"}}, "/model"),
        ({"files": FILE, "data": {"titel": "x"}}, "/titel"),
        ({"files": FILE, "data": {"title": ["x", "y"]}}, "/title"),
        ({"files": {"file": (None, "text")}}, "/file"),
        ({"files": {"title": (None, "text")}}, "/file"),
        ({"json": {"file": "1,2"}}, ""),
        (
            {"content": "--b\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=b"}},
            "",
        ),
    ],
)
def test_a_bad_form_is_refused_by_field(client, sent, pointer):
    document = problem(client.post("/v1/upload", **sent), 422, "invalid_input")
    assert document["errors"][0]["pointer"] == pointer


def test_parameters_reach_the_worker_and_any_media_type_comes_back(client):
    wanted = {"Accept": "image/png"}
    response = client.post("/v1/repeat/upper?times=2", json={"text": "ab"}, headers=wanted)
    assert (response.text, response.headers["content-type"]) == ("ABAB", "image/png")
    document = problem(client.post("/v1/repeat/bold", json={"text": ""}), 422, "invalid_input")
    assert document["errors"][0]["pointer"] == "/case"


def test_a_parameter_has_its_default_and_its_type(client):
    wanted = {"json": {"text": "ab"}, "headers": {"Accept": "text/plain"}}
    assert client.post("/v1/repeat/upper", **wanted).text == "AB"
    document = problem(client.post("/v1/repeat/upper?times=x", **wanted), 422, "invalid_input")
    assert document["errors"][0]["pointer"] == "/times"


def test_a_bug_is_a_problem_document_and_is_logged_without_the_users_data(client, caplog):
    response = client.post("/v1/crash", json={"text": "serial 12345"})
    assert "12345" not in str(problem(response, 500, "internal_error"))
    (logged,) = [record.error for record in caplog.records if record.levelname == "ERROR"]
    assert logged.startswith("KeyError at api/extra_routes.py")
    assert "12345" not in logged


@pytest.mark.parametrize(
    ("fault", "status", "code"),
    [("exhaust_memory", 422, "limit_exceeded"), ("die", 503, "worker_lost")],
)
def test_a_lack_of_memory_is_named_with_its_remedy(client, fault, status, code):
    note = {"text": ""}
    document = problem(client.post(f"/v1/alone/{fault}", json=note), status, code)
    assert "memory" in document["detail"]
    assert "Split the request" in document["detail"]
    assert problem(client.post(f"/v1/spread/{fault}", json=note), status, code) == document
    end = lines(client.post(f"/v1/spread/{fault}", json=note, headers=NDJSON))[-1]
    assert end == {"complete": False, "error": document}
    batch = {"datasets": [{"id": "a", "data": {"failures": [1, 2]}}], "model": "weibull"}
    results = answer(client.post(f"/v1/batch/{fault}", json=batch))["results"]
    assert results == [{"id": "a", "error": document}]


def test_the_routes_status_code_is_used(client):
    assert client.post("/v1/notes", json={"text": "new"}).status_code == 201


def test_what_a_worker_would_ignore_is_refused_when_the_route_is_defined():
    def check_access(): ...
    def plain(note: extra_routes.Note): ...
    def depending(note: extra_routes.Note, user: Annotated[str, Depends(check_access)]): ...
    def with_request(note: extra_routes.Note, request: Request): ...
    async def awaiting(note: extra_routes.Note): ...

    guarded = {"dependencies": [Depends(check_access)]}
    for of_router, of_route, endpoint, words in [
        (guarded, {}, plain, "Depends"),
        ({}, guarded, plain, "Depends"),
        ({}, {}, depending, "Depends"),
        ({}, {}, with_request, "`request`"),
        ({}, {}, awaiting, "async"),
        ({}, {}, check_access, "one `Body`"),
    ]:
        with pytest.raises(TypeError, match=words):
            APIRouter(route_class=WorkerRoute, **of_router).post("/x", **of_route)(endpoint)
