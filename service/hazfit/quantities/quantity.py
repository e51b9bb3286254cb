"""The quantities that a fit reports, each on a scale where an interval can't leave its range."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from hazfit.covariates.conditions import Setting
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.parameters import POSITIVE, REAL, THRESHOLD, Domain
from hazfit.distributions.steps import AT_ZERO
from hazfit.distributions.support import Support
from hazfit.likelihood.space import ParameterSpace
from hazfit.measures import Request
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log1m_exp, where
from hazfit.numerics.jet import Jet, Operand, Tape, combine, value_of

_DIFFERENCE_STEP = 1e-4
"""Balances a central difference's error, 1e-8, against the quadrature's rounding."""


@dataclass(slots=True)
class TracedPoints:
    """A batch of points in a space, with derivatives switched on."""

    space: ParameterSpace
    points: Array
    variables: list[Jet]
    """Empty where only values are wanted."""
    distribution: Distribution

    @classmethod
    def on(cls, tape: Tape, space: ParameterSpace, points: Array) -> "TracedPoints":
        return cls(space, points, tape.variables, space.distribution(tape.variables))


@dataclass(frozen=True, eq=False)
class Subject:
    """Whose life a quantity describes. By default the whole population's, at the reference."""

    setting: Setting | None = None
    component: int | None = None
    designed_out: bool = False
    """Then it is the population without that component."""

    def naming(self, quantity: str) -> str:
        if self.component is None:
            return quantity
        return (
            f"{quantity} {'without' if self.designed_out else 'of'} component {self.component + 1}"
        )

    def of(self, whole: Distribution) -> Distribution:
        lifetime = whole.under(*self.setting) if self.setting else whole
        if self.component is None:
            return lifetime
        return (lifetime.without if self.designed_out else lifetime.component)(self.component)


EVERYONE = Subject()


class Target(ABC):
    """One or more quantities of the same kind. The interval scale rises with the natural one."""

    size = 1
    name = "a quantity"
    domain: Domain = REAL
    """Its working scale is the interval scale, unless `natural` and `slope` say otherwise."""

    @abstractmethod
    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        """All quantities at each point; or, with exact curvature, the one that `which` picks."""

    @property
    def is_plain_log(self) -> bool:
        """Whether `natural` and `slope` are just the exponential, as for most quantities."""
        return self.domain is POSITIVE

    def natural(self, scaled: Array) -> Array:
        return self.domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        """The derivative of `natural`."""
        return self.domain.natural_slope(scaled)

    def label(self, index: int) -> str:
        """For messages."""
        return self.name


class ParameterTarget(Target):
    def __init__(self, space: ParameterSpace, index: int) -> None:
        self.index, self.domain = index, space.structure.parameters[index].domain
        is_capped = self.domain is THRESHOLD and not (space.whitenings or space.model.components)
        self.ceiling = space.span.first_failure if is_capped else None
        stand_in = space.redundancy.stand_ins.get(index)
        self.name = stand_in.name if stand_in else space.structure.names[index]
        self._factor = stand_in.factor if stand_in else 1.0

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        return place.distribution.working[self.index]

    @property
    def is_plain_log(self) -> bool:
        return self.domain is POSITIVE and self._factor == 1

    def natural(self, scaled: Array) -> Array:
        if self.ceiling is not None:
            scaled = np.minimum(scaled, self.ceiling)
        return self._factor * self.domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        return self._factor * self.domain.natural_slope(scaled)


class QuantileTarget(Target):
    """Lives, on the clock."""

    def __init__(
        self, fractions: Sequence[float], support: Support, subject: Subject = EVERYONE
    ) -> None:
        self.fractions, self.size, self.subject = fractions, len(fractions), subject
        self.domain = support.domain

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        logits = logit(np.array(self.fractions, dtype=float, ndmin=2))
        logits = logits if which is None else logits[0, which, None]
        lifetime = self.subject.of(place.distribution)
        return life_at(lifetime, logits + np.zeros((len(place.points), 1)), which is not None)

    def label(self, index: int) -> str:
        return self.subject.naming(f"the {self.fractions[index]:g} quantile")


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


class ReliabilityTarget(Target):
    """Reliabilities, on the scale −log H. They may be conditional on having reached an age."""

    def __init__(
        self, times: Sequence[float], survived_to: float | None, subject: Subject = EVERYONE
    ) -> None:
        self.size, self.subject = len(times), subject
        self.times, self.survived_to = np.array(times, dtype=float, ndmin=2), survived_to

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        times = self.times if which is None else self.times[0, which, None]
        lifetime = self.subject.of(place.distribution)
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
        # Before an estimated threshold the estimate is 1, but nothing says how sure that is.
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


class MeasureTarget(Target):
    """A measure. It comes from quadrature, so its derivatives are central differences."""

    def __init__(self, request: Request, support: Support, subject: Subject = EVERYONE) -> None:
        self.request, self.name, self.subject = request, request.name, subject
        self._range = request.range(support)
        self.domain = POSITIVE if self._range == "positive" else REAL

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        space, (count, size) = place.space, place.points.shape
        if not place.variables:  # there is one distribution then, or one for each point
            natural = self.request.values(self.subject.of(place.distribution))
            return np.broadcast_to(self._to_scale(natural), count)[:, None]
        tight = 1.0 if space.support.is_linear else min(1.0, space.span.spread)
        steps = np.array([_DIFFERENCE_STEP * (tight if p.time else 1) for p in space.parameters])
        moves = np.diag(steps)
        pairs = [] if which is None else [(i, j) for i in range(size) for j in range(i)]
        offsets = np.vstack(
            (np.zeros(size), moves, -moves, *(moves[i] + moves[j] for i, j in pairs))
        )
        points = (offsets[:, None] + place.points).reshape(len(offsets) * count, size)
        batch = (
            space.take(np.tile(np.arange(count), len(offsets))) if space.has_threshold else space
        )
        natural = self.request.values(self.subject.of(batch.distribution_at(points)))
        values = np.broadcast_to(self._to_scale(natural), len(points)).reshape(-1, count, 1)
        centre, ahead, behind = values[0], values[1 : size + 1], values[size + 1 : 2 * size + 1]
        slopes = list((ahead - behind) / (2 * steps[:, None, None]))
        if which is None:
            return combine(centre, place.variables, slopes)
        bends = np.zeros((size, size, count, 1))
        for i in range(size):
            bends[i, i] = (ahead[i] - 2 * centre + behind[i]) / steps[i] ** 2
        for (i, j), both in zip(pairs, values[2 * size + 1 :], strict=True):
            bends[i, j] = (both - ahead[i] - ahead[j] + centre) / (steps[i] * steps[j])
        return combine(centre, place.variables, slopes, list(bends))

    def label(self, index: int) -> str:
        return self.subject.naming(self.name)

    def _to_scale(self, natural: Array) -> Array:
        match self._range:
            case "positive":
                return np.log(natural)
            case "negative":
                return -np.log(-natural)
            case "fraction":
                return np.asarray(logit(natural))
        return natural

    def natural(self, scaled: Array) -> Array:
        match self._range:
            case "positive":
                return np.exp(scaled)
            case "negative":
                return -np.exp(-scaled)
            case "fraction":
                return np.asarray(expit(scaled))
        return scaled

    def slope(self, scaled: Array) -> Array:
        if self._range == "fraction":
            return np.asarray(expit(scaled) * expit(-scaled))
        return np.ones_like(scaled) if self._range == "real" else np.abs(self.natural(scaled))
