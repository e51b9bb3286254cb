"""The maximisation behind Turnbull's estimate.

With x[j] >= 0 the rise of the cumulative hazard over interval j, the log-likelihood is

    sum over failures of count * log(1 - exp(-sum of x over its span)) - survivors @ x.

That is concave, with truncation too, so the Karush–Kuhn–Tucker conditions prove the maximum.
Each round takes a convex minorant step (Jongbloed, 1998), which finds the intervals that hold
mass, then a Newton step on those, which converges quadratically.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hazfit.numerics.arrays import Array, Index, Mask

_TARGET = 1e-10
_TOLERANCE = 1e-6
_MOST_ROUNDS = 200
_MOST_ROW_VISITS = 5_000_000
_LARGEST_DENSE_SYSTEM = 120
_MOST_CONJUGATE_STEPS = 25
_MOST_HALVINGS = 40


@dataclass(frozen=True, eq=False)
class Spans:
    """For each row, a run `first <= j < stop` out of `size` intervals."""

    first: Index
    stop: Index
    size: int

    @cached_property
    def _single(self) -> Mask:
        """Runs of one skip the running sums, where a small term would drown among large ones."""
        return np.asarray(self.stop - self.first == 1)

    def sums(self, of_intervals: Array) -> Array:
        """For each row, the sum over its intervals."""
        running = np.concatenate(([0.0], of_intervals.cumsum()))
        alone = of_intervals.take(self.first, mode="clip")
        return np.where(self._single, alone, running[self.stop] - running[self.first])

    def totals(self, of_rows: Array) -> Array:
        """For each interval, the sum over the rows that span it."""
        alone = of_rows * self._single
        longer = of_rows - alone
        changes = self.at(self.first, longer) - self.at(self.stop, longer)
        return np.asarray(changes.cumsum() + self.at(self.first, alone))[:-1]

    def at(self, ends: Index, of_rows: Array) -> Array:
        """For each of the `size + 1` edges, the sum over the rows that have an end there."""
        return np.asarray(np.bincount(ends, of_rows, self.size + 1), dtype=float)

    def within(self, kept: Mask) -> "Spans":
        """The same runs, numbered among the kept intervals."""
        before = np.concatenate(([0], kept.cumsum()))
        return Spans(before[self.first], before[self.stop], int(before[-1]))

    def merged(self, count: Array) -> tuple["Spans", Array]:
        """The distinct runs, with their total counts."""
        keys, which = np.unique(self.first * (self.size + 1) + self.stop, return_inverse=True)
        first, stop = np.divmod(keys, self.size + 1)
        return Spans(first, stop, self.size), np.asarray(np.bincount(which, count), dtype=float)


def best_hazard_steps(spans: Spans, count: Array, survivors: Array) -> tuple[Array, bool]:
    """The maximising steps, and whether they meet the optimality conditions."""
    # Each failure shared evenly over its span: already the answer where spans don't overlap.
    shared = np.maximum(spans.totals(count / (spans.stop - spans.first)), 1 / spans.size)
    point = _Point(spans, count, survivors, np.log1p(shared / survivors))
    with np.errstate(all="ignore"):  # A trial step may leave the domain; it is then halved.
        for _ in range(min(_MOST_ROUNDS, max(25, _MOST_ROW_VISITS // len(count)))):
            if point.violation <= _TARGET:
                break
            before = point
            point = point.advanced(_minorant_direction(point))
            point = point.advanced(_newton_direction(point))
            at_rounding_level = before.violation <= point.violation <= _TOLERANCE
            if point is before or at_rounding_level:
                break
        return point.steps, point.violation <= _TOLERANCE


class _Point:
    """The log-likelihood's derivatives at one choice of steps."""

    def __init__(self, spans: Spans, count: Array, survivors: Array, steps: Array) -> None:
        self.spans, self.count, self.survivors, self.steps = spans, count, survivors, steps
        with np.errstate(all="ignore"):
            self.odds = 1 / np.expm1(spans.sums(steps))
            self.curvature = count * self.odds * (1 + self.odds)
            self.gradient = spans.totals(count * self.odds) - survivors

    @cached_property
    def violation(self) -> float:
        """How far the gradient is from zero where there is mass, and above zero elsewhere."""
        relative = self.gradient / self.survivors
        return float(np.where(self.steps > 0, np.abs(relative), relative).max())

    def advanced(self, direction: Array) -> "_Point":
        """The first point, halving along a direction, at which the likelihood is higher."""
        for _ in range(_MOST_HALVINGS):
            steps = np.maximum(self.steps + direction, 0)
            change = steps - self.steps
            # The gain is formed directly: a difference of likelihoods would round to nothing.
            ratios = -np.expm1(-self.spans.sums(change)) * self.odds
            gain = self.count @ np.log1p(ratios) - self.survivors @ change
            # Newton's method is slow to leave zero, so no row may lose most of its probability.
            if gain > 0 and ratios.min() > -0.9:
                return _Point(self.spans, self.count, self.survivors, steps)
            direction = direction / 2
        return self


