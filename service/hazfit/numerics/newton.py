"""A trust-region Newton method that maximises from many starts at once, within box limits."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from hazfit.numerics.arrays import Array, Index, Mask, anywhere, everywhere

Derivatives: TypeAlias = tuple[Array, Array, Array]
"""Values, gradients and Hessians."""

Objective: TypeAlias = Callable[[Array, Index], Derivatives]
"""Its arguments are points, and the starts that they came from."""

Pruner: TypeAlias = Callable[["EndPoints", Index, int], Mask]
"""Takes the current state, the active rows and the step number; marks the rows to continue."""

FLAT = 1e-6
"""A curvature below this is a ridge: on a log scale, a standard error above 1,000."""

SETTLED_GAIN = 1e-11
_SETTLED_GAIN_ON_A_RIDGE = 1e-8
_ROUNDING = 2e-13
_MOST_HASTE = 4.0
_MOST_CORRECTIONS, _RECOVERABLE = 3, 0.75
"""A failed step is corrected if going back across the ridge promises this share of its loss."""


@dataclass(slots=True)
class EndPoints:
    """The best point of each start, and what is known there."""

    point: Array
    value: Array
    hessian: Array
    settled: Mask
    """No step gains anything more."""
    regular: Mask
    """Settled inside the box, with a negative definite Hessian."""


def climb(
    objective: Objective,
    starts: Array,
    box: tuple[Array, Array],
    most_steps: int,
    prune: Pruner | None = None,
    enough: Array | None = None,
    tolerance: float = SETTLED_GAIN,
) -> EndPoints:
    """Maximise from every start. A value that is not finite marks a point to avoid.

    A start ends, unsettled, once a whole Newton step promises less than its entry of `enough`.
    It has reached a peak once the step promises less than `tolerance`, and still takes that step.
    """
    low, high = box
    rows = np.arange(len(starts))
    trial = np.minimum(np.maximum(starts, low), high)
    size = trial.shape[1]
    result = EndPoints(
        trial.copy(),
        np.full(len(rows), -np.inf),
        np.zeros((len(rows), size, size)),
        np.zeros(len(rows), bool),
        np.zeros(len(rows), bool),
    )
    # Each row's quadratic model at its best point, packed as [point, slopes, curvatures, axes].
    kept = np.zeros((len(rows), size + 3, size))
    kept[:, 0] = trial
    radius, length = np.ones(len(rows)), np.zeros(len(rows))
    promised, corrections, flattest, haste = np.zeros((4, len(rows)))
    for number in range(most_steps):
        value, gradient, hessian = objective(trial, rows)
        usable = np.isfinite(value + np.add.reduce(hessian, (1, 2)) + np.add.reduce(gradient, 1))
        model = _quadratic_model(trial, gradient, hessian, usable, box)
        rise = value - result.value[rows]
        noise = _ROUNDING * (np.abs(value) + 100)
        better = usable & (rise > np.where(promised < noise, -noise, 0))
        improved = rows[better]
        result.point[improved], result.value[improved] = trial[better], value[better]
        result.hessian[improved], kept[better] = hessian[better], model[better]

        went_well, correcting = better & (rise > 0.4 * promised), np.zeros(len(rows), bool)
        if not everywhere(went_well):
            # A straight step leaves a curved ridge. Rather than shorten it, step back onto it.
            across, regained = _step_across(model, 0.25 * length)
            went_well = better & (rise + regained > 0.4 * promised)
            correcting = usable & ~better & (regained > -_RECOVERABLE * rise)
            correcting &= corrections < _MOST_CORRECTIONS
            radius = np.where(better | correcting, radius, 0.3 * length)
        radius = np.where(went_well, np.maximum(radius, 2 * length), radius)
        corrections = (corrections + 1) * correcting
        base, (along, gain) = kept, _step(kept, radius)
        # Towards an edge ℓ levels off exponentially. Newton's steps then stay the same size, and
        # each gains a quarter more than it promised. So they are lengthened.
        before, flattest = flattest, np.abs(along[:, 0])
        is_levelling = np.abs(flattest - before) < 0.2 * before
        if anywhere(is_levelling):
            is_levelling &= better & (rise > 1.2 * promised) & (gain < 0.45 * promised)
        haste = np.where(is_levelling, np.minimum(2 * haste, _MOST_HASTE), 1)
        along[:, 0] *= haste
        if anywhere(correcting):
            base = np.where(correcting[:, None, None], model, kept)
            along[correcting] = across[correcting]
        trial = _moved(base[:, 0], (base[:, 3:] @ along[:, :, None])[:, :, 0], box)
        length = np.where(correcting, length, np.maximum.reduce(np.abs(along), 1))
        promised = np.where(correcting, promised, gain)

        live = correcting | (gain > max(tolerance, _SETTLED_GAIN_ON_A_RIDGE))
        if not everywhere(live):
            live |= _settle(result, rows, kept, gain, radius, ~live, box, tolerance)
        if enough is not None:
            live &= correcting | ~better | (gain > enough[rows]) | (length >= radius)
        if prune is not None:
            live &= prune(result, rows, number)
        if not everywhere(live):
            if not anywhere(live):
                break
            rows, trial, kept, radius = rows[live], trial[live], kept[live], radius[live]
            length, promised, corrections = length[live], promised[live], corrections[live]
            flattest, haste = flattest[live], haste[live]
    return result


def covariance_root(hessian: Array) -> Array:
    """R with R·Rᵀ = (−hessian)⁻¹. Rescaling first keeps a badly scaled matrix accurate."""
    if hessian.shape == (2, 2):  # the commonest case; LAPACK's overhead is a tenth of that fit
        first, second = np.sqrt(-hessian.diagonal())
        bond = hessian[0, 1] / first / second
        free = np.sqrt((1 - bond) * (1 + bond))
        return np.array(((1 / first, bond / free / first), (0, 1 / free / second)))
    unit = np.abs(np.diagonal(hessian, axis1=-2, axis2=-1)[..., None]) ** -0.5
    scaled = -hessian * unit * unit.mT
    curvatures, axes = np.linalg.eigh(np.where(np.isfinite(scaled), scaled, 0))
    root: Array = unit * axes / np.sqrt(curvatures[..., None, :])
    return root


def slopes_at_walls(gradient: Array, hessian: Array, walls: Mask) -> Array:
    """The gradient after the free coordinates have taken their own step. Just off a narrow ridge,
    every coordinate has a steep slope, even though no limit of the box is binding."""
    model = _diagonalised(gradient, gradient, hessian, walls)
    move = model[:, 3:] @ _step(model, np.ones(len(gradient)))[0][:, :, None]
    return gradient + (hessian @ move)[:, :, 0]


def _quadratic_model(
    point: Array, gradient: Array, hessian: Array, usable: Mask, box: tuple[Array, Array]
) -> Array:
    """The model in the coordinates that are free to move."""
    outwards = (point >= box[1]) * 1.0 - (point <= box[0])
    if everywhere(usable) and not anywhere(outwards != 0):
        return _diagonalised(point, gradient, hessian)
    blocked = (gradient * outwards > 0) | ~usable[:, None]
    model = _diagonalised(point, gradient, hessian, blocked)
    # On a ridge that meets a limit, the gradient may point inwards while the step points out.
    move = model[:, 3:] @ _step(model, np.ones(len(point)))[0][:, :, None]
    leaving = ~blocked & (move[:, :, 0] * outwards > 0)
    return _diagonalised(point, gradient, hessian, blocked | leaving) if leaving.any() else model


def _diagonalised(
    point: Array, gradient: Array, hessian: Array, blocked: Mask | None = None
) -> Array:
    if blocked is not None:
        gradient = np.where(blocked, 0, gradient)
        crossed = blocked[:, :, None] | blocked[:, None, :]
        hessian = np.where(crossed, -np.eye(point.shape[1]), hessian)
    curvatures, axes = np.linalg.eigh(-hessian)
    slopes = gradient[:, None, :] @ axes
    return np.concatenate((point[:, None], slopes, curvatures[:, None], axes), axis=1)


def _step(model: Array, radius: Array) -> tuple[Array, Array]:
    """The best step along each principal axis within the radius, and the gain that it promises."""
    slopes, curvatures = model[:, 1], model[:, 2]
    along = slopes / np.fmax(np.fmax(curvatures, np.abs(slopes) / radius[:, None]), 1e-300)
    return along, np.vecdot(along, slopes - 0.5 * curvatures * along)


def _step_across(model: Array, reach: Array) -> tuple[Array, Array]:
    """Newton's step along only those axes on which it is within reach, and its gain."""
    slopes, curvatures = model[:, 1], model[:, 2]
    along = np.where(np.abs(slopes) < curvatures * reach[:, None], slopes / curvatures, 0)
    return along, 0.5 * np.vecdot(along, slopes)


