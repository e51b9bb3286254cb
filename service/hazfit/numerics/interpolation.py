"""Matrices that interpolate smooth functions, and quantiles of densities that are given so."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import ndtri

from hazfit.numerics.arrays import Array

_FINE = np.linspace(-1, 1, 2049)


def chebyshev_nodes(count: int) -> Array:
    return np.asarray(chebyshev.chebpts1(count))


def from_chebyshev(count: int, at: Array) -> Array:
    """The matrix from values at so many Chebyshev nodes to those `at` these points of −1 to 1."""
    return np.asarray(chebyshev.chebvander(at, count - 1) @ _to_coefficients(count))


def normal_score_quantiles(log_densities: Array, scores: Array) -> tuple[Array, Array]:
    """Each row is a log density at Chebyshev nodes. Gives its quantiles, and its log integral."""
    logs = log_densities @ _to_fine(log_densities.shape[1]).T
    top = logs.max(1, keepdims=True)
    heights = np.exp(logs - top)
    running = np.cumsum(heights[:, 1:] + heights[:, :-1], 1)
    own = ndtri(running[:, :-1] / running[:, -1:]).clip(-9, 9)
    quantiles = np.array([np.interp(scores, row, _FINE[1:-1]) for row in own])
    return quantiles, top[:, 0] + np.log(running[:, -1])


@cache
def refinement(count: int, times: int, order: int) -> Array:
    """From values on an even grid to one that is so many times as fine, by local polynomials."""
    fine = np.arange((count - 1) * times + 1) / times
    firsts = np.clip(fine.astype(int) - order // 2 + 1, 0, count - order)
    powers = np.vander(fine - firsts, order) @ np.linalg.inv(np.vander(np.arange(order)))
    matrix = np.zeros((len(fine), count))
    np.put_along_axis(matrix, firsts[:, None] + np.arange(order), powers, 1)
    return matrix


@cache
def _to_coefficients(count: int) -> Array:
    return np.linalg.inv(chebyshev.chebvander(chebyshev_nodes(count), count - 1))


@cache
def _to_fine(count: int) -> Array:
    return from_chebyshev(count, _FINE)
