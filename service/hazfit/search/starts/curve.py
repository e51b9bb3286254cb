"""A rough nonparametric estimate of the distribution, used to place starting points."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from hazfit.data.sample import Sample
from hazfit.likelihood.clock import after_zero
from hazfit.numerics.arrays import Array, Index

Landmarks: TypeAlias = tuple[Array, Array]
"""An early and a late failure's clock, and a rough logit of the cdf at each."""

_EARLY_AND_LATE = np.array([0.12, 0.88])
"""Fractions of the failures that are far apart, yet clear of an outlier at either end."""


@dataclass(frozen=True)
class RoughCurve:
    """A product-limit estimate that puts each interval's failures at its middle."""

    clock: Array
    failures: Array
    survival: Array
    """After each row of failures."""
    mode: Index
    dead: float
    """The share of the units that failed at time 0. The curve describes the others."""

    @classmethod
    def of(cls, whole: Sample) -> "RoughCurve":
        clocked = after_zero(whole)
        failed = ~clocked.is_right_censored
        clock = np.where(np.isinf(clocked.lower), clocked.upper, clocked.lower)
        clock = np.where(failed, clock / 2 + np.where(failed, clocked.upper, 0) / 2, clock)
        order = np.lexsort((~failed, clock))
        count, failed = clocked.weighted[order], failed[order]
        half_a_unit = 0.5 * min(1.0, count.min())
        survival = np.cumprod(1 - count * failed / (np.cumsum(count[::-1])[::-1] + half_a_unit))
        rows = order[failed]
        mode = np.full(len(rows), -1) if clocked.mode is None else clocked.mode[rows]
        dead = 1 - count.sum() / whole.weighted.sum()
        return cls(clock[rows], count[failed], survival[failed], mode, float(dead))

    @property
    def masses(self) -> Array:
        return -np.diff(self.survival, prepend=1)

    @property
    def ranks(self) -> Array:
        """The share of the failures that lie before the middle of each row."""
        running = np.cumsum(self.failures)
        ranks: Array = (running - self.failures / 2) / running[-1]
        return ranks

    def landmarks(self) -> Landmarks:
        midway = (self.survival + np.append(1, self.survival[:-1])) / 2
        running = np.cumsum(self.failures)
        at = np.searchsorted(running, running[-1] * _EARLY_AND_LATE)
        return self.clock[at], np.log1p(-midway[at]) - np.log(midway[at])

    def of_subpopulation(self, shares: Array, size: Array) -> Landmarks:
        """Landmarks for each row of `shares`, if those failures come from a subpopulation."""
        mass = shares * self.masses
        failed = (np.cumsum(mass, 1) - mass / 2) / size[:, None]
        return self._marks(shares, np.log(failed) - np.log1p(-failed))

    def of_mode(self, shares: Array) -> Landmarks:
        """Landmarks for each row of `shares`, if those failures are due to one competing mode."""
        step = shares * -np.diff(np.log(self.survival), prepend=0)
        return self._marks(shares, np.log(np.expm1(np.cumsum(step, 1) - step / 2)))

    def _marks(self, shares: Array, logits: Array) -> Landmarks:
        running = np.cumsum(shares * self.failures, 1)
        at = (running[:, None] < (running[:, -1:] * _EARLY_AND_LATE)[..., None]).sum(2)
        return self.clock[at], np.clip(np.take_along_axis(logits, at, 1), -40, 40)
