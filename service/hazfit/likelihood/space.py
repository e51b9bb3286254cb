"""The coordinates that the search moves in, and the box that bounds it.

A coordinate is a parameter's working value, measured from where the data's own scale puts it. So
the search takes the same path whatever the unit of time, and the data are never rescaled.
"""

import copy
import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.special import logit

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import REAL, THRESHOLD, Parameter
from hazfit.distributions.steps import Move
from hazfit.likelihood.clock import ClockSpan
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.elementary import exp, log_expit
from hazfit.numerics.jet import Operand, value_of

SHAPE_REACH = math.log(1e8)
SCALE_REACH = 700.0
_STEEPEST = math.log(1e4)


class ParameterSpace:
    """The estimated parameters of a model, as coordinates centred on a sample."""

    def __init__(self, model: Model, span: ClockSpan) -> None:
        self.model, self.span = model, span
        self.structure = model.structure
        self.redundancy = redundancy_of(model)
        self.estimated = self.redundancy.estimated
        self.parameters = [self.structure.parameters[i] for i in self.estimated]
        self.size = len(self.estimated)
        self.whole_line = self.structure.whole_line
        self.has_threshold = any(p.domain is THRESHOLD for p in self.parameters)
        self.ceiling: Array | float = span.first_failure
        """The log of the most that a threshold can be. In a batch, each sample has its own."""
        self._origins = [self._origin(parameter) for parameter in self.structure.parameters]

    @cached_property
    def box(self) -> tuple[Array, Array]:
        reach = np.array([self._reach(parameter) for parameter in self.parameters])
        return -reach, reach

    def working(self, coordinates: Sequence[Operand]) -> list[Operand]:
        """The working value of every parameter, fixed ones included."""
        values: list[Operand] = list(self._origins)
        for index, parameter, x in zip(self.estimated, self.parameters, coordinates, strict=True):
            if parameter.domain is THRESHOLD:
                values[index] = log_expit(x) + self.ceiling
            else:
                unit, origin = self._unit(parameter), self._origins[index]
                scaled = x if unit == 1 else x * unit
                values[index] = scaled + origin if origin else scaled
        for index, parameter in zip(self.estimated, self.parameters, strict=True):
            if parameter.time_exponent:
                # However steep beta·t^gamma is, at a maximum it is moderate at the last time seen.
                drift = self._drift(parameter, values)
                values[index] = values[index] + drift * self.span.last_seen
        return values

    def distribution(self, coordinates: Sequence[Operand]) -> Distribution:
        return Distribution(self.structure, self.working(coordinates))

    def distribution_at(self, points: Array) -> Distribution:
        """A batch of distributions, one for each row of coordinates."""
        return self.distribution(list(points.T[:, :, None]))

    def natural(self, point: Array) -> dict[str, float]:
        """Every parameter as the user knows it. Fixed ones come back exactly."""
        working = self.working(list(point))
        pairs = zip(self.structure.parameters, working, strict=True)
        values = {p.name: float(p.domain.to_natural(value_of(w))) for p, w in pairs}
        return values | self.model.fixed

    def point_of(self, natural: Mapping[str, float]) -> Array:
        """The inverse of `natural`. A parameter that is not given has the coordinate NaN."""
        parameters = self.structure.parameters
        given = {**natural, **self.model.fixed}
        working = [p.domain.to_working(np.asarray(given.get(p.name, np.nan))) for p in parameters]
        return self.point_of_working(working)

    def point_of_working(self, working: Sequence[Array]) -> Array:
        point = []
        for index, parameter in zip(self.estimated, self.parameters, strict=True):
            if parameter.domain is THRESHOLD:
                point.append(logit(np.exp(working[index] - self.ceiling)))
                continue
            x = (working[index] - self._origins[index]) / self._unit(parameter)
            if parameter.time_exponent:
                x = x - value_of(self._drift(parameter, working)) * self.span.last_seen
            point.append(x)
        return np.array(point, dtype=float).T

    def shift_direction(self, points: Array) -> Array:
        """How each point's coordinates change as its distribution moves one unit up the clock."""
        direction = np.zeros_like(points)
        for j, parameter in enumerate(self.parameters):
            if parameter.time_exponent:
                direction[:, j] = value_of(self._drift(parameter, self.working(list(points.T))))
            else:
                direction[:, j] = parameter.time / self._unit(parameter)
        return direction

    def line(self, coordinates: Array) -> tuple[Array, Array]:
        """For a family with a probability paper, its shift and stretch there."""
        (step,) = self.distribution(list(coordinates)).chain
        assert isinstance(step, Move)
        assert step.shift is not None
        log_stretch = 0.0 if step.log_stretch is None else step.log_stretch
        return value_of(step.shift), np.exp(value_of(log_stretch))

    def is_spike(self, points: Array) -> Mask:
        """Where beta·t^gamma has become a step at the last failure, which is no distribution."""
        exponents = [parameter.time_exponent for parameter in self.structure.parameters]
        columns = [j for j, parameter in enumerate(self.parameters) if parameter.name in exponents]
        return np.asarray((points[..., columns] > _STEEPEST).any(-1))

    def for_batch(self, first_failures: Array) -> "ParameterSpace":
        """This space for a batch of samples, given the first failure of each."""
        space = copy.copy(self)
        space.ceiling = first_failures[:, None]
        return space

    def take(self, samples: Index) -> "ParameterSpace":
        if self.has_threshold and isinstance(self.ceiling, np.ndarray):
            return self.for_batch(self.ceiling[samples, 0])
        return self

    def _origin(self, parameter: Parameter) -> float:
        if parameter.name in self.model.fixed:
            return float(parameter.domain.to_working(np.asarray(self.model.fixed[parameter.name])))
        shift = 0 if parameter.time_exponent else parameter.time * self.span.centre
        return shift + parameter.spread * math.log(self.span.spread)

    def _unit(self, parameter: Parameter) -> float:
        return self.span.spread if parameter.domain is REAL and parameter.time else 1

    def _drift(self, parameter: Parameter, working: Sequence[Operand]) -> Operand:
        return exp(working[self.structure.names.index(parameter.time_exponent)]) * parameter.time

    def _reach(self, parameter: Parameter) -> float:
        if parameter.time:
            return SCALE_REACH * (1 if self._unit(parameter) == 1 else 1e6)
        if parameter.exponential and not self.whole_line:
            return min(SHAPE_REACH + 2 / self.span.spread, SCALE_REACH)
        return SHAPE_REACH
