"""Integrals over the whole line, for a batch of integrands given by their logs.

The variable is v = sinh(s), so a few panels in s reach from the centre to |v| = 5e12, and an
integrand that falls only as a power of v falls exponentially in s. Whether an integral exists is
for the caller to know: here it is either computed, with its error checked, or NaN.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from hazfit.numerics.arrays import Array, Mask

Integrand: TypeAlias = Callable[[Array], tuple[Array, Array | float]]
"""From points shaped (rows, n) to the log of the integrand's size there, and its sign."""

LOG_UNDERFLOW = -800.0
"""A result whose log is below this rounds to 0, so its relative error doesn't matter."""

# Both bound an estimate of the error that is itself about a thousand times too large, unless the
# integrand is noisy.
_AIM = 1e-10
_ACCEPTED = 2e-7

_INNER_EDGES = np.array([-13, -8, -5.5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5.5, 8, 13])
_FAR_EDGE, _NEAR_EDGE = 30.0, 17.5
_MOST_ROUNDS = 48
_MOST_SPLITS = 8
_OVERFLOW_FROM = 4.0  # beyond this s, NaN may be a harmless overflow

# Clenshaw–Curtis nodes include a panel's ends, so no step can hide between two panels.
_DEGREE = 24
_NODES = -np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)
_TO_CHEBYSHEV = np.linalg.inv(np.polynomial.chebyshev.chebvander(_NODES, _DEGREE))
_WEIGHTS = (2 / (1 - np.arange(0, _DEGREE + 1, 2) ** 2)) @ _TO_CHEBYSHEV[::2]
_LAST_COEFFICIENTS = _TO_CHEBYSHEV[-3:].T


class Integral(NamedTuple):
    """A column of integrals, held as logs so that none overflows."""

    log: Array
    sign: Array
    log_absolute: Array
    """Roughly the log of the integral of the integrand's size, to which the error is relative."""

    @property
    def value(self) -> Array:
        return self.sign * np.exp(self.log)


class _Panels(NamedTuple):
    """Each row's own panels. The last three fields are in units of exp(`log_unit`)."""

    low: Array
    high: Array
    log_unit: Array
    value: Array
    absolute: Array
    error: Array


def integrate(
    integrand: Integrand,
    wanted: Mask,
    slow: Mask | bool = False,
    log_floor: float = -np.inf,
    breaks: Array | None = None,
) -> Integral:
    """The integral for each row of the column `wanted` that is true, and NaN for the others.

    Mark as `slow` the rows that fall only as a power of v. They are what is left of two terms
    that cancel, so they are followed less far, and extrapolated. A result below exp(`log_floor`)
    is returned unchecked. `breaks` are each row's points around which something narrow may lie.
    """
    reach = np.where(slow, _NEAR_EDGE, _FAR_EDGE) + np.zeros(wanted.shape)
    edges = np.hstack([-reach, _INNER_EDGES + 0 * reach, reach])
    if breaks is not None:
        more = np.clip(np.nan_to_num(np.arcsinh(breaks)), *_INNER_EDGES[[0, -1]])
        edges = np.sort(np.hstack([edges, more + 0 * reach]), axis=1)
    panels = _first_panels(integrand, edges)
    last_error = np.full(wanted.shape, np.inf)
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        log_unit = panels.log_unit.max(1, keepdims=True)
        share = np.exp(panels.log_unit - log_unit)
        absolute = (panels.absolute * share).sum(1, keepdims=True)
        errors = np.where(share == 0, 0, panels.error * share / absolute)
        error = errors.sum(1, keepdims=True)
        is_noise = (error < _ACCEPTED) & (error > 0.7 * last_error)
        unfinished = wanted & (error > _AIM) & np.isfinite(error) & ~is_noise
        if not (rounds_left and unfinished.any()):
            break
        splits = ((errors > error / 30) & unfinished).sum(1).max()
        panels = _split_worst(integrand, panels, errors, splits or _MOST_SPLITS)
        last_error = np.where(is_noise, 0, error)
    total = (panels.value * share).sum(1, keepdims=True)
    total = np.where(np.abs(total) < 1e-14 * absolute, 0, total)
    log_unit = np.where(wanted & ((error < _ACCEPTED) | (log_unit < log_floor)), log_unit, np.nan)
    return Integral(log_unit + np.log(np.abs(total)), np.sign(total), log_unit + np.log(absolute))


