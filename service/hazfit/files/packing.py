"""From lifetimes to the API's `data` object, in the plainest form that holds them."""

from typing import Any

import numpy as np

from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import text_of
from hazfit.files.layouts.lifetimes import Lifetimes
from hazfit.files.refusals import OptionError
from hazfit.files.results import Group, TracedData
from hazfit.numerics.arrays import Index
from hazfit.records import finite

_MOST_UNITS_LISTED = 100
_MOST_GROUPS = 10_000


def pack(lives: Lifetimes, chosen: Index) -> TracedData:
    """The chosen entries. A small sample is listed unit by unit; a large one keeps its counts."""
    count = lives.count[chosen]
    keeps_count = (count > 1) & (count.sum() > _MOST_UNITS_LISTED)
    needs_object = keeps_count | np.isfinite(lives.entry[chosen])
    listed = np.repeat(chosen[~needs_object], count[~needs_object].astype(np.intp))
    lower, upper = lives.lower[listed], lives.upper[listed]
    bounded = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
    sections = {
        "failures": (lower == upper, lower),
        "right_censored": (np.isinf(upper), lower),
        "left_censored": (np.isinf(lower), upper),
        "interval_censored": (bounded, np.column_stack((lower, upper))),
    }
    data, file_rows = TracedData(), lives.file_rows
    data.file_rows = {}
    for key, (belongs, values) in sections.items():
        if belongs.any():
            data[key], data.file_rows[key] = values[belongs].tolist(), file_rows[listed[belongs]]
    if needs_object.any():
        rest = chosen[needs_object]
        columns = (lives.lower, lives.upper, lives.count, lives.entry)
        data["observations"] = list(map(_observation, *(c[rest].tolist() for c in columns)))
        data.file_rows["observations"] = file_rows[rest]
    return data


def _observation(lower: float, upper: float, count: float, entry: float) -> dict[str, Any]:
    row: dict[str, Any] = {"lower": finite(lower), "upper": finite(upper)}
    if count > 1:
        row["count"] = int(count)
    if entry > -np.inf:
        row["entry"] = entry
    return row


def pack_groups(lives: Lifetimes, column: Column) -> tuple[Group, ...]:
    """The entries of each value of a column, in order of appearance."""
    names = [text_of(cell) for cell in column.cells()]
    if "" in names:
        problem = "names no group. Fill it in, or set `group_column` to `none`."
        raise column.error(names.index(""), problem, "/group_column")
    codes = {name: code for code, name in enumerate(dict.fromkeys(names))}
    if len(codes) > _MOST_GROUPS:
        raise OptionError(
            f"The {column} has more than the limit of {_MOST_GROUPS:,} groups. Set "
            "`group_column` to another column, or to `none`."
        )
    group = np.array([codes[name] for name in names])[lives.source]
    ends = np.bincount(group, minlength=len(codes)).cumsum()
    members = np.split(np.argsort(group, kind="stable"), ends[:-1])
    return tuple(
        Group(name, pack(lives, entries))
        for name, entries in zip(codes, members, strict=True)
        if len(entries)
    )
