"""Rows of identical units, and their probabilities of failing between horizons."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from hazfit.covariates.conditions import Conditions
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import AT_ZERO
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import value_of

_COLUMNS = ("age", "start", "count", "usage_rate", "age_limit", "row", "condition")


class Chances(NamedTuple):
    """The failure probabilities of one unit. The rows run along the last axis."""

    cumulative: Array
    period: Array


@dataclass(frozen=True, eq=False)
class Fleet:
    """Units in service, which are known to work at `age`; or units that will be new at `start`."""

    is_future: bool
    age: Array
    start: Array
    count: Array
    usage_rate: Array
    age_limit: Array
    row: Index
    """Each row's number, for `locate` and `ids`."""
    locate: Callable[[int], str]
    conditions: Conditions | None = None
    condition: Index | None = None
    ids: Sequence[Any] | None = None

    @property
    def rows(self) -> int:
        return len(self.count)

    def take(self, rows: Index) -> "Fleet":
        columns = {name: getattr(self, name) for name in _COLUMNS}
        return replace(self, **{k: v[rows] for k, v in columns.items() if v is not None})

    def distinct(self, covariates: Sequence[str]) -> tuple["Fleet", Index]:
        """With equal rows merged, sorted by condition and then by age; and each row's place."""
        keys: list[Any] = [self.age, self.start, self.usage_rate, self.age_limit]
        if covariates and self.conditions is not None and self.condition is not None:
            keys.append(self.conditions.distinct(covariates)[1][self.condition])
        table = np.array([key for key in keys if (key != key[0]).any()] or keys[:1])
        order = np.lexsort(table)
        table = table[:, order]
        is_first = np.append(True, (table[:, 1:] != table[:, :-1]).any(0))
        firsts, places = np.flatnonzero(is_first), np.empty_like(order)
        places[order] = np.cumsum(is_first) - 1
        counts = np.add.reduceat(self.count[order], firsts)
        return replace(self.take(order[firsts]), count=counts), places

    def condensed(self, chances: Array, rows: int) -> "Fleet":
        """About `rows` representative rows: the influential ones, and a sample of the rest."""
        if self.rows <= rows:
            return self
        expected = self.count * chances
        size = self.count / self.count.sum() + 3 * expected / (expected.sum() or 1)
        light = size < size.sum() / rows
        running = np.cumsum(np.where(light, size, 0))
        picks = max(rows - int((~light).sum()), rows // 2)
        stride = running[-1] / picks
        sampled = np.searchsorted(running, (np.arange(picks) + 0.5) * stride)
        kept = np.flatnonzero(~light)
        counts = np.append(self.count[kept], (self.count * stride / size)[sampled])
        return replace(self.take(np.append(kept, sampled)), count=counts)

    def lifetime(self, reference: Distribution) -> Distribution:
        return reference.under(self.conditions, self.condition)

    def age_at(self, horizon: float) -> Array:
        """The age reached at the horizon, capped at the age limit."""
        reached = self.age + self.usage_rate * np.maximum(horizon - self.start, 0)
        return np.asarray(np.minimum(reached, np.maximum(self.age_limit, self.age)))

    def chances(self, reference: Distribution, horizons: Sequence[float]) -> Iterator[Chances]:
        """Failure probabilities for each ascending horizon. A batch adds a first axis."""
        lifetime = self.lifetime(reference)
        survived = 0.0 if self.is_future else lifetime.cumulative_hazard(self.age)
        earlier: Array = np.zeros(self.rows)
        for horizon in horizons:
            age = self.age_at(horizon)
            runs = horizon > self.start if self.is_future else age > self.age
            gained = lifetime.cumulative_hazard(age) - survived
            # A resampled fit may give an existing unit zero survival. It then fails at once.
            hazard = np.maximum(np.where(runs, np.fmin(gained, 1e300), 0), earlier)
            yield Chances(-np.expm1(-hazard), np.exp(-earlier) * -np.expm1(earlier - hazard))
            earlier = hazard

    def chances_by_mode(
        self, reference: Distribution, horizons: Sequence[float]
    ) -> Iterator[Array]:
        """Cumulative probabilities by mode, on a new first axis, without dead-on-arrival units."""
        lifetime = self.lifetime(reference)
        has_dead = reference.structure.has_dead_fraction
        zero = AT_ZERO if has_dead else -np.inf
        dead = lifetime.cdf(self.age) if has_dead and self.is_future else 0.0
        total: Any = 0.0
        opening, before = self.age, -np.inf
        for horizon, chances in zip(horizons, self.chances(reference, horizons), strict=True):
            closing = self.age_at(horizon)
            lower, upper = lifetime.clock_of(opening), lifetime.clock_of(closing)
            if self.is_future or not lifetime.support.is_linear:
                lower = np.where(opening > 0, lower, zero)
            shares = np.exp([value_of(log) for log in lifetime.log_shares(lower, upper)])
            begins = (before <= self.start) & (self.start < horizon)
            total = total + np.nan_to_num(shares) * np.maximum(chances.period - dead * begins, 0)
            yield np.minimum(total, 1)
            opening, before = closing, horizon
