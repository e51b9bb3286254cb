"""The distribution that the sampler draws from: a mixture of Student's t, fitted to the posterior.

It grows a component wherever the importance weights are largest (Hoogerheide, Opschoor and van
Dijk, 2012). The uncertainty of a location is proportional to sigma, so each component works in
(location − anchor)/sigma, where the posterior of even a few failures is nearly elliptical.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv, chdtrc, ndtri

from hazfit.numerics.arrays import Array

MOST_COMPONENTS = 10
_EM_STEPS = 4
_LEAST_SHARE = 0.03


@dataclass(frozen=True)
class ProposalPart:
    share: float
    mean: Array
    root: Array
    anchor: Array


@dataclass(frozen=True)
class Proposal:
    components: Sequence[ProposalPart]
    to_log_sigma: Array
    """A point times this matrix is, for each location, the log of its sigma; and 0 elsewhere."""

    @classmethod
    def at_modes(cls, modes: Array, roots: Array, shares: Array, to_log_sigma: Array) -> "Proposal":
        components = []
        for mode, root, share in zip(modes, roots, shares.tolist(), strict=True):
            sigma, along = np.exp(mode @ to_log_sigma), to_log_sigma.T @ root
            # The anchor leaves each location uncorrelated with its sigma.
            shift = np.vecdot(root, along) / np.maximum(np.vecdot(along, along), 1e-300)
            own = (root - shift[:, None] * along) / sigma[:, None]
            components.append(ProposalPart(share, shift / sigma, own, mode - shift))
        return cls(components, to_log_sigma)

    @property
    def freedom(self) -> int:
        """Heavy tails are safe, but in many dimensions they waste most of the draws."""
        return max(4, len(self.to_log_sigma))

    def draw(self, first: int, count: int, seed: int) -> Array:
        """From this stretch of one scrambled Sobol sequence."""
        standard, which = _standard_t(len(self.to_log_sigma), self.freedom, first, count, seed)
        ends = np.cumsum([part.share for part in self.components])
        owners, points = np.searchsorted(ends / ends[-1], which), np.empty_like(standard)
        for number, part in enumerate(self.components):
            rows = owners == number
            own = part.mean + standard[rows] @ part.root.T
            sigma = np.exp((own + part.anchor) @ self.to_log_sigma)
            points[rows] = part.anchor + own * sigma
        return points

    def log_pdf(self, points: Array) -> Array:
        """Up to a constant that depends only on the dimension."""
        return np.asarray(np.logaddexp.reduce(self._log_parts(points)))

    def adapted(self, points: Array, weights: Array) -> "Proposal":
        """Moved to the means and covariances of these weighted points, by the EM algorithm."""
        proposal = self
        for _ in range(_EM_STEPS if len(self.components) > 1 else 1):
            logs = proposal._log_parts(points)
            owned = np.exp(logs - np.logaddexp.reduce(logs)) * weights
            pairs = zip(proposal.components, np.nan_to_num(owned), strict=True)
            parts = [self._refitted(part, points, own) for part, own in pairs if own.sum() > 1e-5]
            proposal = replace(self, components=parts)
        return proposal

    def grown(self, points: Array, weights: Array) -> "Proposal":
        """With one more component, around the points whose weights are largest."""
        top = np.argsort(-weights)[: max(len(points) // 40, 4 * points.shape[1])]
        nearest = self.components[int(self._log_parts(points[top[:1]]).argmax())]
        own = weights[top]
        new = replace(self._refitted(nearest, points[top], own / own.sum()), share=0.15)
        kept = sorted(self.components, key=lambda part: -part.share)[: MOST_COMPONENTS - 1]
        return replace(self, components=[*kept, new])

    def _log_parts(self, points: Array) -> Array:
        log_sigma, size, logs = points @ self.to_log_sigma, points.shape[1], []
        shrink, jacobian = np.exp(-log_sigma), log_sigma.sum(1)
        total = sum(part.share for part in self.components)
        for part in self.components:
            standard = ((points - part.anchor) * shrink - part.mean) @ np.linalg.inv(part.root).T
            fall = (
                np.log1p(np.vecdot(standard, standard) / self.freedom) * (self.freedom + size) / 2
            )
            logs.append(
                math.log(part.share / total) - np.linalg.slogdet(part.root)[1] - fall - jacobian
            )
        return np.array(logs)

    def _refitted(self, part: ProposalPart, points: Array, weights: Array) -> ProposalPart:
        share, weights = float(weights.sum()), weights / weights.sum()
        shrink = np.exp(-(points @ self.to_log_sigma))
        # Regress location/sigma on 1/sigma. A tiny sigma is damped, or one draw would decide.
        tame = weights[:, None] / (1 + (shrink / np.exp(weights @ np.log(shrink))) ** 2)
        apart = shrink - np.vecdot(tame.T, shrink.T) / tame.sum(0)
        spread = np.vecdot((tame * apart).T, apart.T)
        slope = np.vecdot((tame * apart).T, (points * shrink).T) / np.maximum(spread, 1e-300)
        anchor = np.where(self.to_log_sigma.any(0) & (spread > 0), slope, part.anchor)
        own = (points - anchor) * shrink
        mean = weights @ own
        covariance = ((own - mean).T * weights) @ (own - mean) * (1 - 0.5 / self.freedom)
        # Few effective points can't determine a covariance, so it keeps some of its earlier value.
        kept = (len(mean) + 2) / (len(mean) + 2 + 1 / (weights @ weights))
        covariance += kept * (part.root @ part.root.T - covariance)
        try:
            return ProposalPart(
                max(share, _LEAST_SHARE), mean, np.linalg.cholesky(covariance), anchor
            )
        except np.linalg.LinAlgError:
            return part


@lru_cache(maxsize=48)
def _standard_t(size: int, freedom: int, first: int, count: int, seed: int) -> tuple[Array, Array]:
    """Points of the spherical t distribution, each with a number that picks its component."""
    from scipy.stats.qmc import Sobol  # slow to import, and start-up has no need of it

    sequence = Sobol(size + 1, seed=seed)
    uniform = (sequence.fast_forward(first) if first else sequence).random(count) + 2.0**-31
    normal = ndtri(uniform[:, :size])
    # Stretching the radius spares the dimension that a chi-squared variable would take.
    squared = np.vecdot(normal, normal)
    inside = betaincinv(freedom / 2, size / 2, chdtrc(size, squared))
    return normal * np.sqrt(freedom * (1 / inside - 1) / squared)[:, None], uniform[:, size]
