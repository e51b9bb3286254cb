"""What the data say without a model, in the forms that plots show."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from hazfit.data.nonparametric import PlottingPositions, Turnbull, plotting_positions, turnbull
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array
from hazfit.reporting.text import number

_FEWEST_BINS, _MOST_BINS = 4, 60


class Observed:
    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.first_entry = float(sample.entry.min())

    @cached_property
    def positions(self) -> PlottingPositions:
        return plotting_positions(self.sample)

    @cached_property
    def estimate(self) -> Turnbull:
        return turnbull(self.sample)

    @property
    def is_complete(self) -> bool:
        return bool(self.sample.is_exact.all()) and not self.sample.is_truncated

    @property
    def estimate_name(self) -> str:
        if self.sample.has_intervals:
            return "Turnbull estimate"
        return "Observed" if self.is_complete else "Kaplan–Meier estimate"

    @cached_property
    def suspensions(self) -> Array:
        return np.unique(self.sample.lower[self.sample.is_right_censored])

    @cached_property
    def span(self) -> Array:
        """The first and the last time seen. An interval from 0 is seen only at its end."""
        sample = self.sample
        lower = sample.lower[np.isfinite(sample.lower) & (sample.lower != 0)]
        ends = np.where(sample.is_right_censored, sample.lower, sample.upper)
        return np.array([lower.min(initial=ends.min()), ends.max()])

    @property
    def is_conditional(self) -> bool:
        """Whether the estimates describe only units that reached the first entry."""
        return bool(np.isfinite(self.first_entry))

    @cached_property
    def steps(self) -> tuple[Array, Array, Array]:
        """The intervals in which failures lie, and the fraction failed by the end of each."""
        estimate = self.estimate
        closed = np.isfinite(estimate.upper)
        lower = estimate.lower[closed]
        if self.span[0] > 0:
            lower = np.maximum(lower, 0)
        return lower, estimate.upper[closed], np.cumsum(estimate.mass[closed]).clip(max=1)

    def failed_by(self, times: Array) -> Array:
        """The estimated fraction failed, with each interval's share spread evenly over it."""
        lower, upper, failed = self.steps
        ended = np.searchsorted(upper, times, side="right")
        before = np.append(0.0, failed)[ended]
        current = np.minimum(ended, len(upper) - 1)
        within = (times - lower[current]) / (upper[current] - lower[current])
        share: Array = np.nan_to_num(within).clip(0, 1)
        return np.asarray(before + share * (failed[current] - before))

    def failure_quantiles(self, shares: Array) -> Array:
        """The ends of the intervals by which these shares of the failures had happened."""
        _, upper, failed = self.steps
        ends: Array = upper[np.searchsorted(failed, shares * failed[-1]).clip(max=len(upper) - 1)]
        return ends

    def exposure(self, edges: Array, clock: Callable[[Array], Array] = np.positive) -> Array:
        """The time that all units ran between each two edges, as counted by `clock`.

        For exact and right-censored data. The edges ascend.
        """
        sample = self.sample
        late = np.isfinite(sample.entry)
        moments = np.concatenate((edges, sample.lower, sample.entry[late]))
        leaving = np.concatenate((np.zeros(len(edges)), sample.count, -sample.count[late]))
        order = np.argsort(moments, kind="stable")
        moments = moments[order].clip(edges[0], edges[-1])
        running = np.cumsum(leaving[order][::-1])[::-1]
        total = np.append(0, np.cumsum(running[1:] * np.diff(clock(moments))))
        return np.diff(total[np.searchsorted(moments, edges)])

    @property
    def bin_count(self) -> int:
        """By Rice's rule."""
        return int(np.clip(2 * self.sample.n_failures ** (1 / 3), _FEWEST_BINS, _MOST_BINS))

    def notes(self) -> Iterator[str]:
        sample = self.sample
        if not (sample.has_intervals or sample.is_truncated):
            return
        if not self.estimate.converged:
            yield "Turnbull's estimate did not converge, so the data's positions are approximate."
        if sample.entry.max() >= (end := self.estimate.upper[-1]):
            yield (
                f"Every unit under observation had failed by {number(end)}, so the nonparametric "
                "estimate ends there and leaves out the units that entered later."
            )