def _first_panels(integrand: Integrand, edges: Array) -> _Panels:
    """The panels between the edges, and one of no width for all that lies beyond each end."""
    low, high, ends = edges[:, :-1], edges[:, 1:], edges[:, [0, -1]]
    inner = _nodes(low, high)
    outer = ends[..., None] - np.sign(ends)[..., None] * np.arange(3)
    points = np.hstack([inner.reshape(len(edges), -1), outer.reshape(len(edges), -1)])
    logs, signs = _sample(integrand, points)
    within = _summed(
        low, high, logs[:, :-6].reshape(inner.shape), signs[:, :-6].reshape(inner.shape)
    )
    last, before, earlier = np.moveaxis(logs[:, -6:].reshape(outer.shape), -1, 0)
    rest, other_rest = 1 / (before - last), 1 / (earlier - before)
    falls = (earlier > before) & (before > last)
    rest, error = np.where(falls, rest, 0), np.where(falls, np.abs(rest - other_rest), 1e6)
    log_unit = np.fmax(last, np.finfo(float).min)
    beyond = _Panels(ends, ends, log_unit, rest * np.nan_to_num(signs[:, [-6, -3]]), rest, error)
    return _Panels(*map(np.hstack, zip(within, beyond, strict=True)))


def _split_worst(integrand: Integrand, panels: _Panels, errors: Array, count: int) -> _Panels:
    order = np.argsort(np.where(panels.low < panels.high, -errors, np.inf), axis=1)
    panels = _Panels(*np.take_along_axis(np.array(panels), order[None], axis=2))
    count = min(count, _MOST_SPLITS)
    low, high = panels.low[:, :count], panels.high[:, :count]
    low, high = np.hstack([low, (low + high) / 2]), np.hstack([(low + high) / 2, high])
    nodes = _nodes(low, high)
    logs, signs = _sample(integrand, nodes.reshape(len(nodes), -1))
    halves = _summed(low, high, logs.reshape(nodes.shape), signs.reshape(nodes.shape))
    return _Panels(
        *(np.hstack([old[:, count:], new]) for old, new in zip(panels, halves, strict=True))
    )


def _nodes(low: Array, high: Array) -> Array:
    nodes: Array = ((low + high) / 2)[..., None] + ((high - low) / 2)[..., None] * _NODES
    return nodes


def _sample(integrand: Integrand, s: Array) -> tuple[Array, Array]:
    logs, signs = integrand(np.sinh(s))
    return logs + np.log(np.cosh(s)), signs + np.zeros_like(s)


def _summed(low: Array, high: Array, logs: Array, signs: Array) -> _Panels:
    lost = np.isnan(logs)
    log_unit = np.fmax(np.fmax.reduce(logs, axis=-1), np.finfo(float).min)
    terms = np.where(lost, 0, signs * np.exp(logs - log_unit[..., None]))
    half = (high - low) / 2
    error = np.abs(terms @ _LAST_COEFFICIENTS).sum(-1) * half
    if lost.any():
        # Lost points may be ignored only where their neighbours are negligible.
        is_far = np.minimum(np.abs(low), np.abs(high)) >= _OVERFLOW_FROM
        error = np.where(lost.any(-1), np.where(is_far, 1 + half, np.nan), error)
        log_unit = np.where(np.isnan(error), np.nan, log_unit)
    return _Panels(
        low, high, log_unit, terms @ _WEIGHTS * half, np.abs(terms) @ _WEIGHTS * half, error
    )


def panels(marks: Array) -> tuple[Array, Array]:
    """The nodes and log weights of Gauss's rule between neighbouring marks, row by row."""
    nodes, weights = np.polynomial.legendre.leggauss(5)
    known = np.isfinite(marks)
    edges = np.sort(np.where(known, marks, np.where(known, marks, np.inf).min(1, keepdims=True)))
    half = np.diff(edges)[..., None] / 2
    clock = edges[:, :-1, None] + half * (nodes + 1)
    log_weights = np.fmax(np.log(half * weights), -1e5)
    return clock.reshape(len(edges), -1), log_weights.reshape(len(edges), -1)
