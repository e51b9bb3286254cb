"""The search for the best maximum, and the rule that picks the point to return."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import ClockSpan, condensed, landmarks
from hazfit.likelihood.likelihood import Likelihood, LikelihoodData
from hazfit.likelihood.nesting import Nested, nested_in
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.newton import climb
from hazfit.search import weibull
from hazfit.search.peaks import (
    MOST_FINAL_STEPS,
    MOST_STEPS,
    TIE,
    Peak,
    are_apart,
    climbed,
    distinct,
    finished,
    peak_of,
    pruner,
)
from hazfit.search.starts import designed_starts

_CONDENSE_ABOVE = 400
"""Below this many rows, Python's overhead costs more than the arithmetic that condensing saves."""
_FEWEST_CONDENSED = 160
"""Rows enough to keep a five-parameter family's peaks where they are."""
_MOST_PLAUSIBLE = 6
"""Each plausible peak costs a whole profile, and further ones rarely move a bound."""


@dataclass(frozen=True, slots=True)
class SearchResult:
    """All that the search learnt about one model."""

    likelihood: Likelihood
    peaks: list[Peak]
    """Distinct end points, highest first; empty if the likelihood is nowhere finite."""
    floor: float
    """The best converged fit among the sub-models."""

    @property
    def maximum(self) -> Peak | None:
        """The highest regular maximum, provided that no sub-model beats it."""
        return next((p for p in self.peaks if p.regular and p.value >= self.floor - TIE), None)

    @property
    def best(self) -> Peak:
        return self.maximum or self.peaks[0]


