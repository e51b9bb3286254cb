"""Estimates, standard errors and bounds for every reported quantity."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import ndtri

from hazfit.numerics.arrays import Array, everywhere
from hazfit.quantities.linearisation import linearised, standard_errors
from hazfit.quantities.quantity import ParameterTarget, QuantileTarget, Target
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.search.estimation import PointEstimate
from hazfit.uncertainty.choice import chosen_method, has_valid_information, needs_the_profile
from hazfit.uncertainty.methods import exact
from hazfit.uncertainty.methods.bootstrap import Replicates, replicate
from hazfit.uncertainty.methods.profile.bounds import profile_bounds

Figures: TypeAlias = tuple[float | None, float | None, float | None, float | None]
"""Estimate, standard error, lower bound, upper bound."""

_SIDES = {"two_sided": (-1, 1), "lower": (-1,), "upper": (1,)}


@dataclass(frozen=True, slots=True)
class Intervals:
    method: IntervalsUsed | None
    figures: list[list[Figures]]
    """For each target, for each of its quantities."""
    loadings: Array | None = None
    """Rows whose inner products are the covariances of the quantities, on their natural scale."""
    replicates: Replicates | None = None
    unbounded: Sequence[str] = ()
    """The quantities on which the data set no limit, on a side that was asked for."""
    uncomputed: Sequence[str] = ()
    """Those for which a bound may exist, but was not found."""
    widened: bool = False
    """Whether bootstrap bounds take in the profile's."""


def intervals(
    estimate: PointEstimate,
    targets: Sequence[Target],
    options: FitOptions,
    earlier: Replicates | None = None,
) -> Intervals:
    """`earlier` is a bootstrap of this estimate with these options, which need not run again."""
    space, root = estimate.space, estimate.root
    (values,), (gradients,) = linearised(targets, space, estimate.point[None])
    # Rows: estimate, lower, upper, standard error; all on the interval scales.
    table = np.full((4, len(values)), np.nan)
    if estimate.is_weibayes:
        # Each quantity is bounded on the side that a longer life moves it away from.
        table[1] = np.where(gradients[:, 0] >= 0, values, np.nan)
        table[2] = np.where(gradients[:, 0] < -1e-9, values, np.nan)
        return Intervals("weibayes", _natural(targets, table)[0])

    table[0] = values
    if estimate.first_failure:
        gradients, root = _at_the_first_failure(estimate, targets)
    errors = table[3] if root is None else standard_errors(gradients, root)
    has_information = root is not None and has_valid_information(estimate, options)
    if has_information:
        table[3] = errors
    method, replicates, widened = chosen_method(estimate, options), None, False
    if method == "bootstrap" or (options.p_values and estimate.status != "not_converged"):
        wanted = targets if method == "bootstrap" else ()
        replicates = (earlier and earlier.of_others(wanted, space)) or replicate(
            space, estimate.clocked, estimate.starts_for_refits(), wanted, options
        )

    sides = _SIDES[options.bounds]
    deviate, rows = float(ndtri(options.level)), slice(1 + (sides[0] > 0), 2 + (sides[-1] > 0))
    if edge := estimate.first_failure:
        levels = (options.level, options.confidence)
        table[rows] = [
            np.concatenate(
                [exact.exact_bounds(edge, space, t, side, levels) for t in targets if t.size]
            )
            for side in sides
        ]
    elif method == "wald" or (method and not (space.size and deviate)):
        table[rows] = [values + errors * (side * deviate) for side in sides]
    elif method == "profile":
        table[rows] = profile_bounds(estimate, targets, sides, deviate)
    elif method == "bootstrap" and replicates:
        table[rows] = replicates.bounds(values, errors, sides, options.level)
        widened = options.method == "mle" and needs_the_profile(estimate, replicates.summary)
        if widened:
            outwards = np.array(sides)[:, None]
            corrected = deviate * max(1.0, replicates.inflation) ** 0.5
            profiled = profile_bounds(estimate, targets, sides, corrected)
            # Whoever left the choice to us wants the profile's bound where the bootstrap has none.
            wider = np.fmax if options.interval_method == "auto" else np.maximum
            table[rows] = outwards * wider(outwards * table[rows], outwards * profiled)
    unbounded, uncomputed = (
        _gaps(targets, table, rows)
        if method and not everywhere(np.isfinite(table[rows]))
        else ((), ())
    )
    figures, slopes = _natural(targets, table)
    loadings = (
        slopes[:, None] * (gradients @ root) if has_information and root is not None else None
    )
    return Intervals(method, figures, loadings, replicates, unbounded, uncomputed, widened)


def _at_the_first_failure(
    estimate: PointEstimate, targets: Sequence[Target]
) -> tuple[Array, Array]:
    """The threshold's coordinate has no slope at its end, so gradients are taken just inside it."""
    assert estimate.first_failure is not None
    inside = np.append(estimate.point[:-1], 14.0)
    gradients = linearised(targets, estimate.space, inside[None])[1][0]
    gradients[:, -1] *= 1 + np.exp(14.0)
    return gradients, np.diag(exact.standard_errors(estimate.first_failure, len(inside)))


def _gaps(targets: Sequence[Target], table: Array, rows: slice) -> tuple[list[str], list[str]]:
    """Name the quantities that lack a bound. One with no limit is NaN from here on."""
    unbounded, uncomputed, column = [], [], 0
    for target in targets:
        if isinstance(target, ParameterTarget) and target.ceiling is not None and rows.stop == 3:
            table[2, column] = target.ceiling if np.isinf(table[2, column]) else table[2, column]
        for index in range(target.size):
            value, bounds = table[0, column], table[rows, column]
            if np.isnan(bounds).any() and target.name and _has_a_value(target, value):
                uncomputed.append(target.label(index))
            if (endless := np.isinf(bounds) & (bounds != value)).any():
                unbounded += [target.label(index)] * bool(target.name)
                bounds[endless] = np.nan
            column += 1
    return list(dict.fromkeys(unbounded)), list(dict.fromkeys(uncomputed))


def _has_a_value(target: Target, value: Array) -> bool:
    """A life of 0, or one that is never reached, takes its bounds from those of F's ends."""
    return bool(np.isfinite(value if isinstance(target, QuantileTarget) else target.natural(value)))


def _natural(targets: Sequence[Target], table: Array) -> tuple[list[list[Figures]], Array]:
    natural, columns, start = np.exp(table), [], 0
    slopes = natural[0].copy()
    for target in targets:
        part = slice(start, start := start + target.size)
        columns.append(part)
        if target.size and not target.is_plain_log:
            slopes[part] = target.slope(table[0, part])
            natural[:3, part] = target.natural(table[:3, part])
    natural[3] = slopes * table[3]
    known = np.isfinite(natural)
    listed = natural if everywhere(known) else np.where(known, natural, np.array(None))
    estimates, lowers, uppers, errors = listed.tolist()
    rows = list(zip(estimates, errors, lowers, uppers, strict=True))
    return [rows[part] for part in columns], slopes
