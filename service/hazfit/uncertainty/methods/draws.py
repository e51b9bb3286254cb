"""Equal-tailed bounds from draws that follow the whole likelihood, its edges and peaks included."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from hazfit.likelihood.coordinates import Coordinates, LocalSpace, side_by_side_space
from hazfit.numerics.arrays import Array
from hazfit.posterior.estimate import PosteriorEstimate, posterior_for
from hazfit.posterior.weighted import WeightedDraws, weighted_quantiles
from hazfit.quantities.linearisation import values_in_blocks
from hazfit.quantities.of_lifetimes import Lives
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import IntervalsUsed
from hazfit.search.estimates import PointEstimate
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.ends import LOG_OF_NO_LIFE
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides, levels_of

_VALUES_AT_ONCE = 400_000
_PAIRED_DRAWS, _COSTLY_DRAWS = 8000, 1500


class FromDraws(Uncertainty):
    name: IntervalsUsed = "draws"
    draws_for_each_replicate = 4

    @property
    def applies(self) -> bool:
        return True

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        levels = levels_of(level, sides)
        return np.hstack(
            [weighted_quantiles(v, w, levels) for _, v, w in self.values(asked.quantities)]
        )

    def draws(self, count: int) -> list[Drawn]:
        """Shuffled, so that any run of them is a fair sample."""
        drawn: list[Drawn] = []
        for j, (estimate, own) in enumerate(zip(self.estimates, self._weighted, strict=True)):
            if own is None:
                drawn.append(None)
                continue
            rows = np.random.default_rng(self.options_of(j).seed).permutation(own.thinned(count))
            model, working = estimate.space.model, own.working[rows]
            if isinstance(estimate, PosteriorEstimate):
                drawn.append(ParameterDraws("posterior", model, working))
            else:
                assert isinstance(estimate, PointEstimate)
                falls = estimate.log_likelihood - own.log_likelihoods[rows]
                drawn.append(ParameterDraws("likelihood", model, working, falls=falls))
        return drawn

    def values(self, quantities: Sequence[Quantity]) -> Iterator[tuple[Quantity, Array, Array]]:
        """Piece by piece: a quantity, its values at the draws, and the weights of the draws."""
        has_papers = all(estimate.model.structure.paper for estimate in self.estimates)
        for quantity in (quantity for quantity in quantities if quantity.size):
            is_costly = quantity.is_costly and not (quantity.name == "mean" and has_papers)
            space, weights = self._few if is_costly else self._all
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
        if len(self.estimates) > 1 or (own := self._weighted[0]) is None:
            return self._equally_weighted(_PAIRED_DRAWS)
        return LocalSpace.fixed(self.estimates[0].space.model, own.working), own.weights

    @cached_property
    def _few(self) -> tuple[Coordinates, Array]:
        return self._equally_weighted(_COSTLY_DRAWS)

    def _equally_weighted(self, count: int) -> tuple[Coordinates, Array]:
        spaces = [
            LocalSpace.fixed(
                e.space.model,
                own.working
                if isinstance(own, ParameterDraws)
                else e.space.working_at(e.point[None]),
            )
            for e, own in zip(self.estimates, self.draws(count), strict=True)
        ]
        return side_by_side_space(spaces), np.full(count, 1 / count)


METHOD = FromDraws
