"""API keys, CORS, logs, metrics and settings."""

import re

import pytest

from hazfit.api.settings import Settings
from hazfit.errors import InputError
from tests.api.calls import FIT, answer, problem
from tests.processes import ROOT, Service, wait_until

ORIGIN = "https://fleet.example"
KEY = {"X-API-Key": "first-key"}


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    with Service(folder, api_keys="first-key, second-key", cors_origins=ORIGIN) as running:
        yield running


@pytest.mark.parametrize("headers", [KEY, {"Authorization": "bearer second-key"}])
def test_a_valid_key_is_let_in(secured, headers):
    assert answer(secured.client.post("/v1/fit", json=FIT, headers=headers))["n"] == 76


@pytest.mark.parametrize(
    "headers",
    [{}, {"X-API-Key": "first"}, {"X-API-Key": b"\xe9"}, {"Authorization": "Basic first-key"}],
)
def test_any_other_key_is_not(secured, headers):
    response = secured.client.post("/v1/fit", json=FIT, headers=headers)
    problem(response, 401, "unauthorized")
    assert response.headers["www-authenticate"] == "Bearer"
    problem(secured.client.get("/v1/families", headers=headers), 401, "unauthorized")


def test_probes_and_docs_need_no_key_and_swagger_offers_to_take_one(secured):
    for path in ("/health", "/ready", "/metrics", "/docs"):
        assert secured.client.get(path).status_code == 200
    schema = answer(secured.client.get("/openapi.json"))
    assert schema["components"]["securitySchemes"]["ApiKey"]["name"] == "X-API-Key"
    assert {"ApiKey": []} in schema["paths"]["/v1/fit"]["post"]["security"]


def test_cors_is_off_unless_configured(client, secured):
    def allowed(sender, origin):
        asked = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return sender.options("/v1/fit", headers=asked).headers.get("access-control-allow-origin")

    assert allowed(secured.client, ORIGIN) == ORIGIN
    assert allowed(secured.client, "https://other.example") is None
    assert allowed(client, ORIGIN) is None


def test_logs_are_json_with_the_request_id_and_none_of_the_users_data(secured):
    request = {"data": {"failures": [31415.926, -27182.818]}, "model": "weibull"}
    secured.client.get("/v1/families/private-name?private=1", headers=KEY)
    response = secured.client.post("/v1/fit", json=request, headers=KEY | {"X-Request-ID": "job-7"})
    assert response.headers["x-request-id"] == "job-7"
    (entry,) = wait_until(
        lambda: [e for e in secured.log_entries() if e.get("request_id") == "job-7"]
    )
    assert (entry["route"], entry["status"], entry["problem"]) == ("/v1/fit", 422, "invalid_input")
    assert not re.search("31415|27182|private|first-key", secured.log.read_text())


def test_an_unsafe_request_id_is_replaced(client):
    response = client.get("/health", headers={"X-Request-ID": '"><script>'})
    assert re.fullmatch("[0-9a-f]{32}", response.headers["x-request-id"])


def test_metrics_count_requests_by_route(service):
    labels = {"route": "/v1/families/{name}", "status": "200"}
    before = service.metric("hazfit_requests_total", **labels)
    for name in ("mel", "gamma"):
        service.client.get(f"/v1/families/{name}")
    assert service.metric("hazfit_requests_total", **labels) == before + 2


@pytest.mark.parametrize(
    ("variable", "value"),
    [("HAZFIT_WORKERS", "0"), ("HAZFIT_MAX_ROWS", "many"), ("HAZFIT_API_KEYS", " , ")],
)
def test_a_bad_setting_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=variable):
        Settings.from_environment()


def test_the_manual_lists_exactly_the_settings():
    listed = re.findall(r"^\| `HAZFIT_(\w+)`", (ROOT / "docs/operations.md").read_text(), re.M)
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)
