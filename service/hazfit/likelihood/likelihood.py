"""The one likelihood. Its leading axis serves starting points and replicate samples alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hazfit.distributions.composites import NODES
from hazfit.distributions.distribution import Distribution
from hazfit.likelihood.rows import LikelihoodData, RowGroup
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Operand, Tape, value_of

_BLOCK = 24_000
"""Points evaluated at once: enough to hide Python's overhead, few enough to stay in the cache."""

# glibc returns freed memory to the system beyond twice the largest array that it has seen freed.
# Until it has seen one as large as this, every block's arrays are paged in anew.
np.empty(2**21)

_IMPOSSIBLE = 1e60
"""So large a log probability can only stand for a value outside the support."""
_LARGEST_HAZARD_AT_ENTRY = 1e7
"""Beyond this, the hazards at entry and at exit cancel to rounding noise."""


@dataclass(frozen=True, slots=True)
class Likelihood:
    """The log-likelihood as a function of the search's coordinates."""

    space: ParameterSpace
    data: LikelihoodData

    def values(self, points: Array) -> Array:
        """The log-likelihood of each point; −∞ where it can't be computed."""
        total = np.zeros(len(points)) + self.data.constant
        for rows, space, groups in self._blocks(np.arange(len(points))):
            lifetime = space.distribution_at(points[rows])
            total[rows] += sum(self._contribution(lifetime, group)[0] for group in groups)
        return np.where(np.isfinite(total), total, -np.inf)

    def __call__(self, points: Array, samples: Index) -> tuple[Array, Array, Array]:
        """Values, gradients and Hessians. `samples` says which of a batch each point is for."""
        count, size = points.shape
        value, gradient = np.zeros(count), np.zeros((count, size))
        hessian = np.zeros((count, size, size))
        for rows, space, groups in self._blocks(samples):
            with Tape(points[rows]) as tape:
                lifetime = space.distribution(tape.variables)
                weighted = []
                for group in groups:
                    total, logs = self._contribution(lifetime, group)
                    value[rows] += total
                    weighted.append((logs, group.weight))
                slopes, bends = tape.differentiate_sum(weighted)
            gradient[rows] += slopes
            hessian[rows] += bends
        constant = self.data.constant
        return value + (constant if len(constant) == 1 else constant[samples]), gradient, hessian

    def is_at_its_limit(self, points: Array) -> Mask:
        """Where truncation leaves so little probability that ℓ is nearly lost to rounding."""
        lifetime, near = self.space.distribution_at(points), np.zeros(len(points), bool)
        for group in (group for group in self.data.groups if group.weight[0, 0] < 0):
            total = self._contribution(lifetime, group)[0]
            near |= np.abs(total) > -0.1 * _LARGEST_HAZARD_AT_ENTRY * group.weight.sum(-1)
        return near

    def take(self, samples: Index) -> "Likelihood":
        """For some of a batch's samples."""
        return Likelihood(self.space.take(samples), self.data.take(samples))

    def _groups(self, data: LikelihoodData) -> tuple[RowGroup, ...]:
        return data.groups + data.by_mode if self.space.structure.has_modes else data.groups

    def _blocks(
        self, samples: Index
    ) -> Iterator[tuple[slice, ParameterSpace, tuple[RowGroup, ...]]]:
        points = sum(group.weight.shape[1] * _cost(group) for group in self._groups(self.data))
        height = max(1, _BLOCK // max(points, 1))
        for top in range(0, len(samples), height):
            rows = slice(top, top + height)
            space = self.space.take(samples[rows])
            groups = self._groups(self.data.take(samples[rows]))
            if points <= _BLOCK:
                yield rows, space, groups
                continue
            for group in groups:
                width = _BLOCK // _cost(group)
                for left in range(0, group.weight.shape[1], width):
                    yield rows, space, (group.part(slice(None), slice(left, left + width)),)

    def _contribution(self, lifetime: Distribution, group: RowGroup) -> tuple[Array, Operand]:
        """The weighted sum of a group's log probabilities, and those logs."""
        lifetime = lifetime.under(self.data.conditions, group.condition)
        logs = log_probability(lifetime, group)
        total: Array = np.vecdot(value_of(logs), group.weight)
        if lifetime.may_be_bounded:
            total = np.where(np.abs(total) < _IMPOSSIBLE, total, -np.inf)
        if group.kind == "entered" or group.weight[0, 0] < 0:
            lost = -_LARGEST_HAZARD_AT_ENTRY * group.weight.sum(-1)
            total = np.where(total < lost, total, -np.inf)
        return total, logs


def _cost(group: RowGroup) -> int:
    return NODES if group.mode is not None and group.until is not None else 1


def log_probability(lifetime: Distribution, group: RowGroup) -> Operand:
    if group.mode is not None:
        return lifetime.log_shares(group.clock, group.until)[
            lifetime.structure.labels.index(group.mode)
        ]
    if group.kind == "exact":
        return lifetime.log_density_at(group.clock)
    if group.kind == "count":
        return lifetime.log_mass_at(group.clock)
    if group.kind == "failed_by":
        return lifetime.log_cdf_at(group.clock)
    if group.until is None:
        return lifetime.log_survival_at(group.clock)
    return lifetime.log_between(
        lifetime.logit_at(group.clock)[0], lifetime.logit_at(group.until)[0]
    )
