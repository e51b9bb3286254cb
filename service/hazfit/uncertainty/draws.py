"""Parameter values that represent the uncertainty of a fit."""

from dataclasses import dataclass, replace
from typing import TypeAlias

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array, Index
from hazfit.saved.format import DrawMethod


@dataclass(frozen=True)
class ParameterDraws:
    method: DrawMethod
    model: Model
    working: Array
    """The parameters on their working scale, (draws, parameters)."""
    without_failures: int = 0
    """Further resamples in which nothing failed. They predict that nothing will."""
    lost: int = 0
    """Resamples that had failures, but could not be fitted."""
    falls: Array | None = None
    """For draws from the likelihood, how far its logarithm lies below the maximum at each."""

    def first(self, count: int) -> "ParameterDraws":
        """The first `count` draws. Antithetic pairs are adjacent, and so stay together."""
        share = min(count / len(self.working), 1)
        empty = round(share * self.without_failures)
        falls = None if self.falls is None else self.falls[:count]
        return replace(self, working=self.working[:count], without_failures=empty, falls=falls)

    def take(self, rows: Index) -> "ParameterDraws":
        falls = None if self.falls is None else self.falls[rows]
        return replace(self, working=self.working[rows], falls=falls)

    def lifetimes(self, draws: slice) -> Distribution:
        return Distribution(self.model.structure, list(self.working[draws].T[:, :, None]))


Drawn: TypeAlias = ParameterDraws | str | None
"""A model's draws; or the reason why it can have none; or None if its parameters are known."""
