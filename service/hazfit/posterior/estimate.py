"""A Bayesian estimate; and, for any other, draws from its whole likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.distributions.model import Model
from hazfit.distributions.priors import Prior
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.posterior.defaults import failures_with_two_ends, flat_is_usual
from hazfit.posterior.modes import check_proper
from hazfit.posterior.posterior import Posterior, posterior_of
from hazfit.posterior.prior import LogPrior
from hazfit.posterior.weighted import weighted_quantiles
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimation import Estimator
from hazfit.search.refusals import check_request

_FAR_BELOW = 0.02
"""The share of the posterior with a lower density, below which a point is not a typical one."""


@dataclass(frozen=True, eq=False, kw_only=True)
class PosteriorEstimate(PointEstimate):
    """Its point is at the parameters' medians, or at the mode where those fit the data badly."""

    priors: Mapping[str, Prior]
    """The space's model lacks them, so that it shares its searches with the plain model."""
    posterior: Posterior
    by_likelihood: PointEstimate | None
    """The maximum likelihood estimate, where there is one."""
    has_typical_medians: bool

    @property
    def model(self) -> Model:
        return replace(self.space.model, priors=self.priors)


def bayesian_estimate(estimator: Estimator, model: Model) -> PointEstimate:
    plain, searcher = replace(model, priors={}), estimator.searcher_for(model)
    check_request(estimator.sample, plain, estimator.options)
    space = ParameterSpace(plain, searcher.span, tuple(model.priors))
    prior = LogPrior.of(space, model.priors, flat_is_usual(space, searcher.clocked))
    if not space.size:
        raise InputError(
            "Every parameter is fixed, so there is no posterior. Use `mle`.", "/method"
        )
    check_proper(prior, searcher.clocked)
    try:
        by_likelihood = estimator.estimate(plain) if searcher.clocked.n_failures else None
    except InputError:  # priors can stand in for what the data lack
        by_likelihood = None
    posterior = posterior_of(searcher, model, prior, _starts(by_likelihood), estimator.options.seed)

    draws, likelihood = posterior.draws, Likelihood(space, searcher.data)
    point = space.point_of_working(
        list(weighted_quantiles(draws.working, draws.weights, np.array([0.5]))[0])
    )
    value = likelihood.values(point[None])[0]
    is_typical = (
        draws.weights @ (posterior.log_targets <= value + prior.values(point[None])[0]) > _FAR_BELOW
    )
    if not is_typical:
        point = posterior.points[posterior.log_targets.argmax()]
        value = likelihood.values(point[None])[0]
    return PosteriorEstimate(
        space,
        "redundant" if space.redundancy.held else "converged",
        point,
        None,
        searcher,
        float(value),
        priors=model.priors,
        posterior=posterior,
        by_likelihood=by_likelihood,
        has_typical_medians=bool(is_typical),
    )


def posterior_for(estimate: PointEstimate, seed: int) -> Posterior:
    """Its own; or else that under the default priors, which follows the whole likelihood."""
    if isinstance(estimate, PosteriorEstimate):
        return estimate.posterior
    space, searcher = estimate.space, estimate.searcher

    def sampled() -> Posterior:
        is_flat = flat_is_usual(space, searcher.clocked) and estimate.root is not None
        is_flat &= failures_with_two_ends(searcher.clocked) > space.size
        return posterior_of(
            searcher, space.model, LogPrior.of(space, {}, is_flat), _starts(estimate), seed
        )

    return estimate.once(("posterior", seed), sampled)


def _starts(estimate: PointEstimate | None) -> list[Array]:
    if estimate is None:
        return []
    peaks = estimate.outcome.peaks if estimate.outcome else []
    points = [estimate.point, *(peak.point for peak in peaks if peak.point is not estimate.point)]
    # An edge lies far out in its coordinate, where a prior has no slope to lead back by.
    inside = [
        point if estimate.space.structure.paper and estimate.root is not None else point.clip(-6, 6)
        for point in points
    ]
    return [point for point in inside if np.isfinite(point).all()]
