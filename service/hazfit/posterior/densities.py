"""The distribution of one prior, on the working scale of what it describes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, betaincinv, expit, log_expit, logit, ndtr, ndtri, ndtri_exp

from hazfit.answers.errors import InputError, quoted
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.parameters import Domain
from hazfit.distributions.priors import USUAL_PROBABILITY, Prior
from hazfit.distributions.settings import refuse_counts
from hazfit.numerics.arrays import Array

_MOST_OUTSIDE = 0.1
"""The share of a given distribution that may lie outside the domain, and is then cut off."""


class Density(ABC):
    @abstractmethod
    def log_pdf(self, working: Array) -> Array:
        """Up to a constant."""

    @abstractmethod
    def score(self, working: Array) -> Array:
        """The standard normal deviate that has the same tail probability."""

    @abstractmethod
    def at_score(self, score: Array) -> Array:
        """The inverse of `score`."""


@dataclass(frozen=True)
class NormalDensity(Density):
    mean: float
    deviation: float

    def log_pdf(self, working: Array) -> Array:
        return -0.5 * self.score(working) ** 2

    def score(self, working: Array) -> Array:
        return (working - self.mean) / self.deviation

    def at_score(self, score: Array) -> Array:
        return self.mean + self.deviation * score


@dataclass(frozen=True)
class BetaDensity(Density):
    """Of a fraction, whose working scale is its logit."""

    a: float
    b: float

    def log_pdf(self, working: Array) -> Array:
        return np.asarray(self.a * log_expit(working) + self.b * log_expit(-working))

    def score(self, working: Array) -> Array:
        return np.asarray(ndtri(betainc(self.a, self.b, expit(working))))

    def at_score(self, score: Array) -> Array:
        return np.asarray(logit(betaincinv(self.a, self.b, ndtr(score))))


class WeightDensity(BetaDensity):
    """One weight of a mixture whose weights are uniform. The others supply the second factor."""

    def log_pdf(self, working: Array) -> Array:
        return np.asarray(log_expit(working))


@dataclass(frozen=True)
class GivenDensity(Density):
    """A distribution on the parameter's own scale."""

    distribution: Distribution
    domain: Domain

    def log_pdf(self, working: Array) -> Array:
        own = self.distribution.log_pdf(self.domain.to_natural(working))
        return own + np.log(self.domain.natural_slope(working))

    def score(self, working: Array) -> Array:
        odds = self.distribution.logit(self.domain.to_natural(working))
        return np.asarray(-np.sign(odds) * ndtri_exp(log_expit(-np.abs(odds))))

    def at_score(self, score: Array) -> Array:
        first, last = self.inside
        return self.domain.to_working(
            self.distribution.quantile(first + (last - first) * ndtr(score))
        )

    @property
    def inside(self) -> Array:
        """The distribution's cdf at the two ends of the domain."""
        return self.distribution.cdf(self.domain.to_natural(np.array([-np.inf, np.inf])))


def density_of(prior: Prior, name: str, domain: Domain, pointer: str) -> Density:
    if prior.between:
        low, high = domain.to_working(np.array(prior.between))
        if not np.isfinite(high - low):
            raise InputError(
                f"The range must lie strictly inside the values that {quoted(name)} can take "
                f"({domain.text}).",
                f"{pointer}/between",
            )
        reach = ndtri((1 + (prior.probability or USUAL_PROBABILITY)) / 2)
        return NormalDensity(float(low + high) / 2, float((high - low) / (2 * reach)))
    given = Distribution.of(prior.model or "", prior.parameters or {}, pointer)
    if given.structure.is_partial or given.structure.all_effects:
        detail = (
            "A prior's model can have no terms, and no `limited` or `dead_on_arrival` fraction."
        )
        raise InputError(detail, f"{pointer}/model")
    refuse_counts(given.structure, "A prior", f"{pointer}/model")
    density = GivenDensity(given, domain)
    if (outside := 1 - np.ptp(density.inside)) > _MOST_OUTSIDE:
        raise InputError(
            f"This prior puts {outside:.0%} of its probability outside the values that "
            f"{quoted(name)} can take ({domain.text}). Choose a distribution that stays inside.",
            pointer,
        )
    return density
