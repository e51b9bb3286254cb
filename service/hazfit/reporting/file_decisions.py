"""A forecast or a replacement age from a file, over HTTP and on the command line."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError
from hazfit.files import Reading, Table
from hazfit.reporting.groups import naming_rows

_Result = TypeVar("_Result")


@dataclass(frozen=True, slots=True)
class FileForecast(Forecast):
    """The forecast from a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


@dataclass(frozen=True, slots=True)
class FileReplacement(Replacement):
    """The replacement age from a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


def on_table(decide: Callable[..., _Result], table: Table, arguments: Mapping[str, Any]) -> _Result:
    """Calls `decide` on the table's data. An error about the data names the row of the file."""
    if table.groups:
        raise InputError(
            f"The file has {len(table.groups):,} groups, and this takes one population. Split the "
            "file, or set `group_column` to `none` and name the column in `terms`.",
            "/group_column",
        )
    try:
        return decide(data=table.data, **within_warranty(table, arguments))
    except InputError as error:
        raise table.locate(error) from None


def within_warranty(table: Table, arguments: Mapping[str, Any]) -> Mapping[str, Any]:
    """A forecast from a chart counts failures up to the warranty's end, unless told otherwise."""
    limit = table.reading.warranty_limit
    is_open = "horizons" in arguments and arguments.get("age_limit") is None
    return {**arguments, "age_limit": limit} if limit and is_open else arguments


def file_forecast(result: Forecast, table: Table) -> FileForecast:
    units = [
        replace(unit, id=f"Row {row}") if (row := table.row_of(unit.pointer)) else unit
        for unit in result.most_at_risk
    ]
    comparison = result.comparison and naming_rows(result.comparison, table)
    result = replace(result, most_at_risk=units, comparison=comparison)
    return FileForecast(**_with_reading(result, table))


def file_replacement(result: Replacement, table: Table) -> FileReplacement:
    return FileReplacement(**_with_reading(result, table))


def _with_reading(result: Forecast | Replacement, table: Table) -> dict[str, Any]:
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    return own | {"warnings": [*table.warnings, *result.warnings], "reading": table.reading}
