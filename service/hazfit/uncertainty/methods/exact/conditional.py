"""The conditional method for location-scale families (Lawless, 1978).

In a complete sample, or one stopped at a failure, the estimates' errors in units of sigma have a
distribution that is free of the parameters. Given the sample's configuration it is the likelihood,
normalised over the location and log sigma. For the normal this gives the noncentral t.

The distribution is held as a grid of parameter values at even normal scores: of log sigma, and of
the location given sigma. Any quantity is then a smooth function of two standard normal variables.
"""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from hazfit.likelihood.likelihood import Likelihood
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.interpolation import (
    chebyshev_nodes,
    from_chebyshev,
    normal_score_quantiles,
    refinement,
)
from hazfit.numerics.newton import Derivatives, climb
from hazfit.posterior.weighted import weighted_quantiles
from hazfit.search.estimates import PointEstimate

SCORES = np.linspace(-4.8, 4.8, 33)
FURTHEST = 4.3
"""The deviate of the highest confidence that the grid can serve."""
_DROP = 19.0
"""The fall in the log density at which a distribution is cut off."""
_LADDER = np.geomspace(1, 64, 19)
_FINER = 16
_ENDLESS = 1e150


def parameter_grid(estimate: PointEstimate) -> Array:
    """Points, (scores, scores, parameters). With one free parameter the first axis has length 1."""
    space, root = estimate.space, estimate.root
    assert root is not None
    likelihood, errors = Likelihood(space, estimate.searcher.data), np.hypot.reduce(root, axis=1)
    nodes = chebyshev_nodes(32 if estimate.clocked.n_failures < 200 else 10)
    if space.size == 1:
        return _along(likelihood, estimate.point[None], 0, errors, nodes)[0][:, :, None]
    tilt = int(not space.parameters[0].spread)
    place, way = 1 - tilt, space.parameters[tilt].spread
    lead = root[place] @ root[tilt] / errors[tilt] ** 2 * way

    def ridge(steps: Array) -> tuple[Array, Array, Array]:
        """At these changes of log sigma: the best points, their heights and their errors."""
        sigma, points = np.exp(way * steps), np.tile(estimate.point, (len(steps), 1))
        points[:, tilt] += steps
        points[:, place] += lead * (sigma - 1)
        return _best_locations(
            likelihood, points, place, sigma * abs(np.linalg.det(root)) / errors[tilt]
        )

    steps = np.outer((-1, 1), np.minimum(_LADDER * errors[tilt], 25))
    _, heights, widths = ridge(np.append(steps, 0))
    masses = heights + np.log(widths)
    low, high = _reach(steps, masses[-1] - masses[:-1].reshape(steps.shape))
    points, _, widths = ridge((low + high) / 2 + nodes * (high - low) / 2)
    locations, masses = _along(likelihood, points, place, widths, nodes)
    (at,), _ = normal_score_quantiles(masses[None], SCORES)

    grid = np.empty((len(SCORES), len(SCORES), 2))
    steps = (low + high) / 2 + at[:, None] * (high - low) / 2
    sigmas = np.exp(way * (points[:, tilt, None] - estimate.point[tilt]))
    pivots = from_chebyshev(len(nodes), at) @ ((locations - estimate.point[place] + lead) / sigmas)
    grid[..., tilt] = estimate.point[tilt] + steps
    grid[..., place] = estimate.point[place] - lead + pivots * np.exp(way * steps)
    return grid


