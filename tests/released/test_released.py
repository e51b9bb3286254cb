"""Programs that were written against a release keep working. Each record here is one release."""

import copy
import json
from importlib.metadata import entry_points
from pathlib import Path

import pytest

import hazfit
from tests.released import breaks, surface

RECORDS = {path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")}
releases = pytest.mark.parametrize("record", RECORDS.values(), ids=list(RECORDS))


def each(section, wanted=lambda entry: True):
    entries = [
        pytest.param(entry, id=f"{release}: {name}")
        for release, record in RECORDS.items()
        for name, entry in record[section].items()
        if wanted(entry)
    ]
    return pytest.mark.parametrize("entry", entries)


def function_name(entry):
    return entry["call"]["path"].removeprefix("/v1/").replace("-", "_")


def has_function(entry):
    is_result = entry["answer"]["status"] == 200 and entry["answer"]["body"] is not None
    return function_name(entry) in hazfit.__all__ and is_result


@releases
def test_routes_fields_and_choices(client, record):
    assert not set(breaks.SchemaComparison(record["schema"], surface.schema(client)).breaks())


@each("requests")
def test_answers(client, entry):
    assert not list(breaks.in_answer(entry["answer"], surface.send(client, entry["call"])))


@each("requests", has_function)
def test_answers_in_python(entry):
    result = getattr(hazfit, function_name(entry))(**entry["call"]["json"])
    assert not list(breaks.in_answer(entry["answer"]["body"], result.to_dict()))


@each("commands")
def test_answers_of_the_command(entry):
    result = surface.run_command(entry["line"], input=entry["input"])
    assert result.exit_code == 0
    assert not list(breaks.in_answer(entry["answer"], json.loads(result.stdout)))


@releases
def test_catalog_flags_and_metrics(client, record):
    assert not list(breaks.in_answer(record["catalog"], surface.catalog(client)))
    assert not list(breaks.in_answer(record["flags"], surface.flags()))
    client.get("/v1/families")  # A counter appears with its first count.
    assert not set(record["metrics"]) - set(surface.metric_names(client))


@releases
def test_python_names_and_arguments(record):
    now = surface.signatures()
    for name, arguments in record["signatures"].items():
        assert not list(breaks.in_signature(arguments, now[name])), name


@releases
def test_settings_are_still_read(service, record):
    """A setting that is read refuses a senseless value. The port is taken, so nothing starts."""
    for name in record["settings"]:
        variables = {name: ",", "PYTHONSAFEPATH": None}  # The runner restores what it is given.
        result = surface.run_command(f"serve --port {service.port}", env=variables)
        assert result.exit_code == 2
        assert name in result.stderr


@pytest.mark.parametrize(
    ("name", "change", "expected"),
    [
        ("Fit", lambda s: s["properties"].pop("criteria"), "/criteria is gone"),
        ("Fit", lambda s: s["required"].remove("n"), "/n may now be missing"),
        ("FitRequest", lambda s: s["required"].append("seed"), "/seed is now required"),
        ("FitRequest", lambda s: s["properties"]["bounds"]["enum"].pop(), "no longer be 'upper'"),
        ("FitRequest", lambda s: s["properties"]["seed"].update(minimum=1), "tighter minimum"),
    ],
)
def test_a_break_in_the_schema_is_noticed(name, change, expected):
    old = RECORDS["586a4f2"]["schema"]
    new = copy.deepcopy(old)
    change(new["components"]["schemas"][name])
    assert any(expected in found for found in breaks.SchemaComparison(old, new).breaks())


def test_the_installed_command_runs(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["hazfit", "--version"])
    with pytest.raises(SystemExit):
        entry_points(group="console_scripts")["hazfit"].load()()
    assert capsys.readouterr().out == f"hazfit {hazfit.__version__}\n"
