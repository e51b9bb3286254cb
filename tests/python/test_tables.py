"""Data frames, files and SciPy's CensoredData as `data`."""

import io
import math
import pickle
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import stats

import hazfit
from tests.processes import ROOT

PUMPS = ROOT / "examples/pumps.csv"
HOURS = [410, 620, 760, 900, 1100, 1500, 45, 60, 80, 95, 120, 150]
FAILED = [True, True, True, False, True, False, True, True, True, True, False, True]
VENDORS = ["A"] * 6 + ["B"] * 6
COLUMNS = {"hours": HOURS, "failed": FAILED}
WITH_VENDOR = COLUMNS | {"vendor": VENDORS}
PLAIN = {"columns": {"time": HOURS, "failed": FAILED}}
RATE, RATE_A, RATE_B = 9 / sum(HOURS), 4 / sum(HOURS[:6]), 5 / sum(HOURS[6:])
MAKERS = {
    "pandas": pd.DataFrame,
    "pandas with nulls": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "polars": pl.DataFrame,
    "lazy polars": pl.LazyFrame,
    "arrow": pa.table,
    "arrow batch": pa.record_batch,
    "read": hazfit.read,
}
each_table = pytest.mark.parametrize("table", MAKERS.values(), ids=list(MAKERS))


def rate(data, **options):
    """The exponential's, which is the failures over the time on test."""
    return hazfit.fit(data, "exponential", **options).estimates["rate"]


def refusal(*arguments, **options):
    with pytest.raises(hazfit.InputError) as caught:
        hazfit.fit(*arguments, **options)
    return caught.value


@each_table
def test_columns_are_found_by_the_readers_rules(table):
    assert rate(table(COLUMNS)) == pytest.approx(RATE)


@each_table
def test_a_null_is_an_empty_cell(table):
    columns = {"installed": [date(2024, 1, 1)] * 3, "failed on": [date(2024, 1, 11), None, None]}
    options = {"as_of": date(2024, 1, 21)}
    data = hazfit.read(columns, **options) if table is hazfit.read else table(columns)
    assert rate(data, **options) == pytest.approx(1 / (10 + 20 + 20))


@each_table
def test_a_terms_covariate_is_found_among_the_columns(table):
    fit = hazfit.fit(
        table(WITH_VENDOR), {"family": "exponential", "terms": [{"covariate": "vendor"}]}
    )
    assert fit.estimates["life.vendor=B"] == pytest.approx(math.log(RATE_A / RATE_B))
    assert "unlike_groups" not in [warning.code for warning in fit.warnings]


def test_terms_are_found_for_a_comparison_and_a_forecast():
    frame, terms = pd.DataFrame(WITH_VENDOR), [{"covariate": "vendor"}]
    (fit,) = hazfit.compare(frame, ["exponential"], terms=terms).ranking
    assert fit.estimates["rate"] == pytest.approx(RATE_A)
    model = {"family": "exponential", "terms": terms}
    assert hazfit.forecast(frame, model, horizons=[10], replicates=19).n_at_risk == 3


@pytest.mark.parametrize(("yes", "no"), [(1, 0), (1.0, 2.0), (True, False), ("x", "y")])
def test_columns_and_values_may_be_named(yes, no):
    frame = pd.DataFrame({"a": HOURS[::-1], "b": HOURS, "c": [yes if f else no for f in FAILED]})
    named = {"time_column": "b", "status_column": "c", "failure_value": yes}
    assert rate(frame, **named) == pytest.approx(RATE)
    assert "`time_column`" in refusal(frame, "weibull").detail


def test_a_fit_names_the_unit_that_durations_were_given():
    fit = hazfit.fit(pd.DataFrame({"life": pd.to_timedelta([1, 2, 6], unit="D")}), "exponential")
    assert (fit.estimates["rate"], fit.reading.unit) == (pytest.approx(1 / 72), "hours")
    assert "Times are in hours" in repr(fit)


def test_a_named_index_is_a_column():
    assert rate(pd.DataFrame(COLUMNS).set_index("hours")) == pytest.approx(RATE)


@pytest.mark.parametrize("series", [pd.Series, pl.Series, pa.array, tuple])
def test_one_column_is_failure_times(series):
    assert rate(series(HOURS)) == pytest.approx(12 / sum(HOURS))


