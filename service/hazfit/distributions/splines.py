"""Royston and Parmar's family: a scale of F is a natural cubic spline in log time."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from hazfit.answers.errors import InputError, is_finite_number, unknown_name
from hazfit.answers.records import counted
from hazfit.distributions.catalog.records import Family
from hazfit.distributions.laws import LOGISTIC, NORMAL, SMALLEST_EXTREME, Law, Mapped
from hazfit.distributions.parameters import REAL, Parameter
from hazfit.distributions.steps import baseline
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log, where
from hazfit.numerics.jet import Operand, combine, has_derivatives, linear, value_of

Link: TypeAlias = Literal["hazard", "odds", "normal"]
SPLINE_FIELDS = ("knots", "link")
MOST_KNOTS = 10
_LAWS: dict[str, Law] = {"hazard": SMALLEST_EXTREME, "odds": LOGISTIC, "normal": NORMAL}
_FLATTEST = 1e-4
"""The least slope, as a rise over the span of the knots. The spline is held up to it."""


@dataclass(frozen=True)
class Spline:
    knots: int | tuple[float, ...]
    """The number of interior knots, until data place them; then the times of all the knots."""
    link: Link

    @property
    def label(self) -> str:
        count = self.knots if isinstance(self.knots, int) else len(self.knots) - 2
        return f"spline({self.link}, {counted(count, 'knot')})"

    def placed(self, times: Array, counts: Array) -> "Spline":
        """At quantiles of the failure times, or of the distinct ones if ties would merge knots."""
        if not isinstance(self.knots, int):
            return self
        logs, shares = np.log(np.sort(times)), np.linspace(0, 1, self.knots + 2)
        if len(distinct := np.unique(logs)) < len(shares):
            raise InputError(
                f"{self.label} needs {len(shares)} distinct failure times or inspections, and the "
                f"data have {len(distinct)}. Ask for fewer `knots`.",
                "/model/knots",
            )
        running = np.cumsum(counts[np.argsort(times)])
        places = shares * (running[-1] - 1)
        low, high = (
            logs[np.searchsorted(running, near(places), "right").clip(max=len(logs) - 1)]
            for near in (np.floor, np.ceil)
        )
        knots = low + places % 1 * (high - low)
        if np.diff(knots).min() < 1e-3 * np.ptp(knots):
            knots = np.quantile(distinct, shares)
        inner = np.exp(knots[1:-1]).tolist()
        return replace(self, knots=(float(times.min()), *inner, float(times.max())))


def read_spline(given: Mapping[str, Any], pointer: str) -> Spline:
    knots: Any = 1 if given.get("knots") is None else given["knots"]
    link: Link = given.get("link") or "hazard"
    if link not in get_args(Link):
        raise unknown_name("link", link, get_args(Link), f"{pointer}/link")
    if is_finite_number(knots) and knots in range(MOST_KNOTS + 1):
        return Spline(int(knots), link)
    is_list = isinstance(knots, list | tuple | np.ndarray) and all(map(is_finite_number, knots))
    if not (
        is_list
        and 2 <= len(knots) <= MOST_KNOTS + 2
        and all(b > a * (1 + 1e-9) > 0 for a, b in pairwise(knots))
    ):
        raise InputError(
            f"Give the number of interior knots, from 0 to {MOST_KNOTS}; or their times, positive "
            "and rising, with both boundary knots.",
            f"{pointer}/knots",
        )
    return Spline(tuple(map(float, knots)), link)


@lru_cache(maxsize=256)
def family_of_spline(spline: Spline) -> Family:
    knots = np.arange(spline.knots + 2.0) if isinstance(spline.knots, int) else np.log(spline.knots)

    def basis() -> tuple[Array, Array]:
        grid = np.interp(np.linspace(0, len(knots) - 1, 60), np.arange(len(knots)), knots)
        slope = 4 / np.ptp(knots)
        return _basis(grid, knots, 0).T, np.array(
            [0.5 - slope * knots[-1], slope, *[0] * (len(knots) - 2)]
        )

    return Family(
        "spline",
        "Royston and Parmar's",
        tuple(Parameter(f"gamma{j}", REAL, limits=(-1e4, 1e4)) for j in range(len(knots))),
        lambda *gammas: baseline(SplineLaw(_LAWS[spline.link], knots, gammas), None),
        source="Royston and Parmar (2002)",
        one_peak=True,
        basis=basis,
    )


@dataclass
class SplineLaw(Law):
    """Where the cubic would fall it is held level, so that no gammas give a negative hazard."""

    link: Law
    knots: Array
    gammas: Sequence[Operand]

    def log_pdf(self, z: Operand) -> Operand:
        height, log_slope = self._curve(z)
        return self.link.log_pdf(height) + log_slope

    def log_survival(self, z: Operand) -> Operand:
        return self.link.log_survival(self._curve(z)[0])

    def to_logit(self, z: Operand) -> Mapped:
        height, log_slope = self._curve(z)
        logit, further = self.link.to_logit(height)
        return logit, log_slope + further

    def guess(self, logit: Array) -> Array:
        """By the chord between the boundary knots, and beyond them exactly."""
        wanted, ends = self.link.invert(logit), self.knots[[0, -1]].tolist()
        (low, first), (high, last) = (map(value_of, self._curve(np.array([end]))) for end in ends)
        inside = ends[0] + (wanted.clip(low, high) - low) / (high - low) * np.ptp(self.knots)
        beyond = np.minimum(wanted - low, 0) / np.exp(first) + np.maximum(
            wanted - high, 0
        ) / np.exp(last)
        return np.asarray(inside + beyond)

    def log_slope_beyond(self, side: int) -> Operand:
        return self._curve(self.knots[[0 if side < 0 else -1]])[1]

    @cached_property
    def level_stretches(self) -> list[tuple[Array, Array]]:
        """The starts and ends of the stretches in which the cubic's slope is below the least."""
        return [(a, b) for a, b in self._stretches() if (b > a).any()]

    def _curve(self, z: Operand) -> Mapped:
        plain = value_of(z)
        clipped = plain.clip(self.knots[0], self.knots[-1])
        inner = where(np.asarray(clipped == plain), z, clipped)
        height, slope = self._cubic(inner, 0), self._cubic(inner, 1)
        for start, end in self.level_stretches:
            within = where(
                np.asarray((clipped > start) & (clipped < end)), inner, clipped.clip(start, end)
            )
            height = (
                height
                + (within - start) * self._least
                - (self._cubic(within, 0) - self._cubic(start, 0))
            )
        if self.level_stretches:
            slope = where(np.asarray(value_of(slope) > self._least), slope, self._least)
        return height + slope * (z - inner), log(slope)

    def _cubic(self, z: Operand, order: int) -> Operand:
        at = np.atleast_1d(value_of(z))
        if not has_derivatives(z):
            return linear(self.gammas, _basis(at, self.knots, order))
        tables = (_basis(at, self.knots, order + more) for more in range(3))
        columns = (combine(v, (z,), (s,), ((b,),)) for v, s, b in zip(*tables, strict=True))
        return sum(gamma * column for gamma, column in zip(self.gammas, columns, strict=True))

    @property
    def _least(self) -> float:
        return float(_FLATTEST / np.ptp(self.knots))

    def _stretches(self) -> Iterator[tuple[Array, Array]]:
        """Between two knots the slope is a parabola, and so has at most two roots."""
        gammas = np.stack(
            np.broadcast_arrays(*(np.atleast_1d(value_of(g)) for g in self.gammas)), -1
        )
        for left, right in pairwise(self.knots.tolist()):
            middle, half = (left + right) / 2, (right - left) / 2
            c, b, a = (gammas @ _basis(np.array(middle), self.knots, n) for n in (1, 2, 3))
            c, a = c - self._least, a / 2
            if (c > half * np.abs(b) + half**2 * np.maximum(-a, 0)).all():
                continue
            q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
            roots = np.sort(np.nan_to_num([q / a, c / q], nan=half).clip(-half, half), 0)
            for start, end in pairwise((-half + 0 * c, *roots, half + 0 * c)):
                inside = (start + end) / 2
                yield (
                    middle + start,
                    middle + np.where(c + inside * (b + inside * a) < 0, end, start),
                )


def _basis(z: Array, knots: Array, order: int) -> Array:
    """The basis functions' derivatives of this order, along a new first axis."""

    def cube(knot: float) -> Array:
        beyond = np.maximum(z - knot, 0)
        return np.asarray(
            math.prod([beyond] * (3 - order), start=math.perm(3, order) * (beyond > 0))
        )

    first, *inner, last = knots.tolist()
    lines = [
        np.full(z.shape, float(order == 0)),
        z if order == 0 else np.full(z.shape, float(order == 1)),
    ]
    shares = ((last - knot) / (last - first) for knot in inner)
    return np.array(
        [
            *lines,
            *(
                cube(k) - s * cube(first) - (1 - s) * cube(last)
                for k, s in zip(inner, shares, strict=True)
            ),
        ]
    )
