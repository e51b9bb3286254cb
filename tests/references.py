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
    in_papers = (COMMITTED / "papers_data" / f"{name}.json").exists()
    return _load(f"{'papers_data' if in_papers else 'public_data'}/{name}.json")["data"]


def _load(path):
    for folder in (COMMITTED, SHARED):
        if (folder / path).exists():
            return json.loads((folder / path).read_text())
    return pytest.skip(f"{path} needs ../shared/reference")
