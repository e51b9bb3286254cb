"""Contrasts, systems and stress-strength against SciPy's, from data and from saved fits."""

from functools import reduce

import pytest

import hazfit
from tests.references import dataset, reference
from tests.saved.kinds import through_json

CASES = [
    ("contrast", "snubbers"),
    ("contrast", "three_suppliers"),
    ("system", "series"),
    ("system", "redundant_fans"),
]
either_way = pytest.mark.parametrize("is_saved", [False, True], ids=["data", "saved"])


def case_of(analysis, name):
    return next(case for case in reference("several_fits")[analysis] if case["name"] == name)


def source(given, is_saved):
    data = dataset(given["data"]) if isinstance(given["data"], str) else given["data"]
    if is_saved:
        return {"saved": through_json(hazfit.fit(data, given["model"], save=True))}
    return given | {"data": data}


def answer(analysis, case, is_saved, method):
    sources = {name: source(own, is_saved) for name, own in case["request"]["sources"].items()}
    request = case["request"] | {"sources": sources, "interval_method": method}
    return getattr(hazfit, analysis)(**request).to_dict()


def at(found, path):
    return reduce(
        lambda part, key: part[int(key) if key.isdigit() else key], path.split("/"), found
    )


@either_way
@pytest.mark.parametrize(("analysis", "name"), CASES)
def test_estimates_and_errors(analysis, name, is_saved):
    case = case_of(analysis, name)
    found = answer(analysis, case, is_saved, "wald")
    for path, expected in case["wald"].items():
        assert at(found, path)["estimate"] == pytest.approx(expected["estimate"], rel=1e-4)
        assert at(found, path)["std_error"] == pytest.approx(expected["std_error"], rel=5e-3)


@pytest.mark.parametrize(("analysis", "name"), CASES[:2])
def test_profile_bounds_and_tests(analysis, name):
    case = case_of(analysis, name)
    found = answer(analysis, case, False, "profile")
    for path, expected in case["profile"].items():
        ours = at(found, path)
        assert [ours["lower"], ours["upper"]] == pytest.approx(expected, rel=2e-3)
    for check, expected in case["p_values"].items():
        assert found["checks"][check]["p_value"] == pytest.approx(expected, rel=1e-3)


@either_way
def test_stress_and_strength(is_saved):
    case = case_of("stress_strength", "made_up")
    sources = {name: source(own, is_saved) for name, own in case["request"].items()}
    found = hazfit.stress_strength(**sources, interval_method="wald")
    assert found.reliability == pytest.approx(case["estimate"], rel=1e-4)
    assert found.std_error == pytest.approx(case["std_error"], rel=5e-3)
