"""Bounds on a replacement policy, by the fit's own interval method.

The best age jumps to "never" as the parameters move, so it can't be bounded directly. The slope of
the cost curve at a fixed age is smooth. The age's bounds are where that slope's bounds reach 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from hazfit.analyses.replacement.costs import CostCurve, CostRates, Costs
from hazfit.analyses.replacement.service_life import COARSE, ServiceLife
from hazfit.distributions.parameters import SHARE
from hazfit.distributions.support import Support
from hazfit.fitted.fitted import Fitted
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log1m_exp
from hazfit.numerics.jet import Operand
from hazfit.quantities.of_lifetimes import Lives
from hazfit.quantities.quantity import Quantity, Subject, TracedPoints

_OfRates: TypeAlias = Callable[[CostRates, Array], Operand]

_STEPS = np.array([0.15, 0.4, 0.8, 1.3, 2, 3, 4.5, 7, 12])
"""Offsets in log(F/S) from the best age to the ages at which the slope is bounded."""
_NEGLIGIBLE_GAIN = 1e-4
"""The coarse quadrature rule can't distinguish a smaller gain from zero."""
_LATE = np.array([1.0, 3, 8, 30, 200])
_ANYWHERE = np.array([-9.0, -6, -4, -3, -2, -1, -0.3, 0.4, 1, 1.5, 2, 3, 4, 6])


def _log_rate_to_failure(rates: CostRates, _ages: Array) -> Operand:
    return rates.log_rate_to_failure()


def _log_gain(rates: CostRates, ages: Array) -> Operand:
    return rates.log_rate_to_failure() - rates.log_rate(ages)


class _Cost(Quantity):
    """A quantity at each of some ages. It is already on the scale for its bounds."""

    is_costly = True

    def __init__(self, function: _OfRates, ages: Array, costs: Costs, at: Subject) -> None:
        self._function, self._ages, self._costs, self._at = function, ages, costs, at
        self.size = len(ages)

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        lifetime = self._at.of(place.lifetimes)
        ages = self._ages[None] if which is None else self._ages[which, None]
        ages = np.broadcast_to(ages, (len(place.points), ages.shape[1]))
        return self._function(CostRates(self._costs, ServiceLife(lifetime, COARSE)), ages)


class _ShareServed(Quantity):
    """The fraction of the mean life that is served by the time that each fraction has failed.

    It decides whether replacing then pays, and it does not depend on the scale parameter.
    """

    domain, is_costly = SHARE, True

    def __init__(self, fractions: Array, support: Support, at: Subject) -> None:
        self._lives = Lives(fractions.tolist(), support, at)
        self.size, self._at = len(fractions), at

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        service = ServiceLife(self._at.of(place.lifetimes), COARSE)
        log_share = service.log_share_until(self._lives.scaled(place, which))
        return log_share - log1m_exp(log_share)


@dataclass(frozen=True)
class PolicyBounds:
    """Each is (standard error, lower, upper) on a log scale, with NaN where there is none."""

    age: Array
    rate: Array
    rate_to_failure: Array
    gain: Array
    """The cost rate of running to failure, divided by that of the policy."""
    method: str | None = None

    @classmethod
    def none(cls) -> "PolicyBounds":
        return cls(*np.full((4, 3), np.nan))


