"""Calls each operation through a generated client. It runs in the generator's own environment.

Arguments: the service's URL, and a folder of uploads. Prints operation → the type of its answer.
"""

import importlib
import io
import json
import re
import sys
from pathlib import Path
from typing import get_type_hints

import httpx
from hazfit_client import Client
from hazfit_client.types import File

url, folder = sys.argv[1], Path(sys.argv[2])
REQUIRED = {"horizons": "100, 200", "planned_cost": "200", "failure_cost": "1500"}


def first_example(documented):
    return next(iter(documented["examples"].values()))["value"]


def call(operation):
    tag = re.sub(r"\W+", "_", operation["tags"][0].lower())
    module = importlib.import_module(f"hazfit_client.api.{tag}.{operation['operationId']}")
    parameters = operation.get("parameters", ())
    arguments = {p["name"]: first_example(p) for p in parameters if p["in"] == "path"}
    if content := operation.get("requestBody", {}).get("content"):
        body = get_type_hints(module.sync_detailed)["body"]
        if "application/json" in content:
            arguments["body"] = body.from_dict(first_example(content["application/json"]))
        else:  # The client sends every default of the form.
            form = document["components"]["schemas"][body.__name__]
            needed = {name: REQUIRED[name] for name in form["required"] if name != "file"}
            has_groups = operation["operationId"] == "contrast_file"
            upload = folder / ("insulation.csv" if has_groups else "pumps.csv")
            file = File(io.BytesIO(upload.read_bytes()), upload.name)
            arguments["body"] = body(file=file, **needed)
    response = module.sync_detailed(client=Client(url), **arguments)
    assert response.status_code == 200, (operation["operationId"], response.content)
    return type(response.parsed).__name__


document = httpx.get(f"{url}/openapi.json", timeout=None).json()
paths = document["paths"]
operations = [operation for methods in paths.values() for operation in methods.values()]
print(json.dumps({operation["operationId"]: call(operation) for operation in operations}))
