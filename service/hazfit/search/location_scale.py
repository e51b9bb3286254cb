"""The fast path: location-scale families on exact and right-censored data, with terms on life.

These are by far the commonest requests, and the commonest sub-models. In a = 1/sigma and b =
location/sigma the log-likelihood is concave, so plain Newton steps with closed-form derivatives
reach its one maximum. A test checks this against the general search.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf
from scipy.special import expit, log_ndtr

from hazfit.distributions.laws import LARGEST_EXTREME, LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.rows import RowGroup
from hazfit.numerics.arrays import Array, Mask, everywhere
from hazfit.numerics.jet import Plain
from hazfit.numerics.newton import EndPoints
from hazfit.numerics.special import LOG_ROOT_2PI
from hazfit.search import weibull

_Curve: TypeAlias = Callable[[Array], tuple[Array, Array, Array | float]]
"""From z to a log probability, its slope, and minus its curvature."""

_MOST_STEPS = 40
_SETTLED = 1e-11
"""The predicted gain at which to stop. That last step is still taken, and squares the error."""
_FAINT = 1e-3
"""A curvature below this may be a ridge, which the general search must judge."""
_BLOCK = 16_000
"""The number of points evaluated at once, small enough to stay in the cache."""
_FEW_ROWS, _LONG_ROW = 16, 2_000
"""BLAS multiplies a few long rows twice as fast one at a time as all together."""
_THINNED_ABOVE, _THINNED_TO = 20_000, 4_000
"""A large sample starts from the fit to a part of it, which halves its steps."""


def solve(likelihood: Likelihood, value_only: bool = False) -> EndPoints | None:
    """The maximum for each sample. Where `regular` is false, the general search must decide.

    With `value_only`, the point is rougher, and the log-likelihood is still right to 1e-6.
    """
    space, data = likelihood.space, likelihood.data
    law = space.structure.paper
    if (
        law is None
        or not any(parameter.time for parameter in space.parameters)
        or [group.kind for group in data.groups] not in (["exact"], ["exact", "survived"])
        or any(effect.on != "life" for effect in space.structure.effects)
        or (space.whitenings and data.conditions and data.conditions.until is not None)
    ):
        return None
    if law is SMALLEST_EXTREME and not (space.whitenings or space.support.is_linear):
        return weibull.solve(likelihood)

    # The coordinates: the spread's if it is free, and those that move the location.
    tilt = [j for j, parameter in enumerate(space.parameters) if parameter.spread]
    moves = [j for j in range(space.size) if j not in tilt]
    spread, (location, stretch) = space.span.spread, space.neutral_line
    # A single sample drops its batch axis, since scalars are far cheaper than tiny arrays.
    samples = 0 if len(data.constant) == 1 else slice(None)
    rows = [_rows(likelihood, group, moves[0], location)[samples] for group in data.groups]
    weights = [group.weight[samples] for group in data.groups]
    known, free = stretch * spread, slice(0 if tilt else 1, None)
    rough = None
    if sum(weight.shape[-1] for weight in weights) > _THINNED_ABOVE:
        strides = [max(1, weight.shape[-1] // _THINNED_TO) for weight in weights]
        some = [np.ascontiguousarray(m[..., ::k]) for m, k in zip(rows, strides, strict=True)]
        scaled = [w[..., ::k] * k for w, k in zip(weights, strides, strict=True)]
        rough = _newton(law, some, scaled, _started(law, some, scaled, known), free, 1)
    start = rough[0] if rough and everywhere(rough[3]) else _started(law, rows, weights, known)
    # The quadratic model's error in the gain is about gain^1.5 / √failures.
    failures = np.add.reduce(weights[0], -1)
    settled = 3e-5 * np.cbrt(failures) if value_only else _SETTLED
    theta, value, information, found = _newton(law, rows, weights, start, free, settled)

    a = theta.T[0]
    jacobian = np.zeros((*theta.shape, space.size))
    point = np.empty((*theta.shape[:-1], space.size))
    for row, j in enumerate(moves, 1):
        point.T[j], jacobian.T[j, row] = theta.T[row] / a, a
    for j in tilt:
        way = -space.parameters[j].spread
        point.T[j], jacobian[..., j] = way * np.log(a / known), way * theta
    information = jacobian.mT @ information @ jacobian
    regular = np.array(found & (a < 1e6) & _is_peaked(information), ndmin=1)
    value = value - failures * math.log(spread) + data.constant
    hessian = -information.reshape(-1, space.size, space.size)
    return EndPoints(point.reshape(-1, space.size), value, hessian, regular, regular)


def _rows(likelihood: Likelihood, group: RowGroup, mover: int, location: float) -> Array:
    """(samples, 1 + movers, points), such that z = (a, b) · rows, in units of the data's spread."""
    space, data = likelihood.space, likelihood.data
    spread = space.span.spread
    movers = 1 + sum(len(whitening.free) for whitening in space.whitenings)
    rows = np.empty((len(group.clock), 1 + movers, group.clock.shape[1]))
    rows[:, 0] = (group.clock - location) / spread
    rows[:, 1] = -space.parameters[mover].time * space.units[mover] / spread
    for whitening in space.whitenings:
        assert data.conditions is not None
        assert group.condition is not None
        matrix, offset = whitening.effect.design(data.conditions)
        # The checks of a fit use the same design again, each with a coefficient held at 0.
        key = whitening.effect.terms, group.kind, whitening.centre.tobytes()
        if (design := data.designs.get(key)) is None:
            design = data.designs[key] = matrix[:, 0].take(group.condition, 1).swapaxes(0, 1)
            design -= whitening.centre[:, None]
        np.matmul(whitening.by_coordinate.T / -spread, design, out=rows[:, 2:])
        known = np.array([space.model.fixed.get(name, 0.0) for name in whitening.effect.names])
        if known.any():
            rows[:, 0] -= known / spread @ design
        if offset is not None:
            rows[:, 0] -= (offset[0, group.condition] - whitening.offset) / spread
    return rows


