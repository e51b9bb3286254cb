"""The search for the best maximum, and the rule that picks the point to return."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.distributions.support import POSITIVE_TIMES, Support
from hazfit.likelihood.clock import ClockSpan, condensed, on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import Nested, nested_in
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import climb
from hazfit.search import location_scale
from hazfit.search.components import ComponentFailures, in_order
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
from hazfit.search.starts.designer import Designer, embedded, vanished

_CONDENSE_ABOVE = 400
"""Below this many rows, Python's overhead costs more than the arithmetic that condensing saves."""
_FEWEST_CONDENSED = 160
"""Enough rows to preserve the local maxima of a five-parameter family."""
_FINER = 4
"""Times as many rows for a composite, whose small components condensing would blur."""
_MOST_PLAUSIBLE = 6
"""Each plausible maximum costs a whole profile, and further ones rarely move a bound."""
_FAR_WIDTH = 8.0
"""The spread of the starting log shapes that puts the outer starts almost on the boundary."""
_AS_GOOD = 1e-5
"""A gain this small over a simpler model is within the optimiser's tolerance."""


Findings: TypeAlias = dict[Model, tuple[list[Peak], float]]
"""The results of searches without their data, and so cheap to take over from another process."""


@dataclass(frozen=True, slots=True)
class SearchResult:
    """All that the search learnt about one model."""

    likelihood: Likelihood
    peaks: list[Peak]
    """Distinct end points, highest first; empty if the likelihood is nowhere finite."""
    floor: float
    """The log-likelihood of the best converged sub-model."""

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
        self, clocked: Sample, support: Support, thorough: bool, span: ClockSpan | None = None
    ) -> None:
        self.clocked, self.support, self.thorough = clocked, support, thorough
        self.span = span or ClockSpan.of(clocked)
        self.data = LikelihoodData.of(clocked, support, self.span.spread)
        self._results: dict[Model, SearchResult] = {}
        self._condensed: dict[int, Searcher] = {}
        self.findings: Findings = {}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_designer"}

    def search(self, model: Model, start: Mapping[str, float] | None = None) -> SearchResult:
        if model not in self._results:
            self._results[model] = found_now = self._search(model)
            self.findings[model] = found_now.peaks, found_now.floor
        result = self._results[model]
        likelihood = result.likelihood
        if not (start and likelihood.space.size):
            return result
        point = embedded(likelihood.space, start, self.designed(likelihood.space, 1)[0])
        found = climbed(
            likelihood, point[None], MOST_STEPS + MOST_FINAL_STEPS, None, self.component_failures
        )
        return SearchResult(likelihood, distinct(result.peaks + found), result.floor)

    def plausible(self, result: SearchResult, drop: float) -> list[Peak]:
        """The fit, then other end points whose log-likelihood is within `drop` of it."""
        likelihood, best = result.likelihood, result.best
        space, found = likelihood.space, list(result.peaks)
        # A composite's search already keeps its maxima, and its higher points are mostly collapsed.
        if space.size and not (has_one_peak(space, self.clocked) or space.structure.components):
            if coarser := self._coarser(space.model):
                rough = coarser.plausible(coarser.search(space.model), 2 * drop)
                starts = np.array([peak.point for peak in rough])
            else:
                starts = self._starts(likelihood, self._inheritance(likelihood)[1])
                # A boundary may qualify even though a valley separates it from the usual starts.
                starts = np.vstack((starts, self.spare_starts(space, 4, _FAR_WIDTH)))
            prune = pruner(best.value, self.thorough, slack=drop)
            state = climb(likelihood, starts, space.box, MOST_STEPS, prune)
            found += [peak_of(state, row) for row in np.flatnonzero(~space.is_spike(state.point))]
        kept = [best]
        for peak in sorted(found, key=lambda p: (not p.settled, -p.value)):
            # The likelihood is unbounded near a threshold's limit, so such points must not count.
            counts = peak.value > best.value - drop and (peak.regular or not space.has_threshold)
            if counts and all(are_apart(peak, other) for other in kept):
                kept.append(peak)
        return kept[:_MOST_PLAUSIBLE]

    def spare_starts(self, space: ParameterSpace, each: int = 2, width: float = 2.0) -> Array:
        """A few well-spread points, for a model that may have more than one ridge."""
        own = space.size - sum(len(whitening.free) for whitening in space.whitenings)
        unsafe = space.has_threshold or space.structure.components
        if own < 2 or unsafe or has_one_peak(space, self.clocked):
            return np.empty((0, space.size))
        return self.designed(space, each * own - 1, width)

    def on(self, other: Sample) -> "Searcher":
        """The same search, in the same coordinates, on rows that stand for this sample."""
        return Searcher(other, self.support, self.thorough, self.span)

    def designed(self, space: ParameterSpace, count: int, width: float = 0.0) -> Array:
        coarser = self._coarser(space.model)
        if coarser:
            return coarser.designed(space, count, width)
        return self._designer.spread_out(space, count, width)

    @cached_property
    def component_failures(self) -> ComponentFailures:
        return ComponentFailures(self.clocked)

    @cached_property
    def _designer(self) -> Designer:
        def fitted(model: Model) -> Array | None:
            result = self.search(model)
            return result.best.point if result.peaks else None

        return Designer(self.clocked, self.thorough, fitted)

    def _coarser(self, model: Model) -> "Searcher | None":
        """The same search on condensed rows. It locates the maxima, and this one refines them."""
        fineness = _FINER if model.components or model.terms else 1
        if self.clocked.rows <= _CONDENSE_ABOVE * fineness:
            return None
        if fineness not in self._condensed:
            rows = max(_FEWEST_CONDENSED * fineness, self.clocked.rows // 32)
            self._condensed[fineness] = self.on(condensed(self.clocked, rows))
        return self._condensed[fineness]

    def _search(self, model: Model) -> SearchResult:
        space = ParameterSpace(model, self.span)
        likelihood = Likelihood(space, self.data)
        if model in self.findings:
            return SearchResult(likelihood, *self.findings[model])
        if not space.size:
            value = float(likelihood.values(np.empty((1, 0)))[0])
            held = Peak(np.empty(0), value, np.empty((0, 0)), True, True)
            return SearchResult(likelihood, [held] if value > -np.inf else [], -np.inf)
        if (solved := location_scale.solve(likelihood)) and solved.regular[0]:
            return SearchResult(likelihood, [peak_of(solved, 0)], -np.inf)
        coarser, has_kink = self._coarser(model), space.structure.has_kink
        if has_one_peak(space, self.clocked) and (space.structure.paper or not self.thorough):
            coarse = coarser.search(model).peaks if coarser else []
            start = coarse[0].point[None] if coarse else self.designed(space, 1)
            peaks = climbed(likelihood, start, MOST_FINAL_STEPS * (1 + 5 * has_kink))
            if peaks and peaks[0].regular:
                return SearchResult(likelihood, peaks, -np.inf)
        floor, inherited, edges = self._inheritance(likelihood)
        if coarser:
            peaks = self._polished(likelihood, coarser, floor, inherited)
        else:
            steps = MOST_STEPS * (3 if self.thorough or has_kink else 1)
            peaks = self._climbed(likelihood, self._starts(likelihood, inherited), steps, floor)
        peaks = finished(likelihood, peaks, self.component_failures)
        return self._beside_edges(SearchResult(likelihood, peaks, floor), edges)

    def _climbed(
        self, likelihood: Likelihood, starts: Array, steps: int, floor: float
    ) -> list[Peak]:
        return climbed(
            likelihood, starts, steps, pruner(floor, self.thorough), self.component_failures
        )

    def _starts(self, likelihood: Likelihood, inherited: list[Array]) -> Array:
        return np.vstack((*inherited, self._designer.starts(likelihood)))

    def _polished(
        self, likelihood: Likelihood, coarser: "Searcher", floor: float, inherited: list[Array]
    ) -> list[Peak]:
        space = likelihood.space
        rough = coarser.search(space.model).peaks
        regular = [p.point for p in rough if p.regular][: 6 if self.thorough else 3]
        edges = [p.point for p in rough if not (p.regular or p.simpler)][:1]
        starts = np.array(regular + edges).reshape(-1, space.size)
        peaks = self._climbed(likelihood, starts, MOST_STEPS, floor)
        if SearchResult(likelihood, peaks, floor).maximum is None:
            # A fit that diverges on condensed rows may converge on all, so restart from inside.
            starts = np.vstack((*inherited, self.designed(space, 1)))
            peaks += climbed(
                likelihood, starts, MOST_STEPS, pruner(floor, False), self.component_failures
            )
        return distinct(peaks)

    def _inheritance(self, likelihood: Likelihood) -> tuple[float, list[Array], list[Peak]]:
        """The best converged sub-model's log-likelihood, and the simpler fits as starts.

        The third result holds the fits in which a subpopulation has vanished, as boundary points.
        """
        space, floor, starts, edges = likelihood.space, -np.inf, [], []
        for nested in nested_in(space.model):
            if (result := self._of_simpler(nested)) is None:
                continue
            if nested.place != "limit":
                floor = max(floor, result.maximum.value if result.maximum else result.floor)
            simpler = result.likelihood.space
            if nested.runs:
                values = nested.embed(simpler.natural(result.best.point))
                point = vanished(space, nested, values, self.designed(space, 1)[0])
                flat = np.zeros((space.size, space.size))
                simplest = replace(nested, embed=dict)  # so that it pickles
                edges.append(Peak(point, result.best.value, flat, True, False, simplest))
                if not self._coarser(space.model):
                    starts += self._designer.with_one_more(space, nested, values)
                continue
            for peak in result.peaks:
                if peak is result.peaks[0] or peak is result.maximum:
                    starts += _as_start(nested, simpler.natural(peak.point), space)
        return floor, starts, edges

    def _of_simpler(self, nested: Nested) -> SearchResult | None:
        structure, searcher = nested.model.structure, self
        if structure.support.clock != self.support.clock:
            searcher = self._on_log_clock
        elif not structure.has_dead_fraction and (self.clocked.upper == self.clocked.zero).any():
            return None
        try:
            result = searcher.search(nested.model)
        except InputError:  # terms that met in one component can't be told apart there
            return None
        return result if result.peaks else None

    @cached_property
    def _on_log_clock(self) -> "Searcher":
        from_time = on_clock(self.clocked, POSITIVE_TIMES)
        return Searcher(from_time, POSITIVE_TIMES, self.thorough, self.span.of_logs)

    def _beside_edges(self, result: SearchResult, edges: list[Peak]) -> SearchResult:
        """Where a simpler model fits as well, the result is the boundary that reduces to it."""
        likelihood, peaks = result.likelihood, result.peaks
        if likelihood.space.structure.components:
            peaks = [self._in_order(likelihood, peak) for peak in peaks[:_MOST_PLAUSIBLE]]
        if not edges:
            return replace(result, peaks=peaks)
        highest = max(edge.value for edge in edges)
        edge = next(edge for edge in edges if edge.value > highest - _AS_GOOD)
        spiky = likelihood.space.structure.has_threshold
        above = [p for p in peaks if p.value > highest + _AS_GOOD and (p.regular or not spiky)]
        below = [p for p in peaks if p.value < highest - _AS_GOOD]
        return SearchResult(likelihood, [*above, edge, *below], max(result.floor, highest))

    def _in_order(self, likelihood: Likelihood, peak: Peak) -> Peak:
        (point,) = in_order(likelihood.space, peak.point[None])
        if (point == peak.point).all() or not np.isfinite(point).all():
            return peak
        return replace(peak, point=point, hessian=likelihood(point[None], np.zeros(1, int))[2][0])


def has_one_peak(space: ParameterSpace, clocked: Sample) -> bool:
    """Whether the likelihood is unimodal, as for a log-concave location-scale family.

    Truncation voids that. The gamma is unimodal too: provably on complete data, and as far as the
    thorough search has found on censored data.
    """
    structure, conditions = space.structure, clocked.conditions
    stepped = structure.effects and conditions and conditions.until is not None
    truncated = clocked.is_truncated or clocked.cutoff is not None
    on_life = all(effect.on == "life" for effect in structure.effects)
    on_life |= bool(structure.family and structure.family.basis)  # it is linear in any gamma
    plain = structure.family and structure.family.one_peak and not structure.generators
    return bool((structure.paper or plain) and on_life and not (truncated or stepped))


def _as_start(nested: Nested, values: Mapping[str, float], space: ParameterSpace) -> list[Array]:
    try:
        point = space.point_of(nested.embed(values))
    except (ArithmeticError, ValueError):  # the simpler fit is beyond the range of floating point
        return []
    return [] if np.isnan(point).any() else [point]
