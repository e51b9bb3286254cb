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
            self.reason = f"It is not computed for counts. Choose from: {', '.join(_SUMS)}."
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


def _closed_forms(own: CountSums) -> tuple[Array, Array] | None:
    """The mean and the variance of a plain family. Unlike sums, they hold at any size."""
    structure, (first, *later) = own.distribution.structure, own.distribution.chain
    if later or structure.family is None:
        return None
    law, column = first.law, np.zeros((own.rows, 1))
    if structure.family.name == "geometric":
        mean = np.exp(-own.distribution.logit(column))
        return mean, mean * (1 + mean)
    if not isinstance(law, Poisson | NegativeBinomial):
        return None
    mean = np.exp(value_of(law.log_mean)) + column
    if isinstance(law, ZeroInflatedPoisson):
        odds = value_of(law.zero_share)
        return mean * expit(-odds), mean * expit(-odds) * (1 + mean * expit(odds))
    excess = 0 if isinstance(law, Poisson) else np.exp(-value_of(law.log_size))
    return mean, mean * (1 + mean * excess)


def _mean(own: CountSums) -> Array:
    return known[0] if (known := _closed_forms(own)) else own.mean_of(own.counts)


def _variance(own: CountSums) -> Array:
    return known[1] if (known := _closed_forms(own)) else own.central(2)


_SUMS: dict[str, Callable[..., Array]] = {
    "mean": _mean,
    "variance": _variance,
    "coefficient_of_variation": lambda own: np.sqrt(_variance(own)) / _mean(own),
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
