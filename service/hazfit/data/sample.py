"""Life data, checked once and held as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Conditions, level_name
from hazfit.data.sections import (
    DEFAULTS,
    Lengths,
    joined,
    joined_conditions,
    joined_modes,
    pointer_of,
    read_sections,
)
from hazfit.numerics.arrays import Array, Index, Mask, anywhere, everywhere, greatest

LARGEST_COUNT = 10**15
ROW_FIELDS = ("lower", "upper", "count", "entry", "cutoff", "weight", "mode", "condition", "origin")


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows of `count` units, each seen from age `entry`, that failed in (`lower`, `upper`].

    Equal bounds are an exact failure. A missing bound, entry or cutoff is infinite. The optional
    columns are None where no row has them.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    sections: Lengths = ()
    """The input keys and their lengths, so that an error can point at a row."""
    cutoff: Array | None = None
    """The age by which a unit had to fail to be in the data."""
    weight: Array | None = None
    mode: Index | None = None
    """An index into `modes`; −1 for a suspension or a masked failure."""
    modes: tuple[str, ...] = ()
    condition: Index | None = None
    """An index into `conditions`."""
    conditions: Conditions | None = None
    origin: Index | None = None
    """Each row's number in the request, where some were left out."""
    zero: float = np.nan
    """On the clock, the reading that stands for time 0, which has no log."""

    @classmethod
    def of(cls, data: "Data") -> "Sample":
        """A sample from the API's `data` object, or from a plain list of failure times."""
        if isinstance(data, Sample):
            return data
        parts = read_sections(data if isinstance(data, Mapping) else {"failures": data})
        sections = list(parts.values())
        lengths = tuple((key, section.rows) for key, section in parts.items())
        size = sum(length for _, length in lengths)
        numbers: dict[str, Any] = joined(sections)
        for name in ("count", "entry"):
            if name not in numbers:
                numbers[name] = np.full(size, DEFAULTS[name])
        if not parts.keys() & {"interval_censored", "observations", "columns"}:
            return cls(**numbers, sections=lengths)
        for name in ("cutoff", "weight"):
            if name in numbers and everywhere(numbers[name] == DEFAULTS[name]):
                del numbers[name]
        if (modes := joined_modes(sections, lengths)) and not modes.is_missing.all():
            names, codes = modes.distinct
            numbers |= {"mode": codes[:, 0], "modes": tuple(map(level_name, names))}
        if conditions := joined_conditions(sections, lengths):
            numbers |= {"condition": np.arange(size), "conditions": conditions}
        return cls(**numbers, sections=lengths).check()._without_empty_rows()

    def check(self) -> Self:
        """Refuse rows that contradict themselves."""
        lower, upper, count, entry = self.lower, self.upper, self.count, self.entry
        self.refuse(
            np.isinf(lower) & np.isinf(upper),
            "Both bounds are missing. Give `lower`, `upper` or both.",
        )
        self.refuse(lower > upper, "The lower bound is above the upper bound. Swap them.")
        self.refuse(
            ~((count >= 0) & (count <= LARGEST_COUNT) & (count == np.floor(count))),
            "`count` must be a whole number from 0 to 10^15.",
        )
        self.refuse(
            (entry >= upper) | ((entry > lower) & self.is_right_censored),
            "`entry` must come before the unit's failure or suspension. It is the age at which "
            "the unit came under observation; check it, or leave it out for a unit seen from new.",
        )
        self.refuse(
            (entry > lower) & np.isfinite(lower) & (lower != 0),
            "`entry` is after `lower`. The unit was working at entry, so raise `lower` to `entry`.",
        )
        if self.weight is not None:
            detail = "`weight` must be a positive number, from 1e-15 to 1e15."
            self.refuse((self.weight < 1e-15) | (self.weight > 1e15), detail, "weight")
        if self.cutoff is not None:
            self.refuse(
                upper > self.cutoff,
                "A unit with a `cutoff` is in the data because it failed by that age, so `upper` "
                "can't be later, or null. If survivors are recorded too, leave the cutoffs out.",
                "cutoff",
            )
        if self.mode is not None:
            detail = "A unit that has not failed has no `mode`. Make it null, or give the failure."
            self.refuse(self.is_right_censored & (self.mode >= 0), detail, "mode")
        return self

    def take(self, rows: Index | Mask) -> "Sample":
        """These rows, which still know their place in the request."""
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        columns: dict[str, Any] = {name: getattr(self, name) for name in ROW_FIELDS}
        taken = {name: cells[places] for name, cells in columns.items() if cells is not None}
        return replace(self, **{"origin": places, **taken})

    def retimed(self, lower: Array, zero: float) -> "Sample":
        """Exact and right-censored rows at other times. What is known of their kinds is kept."""
        assert not self.has_intervals
        other, upper = object.__new__(Sample), np.where(self.is_exact, lower, np.inf)
        vars(other).update(vars(self), lower=lower, upper=upper, zero=zero)
        vars(other).pop("has_run", None)
        return other

    def _without_empty_rows(self) -> "Sample":
        if self.count.all():
            return self
        if not self.count.any():
            raise InputError("Every `count` is 0, so there are no units.", "/data")
        rows = np.flatnonzero(self.count)
        kept = self.take(rows)
        if self.conditions is None:
            return kept
        return replace(kept, condition=np.arange(len(rows)), conditions=self.conditions.take(rows))

    def require_positive(self, family: str) -> None:
        """Refuse negative times, which a family of positive lifetimes can't have."""
        self.refuse(
            (self.upper < 0) | (np.isfinite(self.lower) & (self.lower < 0)),
            f"A time is negative, but {family} describes positive times. Correct the value, or "
            "choose a family that allows negative values, such as normal. If these are not lives, "
            "give them as `values`, or set `kind` to `measurement`.",
        )
        self.refuse(
            np.isfinite(self.entry) & (self.entry < 0),
            f"`entry` is negative, but {family} describes positive times. Correct it or omit it.",
        )

    def refuse(self, bad_rows: Mask, detail: str, field: str = "") -> None:
        """Raise an error that points at the first bad row, if there is one."""
        if anywhere(bad_rows):
            others = int(bad_rows.sum()) - 1
            more = f" The same holds for {others} more." if others else ""
            raise InputError(detail + more, self.pointer(int(bad_rows.argmax()), field))

    def pointer(self, row: int, field: str = "") -> str:
        """Where a row stood in the request."""
        number = row if self.origin is None else int(self.origin[row])
        return pointer_of(self.sections, number, field)

    @cached_property
    def weighted(self) -> Array:
        """What each row's log-likelihood is multiplied by."""
        return self.count if self.weight is None else self.count * self.weight

    @property
    def has_values(self) -> bool:
        """Whether the request says that these are not lives."""
        return any(key == "values" for key, _ in self.sections)

    @property
    def covariates(self) -> list[str]:
        return list(self.conditions.columns) if self.conditions else []

    @property
    def exits(self) -> Array:
        """The age at which each row was last looked at."""
        return np.where(self.is_right_censored, self.lower, self.upper)

    @property
    def rows(self) -> int:
        return len(self.lower)

    @cached_property
    def n(self) -> int:
        """Units, censored ones included."""
        return int(self.count.sum())

    @cached_property
    def has_run(self) -> Mask:
        """All but the suspensions at age 0, which say nothing."""
        return np.asarray((self.lower != 0) | ~self.is_right_censored)

    @cached_property
    def n_failures(self) -> int:
        """Units known to have failed, at an exact time or within bounds."""
        return int(self.count.sum(where=~self.is_right_censored))

    @cached_property
    def is_exact(self) -> Mask:
        return np.equal(self.lower, self.upper)

    @cached_property
    def is_right_censored(self) -> Mask:
        return np.equal(self.upper, np.inf)

    @cached_property
    def has_intervals(self) -> bool:
        """Whether any failure is known only within bounds (left or interval censored)."""
        return not everywhere(self.is_exact | self.is_right_censored)

    @cached_property
    def is_truncated(self) -> bool:
        """Whether any row has an entry age."""
        return greatest(self.entry) > -np.inf


Data: TypeAlias = Sample | Mapping[str, Any] | Sequence[float] | Array
