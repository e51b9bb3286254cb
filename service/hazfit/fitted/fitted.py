"""A model with its estimate and its uncertainty, or several of them side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.fitted.extent import extent_of
from hazfit.likelihood.coordinates import LocalSpace
from hazfit.numerics.arrays import Array, quietly
from hazfit.posterior.estimate import bayesian_estimate
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.saved.format import Extent
from hazfit.search.estimates import ParameterEstimate, PointEstimate
from hazfit.search.estimation import Estimator
from hazfit.uncertainty.choice import is_resampled
from hazfit.uncertainty.interface import uncertainty_of
from hazfit.uncertainty.intervals import SIDES, Gaps, Intervals, Sides
from hazfit.uncertainty.resampling.replicates import Bootstrap, replicates_of, summary_of


class Fitted:
    """It answers any list of quantities, and does each piece of costly work once."""

    def __init__(
        self,
        estimates: Sequence[ParameterEstimate],
        options: FitOptions,
        extent: Extent | None = None,
        method: IntervalsUsed | None = None,
    ) -> None:
        """`extent` is that of one fit's data. A `method` overrides the choice of the options."""
        self.estimates, self.options, self.extent = estimates, options, extent
        self.uncertainty = uncertainty_of(estimates, options, method)
        self.gaps = Gaps()
        """Of all the quantities that it has been asked for."""

    @classmethod
    def known(
        cls, model: ModelSpec, parameters: Mapping[str, Any], options: FitOptions
    ) -> "Fitted":
        """A model whose parameters are given, and have no uncertainty."""
        working = np.array([Distribution.of(model, parameters).working], dtype=float)
        space = LocalSpace.fixed(with_values(model, parameters)[0], working)
        return cls([ParameterEstimate(space, "converged", np.empty(0), np.empty((0, 0)))], options)

    @classmethod
    def side_by_side(
        cls, fits: Sequence["Fitted"], options: FitOptions, method: IntervalsUsed | None = None
    ) -> "Fitted":
        """Of independent samples. A quantity's `Subject` says which of them it describes."""
        return cls([estimate for fit in fits for estimate in fit.estimates], options, None, method)

    @property
    def model(self) -> Model:
        return self.estimates[0].model

    @property
    def lifetime(self) -> Distribution:
        """At the estimate, and at the terms' reference."""
        return self.estimates[0].lifetime

    @property
    def point_estimate(self) -> PointEstimate | None:
        """The estimate with its data, unless it was saved or the parameters were given."""
        return first if isinstance(first := self.estimates[0], PointEstimate) else None

    @property
    def interval_method(self) -> IntervalsUsed | None:
        return self.uncertainty.name

    @quietly
    def estimate(
        self, quantities: Sequence[Quantity], level: float | None = None, sides: Sides = ()
    ) -> Intervals:
        """`level` is the confidence of each bound. It and `sides` default to the options'."""
        options = self.options
        found = self.uncertainty.intervals(
            quantities, level or options.level, sides or SIDES[options.bounds]
        )
        if any(found.gaps):
            self.gaps = self.gaps.joined(found.gaps)
        return found

    @property
    def bootstrap(self) -> Bootstrap | None:
        estimate = self.point_estimate
        if estimate and is_resampled(estimate, self.options):
            return summary_of(estimate, self.options)
        return None

    def p_values(self, statistics: Array) -> Array | None:
        """Of the goodness of fit, where they were asked for."""
        estimate = self.point_estimate
        if self.options.p_values and estimate and is_resampled(estimate, self.options):
            return replicates_of(estimate, self.options).p_values(statistics)
        return None


class Fitter:
    """Fits any number of models to one sample, and searches for each only once."""

    def __init__(
        self, sample: Sample, options: FitOptions, estimator: Estimator | None = None
    ) -> None:
        self.sample, self.options, self.is_for_ranking = sample, options, estimator is not None
        self.estimator = estimator or Estimator(sample, options)
        self.fits: dict[Model, Fitted] = {}

    def for_ranking(self) -> "Fitter":
        """It shares these searches, but its fits go without costly bounds, measures and checks."""
        cheap = replace(
            self.options, interval_method="wald", measures=(), p_values=False, membership=False
        )
        return Fitter(self.sample, cheap, self.estimator)

    @quietly
    def fit(self, model: Model) -> Fitted:
        if (fitted := self.fits.get(model)) is None:
            whole = self.completed(model)
            if (fitted := self.fits.get(whole)) is None:
                estimate = self._estimate(whole)
                fitted = Fitted([estimate], self.options, extent_of(estimate, self.sample))
            self.fits[model] = self.fits[whole] = fitted
        return fitted

    def completed(self, model: Model) -> Model:
        """With what the data decide: its terms' references and levels, and a spline's knots."""
        return model.with_knots(self._failure_times).on(self.sample.conditions)

    def _failure_times(self) -> tuple[Array, Array]:
        """A failure that was found at an inspection counts at that inspection."""
        failed = ~self.sample.is_right_censored & (self.sample.upper > 0)
        return self.sample.upper[failed], self.sample.count[failed]

    def _estimate(self, model: Model) -> PointEstimate:
        if self.options.method == "bayes":
            return self.estimator.once(model, bayesian_estimate)
        if model.priors:
            detail = (
                f"`priors` need method `bayes`, not `{self.options.method}`. Leave `method` out."
            )
            raise InputError(detail, "/method")
        return self.estimator.estimate(model)
