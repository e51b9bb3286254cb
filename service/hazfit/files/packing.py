"""From lifetimes to the API's `data` object, in the plainest form that holds them."""

from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.answers.records import finite
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import SizeLimits, text_of
from hazfit.files.layouts.lifetimes import Lifetimes
from hazfit.files.refusals import OptionError
from hazfit.files.results import Group, TracedData
from hazfit.numerics.arrays import Index

_MOST_UNITS_LISTED = 100
_MOST_GROUPS = 10_000


def pack(lives: Lifetimes, chosen: Index) -> TracedData:
    """The chosen entries. A small sample is listed unit by unit; a large one keeps its counts."""
    count = lives.count[chosen]
    keeps_count = (count > 1) & (count.sum() > _MOST_UNITS_LISTED)
    needs_object = keeps_count | np.isfinite(lives.entry[chosen]) | bool(lives.extras)
    listed = np.repeat(chosen[~needs_object], count[~needs_object].astype(np.intp))
    lower, upper = lives.lower[listed], lives.upper[listed]
    bounded = np.isfinite(lower) & np.isfinite(upper) & (lower < upper)
    sections = {
        "values" if lives.are_values else "failures": (lower == upper, lower),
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
        for name, extra in lives.extras.items():
            for row, value in zip(data["observations"], extra[rest].tolist(), strict=True):
                if value is not None:
                    row[name] = value
        data.file_rows["observations"] = file_rows[rest]
    return data


def _observation(lower: float, upper: float, count: float, entry: float) -> dict[str, Any]:
    row: dict[str, Any] = {"lower": finite(lower), "upper": finite(upper)}
    if count > 1:
        row["count"] = int(count)
    if entry > -np.inf:
        row["entry"] = entry
    return row


def pack_modes(lives: Lifetimes, limits: SizeLimits) -> tuple[Group, ...]:
    """For each mode, all the units. One that failed otherwise is suspended when last seen sound."""
    modes = lives.extras["mode"]
    names = [name for name in dict.fromkeys(modes.tolist()) if name is not None]
    if not names:
        raise OptionError("No failure has a mode. Set `group_column` to `none`.")
    if "cutoff" in lives.extras:
        raise OptionError(
            "With a `cutoff_column`, the failure modes can't be fitted as separate groups."
        )
    if len(names) * len(modes) > limits.rows:
        raise OptionError(
            f"Each of {len(names):,} modes is fitted to all the rows, and together that exceeds "
            f"the limit of {limits.rows:,} rows. Merge rare modes, or set `group_column` to `none`."
        )
    last_working = np.where(np.isinf(lives.lower), 0, lives.lower)
    extras = {key: values for key, values in lives.extras.items() if key != "mode"}
    groups = []
    for name in names:
        own = modes == name
        lower = np.where(own, lives.lower, np.maximum(last_working, lives.entry))
        apart = replace(lives, lower=lower, upper=np.where(own, lives.upper, np.inf), extras=extras)
        groups.append(Group(name, pack(apart, np.arange(len(own)))))
    return tuple(groups)


def pack_samples(lives: Lifetimes, columns: list[Column]) -> tuple[Group, ...]:
    """A group for each column, named by its heading if no other has the same."""
    return tuple(
        Group(c.name if c.key == c.name else f"Column {c.key}", pack(lives, entries))
        for place, c in enumerate(columns)
        if len(entries := np.flatnonzero(lives.part == place))
    )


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
