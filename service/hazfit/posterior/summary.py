"""What a Bayesian fit says of its own accuracy, and of how far the data moved each prior."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from hazfit.answers.records import Record, finite
from hazfit.posterior.posterior import Posterior
from hazfit.posterior.weighted import weighted_quantiles


@dataclass(frozen=True, slots=True)
class CentralInterval(Record):
    """A median, and the equal-tailed interval at the fit's confidence."""

    median: float | None
    """The median."""
    lower: float | None
    """The lower end."""
    upper: float | None
    """The upper end."""


@dataclass(frozen=True, slots=True)
class PriorEffect(Record):
    """How far the data moved one prior."""

    is_default: bool
    """True for a weak prior that was supplied because the request gave none."""
    prior: CentralInterval | None
    """Before the data. Null for a default prior."""
    posterior: CentralInterval | None
    """After the data. Null for a default."""
    shift: float
    """How far the mean moved, in standard deviations of the prior."""
    width_ratio: float
    """The posterior's standard deviation over the prior's. Near 1, the data added little."""

    @property
    def conflict(self) -> float:
        """A standard normal deviate, if the truth is drawn from the prior."""
        return self.shift / math.sqrt(max(1 - self.width_ratio**2, 0.1))


@dataclass(frozen=True, slots=True)
class PosteriorSummary(Record):
    """The accuracy of a Bayesian fit, and what its priors did."""

    monte_carlo_error: float
    """The standard error of a median or a 95% bound, as a share of the interval's width."""
    draws: int
    """The number of weighted draws."""
    effective_draws: int
    """The effective sample size: they are worth at least this many independent draws."""
    priors: dict[str, PriorEffect]
    """One entry for each prior that is not flat."""


def summarise_posterior(posterior: Posterior, confidence: float) -> PosteriorSummary:
    weights, effects = posterior.draws.weights, {}
    scores = np.array([0, -1, 1]) * ndtri((1 + confidence) / 2)
    for term, values in zip(
        posterior.prior.terms, posterior.prior.values_at(posterior.points).T, strict=True
    ):
        # On the prior's normal scores, every prior is a standard normal.
        own = np.nan_to_num(term.density.score(values)).clip(-40, 40)
        shift, before, after = float(weights @ own), None, None
        if not term.is_default:
            ends = (
                term.density.at_score(scores),
                weighted_quantiles(values[:, None], weights, ndtr(scores))[:, 0],
            )
            before, after = (CentralInterval(*map(finite, term.domain.to_natural(e))) for e in ends)
        ratio = math.sqrt(weights @ (own - shift) ** 2)
        effects[term.name] = PriorEffect(term.is_default, before, after, shift, ratio)
    return PosteriorSummary(
        posterior.error, len(weights), round(posterior.draws.effective), effects
    )
