"""The quantities that every model has: its parameters, its lives and its reliabilities."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.parameters import POSITIVE, RELIABILITY, SHARE, THRESHOLD, UNRELIABILITY
from hazfit.distributions.steps import AT_ZERO, BEFORE_START
from hazfit.distributions.support import Support
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log, log1m_exp, log_add_exp, log_hazard_to_logit, where
from hazfit.numerics.jet import Operand, combine, implicit, value_of
from hazfit.quantities.quantity import EVERYONE, Curve, Quantity, Subject, TracedPoints


class ParameterValue(Quantity):
    def __init__(self, space: ParameterSpace, index: int) -> None:
        self.index, self.domain = index, space.structure.parameters[index].domain
        is_capped = self.domain is THRESHOLD and not (space.whitenings or space.model.components)
        self.ceiling = space.span.first_failure if is_capped else None
        stand_in = space.redundancy.stand_ins.get(index)
        self.name = stand_in.name if stand_in else space.structure.names[index]
        self._factor = stand_in.factor if stand_in else 1.0

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        return place.lifetimes[0].working[self.index]

    @property
    def is_plain_log(self) -> bool:
        return self.domain is POSITIVE and self._factor == 1

    def natural(self, scaled: Array) -> Array:
        if self.ceiling is not None:
            scaled = np.minimum(scaled, self.ceiling)
        return self._factor * self.domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        return self._factor * self.domain.natural_slope(scaled)


class Lives(Curve):
    """Life quantiles, with bounds computed on the clock scale."""

    def __init__(
        self, fractions: Sequence[float], support: Support, subject: Subject = EVERYONE
    ) -> None:
        self.fractions, self.size, self.subject = fractions, len(fractions), subject
        self.support, self.domain = support, support.domain

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        logits = logit(np.array(self.fractions, dtype=float, ndmin=2))
        logits = logits if which is None else logits[0, which, None]
        lifetime = self.subject.of(place.lifetimes)
        clock = life_at(lifetime, logits + np.zeros((len(place.points), 1)), place)
        return clock - log1m_exp(clock) if self.domain is SHARE else clock

    def label(self, index: int) -> str:
        return self.subject.naming(f"the {self.fractions[index]:g} quantile")

    @property
    def arguments(self) -> Array:
        return np.array(self.fractions, dtype=float)

    def take(self, entries: Index | slice) -> "Lives":
        return Lives(self.arguments[entries].tolist(), self.support, self.subject)

    def on(self, support: Support) -> "Lives":
        return Lives(self.fractions, support, self.subject)


def life_at(lifetime: Lifetime, logits: Array, place: TracedPoints) -> Operand:
    """`clock_at` with derivatives. They are NaN for a life of 0, or one that is never reached."""
    root = lifetime.clock_at(logits)
    if not place.variables:
        return root
    reached = np.isfinite(root)
    clock = implicit(np.where(reached, root, 0), lifetime.pivot_at, place.variables)
    return clock if reached.all() else combine(root, (clock,), (np.where(reached, 1, np.nan),))


class Reliabilities(Curve):
    """Reliabilities. They may be conditional on having reached an age, or each its own age."""

    domain = RELIABILITY

    def __init__(
        self, times: ArrayLike, survived_to: ArrayLike | None, subject: Subject = EVERYONE
    ) -> None:
        self.times, self.subject = np.array(times, dtype=float, ndmin=2), subject
        self.size = self.times.size
        self.ages = None if survived_to is None else np.array(survived_to, dtype=float, ndmin=2)

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        times, subject, ages = self.times, self.subject, self.ages
        if which is not None:
            times, subject = times[0, which, None], subject.for_entries(which[:, None])
            ages = None if ages is None else _entries(ages, which[:, None])
        lifetime = subject.of(place.lifetimes)
        some_dead = lifetime.structure.has_dead_fraction
        clock = _clock_of(lifetime, times)
        log_hazard = lifetime.log_cumulative_hazard_at(clock)
        certain = np.asarray(not (lifetime.support.is_linear or some_dead)) & (
            clock <= BEFORE_START
        )
        if lifetime.may_be_bounded:  # beyond an end, a reliability is 0 or 1 and has no slope
            log_hazard = _off_the_ends(lifetime, clock, log_hazard)
        if ages is not None:
            certain = certain | (times == ages)
            reached = lifetime.log_cumulative_hazard_at(_clock_of(lifetime, ages))
            log_hazard = log_hazard + log1m_exp(where(certain, -1.0, reached - log_hazard))
        # Before an estimated threshold the estimate is 1, but it has no standard error.
        waiting = (clock <= lifetime.start) & (not some_dead)
        scaled = where(certain | waiting, np.inf, -log_hazard)
        doubt = np.where(waiting & ~certain & place.space.has_threshold, np.nan, 1.0)
        return combine(value_of(scaled), (scaled,), (doubt,))

    def label(self, index: int) -> str:
        return self.subject.naming(f"the reliability at {self.times[0, index]:g}")

    @property
    def arguments(self) -> Array | None:
        has_one_age = self.ages is None or self.ages.size == 1
        return self.times[0] if has_one_age and self.subject.has_one_condition else None

    def take(self, entries: Index | slice) -> "Reliabilities":
        ages = None if self.ages is None else _entries(self.ages, entries)
        return type(self)(self.times[0, entries], ages, self.subject.for_entries(entries))


class FailureChances(Reliabilities):
    """The complements, which keep their digits where they are small."""

    domain = UNRELIABILITY

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        return -super().scaled(place, which)

    def label(self, index: int) -> str:
        return "a unit's failure probability"


class RemainingLives(Curve):
    """The further time within which a fraction of the units of an age will fail."""

    domain = POSITIVE

    def __init__(self, fractions: ArrayLike, ages: ArrayLike, subject: Subject = EVERYONE) -> None:
        """The fractions and the ages broadcast against each other."""
        self.fractions, self.ages = (np.array(v, dtype=float, ndmin=2) for v in (fractions, ages))
        self.size, self.subject = np.broadcast(self.fractions, self.ages).size, subject

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        fractions, ages, subject = self.fractions, self.ages, self.subject
        if which is not None:
            fractions, ages = (_entries(own, which[:, None]) for own in (fractions, ages))
            subject = subject.for_entries(which[:, None])
        lifetime = subject.of(place.lifetimes)
        now = _clock_of(lifetime, ages) + np.zeros((len(place.points), 1))
        spent = lifetime.log_cumulative_hazard_at(now)
        goal = log_add_exp(spent, np.log(-np.log1p(-fractions)))
        root = lifetime.clock_at(value_of(log_hazard_to_logit(value_of(goal))[0]))
        # Far beyond every life, what remains is lost in the rounding of the age.
        root = np.where(np.abs(root - now) < 1e-11 * np.abs(now), np.nan, root)
        reached = np.isfinite(root)
        clock: Operand = np.where(reached, root, now + 1)
        # Each Newton step from the exact root gets one more order of its derivatives right.
        for _ in range(bool(place.variables) + (which is not None)):
            miss = lifetime.log_cumulative_hazard_at(clock) - goal
            at = value_of(clock)
            log_rate = value_of(lifetime.log_density_at(at)) - value_of(
                lifetime.log_survival_at(at)
            )
            clock = (miss - value_of(miss)) * -np.exp(value_of(goal) - log_rate) + clock
        further = log(clock - now) if lifetime.support.is_linear else clock + log1m_exp(now - clock)
        logs = np.where(reached, value_of(further), root)
        return combine(logs, (further,), (np.where(reached, 1, np.nan),))

    def label(self, index: int) -> str:
        fraction = _entries(self.fractions, np.array([index])).item()
        return self.subject.naming(f"the {fraction:g} quantile of the remaining life")

    @property
    def arguments(self) -> Array | None:
        return self.fractions[0] if self.ages.size == 1 and self.subject.has_one_condition else None

    def take(self, entries: Index | slice) -> "RemainingLives":
        fractions, ages = _entries(self.fractions, entries), _entries(self.ages, entries)
        return RemainingLives(fractions, ages, self.subject.for_entries(entries))


def _clock_of(lifetime: Distribution, ages: Array) -> Array:
    """A unit of age 0 has outlived those that are dead on arrival."""
    clock = lifetime.clock_of(ages)
    return np.maximum(clock, AT_ZERO) if lifetime.structure.has_dead_fraction else clock


def _off_the_ends(lifetime: Distribution, clock: Array, log_hazard: Operand) -> Operand:
    logit = lifetime.logit_on(clock)
    is_outside = np.isinf(logit)
    slope = np.where(is_outside, np.where(lifetime.support.upper == 1, 0, np.nan), 1.0)
    return combine(np.where(is_outside, logit, value_of(log_hazard)), (log_hazard,), (slope,))


def _entries(row: Array, entries: Index | slice) -> Array:
    return row if row.size == 1 else row[0, entries]
