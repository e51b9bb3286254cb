"""Records a release: `make release-record`. A record is never rewritten."""

import json
import re
import sys
import tempfile
from pathlib import Path

from tests.processes import ROOT, Service
from tests.released import cases, surface


def _promised(answer, skip):
    """The answer, with a mark in place of each value that may change."""
    if isinstance(answer, list):
        return [_promised(item, skip) for item in answer]
    if isinstance(answer, dict):
        return {k: "<any>" if k in skip else _promised(v, skip) for k, v in answer.items()}
    return answer


def _request(client, case):
    answer = surface.send(client, case)
    answer["body"] = _promised(answer["body"], {*cases.UNPROMISED, *case["skip"]})
    return {"call": {k: v for k, v in case.items() if k != "skip"}, "answer": answer}


def _command(line):
    answer = json.loads(surface.run_command(line, input=cases.CSV).stdout)
    skip = {*cases.UNPROMISED, "averaged"}
    return {"line": line, "input": cases.CSV, "answer": _promised(answer, skip)}


def record(client):
    manual = (ROOT / "docs/reference/operations.md").read_text()
    return {
        "requests": {name: _request(client, case) for name, case in cases.REQUESTS.items()},
        "commands": {name: _command(line) for name, line in cases.COMMANDS.items()},
        "catalog": surface.catalog(client),
        "flags": surface.flags(),
        "signatures": surface.signatures(),
        "settings": sorted(set(re.findall(r"HAZFIT_[A-Z_]+", manual))),
        "metrics": surface.metric_names(client),
        "schema": surface.schema(client),
    }


def _in_lines(node, depth):
    """JSON with one entry to a line down to `depth`, so that a record can be searched."""
    if depth == 0 or not isinstance(node, dict):
        return json.dumps(node)
    entries = (f"{json.dumps(key)}: {_in_lines(value, depth - 1)}" for key, value in node.items())
    return "{\n" + ",\n".join(entries) + "\n}"


if __name__ == "__main__":
    path = Path(__file__).with_name(f"{sys.argv[1]}.json")
    if path.exists():
        sys.exit(f"{path} exists. Record a release once, under a name of its own.")
    with tempfile.TemporaryDirectory() as folder, Service(folder) as service:
        path.write_text(_in_lines(record(service.client), depth=3) + "\n")
