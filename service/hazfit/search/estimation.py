"""From a sample and a model to a point estimate, by the method that was asked for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.structure import Structure
from hazfit.distributions.support import Support
from hazfit.likelihood.clock import on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import covariance_root
from hazfit.requests.options import FitOptions
from hazfit.search.diagnosis import Status, status_of
from hazfit.search.estimators import weibayes
from hazfit.search.estimators.first_failure import FirstFailure
from hazfit.search.estimators.rank_regression import pivotal_root, regress
from hazfit.search.estimators.spacings import as_spacings
from hazfit.search.refusals import check_information, check_request
from hazfit.search.searcher import Searcher, SearchResult, has_one_peak


@dataclass(frozen=True)
class PointEstimate:
    searcher: Searcher
    space: ParameterSpace
    status: Status
    point: Array
    log_likelihood: float
    root: Array | None = None
    """Of the coordinates' covariance; under rank regression, only a scale to studentise by."""
    outcome: SearchResult | None = None
    """Present where the estimate came from a search."""
    is_weibayes: bool = False
    """Then `point` is the lower bound, for there is no estimate."""
    first_failure: FirstFailure | None = None
    """Present where the estimate is that edge."""

    @cached_property
    def lifetime(self) -> Distribution:
        """At the terms' reference."""
        return self.space.distribution(list(self.point))

    @property
    def clocked(self) -> Sample:
        return self.searcher.clocked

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


class Estimator:
    """Estimates any number of models on one sample, and shares the work between them."""

    def __init__(self, sample: Sample, options: FitOptions) -> None:
        self.sample, self.options, self.is_for_ranking = sample, options, False
        self._searchers: dict[tuple[Support, bool, bool], Searcher] = {}

    def for_ranking(self) -> "Estimator":
        """It shares these searches, but its fits go without costly bounds, measures and checks."""
        cheap = replace(
            self.options, interval_method="wald", measures=(), p_values=False, membership=False
        )
        other = Estimator(self.sample, cheap)
        other._searchers, other.is_for_ranking = self._searchers, True
        return other

    def estimate(self, model: Model) -> PointEstimate:
        options, model = self.options, model.on(self.sample.conditions)
        check_request(self.sample, model, options)
        searcher = self._searcher(model.structure, spacings=False)
        if weibayes.applies(self.sample, model):
            space = ParameterSpace(model, searcher.span)
            point = weibayes.least_plausible_point(space, searcher.clocked, options)
            return PointEstimate(searcher, space, "boundary", point, 0.0, is_weibayes=True)
        check_information(searcher.clocked, model)
        if options.method == "mle" and (edge := FirstFailure.of(self.sample, model)):
            space = ParameterSpace(model, searcher.span)
            point, value = edge.point(space), edge.log_likelihood
            return PointEstimate(searcher, space, "converged", point, value, first_failure=edge)
        if options.method.startswith("rank"):
            return self._by_regression(searcher, ParameterSpace(model, searcher.span))

        start = model.structure.checked(options.start, "/start") if options.start else None
        outcome = self._searcher(model.structure, options.method == "mps").search(model, start)
        if not outcome.peaks and model.components:
            raise InputError(
                "Wherever the search went, a component shrank onto one or two failure times. Use "
                "fewer components, or fix their shapes.",
                "/model",
            )
        if not outcome.peaks:
            raise InputError(
                f"These data have zero likelihood under {model.label}, as far as floating point "
                "can tell. Check any fixed values and the unit of time, or choose another family.",
                "/model",
            )
        space, best = outcome.likelihood.space, outcome.best
        value = best.value if options.method == "mle" else _value_at(searcher, space, best.point)
        root = covariance_root(best.hessian) if outcome.maximum else None
        return PointEstimate(searcher, space, status_of(outcome), best.point, value, root, outcome)

    def _by_regression(self, searcher: Searcher, space: ParameterSpace) -> PointEstimate:
        point = regress(space, searcher.clocked, self.options.method == "rank_regression_x")
        if not np.isfinite(point).all():
            raise InputError(
                "The failures give too few distinct points on the probability paper for a rising "
                "line. Use method `mle`, or fix a parameter.",
                "/data",
            )
        root = pivotal_root(space, point[None])[0]
        value = _value_at(searcher, space, point)
        return PointEstimate(searcher, space, "converged", point, value, root)

    def _searcher(self, structure: Structure, spacings: bool) -> Searcher:
        key = support, dead, _ = structure.support, structure.has_dead_fraction, spacings
        if key not in self._searchers:
            if spacings:
                plain = self._searcher(structure, spacings=False)
                self._searchers[key] = plain.on(as_spacings(plain.clocked))
            else:
                clocked = on_clock(self.sample, support, dead)
                self._searchers[key] = Searcher(clocked, support, self.options.search == "thorough")
        return self._searchers[key]


def _value_at(searcher: Searcher, space: ParameterSpace, point: Array) -> float:
    return float(Likelihood(space, searcher.data).values(point[None])[0])
