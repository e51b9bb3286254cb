"""Coordinates for the parameters of one model, or of several models jointly."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import THRESHOLD
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Operand, Tape, combine, value_of


class Coordinates(ABC):
    """Points have a row for each member of a batch, and `size` columns."""

    size: int
    has_threshold: bool
    """Whether a threshold is estimated."""

    @abstractmethod
    def lifetimes(self, coordinates: Sequence[Operand]) -> list[Distribution]:
        """Each model's distribution, at its terms' reference."""

    def lifetimes_at(self, points: Array) -> list[Distribution]:
        return self.lifetimes(list(points.T[:, :, None]))

    @property
    @abstractmethod
    def scales(self) -> Array:
        """For each coordinate, a distance over which a quantity is still smooth."""

    @abstractmethod
    def take(self, samples: Index) -> "Coordinates":
        """For these members of a batch, where each member has coordinates of its own."""

    @property
    def box(self) -> tuple[Array, Array]:
        """The limits of a search."""
        return np.full(self.size, -np.inf), np.full(self.size, np.inf)

    @property
    def linear_spread(self) -> float | None:
        """The spread of the data, where the clock is time itself and so has a unit."""
        return None

    @property
    def has_components(self) -> bool:
        return False

    def is_spike(self, points: Array) -> Mask:
        """Where a model has degenerated into a step, which is no distribution."""
        return np.zeros(points.shape[:-1], bool)


class ModelCoordinates(Coordinates):
    """The coordinates of one model."""

    model: Model

    @abstractmethod
    def working(self, coordinates: Sequence[Operand]) -> list[Operand]:
        """The working value of every parameter, fixed ones included."""

    def distribution(self, coordinates: Sequence[Operand]) -> Distribution:
        """At the terms' reference."""
        return Distribution(self.model.structure, self.working(coordinates))

    def distribution_at(self, points: Array) -> Distribution:
        """A batch of distributions, one for each row of coordinates."""
        return self.distribution(list(points.T[:, :, None]))

    def lifetimes(self, coordinates: Sequence[Operand]) -> list[Distribution]:
        return [self.distribution(coordinates)]

    def working_at(self, points: Array) -> Array:
        """Shaped (points, parameters)."""
        values = self.working(list(points.T[:, :, None]))
        return np.hstack([np.broadcast_to(value_of(value), (len(points), 1)) for value in values])

    def near(self, points: Array) -> "LocalSpace":
        """The same coordinates to first order, with their origin moved to each of these points."""
        with Tape(points) as tape:
            slopes = np.hstack([tape.gradient_of(value) for value in self.working(tape.variables)])
        return LocalSpace(self.model, self.working_at(points), slopes, self.scales)


@dataclass(frozen=True, eq=False)
class LocalSpace(ModelCoordinates):
    """Working values that are linear in the coordinates. It needs no data."""

    model: Model
    centres: Array
    """The working values at the origin, (batch, parameters)."""
    slopes: Array
    """(batch, parameters, coordinates)."""
    smooth_over: Array

    @classmethod
    def fixed(cls, model: Model, working: Array) -> "LocalSpace":
        """A batch of fixed parameter values, with no free coordinates."""
        return cls(model, working, np.empty((*working.shape, 0)), np.empty(0))

    def __post_init__(self) -> None:
        parameters = self.model.structure.parameters
        estimated = (p for p in parameters if p.name not in self.model.fixed)
        has_threshold = any(p.domain is THRESHOLD for p in estimated) and self.slopes.size > 0
        vars(self).update(size=self.slopes.shape[-1], has_threshold=has_threshold)

    @property
    def scales(self) -> Array:
        return self.smooth_over

    def working(self, coordinates: Sequence[Operand]) -> list[Operand]:
        # One member has no batch axis, so that a point of plain numbers gives plain numbers.
        members = 0 if len(self.centres) == 1 else (slice(None), None)
        values = []
        for centre, slopes in zip(self.centres.T, self.slopes.transpose(1, 2, 0), strict=True):
            used = np.flatnonzero(slopes.any(1)).tolist()
            moving, rates = [coordinates[j] for j in used], [slopes[j][members] for j in used]
            moves = (rate * value_of(x) for rate, x in zip(rates, moving, strict=True))
            values.append(combine(sum(moves, centre[members]), moving, rates))
        return values

    def take(self, samples: Index) -> "LocalSpace":
        if len(self.centres) == 1:
            return self
        return replace(self, centres=self.centres[samples], slopes=self.slopes[samples])


class JointSpace(Coordinates):
    """The coordinates of several models, end to end."""

    def __init__(self, parts: Sequence[Coordinates]) -> None:
        self.parts, ends = parts, list(accumulate(part.size for part in parts))
        self.columns = [slice(end - part.size, end) for part, end in zip(parts, ends, strict=True)]
        self.size, self.has_threshold = ends[-1], any(part.has_threshold for part in parts)

    def lifetimes(self, coordinates: Sequence[Operand]) -> list[Distribution]:
        pairs = zip(self.parts, self.columns, strict=True)
        return [lifetime for part, own in pairs for lifetime in part.lifetimes(coordinates[own])]

    @property
    def scales(self) -> Array:
        return np.concatenate([part.scales for part in self.parts])

    def take(self, samples: Index) -> "JointSpace":
        return JointSpace([part.take(samples) for part in self.parts])

    @property
    def box(self) -> tuple[Array, Array]:
        low, high = np.hstack([part.box for part in self.parts])
        return low, high

    @property
    def linear_spread(self) -> float | None:
        return max(filter(None, (part.linear_spread for part in self.parts)), default=None)

    @property
    def has_components(self) -> bool:
        return any(part.has_components for part in self.parts)

    def is_spike(self, points: Array) -> Mask:
        pairs = zip(self.parts, self.columns, strict=True)
        return np.asarray(np.any([part.is_spike(points[..., own]) for part, own in pairs], 0))


def side_by_side_space(parts: Sequence[Coordinates]) -> Coordinates:
    return parts[0] if len(parts) == 1 else JointSpace(parts)


def block_diagonal(blocks: Sequence[Array]) -> Array:
    """Of square matrices, or of batches of them."""
    if len(blocks) == 1:
        return blocks[0]
    size, start = sum(block.shape[-1] for block in blocks), 0
    whole = np.zeros((*np.broadcast_shapes(*(block.shape[:-2] for block in blocks)), size, size))
    for block in blocks:
        own = slice(start, start := start + block.shape[-1])
        whole[..., own, own] = block
    return whole
