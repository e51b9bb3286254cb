"""One model fitted to a whole batch of samples at once."""

from dataclasses import dataclass, fields

import numpy as np

from hazfit.data.batches import members, stacked
from hazfit.data.sample import Sample
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import SETTLED_GAIN, EndPoints, Pruner, climb, covariance_root
from hazfit.requests.options import Method
from hazfit.search import location_scale
from hazfit.search.components import ComponentFailures, in_order
from hazfit.search.diagnosis import boundary_of
from hazfit.search.estimators.rank_regression import pivotal_root, regress
from hazfit.search.estimators.spacings import as_spacings
from hazfit.search.peaks import peak_of
from hazfit.search.searcher import has_one_peak

_MOST_STEPS = 100
_MANY_FAILURES = 500


@dataclass(frozen=True)
class Refits:
    space: ParameterSpace
    data: LikelihoodData
    points: Array
    roots: Array
    """Covariance roots; they mean something only where `regular`."""
    regular: Mask
    usable: Mask
    """Whether the refit found a best point, at a maximum or on the boundary."""
    climbs: EndPoints | None = None

    def is_at_a_boundary(self, row: int) -> bool:
        if self.climbs is None or self.regular[row] or not self.usable[row]:
            return False
        alone = Likelihood(self.space, self.data).take(np.array([row]))
        return boundary_of(alone, peak_of(self.climbs, row)) is not None


def refit(space: ParameterSpace, batch: Sample, method: Method, starts: Array) -> Refits:
    """Each sample's highest regular maximum from these starts, or else its highest point."""
    failed = (batch.count > 0) & ~batch.is_right_censored
    data = LikelihoodData.of(batch, space.support, space.span.spread)
    space = space.for_batch(batch)
    any_failed = np.asarray(failed.any(1))
    if not space.size:
        count = len(failed)
        return Refits(
            space, data, np.empty((count, 0)), np.empty((count, 0, 0)), any_failed, any_failed
        )
    if method in ("rank_regression_x", "rank_regression_y"):
        on_x = method == "rank_regression_x"
        points = np.array([regress(space, sample, on_x) for sample in members(batch)])
        found = np.isfinite(points).all(1)
        return Refits(space, data, points, pivotal_root(space, points), found, found)

    criterion = data
    if method == "mps":
        spacings = stacked([as_spacings(sample) for sample in members(batch)])
        criterion = LikelihoodData.of(spacings, space.support, space.span.spread)
    likelihood = Likelihood(space, criterion)
    best = location_scale.solve(likelihood)
    if best is None:
        best = _best_of(likelihood, len(failed), starts, _tolerance(space, batch))
    elif len(again := np.flatnonzero(any_failed & ~best.regular)):
        climbed = _best_of(likelihood.take(again), len(again), starts, SETTLED_GAIN)
        best.settled = best.settled.copy()
        for field in fields(EndPoints):
            getattr(best, field.name)[again] = getattr(climbed, field.name)
    if space.structure.components:
        _put_in_order(likelihood, best, batch, starts[0])
    usable = any_failed & np.isfinite(best.value)
    roots = covariance_root(best.hessian)
    return Refits(space, data, best.point, roots, best.regular & usable, usable, best)


def _tolerance(space: ParameterSpace, batch: Sample) -> float:
    """A lone peak that rests on many failures is so nearly quadratic that its last steps add
    nothing. This gain leaves an estimate within 0.001 standard errors, and those within 0.3%."""
    failures = int((batch.is_exact & (batch.count > 0)).sum(1).min())
    is_quadratic = (
        failures >= _MANY_FAILURES and not space.whitenings and has_one_peak(space, batch)
    )
    return min(4e-6 * failures, 0.02) if is_quadratic else SETTLED_GAIN


def _best_of(likelihood: Likelihood, samples: int, starts: Array, tolerance: float) -> EndPoints:
    each = len(starts)
    state = climb(
        lambda points, rows: likelihood(points, rows // each),
        np.tile(starts, (samples, 1)),
        likelihood.space.box,
        _MOST_STEPS,
        _merging(each) if each > 1 else None,
        tolerance=tolerance,
    )
    value, regular = state.value.reshape(samples, each), state.regular.reshape(samples, each)
    eligible = np.where(regular | ~regular.any(1, keepdims=True), value, -np.inf)
    at = np.arange(samples) * each + eligible.argmax(1)
    return EndPoints(
        state.point[at], state.value[at], state.hessian[at], state.settled[at], state.regular[at]
    )


def _put_in_order(likelihood: Likelihood, best: EndPoints, batch: Sample, like: Array) -> None:
    """Undoes label switching, and marks fits with a collapsed component as not regular."""
    space = likelihood.space
    ordered = in_order(space, best.point, like)
    moved = np.flatnonzero((ordered != best.point).any(1) & best.regular)
    if len(moved):
        best.point[moved], best.hessian[moved] = (
            ordered[moved],
            likelihood(ordered[moved], moved)[2],
        )
    for row, sample in enumerate(members(batch)):
        if best.regular[row]:
            best.regular[row] = not ComponentFailures(sample).is_collapsed(
                space, best.point[row, None]
            )[0]


def _merging(each: int) -> Pruner:
    """Drops a run that has merged with a better one on the same sample."""

    def still_apart(state: EndPoints, rows: Index, _step: int) -> Mask:
        siblings = (rows // each * each)[:, None] + np.arange(each)
        lead = state.value[siblings] - state.value[rows, None]
        gap = np.abs(state.point[siblings] - state.point[rows, None]).max(2)
        return np.asarray(~((lead > 0) & (lead < 0.05) & (gap < 0.1)).any(1))

    return still_apart
