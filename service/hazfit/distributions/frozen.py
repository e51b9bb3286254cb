"""A fit's distribution, with the methods of one of SciPy's."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hazfit.covariates.conditions import Covariates
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array, quietly

_AT_ONCE = 16_384  # So that the steps' intermediate arrays stay in the cache.


class FittedDistribution:
    """A model at its estimates. Each method takes a number, or an array of any shape."""

    def __init__(
        self, model: Model, parameters: Mapping[str, float], covariates: Covariates | None = None
    ) -> None:
        self.model, self.parameters, self.covariates = model, dict(parameters), covariates
        self._distribution = Distribution.of(model, parameters, covariates=covariates)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        reference = " at the reference" * self.model.has_terms
        where = f" at {dict(self.covariates)}" if self.covariates else reference
        return f"<{self.model.label}: {values}{where}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.model, self.parameters, self.covariates)

    def at(self, covariates: Covariates) -> "FittedDistribution":
        """The distribution under these conditions, such as {"temperature": 40}."""
        return FittedDistribution(self.model, self.parameters, covariates)

    def cdf(self, time: ArrayLike) -> Array:
        """The fraction failed by this age."""
        return _elementwise(self._distribution.cdf, time)

    def sf(self, time: ArrayLike) -> Array:
        """The reliability: the fraction still working at this age."""
        return _elementwise(self._distribution.survival, time)

    def pdf(self, time: ArrayLike) -> Array:
        """The density of failures."""
        return _elementwise(self._density, time)

    def ppf(self, fraction: ArrayLike) -> Array:
        """The age by which this fraction has failed: infinite if it never does."""
        return _elementwise(self._quantile, fraction)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: int | np.random.Generator | np.random.RandomState | None = None,
    ) -> Array:
        """Random lifetimes. A unit that never fails is infinite."""
        is_legacy = isinstance(random_state, np.random.RandomState)
        source: Any = random_state if is_legacy else np.random.default_rng(random_state)
        own = self._distribution
        return _elementwise(lambda x: own.time_of(own.clock_at(x)), source.logistic(size=size))

    def _density(self, times: Array) -> Array:
        """At the very start of the support, its limit from the right."""
        own = self._distribution
        at_start = (times >= 0) & (np.log(times) == own.start)
        if own.support.is_linear or own.support.is_discrete or not at_start.any():
            return own.pdf(times)
        return np.where(at_start, np.exp(own.log_pdf_at_start()), own.pdf(times))

    def _quantile(self, fractions: Array) -> Array:
        is_fraction = (fractions >= 0) & (fractions <= 1)
        return np.where(
            is_fraction, self._distribution.quantile(np.where(is_fraction, fractions, 0.5)), np.nan
        )


@quietly
def _elementwise(function: Callable[[Array], Array], values: ArrayLike) -> Array:
    given = np.asarray(values, dtype=float)
    flat, answers = given.ravel(), np.empty(given.size)
    for first in range(0, given.size, _AT_ONCE):
        answers[first : first + _AT_ONCE] = function(flat[first : first + _AT_ONCE])
    answers[np.isnan(flat)] = np.nan
    return answers.reshape(given.shape)[()]
