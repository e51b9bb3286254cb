"""The quantities that a fit reports, each on a scale where an interval can't leave its range."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, expit, gammaln, logit

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import POSITIVE, REAL, THRESHOLD
from hazfit.likelihood.space import ParameterSpace
from hazfit.measures import Request
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log1m_exp, where
from hazfit.numerics.jet import Jet, Operand, Tape, combine, value_of

PLAIN_WEIBULL = Model("weibull")
_DIFFERENCE_STEP = 1e-4


@dataclass(slots=True)
class TracedPoints:
    """A batch of points in a space, with derivatives switched on."""

    space: ParameterSpace
    points: Array
    variables: list[Jet]
    distribution: Distribution

    @classmethod
    def on(cls, tape: Tape, space: ParameterSpace, points: Array) -> "TracedPoints":
        return cls(space, points, tape.variables, space.distribution(tape.variables))


class Target(ABC):
    """One or more quantities of the same kind. The interval scale rises with the natural one."""

    size = 1

    @abstractmethod
    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        """All quantities at each point; or, with exact curvature, the one that `which` picks."""

    @abstractmethod
    def natural(self, scaled: Array) -> Array: ...

    @abstractmethod
    def slope(self, scaled: Array) -> Array:
        """The derivative of `natural`."""


class ParameterTarget(Target):
    def __init__(self, space: ParameterSpace, index: int) -> None:
        self.index = index
        self._domain = space.structure.parameters[index].domain
        self._ceiling = space.span.first_failure if self._domain is THRESHOLD else None
        stand_in = space.redundancy.stand_ins.get(index)
        self.name = stand_in.name if stand_in else space.structure.names[index]
        self._factor = stand_in.factor if stand_in else 1.0

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        return place.distribution.working[self.index]

    def natural(self, scaled: Array) -> Array:
        if self._ceiling is not None:
            scaled = np.minimum(scaled, self._ceiling)
        return self._factor * self._domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        return self._factor * self._domain.natural_slope(scaled)


class QuantileTarget(Target):
    """Lives, on the clock."""

    def __init__(self, fractions: Sequence[float], whole_line: bool) -> None:
        self.fractions, self.size = fractions, len(fractions)
        self._logits = np.asarray(logit(np.array(fractions, dtype=float, ndmin=2)))
        self._domain = REAL if whole_line else POSITIVE

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        logits = self._logits if which is None else self._logits[0, which, None]
        distribution = place.distribution
        clock: Operand = distribution.clock_at(logits) + np.zeros((len(place.points), 1))
        # Each Newton step from the exact root gets one more order of its derivatives right.
        for _ in range(1 if which is None else 2):
            standard, log_slope = distribution.pivot_at(clock)
            clock = (standard - value_of(standard)) * -np.exp(-log_slope) + clock
        return clock

    def natural(self, scaled: Array) -> Array:
        return self._domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        return self._domain.natural_slope(scaled)


class ReliabilityTarget(Target):
    """Reliabilities, on the scale −log H. They may be conditional on having reached an age."""

    def __init__(self, times: Sequence[float], survived_to: float | None) -> None:
        self.size = len(times)
        self._times = np.array(times, dtype=float, ndmin=2)
        self._survived_to = survived_to

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        times = self._times if which is None else self._times[0, which, None]
        distribution = place.distribution
        log_hazard = distribution.log_cumulative_hazard_at(distribution.clock_of(times))
        certain = np.asarray(not distribution.whole_line) & (times <= 0)
        if self._survived_to is not None:
            certain = certain | (times == self._survived_to)
            reached = distribution.clock_of([[self._survived_to]])
            share = distribution.log_cumulative_hazard_at(reached) - log_hazard
            log_hazard = log_hazard + log1m_exp(where(certain, -1.0, share))
        # Before an estimated threshold the estimate is 1, but nothing says how sure that is.
        waiting = distribution.clock_of(times) <= distribution.start
        scaled = where(certain | waiting, np.inf, -log_hazard)
        doubt = np.where(waiting & ~certain & place.space.has_threshold, np.nan, 1.0)
        return combine(value_of(scaled), (scaled,), (doubt,))

    def natural(self, scaled: Array) -> Array:
        return np.exp(-np.exp(-scaled))

    def slope(self, scaled: Array) -> Array:
        return np.exp(-np.exp(-scaled) - scaled)


class MeasureTarget(Target):
    """A measure. It comes from quadrature, so its derivatives are central differences."""

    def __init__(self, request: Request, whole_line: bool) -> None:
        self.request = request
        self._range = request.range(whole_line)

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        space, (count, size) = place.space, place.points.shape
        tight = 1.0 if space.whole_line else min(1.0, space.span.spread)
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
        natural = self.request.values(batch.distribution_at(points))
        # With every parameter fixed there is one distribution, however many the points.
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


def linearised(
    targets: Sequence[Target], space: ParameterSpace, points: Array
) -> tuple[Array, Array]:
    """Every quantity on its interval scale, (points, quantities), and its gradient."""
    if len(points) == 1 and (closed := _for_plain_weibull(targets, space, points[0])):
        return closed[0][None], closed[1][None]
    total = sum(target.size for target in targets)
    values, gradients = np.empty((len(points), total)), np.zeros((len(points), total, space.size))
    with Tape(points) as tape:
        place, start = TracedPoints.on(tape, space, points), 0
        for target in targets:
            columns = slice(start, start := start + target.size)
            if not target.size:
                continue
            scaled = target.scaled(place)
            values[:, columns] = value_of(scaled)
            if isinstance(scaled, Jet):
                gradients[:, columns] = scaled.gradient.transpose(1, 2, 0)
    return values, gradients


def _for_plain_weibull(
    targets: Sequence[Target], space: ParameterSpace, point: Array
) -> tuple[Array, Array] | None:
    """The logs of a plain Weibull's parameters, lives and mean, with gradients; else None."""
    if space.model != PLAIN_WEIBULL:
        return None
    logs = (point[0] - math.log(space.span.spread), point[1] + space.span.centre)
    log_scale, power = logs[1], np.exp(-logs[0])
    rows = []
    for target in targets:
        if isinstance(target, ParameterTarget):
            rows.append((logs[target.index], 1.0 - target.index, float(target.index)))
        elif isinstance(target, QuantileTarget):
            leads = [power * math.log(-math.log1p(-p)) for p in target.fractions]
            rows += [(log_scale + lead, -lead, 1.0) for lead in leads]
        elif isinstance(target, MeasureTarget) and target.request.name == "mean":
            rows.append((log_scale + gammaln(1 + power), -power * digamma(1 + power), 1.0))
        elif target.size:
            return None
    table = np.array(rows).reshape(-1, 3)
    return table[:, 0], table[:, 1:]


def standard_errors(gradients: Array, covariance_root: Array) -> Array:
    """By the delta method, without ever squaring a number that may be 1e300."""
    errors: Array = np.hypot.reduce(gradients @ covariance_root, axis=-1, initial=0)
    return errors
