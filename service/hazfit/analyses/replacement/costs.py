"""The long-run cost per unit of time of replacing at an age, or at failure if that comes first.

With M(a) = ∫S from 0 to a, the rate is (planned·S(a) + failure·F(a)) / M(a).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.analyses.replacement.service_life import FINE, ServiceLife
from hazfit.distributions.lifetime import Lifetime, landmarks
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log_add_exp
from hazfit.numerics.jet import Operand, value_of

LEAST_SAVING = 1e-9
"""A smaller saving is rounding error, or comes at an age that no unit reaches."""
_SMALLEST_AGE = 1e-307
_SEARCHED = np.r_[-45:-8:2, -8:8:0.25, 8:31:2]


@dataclass(frozen=True)
class Costs:
    planned: float
    failure: float


@dataclass(frozen=True)
class CostRates:
    """All in logs, at ages shaped (1 or batch, ages), and with derivatives where there are any."""

    costs: Costs
    service: ServiceLife

    def log_rate(self, ages: Array) -> Operand:
        clock = self.service.lifetime.clock_of(ages)
        return self._log_cost(clock) - self.service.log_until(clock)

    def log_rate_to_failure(self) -> Operand:
        return math.log(self.costs.failure) - self.service.log_whole()

    def rise(self, ages: Array) -> Operand:
        """log(marginal cost rate / average cost rate), which has the sign of the rate's slope."""
        lifetime, extra = self.service.lifetime, self.costs.failure - self.costs.planned
        clock = lifetime.clock_of(ages)
        log_hazard = lifetime.log_density_at(clock) - lifetime.log_survival_at(clock)
        per_time = lifetime.support.log_jacobian(clock)
        return log_hazard + (math.log(extra) - per_time) - self.log_rate(ages)

    def _log_cost(self, clock: Array) -> Operand:
        lifetime, costs = self.service.lifetime, self.costs
        planned = lifetime.log_survival_at(clock) + math.log(costs.planned)
        return log_add_exp(planned, lifetime.log_cdf_at(clock) + math.log(costs.failure))


@dataclass(frozen=True)
class CostCurve:
    """The cost rate of one distribution, minimised over all ages."""

    costs: Costs
    lifetime: Lifetime

    def log_rate(self, ages: Array) -> Array:
        return value_of(self._rates.log_rate(ages[None])).ravel()

    def rise(self, ages: Array) -> Array:
        rise = value_of(self._rates.rise(ages[None])).ravel()
        return np.clip(np.nan_to_num(rise, nan=-1e3), -1e3, 1e3)

    @cached_property
    def log_rate_to_failure(self) -> float:
        return float(value_of(self._rates.log_rate_to_failure()).item())

    @cached_property
    def ages(self) -> Array:
        """A grid fine enough to separate the minima. The rate is falling at its first age."""
        ages = self.lifetime.time_of(landmarks(self.lifetime, _SEARCHED)).ravel()
        ages = np.unique(ages[np.isfinite(ages) & (ages > 0)])
        ages = np.append(np.outer(ages[:1], np.geomspace(1e-16, 0.999, 9)), ages)
        return ages.compress(ages > _SMALLEST_AGE)

    @cached_property
    def local_minima(self) -> list[tuple[float, float]]:
        """The log rate and the age of each, the best first."""
        if self.costs.failure <= self.costs.planned:
            return []
        rise = self.rise(self.ages)
        turns = np.flatnonzero((rise[:-1] < 0) & (rise[1:] >= 0))
        ages = [_root(self.rise, 0, *self.ages[turn : turn + 2]) for turn in turns]
        return sorted((float(self.log_rate(np.array([age]))[0]), age) for age in ages)

    @property
    def minima(self) -> list[tuple[float, float]]:
        """The local minima that cost less than running to failure."""
        bar = self.log_rate_to_failure - LEAST_SAVING
        return [minimum for minimum in self.local_minima if minimum[0] < bar]

    @property
    def best_age(self) -> float | None:
        return self.minima[0][1] if self.minima else None

    @property
    def best_log_rate(self) -> float:
        return self.minima[0][0] if self.minima else self.log_rate_to_failure

    def share_of_life_beyond(self, age: float) -> float:
        """The fraction of the mean life that is served after this age."""
        service, clock = self._rates.service, self.lifetime.clock_of([[age]])
        return -math.expm1(value_of(service.log_until(clock) - service.log_whole()).item())

    def ages_within(self, tolerance: float) -> tuple[float | None, float | None]:
        """The ends of the stretch around the best that costs at most this much more."""
        level, best = self.best_log_rate + math.log1p(tolerance), self.best_age or math.inf
        ages = np.sort(np.append(self.ages, [self.best_age] if self.best_age else []))
        dear = self.log_rate(ages) > level
        before, after = np.flatnonzero(dear & (ages < best)), np.flatnonzero(dear & (ages > best))
        has_lower = len(before) and not dear[-1 if self.best_age is None else before[-1] + 1]
        lower = _root(self.log_rate, level, *ages[before[-1] :][:2]) if has_lower else None
        upper = _root(self.log_rate, level, *ages[after[0] - 1 :][:2]) if len(after) else None
        return lower, upper

    @cached_property
    def _rates(self) -> CostRates:
        return CostRates(self.costs, ServiceLife(self.lifetime, FINE))


def _root(function: Callable[[Array], Array], level: float, low: float, high: float) -> float:
    """Solves in log(age / `low`), so that the result does not depend on the unit of time."""
    from scipy.optimize import brentq  # slow to import, and start-up has no need of it

    def age_at(step: float) -> float:
        return float(min(low * np.exp(step), high))

    def miss(step: float) -> float:
        return float(function(np.array([age_at(step)]))[0]) - level

    span = math.log(high) - math.log(low)
    if miss(0) * miss(span) > 0:  # the root is at an end, to within rounding
        return float(low if abs(miss(0)) < abs(miss(span)) else high)
    return age_at(brentq(miss, 0, span, xtol=1e-14))
