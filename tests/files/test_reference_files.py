"""Other people's files, and small ones in layouts that were once misread."""

import json
import re

import pytest

from hazfit.answers.errors import InputError
from tests.files.files import read, units
from tests.references import SHARED


def cases(folder):
    listing = SHARED / folder / "expected.json"
    if not listing.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip("needs ../shared/reference"))]
    expected = json.loads(listing.read_text())
    return [pytest.param(SHARED / folder / name, expected[name], id=name) for name in expected]


def summary(data):
    found = units(data)
    return {
        "failed": sum(count for (_, upper), count in found.items() if upper is not None),
        "suspended": sum(count for (_, upper), count in found.items() if upper is None),
        "sum": pytest.approx(sum(n * (a if b is None else b) for (a, b), n in found.items())),
        "failures": sorted(b for (a, b), n in found.items() if a == b for _ in range(n)),
    }


@pytest.mark.parametrize(("path", "expected"), cases("real_files"))
def test_real_files(path, expected):
    found = summary(read(path.read_bytes(), **expected.get("options", {})).data)
    assert all(found[key] == expected[key] for key in ("failed", "suspended", "sum"))


def outcome_of(path, expected):
    try:
        return read(path.read_bytes(), **expected.get("options", {}))
    except InputError as error:
        return error


@pytest.mark.parametrize(("path", "expected"), cases("awkward_files") + cases("misread_files"))
def test_awkward_files(path, expected):
    outcome = outcome_of(path, expected)
    if isinstance(outcome, InputError):
        assert "refuse" in expected["outcome"]
        assert re.search(expected["names"], outcome.detail)
        return
    assert expected["outcome"] != "refuse"
    assert expected.get("reading", {}).items() <= summary(outcome.data).items()
    assert expected.get("unit", "") in (outcome.reading.unit or "")
    if expected["outcome"] == "warn":
        assert re.search(expected["names"], " ".join(w.message for w in outcome.warnings))
    assert [group.name for group in outcome.groups] == list(expected.get("groups", ()))
    for group in outcome.groups:
        assert expected["groups"][group.name].items() <= summary(group.data).items()
