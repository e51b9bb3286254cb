"""The quantities that every model has: its parameters, its lives and its reliabilities."""

from collections.abc import Sequence

import numpy as np
from scipy.special import logit

from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.parameters import POSITIVE, THRESHOLD
from hazfit.distributions.steps import AT_ZERO
from hazfit.distributions.support import Support
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log1m_exp, where
from hazfit.numerics.jet import Operand, combine, value_of
from hazfit.quantities.quantity import EVERYONE, Quantity, Subject, TracedPoints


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


class Lives(Quantity):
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
        return life_at(lifetime, logits + np.zeros((len(place.points), 1)), which is not None)

    def label(self, index: int) -> str:
        return self.subject.naming(f"the {self.fractions[index]:g} quantile")

    def pieces(self, most: int) -> Sequence[Quantity]:
        starts = range(0, self.size, most)
        return [Lives(self.fractions[i : i + most], self.support, self.subject) for i in starts]

    def on(self, support: Support) -> "Lives":
        return Lives(self.fractions, support, self.subject)


def life_at(lifetime: Lifetime, logits: Array, with_curvature: bool) -> Operand:
    """`clock_at` with derivatives. They are NaN for a life of 0, or one that is never reached."""
    root = lifetime.clock_at(logits)
    reached = np.isfinite(root)
    clock: Operand = root if reached.all() else np.where(reached, root, 0)
    # Each Newton step from the exact root gets one more order of its derivatives right.
    for _ in range(1 + with_curvature):
        standard, log_slope = lifetime.pivot_at(clock)
        clock = (standard - value_of(standard)) * -np.exp(-log_slope) + clock
    return clock if reached.all() else combine(root, (clock,), (np.where(reached, 1, np.nan),))


class Reliabilities(Quantity):
    """Reliabilities, on the scale −log H. They may be conditional on having reached an age."""

    def __init__(
        self, times: Sequence[float], survived_to: float | None, subject: Subject = EVERYONE
    ) -> None:
        self.size, self.subject = len(times), subject
        self.times, self.survived_to = np.array(times, dtype=float, ndmin=2), survived_to

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        times = self.times if which is None else self.times[0, which, None]
        lifetime = self.subject.of(place.lifetimes)
        some_dead = lifetime.structure.has_dead_fraction

        def clock_of(ages: Array) -> Array:
            return (
                np.maximum(lifetime.clock_of(ages), AT_ZERO)
                if some_dead
                else lifetime.clock_of(ages)
            )

        log_hazard = lifetime.log_cumulative_hazard_at(clock_of(times))
        certain = np.asarray(not (lifetime.support.is_linear or some_dead)) & (times <= 0)
        if self.survived_to is not None:
            certain = certain | (times == self.survived_to)
            reached = lifetime.log_cumulative_hazard_at(clock_of(np.array([[self.survived_to]])))
            log_hazard = log_hazard + log1m_exp(where(certain, -1.0, reached - log_hazard))
        # Before an estimated threshold the estimate is 1, but it has no standard error.
        waiting = (clock_of(times) <= lifetime.start) & (not some_dead)
        scaled = where(certain | waiting, np.inf, -log_hazard)
        doubt = np.where(waiting & ~certain & place.space.has_threshold, np.nan, 1.0)
        return combine(value_of(scaled), (scaled,), (doubt,))

    def natural(self, scaled: Array) -> Array:
        return np.exp(-np.exp(-scaled))

    def slope(self, scaled: Array) -> Array:
        return np.exp(-np.exp(-scaled) - scaled)

    def label(self, index: int) -> str:
        return self.subject.naming(f"the reliability at {self.times[0, index]:g}")

    def pieces(self, most: int) -> Sequence[Quantity]:
        times, starts = self.times[0].tolist(), range(0, self.size, most)
        return [Reliabilities(times[i : i + most], self.survived_to, self.subject) for i in starts]
