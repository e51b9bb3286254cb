"""What is maximised is a sum: a likelihood, and perhaps a prior or the likelihood of other data."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from hazfit.likelihood.coordinates import Coordinates
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.newton import Derivatives


class LogObjective(Protocol):
    @property
    def space(self) -> Coordinates: ...

    def values(self, points: Array) -> Array:
        """The objective at each point; −∞ where it can't be computed."""

    def __call__(self, points: Array, samples: Index) -> Derivatives: ...

    def is_at_its_limit(self, points: Array) -> Mask:
        """Marks the points at which the objective is about to be lost to rounding."""


@dataclass(frozen=True)
class Sum:
    space: Coordinates
    terms: Sequence[tuple[LogObjective, slice]]
    """Each with the coordinates that it depends on."""

    @classmethod
    def of(cls, *terms: LogObjective) -> "Sum":
        """Of terms in the same coordinates."""
        return cls(terms[0].space, [(term, slice(None)) for term in terms])

    def values(self, points: Array) -> Array:
        return np.asarray(sum(term.values(points[:, own]) for term, own in self.terms))

    def __call__(self, points: Array, samples: Index) -> Derivatives:
        count, size = points.shape
        value, gradient = np.zeros(count), np.zeros((count, size))
        hessian = np.zeros((count, size, size))
        for term, own in self.terms:
            height, slopes, bends = term(points[:, own], samples)
            value += height
            gradient[:, own] += slopes
            hessian[:, own, own] += bends
        return value, gradient, hessian

    def is_at_its_limit(self, points: Array) -> Mask:
        each = [term.is_at_its_limit(points[:, own]) for term, own in self.terms]
        return np.asarray(np.any(each, 0))
