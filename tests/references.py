"""Outside answers and data sets. Public sets are not ours to copy, so they may be absent."""

import json
from pathlib import Path

import pytest

COMMITTED = Path(__file__).parent / "reference"
SHARED = Path(__file__).parents[2] / "shared" / "reference"


def reference(name):
    """A file of expected values, such as `best_fits`."""
    return _load(f"{name}.json")


def dataset(name):
    """A data set in the API's form. Skips the test where a public set is absent."""
    found = (path for folder in (COMMITTED, SHARED) for path in folder.glob(f"*_data/{name}.json"))
    path = next(found, None) or pytest.skip(f"{name} needs ../shared/reference")
    return json.loads(path.read_text())["data"]


def _load(path):
    for folder in (COMMITTED, SHARED):
        if (folder / path).exists():
            return json.loads((folder / path).read_text())
    return pytest.skip(f"{path} needs ../shared/reference")
