"""The rules for accepting a composite model's maximum, and for ordering its components."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import after_zero
from hazfit.likelihood.nesting import kinds_of_components
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import value_of
from hazfit.numerics.newton import Derivatives

FEWEST_FAILURES = 2.95
"""A component on one or two times makes the likelihood unbounded, so each must account for three
failures. Membership probabilities are below 1, so three clear members sum to about this."""
FEWEST_TIMES = 2.5
"""The distinct times that it accounts for, each counted once at most, must be more than two."""

_NARROW, _LINED_UP = math.log(12), 6
"""Under terms, a component so many times narrower than the widest needs so many failures, and as
many again for each coefficient."""
_FIRMNESS, _STEP = 8.0, 1e-6

_CELLS_AT_ONCE = 100_000
_OUTLINE = np.array([-2.0, 0.0, 2.0])


@dataclass(frozen=True)
class ComponentFailures:
    """How many of a sample's failures each component accounts for."""

    clocked: Sample

    @cached_property
    def _failures(self) -> list[tuple[Sample, Index, Index]]:
        """The exact ones and the others: in order of time, with where each distinct time begins."""
        clocked, found = after_zero(self.clocked), []
        for kind in (clocked.is_exact, ~(clocked.is_exact | clocked.is_right_censored)):
            if kind.any():
                rows = np.flatnonzero(kind)
                rows = rows[np.lexsort((clocked.lower[rows], clocked.upper[rows]))]
                lower, upper = clocked.lower[rows], clocked.upper[rows]
                fresh = np.append(True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]))
                found.append((clocked.take(rows), rows, np.flatnonzero(fresh)))
        return found

    def of(self, space: ParameterSpace, points: Array) -> tuple[Array, Array]:
        """The failures and the distinct times, each (points, components)."""
        height = max(1, _CELLS_AT_ONCE // self.clocked.rows)
        if len(points) > height:
            parts = [self.of(space, points[i : i + height]) for i in range(0, len(points), height)]
            return np.vstack([p[0] for p in parts]), np.vstack([p[1] for p in parts])
        failures, times = np.zeros((2, len(points), len(space.structure.components)))
        for rows, _, begins in self._failures:
            shares = memberships(space, points, rows)
            counted = np.add.reduceat(shares * rows.count, begins, axis=-1)
            failures, times = failures + counted.sum(-1), times + np.minimum(counted, 1).sum(-1)
        return failures, times

    def is_collapsed(self, space: ParameterSpace, points: Array, slack: float = 0.0) -> Mask:
        if not len(points) or all(part.mode is not None for part in space.structure.components):
            return np.zeros(len(points), bool)
        return np.asarray(~(self.shortfalls(space, points, slack)[0] <= 0).all(1))

    def shortfalls(
        self, space: ParameterSpace, points: Array, slack: float = 0.0
    ) -> tuple[Array, Array]:
        """How many more failures each component would need, and how many it has.

        A component with a mode of its own is held in place by that mode's failures.
        """
        failures, times = self.of(space, points)
        short = np.maximum(FEWEST_FAILURES - 2 * slack - failures, FEWEST_TIMES - slack - times)
        if slopes := sum(len(whitening.free) for whitening in space.whitenings):
            # Coefficients can line up near-ties from different conditions, and so make a spike.
            marks = _outlines(space, points, list(range(failures.shape[1])))
            widths = np.log(marks[..., 2] - marks[..., 0])
            narrow = np.nan_to_num(widths.max(1, keepdims=True) - widths - _NARROW - slack)
            short = np.maximum(short, np.minimum(3 * narrow, _LINED_UP * (slopes + 1) - failures))
        unlabelled = [part.mode is None for part in space.structure.components]
        return short[:, unlabelled], failures[:, unlabelled]


@dataclass(frozen=True)
class CollapsePenalty:
    """A term of the objective that keeps a profile away from the spikes that the search rejects.

    It spares a component that has all but vanished, for that is an edge and no spike.
    """

    space: ParameterSpace
    failures: ComponentFailures

    def values(self, points: Array) -> Array:
        return -(self._roots(points) ** 2)

    def __call__(self, points: Array, samples: Index) -> Derivatives:
        """The square root is differenced, and its own curvature is left out (Gauss–Newton)."""
        roots, slopes = self._roots(points), np.zeros(points.shape)
        if (active := roots > 0).any():
            moved = points[active, None] + _STEP * np.eye(self.space.size)
            ahead = self._roots(moved.reshape(-1, self.space.size)).reshape(moved.shape[:2])
            slopes[active] = (ahead - roots[active, None]) / _STEP
        return -(roots**2), -2 * roots[:, None] * slopes, -2 * slopes[:, :, None] * slopes[:, None]

    def is_at_its_limit(self, points: Array) -> Mask:
        return np.zeros(len(points), bool)

    def _roots(self, points: Array) -> Array:
        short, failures = self.failures.shortfalls(self.space, points)
        each = np.maximum(short, 0) * np.clip(2 * failures - 0.6, 0, 1) ** 2
        return np.asarray(_FIRMNESS * np.hypot.reduce(np.nan_to_num(each), 1))


def memberships(space: ParameterSpace, points: Array, failures: Sample) -> Array:
    """Membership probabilities (points, components, rows), for all-exact or all-interval rows."""
    lifetime = space.distribution_at(points).under(failures.conditions, failures.condition)
    until = None if failures.is_exact.all() else failures.upper
    logs = map(value_of, lifetime.log_shares(failures.lower, until))
    shape = (len(points), failures.rows)
    shares: Array = np.exp(np.stack([np.broadcast_to(log, shape) for log in logs], 1))
    if space.structure.has_modes and failures.mode is not None:
        known = np.array([*failures.modes, ""])[failures.mode]
        own = known == np.array(space.structure.labels)[:, None]
        shares = np.where(failures.mode >= 0, own, shares)
    return shares


def in_order(
    space: ParameterSpace,
    points: Array,
    like: Array | None = None,
    groups: Sequence[list[int]] | None = None,
) -> Array:
    """Sorts exchangeable components: by median in a mixture, and steepest last for modes.

    If `like` is given, each component takes the place of the one that it most resembles there. That
    prevents label switching between resamples where two medians are close.
    """
    groups = exchangeable(space.model) if groups is None else groups
    if not groups or not len(points):
        return points
    lifetime, parts = space.distribution_at(points), space.structure.components
    working = np.hstack([value_of(w) + np.zeros((len(points), 1)) for w in lifetime.working])
    ordered = working.copy()
    for group in groups:
        marks = _outlines(space, points, group)
        if like is not None:
            orders = np.array(list(permutations(range(len(group)))))
            apart = np.abs(marks[:, orders] - _outlines(space, like[None], group)).sum((2, 3))
            order = orders[np.nan_to_num(apart, nan=np.inf).argmin(1)]
        elif space.model.family == "competing":
            order = np.argsort(-np.round(np.log(marks[..., 2] - marks[..., 0]), 9), kind="stable")
        else:
            order = np.argsort(marks[..., 1], kind="stable")
        columns = np.array([[*parts[j].indices, *filter(None, [parts[j].weight])] for j in group])
        sources = columns[order].reshape(len(points), -1)
        ordered[:, columns.ravel()] = np.take_along_axis(working, sources, 1)
    moved = (ordered != working).any(1, keepdims=True)
    return np.where(moved, space.point_of_working(list(ordered.T)), points)


def _outlines(space: ParameterSpace, points: Array, group: list[int]) -> Array:
    """An early, the middle and a late life of each of these components, (points, group, 3)."""
    components, logits = (
        space.distribution_at(points).components,
        np.zeros((len(points), 1)) + _OUTLINE,
    )
    return np.stack([components[j].clock_at(components[j].within_ends(logits)) for j in group], 1)


def exchangeable(model: Model) -> list[list[int]]:
    """The groups of components that could swap places. Those with different priors can't."""
    groups: dict[object, list[int]] = {}
    for j, (kind, label) in enumerate(
        zip(kinds_of_components(model), model.structure.labels, strict=True)
    ):
        own = {
            name.removeprefix(f"{label}."): v
            for name, v in model.priors.items()
            if name.startswith(f"{label}.")
        }
        groups.setdefault((kind, frozenset(own.items())), []).append(j)
    return [group for group in groups.values() if len(group) > 1]
