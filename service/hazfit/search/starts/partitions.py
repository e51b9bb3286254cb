"""Starting points for composites: ways to allocate the failures among the components.

A deal is one allocation: an array (components, rows of the curve) of shares of each row.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from hazfit.distributions.model import Model
from hazfit.likelihood.nesting import kinds_of_components
from hazfit.numerics.arrays import Array
from hazfit.search.starts.curve import RoughCurve

_TRACE = 1e-9
"""A tiny share of every row, so that a component with no failures still gets a start."""
_WINDOWS = ((0, 0.12), (0.1, 0.4), (0.25, 0.75), (0.4, 0.6), (0.6, 0.9), (0.55, 1), (0.85, 1))
_CLUSTER_SIZES = (3, 4, 5, 7, 10, 15, 22)


def in_turn(model: Model, curve: RoughCurve, thorough: bool) -> Array:
    """Allocations in which one component takes the earliest failures, the next those after."""
    count = len(model.components)
    places = (8, 5, 5)[count - 2] * (2 if thorough else 1)
    cuts = np.sin(np.linspace(0, np.pi / 2, places + 2)[1:-1]) ** 2
    splits = np.array(list(combinations(cuts, count - 1)))
    stage = (curve.ranks > splits[:, :, None]).sum(1)
    deals = (stage[:, None] == np.arange(count)[:, None]) + _TRACE
    kinds = kinds_of_components(model)
    orders = {
        tuple(kinds[j] for j in order): np.argsort(order)
        for order in reversed(list(permutations(range(count))))
    }
    every = np.concatenate([deals[:, order] for order in orders.values()])
    return every[:: 1 + len(every) // (400 if thorough else 40)]


def by_mode(model: Model, curve: RoughCurve, modes: tuple[str, ...], deals: Array) -> Array:
    """Allocations that respect the known modes. The first shares masked failures equally."""
    codes = [modes.index(part.mode) if part.mode in modes else -2 for part in model.components]
    known = (curve.mode == np.array(codes)[:, None]) + _TRACE
    even = np.full((1, *known.shape), 1 / len(codes))
    masked = curve.mode < 0
    return np.where(masked, np.concatenate((even, deals)) if masked.any() else even, known)


def windows(curve: RoughCurve, thorough: bool) -> Array:
    """Shares for one more component, (starts, rows): stretches of the data, and tight clusters."""
    spans = list(_WINDOWS)
    if thorough:
        spans += combinations(np.linspace(0, 1, 9).tolist(), 2)
    ranks = curve.ranks
    shares = [0.7 * ((ranks > low) & (ranks <= high)) for low, high in spans]
    times = np.unique(curve.clock)
    ends = [(times[0], times[min(size, len(times)) - 1]) for size in (3, 6)]
    ends += [(times[-min(size, len(times))], times[-1]) for size in (3, 6)]
    for first, last in (*ends, *_clusters(curve, 40 if thorough else 8)):
        shares.append(0.95 * ((curve.clock >= first) & (curve.clock <= last)))
    return np.array(shares) + _TRACE


def _clusters(curve: RoughCurve, wanted: int) -> Iterator[tuple[float, float]]:
    """The runs of failures that are densest beside their neighbourhood, by a scan statistic."""
    times, where = np.unique(curve.clock, return_inverse=True)
    before = np.append(0, np.cumsum(np.bincount(where, curve.failures)))
    reach, found = max(6, len(times) // 8), []
    for size in (size for size in _CLUSTER_SIZES if size < len(times)):
        first = np.arange(len(times) - size + 1)
        last = first + size - 1
        low, high = np.maximum(first - reach, 0), np.minimum(last + reach, len(times) - 1)
        seen = before[last + 1] - before[first]
        density = (before[high + 1] - before[low]) / (times[high] - times[low])
        expected = density * (times[last] - times[first]) * (size + 1) / (size - 1)
        score = np.where(seen > expected, seen * np.log(seen / expected) - seen + expected, 0)
        found += [(score[i], int(i), size) for i in np.argsort(-score)[:wanted] if score[i] > 0]
    taken: list[tuple[int, int]] = []
    for _, start, size in sorted(found, reverse=True):
        if len(taken) < wanted and all(abs(start - s) + abs(size - n) > size for s, n in taken):
            taken.append((start, size))
            yield times[start], times[start + size - 1]
