"""Reads a file for a request with `by`: its groups become one data set with that covariate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.data.groups import MOST_GROUPS
from hazfit.files import Group, Table
from hazfit.files.refusals import listed
from hazfit.files.results import TracedData
from hazfit.reporting.groups import has_modes

_Table = TypeVar("_Table", bound=Table)
_BOUNDS: dict[str, Callable[[Any], Sequence[Any]]] = {
    "failures": lambda time: (time, time),
    "values": lambda value: (value, value),
    "right_censored": lambda time: (time, None),
    "left_censored": lambda time: (None, time),
    "interval_censored": lambda pair: pair,
}


def read_by(
    read: Callable[[Sequence[str]], _Table],
    covariates: Sequence[str],
    by: str | None,
    group_column: str | None = None,
    needs_groups: bool = False,
) -> tuple[_Table, str | None]:
    """The table without groups of its own, and the covariate that marks them, if any does.

    `read` takes the columns to read as covariates. If the request `needs_groups` and nothing names
    them, they are those of the one column that could be meant.
    """
    is_covariate = by is not None and by != group_column
    try:
        table = read(list(dict.fromkeys([*covariates, *[str(by)] * is_covariate])))
    except InputError as error:
        if error.pointer != "/terms" or not is_covariate:
            raise
        read(covariates)  # A fault in the terms is raised here, so what is left is `by`'s.
        raise InputError(error.detail, "/by") from None
    if table.groups and is_covariate:
        detail = "The file has groups of its own. Leave `by` out, or set `group_column` to `none`."
        raise InputError(detail, "/by")
    if table.groups:
        return as_one_table(table, by)
    if by is None and needs_groups:
        return read_by(read, covariates, _only_grouping(table))
    return table, by


def as_one_table(table: _Table, by: str | None = None) -> tuple[_Table, str]:
    """The groups together, and the covariate that marks them: by default, their heading."""
    check_populations(table)
    headings = (c.name for c in table.reading.columns if c.role == "group")
    by = by or next(headings, None) or "group"
    return replace(table, data=_joined(table.groups, by), groups=()), by


def check_populations(table: Table) -> None:
    """Each group must have units of its own."""
    if len(table.groups) > MOST_GROUPS:
        detail = f"The file has {len(table.groups):,} groups, and there can be {MOST_GROUPS}."
        raise InputError(f"{detail} Split the file.", "/group_column")
    if has_modes(table) and not any(map(has_modes, table.groups)):
        raise InputError(
            "The groups are failure modes of the same units. Set `group_column` to `none`, and "
            "fit them as `competing` modes.",
            "/group_column",
        )


def _only_grouping(table: Table) -> str:
    unused = (c for c in table.reading.columns if c.role == "ignored" and not c.names_rows)
    names = [c.name or str(c.number) for c in unused if len(c.values or ()) > 1]
    if len(names) != 1:
        choices = f" It might be: {listed(map(quoted, names))}." * bool(names)
        raise InputError(f"Set `by` to the column that names the groups.{choices}", "/by")
    return names[0]


def _joined(groups: Sequence[Group], by: str) -> TracedData:
    data = TracedData(observations=[row for group in groups for row in _marked(group, by)])
    traced = [group.data for group in groups if isinstance(group.data, TracedData)]
    data.file_rows = {
        "observations": np.concatenate([own.file_rows[key] for own in traced for key in own])
    }
    return data


def _marked(group: Group, by: str) -> Iterator[dict[str, Any]]:
    mark = {by: group.name}
    for key, entries in group.data.items():
        for entry in entries:
            if key == "observations":
                yield entry | {"covariates": entry.get("covariates", {}) | mark}
            else:
                lower, upper = _BOUNDS[key](entry)
                yield {"lower": lower, "upper": upper, "covariates": mark}