def _moved(point: Array, move: Array, box: tuple[Array, Array]) -> Array:
    """Takes the step, shortened at the limits of the box so that it keeps its direction."""
    wanted = point + move
    inside = np.minimum(np.maximum(wanted, box[0]), box[1])
    cut = inside != wanted
    if not anywhere(cut):
        return wanted
    shares = np.where(cut & (inside != point), (inside - point) / move, 1)
    share = shares.min(1, keepdims=True)
    return np.where(shares == share, inside, np.clip(point + share * move, *box))


def _settle(
    result: EndPoints,
    rows: Index,
    kept: Array,
    gain: Array,
    radius: Array,
    slow: Mask,
    box: tuple[Array, Array],
    tolerance: float,
) -> Mask:
    """Records the slow rows that have converged, and returns those that need more steps."""
    point, slopes, curvatures = kept[:, 0], kept[:, 1], kept[:, 2]
    peaked = curvatures[:, 0] > np.maximum(FLAT, 1e-14 * curvatures[:, -1])
    remaining = 0.5 * np.vecdot(slopes, slopes / curvatures)
    # Where rounding has shrunk the region to nothing, a thousandth of a standard error will do.
    stuck = (gain < 1e-3 * SETTLED_GAIN) | (radius < 1e-9)
    arrived = peaked & (remaining < np.where(stuck, max(5e-7, tolerance), tolerance))
    done = slow & (arrived | stuck | (~peaked & (gain <= _SETTLED_GAIN_ON_A_RIDGE)))
    inside = ((point > box[0]) & (point < box[1])).all(1)
    result.settled[rows[done]] = np.isfinite(result.value[rows[done]])
    found = done & arrived & inside
    if found.any():
        result.regular[rows[found]] = True
        # The last step needs no evaluation, and doubles the correct digits.
        last = kept[found, 3:] @ (slopes / curvatures)[found, :, None]
        result.point[rows[found]] += last[:, :, 0]
        result.value[rows[found]] += remaining[found]
    unfinished: Mask = slow & ~done
    return unfinished
