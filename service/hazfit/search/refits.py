"""One model fitted to a whole batch of samples at once."""

from dataclasses import dataclass

import numpy as np

from hazfit.data.batches import members, stacked
from hazfit.data.sample import Sample
from hazfit.likelihood.likelihood import Likelihood, LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import EndPoints, Pruner, climb, covariance_root
from hazfit.options import Method
from hazfit.search import weibull
from hazfit.search.rank_regression import pivotal_root, regress
from hazfit.search.spacings import as_spacings

_MOST_STEPS = 100


@dataclass(frozen=True)
class Refits:
    space: ParameterSpace
    data: LikelihoodData
    points: Array
    roots: Array
    """Covariance roots; they mean something only where `regular`."""
    regular: Mask
    usable: Mask
    """Whether there is a best point at all, at a maximum or on an edge."""
    climbs: EndPoints | None = None


def refit(space: ParameterSpace, batch: Sample, method: Method, starts: Array) -> Refits:
    """Each sample's highest regular maximum from these starts, or else its highest point."""
    failed = (batch.count > 0) & ~batch.is_right_censored
    data = LikelihoodData.of(batch, space.whole_line, space.span.spread)
    if space.has_threshold:
        space = space.for_batch(np.where(failed, batch.upper, np.inf).min(1))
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
        criterion = LikelihoodData.of(spacings, space.whole_line, space.span.spread)
    likelihood = Likelihood(space, criterion)
    best = weibull.solve(likelihood)
    if best is None or not best.regular[any_failed].all():
        best = _best_of(likelihood, len(failed), starts)
    usable = any_failed & np.isfinite(best.value)
    roots = covariance_root(best.hessian)
    return Refits(space, data, best.point, roots, best.regular & usable, usable, best)


def _best_of(likelihood: Likelihood, samples: int, starts: Array) -> EndPoints:
    each = len(starts)
    state = climb(
        lambda points, rows: likelihood(points, rows // each),
        np.tile(starts, (samples, 1)),
        likelihood.space.box,
        _MOST_STEPS,
        _merging(each) if each > 1 else None,
    )
    value, regular = state.value.reshape(samples, each), state.regular.reshape(samples, each)
    eligible = np.where(regular | ~regular.any(1, keepdims=True), value, -np.inf)
    at = np.arange(samples) * each + eligible.argmax(1)
    return EndPoints(
        state.point[at], state.value[at], state.hessian[at], state.settled[at], state.regular[at]
    )


def _merging(each: int) -> Pruner:
    """Drops a climb that has joined a higher one on the same sample."""

    def still_apart(state: EndPoints, rows: Index, _step: int) -> Mask:
        siblings = (rows // each * each)[:, None] + np.arange(each)
        lead = state.value[siblings] - state.value[rows, None]
        gap = np.abs(state.point[siblings] - state.point[rows, None]).max(2)
        return np.asarray(~((lead > 0) & (lead < 0.05) & (gap < 0.1)).any(1))

    return still_apart
