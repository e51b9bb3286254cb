"""Coordinates in which a life that has a prior stands in for the scale.

At a given life the scale is a steep function of the shape, so in the search's own coordinates such
a posterior lies along a narrow, curved ridge.
"""

import numpy as np

from hazfit.numerics.arrays import Array
from hazfit.posterior.prior import LogPrior

_STEP = 1e-5


class Straightened:
    """Each such coordinate is moved by a function of the others, so volumes are kept."""

    def __init__(self, prior: LogPrior) -> None:
        space, self._prior = prior.space, prior
        lives = [(j, term.column) for j, term in enumerate(prior.terms) if term.life]
        probes = np.vstack((np.zeros(space.size), np.eye(space.size), 2 * np.eye(space.size)))
        values = prior.values_at(probes) if lives else probes
        self._lives: list[tuple[int, int, float, float]] = []
        for j, column in lives:
            origin, once, twice = values[[0, 1 + column, 1 + space.size + column], j]
            is_a_scale = not space.has_threshold and abs(twice - 2 * once + origin) < 1e-7
            self._lives += [(j, column, origin, once - origin)] * bool(is_a_scale)

    def of(self, points: Array) -> Array:
        return points + self._moves(points) if self._lives else points

    def back(self, straight: Array) -> Array:
        return straight - self._moves(straight) if self._lives else straight

    def slopes(self, points: Array) -> Array:
        """The Jacobian matrix of `of` at each point."""
        steps = _STEP * np.eye(points.shape[1])
        return np.stack([self.of(points + s) - self.of(points - s) for s in steps], 2) / (2 * _STEP)

    def at_the_priors(self, points: Array) -> Array:
        """These points, with each such life moved to its prior's median. None without any."""
        straight = self.of(points).copy()
        for j, column, origin, slope in self._lives:
            median = self._prior.terms[j].density.at_score(np.zeros(1))
            straight[:, column] = (median - origin) / slope
        return self.back(straight)[: len(points) * bool(self._lives)]

    def _moves(self, points: Array) -> Array:
        others, moves = points.copy(), np.zeros_like(points)
        others[:, [column for _, column, _, _ in self._lives]] = 0
        values = self._prior.values_at(others)
        for j, column, origin, slope in self._lives:
            moves[:, column] = (values[:, j] - origin) / slope
        return np.where(np.isfinite(moves), moves, 0)
