"""Lets a source's `data` be a table, and a prediction's `units` a file."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from hazfit.analyses.joint import of_party
from hazfit.analyses.predict.results import Predictions
from hazfit.answers.errors import InputError, pointer_to
from hazfit.files import Table
from hazfit.files.cells.grid import SizeLimits
from hazfit.python.given_data import GivenData
from hazfit.python.reading import LOCAL_LIMITS
from hazfit.reporting.file_decisions import fleet_in, on_fleet
from hazfit.requests.sources import Source

_Result = TypeVar("_Result")
LOCAL_SIZES = SizeLimits(LOCAL_LIMITS["max_rows"], LOCAL_LIMITS["max_unpacked_bytes"])


def on_sources(
    analysis: Callable[[dict[str, Any]], _Result], sources: Mapping[str, Any], parent: str
) -> _Result:
    """The reader's options stand beside each `data`, and its warnings come first in the result."""
    plain, tables = dict(sources), dict[str, Table]()
    for name, source in sources.items():
        if isinstance(source, Mapping) and source.get("data") is not None:
            try:
                given = GivenData.of(source["data"], _without_data(source), Source)
                given.require_one_group()
            except InputError as error:
                pointer = "/data" if error.pointer == "/file" else error.pointer
                raise InputError(error.detail, pointer_to(parent, name) + pointer) from None
            plain[name] = {**given.options, "data": given.data}
            tables |= {name: given.table} if given.table else {}
    try:
        result: Any = analysis(plain)
    except InputError as error:
        raise _naming_rows(error, tables, parent) from None
    on_reading = [w for name, table in tables.items() for w in of_party(name, table.warnings)]
    answer: _Result = replace(result, warnings=[*on_reading, *result.warnings])
    return answer


def on_fleet_file(
    predict: Callable[..., Predictions], data: Any, units: PathLike[str], **arguments: Any
) -> Predictions:
    fleet = fleet_in(Path(units).read_bytes(), arguments, LOCAL_SIZES)
    return on_fleet(partial(predict, data), fleet, "/units", **arguments)


def _without_data(source: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in source.items() if name != "data"}


def _naming_rows(error: InputError, tables: Mapping[str, Table], parent: str) -> InputError:
    for name, table in tables.items():
        place = pointer_to(parent, name)
        if f"{error.pointer}/".startswith(f"{place}/data/"):
            own = InputError(error.detail, error.pointer.removeprefix(place))
            return InputError(table.locate(own).detail, f"{place}/data")
    return error