class Searcher:
    """Fits models to one sample, and fits each of them once however often it is asked."""

    def __init__(
        self, clocked: Sample, whole_line: bool, thorough: bool, span: ClockSpan | None = None
    ) -> None:
        self.clocked, self.whole_line, self.thorough = clocked, whole_line, thorough
        self.span = span or ClockSpan.of(clocked)
        self.data = LikelihoodData.of(clocked, whole_line, self.span.spread)
        self._outcomes: dict[Model, SearchResult] = {}

    def search(self, model: Model, start: Mapping[str, float] | None = None) -> SearchResult:
        if model not in self._outcomes:
            self._outcomes[model] = self._search(model)
        outcome = self._outcomes[model]
        likelihood = outcome.likelihood
        if not (start and likelihood.space.size):
            return outcome
        given = likelihood.space.point_of(start)
        point = np.where(np.isnan(given), self.designed(likelihood.space, 1)[0], given)
        found = climbed(likelihood, point[None], MOST_STEPS + MOST_FINAL_STEPS)
        return SearchResult(likelihood, distinct(outcome.peaks + found), outcome.floor)

    def plausible(self, outcome: SearchResult, drop: float) -> list[Peak]:
        """The fit, then other places within `drop` of it, which the search had no need to keep."""
        likelihood, best = outcome.likelihood, outcome.best
        space, found = likelihood.space, list(outcome.peaks)
        if space.size and not has_one_peak(space, self.clocked):
            if self._coarser:
                rough = self._coarser.plausible(self._coarser.search(space.model), 2 * drop)
                starts = np.array([peak.point for peak in rough])
            else:
                starts = self._starts(likelihood, self._inheritance(space)[1])
            prune = pruner(best.value, self.thorough, slack=drop)
            state = climb(likelihood, starts, space.box, MOST_STEPS, prune)
            found += [peak_of(state, row) for row in np.flatnonzero(~space.is_spike(state.point))]
        kept = [best]
        for peak in sorted(found, key=lambda p: (not p.settled, -p.value)):
            # The spike beside a threshold is higher than any level, so it must not count.
            counts = peak.value > best.value - drop and (peak.regular or not space.has_threshold)
            if counts and all(are_apart(peak, other) for other in kept):
                kept.append(peak)
        return kept[:_MOST_PLAUSIBLE]

    def spare_starts(self, space: ParameterSpace) -> Array:
        """A few well-spread points, for a model that may have more than one ridge."""
        if space.size < 2 or space.has_threshold or has_one_peak(space, self.clocked):
            return np.empty((0, space.size))
        return self.designed(space, 2 * space.size - 1, 2.0)

    def on(self, other: Sample) -> "Searcher":
        """The same search, in the same coordinates, on rows that stand for this sample."""
        return Searcher(other, self.whole_line, self.thorough, self.span)

    def designed(self, space: ParameterSpace, count: int, width: float = 0.0) -> Array:
        return designed_starts(space, self._landmarks, count, width)

    @cached_property
    def _landmarks(self) -> tuple[Array, Array]:
        return self._coarser._landmarks if self._coarser else landmarks(self.clocked)

    @cached_property
    def _coarser(self) -> "Searcher | None":
        """The same search on fewer rows. It finds the peaks, and this one only polishes them."""
        if self.clocked.rows <= _CONDENSE_ABOVE:
            return None
        rows = max(_FEWEST_CONDENSED, self.clocked.rows // 32)
        return self.on(condensed(self.clocked, rows))

    def _search(self, model: Model) -> SearchResult:
        space = ParameterSpace(model, self.span)
        likelihood = Likelihood(space, self.data)
        if not space.size:
            value = float(likelihood.values(np.empty((1, 0)))[0])
            held = Peak(np.empty(0), value, np.empty((0, 0)), True, True)
            return SearchResult(likelihood, [held] if value > -np.inf else [], -np.inf)
        if (solved := weibull.solve(likelihood)) and solved.regular[0]:
            return SearchResult(likelihood, [peak_of(solved, 0)], -np.inf)
        if has_one_peak(space, self.clocked):
            coarse = self._coarser.search(model).peaks if self._coarser else []
            start = coarse[0].point[None] if coarse else self.designed(space, 1)
            peaks = climbed(likelihood, start, MOST_FINAL_STEPS)
            if peaks and peaks[0].regular:
                return SearchResult(likelihood, peaks, -np.inf)
        return (
            self._polished(likelihood, self._coarser)
            if self._coarser
            else self._explored(likelihood)
        )

    def _explored(self, likelihood: Likelihood) -> SearchResult:
        floor, inherited = self._inheritance(likelihood.space)
        starts = self._starts(likelihood, inherited)
        steps = MOST_STEPS * (3 if self.thorough else 1)
        peaks = climbed(likelihood, starts, steps, pruner(floor, self.thorough))
        return SearchResult(likelihood, finished(likelihood, peaks), floor)

    def _starts(self, likelihood: Likelihood, inherited: list[Array]) -> Array:
        count, tried, width = _effort(likelihood.space.size, self.thorough)
        design = self.designed(likelihood.space, count, width)
        if tried < count:
            design = design[_promising(likelihood.values(design), tried)]
        return np.vstack((*inherited, design))

    def _polished(self, likelihood: Likelihood, coarser: "Searcher") -> SearchResult:
        space = likelihood.space
        rough = coarser.search(space.model).peaks
        regular = [p.point for p in rough if p.regular][: 6 if self.thorough else 3]
        edges = [p.point for p in rough if not p.regular][:1]
        floor, inherited = self._inheritance(space)
        starts = np.array(regular + edges).reshape(-1, space.size)
        peaks = climbed(likelihood, starts, MOST_STEPS, pruner(floor, self.thorough))
        outcome = SearchResult(likelihood, peaks, floor)
        if outcome.maximum is None:
            # What runs off on the few rows may have a maximum on all, so approach it from inside.
            starts = np.vstack((*inherited, self.designed(space, 1)))
            peaks = peaks + climbed(likelihood, starts, MOST_STEPS, pruner(floor, False))
        return SearchResult(likelihood, finished(likelihood, distinct(peaks)), floor)

    def _inheritance(self, space: ParameterSpace) -> tuple[float, list[Array]]:
        """The best converged sub-model's log-likelihood, and the simpler fits as starts."""
        floor, starts = -np.inf, []
        for nested in nested_in(space.model):
            outcome = self.search(nested.model)
            if nested.place != "limit":
                floor = max(floor, outcome.maximum.value if outcome.maximum else outcome.floor)
            for peak in outcome.peaks:
                if peak is outcome.peaks[0] or peak is outcome.maximum:
                    starts += _embedded(nested, outcome.likelihood.space.natural(peak.point), space)
        return floor, starts


def has_one_peak(space: ParameterSpace, clocked: Sample) -> bool:
    """A location-scale family with a log-concave density has one, unless data are truncated."""
    return bool(space.structure.paper and not clocked.is_truncated)


def _effort(size: int, thorough: bool) -> tuple[int, int, float]:
    """How many designed points to look at, how many to climb from, and how widely spread.

    The standard counts are the fewest that reached the best known maxima of the papers' data and of
    simulated samples. `python -m benchmarks.search` measures how often they still do.
    """
    if thorough:
        count = (8, 48, 160, 400, 800)[min(size, 5) - 1]
        return count, count, 3.0
    if size <= 3:
        return ((3, 3, 1.0), (16, 4, 2.0), (48, 12, 2.0))[size - 1]
    # No screening here: the starts that look best crowd round one peak, and miss the narrow ones.
    count = 16 * min(size - 2, 4)
    return count, count, 2.5


def _promising(values: Array, count: int) -> Index:
    """The best half of the count, then points in design order, which keeps them diverse."""
    ranked = np.argsort(-values, kind="stable")
    rest = np.sort(ranked[count // 2 : max(count, 3 * len(values) // 4)])
    return np.append(ranked[: count // 2], rest[: count - count // 2])


def _embedded(nested: Nested, values: Mapping[str, float], space: ParameterSpace) -> list[Array]:
    try:
        point = space.point_of(nested.embed(values))
    except (ArithmeticError, ValueError):  # the simpler fit is beyond the range of floating point
        return []
    return [] if np.isnan(point).any() else [point]
