"""The studentised parametric bootstrap."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from hazfit.likelihood.coordinates import (
    Coordinates,
    LocalSpace,
    block_diagonal,
    side_by_side_space,
)
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised, standard_errors
from hazfit.search.estimates import PointEstimate
from hazfit.uncertainty.choice import is_resampled, needs_the_profile
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.edges import edge_is_plausible
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Sides, widest
from hazfit.uncertainty.methods.profile.bounds import Profile
from hazfit.uncertainty.methods.wald import wald_bounds
from hazfit.uncertainty.resampling.replicates import (
    LEAST_USABLE_SHARE,
    Replicates,
    cheap_replicates_of,
    replicates_of,
)

_VALUES_AT_ONCE = 200_000
_FEW_LOST = 0.002


class StudentisedBootstrap(Uncertainty):
    name = "bootstrap"

    @cached_property
    def is_widened(self) -> bool:  # type: ignore[override]
        is_small = any(map(needs_the_profile, self._with_data.values()))
        return self.options.method == "mle" and (is_small or self._reaches_an_edge)

    @cached_property
    def _reaches_an_edge(self) -> bool:
        """A resample at an edge has no standard error, and to leave it out cuts off a tail."""
        lost = max((1 - own.regular.mean() for own in self._replicates.values()), default=0)
        return lost > _FEW_LOST or any(map(edge_is_plausible, self._with_data.values()))

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        if not self.space.size or level == 0.5:
            return wald_bounds(asked.values, asked.errors, level, sides)
        bounds = self._studentised(asked, level, sides)
        if not self.is_widened:
            return bounds
        corrected = float(ndtr(ndtri(level) * self._bartlett**0.5))
        profiled = Profile(self.estimates, self.options).bounds(asked, corrected, sides)
        # The profile stands in for a missing bound at an edge, or where the choice was left to us.
        if self.options.interval_method == "auto" or self._reaches_an_edge:
            return widest(sides, bounds, profiled)
        return np.where(np.isnan(bounds + profiled), np.nan, widest(sides, bounds, profiled))

    def draws(self, count: int) -> list[Drawn]:
        own = self._with_data
        return [
            self._draws(own[j], j, count) if j in own else None for j in range(len(self.estimates))
        ]

    def _draws(self, estimate: PointEstimate, source: int, count: int) -> Drawn:
        options, model = self.options_of(source), estimate.space.model
        # At a boundary where the model becomes another family, it is as regular as that family.
        has_limit = estimate.boundary is not None and estimate.boundary.limit_family
        if estimate.status not in ("converged", "redundant") and not has_limit:
            return f"{model.label} has no regular maximum to resample from"
        if estimate.clocked.weight is not None:
            return "rows with a `weight` can't be resampled, and these are too few for normal draws"
        if is_resampled(estimate, options):
            replicates = Replicates(*(rows[:count] for rows in replicates_of(estimate, options)))  # type: ignore[arg-type]
        else:
            replicates = cheap_replicates_of(estimate, replace(options, replicates=count))
        # A boundary fit is still a distribution, and dropping it would cut off one tail.
        working, empty = (
            replicates.working[replicates.usable],
            int(replicates.without_failures.sum()),
        )
        if (lost := count - empty - len(working)) > (1 - LEAST_USABLE_SHARE) * count:
            return f"most resamples of {model.label} could not be fitted"
        return ParameterDraws("bootstrap", model, working, empty, lost)

    @cached_property
    def _with_data(self) -> dict[int, PointEstimate]:
        return {j: e for j, e in enumerate(self.estimates) if isinstance(e, PointEstimate)}

    @cached_property
    def _replicates(self) -> dict[int, Replicates]:
        return {j: replicates_of(e, self.options_of(j)) for j, e in self._with_data.items()}

    @property
    def _bartlett(self) -> float:
        """The Bartlett factor: the mean bootstrap likelihood-ratio statistic over its df."""
        factors = [
            float(ratios.mean()) / self.estimates[j].space.size
            for j, own in self._replicates.items()
            if len(ratios := own.ratios[np.isfinite(own.ratios)])
        ]
        return max([1.0, *factors])

    def _pivots(self, asked: Linearised) -> Array:
        """Each replicate's error over its own standard error, (replicates, quantities)."""
        spaces: list[Coordinates] = [estimate.space for estimate in self.estimates]
        for j, own in self._replicates.items():
            spaces[j] = LocalSpace(
                self.estimates[j].space.model, own.working, own.slopes, spaces[j].scales
            )
        space, count = side_by_side_space(spaces), self.options.replicates
        pivots = np.empty((count, len(asked.values)))
        blocks = -(-pivots.size * space.size**2 // _VALUES_AT_ONCE)
        for rows in np.array_split(np.arange(count), min(max(blocks, 1), count // 16)):
            origins = np.zeros((len(rows), space.size))
            values, gradients = linearised(asked.quantities, space.take(rows), origins)
            roots = block_diagonal([own.roots[rows] for own in self._replicates.values()])
            pivots[rows] = (values - asked.values) / standard_errors(gradients, roots)
        return pivots

    def _studentised(self, asked: Linearised, level: float, sides: Sides) -> Array:
        pivots, (_, values, _, errors) = self._pivots(asked), asked
        pivots = np.sort(np.where(np.isfinite(pivots), pivots, np.nan), axis=0)
        usable, each = np.isfinite(pivots).sum(0), self._replicates.values()
        # A replicate with no failure, or an infinite mean, is extreme. Dropping it would cut off a
        # tail, so it counts as beyond whichever bound is sought.
        counted = np.all([own.regular | own.without_failures for own in each], 0).sum()
        inwards = (counted + 1) * level - 1
        ranks = np.where(np.array(sides)[:, None] < 0, inwards, usable - 1 - inwards)
        enough = (ranks > -1e-9) & (ranks < usable - 1 + 1e-9)
        enough &= usable >= LEAST_USABLE_SHARE * len(pivots)
        ranks = np.clip(ranks, 0, np.maximum(usable - 1, 0))
        columns = np.arange(len(values))
        low, high = (pivots[near(ranks).astype(np.intp), columns] for near in (np.floor, np.ceil))
        bounds = np.where(enough, values - (low + ranks % 1 * (high - low)) * errors, np.nan)
        return np.where(errors == 0, values, bounds)


METHOD = StudentisedBootstrap
