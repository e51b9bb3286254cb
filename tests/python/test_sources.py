"""Tables as groups, as sources and as fleets; and how the results print."""

import io
import math
import re

import pandas as pd
import pytest

import hazfit
from tests.api.test_sources import LINES, A

# The exponential rates are 0.01 for A, and 0.0025 for B.
FRAME = pd.read_csv(io.StringIO(LINES))
ON_LOAD = {
    "model": {"family": "exponential", "terms": [{"covariate": "load", "reference": 0}]},
    "parameters": {"rate": 0.01, "life.load": math.log(2)},
}


def test_a_tables_group_column_is_the_default_for_by():
    contrast = hazfit.contrast(FRAME, "exponential", quantiles=[0.1])
    assert contrast.contrasts["B"].life_ratios[0].estimate == pytest.approx(4)
    assert re.search(r"ratio of B10 lives +4 ", repr(contrast))
    for frame, by in ((FRAME, None), (FRAME.rename(columns={"group": "line"}), "line")):
        forecast = hazfit.forecast(frame, "exponential", horizons=[100], by=by, replicates=19)
        assert forecast.groups["A"].forecasts[0].expected == pytest.approx(1 - math.exp(-1))
    assert "the total of 2 groups" in repr(forecast)


def test_each_group_gets_a_replacement():
    found = hazfit.replacement(FRAME, "exponential", planned_cost=1, failure_cost=9)
    rates = {own.name: own.replacement.cost_rate.estimate for own in found.groups}
    assert rates == pytest.approx({"A": 0.09, "B": 0.0225})
    assert "B: run to failure" in repr(found)


def test_a_sources_data_may_be_a_table():
    a, b = ({"data": FRAME, "group": name, "model": "exponential"} for name in "AB")
    assert re.search(r"reliability +80% ", repr(hazfit.stress_strength(b, a)))
    system = hazfit.system({"a": a, "b": b}, {"series": ["a", "b"]}, interval_method="wald")
    assert re.search(r"mean +80 ", repr(system))
    negative = {"data": pd.DataFrame({"time": [3, 0, 5]}), "model": "weibull"}
    with pytest.raises(hazfit.InputError, match="Row 2") as refusal:
        hazfit.contrast(sources={"a": a, "b": negative})
    assert refusal.value.pointer == "/sources/b/data"


def test_a_fleet_may_be_a_table_or_a_file(tmp_path):
    fleet = pd.DataFrame({"id": ["x", "y"], "age": [5, 9], "load": [0, 1]})
    fleet.to_csv(path := tmp_path / "fleet.csv", index=False)
    for units in (fleet, path):
        found = hazfit.predict(**ON_LOAD, units=units).units
        assert found.id == ["x", "y"]
        assert found.median_remaining.estimate == pytest.approx([69.3147, 138.6294], rel=1e-5)
    fleet[["age"]].to_csv(path, index=False)
    found = hazfit.predict(**ON_LOAD, units=path, covariates={"load": 1}).units
    assert found.median_remaining.estimate == pytest.approx([138.6294] * 2, rel=1e-5)
    with pytest.raises(hazfit.InputError, match="a column for each covariate"):
        hazfit.predict(**ON_LOAD, units=path)


def test_remaining_lives_and_saved_fits_print_in_brief():
    fit = hazfit.fit(A, "exponential", survived_to=40, save=True)
    assert re.search(r"remaining B50 life +69.31 ", repr(fit))
    assert len(repr(fit.saved)) < 1000
