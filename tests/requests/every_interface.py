"""Prints what each interface makes of the option `probe`, in a copy of hazfit that declares it.

    python every_interface.py ANALYSIS FIELDS_AS_JSON

The analysis is replaced by one that reports the value that reached it.
"""

import inspect
import json
import sys
from importlib import import_module

from typer.testing import CliRunner

import hazfit
from hazfit.api.app import create_app
from hazfit.api.form_body import UploadedFile
from hazfit.api.limits import Limits
from hazfit.api.openapi import built_schema
from hazfit.api.routes import decisions, files, fits
from hazfit.api.schemas.body import Body
from hazfit.api.settings import Settings
from hazfit.api.validation import validate
from hazfit.cli import app
from hazfit.reporting.analysis import Question

CSV = "time\n10\n20\n35\n50\n"
DATA = {"failures": [10, 20, 35, 50]}
MODULES = {"compare": "compare.comparison"}


class ReachedError(Exception):
    pass


def analysis(*_, **keywords):
    raise ReachedError(keywords.get("probe"))


def value_reached(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except ReachedError as reached:
        return reached.args[0]


def through_route(route, document, **more):
    schema = next(iter(inspect.get_annotations(route).values())).__origin__
    assert issubclass(schema, Body)
    return value_reached(route, validate(schema, document, Limits(), strict=False), **more)


def main(name, others):
    module = import_module(f"hazfit.analyses.{MODULES.get(name, f'{name}.{name}')}")
    setattr(module, name, analysis)
    Question.answer = lambda question, *_: analysis(**question.options)
    function, given = getattr(hazfit, name), others | {"probe": 7.5}
    flags = [f"--{key.replace('_', '-')}={str(value).strip('[]')}" for key, value in given.items()]
    form = given | {"file": UploadedFile("life.csv", CSV.encode()), "probe": "7.5"}
    schemas = built_schema(create_app(Settings()))["components"]["schemas"]
    json_route = getattr(decisions, name, None) or getattr(fits, name)
    return {
        "reached": {
            "json": through_route(json_route, given | {"data": DATA}),
            "form": through_route(getattr(files, f"{name}_file"), form, limits=Limits()),
            "python": value_reached(function, DATA, **given),
            "command": CliRunner().invoke(app, [name, "-", *flags], input=CSV).exception.args[0],
        },
        "schemas": [
            schemas[name.title() + kind]["properties"]["probe"] for kind in ("Request", "Form")
        ],
        "default": inspect.signature(function).parameters["probe"].default,
        "help": CliRunner().invoke(app, [name, "--help"], env={"COLUMNS": "200"}).output,
    }


if __name__ == "__main__":
    print(json.dumps(main(sys.argv[1], json.loads(sys.argv[2]))))
