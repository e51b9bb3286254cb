"""Measurements, extremes, proportions and counts, against R's and SciPy's polished maxima."""

import json

import pytest

import hazfit
from tests.references import SHARED, reference

_ALL = SHARED / "general_fits.json"
_ABSENT = pytest.mark.skip(reason="the cases on public data need ../shared/reference")
CASES = [pytest.param(case, id=case["name"]) for case in reference("general_fits")] + (
    [
        pytest.param(case, id=case["name"])
        for case in json.loads(_ALL.read_text())
        if not case["source"].startswith("Simulated")
    ]
    if _ALL.exists()
    else [pytest.param(None, id="public_data", marks=_ABSENT)]
)


@pytest.mark.parametrize("case", CASES)
def test_the_maximum_is_reached_with_no_starting_values(case):
    quantiles = case.get("quantiles", {})
    fit = hazfit.fit(case["data"], case["model"], quantiles=list(map(float, quantiles)))
    assert fit.status == case["status"]
    assert fit.log_likelihood == pytest.approx(case["log_likelihood"], abs=1e-4)
    for name, expected in case.get("parameters", {}).items():
        assert fit.estimates[name] == pytest.approx(expected, rel=1e-3), name
    for name, expected in case.get("std_errors", {}).items():
        assert fit.parameters[name].std_error == pytest.approx(expected, rel=2e-2), name
    assert [q.estimate for q in fit.quantiles] == pytest.approx([*quantiles.values()], rel=1e-3)
    if level := case.get("return_level"):
        (ours,) = hazfit.fit(
            case["data"],
            case["model"],
            return_periods=[1 / (1 - level["p"])],
            at=[level["at"]] if "at" in level else [],
            interval_method="auto",
            quantiles=[],
            measures=[],
        ).return_levels
        expected = [level["estimate"], *level["profile_95"]]
        assert [ours.estimate, ours.lower, ours.upper] == pytest.approx(expected, rel=2e-3)