def _started(law: Law, rows: list[Array], weights: list[Array], a: float) -> Array:
    """Starting values that match the fraction failed, with no z far out in a steep tail."""
    if law is LARGEST_EXTREME:
        centre = rows[0][..., 0, :].min(-1) + 1 / a
    else:
        units = [np.add.reduce(weight, -1) for weight in weights]
        centre = (1 - units[0] / sum(units)) * 1.5 / a
        if law is SMALLEST_EXTREME:
            latest = np.max([matrix[..., 0, :].max(-1) for matrix in rows], 0)
            centre = np.maximum(centre, latest - 2 / a)
    theta = np.zeros(rows[0].shape[:-1])
    theta.T[0], theta.T[1] = a, -a * centre / rows[0].T[0, 1]
    return theta


def _newton(
    law: Law, rows: list[Array], weights: list[Array], theta: Array, free: slice, settled: Plain
) -> tuple[Array, Array, Array, Mask]:
    """The maximum, ℓ there, its information, and whether it was reached."""
    failures = np.add.reduce(weights[0], -1)
    blocks = [
        (curve, matrix[..., left : left + width], weight[..., left : left + width])
        for curve, matrix, weight in zip(_CURVES[law], rows, weights, strict=False)
        for width in (_BLOCK if weight.ndim == 1 else weight.shape[1],)
        for left in range(0, weight.shape[-1], width)
    ]
    times: Any = np.matmul if theta.ndim == 1 else _times_each
    step, best = np.zeros(theta.shape), failures - np.inf
    for _ in range(_MOST_STEPS):
        trial = theta + step
        a = trial.T[0]
        value = failures * np.log(a)
        gradient, information = np.zeros(theta.shape), np.zeros((*theta.shape, theta.shape[-1]))
        gradient.T[0], information.T[0, 0] = failures / a, failures / (a * a)
        for curve, matrix, weight in blocks:
            logs, slope, bend = curve(times(matrix.mT, trial))
            value += np.vecdot(logs, weight)
            gradient += times(matrix, slope * weight)
            information += _weighted_squares(matrix, bend * weight)
        better = value >= best - 1e-12 * abs(value)
        newton = np.zeros(theta.shape)
        try:
            newton[..., free] = _solved(information[..., free, free], gradient[..., free])
        except np.linalg.LinAlgError:
            return theta, value, information, better & False
        if everywhere(better):
            theta, best, step = trial, value, newton
        else:
            theta, best = np.where(better[..., None], trial, theta), np.where(better, value, best)
            step = np.where(better[..., None], newton, step / 3)
        gain = np.vecdot(newton, gradient)
        found = better & (abs(gain) < settled + 1e-17 * abs(value))
        if everywhere(found | ~np.isfinite(best + gain * better)):
            break
    return theta + step, best + gain / 2, information, found


