"""Adaptive importance sampling on quasi-random points. There is no chain, and nothing to tune."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array
from hazfit.posterior.proposal import Proposal
from hazfit.posterior.weighted import monte_carlo_error

GOOD_ERROR, TOLERABLE_ERROR = 0.004, 0.015
"""Monte Carlo errors, as shares of a 95% interval's width: the aim, and the most without a word."""
_MOST_DRAWS, _FEWEST_DRAWS = 2**15, 2**9
_USUAL_CELLS, _MOST_CELLS = 4e6, 1e8
"""Draws × rows, for a posterior whose error is already tolerable, and for any."""
_MOST_ROUNDS, _ATTEMPTS = 8, 4


class Sampled(NamedTuple):
    points: Array
    weights: Array
    log_targets: Array
    """The log posterior density of each point, up to a constant."""
    error: float


@dataclass
class Sampler:
    target: Callable[[Array], Array]
    """The log posterior density, up to a constant."""
    proposal: Proposal
    symmetries: Sequence[Array]
    """Matrices that relabel exchangeable components. The first is the identity."""
    probes: Callable[[Array], Array]
    """The values at some points by which the Monte Carlo error is judged."""
    rows: int
    seed: int
    _proposals: list[tuple[Proposal, int]] = field(default_factory=list)
    _seen: list[tuple[Array, Array]] = field(default_factory=list)

    def sample(self) -> Sampled:
        """A long run may find mass that the adaptation missed. It then learns from that run."""
        attempts = _ATTEMPTS if self._affordable(_MOST_CELLS / _ATTEMPTS) == _MOST_DRAWS else 1
        for attempt in range(attempts):
            self._adapt(attempt)
            sampled = self._run(may_start_again=attempt + 1 < attempts)
            if sampled.error < 0.7 * TOLERABLE_ERROR:
                break
        return sampled

    def _adapt(self, attempt: int) -> None:
        size = len(self.proposal.to_log_sigma)
        count = min(
            512 if size <= 3 else 2048 if size <= 10 else 4096, self._affordable(_MOST_CELLS / 16)
        )
        # A second mode or a long ridge is found only by looking, however good the first round is.
        fewest, enough = (1, 0.6) if size <= 3 and len(self.proposal.components) == 1 else (3, 0.45)
        for number in range(1, _MOST_ROUNDS + 1):
            points, log_targets, logs = self._drawn(
                _MOST_DRAWS + (attempt * _MOST_ROUNDS + number) * 4096, count
            )
            self._remember(points, log_targets)
            weights = _normalised(logs)
            efficiency = 1 / (weights @ weights) / count
            is_large = count < _FEWEST_DRAWS * 2 and self.rows * count > _USUAL_CELLS
            if efficiency > enough and is_large:
                return
            if number > 1 and efficiency < enough:
                self.proposal = self.proposal.grown(self._facing(points), weights)
            self.proposal = self.proposal.adapted(*self._pooled())
            if efficiency > enough and number >= fewest:
                return

    def _run(self, may_start_again: bool) -> Sampled:
        count = min(4096, self._affordable(_MOST_CELLS / 2))
        points, log_targets, logs = self._drawn(0, count)
        probes = self.probes(points)
        while True:
            weights = _normalised(logs)
            error = monte_carlo_error(
                probes, weights, points.shape[1] + len(self.proposal.components) - 1
            )
            # A few heavy weights in one block can escape the scatter between the blocks.
            error = max(error, float(weights.max()))
            cells = _USUAL_CELLS if error < 0.7 * TOLERABLE_ERROR else _MOST_CELLS
            is_good = error < GOOD_ERROR * (len(points) / 4096) ** 0.25
            is_hopeless = (
                may_start_again
                and error * (len(points) / _MOST_DRAWS) ** 0.5 > 0.7 * TOLERABLE_ERROR
            )
            if is_good or is_hopeless or len(points) >= self._affordable(cells):
                if may_start_again and not is_good:
                    self._learn_from(points, log_targets, weights)
                kept = weights > 1e-12
                return Sampled(points[kept], weights[kept], log_targets[kept], error)
            more = self._drawn(len(points), len(points))
            points, log_targets, logs = map(
                np.concatenate, zip((points, log_targets, logs), more, strict=True)
            )
            probes = np.vstack((probes, self.probes(more[0])))

    def _learn_from(self, points: Array, log_targets: Array, weights: Array) -> None:
        self._remember(points, log_targets)
        self.proposal = self.proposal.grown(self._facing(points), weights).adapted(*self._pooled())

    def _affordable(self, cells: float) -> int:
        return int(
            min(max(2 ** math.floor(math.log2(cells / self.rows)), _FEWEST_DRAWS), _MOST_DRAWS)
        )

    def _drawn(self, first: int, count: int) -> tuple[Array, Array, Array]:
        """Points, the target there, and their log weights."""
        points = np.clip(np.nan_to_num(self.proposal.draw(first, count, self.seed)), -1e30, 1e30)
        log_targets = self.target(points)
        return points, log_targets, log_targets - self._log_pdf(self.proposal, points)

    def _log_pdf(self, proposal: Proposal, points: Array) -> Array:
        return np.asarray(
            np.logaddexp.reduce([proposal.log_pdf(points @ m) for m in self.symmetries])
        )

    def _facing(self, points: Array) -> Array:
        """Each point under the labelling that is nearest to the proposal's."""
        if len(self.symmetries) == 1:
            return points
        images = np.array([points @ matrix for matrix in self.symmetries])
        nearest = np.argmax([self.proposal.log_pdf(image) for image in images], 0)
        return np.asarray(images[nearest, np.arange(len(points))])

    def _remember(self, points: Array, log_targets: Array) -> None:
        matters = log_targets > log_targets.max() - 40 - 2 * points.shape[1]
        self._proposals = [*self._proposals[-4:], (self.proposal, len(points))]
        self._seen = [*self._seen[-4:], (points[matters], log_targets[matters])]

    def _pooled(self) -> tuple[Array, Array]:
        """The latest rounds together, weighted as if drawn from the mixture of their proposals."""
        points, log_targets = map(np.concatenate, zip(*self._seen, strict=True))
        each = [math.log(count) + self._log_pdf(p, points) for p, count in self._proposals]
        logs = log_targets - np.logaddexp.reduce(each)
        # Tempered until enough of the points count, so that the proposal can't collapse onto a few.
        for power in 0.75 ** np.arange(30):
            weights = _normalised(power * logs)
            if 1 / (weights @ weights) > min(20 + 10 * points.shape[1], len(points) / 4):
                break
        kept = weights > 1e-9
        return self._facing(points[kept]), weights[kept]


def _normalised(logs: Array) -> Array:
    logs = np.where(np.isfinite(logs), logs, -np.inf)
    if logs.max() == -np.inf:
        raise InputError(
            "The data are practically impossible under these priors. Check the priors and the "
            "unit of time.",
            "/model",
        )
    weights = np.exp(logs - logs.max())
    return np.asarray(weights / weights.sum())
