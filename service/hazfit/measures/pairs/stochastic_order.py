"""Whether one lifetime is smaller than another, in three stochastic orders.

Each order compares a pair of curves. Throughout, the sign +1 means that the first is smaller.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import expit, log_expit

from hazfit.answers.records import Caveat, Record, finite
from hazfit.distributions.tails import LOWER, UPPER, Tail
from hazfit.measures.blend import Blend
from hazfit.measures.life import BULK_LOGIT, Life
from hazfit.measures.pairs.pair import given_life, translated
from hazfit.measures.scan import (
    Curve,
    density_curve,
    hazard_curve,
    logit_curve,
    noise_in,
    sign_change,
    turns_of,
)
from hazfit.numerics.arrays import Array, quietly

_HUGE = 1e300  # stands for an infinite gap, whose differences would be NaN
_CLOCK_ROUNDING = 1e-14
_UNCHECKED = "The curves could not be computed over the whole of both distributions."
_FAR_OUT = "The curves cross, but too far out in a tail for the crossing to be located."


@dataclass(frozen=True, slots=True)
class Crossing(Record):
    """A time at which the order of the two lifetime distributions reverses."""

    time: float | None
    """The time; null if it is beyond the range of floating point."""
    first_cdf: float
    """The fraction of the first that has failed by then."""
    second_cdf: float
    """The same for the second. A crossing far out in both tails matters little in practice."""


@dataclass(frozen=True, slots=True)
class Ordering(Record):
    """How the first lifetime compares with the second in one stochastic order."""

    smaller: bool | None
    """Whether the first is smaller than the second, or equal to it. Null if that is unknown."""
    larger: bool | None
    """Whether the first is larger than the second, or equal to it. Null if that is unknown."""
    crossings: list[Crossing]
    """Where the curves cross, or the ratio of the densities turns, in order of time."""
    note: str | None
    """Why an answer is null, or why a crossing is not listed."""


@dataclass(frozen=True, slots=True)
class StochasticOrder(Record):
    """Three orders, the strongest first. Each implies the next."""

    likelihood_ratio: Ordering
    """The first is smaller if its density over the second's never rises."""
    hazard_rate: Ordering
    """The first is smaller if its hazard is never below the second's."""
    usual: Ordering
    """The first is smaller if its survival function is never above the second's."""
    checked: Literal["numerically"]
    """This is no proof: the curves were compared on a fine grid, and the tails by their leading
    terms. Differences at the level of rounding count as equality."""
    warnings: list[Caveat]
    """Warnings about the result."""


@quietly
def stochastic_order(first: Mapping[str, Any], second: Mapping[str, Any]) -> StochasticOrder:
    """Whether `first` is smaller than `second`. Each is {"model": …, "parameters": …}."""
    (one, of_one), (other, of_other) = given_life(first, "/first"), given_life(second, "/second")
    pair = _Pair(one, other)
    usual = pair.ordering(logit_curve, _crossings)
    hazard_rate = _no_stronger_than(usual, pair.ordering(hazard_curve, _crossings))
    ratio = _no_stronger_than(hazard_rate, pair.ordering(density_curve, _turns))
    return StochasticOrder(
        ratio, hazard_rate, usual, "numerically", list(dict.fromkeys(of_one + of_other))
    )


class _Gap(NamedTuple):
    """The first's curve less the second's, as a function and on the grid."""

    at: Callable[[Array], Array]
    clocks: Array
    values: Array
    noise: Array


class _Course(NamedTuple):
    """The signs that a comparison takes in turn, and the clock's reading at each change."""

    signs: list[int]
    changes: list[Array]


