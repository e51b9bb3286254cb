"""The conditions that units run under: a table of covariates, with a row for each condition."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError, pointer_to, quoted
from hazfit.numerics.arrays import Array, Index, Mask

Value: TypeAlias = float | str
Covariates: TypeAlias = Mapping[str, Value]
Locator: TypeAlias = Callable[[int, str], str]
"""From a row and a covariate's name to its place in the request."""

MOST_COVARIATES, LONGEST_NAME = 100, 200


def level_name(value: Value) -> str:
    """A value as a level is spelled. Whole numbers have no point."""
    if isinstance(value, str):
        return value
    return str(int(value)) if float(value).is_integer() and abs(value) < 1e16 else repr(value)


def is_numeric_array(cells: Any) -> bool:
    return getattr(getattr(cells, "dtype", None), "kind", "") in ("f", "i", "u")


@dataclass(frozen=True, eq=False)
class CovariateColumn:
    """One covariate, shaped (conditions, steps). A cell is a number, a text, or missing."""

    numbers: Array
    """NaN where the cell is not a number."""
    codes: Index | None = None
    """Into `texts`; −1 where the cell is not a text."""
    texts: tuple[str, ...] = ()

    @classmethod
    def of(cls, cells: Any, steps: int, locate: Callable[[int], str]) -> "CovariateColumn":
        texts: dict[str, int]
        if is_numeric_array(cells):
            numbers, codes, texts = np.asarray(cells, dtype=float), None, {}
        else:
            numbers, codes, texts = _sorted_out(list(cells), lambda cell: locate(cell // steps))
        if np.isinf(numbers).any():
            row = int(np.isinf(numbers).argmax()) // steps
            raise InputError("A covariate must be finite. Correct the value.", locate(row))
        shaped = None if codes is None else codes.reshape(-1, steps)
        return cls(numbers.reshape(-1, steps), shaped, tuple(texts))

    @cached_property
    def is_text(self) -> Mask:
        return np.zeros(self.numbers.shape, bool) if self.codes is None else self.codes >= 0

    @cached_property
    def is_missing(self) -> Mask:
        return np.isnan(self.numbers) & ~self.is_text

    def value(self, row: int, step: int = 0) -> Value | None:
        if self.codes is not None and self.codes[row, step] >= 0:
            return self.texts[int(self.codes[row, step])]
        return None if self.is_missing[row, step] else float(self.numbers[row, step])

    @cached_property
    def distinct(self) -> tuple[list[Value], Index]:
        """The values in order, numbers first, and each cell's place among them; −1 if missing."""
        known = ~np.isnan(self.numbers)
        numbers, where = np.unique(self.numbers[known], return_inverse=True)
        places = np.full(self.numbers.shape, -1)
        places[known] = where
        values: list[Value] = numbers.tolist()
        if self.codes is not None:
            used = sorted(np.unique(self.codes[self.is_text]).tolist(), key=self.texts.__getitem__)
            ranks = np.zeros(len(self.texts), np.intp)
            ranks[used] = len(values) + np.arange(len(used))
            places[self.is_text] = ranks[self.codes[self.is_text]]
            values += [self.texts[code] for code in used]
        return values, places

    def take(self, rows: Index) -> "CovariateColumn":
        codes = None if self.codes is None else self.codes[rows]
        return CovariateColumn(self.numbers[rows], codes, self.texts)


@dataclass(frozen=True, eq=False)
class Conditions:
    """A condition is one value of each covariate, or a history of such steps."""

    columns: dict[str, CovariateColumn]
    size: int
    locate: Locator
    until: Array | None = None
    """For histories, the age at which each step ends, (conditions, steps). The last is endless."""
    memo: dict[Hashable, Any] = field(default_factory=dict)
    """What has been worked out from this table, such as design matrices."""

    @classmethod
    def of(cls, settings: Sequence[Any], place: str) -> "Conditions":
        """From a user's objects of names and values. `{row}` in `place` stands for the index."""
        for row, setting in enumerate(settings):
            if not isinstance(setting, Mapping):
                detail = 'Expected names and values, such as {"temperature": 40}.'
                raise InputError(detail, place.format(row=row))
        return cls.of_cells(by_name(settings), len(settings), partial(_in_a_list, place))

    @classmethod
    def of_cells(
        cls, cells: Mapping[Any, Any], size: int, locate: Locator, until: Array | None = None
    ) -> "Conditions":
        """From each covariate's cells, row by row and step by step."""
        columns: dict[str, CovariateColumn] = {}
        steps = 1 if until is None else until.shape[1]
        for name, column in cells.items():
            if not isinstance(name, str) or not 0 < len(name) <= LONGEST_NAME:
                detail = f"A covariate's name is a text of 1 to {LONGEST_NAME} characters."
                raise InputError(detail, locate(0, str(name)))
            if len(columns) == MOST_COVARIATES:
                detail = f"There are over {MOST_COVARIATES} covariates. Send those that you use."
                raise InputError(detail, locate(0, name))
            columns[name] = CovariateColumn.of(column, steps, partial(_in_column, locate, name))
        return cls(columns, size, locate, until)

    def column(self, name: str) -> CovariateColumn:
        """A covariate that a term needs, and so must have a value everywhere."""
        column = self.columns.get(name) or CovariateColumn(np.full((self.size, 1), np.nan))
        self.refuse(column.is_missing, name, f"The model needs {quoted(name)}. Give its value.")
        return column

    def refuse(self, bad_cells: Mask, name: str, detail: str) -> None:
        if bad_cells.any():
            rows = bad_cells.any(1)
            more = f" The same holds for {rows.sum() - 1} more." if rows.sum() > 1 else ""
            raise InputError(detail + more, self.locate(int(rows.argmax()), name))

    def setting(self, row: int, names: Iterable[str], step: int = 0) -> dict[str, Value]:
        values = {name: self.columns[name].value(row, step) for name in names}
        return {name: value for name, value in values.items() if value is not None}

    def distinct(self, names: Sequence[str]) -> tuple[Index, Index]:
        """One row for each different condition in these covariates, and each row's among them."""
        key = ("distinct", *names)
        if key not in self.memo:
            parts = [part for name in names for part in self.columns[name].distinct[1].T]
            if self.until is not None:
                parts += [np.unique(ends, return_inverse=True)[1] for ends in self.until.T]
            first, group = np.zeros(1, np.intp), np.zeros(self.size, np.intp)
            for part in parts:
                both = group * (part.max() + 2) + part
                _, first, group = np.unique(both, return_index=True, return_inverse=True)
            self.memo[key] = first, group
        found: tuple[Index, Index] = self.memo[key]
        return found

    def are_surely_over(self, most: int, names: Sequence[str]) -> bool:
        """Whether the first rows alone hold more conditions. It spares sorting a large survey."""
        heads = (self.columns[name].numbers[: 50 * most, 0] for name in names)
        return any(len(np.unique(head)) > most + 1 for head in heads)

    def take(self, rows: Index) -> "Conditions":
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        until = None if self.until is None else self.until[rows]
        return Conditions(columns, len(rows), partial(_among, self.locate, rows), until)


class Setting(NamedTuple):
    """The condition of each point: indices into a table, shaped like the times."""

    conditions: Conditions
    rows: Index

    @classmethod
    def at(cls, covariates: Any, pointer: str) -> "Setting":
        """One condition for every point."""
        return cls(Conditions.of([covariates], pointer), np.zeros(1, np.intp))


def by_name(settings: Sequence[Mapping[Any, Any]]) -> dict[Any, list[Any]]:
    names = list(dict.fromkeys(name for setting in settings for name in setting))
    return {name: [s.get(name) for s in settings] for name in names[: MOST_COVARIATES + 1]}


def _sorted_out(
    cells: list[Any], locate: Callable[[int], str]
) -> tuple[Array, Index | None, dict[str, int]]:
    if {float, type(None)}.issuperset(map(type, cells)):
        return np.array(cells, dtype=float), None, {}
    numbers, codes = [math.nan] * len(cells), [-1] * len(cells)
    texts: dict[str, int] = {}
    for index, cell in enumerate(cells):
        if isinstance(cell, bool | np.bool_):
            codes[index] = texts.setdefault(str(cell).lower(), len(texts))
        elif isinstance(cell, str) and len(cell) <= LONGEST_NAME:
            codes[index] = texts.setdefault(str(cell), len(texts))
        elif isinstance(cell, int | float | np.integer | np.floating):
            overflows = isinstance(cell, int) and abs(cell) > 1e308
            numbers[index] = math.inf if overflows else float(cell)
        elif cell is not None:
            detail = f"Expected a number, or a text of up to {LONGEST_NAME} characters."
            raise InputError(detail, locate(index))
    return np.array(numbers), np.array(codes) if texts else None, texts


def _in_a_list(place: str, row: int, name: str) -> str:
    return pointer_to(place.format(row=row), name)


def _in_column(locate: Locator, name: str, row: int) -> str:
    return locate(row, name)


def _among(locate: Locator, rows: Index, row: int, name: str) -> str:
    return locate(int(rows[row]), name)
