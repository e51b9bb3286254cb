import os

import pytest
from fastapi.testclient import TestClient

from hazfit.api.app import create_app
from hazfit.api.settings import Settings
from hazfit.execution.worker import preload
from tests.api import extra_routes
from tests.api.calls import answer, problem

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


def test_a_bug_is_a_problem_document_and_is_logged_without_the_users_data(client, caplog):
    response = client.post("/v1/crash", json={"text": "serial 12345"})
    assert "12345" not in str(problem(response, 500, "internal_error"))
    (logged,) = [record.error for record in caplog.records if record.levelname == "ERROR"]
    assert logged.startswith("KeyError at api/extra_routes.py")
    assert "12345" not in logged
