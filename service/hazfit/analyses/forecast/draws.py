"""Parameter values that stand for the doubt about a fit."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.structure import Structure
from hazfit.likelihood.clock import condensed
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.requests.options import FitOptions
from hazfit.search.estimation import PointEstimate
from hazfit.search.refits import refit
from hazfit.uncertainty.resampling.resampler import Resampler

Doubt: TypeAlias = Literal["bootstrap", "normal", "weibayes"]

_FAILURES_FOR_NORMAL = 200
_SUSPENDED_ROWS = 200
_PROBE, _PROBE_TOLERANCE = 2.0, 0.1
"""At this many standard errors out, the likelihood must give the same deviate to within that."""


@dataclass(frozen=True)
class Draws:
    method: Doubt
    structure: Structure
    working: Array
    """The parameters on their working scale, (draws, parameters)."""
    without_failures: int = 0
    """Further resamples in which nothing failed. They foretell that nothing will."""
    lost: int = 0
    """Resamples that had failures, but no best point."""

    def first(self, count: int) -> "Draws":
        """Fewer of them. Mirrored pairs are neighbours, and so stay together."""
        share = min(count / len(self.working), 1)
        empty = round(share * self.without_failures)
        return replace(self, working=self.working[:count], without_failures=empty)

    def lifetimes(self, draws: slice) -> Distribution:
        return Distribution(self.structure, list(self.working[draws].T[:, :, None]))


def draws_of(estimate: PointEstimate, options: FitOptions, count: int) -> Draws:
    space = estimate.space
    if estimate.is_weibayes:
        return Draws("weibayes", space.structure, _working(space, _scales(estimate, options)))
    if needs_no_refits(estimate, options):
        points = _normal_points(estimate, count, np.random.default_rng(options.seed))
        return Draws("normal", space.structure, _working(space, points))

    kept, empty, starts = [], 0, estimate.starts_for_refits()
    for batch in Resampler(_design(estimate), estimate.lifetime).batches(count, options.seed):
        refits = refit(space, batch, options.method, starts)
        # A best point on an edge is still a law. To leave it out would cut off one tail.
        points = np.where(refits.usable[:, None], refits.points, starts[0])
        kept.append(_working(refits.space, points)[refits.usable])
        empty += int((np.vecdot(batch.count, ~batch.is_right_censored) == 0).sum())
    working = np.vstack(kept)
    return Draws("bootstrap", space.structure, working, empty, count - empty - len(working))


def _design(estimate: PointEstimate) -> Sample:
    """The data, with each condition's suspensions in few rows. Refits vary just as much on it."""
    data, names = replace(estimate.clocked, origin=None), estimate.space.structure.covariates
    group = np.zeros(data.rows, np.intp)
    if names and data.conditions is not None:
        group = data.conditions.distinct(names)[1][data.condition]
    counts = data.count.copy()
    sizes = np.bincount(group[data.is_right_censored])
    for number in np.flatnonzero(sizes > 2 * _SUSPENDED_ROWS):
        rows = data.is_right_censored & (group == number)
        few = condensed(replace(data.take(rows), conditions=None), _SUSPENDED_ROWS)
        counts[rows] = 0
        np.add.at(counts, few.origin, few.count)  # type: ignore[arg-type]
    return replace(data, count=counts).take(counts > 0)


def _working(space: ParameterSpace, points: Array) -> Array:
    values = space.working(list(points.T[:, :, None]))
    return np.hstack([np.broadcast_to(value_of(value), (len(points), 1)) for value in values])


def _scales(estimate: PointEstimate, options: FitOptions) -> Array:
    """With no failures, the fleet's hazard so far has a unit exponential as its confidence law."""
    hazards = -np.log1p(-(np.arange(4000) + 0.5) / 4000)
    at_the_bound = -np.log1p(-options.confidence)
    shape = estimate.space.model.fixed["shape"]
    points: Array = estimate.point + np.log(at_the_bound / hazards)[:, None] / shape
    return points


def needs_no_refits(estimate: PointEstimate, options: FitOptions) -> bool:
    """Whether normal draws can stand for refits. With few failures they are far too wide."""
    root, outcome = estimate.root, estimate.outcome
    if root is None or outcome is None or options.method != "mle":
        return estimate.is_weibayes
    is_cheap = estimate.clocked.n_failures < _FAILURES_FOR_NORMAL
    if estimate.clocked.weight is None and (is_cheap or options.interval_method == "bootstrap"):
        return False
    along_each = root @ root.T / np.hypot.reduce(root, axis=1)[:, None]
    axes, lengths, _ = np.linalg.svd(root)
    steps = _PROBE * np.vstack(((axes * lengths).T, along_each))
    values = outcome.likelihood.values(estimate.point + np.vstack((steps, -steps)))
    deviates = np.sqrt(2 * (outcome.best.value - values))
    return bool((np.abs(deviates - _PROBE) < _PROBE_TOLERANCE).all())


def _normal_points(estimate: PointEstimate, count: int, rng: np.random.Generator) -> Array:
    """In mirrored pairs, and scaled so that their mean and covariance are exactly the fit's."""
    assert estimate.root is not None
    size = estimate.space.size
    half = rng.standard_normal((max(count // 2, 2 * size), size))
    half = np.linalg.qr(half)[0] * np.sqrt(len(half))
    points: Array = estimate.point + np.hstack((half, -half)).reshape(-1, size) @ estimate.root.T
    return points
