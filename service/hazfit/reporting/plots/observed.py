"""What the data say without a model, in the forms that plots show."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from hazfit.data.positions import PlottingPositions, plotting_positions
from hazfit.data.product_limit import without_new_units
from hazfit.data.sample import Sample
from hazfit.data.turnbull import Turnbull, turnbull
from hazfit.numerics.arrays import Array
from hazfit.reporting.plots.curves import Curve
from hazfit.reporting.text import number
from hazfit.reporting.vocabulary import OF_LIVES, Words

_FEWEST_BINS, _MOST_BINS = 4, 60


class Observed:
    def __init__(self, sample: Sample, curve: Curve | None = None, words: Words = OF_LIVES) -> None:
        """`curve` supplies the failures that truncation hides from every unit."""
        self.sample, self.curve = without_new_units(sample), curve
        self.words = words
        self.first_entry = float(self.sample.entry.min())
        self.last_cutoff = np.inf if sample.cutoff is None else float(sample.cutoff.max())

    @cached_property
    def positions(self) -> PlottingPositions:
        return plotting_positions(self.sample)

    @cached_property
    def estimate(self) -> Turnbull:
        return turnbull(self.sample)

    @property
    def is_complete(self) -> bool:
        return bool(self.sample.is_exact.all()) and not self.is_truncated

    @property
    def is_truncated(self) -> bool:
        return self.sample.is_truncated or self.sample.cutoff is not None

    @property
    def estimate_name(self) -> str:
        if self.sample.has_intervals or self.sample.cutoff is not None:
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
        support = self.curve.distribution.support if self.curve else None
        if support and not (support.is_linear or support.is_discrete) and ends.max() > 0:
            ends = ends[ends != 0]  # Units dead on arrival don't keep time off a log axis.
        return np.array([lower.min(initial=ends.min()), ends.max()])

    def hazards_at_the_ends(self, curve: Curve) -> tuple[float, float]:
        """The model's cumulative hazard at the first entry and at the last cutoff.

        The estimates describe only units that failed between the two.
        """
        lifetime = curve.distribution
        is_late = self.first_entry > lifetime.support.lower
        first = lifetime.cumulative_hazard([self.first_entry]).item() if is_late else 0.0
        if self.last_cutoff == np.inf:
            return first, np.inf
        return first, lifetime.cumulative_hazard([self.last_cutoff]).item()

    @cached_property
    def window(self) -> tuple[float, float]:
        """The fractions of all units that had failed by the first entry and the last cutoff."""
        hazards = self.hazards_at_the_ends(self.curve) if self.curve else (0, np.inf)
        first, last = -np.expm1(-np.array(hazards))
        return float(first), float(last)

    def of_all_units(self, failed: Array) -> Array:
        first, last = self.window
        return first + (last - first) * failed

    def on_paper(self, is_log: bool) -> tuple[Array, Array]:
        """The ages and the fractions failed of the points of a probability plot."""
        times, failed = self.positions.time, self.of_all_units(self.positions.probability)
        return (times[times > 0], failed[times > 0]) if is_log else (times, failed)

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
        leaving = np.concatenate((np.zeros(len(edges)), sample.weighted, -sample.weighted[late]))
        order = np.argsort(moments, kind="stable")
        moments = moments[order].clip(edges[0], edges[-1])
        running = np.cumsum(leaving[order][::-1])[::-1]
        total = np.append(0, np.cumsum(running[1:] * np.diff(clock(moments))))
        return np.diff(total[np.searchsorted(moments, edges)])

    @property
    def bin_count(self) -> int:
        """By Rice's rule."""
        return int(np.clip(2 * self.sample.n_failures ** (1 / 3), _FEWEST_BINS, _MOST_BINS))

    def notes(self, group: str | None = None) -> Iterator[str]:
        sample, where = self.sample, f"{group}: " if group else ""
        if sample.weight is not None:
            yield "The data's estimate allows for their weights."
        if not (sample.has_intervals or self.is_truncated):
            return
        if not self.estimate.converged:
            yield "Turnbull's estimate did not converge, so the data's positions are approximate."
        if sample.entry.max() >= (end := self.estimate.upper[-1]):
            yield (
                f"{where}Every unit under observation had failed by {number(end)}, so the "
                "nonparametric estimate ends there and leaves out the units that entered later."
            )
        if sample.cutoff is not None and sample.upper.min() < (start := self.estimate.lower[0]):
            yield (
                f"{where}The cutoffs leave a gap before {number(start)}, so the nonparametric "
                "estimate starts there and leaves out the earlier failures."
            )

    def notes_on_adjustment(self, group: str | None = None) -> Iterator[str]:
        whom = "their line" if group else self.curve and self.curve.label
        if self.words is not OF_LIVES:
            if self.window != (0, 1):
                yield f"The data are adjusted for the values that {whom} puts beyond truncation."
            return
        if self.window[0] > 0:
            age = "its first entry" if group else f"age {number(self.first_entry)}"
            yield (
                f"No unit{' of a group' * bool(group)} was observed before {age}. The data are "
                f"adjusted for the failures that {whom} puts before it."
            )
        if self.last_cutoff < np.inf:
            age = "their cutoffs" if group else f"cutoffs of up to {number(self.last_cutoff)}"
            scaled = f"They are scaled to the fraction that {whom} puts by the last."
            yield f"The data hold only units that failed by {age}. {scaled * bool(whom)}".rstrip()