class _Pair:
    """Two distributions, on the clock of the one that starts later."""

    def __init__(self, first: Life, second: Life) -> None:
        self.lives = first, second
        starts = [life.earliest.item() for life in self.lives]
        self.head_start = (starts[0] < starts[1]) - (starts[0] > starts[1])
        self.host = second if self.head_start > 0 else first
        scans = [translated(life.scan()[0], life, self.host) for life in self.lives]
        clocks = np.unique(np.hstack(scans))
        self.clocks = clocks[np.isfinite(clocks)]
        logits = [life.logit_at(self._own(life, self.clocks))[0] for life in self.lives]
        self.in_bulk = ~(np.abs(logits).min(0) > BULK_LOGIT)

    def ordering(self, curve: Curve, follow: Callable[[_Gap], _Course]) -> Ordering:
        def gap_at(clock: Array) -> Array:
            first, second = (self._values(curve, life, clock) for life in self.lives)
            return np.clip(first - second, -_HUGE, _HUGE)

        values = gap_at(self.clocks)[0]
        known = ~np.isnan(values)
        clocks = self.clocks[known]
        noises = [self._noise(curve, life, clocks) for life in self.lives]
        signs, changes = follow(_Gap(gap_at, clocks, values[known], np.add(*noises)))
        if self.head_start and signs and signs[0] != self.head_start:
            changes = [np.array([[-np.inf]]), *changes]
        crossings = [self._crossing(clock) for clock in changes if not np.isnan(clock)]
        seen = {*signs, self.head_start, *self._tail_signs()}
        if curve is density_curve:
            seen |= self._end_signs(values[known], np.add(*noises))
        first, second = (self._values(curve, life, self.clocks)[0] for life in self.lives)
        complete = bool((known | (first == second))[self.in_bulk].all())
        smaller, larger = (False if sign in seen else complete or None for sign in (-1, 1))
        return _ordering(smaller, larger, crossings)

    def _own(self, life: Life, clock: Array) -> Array:
        return clock if life is self.host else translated(clock, self.host, life)

    def _values(self, curve: Curve, life: Life, clock: Array) -> Array:
        """Rates are brought to the user's unit of time, so that the two can be compared."""
        values = curve(life, self._own(life, clock))
        return values if curve is logit_curve else values - life.log_unit

    def _noise(self, curve: Curve, life: Life, clocks: Array) -> Array:
        """Rounding in the curve itself, and what rounding in its location would do to it."""
        own = self._own(life, clocks)
        nudge = _CLOCK_ROUNDING * (
            np.abs(own) + np.abs(life.location) + (not life.support.is_linear)
        )
        values = curve(life, own)
        noise = np.abs(curve(life, own + nudge) - values) + noise_in(values, life, own)
        return np.where(np.isfinite(values), np.fmin(noise, _HUGE / 4), 0).ravel()

    def _tail_signs(self) -> set[int]:
        """What the tails' leading terms say, however far out they take over."""
        signs = set()
        for side in (UPPER,) if self.head_start else (UPPER, LOWER):
            first, second = (_placed_tail(life, side) for life in self.lives)
            signs.add(side * first.compared_with(second))
        first_has_dead, second_has_dead = (np.isfinite(life.ends[0]).item() for life in self.lives)
        return signs | {first_has_dead - second_has_dead}

    def _end_signs(self, log_ratios: Array, noise: Array) -> set[int]:
        """The signs from the point masses at 0 and infinity, the two ends of the ratio."""
        signs = set()
        for end, side in ((0, LOWER), (-1, UPPER)):
            first, second = (log_expit(-side * life.ends[end]).item() for life in self.lives)
            rise = side * (first - second - log_ratios[end]) if len(log_ratios) else 0
            if np.isfinite(first + second) and abs(rise) > noise[end]:
                signs.add(-int(np.sign(rise)))
        return signs

    def _crossing(self, clock: Array) -> Crossing:
        first, second = (expit(life.logit_at(self._own(life, clock))).item() for life in self.lives)
        time = self.host.time_at(clock).item()
        has_underflowed = time == 0 and not self.host.support.is_linear and clock > -np.inf
        return Crossing(None if has_underflowed else finite(time), first, second)


def _placed_tail(life: Life, side: int) -> Tail:
    tail = (life.upper if side == UPPER else life.lower).shifted(side * life.location)
    if side == LOWER or not life.support.is_linear:
        return tail
    return life.growth if isinstance(life, Blend) else tail.in_log_time()


def _crossings(gap: _Gap) -> _Course:
    clear = np.abs(gap.values) > gap.noise
    clocks, signs = gap.clocks[clear], np.sign(gap.values[clear]).astype(int)
    before = np.flatnonzero(np.diff(signs))
    changes = [
        sign_change(gap.at, np.full((1, 1), clocks[i]), clocks[i + 1], signs[i]) for i in before
    ]
    return _Course([*signs[before].tolist(), *signs[-1:].tolist()], changes)


def _turns(gap: _Gap) -> _Course:
    directions, turns = turns_of(gap.at, gap.clocks, gap.values, gap.noise)
    return _Course([-direction for direction in directions], turns)


def _no_stronger_than(weaker: Ordering, stronger: Ordering) -> Ordering:
    """Where the weaker order fails, so does the stronger, even if its own curves don't show it."""
    smaller = False if weaker.smaller is False else stronger.smaller
    larger = False if weaker.larger is False else stronger.larger
    return _ordering(smaller, larger, stronger.crossings)


def _ordering(smaller: bool | None, larger: bool | None, crossings: list[Crossing]) -> Ordering:
    if smaller is None or larger is None:
        return Ordering(smaller, larger, crossings, _UNCHECKED)
    return Ordering(
        smaller, larger, crossings, None if smaller or larger or crossings else _FAR_OUT
    )
