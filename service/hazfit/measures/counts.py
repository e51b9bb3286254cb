"""The measures of a count, as sums over its probabilities."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import expit, logsumexp, xlogy

from hazfit.distributions.count_laws import NegativeBinomial, Poisson, ZeroInflatedPoisson
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import Move
from hazfit.measures.life import IMPRECISE, Life
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Plain, value_of

_REACH = np.array([[-45.0, 60.0]])
"""Logits of F, beyond which the probabilities add nothing to a fourth moment."""
_MOST_TERMS = 20_000


class CountSums(Life):
    """A batch of distributions. Every value is a column, with a row for each."""

    def _standard_form(self) -> tuple[Plain, tuple[Move, ...], Distribution]:
        return 0.0, (), self.distribution

    def of(self, name: str, arguments: dict[str, float]) -> Array:
        if name not in _SUMS:
            self.reason = f"It is not computed for counts. These are: {', '.join(_SUMS)}."
            return np.full((self.rows, 1), np.nan)
        self.reason = IMPRECISE
        return _SUMS[name](self, **arguments)

    def mean_of(self, values: Array) -> Array:
        return np.asarray(
            np.where(self.masses > 0, self.masses * values, 0).sum(1, keepdims=True)
            + 0 * self.masses[:, :1]
        )

    def central(self, order: int) -> Array:
        return self.mean_of((self.counts - self.mean_of(self.counts)) ** order)

    def generating(self, log_argument: float) -> Array:
        """NaN where the terms that were left out may matter."""
        logs = np.log(self.masses) + log_argument * self.counts
        total = logsumexp(logs, 1, keepdims=True)
        cut_ends = np.maximum(logs[:, -1:], np.where(self.counts[:, :1] > 0, logs[:, :1], -np.inf))
        return np.where(cut_ends < total - 20, np.exp(total), np.nan)

    @cached_property
    def counts(self) -> Array:
        low, high = self._ends.T[:, :, None]
        longest = np.max(high - low, initial=0, where=high - low < _MOST_TERMS)
        return np.asarray(low + np.arange(longest + 3))

    @cached_property
    def masses(self) -> Array:
        own = self.distribution
        logits = own.logit(np.hstack((self.counts[:, :1] - 1, self.counts))).clip(-1e300)
        masses = np.nan_to_num(np.exp(np.asarray(own.log_between(logits[:, :-1], logits[:, 1:]))))
        return np.where(np.diff(self._ends) < _MOST_TERMS, masses, np.nan)

    @cached_property
    def _ends(self) -> Array:
        own = self.distribution
        return own.time_of(own.clock_at(_REACH + np.zeros((self.rows, 1))))


def _mean(own: CountSums) -> Array:
    """The likelihood's own parameter, where it is one, holds for a count of any size."""
    structure, law = own.distribution.structure, own.distribution.chain[0].law
    if (
        isinstance(law, Poisson | NegativeBinomial)
        and len(own.distribution.chain) == 1
        and not structure.components
    ):
        kept = expit(-value_of(law.zero_share)) if isinstance(law, ZeroInflatedPoisson) else 1
        return np.asarray(np.exp(value_of(law.log_mean)) * kept + np.zeros((own.rows, 1)))
    return own.mean_of(own.counts)


_SUMS: dict[str, Callable[..., Array]] = {
    "mean": _mean,
    "variance": lambda own: own.central(2),
    "coefficient_of_variation": lambda own: np.sqrt(own.central(2)) / _mean(own),
    "skewness": lambda own: own.central(3) / own.central(2) ** 1.5,
    "kurtosis": lambda own: own.central(4) / own.central(2) ** 2,
    "median": lambda own: own.distribution.quantile(np.full((own.rows, 1), 0.5)),
    "mode": lambda own: own.counts[:, :1] + own.masses.argmax(1)[:, None] + 0 * own.masses[:, :1],
    "moment": lambda own, order: np.where(order > 6, np.nan, own.mean_of(own.counts**order)),
    "mgf": lambda own, at: own.generating(at),
    "pgf": lambda own, at: own.generating(np.log(at)),
    "mean_deviation": lambda own: own.mean_of(np.abs(own.counts - _mean(own))),
    "shannon_entropy": lambda own: -xlogy(own.masses, own.masses).sum(1, keepdims=True),
}
