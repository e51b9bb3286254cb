"""Outside answers and data sets. Public sets are not ours to copy, so they may be absent."""

import json
import math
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


def differences(found, expected, place=""):
    """Where two answers differ by more than the last Newton step can move a covariance."""
    if isinstance(expected, dict) and list(found) == list(expected):
        for key in expected:
            yield from differences(found[key], expected[key], f"{place}/{key}")
    elif isinstance(expected, list) and len(found) == len(expected):
        for index, pair in enumerate(zip(found, expected, strict=True)):
            yield from differences(*pair, f"{place}/{index}")
    elif isinstance(expected, float) and isinstance(found, float):
        if not math.isclose(found, expected, rel_tol=1e-5, abs_tol=1e-13 * ("covariance" in place)):
            yield place, found, expected
    elif type(found) is not type(expected) or found != expected:
        yield place, found, expected
