"""API keys, CORS, logs, metrics and settings."""

import re
import tempfile

import pytest

from hazfit.answers.errors import InputError
from hazfit.api.server import serve
from hazfit.api.settings import Settings
from tests.api.calls import FIT, answer, problem
from tests.processes import ROOT, Service, wait_until

ORIGIN = "https://fleet.example"
KEY = {"X-API-Key": "first-key"}


@pytest.fixture(scope="module")
def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    settings = {"cors_origins": ORIGIN, "root_path": "/api/", "max_row": 5}
    with Service(folder, api_keys="first-key, second-key", **settings) as running:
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
    [
        ("HAZFIT_WORKERS", "0"),
        ("HAZFIT_MAX_ROWS", "many"),
        ("HAZFIT_API_KEYS", " , "),
        ("HAZFIT_API_KEYS", ""),
        ("HAZFIT_ROOT_PATH", "https://host/api"),
        ("HAZFIT_DASK_SCHEDULER", "http://127.0.0.1:8787"),
    ],
)
def test_a_bad_setting_is_named(monkeypatch, variable, value):
    monkeypatch.setenv(variable, value)
    with pytest.raises(InputError, match=variable):
        Settings.from_environment()


def test_the_manual_lists_exactly_the_settings():
    listed = re.findall(
        r"^\| `HAZFIT_(\w+)`", (ROOT / "docs/reference/operations.md").read_text(), re.M
    )
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)


def test_compose_passes_on_every_setting():
    listed = re.findall(r"^ +- HAZFIT_(\w+)", (ROOT / "compose.yaml").read_text(), re.M)
    assert sorted(listed) == sorted(name.upper() for name in Settings.model_fields)


def test_the_log_says_whether_keys_are_on_and_names_an_unknown_variable(service, secured):
    assert "API keys are off" in service.log.read_text()
    assert "API keys are on" in secured.log.read_text()
    (warning,) = [entry for entry in secured.log_entries() if entry["level"] == "warning"]
    assert re.match("HAZFIT_MAX_ROW is no setting.* HAZFIT_MAX_ROWS$", warning["message"])


def test_the_guards_refusals_are_counted_under_their_route(secured):
    secured.client.post("/v1/plots/cdf")
    assert secured.metric("hazfit_requests_total", route="/v1/plots/{kind}", status="401") == 1


@pytest.mark.parametrize("path", ["/v2/fit", "/v1", "/healthy", "/application", "/api/v1/families"])
def test_whatever_is_not_listed_as_open_needs_a_key(secured, path):
    problem(secured.client.get(path), 401, "unauthorized")


def test_under_a_root_path_every_link_has_the_prefix(secured):
    """The proxy that strips the prefix is this test."""
    assert secured.client.get("/").headers["location"].startswith("/api/")
    page = secured.client.get("/docs").text
    links = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", page)
    assert len(links) == 4
    for link in links:
        assert link.startswith("/api/")
        assert secured.client.get(link.removeprefix("/api")).status_code == 200
    assert answer(secured.client.get("/openapi.json"))["servers"] == [{"url": "/api"}]


def test_it_starts_with_a_long_temporary_directory(monkeypatch, tmp_path):
    (long := tmp_path / ("x" * 120)).mkdir()
    monkeypatch.setenv("TMPDIR", str(long))
    with Service(tmp_path, workers=1) as service:
        request = {"data": {"failures": [10, 20, 35, 50]}, "model": "gamma"}
        assert service.client.post("/v1/fit", json=request).status_code == 200


def test_with_only_a_long_temporary_directory_it_says_what_it_needs(monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / ("x" * 120)))
    monkeypatch.setattr("hazfit.api.server._SHORT_DIRECTORIES", [tmp_path / "absent"])
    with pytest.raises(InputError, match="TMPDIR is too long"):
        serve("127.0.0.1", 0)


def test_with_no_temporary_directory_it_says_what_it_needs(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setattr(tempfile, "_candidate_tempdir_list", lambda: [str(tmp_path / "absent")])
    with pytest.raises(InputError, match="TMPDIR"):
        serve("127.0.0.1", 0)