def _weighted_squares(matrix: Array, weight: Array) -> Array:
    weighted = matrix * weight[..., None, :]
    if matrix.ndim > 2 or matrix.shape[1] < _LONG_ROW or len(matrix) > _FEW_ROWS:
        return weighted @ matrix.mT
    squares = np.empty((len(matrix), len(matrix)))
    for j, row in enumerate(weighted):
        squares[j, j:] = squares[j:, j] = matrix[j:] @ row
    return squares


def _times_each(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _solved(information: Array, gradient: Array) -> Array:
    if gradient.ndim > 1:  # One singular sample must not stop the others.
        usable = (np.linalg.det(information) > 0)[:, None, None]
        steps = np.linalg.solve(
            np.where(usable, information, np.eye(gradient.shape[1])), gradient[:, :, None]
        )
        return np.where(usable, steps, np.nan)[:, :, 0]
    _, step, singular = dposv(information, gradient)  # NumPy's costs five times as much
    if singular:
        raise np.linalg.LinAlgError
    return np.asarray(step)


def _is_peaked(information: Array) -> Mask | bool:
    if information.ndim == 2:
        root, singular = dpotrf(information - _FAINT * np.eye(len(information)))
        return not singular and math.isfinite(root[-1, -1])
    known = np.isfinite(information).all((1, 2), keepdims=True)
    return np.asarray(np.linalg.eigvalsh(np.where(known, information, 0))[:, 0] > _FAINT)


def _smallest_density(z: Array) -> tuple[Array, Array, Array]:
    hazard = np.exp(z)
    return z - hazard, 1 - hazard, hazard


def _smallest_survival(z: Array) -> tuple[Array, Array, Array]:
    hazard = np.exp(z)
    return -hazard, -hazard, hazard


def _largest_density(z: Array) -> tuple[Array, Array, Array]:
    depth = np.exp(-z)
    return -z - depth, depth - 1, depth


def _largest_survival(z: Array) -> tuple[Array, Array, Array]:
    depth = np.exp(-np.maximum(z, -6.5))
    hazard = depth / np.expm1(depth)
    return np.log(-np.expm1(-depth)), -hazard, hazard * (hazard + depth - 1)


def _normal_density(z: Array) -> tuple[Array, Array, float]:
    return -0.5 * z * z - LOG_ROOT_2PI, -z, 1.0


def _normal_survival(z: Array) -> tuple[Array, Array, Array]:
    logs = log_ndtr(-z)
    hazard = np.exp(-0.5 * z * z - LOG_ROOT_2PI - logs)
    return logs, -hazard, hazard * (hazard - z)


def _logistic_density(z: Array) -> tuple[Array, Array, Array]:
    logs, slope, bend = _logistic_survival(z)
    return z + 2 * logs, 1 + 2 * slope, 2 * bend


def _logistic_survival(z: Array) -> tuple[Array, Array, Array]:
    failed = expit(z)
    return -np.logaddexp(0, z), -failed, failed * (1 - failed)


_CURVES: dict[Law, tuple[_Curve, _Curve]] = {
    SMALLEST_EXTREME: (_smallest_density, _smallest_survival),
    LARGEST_EXTREME: (_largest_density, _largest_survival),
    NORMAL: (_normal_density, _normal_survival),
    LOGISTIC: (_logistic_density, _logistic_survival),
}
