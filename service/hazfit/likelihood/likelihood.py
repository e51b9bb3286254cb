"""The one likelihood. Its leading axis serves starting points and replicate samples alike."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.lifetime import Lifetime
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.elementary import log1m_exp, log_expit, softplus
from hazfit.numerics.jet import Operand, Tape, value_of

Kind: TypeAlias = Literal["exact", "survived", "failed_by", "between", "entered"]

_BLOCK = 12_000
"""Points evaluated at once: enough to hide Python's overhead, few enough to stay in the cache."""

_NARROW = 1e-7
"""An interval this narrow, as a share of the data's spread, is its density times its width."""

_LARGEST_HAZARD_AT_ENTRY = 1e7
"""Beyond this, the hazards at entry and at exit cancel to rounding noise."""


class RowGroup(NamedTuple):
    """Observations of one kind, shaped (samples, points). Padding has weight 0."""

    kind: Kind
    weight: Array
    clock: Array
    until: Array | None = None

    def part(self, rows: Index | slice, columns: slice = slice(None)) -> "RowGroup":
        until = None if self.until is None else self.until[rows, columns]
        return RowGroup(self.kind, self.weight[rows, columns], self.clock[rows, columns], until)


@dataclass(frozen=True, slots=True)
class LikelihoodData:
    """One sample, or a batch of them, sorted into the kinds of row that the likelihood has."""

    groups: tuple[RowGroup, ...]
    constant: Array
    """What no parameter changes: it turns densities on the clock into densities in time."""

    @classmethod
    def of(cls, clocked: Sample, whole_line: bool, spread: float) -> "LikelihoodData":
        lower, upper, count, entry = np.atleast_2d(
            clocked.lower, clocked.upper, clocked.count, clocked.entry
        )
        exact, right = lower == upper, upper == np.inf
        constant = np.zeros(len(count))
        groups = []
        left = lower == -np.inf
        if not (exact | right).all():
            width = upper - lower
            narrow = ~exact & (width < _NARROW * spread)
            groups += _gathered("failed_by", left & ~right, count, upper)
            groups += _gathered("between", ~(exact | right | left | narrow), count, lower, upper)
            if narrow.any():
                lower, exact = np.where(narrow, lower + width / 2, lower), exact | narrow
                jacobian = 0 if whole_line else lower
                constant += np.vecdot(count, np.where(narrow, np.log(width) + jacobian, 0))
        for group in _gathered("exact", exact, count, lower):
            groups.append(group)
            constant -= 0 if whole_line else np.vecdot(group.weight, group.clock)
        groups += _gathered("survived", right & ~left, count, lower)
        if clocked.is_truncated:
            groups += _gathered("entered", entry > -np.inf, -count, entry)
        return cls(tuple(groups), constant)

    @property
    def points(self) -> int:
        return sum(group.weight.shape[1] for group in self.groups)

    def take(self, rows: Index) -> "LikelihoodData":
        """The samples of these rows. A single sample serves every row."""
        if len(self.constant) == 1:
            return self
        return LikelihoodData(tuple(group.part(rows) for group in self.groups), self.constant[rows])


@dataclass(frozen=True, slots=True)
class Likelihood:
    """The log-likelihood as a function of the search's coordinates."""

    space: ParameterSpace
    data: LikelihoodData

    def values(self, points: Array) -> Array:
        """The log-likelihood of each point; −∞ where it can't be computed."""
        total = np.zeros(len(points)) + self.data.constant
        for rows, space, groups in self._blocks(np.arange(len(points))):
            distribution = space.distribution_at(points[rows])
            total[rows] += sum(_contribution(distribution, group)[0] for group in groups)
        return np.where(np.isfinite(total), total, -np.inf)

    def __call__(self, points: Array, samples: Index) -> tuple[Array, Array, Array]:
        """Values, gradients and Hessians. `samples` says which of a batch each point is for."""
        count, size = points.shape
        value, gradient = np.zeros(count), np.zeros((count, size))
        hessian = np.zeros((count, size, size))
        for rows, space, groups in self._blocks(samples):
            with Tape(points[rows]) as tape:
                distribution = space.distribution(tape.variables)
                weighted = []
                for group in groups:
                    total, logs = _contribution(distribution, group)
                    value[rows] += total
                    weighted.append((logs, group.weight))
                slopes, bends = tape.differentiate_sum(weighted)
            gradient[rows] += slopes
            hessian[rows] += bends
        constant = self.data.constant
        return value + (constant if len(constant) == 1 else constant[samples]), gradient, hessian

    def _blocks(
        self, samples: Index
    ) -> Iterator[tuple[slice, ParameterSpace, tuple[RowGroup, ...]]]:
        points = self.data.points
        height = max(1, _BLOCK // points)
        for top in range(0, len(samples), height):
            rows = slice(top, top + height)
            space, groups = self.space.take(samples[rows]), self.data.take(samples[rows]).groups
            if points <= _BLOCK:
                yield rows, space, groups
                continue
            for group in groups:
                for left in range(0, group.weight.shape[1], _BLOCK):
                    yield rows, space, (group.part(slice(None), slice(left, left + _BLOCK)),)


def _contribution(distribution: Lifetime, group: RowGroup) -> tuple[Array, Operand]:
    """The weighted sum of a group's log probabilities, and those logs."""
    logs = _log_probability(distribution, group)
    total: Array = np.vecdot(value_of(logs), group.weight)
    if group.kind == "entered":
        total = np.where(total < -_LARGEST_HAZARD_AT_ENTRY * group.weight.sum(-1), total, -np.inf)
    return total, logs


def _log_probability(distribution: Lifetime, group: RowGroup) -> Operand:
    if group.kind == "exact":
        return distribution.log_density_at(group.clock)
    if group.kind == "failed_by":
        return distribution.log_cdf_at(group.clock)
    if group.until is None:
        return distribution.log_survival_at(group.clock)
    # F(b) − F(a) = F(b)·S(a)·(1 − odds(a)/odds(b)), and no factor loses digits in either tail.
    start, end = distribution.logit_at(group.clock)[0], distribution.logit_at(group.until)[0]
    return log_expit(end) - softplus(start) + log1m_exp(start - end)


def _gathered(kind: Kind, wanted: Mask, weight: Array, *clocks: Array) -> list[RowGroup]:
    """The wanted entries of each sample, moved to the front; no group if there are none."""
    wanted = wanted & (weight != 0)
    if len(wanted) == 1:
        columns = [column[wanted][None] for column in (weight, *clocks)]
        return [RowGroup(kind, *columns)] if columns[0].size else []
    sizes = wanted.sum(1)
    if not sizes.any():
        return []
    filled = np.arange(sizes.max()) < sizes[:, None]
    columns = []
    for column in (weight, *clocks):
        entries = column[wanted]
        # A sample's own first entry is padding that its likelihood can surely evaluate.
        padding = entries[np.minimum(np.cumsum(sizes) - sizes, len(entries) - 1), None]
        packed = np.repeat(padding * (column is not weight), filled.shape[1], axis=1)
        packed[filled] = entries
        columns.append(packed)
    return [RowGroup(kind, *columns)]