@pytest.mark.parametrize(
    "analysis",
    [
        lambda data: hazfit.fit(data, "weibull"),
        lambda data: hazfit.compare(data, ["weibull", "exponential"]),
        hazfit.describe,
        lambda data: hazfit.forecast(data, "weibull", horizons=[100], replicates=19),
        lambda data: hazfit.replacement(data, "weibull", planned_cost=1, failure_cost=9),
    ],
    ids=["fit", "compare", "describe", "forecast", "replacement"],
)
def test_every_analysis_keeps_the_readers_warnings(analysis):
    frame = pl.DataFrame(WITH_VENDOR)
    on_reading, plain = hazfit.read(frame).warnings, analysis(hazfit.read(frame).data)
    assert "unlike_groups" in [warning.code for warning in on_reading]
    assert list(analysis(frame).warnings) == [*on_reading, *plain.warnings]


def test_groups_are_never_pooled_unasked():
    frame = pd.DataFrame(COLUMNS | {"group": VENDORS})
    assert "('A', 'B')" in refusal(frame, "weibull").detail
    assert rate(frame, group="B") == pytest.approx(RATE_B)
    assert rate(frame, group_column="none") == pytest.approx(RATE)
    assert refusal(frame, "weibull", group="C").pointer == "/group"


def test_units_at_risk_may_be_a_table():
    fleet = pd.DataFrame({"age": [0, 50], "count": [10, 20]})
    given = {"model": "exponential", "parameters": {"rate": 0.01}}
    (first,) = hazfit.forecast(**given, horizons=[100], at_risk=fleet).forecasts
    assert first.expected == pytest.approx(30 * (1 - math.exp(-1)))


def test_censored_data_with_other_private_fields_is_refused_with_a_remedy():
    data = stats.CensoredData([3, 5, 6, 9], right=[7])
    del data._right
    with pytest.raises(hazfit.InputError, match="Give the values as a dict") as refused:
        hazfit.fit(data, "weibull")
    assert refused.value.pointer == "/data"


def test_censored_data_gives_scipys_own_fit():
    data = stats.CensoredData([3, 5, 6, 9], left=[2], right=[7, 10], interval=[[1, 4], [0, 8]])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    fit = hazfit.fit(data, "weibull")
    assert fit.estimates == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)
    assert fit.n == 9


@pytest.mark.parametrize(
    ("data", "options", "expected"),
    [
        (pd.DataFrame({"hours": [5, -7, 9]}), {}, "/data: Row 2"),
        (pd.DataFrame([[1, 2]], columns=["hours", "hours"]), {}, "Two columns are headed 'hours'"),
        (pa.table([[1], [2]], names=["hours", "hours"]), {}, "Two columns are headed 'hours'"),
        (pd.DataFrame({"hours": []}), {}, "no rows"),
        (pd.DataFrame(COLUMNS), {"time_colum": "hours"}, "Did you mean 'time_column'?"),
        (PLAIN, {"time_column": "hours"}, "`time_column` is for tables"),
        (str(PUMPS), {}, "hazfit.read"),
    ],
)
def test_bad_tables_are_refused_with_a_remedy(data, options, expected):
    assert expected in str(refusal(data, "weibull", **options))


def test_a_file_is_read_as_the_service_reads_it(client):
    answer = client.post("/v1/files/read", files={"file": PUMPS.read_bytes()}).json()
    for source in (PUMPS, str(PUMPS), PUMPS.read_bytes(), io.StringIO(PUMPS.read_text())):
        assert hazfit.read(source).to_dict() == answer
    table = pickle.loads(pickle.dumps(hazfit.read(PUMPS)))
    assert rate(table) == rate(PUMPS) == rate(answer["data"])


def test_a_plain_fit_loads_no_library_that_it_does_not_need():
    heavy = ["narwhals", "pandas", "polars", "pyarrow", "matplotlib", "scipy.stats", "fastapi"]
    heavy += ["hazfit.files", "hazfit.reporting.plots"]
    script = "import hazfit, sys; print(hazfit.fit((1, 2, 4), 'weibull')); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not np.isin(heavy, loaded).any()
