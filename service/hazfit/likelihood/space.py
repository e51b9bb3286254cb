"""The coordinates that the search moves in, and the box that bounds it.

A coordinate is a parameter's working value, measured from where the data's own scale puts it. So
the search takes the same path whatever the unit of time, and the data are never rescaled.
"""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.special import log_expit as log_expit_of
from scipy.special import logit

from hazfit.covariates.conditions import Setting
from hazfit.covariates.effects import Effect
from hazfit.data.sample import Sample
from hazfit.distributions.composites import log_sum
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import REAL, THRESHOLD
from hazfit.distributions.steps import Move
from hazfit.likelihood.clock import ClockSpan
from hazfit.likelihood.coefficients import Moments, Whitening
from hazfit.likelihood.coordinates import ModelCoordinates
from hazfit.likelihood.redundancy import redundancy_of
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.elementary import exp, log_expit
from hazfit.numerics.jet import Operand, combine, value_of

SHAPE_REACH = math.log(1e8)
"""Past this a shape only imitates a limiting family, to within rounding."""
_LINEAR_REACH = 100.0
"""For a shape that is no log. The generalised gamma nears its limit as 1/q²."""
SCALE_REACH = 700.0
"""The search limit for a log scale, near the limit of floating point."""
_STEEPEST = math.log(1e4)
"""A power of time this many times steeper than the data's spread is a step."""


