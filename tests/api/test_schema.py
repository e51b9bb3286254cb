"""The OpenAPI document is current, complete and true."""

import json
import re
import subprocess
import sys

import pytest

from hazfit.api.app import create_app
from hazfit.api.openapi import built_schema
from hazfit.api.settings import Settings
from hazfit.measures import MEASURES
from tests.api.calls import WEIBULL, answer
from tests.processes import ROOT

SCHEMA = json.loads((ROOT / "openapi/openapi.json").read_text(encoding="utf-8"))
OPERATIONS = {path: op for path, methods in SCHEMA["paths"].items() for op in methods.values()}
JSON_BODIES = {
    path: content
    for path, operation in OPERATIONS.items()
    if (content := operation.get("requestBody", {}).get("content", {}).get("application/json"))
}


def test_the_committed_schema_is_current(client):
    built = json.loads(json.dumps(built_schema(create_app(Settings()))))
    is_current = built == SCHEMA == answer(client.get("/openapi.json"))
    assert is_current, "Run `make openapi` and commit the result."


def test_every_operation_and_field_is_described():
    for path, operation in OPERATIONS.items():
        assert operation["summary"], path
        assert operation["description"], path
    undescribed = [
        f"{name}.{field}"
        for name, schema in SCHEMA["components"]["schemas"].items()
        for field, details in schema.get("properties", {}).items()
        if "description" not in details
    ]
    assert undescribed == []


def test_every_reference_resolves():
    names = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(SCHEMA)))
    assert names == set(SCHEMA["components"]["schemas"])


def test_family_names_are_listed_and_valid_in_any_case():
    listed, spelled = SCHEMA["components"]["schemas"]["FamilyName"]["anyOf"]
    assert {"weibull", "mel", "bgw"} <= set(listed["enum"])
    assert re.search(spelled["pattern"], "WEIbull_3P")
    assert not re.search(spelled["pattern"], "weibul")


def test_each_measure_is_a_variant_whose_example_succeeds(client):
    schemas = SCHEMA["components"]["schemas"]
    variants = [schemas[v["$ref"].rpartition("/")[2]] for v in schemas["AnyMeasure"]["oneOf"]]
    assert [variant["properties"]["name"]["const"] for variant in variants] == list(MEASURES)
    entries = [
        {
            name: field.get("const") or field["examples"][0]
            for name, field in v["properties"].items()
        }
        for v in variants
    ]
    whole = answer(client.post("/v1/measures", json=WEIBULL | {"measures": entries}))
    assert list(whole) == list(schemas["MeasureValues"]["properties"])
    found = whole["measures"]
    assert [entry["name"] for entry in found if entry["value"] is not None] == list(MEASURES)


@pytest.mark.parametrize("path", JSON_BODIES)
def test_every_example_succeeds(client, path):
    for example in JSON_BODIES[path]["examples"].values():
        url = path
        for parameter in OPERATIONS[path].get("parameters", ()):
            if parameter["in"] == "path":
                first, *_ = parameter["examples"].values()
                url = url.replace(f"{{{parameter['name']}}}", first["value"])
        response = client.post(url, json=example["value"])
        assert response.status_code == 200, response.text


def test_swagger_ui_needs_no_other_host(client):
    page = client.get("/", follow_redirects=True)
    assert page.url.path == "/docs"
    assert "//" not in page.text
    files = re.findall(r'(?:src|href)="([^"]+)"', page.text)
    assert [client.get(path).status_code for path in files] == [200, 200, 200]


def test_schemathesis_finds_no_fault(service, tmp_path):
    options = ["--max-examples=10", "--phases=examples,fuzzing", "--seed=1"]
    command = [
        sys.executable,
        "-m",
        "schemathesis.cli",
        "--config-file",
        ROOT / "schemathesis.toml",
    ]
    run = subprocess.run(
        [*command, "run", f"{service.url}/openapi.json", *options],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-5000:] + run.stderr[-2000:]


@pytest.mark.parametrize("form", ["FitForm", "CompareForm", "ReportForm"])
def test_a_form_says_in_words_what_its_fields_take(form):
    fields = SCHEMA["components"]["schemas"][form]["properties"]
    assert "`rank_regression_x`" in fields["method"]["description"]
    for field in fields.values():
        assert all(f"`{value}`" in field["description"] for value in field.get("enum", ()))
    for name in fields.keys() & {"quantiles", "times", "measures", "models"}:
        assert "commas" in fields[name]["description"], name


def test_no_form_has_a_value_for_swagger_ui_to_send_unasked():
    forms = {name: own for name, own in SCHEMA["components"]["schemas"].items() if "Form" in name}
    forms = {name: own for name, own in forms.items() if "file" in own.get("properties", ())}
    assert len(forms) == 8
    for form in forms.values():
        names = list(form["properties"])
        assert names[: len(form["required"])] == form["required"]
        assert all(form["properties"][name]["examples"] == [""] for name in names[1:])
        assert "confidence" not in names or names.index("group_column") < 8
