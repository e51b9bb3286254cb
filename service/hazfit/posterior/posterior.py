"""The posterior of a model on a sample, as weighted draws."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hazfit.distributions.model import Model
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.objective import Sum
from hazfit.numerics.arrays import Array
from hazfit.posterior.densities import GivenDensity
from hazfit.posterior.modes import check_proper, first_proposal, relabellings
from hazfit.posterior.prior import LogPrior
from hazfit.posterior.sampler import Sampler
from hazfit.posterior.straightened import Straightened
from hazfit.posterior.weighted import WeightedDraws
from hazfit.search.components import exchangeable, in_order
from hazfit.search.searcher import Searcher


@dataclass(frozen=True)
class Posterior:
    prior: LogPrior
    draws: WeightedDraws
    points: Array
    """The same draws in the search's coordinates."""
    log_targets: Array
    error: float
    """The Monte Carlo error, as a share of a 95% interval's width."""


def posterior_of(
    searcher: Searcher, model: Model, prior: LogPrior, starts: Sequence[Array], seed: int
) -> Posterior:
    """`model` has the priors. `starts` are points at which the likelihood is high."""
    space, clocked = prior.space, searcher.clocked
    check_proper(prior, clocked)
    likelihood = Likelihood(space, searcher.data)
    target = Sum.of(likelihood, prior) if prior.terms else Sum.of(likelihood)
    groups, alike = exchangeable(model), exchangeable(space.model)
    origins = np.clip(
        [*starts, *_prior_centre(prior, not starts or not space.structure.paper)], -30, 30
    )
    if groups != alike:  # the priors tell the components apart, so try each in each place
        origins = np.vstack([origins @ matrix for matrix in relabellings(space, alike)])
    straight, spreads = Straightened(prior), [p.spread for p in space.parameters]
    # A wide distribution can reconcile the data with a prior on a life, at a mode of its own.
    widened = origins[:1] + np.outer(np.arange(4), spreads)
    origins = np.vstack((origins, straight.at_the_priors(widened)))
    ages = np.array([[space.span.first_failure, space.span.last_seen]])

    def probes(points: Array) -> Array:
        """The parameters that labels don't affect, and the fractions failed at two ages."""
        points = straight.back(points)
        logits = space.distribution_at(points).logit_on(ages)
        return np.hstack(
            (logits, space.working_at(points)[:, [] if groups else list(space.estimated)])
        )

    proposal, symmetries = first_proposal(target, prior, origins), relabellings(space, groups)
    cost = clocked.rows * max(len(space.structure.components), 1)
    points, weights, log_targets, error = Sampler(
        lambda own: target.values(straight.back(own)), proposal, symmetries, probes, cost, seed
    ).sample()
    points = in_order(space, straight.back(points), groups=groups)
    order = np.argsort(-space.distribution_at(points).logit_on(ages[:, 1:])[:, 0])
    log_likelihoods = log_targets - prior.values(points) if prior.terms else log_targets
    draws = WeightedDraws(space.working_at(points), weights, order, log_likelihoods)
    return Posterior(prior, draws, points, log_targets, error)


def _prior_centre(prior: LogPrior, is_needed: bool) -> list[Array]:
    """A point at the given priors' medians, for data whose likelihood has no peak of its own."""
    space = prior.space
    if not (is_needed or any(isinstance(term.density, GivenDensity) for term in prior.terms)):
        return []
    working = list(space.working_at(np.zeros((1, space.size)))[0])
    for term in prior.terms:
        if term.index is not None and not term.is_default:
            working[term.index] = term.density.at_score(np.zeros(1))[0]
    return [np.nan_to_num(space.point_of_working(working), nan=2.0)]
