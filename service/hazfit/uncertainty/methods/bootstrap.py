"""The parametric bootstrap: studentised bounds, and p-values for the goodness of fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hazfit.answers.records import Record
from hazfit.data.sample import Sample
from hazfit.diagnostics import goodness
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.pieces import shareable
from hazfit.quantities.linearisation import linearised, standard_errors
from hazfit.quantities.quantity import Target
from hazfit.requests.options import FitOptions
from hazfit.search.refits import refit
from hazfit.uncertainty.resampling.resampler import MOST_AT_ONCE, Resampler

_MOST_KEPT = 200_000
LEAST_USABLE_SHARE = 0.5
"""With fewer usable replicates than this, the bootstrap describes another problem."""


@dataclass(frozen=True, slots=True)
class Bootstrap(Record):
    """What became of the bootstrap replicates."""

    replicates: int
    """Samples drawn."""
    failed: int
    """Samples with no regular fit."""
    scheme: str
    """How the data's censoring, inspection and truncation were reproduced."""
    seed: int
    """The seed used."""


@dataclass(frozen=True)
class Replicates:
    """What each refitted sample gave. NaN marks what it could not give."""

    summary: Bootstrap
    values: Array
    errors: Array
    statistics: Array
    without_failures: int
    inflation: float
    """The mean likelihood ratio of the law drawn from, over its degrees of freedom (Bartlett)."""
    kept: tuple[Array, Array] | None = None
    """Each refit's point and covariance root, where they are small and can serve again."""

    def of_others(self, targets: Sequence[Target], space: ParameterSpace) -> "Replicates | None":
        """Other quantities from the same refits, if those were kept."""
        if self.kept is None:
            return None
        points, roots = self.kept
        scaled, gradients = linearised(targets, space, points)
        values = np.where(np.isnan(roots[:, 0, :1]), np.nan, scaled)
        return replace(self, values=values, errors=standard_errors(gradients, roots))

    def bounds(self, values: Array, errors: Array, sides: Sequence[int], level: float) -> Array:
        """One-sided bounds at this level, (sides, quantities)."""
        pivots = (self.values - values) / self.errors
        pivots = np.sort(np.where(np.isfinite(pivots), pivots, np.nan), axis=0)
        usable = np.isfinite(pivots).sum(0)
        # A replicate with no failure, or an endless mean, is extreme. To leave it out would cut
        # off a tail, so it counts as beyond whichever bound is sought.
        counted = len(pivots) - self.summary.failed + self.without_failures
        inwards = (counted + 1) * level - 1
        ranks = np.where(np.array(sides)[:, None] < 0, inwards, usable - 1 - inwards)
        enough = (ranks > -1e-9) & (ranks < usable - 1 + 1e-9)
        enough &= usable >= LEAST_USABLE_SHARE * len(pivots)
        ranks = np.clip(ranks, 0, np.maximum(usable - 1, 0))
        columns = np.arange(len(values))
        low, high = (pivots[near(ranks).astype(np.intp), columns] for near in (np.floor, np.ceil))
        bounds = np.where(enough, values - (low + ranks % 1 * (high - low)) * errors, np.nan)
        return np.where(errors == 0, values, bounds)

    def p_values(self, observed: Array) -> Array:
        usable = (~np.isnan(self.statistics)).sum(0)
        # A tie with the observed value, which grouped data often give, counts against rejecting.
        beyond = (self.statistics >= observed * (1 - 1e-9)).sum(0)
        valid = np.isfinite(observed) & (usable >= LEAST_USABLE_SHARE * len(self.statistics))
        return np.where(valid, (beyond + 1) / (usable + 1), np.nan)


def hides_early_life(data: Sample) -> bool:
    """Whether units are truncated, or each was looked at only once."""
    one_look = (data.is_right_censored | (data.lower == data.entry)).all()
    return data.is_truncated or data.cutoff is not None or bool(one_look)


def replicate(
    space: ParameterSpace,
    clocked: Sample,
    starts: Array,
    targets: Sequence[Target],
    options: FitOptions,
) -> Replicates:
    """Draw from the fit at `starts[0]`, and refit from all the starts."""
    resampler = Resampler(clocked, space.distribution(list(starts[0])))
    # Small samples are drawn all at once. Where refitting them is slow, workers can share it.
    most = MOST_AT_ONCE if space.size > 2 else options.replicates

    def refit_span(span: range) -> list[_Block]:
        batches = resampler.batches(options.replicates, options.seed, span, most)
        return [_refitted(batch, space, clocked, starts, targets, options) for batch in batches]

    grain = resampler.usual_batch_size
    blocks = shareable(refit_span, options.replicates, grain=grain, is_slow_to_reach=True)
    ratios = np.concatenate([block.ratios for block in blocks])
    failed = sum(block.failed for block in blocks)
    points, roots = [block.points for block in blocks], [block.roots for block in blocks]
    return Replicates(
        Bootstrap(options.replicates, failed, resampler.scheme, options.seed),
        np.vstack([block.values for block in blocks]),
        np.vstack([block.errors for block in blocks]),
        np.vstack([block.statistics for block in blocks]),
        sum(block.without_failures for block in blocks),
        float(ratios.mean()) / space.size if len(ratios) else 1.0,
        (np.vstack(points), np.vstack(roots)) if len(points[0]) else None,
    )


class _Block(NamedTuple):
    values: Array
    errors: Array
    statistics: Array
    failed: int
    without_failures: int
    ratios: Array
    points: Array
    roots: Array


def _refitted(
    batch: Sample,
    space: ParameterSpace,
    clocked: Sample,
    starts: Array,
    targets: Sequence[Target],
    options: FitOptions,
) -> _Block:
    refits = refit(space, batch, options.method, starts)
    points = np.where(refits.usable[:, None], refits.points, starts[0])
    scaled, gradients = linearised(targets, refits.space, points)
    statistics = np.empty((0, goodness.COUNT))
    if options.p_values:
        fitted = refits.space.distribution_at(points)
        found = goodness.statistics(fitted, refits.data, batch, clocked)
        statistics = np.where(refits.usable[:, None], found, np.nan)
    # A threshold's coordinate is relative to its own sample's first failure.
    ratios = np.empty(0)
    if refits.climbs and targets and options.method == "mle" and hides_early_life(clocked):
        drawn_from = Likelihood(refits.space, refits.data).values(
            np.tile(starts[0], (len(points), 1))
        )
        ratios = 2 * (refits.climbs.value - drawn_from)[refits.usable]
    keeps = 0 < options.replicates * space.size**2 <= _MOST_KEPT and not space.has_threshold
    kept = slice(None if keeps else 0)
    return _Block(
        values=np.where(refits.regular[:, None], scaled, np.nan),
        errors=standard_errors(gradients, refits.roots),
        statistics=statistics,
        failed=int((~refits.regular).sum()),
        without_failures=int((np.vecdot(batch.count, ~batch.is_right_censored) == 0).sum()),
        ratios=ratios[np.isfinite(ratios)],
        points=points[kept],
        roots=np.where(refits.regular[kept, None, None], refits.roots[kept], np.nan),
    )
