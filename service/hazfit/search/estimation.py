"""From a sample and a model to a point estimate, by the method that was asked for."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.distributions.support import Support
from hazfit.likelihood.clock import on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.sandwich import root_at_a_kink, sandwich_root
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.newton import covariance_root
from hazfit.requests.options import FitOptions
from hazfit.search.diagnosis import status_of
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimators import weibayes
from hazfit.search.estimators.first_failure import FirstFailure
from hazfit.search.estimators.rank_regression import pivotal_root, regress
from hazfit.search.estimators.spacings import as_spacings
from hazfit.search.refusals import check_information, check_request
from hazfit.search.searcher import Findings, Searcher

_SearcherKey: TypeAlias = tuple[Support, bool, bool]


class Estimator:
    """Estimates any number of models on one sample, and shares the work between them."""

    def __init__(self, sample: Sample, options: FitOptions) -> None:
        """A posterior starts from the maximum of the likelihood."""
        self.sample = sample
        self.options = replace(options, method="mle") if options.method == "bayes" else options
        self._searchers: dict[_SearcherKey, Searcher] = {}
        self._estimates: dict[tuple[Model, object], PointEstimate] = {}

    @property
    def findings(self) -> dict[_SearcherKey, Findings]:
        return {key: searcher.findings for key, searcher in self._searchers.items()}

    def take_over(self, findings: dict[_SearcherKey, Findings]) -> None:
        """Adopts the results of searches that another process ran on the same sample."""
        for key, found in findings.items():
            self._searcher(*key).findings.update(found)

    def estimate(self, model: Model) -> PointEstimate:
        """Of a model whose terms are completed."""
        return self.once(model, Estimator._estimate)

    def once(
        self, model: Model, how: Callable[["Estimator", Model], PointEstimate]
    ) -> PointEstimate:
        if (estimate := self._estimates.get((model, how))) is None:
            estimate = self._estimates[model, how] = how(self, model)
        return estimate

    def searcher_for(self, model: Model, spacings: bool = False) -> Searcher:
        return self._searcher(model.structure.support, model.structure.has_dead_fraction, spacings)

    def _estimate(self, model: Model) -> PointEstimate:
        options = self.options
        check_request(self.sample, model, options)
        searcher = self.searcher_for(model)
        if weibayes.applies(self.sample, model):
            space = ParameterSpace(model, searcher.span)
            point = weibayes.least_plausible_point(space, searcher.clocked, options)
            return PointEstimate(space, "boundary", point, None, searcher, 0.0, is_weibayes=True)
        check_information(searcher.clocked, model)
        if options.method == "mle" and (edge := FirstFailure.of(self.sample, model)):
            space = ParameterSpace(model, searcher.span)
            point, value = edge.point(space), edge.log_likelihood
            return PointEstimate(
                space, "converged", point, None, searcher, value, first_failure=edge
            )
        if options.method.startswith("rank"):
            return self._by_regression(searcher, ParameterSpace(model, searcher.span))

        start = model.structure.checked(options.start, "/start") if options.start else None
        outcome = self.searcher_for(model, options.method == "mps").search(model, start)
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
        is_own = options.method == "mle" and not space.structure.has_kink  # a kink was rounded off
        value = best.value if is_own else _value_at(searcher, space, best.point)
        root = covariance_root(best.hessian) if outcome.maximum else None
        if space.structure.has_kink and root is not None and space.size:
            root = root_at_a_kink(outcome.likelihood, best.point, searcher.clocked)
        if options.is_robust and root is not None and space.size:
            root = sandwich_root(space, best.point, root, searcher.clocked, options.cluster)
        return PointEstimate(space, status_of(outcome), best.point, root, searcher, value, outcome)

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
        return PointEstimate(space, "converged", point, root, searcher, value)

    def _searcher(self, support: Support, dead: bool, spacings: bool) -> Searcher:
        key = support, dead, spacings
        if key not in self._searchers:
            if spacings:
                plain = self._searcher(support, dead, spacings=False)
                self._searchers[key] = plain.on(as_spacings(plain.clocked))
            else:
                clocked = on_clock(self.sample, support, dead)
                self._searchers[key] = Searcher(clocked, support, self.options.search == "thorough")
        return self._searchers[key]


def _value_at(searcher: Searcher, space: ParameterSpace, point: Array) -> float:
    return float(Likelihood(space, searcher.data).values(point[None])[0])