@dataclass(frozen=True)
class Bounder:
    fitted: Fitted
    curve: CostCurve
    subject: Subject

    def band(self, ages: Array) -> Array:
        """How far the log rate's lower and upper bounds are from it, at each age."""
        (table,), method = self._tables([self._cost(CostRates.log_rate, ages)])
        centre = self.curve.log_rate(ages) if method == "posterior" else table[0]
        return np.asarray(table[2:] - centre)

    def _tables(self, quantities: Sequence[Quantity]) -> tuple[list[Array], str | None]:
        """For each quantity, rows of estimates, standard errors, lower and upper bounds."""
        # The age's lower bound comes from the slope's upper bound, so both sides are needed.
        found = self.fitted.estimate(quantities, max(self.fitted.options.level, 0.5000005), (-1, 1))
        return list(map(found.table, quantities)), self.fitted.interval_method

    def policy(self) -> PolicyBounds:
        curve, estimate = self.curve, self.fitted.point_estimate
        if (estimate and estimate.first_failure) or not np.isfinite(curve.log_rate_to_failure):
            return PolicyBounds.none()
        return self._of_running_to_failure() if curve.best_age is None else self._at(curve.best_age)

    def _at(self, best: float) -> PolicyBounds:
        curve, here = self.curve, np.array([best])
        if abs(curve.rise(here)[0]) > 1e-3:  # a corner at a threshold has no derivative
            return PolicyBounds.none()
        middle = float(curve.lifetime.logit(here).item())
        logits = np.concatenate((middle - _STEPS, middle + _STEPS, _LATE[middle + 1 < _LATE]))
        ages = np.union1d(self._ages_at(logits), here)
        at_best = (CostRates.log_rate, _log_rate_to_failure, _log_gain)
        wanted = [self._cost(CostRates.rise, ages), *(self._cost(each, here) for each in at_best)]
        (rise, rate, to_failure, gain), method = self._tables(wanted)

        place = int(np.searchsorted(ages, best))
        lower = _crossing(ages[place::-1], -rise[3, place::-1])
        upper = _crossing(ages[place:], rise[2, place:])
        # A curve that turns down again may end below its minimum.
        if not (rise[0, -1] > 0 or gain[2, 0] > 0):
            upper = np.nan
        slope = np.diff(curve.rise(best * np.exp([-1e-5, 1e-5]))).item() / 2e-5
        error = rise[1, place] / slope
        if method == "wald":  # on the slope, Wald's symmetry pushes both bounds too early
            reach = (rise[3, place] - rise[0, place]) / slope
            lower, upper = math.log(best) - reach, np.maximum(math.log(best) + reach, upper)
        age = np.array([error, lower, upper])
        log_gain = curve.log_rate_to_failure - curve.best_log_rate
        return PolicyBounds(
            age,
            _around(curve.best_log_rate, rate, method),
            _around(curve.log_rate_to_failure, to_failure, method),
            _around(log_gain, gain, method),
            method,
        )

    def _of_running_to_failure(self) -> PolicyBounds:
        """Bounds under run-to-failure: how much replacement might save, and from what age."""
        curve = self.curve
        can_pay = curve.costs.failure > curve.costs.planned and not self._estimates_only_scale
        ages = self._ages_at(_ANYWHERE) if can_pay else np.empty(0)
        failed = curve.lifetime.cdf(ages).ravel()
        quantities = [
            self._cost(_log_rate_to_failure, np.ones(1)),
            self._cost(CostRates.rise, ages),
            _ShareServed(failed, curve.lifetime.support, self.subject),
        ]
        (to_failure, rise, served), method = self._tables(quantities)
        rate = _around(curve.log_rate_to_failure, to_failure, method)
        cost = failed + (1 - failed) * curve.costs.planned / curve.costs.failure
        most = np.nan if method is None else float(np.log(served[3] / cost).max(initial=0))
        lower = np.nan
        if most < _NEGLIGIBLE_GAIN:
            most = 0.0
        elif (might_rise := ~(rise[3] < 0)).any():
            first = int(might_rise.argmax())
            lower = _crossing(ages[first::-1], -rise[3, first::-1])
        age, gains = np.array([np.nan, lower, np.nan]), np.array([np.nan, 0, most])
        return PolicyBounds(age, rate, rate, gains, method)

    def _cost(self, function: _OfRates, ages: Array) -> Quantity:
        return _Cost(function, ages, self.curve.costs, self.subject)

    @property
    def _estimates_only_scale(self) -> bool:
        """If only the scale is estimated, whether replacement pays is known with certainty."""
        space = self.fitted.estimates[0].space
        structure = space.model.structure
        if structure.support.is_linear or structure.has_threshold or structure.components:
            return False
        on_life = {i for effect in structure.effects if effect.on == "life" for i in effect.indices}
        return all(
            structure.parameters[i].time or i in on_life
            for i in redundancy_of(space.model).estimated
        )

    def _ages_at(self, logits: Array) -> Array:
        lifetime = self.curve.lifetime
        ages = lifetime.time_of(lifetime.clock_at(logits[None])).ravel()
        return np.unique(ages[np.isfinite(ages) & (ages > 0)])


def _around(exact: float, table: Array, method: str | None) -> Array:
    """The standard error and bounds, shifted to cancel the quadrature error at the estimate."""
    estimate, error, lower, upper = table[:, 0]
    shift = 0.0 if method == "posterior" else exact - estimate  # a median is another number
    return np.array([error, lower + shift, upper + shift])


def _crossing(ages: Array, bounds: Array) -> float:
    """The log of the age at which these bounds first pass 0, going outwards. NaN if they don't."""
    if not (passed := bounds > 0).any():
        return np.nan
    outer = int(passed.argmax())
    if outer == 0 or np.isnan(bounds[outer - 1]):
        return float(np.log(ages[outer]))
    logs, near = np.log(ages), np.arange(max(outer - 2, 0), min(outer + 2, len(ages)))
    near = near[np.isfinite(bounds[near])]
    cubic = np.polynomial.Polynomial.fit(logs[near], bounds[near], len(near) - 1)
    between = np.linspace(logs[outer - 1], logs[outer], 50)
    return float(np.interp(0, np.maximum.accumulate(cubic(between)), between))
