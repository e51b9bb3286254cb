"""A file that holds the API's own `data` object as JSON."""

import json
import re
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.files.cells.grid import SizeLimits
from hazfit.files.refusals import FileError

_EXAMPLE = '{"failures": [412, 760], "right_censored": [900]}'


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*(\{|\[\s*[\[{"\d])', text))


def read_data_object(text: str, limits: SizeLimits) -> tuple[dict[str, list[Any]], Sample]:
    """The object itself, or the `data` of a saved request or of an answer of /v1/files/read."""
    limits.check(cells=text.count(","))  # Before parsing, which takes many times the memory.
    try:
        data = json.loads(text, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise FileError(f"The file starts as JSON does, but is not valid JSON: {error}.") from None
    if isinstance(data, dict):
        data = data.get("data", data)
    try:
        sample = Sample.of(data if isinstance(data, dict) else (data := {"failures": data}))
    except InputError as error:
        place = error.pointer.removeprefix("/data") or "the top"
        raise FileError(
            f"The file is JSON, but not life data such as {_EXAMPLE}. At {place}: {error.detail}"
        ) from None
    limits.check(rows=len(sample.lower))
    lists = {key: value for key, value in data.items() if value and key != "columns"}
    for key in lists.keys() - {"observations"}:
        lists[key] = np.array(lists[key], dtype=float).tolist()
    if data.get("columns"):
        lists["observations"] = [*lists.get("observations", ()), *_rows(data["columns"])]
    return lists, sample


def _refuse_constant(name: str) -> None:
    raise ValueError(f"write null in place of {name}")


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    def transposed(arrays: dict[str, Any]) -> list[dict[str, Any]]:
        return [dict(zip(arrays, row, strict=True)) for row in zip(*arrays.values(), strict=True)]

    arrays = {name: values for name, values in columns.items() if values}
    if "covariates" in arrays:
        arrays["covariates"] = transposed(arrays["covariates"])
    rows = transposed(arrays)
    for row in rows if "time" in arrays else ():
        row["lower"] = row.pop("time")
        row["upper"] = row["lower"] if row.pop("failed", True) else None
    return rows
