"""Quantities that only some models have: those of terms, of components, and the limits of F."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from hazfit.covariates.conditions import Setting
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.parameters import POSITIVE, REAL, SHARE
from hazfit.distributions.steps import AT_ZERO
from hazfit.distributions.support import Support
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log, log1m_exp, where
from hazfit.numerics.jet import Operand
from hazfit.quantities.of_lifetimes import life_at
from hazfit.quantities.quantity import Curve, Quantity, Subject, TracedPoints


class Intercept(Quantity):
    """The location of log life where every x is 0."""

    domain, name = REAL, "the intercept"

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        lifetime = place.lifetimes[0]
        location, parameters = lifetime.location, lifetime.structure.parameters
        for effect in lifetime.structure.effects:
            power = 1 if effect.on == "life" else parameters[effect.scope[0]].time
            location = location + effect.at_zero(lifetime.working) * power
        return location


class AccelerationFactors(Quantity):
    """Life at the use condition over life at each tested one; of the medians if that varies."""

    domain, name = POSITIVE, "an acceleration factor"

    def __init__(self, use: Subject, tested: Setting) -> None:
        self._use, self._tested, self.size = use, tested, tested.conditions.size

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        whole, (conditions, rows) = place.lifetimes[0], self._tested
        tested = Setting(conditions, rows if which is None else rows[which, None])
        effects = whole.structure.all_effects
        if not whole.support.is_linear and [e.on for e in whole.structure.effects] == [
            "life"
        ] * len(effects):
            at_use = effects[0].at(whole.working, self._use.setting) if self._use.setting else 0.0
            return at_use - effects[0].at(whole.working, tested)
        use, there = (
            life_at(lifetime, np.zeros((len(place.points), 1)), place)
            for lifetime in (self._use.of([whole]), whole.under(*tested))
        )
        return log(use) - log(there) if whole.support.is_linear else use - there


class LifeAcrossConditions(Quantity):
    """One life quantile under each of many conditions."""

    def __init__(self, fraction: float, support: Support, setting: Setting) -> None:
        self._logit, self._setting = np.log(fraction) - np.log1p(-fraction), setting
        self.size, self.domain = len(setting.rows), support.domain

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        conditions, rows = self._setting
        rows = rows if which is None else rows[which, None]
        logits = np.full((len(place.points), rows.shape[-1]), self._logit)
        return life_at(place.lifetimes[0].under(conditions, rows), logits, place)


class CumulativeIncidence(Curve):
    """The chance of having failed of one component by each time; with no times, its share of all
    the failures there will be."""

    domain, is_costly = SHARE, True

    def __init__(self, subject: Subject, component: int, times: Sequence[float] | None) -> None:
        self._subject, self._component = subject, component
        self._times = None if times is None else np.array(times, dtype=float, ndmin=2)
        self.size = 1 if times is None else len(times)
        self.name = f"the share of component {component + 1}"

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        lifetime = self._subject.of(place.lifetimes)
        if self._times is None:
            clock = _last_clock(lifetime)
        else:
            clock = lifetime.clock_of(self._times if which is None else self._times[0, which, None])
        started = np.asarray(lifetime.logit_on(clock) > lifetime.ends[0])
        clock = np.where(started, clock, _last_clock(lifetime)) + np.zeros((len(place.points), 1))
        share = lifetime.log_shares(np.full_like(clock, -np.inf), clock)[self._component]
        if self._times is not None and lifetime.structure.has_dead_fraction:
            ends = (lifetime.logit_at(at)[0] for at in (np.full_like(clock, AT_ZERO), clock))
            share = share + lifetime.log_between(*ends)
        elif self._times is not None:
            share = share + lifetime.log_cdf_at(clock)
        return where(started, share - log1m_exp(share), -np.inf)

    @property
    def arguments(self) -> Array | None:
        return None if self._times is None else self._times[0]

    def take(self, entries: Index | slice) -> "CumulativeIncidence":
        times = None if self._times is None else self._times[0, entries].tolist()
        return CumulativeIncidence(self._subject, self._component, times)


class EndFraction(Quantity):
    """The fraction that is dead on arrival, or that ever fails."""

    domain, name = SHARE, ""

    def __init__(self, subject: Subject, last: bool) -> None:
        self._subject, self._last = subject, last

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        lifetime = self._subject.of(place.lifetimes)
        end = lifetime.ends[self._last] + np.zeros((len(place.points), 1))
        if np.isinf(end).all():
            return end
        clock = _last_clock(lifetime) if self._last else np.full_like(end, AT_ZERO)
        return lifetime.logit_at(clock + np.zeros_like(end))[0]


def _last_clock(lifetime: Lifetime) -> Array:
    """The clock value by which all but one in 10¹² of the failures have occurred."""
    if lifetime.components:
        return reduce(np.maximum, map(_last_clock, lifetime.components))
    return lifetime.clock_at(np.atleast_2d(-np.logaddexp(-lifetime.ends[1] + 1e-12, -28.0)))
