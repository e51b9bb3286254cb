"""Equal-tailed bounds from draws that follow the whole likelihood, its edges and peaks included."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtri

from hazfit.likelihood.coordinates import Coordinates, LocalSpace, side_by_side_space
from hazfit.numerics.arrays import Array, Mask
from hazfit.posterior.estimate import PosteriorEstimate, posterior_for
from hazfit.posterior.weighted import WeightedDraws, weighted_quantiles
from hazfit.quantities.linearisation import values_in_blocks
from hazfit.quantities.of_lifetimes import Lives
from hazfit.quantities.of_systems import SystemMean
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import IntervalsUsed
from hazfit.search.estimates import ParameterEstimate, PointEstimate
from hazfit.uncertainty.choice import needs_the_whole_likelihood
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.ends import LOG_OF_NO_LIFE
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides, levels_of, widest
from hazfit.uncertainty.methods.profile.extremes import extremes
from hazfit.uncertainty.methods.wald import Wald, wald_bounds
from hazfit.uncertainty.saved import SavedEstimate

_VALUES_AT_ONCE = 400_000
_PAIRED_DRAWS, _COSTLY_DRAWS = 8000, 1500
_MANY = 2000
"""More entries than this are as costly as one quadrature."""


class FromDraws(Uncertainty):
    name: IntervalsUsed = "draws"
    draws_for_each_replicate = 4

    @property
    def applies(self) -> bool:
        return all(map(_can_be_drawn, self.estimates))

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        levels = levels_of(level, sides)
        found: list[Array] = [np.empty((len(sides), 0))]
        for _, values, weights in self.values(asked.quantities):
            found.append(weighted_quantiles(values, weights, levels))
            if (inside := self._inside_the_region(len(weights), level)).any():
                ends = [side * np.fmax.reduce(side * values[inside]) for side in sides]
                found[-1] = widest(sides, found[-1], np.array(ends))
        if len(self.estimates) > 1 and any(q.subject.is_a_system for q in asked.quantities):
            # Each part's draws lean towards a higher hazard, and in a system those leanings add up.
            by_wald = wald_bounds(asked.values, asked.errors, level, sides)
            drawn = np.hstack(found)
            return np.where(np.isnan(drawn), drawn, widest(sides, drawn, by_wald))
        return np.hstack(found)

    def draws(self, count: int) -> list[Drawn]:
        return self._shuffled(count, [self.options.level])

    def in_order(self, count: int, levels: Collection[float] = ()) -> list[Drawn]:
        """For each estimate, equally likely draws from the shortest-lived to the longest.

        A few of a composite's give way to the extremes of its confidence region at these `levels`.
        """
        return [
            _with_extremes(self._thinned(j, count), estimate, levels)
            for j, estimate in enumerate(self.estimates)
        ]

    def _shuffled(self, count: int, levels: Collection[float] = ()) -> list[Drawn]:
        """Any run of these is a fair sample."""
        return [
            own.take(np.random.default_rng(self.options_of(j).seed).permutation(count))
            if isinstance(own, ParameterDraws)
            else own
            for j, own in enumerate(self.in_order(count, levels))
        ]

    def _thinned(self, source: int, count: int) -> Drawn:
        estimate, own = self.estimates[source], self._weighted[source]
        if not _can_be_drawn(estimate):
            return f"the fit of {estimate.model.label} did not converge"
        if isinstance(estimate, SavedEstimate) and (saved := estimate.draws):
            return saved.take(
                ((np.arange(count) + 0.5) * len(saved.working) / count).astype(np.intp)
            )
        if own is None:
            (normal,) = Wald([estimate], self.options_of(source)).draws(
                count + 2 * estimate.space.size
            )
            return normal.first(count) if isinstance(normal, ParameterDraws) else normal
        model, rows = estimate.space.model, own.thinned(count)
        if isinstance(estimate, PosteriorEstimate):
            return ParameterDraws("posterior", model, own.working[rows])
        assert isinstance(estimate, PointEstimate)
        falls = estimate.log_likelihood - own.log_likelihoods[rows]
        return ParameterDraws("likelihood", model, own.working[rows], falls=falls)

    def _inside_the_region(self, count: int, level: float) -> Mask:
        """A saved fit has no profile. Its likeliest draws show how far that would reach."""
        first, *others = self.estimates
        own = self._equally_likely(count)[1] if isinstance(first, SavedEstimate) else None
        if others or own is None:
            return np.zeros(count, bool)
        return np.asarray(own < max(ndtri(level), 0) ** 2 / 2)

    def values(self, quantities: Sequence[Quantity]) -> Iterator[tuple[Quantity, Array, Array]]:
        """Piece by piece: a quantity, its values at the draws, and the weights of the draws."""
        has_papers = all(estimate.model.structure.paper for estimate in self.estimates)
        for quantity in (quantity for quantity in quantities if quantity.size):
            is_closed_form = quantity.name == "mean" and not isinstance(quantity, SystemMean)
            is_costly = quantity.is_costly and not (is_closed_form and has_papers)
            space, weights = self._few if is_costly or quantity.size > _MANY else self._all
            for piece in quantity.pieces(max(_VALUES_AT_ONCE // len(weights), 1)):
                values = values_in_blocks(piece, space, np.empty((len(weights), 0)), is_costly)
                if isinstance(piece, Lives) and piece.is_plain_log:
                    values = np.maximum(values, LOG_OF_NO_LIFE)
                yield piece, values, weights

    @cached_property
    def _weighted(self) -> list[WeightedDraws | None]:
        return [
            posterior_for(e, self.options.seed).draws
            if isinstance(e, PointEstimate) and e.space.size
            else None
            for e in self.estimates
        ]

    @cached_property
    def _all(self) -> tuple[Coordinates, Array]:
        first, *others = self.estimates
        if not others and (own := self._weighted[0]):
            return LocalSpace.fixed(first.space.model, own.working), own.weights
        saved = first.draws if not others and isinstance(first, SavedEstimate) else None
        return self._equally_weighted(len(saved.working) if saved else _PAIRED_DRAWS)

    @cached_property
    def _few(self) -> tuple[Coordinates, Array]:
        return self._equally_weighted(_COSTLY_DRAWS)

    def _equally_weighted(self, count: int) -> tuple[Coordinates, Array]:
        return self._equally_likely(count)[0], np.full(count, 1 / count)

    def _equally_likely(self, count: int) -> tuple[Coordinates, Array | None]:
        """So many draws of all the estimates jointly, and the first one's falls."""
        if count not in self._joint:
            drawn = [d if isinstance(d, ParameterDraws) else None for d in self._shuffled(count)]
            spaces = [
                LocalSpace.fixed(
                    e.space.model, own.working if own else e.space.working_at(e.point[None])
                )
                for e, own in zip(self.estimates, drawn, strict=True)
            ]
            self._joint[count] = side_by_side_space(spaces), drawn[0].falls if drawn[0] else None
        return self._joint[count]

    @cached_property
    def _joint(self) -> dict[int, tuple[Coordinates, Array | None]]:
        return {}


def _with_extremes(drawn: Drawn, estimate: ParameterEstimate, levels: Collection[float]) -> Drawn:
    if not (isinstance(drawn, ParameterDraws) and isinstance(estimate, PointEstimate)):
        return drawn
    is_needed = levels and estimate.model.components and needs_the_whole_likelihood(estimate)
    if not is_needed or drawn.falls is None:
        return drawn
    found = [estimate.once(("extremes", at), partial(extremes, estimate, at)) for at in levels]
    points, falls = map(np.concatenate, zip(*found, strict=True))
    rows = np.linspace(0, len(drawn.falls), len(falls) + 2, dtype=np.intp)[1:-1]
    working, all_falls = drawn.working.copy(), drawn.falls.copy()
    if len(rows):
        working[rows], all_falls[rows] = estimate.space.working_at(points), falls
    return replace(drawn, working=working, falls=all_falls)


def _can_be_drawn(estimate: ParameterEstimate) -> bool:
    return estimate.status != "not_converged"


METHOD = FromDraws
