"""Looks at hazfit as a user's program does: by HTTP, its public names and its command."""

import inspect
import json
import re

from typer.main import get_command
from typer.testing import CliRunner

import hazfit
from hazfit.cli import app

_PROSE = {"description", "summary", "title", "examples", "example", "tags", "default"}


def run_command(arguments, **keywords):
    return CliRunner().invoke(app, arguments, **keywords)


def flags():
    """Command → flag → whether it takes a value."""
    return {
        name: {
            flag: not option.is_flag
            for option in subcommand.params
            for flag in option.opts
            if flag.startswith("-")
        }
        for name, subcommand in get_command(app).commands.items()
    }


def signatures():
    """Public name → its arguments in order, each with its kind and whether it must be given."""
    return {
        name: [
            {"name": p.name, "kind": p.kind.name, "required": _is_required(p)}
            for p in inspect.signature(getattr(hazfit, name)).parameters.values()
        ]
        for name in hazfit.__all__
    }


def _is_required(parameter):
    gathers = parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
    return parameter.default is parameter.empty and not gathers


def schema(client):
    document = client.get("/openapi.json").json()
    return _without_prose({"paths": document["paths"], "components": document["components"]})


def _without_prose(node, holds_names=False):
    if isinstance(node, list):
        return [_without_prose(item) for item in node]
    if not isinstance(node, dict):
        return node
    return {
        key: _without_prose(value, key == "properties" and not holds_names)
        for key, value in node.items()
        if holds_names or key not in _PROSE
    }


def catalog(client):
    """Each name and alias of a family or generator → its parameters' names."""
    return {
        f"{listing}/{name}": [parameter["name"] for parameter in entry["parameters"]]
        for listing in ("families", "generators")
        for entry in client.get(f"/v1/{listing}").json()
        for name in (entry["name"], *entry.get("aliases", ()))
    }


def metric_names(client):
    return sorted(set(re.findall(r"^hazfit_\w+", client.get("/metrics").text, re.MULTILINE)))


def send(client, case):
    response = client.request(
        case["method"],
        case["path"],
        json=case.get("json"),
        headers=case.get("headers"),
        data=case.get("form"),
        files={"file": ("life.csv", case["file"])} if "file" in case else None,
    )
    media_type = response.headers["content-type"].partition(";")[0]
    body = None
    if media_type.endswith("ndjson"):
        body = [json.loads(line) for line in response.iter_lines()]
    elif media_type.endswith("json"):
        body = response.json()
    return {"status": response.status_code, "media_type": media_type, "body": body}
