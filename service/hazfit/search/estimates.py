"""An estimate of a model's parameters, from which its uncertainty is computed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import THRESHOLD
from hazfit.likelihood.coordinates import ModelCoordinates
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.search.diagnosis import Boundary, Runaway, Status, boundary_of
from hazfit.search.estimators.first_failure import FirstFailure
from hazfit.search.searcher import Searcher, SearchResult, has_one_peak

AT_THE_SPIKE = 8.0
"""A threshold's coordinate: it is then within a part in 3,000 of the first failure."""

_Kept = TypeVar("_Kept")


@dataclass(frozen=True, eq=False)
class ParameterEstimate:
    """Values for a model's parameters, with or without the data behind them."""

    space: ModelCoordinates
    status: Status
    point: Array
    root: Array | None
    """A square root of the coordinates' covariance; for rank regression, a studentising scale."""
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False)

    @property
    def model(self) -> Model:
        return self.space.model

    @cached_property
    def lifetime(self) -> Distribution:
        """At the terms' reference."""
        return self.space.distribution(list(self.point))

    def once(self, key: Hashable, compute: Callable[[], _Kept]) -> _Kept:
        """Caches expensive work on this estimate, such as a bootstrap."""
        if key not in self._memo:
            self._memo[key] = compute()
        kept: _Kept = self._memo[key]
        return kept

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "lifetime"}


@dataclass(frozen=True, eq=False)
class PointEstimate(ParameterEstimate):
    """An estimate that still has its data."""

    space: ParameterSpace
    searcher: Searcher
    log_likelihood: float
    outcome: SearchResult | None = None
    """Present where the estimate came from a search."""
    is_weibayes: bool = False
    """If true, there is no estimate and `point` is the lower bound."""
    first_failure: FirstFailure | None = None
    """Present where the estimated threshold is the first failure time."""

    @property
    def clocked(self) -> Sample:
        return self.searcher.clocked

    @property
    def is_at_the_spike(self) -> bool:
        """Whether a threshold has run to the first failure, where the likelihood is unbounded."""
        pairs = zip(self.space.parameters, self.point, strict=True)
        near = any(p.domain is THRESHOLD and x > AT_THE_SPIKE for p, x in pairs)
        return near and self.root is None and bool(self.clocked.is_exact.any())

    @property
    def simpler_model(self) -> Model | None:
        """The model that is left where a part of the population has vanished."""
        nested = self.outcome.best.simpler if self.outcome else None
        return nested.model if nested else None

    @cached_property
    def boundary(self) -> Boundary | None:
        """The boundary of the parameter space that the estimate tends to, if any."""
        if self.is_weibayes:
            (scale,) = self.space.parameters
            return Boundary([Runaway(scale.name, scale.domain.ends[scale.time > 0])], None)
        if self.status == "boundary" and self.outcome:
            return boundary_of(self.outcome.likelihood, self.outcome.best)
        return None

    def starts_for_refits(self) -> Array:
        """The estimate, and where a resample's maximum may be instead."""
        starts = [self.point]
        if self.outcome and self.space.size and not has_one_peak(self.space, self.clocked):
            starts += [
                p.point for p in self.outcome.peaks if p.regular and p.point is not self.point
            ][:2]
            if (self.space.size > 2 and not self.space.model.components) or self.root is None:
                starts.append(self.searcher.designed(self.space, 1)[0])
        return np.array(starts)
