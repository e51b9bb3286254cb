"""A sample's rows, sorted by the kind of probability that each contributes."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from hazfit.covariates.conditions import Conditions
from hazfit.data.sample import Sample
from hazfit.distributions.support import Support
from hazfit.numerics.arrays import Array, Index, Mask

Kind: TypeAlias = Literal["exact", "survived", "failed_by", "between", "count", "entered", "mode"]
"""Truncation divides by a probability, so `entered`, and `failed_by` or `between` for a cutoff,
have negative weights. A failure of known mode counts in its kind, and in `mode` for its share."""

_NARROW = 1e-7
"""An interval this narrow, as a share of the data's spread, is its density times its width."""
_WORTH_MERGING = 0.9
"""The share of distinct rows below which a copy without the repeats pays."""


class RowGroup(NamedTuple):
    """Observations of one kind, shaped (samples, points). Padding has weight 0."""

    kind: Kind
    weight: Array
    clock: Array
    until: Array | None = None
    condition: Index | None = None
    mode: str | None = None

    def part(self, rows: Index | slice, columns: Index | slice = slice(None)) -> "RowGroup":
        until = None if self.until is None else self.until[rows, columns]
        condition = None if self.condition is None else self.condition[rows, columns]
        weight, clock = self.weight[rows, columns], self.clock[rows, columns]
        return RowGroup(self.kind, weight, clock, until, condition, self.mode)


@dataclass(frozen=True, slots=True)
class LikelihoodData:
    """One sample, or a batch of them."""

    groups: tuple[RowGroup, ...]
    constant: Array
    """The parameter-free term that turns densities on the clock into densities in time."""
    conditions: Conditions | None = None
    by_mode: tuple[RowGroup, ...] = ()
    """For the models that use the modes."""
    designs: dict[Hashable, Array] = field(default_factory=dict)
    """Centred design matrices of the groups' rows, kept for the next model with the same terms."""

    @classmethod
    def of(cls, clocked: Sample, support: Support, spread: float) -> "LikelihoodData":
        axes = (None,) if clocked.lower.ndim == 1 else ()
        lower, upper, entry = clocked.lower[axes], clocked.upper[axes], clocked.entry[axes]
        exact, right = clocked.is_exact[axes], clocked.is_right_censored[axes]
        condition = None if clocked.condition is None else clocked.condition[axes]
        weight = clocked.weighted[axes]
        counts, left = weight != 0, lower == -np.inf

        def rows(kind: Kind, wanted: Mask, *clocks: Array, sign: int = 1) -> list[RowGroup]:
            signed = weight if sign > 0 else -weight
            return _gathered(kind, wanted & counts, signed, condition, *clocks)

        constant, groups = np.zeros(len(weight)), []
        if clocked.has_intervals:
            width = upper - lower
            narrow = ~exact & (width < _NARROW * spread)
            single = np.exp(upper) - np.exp(lower) < 1.5 if support.is_discrete else ~counts
            narrow &= not support.is_discrete
            groups += rows("count", single, np.expm1(upper).round()) if support.is_discrete else []
            groups += rows("failed_by", left & ~(right | single), upper)
            groups += rows("between", ~(exact | right | left | narrow | single), lower, upper)
            if narrow.any():
                lower, exact = np.where(narrow, lower + width / 2, lower), exact | narrow
                jacobian = support.log_jacobian(lower)
                constant += np.vecdot(weight, np.where(narrow, np.log(width) + jacobian, 0))
        for group in rows("exact", exact, lower):
            groups.append(group)
            constant -= 0 if support.is_linear else np.vecdot(group.weight, group.clock)
        groups += rows("survived", right & ~left, lower)
        if clocked.cutoff is not None:
            cutoff, late = np.atleast_2d(clocked.cutoff), entry > -np.inf
            groups += rows("failed_by", (cutoff < np.inf) & ~late, cutoff, sign=-1)
            groups += rows("between", (cutoff < np.inf) & late, entry, cutoff, sign=-1)
            entry = np.where(cutoff < np.inf, -np.inf, entry)
        if clocked.is_truncated:
            groups += rows("entered", entry > -np.inf, entry, sign=-1)
        if len(weight) == 1:
            groups = [g if g.kind == "exact" else _tallied(g, support.is_discrete) for g in groups]
        by_mode = []
        for code, mode in enumerate(clocked.modes):
            own = np.atleast_2d(np.equal(clocked.mode, code))  # type: ignore[arg-type]
            found = rows("mode", own & exact, lower) + rows("mode", own & ~exact, lower, upper)
            by_mode += [group._replace(mode=mode) for group in found]
        return cls(tuple(groups), constant, clocked.conditions, tuple(by_mode))

    def take(self, rows: Index) -> "LikelihoodData":
        """The samples of these rows. A single sample serves every row."""
        if len(self.constant) == 1:
            return self
        groups, by_mode = (tuple(g.part(rows) for g in gs) for gs in (self.groups, self.by_mode))
        return LikelihoodData(groups, self.constant[rows], self.conditions, by_mode)


def _tallied(group: RowGroup, sort: bool) -> RowGroup:
    """Merges equal neighbours, such as the survivors of a test. Counts repeat in any order."""
    if sort:
        keys = [own[0] for own in (group.clock, group.until, group.condition) if own is not None]
        group = group.part(slice(None), np.lexsort(keys))
    changes = group.clock[0, 1:] != group.clock[0, :-1]
    if np.count_nonzero(changes) >= _WORTH_MERGING * len(changes):
        return group
    for key in (own[0] for own in (group.until, group.condition) if own is not None):
        changes |= key[1:] != key[:-1]
    firsts = np.append(0, np.flatnonzero(changes) + 1)
    return group.part(slice(None), firsts)._replace(weight=np.add.reduceat(group.weight, firsts, 1))


def _gathered(
    kind: Kind, wanted: Mask, weight: Array, condition: Index | None, *clocks: Array
) -> list[RowGroup]:
    """The wanted entries of each sample, moved to the front; no group if there are none."""
    given: tuple[Any, ...] = (weight, *clocks, *[None] * (2 - len(clocks)), condition)
    if len(wanted) == 1:
        (places,) = wanted[0].nonzero()
        if not len(places):
            return []
        first, last = places.item(0), places.item(-1)
        in_one_run = last - first == len(places) - 1  # as under `failures`: no copy then
        chosen = slice(first, last + 1) if in_one_run else places
        columns: list[Any] = [None if column is None else column[:, chosen] for column in given]
        return [RowGroup(kind, *columns)]
    sizes = wanted.sum(1)
    if not sizes.any():
        return []
    filled = np.arange(sizes.max()) < sizes[:, None]

    def packed(column: Array) -> Array:
        entries = column[wanted]
        # A sample's own first entry is padding that its likelihood can surely evaluate.
        padding = entries[np.minimum(np.cumsum(sizes) - sizes, len(entries) - 1), None]
        table = np.repeat(padding * (column is not weight), filled.shape[1], axis=1)
        table[filled] = entries
        return table

    columns = [None if column is None else packed(column) for column in given]
    return [RowGroup(kind, *columns)]