def _minorant_direction(point: _Point) -> Array:
    """Newton's step for the cumulative hazard with a diagonal Hessian, kept increasing."""
    from scipy.optimize import isotonic_regression

    spans = point.spans
    weights = (spans.at(spans.first, point.curvature) + spans.at(spans.stop, point.curvature))[1:]
    weights += 1e-6 * point.survivors  # An edge made by an entry has no curvature of its own.
    target = point.steps.cumsum() + _differences_ahead(point.gradient) / weights
    if not np.isfinite(target).all():
        return np.zeros(spans.size)
    cumulative = np.maximum(isotonic_regression(target, weights=weights).x, 0)
    return _differences(cumulative) - point.steps


def _newton_direction(point: _Point) -> Array:
    """Newton's step on the intervals that hold mass."""
    held = point.steps > 0
    spans = point.spans.within(held)
    # Truncation can make the Hessian singular. This damping fades as the maximum nears.
    damping = np.clip(point.violation, 1e-7, 1e-2) * point.survivors[held]
    solve = _solve_densely if spans.size <= _LARGEST_DENSE_SYSTEM else _solve_iteratively
    direction = np.zeros(len(held))
    try:
        direction[held] = solve(spans, point.curvature, damping, point.gradient[held])
    except np.linalg.LinAlgError:
        return direction  # The minorant steps carry on alone.
    return direction


def _solve_densely(spans: Spans, curvature: Array, damping: Array, gradient: Array) -> Array:
    size = spans.size
    by_ends = np.bincount(spans.first * size + spans.stop - 1, curvature, size * size)
    # Entry (j, k), for j <= k, sums the rows that start by j and last until k.
    above = np.triu(by_ends.reshape(size, size).cumsum(0)[:, ::-1].cumsum(1)[:, ::-1])
    hessian = above + above.T
    np.fill_diagonal(hessian, above.diagonal() + damping)
    return np.linalg.solve(hessian, gradient)


def _solve_iteratively(spans: Spans, curvature: Array, damping: Array, gradient: Array) -> Array:
    """Conjugate gradients, at a cost linear in the rows."""
    precondition = _tridiagonal_inverse(spans, curvature, damping)
    solution, residual = np.zeros(spans.size), gradient
    direction = precondition(residual)
    error = first_error = residual @ direction
    for _ in range(_MOST_CONJUGATE_STEPS):
        if not error > 1e-6 * first_error:
            break
        image = spans.totals(curvature * spans.sums(direction)) + damping * direction
        length = error / (direction @ image)
        solution, residual = solution + length * direction, residual - length * image
        improved = precondition(residual)
        error, last_error = residual @ improved, error
        direction = improved + error / last_error * direction
    return solution


def _tridiagonal_inverse(
    spans: Spans, curvature: Array, damping: Array
) -> Callable[[Array], Array]:
    """Inverts the three middle diagonals of the Hessian in the cumulative hazard."""
    from scipy.linalg import cho_solve_banded, cholesky_banded

    links = spans.at(spans.first, curvature * (spans.stop - spans.first == 1))[:-1] + damping
    diagonal = (spans.at(spans.first, curvature) + spans.at(spans.stop, curvature))[1:] + damping
    diagonal[:-1] += damping[1:]
    factor = cholesky_banded(np.array([-links, diagonal]), check_finite=False)
    return lambda residual: _differences(
        cho_solve_banded((factor, False), _differences_ahead(residual), check_finite=False)
    )


def _differences(cumulative: Array) -> Array:
    """Steps from their running sum."""
    return cumulative - np.concatenate(([0.0], cumulative[:-1]))


def _differences_ahead(gradient: Array) -> Array:
    """A gradient in the steps, turned into one in their running sum."""
    return gradient - np.concatenate((gradient[1:], [0.0]))
