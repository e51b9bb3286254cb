"""Estimates, standard errors and bounds for every reported quantity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import ndtri

from hazfit.distributions.parameters import THRESHOLD
from hazfit.inference.bootstrap import Replicates, is_rough, replicate
from hazfit.inference.profile import Profiler
from hazfit.inference.targets import Target, linearised, standard_errors
from hazfit.numerics.arrays import Array
from hazfit.options import FitOptions, IntervalMethod
from hazfit.search.estimation import PointEstimate

Figures: TypeAlias = tuple[float | None, float | None, float | None, float | None]
"""Estimate, standard error, lower bound, upper bound."""

_SIDES = {"two_sided": (-1, 1), "lower": (-1,), "upper": (1,)}


@dataclass(frozen=True, slots=True)
class Intervals:
    method: IntervalMethod | Literal["weibayes"] | None
    figures: list[list[Figures]]
    """For each target, for each of its quantities."""
    loadings: Array | None
    """Rows whose inner products are the covariances of the quantities, on their natural scale."""
    replicates: Replicates | None


def intervals(estimate: PointEstimate, targets: Sequence[Target], options: FitOptions) -> Intervals:
    space, root = estimate.space, estimate.root
    (values,), (gradients,) = linearised(targets, space, estimate.point[None])
    # Rows: estimate, lower, upper, standard error; all on the interval scales.
    table = np.full((4, len(values)), np.nan)
    if estimate.is_weibayes:
        # Each quantity is bounded on the side that a longer life moves it away from.
        table[1] = np.where(gradients[:, 0] >= 0, values, np.nan)
        table[2] = np.where(gradients[:, 0] < -1e-9, values, np.nan)
        return Intervals("weibayes", _natural(targets, table)[0], None, None)

    table[0] = values
    errors = table[3] if root is None else standard_errors(gradients, root)
    has_information = root is not None and has_valid_information(estimate, options)
    if has_information:
        table[3] = errors
    method = _applicable(estimate, options, has_information)
    replicates = None
    if method == "bootstrap" or (options.p_values and estimate.status != "not_converged"):
        wanted = targets if method == "bootstrap" else ()
        replicates = replicate(
            space, estimate.clocked, estimate.starts_for_refits(), wanted, options
        )

    sides = _SIDES[options.bounds]
    deviate, rows = float(ndtri(options.level)), slice(1 + (sides[0] > 0), 2 + (sides[-1] > 0))
    if method == "wald" or (method and not (space.size and deviate)):
        table[rows] = values + np.multiply.outer(sides, deviate * errors)
    elif method == "profile":
        table[rows] = _profile_bounds(estimate, targets, sides, deviate)
    elif method == "bootstrap" and replicates:
        table[rows] = replicates.bounds(values, errors, sides, options.level)
        if is_rough(replicates.summary, estimate.clocked.n_failures) and options.method == "mle":
            outwards = np.array(sides)[:, None]
            profiled = _profile_bounds(estimate, targets, sides, deviate)
            table[rows] = outwards * np.maximum(outwards * table[rows], outwards * profiled)
    figures, slopes = _natural(targets, table)
    loadings = (
        slopes[:, None] * (gradients @ root) if has_information and root is not None else None
    )
    return Intervals(method, figures, loadings, replicates)


def has_valid_information(estimate: PointEstimate, options: FitOptions) -> bool:
    """Whether the criterion's curvature is a valid measure of this estimator's uncertainty."""
    if options.method == "mps":
        return not threshold_is_irregular(estimate)
    return options.method == "mle"


def threshold_is_irregular(estimate: PointEstimate) -> bool:
    """With a shape of 2 or less, a threshold's information is infinite (Smith, 1985)."""
    space = estimate.space
    if not space.has_threshold:
        return False
    values = space.natural(estimate.point)
    owners = [p.name.removesuffix("threshold") for p in space.parameters if p.domain is THRESHOLD]
    # The exponential's shape is 1. The lognormal's density rises more slowly than any power.
    return any(f"{o}mu" not in values and values.get(f"{o}shape", 1) <= 2 for o in owners)


def _applicable(
    estimate: PointEstimate, options: FitOptions, has_information: bool
) -> IntervalMethod | None:
    possible = {
        "wald": has_information,
        "profile": estimate.status != "not_converged",
        "bootstrap": estimate.root is not None,
    }
    return options.interval_method if possible[options.interval_method] else None


def _profile_bounds(
    estimate: PointEstimate, targets: Sequence[Target], sides: Sequence[int], deviate: float
) -> Array:
    outcome = estimate.outcome
    assert outcome is not None
    peaks = estimate.searcher.plausible(outcome, deviate**2 / 2)
    # Below 50% confidence, a one-sided bound lies on the other side of the estimate.
    outwards = [side if deviate > 0 else -side for side in sides]
    spares = estimate.searcher.spare_starts(estimate.space)
    return Profiler(outcome.likelihood, targets).bounds(peaks, spares, outwards, abs(deviate))


def _natural(targets: Sequence[Target], table: Array) -> tuple[list[list[Figures]], Array]:
    slopes, columns, start = np.empty(table.shape[1]), [], 0
    natural = np.empty_like(table)
    for target in targets:
        part = slice(start, start := start + target.size)
        columns.append(part)
        if target.size:
            slopes[part] = target.slope(table[0, part])
            natural[:3, part] = target.natural(table[:3, part])
    natural[3] = slopes * table[3]
    listed = np.where(np.isfinite(natural), natural, np.array(None)).T.tolist()
    rows = [(estimate, error, lower, upper) for estimate, lower, upper, error in listed]
    return [rows[part] for part in columns], slopes