def grid_quantiles(values: Array, levels: Array) -> Array:
    """Of one quantity, from its values on the grid."""
    middle = len(SCORES) // 2
    if np.isnan(values).any():
        values = _with_overflows(values)
    if np.isnan(values).any():
        return levels * np.nan
    is_finite, values = np.isfinite(values).all(), values.clip(-_ENDLESS, _ENDLESS)
    # The probability is summed across the lines, so they must run the way the quantity varies most.
    if len(values) > 1 and np.ptp(values[middle - 3 : middle + 4, middle]) > np.ptp(
        values[middle, middle - 3 : middle + 4]
    ):
        values = values.T
    across = np.exp(-(SCORES**2) / 2) if len(values) > 1 else np.ones(1)
    fine = values @ refinement(len(SCORES), _FINER, 6 if is_finite else 2).T
    edges = ndtr(np.linspace(SCORES[0], SCORES[-1], fine.shape[1]))
    edges[[0, -1]] = 0, 1
    masses = np.outer(across / across.sum(), np.diff(edges)).ravel()
    low, high = (end(fine[:, 1:], fine[:, :-1]).ravel() for end in (np.minimum, np.maximum))
    rough = weighted_quantiles(
        low[:, None], masses, np.concatenate([ndtr(ndtri(levels) + d) for d in (-0.1, 0.1)])
    )
    found = []
    for level, first, last in zip(levels, *rough.reshape(2, -1), strict=True):
        near = (high > first) & (low <= last)
        tried = np.linspace(first, last, 24)
        shares = ((tried[:, None] - low[near]) / np.maximum(high - low, 1e-300)[near]).clip(0, 1)
        found.append(np.interp(level, masses @ (high <= first) + shares @ masses[near], tried))
    return np.where(np.abs(found) > _ENDLESS**0.5, np.copysign(np.inf, found), found)


def _with_overflows(values: Array) -> Array:
    """A value that overflows far out on the grid is endless, in the way that it was going."""
    from scipy.ndimage import distance_transform_edt  # slow to import, and seldom needed

    centre, lost = values[len(values) // 2, len(SCORES) // 2], np.isnan(values)
    if np.isnan(centre):
        return values
    nearest = distance_transform_edt(lost, return_distances=False, return_indices=True)
    return np.where(lost, np.copysign(np.inf, values[tuple(nearest)] - centre), values)


def _best_locations(
    likelihood: Likelihood, points: Array, place: int, units: Array
) -> tuple[Array, Array, Array]:
    def objective(moves: Array, rows: Index) -> Derivatives:
        moved, unit = points[rows], units[rows, None]
        moved[:, [place]] += moves * unit
        value, gradient, hessian = likelihood(moved, rows)
        return value, gradient[:, [place]] * unit, (hessian[:, place, [place]] * unit**2)[:, None]

    box, enough = (np.array([-1e6]), np.array([1e6])), np.full(len(points), 1e-3)
    best = climb(objective, np.zeros((len(points), 1)), box, 60, enough=enough)
    points[:, place] += best.point[:, 0] * units
    return points, best.value, units / np.sqrt(np.abs(best.hessian[:, 0, 0]).clip(0.01, 100))


def _along(
    likelihood: Likelihood, points: Array, column: int, errors: Array, nodes: Array
) -> tuple[Array, Array]:
    """Along one coordinate through each of these peaks: its quantiles, and the log of the mass."""

    def heights(steps: Array) -> Array:
        moved = np.repeat(points, steps[0].size, 0)
        moved[:, column] += steps.ravel()
        return likelihood.values(moved).reshape(steps.shape)

    steps = errors[:, None, None] * np.outer((-1, 1), _LADDER[:: 1 + 2 * (len(nodes) < 32)])
    tops = likelihood.values(points)
    low, high = _reach(steps, tops[:, None, None] - heights(steps)).T[:, :, None]
    middle, half = (low + high) / 2, (high - low) / 2
    logs = np.maximum(heights(middle + half * nodes), tops[:, None] - 20 * _DROP)
    at, masses = normal_score_quantiles(logs, SCORES)
    return points[:, [column]] + middle + half * at, masses + np.log(half[:, 0])


def _reach(steps: Array, drops: Array) -> Array:
    """The step, along the last axis, at which the log density has fallen by `_DROP`."""
    logs = np.maximum.accumulate(np.log(np.nan_to_num(drops, nan=1e300).clip(1e-9, 1e300)), -1)
    pairs = zip(logs.reshape(-1, steps.shape[-1]), steps.reshape(-1, steps.shape[-1]), strict=True)
    return np.reshape([np.interp(math.log(_DROP), *pair) for pair in pairs], steps.shape[:-1])