class ParameterSpace(ModelCoordinates):
    """The estimated parameters of a model, as coordinates centred on a sample."""

    def __init__(self, model: Model, span: ClockSpan, with_priors: Collection[str] = ()) -> None:
        self.model, self.span, self._with_priors = model, span, with_priors
        self.structure = structure = model.structure
        self.redundancy = redundancy_of(model)
        self.estimated = self.redundancy.estimated
        self.parameters = [structure.parameters[i] for i in self.estimated]
        self.size = len(self.estimated)
        self.support = structure.support
        self.has_threshold = any(p.domain is THRESHOLD for p in self.parameters)
        self._spans = [span] * len(structure.parameters)
        for part in structure.components:
            if self.support.clock != part.structure.support.clock:
                self._spans[part.indices.start : part.indices.stop] = [span.of_logs] * len(
                    part.indices
                )
        self._origins = [self._origin(index) for index in range(len(structure.parameters))]
        self.units = [self._unit(index) for index in self.estimated]
        self.whitenings = [self._whitening(effect) for effect in structure.all_effects]
        self._failures: tuple[Array, Index | None] | None = None
        """For a threshold in a batch: each sample's failures, and their conditions."""

    @cached_property
    def _mixing(self) -> tuple[list[int], Array, Array] | None:
        """A spline's coordinates are those of an orthonormal basis: its own is nearly collinear."""
        family = self.structure.family
        own = [i for i in self.estimated if family and family.basis and i < len(family.parameters)]
        if not (own and family and family.basis):
            return None
        columns, start = family.basis()
        held = [index for index in range(len(start)) if index not in own]
        wanted = columns @ start - columns[:, held] @ np.array(self._origins)[held]
        root = np.linalg.qr(columns[:, own] / len(columns) ** 0.5)[1]
        return own, np.linalg.lstsq(columns[:, own], wanted)[0], np.linalg.inv(root)

    @cached_property
    def box(self) -> tuple[Array, Array]:
        reach = [self._reach(index) for index in self.estimated]
        ends = [p.limits or (-far, far) for p, far in zip(self.parameters, reach, strict=True)]
        low, high = np.reshape(ends, (-1, 2)).T
        return low, high

    @property
    def scales(self) -> Array:
        tight = 1.0 if self.support.is_linear else min(1.0, self.span.spread)
        return np.array([tight if parameter.time else 1.0 for parameter in self.parameters])

    @property
    def linear_spread(self) -> float | None:
        return self.span.spread if self.support.is_linear else None

    @property
    def has_components(self) -> bool:
        return bool(self.structure.components)

    def column(self, index: int) -> int:
        """The coordinate of the parameter with this index."""
        return self.estimated.index(index)

    def working(self, coordinates: Sequence[Operand]) -> list[Operand]:
        values: list[Operand] = list(self._origins)
        for index, unit, x in zip(self.estimated, self.units, coordinates, strict=True):
            scaled, origin = x if unit == 1 else x * unit, self._origins[index]
            values[index] = scaled + origin if origin else scaled
        if self._mixing:
            own, start, matrix = self._mixing
            mixed = [
                combine(
                    sum(w * value_of(x) for w, x in zip(row, coordinates, strict=False)) + at,
                    coordinates[: len(own)],
                    row,
                )
                for at, row in zip(start, matrix.tolist(), strict=True)
            ]
            for index, value in zip(own, mixed, strict=True):
                values[index] = value
        for whitening in self.whitenings:
            free = whitening.coefficients([values[index] for index in whitening.free])
            for index, coefficient in zip(whitening.free, free, strict=True):
                values[index] = coefficient
        later = self._to_reference(values, 1) if self.whitenings else {}
        for index, parameter in zip(self.estimated, self.parameters, strict=True):
            if parameter.domain is THRESHOLD:
                values[index] = log_expit(values[index]) + self._ceiling(index, values)
            elif parameter.time_exponent:
                # However steep beta·t^gamma is, at a maximum it is moderate at the last time seen.
                last_seen = later.get(index, 0.0) + self._spans[index].last_seen
                values[index] = values[index] + self._drift(index, values) * last_seen
        if self.redundancy.derived:
            self._share_out(values)
        return values

    def distribution(self, coordinates: Sequence[Operand]) -> Distribution:
        return Distribution(self.structure, self.working(coordinates))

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
        values: list[Operand] = list(working)
        later = self._to_reference(values, -1)
        for whitening in self.whitenings:
            for index, x in zip(whitening.free, whitening.coordinates(working), strict=True):
                values[index] = x
        if self._mixing:
            own, start, matrix = self._mixing
            moves = np.stack(np.broadcast_arrays(*(value_of(values[i]) for i in own)), -1) - start
            for index, x in zip(
                own, np.moveaxis(moves @ np.linalg.inv(matrix).T, -1, 0), strict=True
            ):
                values[index] = x
        point = []
        for index, parameter, unit in zip(self.estimated, self.parameters, self.units, strict=True):
            x = (value_of(values[index]) - self._origins[index]) / unit
            if parameter.domain is THRESHOLD:
                x = logit(np.exp(x - value_of(self._ceiling(index, working))))
            elif parameter.time_exponent:
                last_seen = value_of(later.get(index, 0.0)) + self._spans[index].last_seen
                x = x - value_of(self._drift(index, working)) * last_seen
            elif index in self.structure.weights:
                x = log_expit_of(working[index]) - log_expit_of(working[self.redundancy.derived[0]])
            point.append(x)
        return np.array(np.broadcast_arrays(*point), dtype=float).T

    def shift_direction(self, points: Array) -> Array:
        """How each point's coordinates change as its distribution moves one unit up the clock."""
        direction = np.zeros_like(points)
        for j, (index, parameter) in enumerate(zip(self.estimated, self.parameters, strict=True)):
            if parameter.time_exponent:
                direction[:, j] = value_of(self._drift(index, self.working(list(points.T))))
            else:
                direction[:, j] = parameter.time / self.units[j]
        return direction

    @property
    def neutral_line(self) -> tuple[float, float]:
        """The location and stretch at coordinates of 0, at the centre of any covariates."""
        (step,) = self.structure.families[0].chain(
            *self._origins[: len(self.structure.families[0].parameters)]
        )
        assert isinstance(step, Move)
        log_stretch = 0.0 if step.log_stretch is None else float(value_of(step.log_stretch))
        return 0.0 if step.shift is None else -float(value_of(step.shift)), math.exp(
            min(log_stretch, 700)
        )

    def line(self, coordinates: Array) -> tuple[Array, Array]:
        """For a location-scale family, the shift and stretch at these coordinates."""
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

    def for_batch(self, batch: Sample) -> "ParameterSpace":
        """This space for a batch of samples, whose own failures limit a threshold."""
        return self._limited_by(*self._failures_of(batch)) if self.has_threshold else self

    def take(self, samples: Index) -> "ParameterSpace":
        if self._failures is None or len(self._failures[0]) == 1:
            return self
        clock, condition = self._failures
        return self._limited_by(clock[samples], None if condition is None else condition[samples])

    def _limited_by(self, clock: Array, condition: Index | None) -> "ParameterSpace":
        space = copy.copy(self)
        space._failures = clock, condition
        return space

    def _failures_of(self, clocked: Sample) -> tuple[Array, Index | None]:
        failed = (clocked.count > 0) & (clocked.upper != clocked.zero)
        clock = np.atleast_2d(np.where(failed, clocked.upper, np.inf))
        if not self.whitenings or clocked.condition is None:
            return clock.min(1, keepdims=True), None
        return clock, np.atleast_2d(clocked.condition)

    def _ceiling(self, index: int, working: Sequence[Operand]) -> Operand:
        """The log of the most that a threshold can be: at the reference, the first failure."""
        span = self._spans[index]
        if self.structure.components:  # the other components can account for earlier failures
            return span.last_seen
        moving = [
            e
            for e in self.structure.effects
            if e.on == "life" or e.scope == range(index, index + 1)
        ]
        if not moving and self._failures and len(self._failures[0]) > 1:
            return np.asarray(self._failures[0].min(1, keepdims=True))
        if not moving:
            return float(self._failures[0].min()) if self._failures else span.first_failure
        assert span.clocked is not None
        assert span.clocked.conditions is not None
        clock, condition = self._failures or self._failures_of(span.clocked)
        assert condition is not None
        shape = np.broadcast_shapes(*(value_of(value).shape for value in working))
        plain = [np.broadcast_to(value_of(value), shape).reshape(-1, 1) for value in working]
        everywhere = Setting(span.clocked.conditions, condition)
        leads = clock - sum(value_of(effect.at(plain, everywhere)) for effect in moving)
        earliest = np.arange(len(leads)), leads.argmin(1)
        first, its = (np.broadcast_to(column, leads.shape) for column in (clock, condition))
        there = Setting(span.clocked.conditions, its[earliest].astype(np.intp).reshape(shape))
        ceiling: Operand = first[earliest].reshape(shape) - sum(
            e.at(working, there) for e in moving
        )
        return ceiling

    def _to_reference(self, values: list[Operand], way: int) -> dict[int, Operand]:
        """Move the parameters from the data's centre to the terms' reference, or back.

        Gives how much later life is there, for those whose coordinate can't just be shifted.
        """
        later: dict[int, Operand] = {}
        for whitening in self.whitenings:
            effect = whitening.effect
            if effect.on in ("hazard", "odds"):
                continue
            change = -whitening.at_centre(values)
            for index, parameter in zip(self.estimated, self.parameters, strict=True):
                if index not in effect.scope or index in self.structure.weights:
                    continue
                if effect.on == "life" and parameter.time_exponent:
                    later[index] = later.get(index, 0.0) + change
                elif parameter.domain is not THRESHOLD and (parameter.time or effect.on != "life"):
                    power = parameter.time if effect.on == "life" else 1
                    values[index] = values[index] + change * (way * power)
        return later

    def _share_out(self, values: list[Operand]) -> None:
        """Converts the free weights from log ratios against the last one to logits."""
        names, fixed = self.structure.names, self.model.fixed
        free = [index for index in self.structure.weights if names[index] not in fixed]
        taken = sum(fixed.get(names[index], 0) for index in self.structure.weights)
        sizes = [values[index] for index in free]
        held = [log_sum(sizes) + math.log(taken / (1 - taken))] if taken else []
        for j, index in enumerate(free):
            values[index] = sizes[j] - log_sum(sizes[:j] + sizes[j + 1 :] + held)

    def _whitening(self, effect: Effect) -> Whitening:
        free = [index for index in effect.indices if index in self.estimated]
        first = effect.scope[0]
        unit = self._spans[first].spread if effect.on == "life" else self._unit(first)
        unit = 1.0 if effect.on in ("hazard", "odds") else unit
        memo, key = self.span.memo, (effect, *free, unit)
        if effect.terms not in memo:
            assert self.span.clocked is not None
            memo[effect.terms] = Moments.of(effect, self.span.clocked)
        if known := [j for j, name in enumerate(effect.names) if name in self._with_priors]:
            return Whitening.of(effect, free, memo[effect.terms].with_spread_in(known), unit)
        if key not in memo:
            memo[key] = Whitening.of(effect, free, memo[effect.terms], unit)
        whitening: Whitening = memo[key]
        return whitening

    def _origin(self, index: int) -> float:
        parameter, span = self.structure.parameters[index], self._spans[index]
        if parameter.name in self.model.fixed:
            return float(parameter.domain.to_working(np.asarray(self.model.fixed[parameter.name])))
        shift = 0 if parameter.time_exponent else parameter.time * span.centre
        return shift + parameter.spread * math.log(span.spread)

    def _unit(self, index: int) -> float:
        parameter = self.structure.parameters[index]
        return self._spans[index].spread if parameter.domain is REAL and parameter.time else 1

    def _drift(self, index: int, working: Sequence[Operand]) -> Operand:
        parameter = self.structure.parameters[index]
        return exp(working[self.structure.names.index(parameter.time_exponent)]) * parameter.time

    def _reach(self, index: int) -> float:
        parameter, span = self.structure.parameters[index], self._spans[index]
        if parameter.time or index in self.structure.coefficients:
            return SCALE_REACH * (1 if self._unit(index) == 1 else 1e6)
        if parameter.exponential and not (self.support.is_linear and span is self.span):
            return min(SHAPE_REACH + 2 / span.spread, SCALE_REACH)
        return _LINEAR_REACH if parameter.domain is REAL else SHAPE_REACH
