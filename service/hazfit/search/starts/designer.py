"""Chooses the starting points: how many for each model, and from what summary of the data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import after_zero
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import Nested
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import value_of
from hazfit.search.starts import partitions, placing
from hazfit.search.starts.curve import RoughCurve

_MOST_WIDENINGS = 12


@dataclass(frozen=True)
class Designer:
    clocked: Sample
    thorough: bool
    fitted: Callable[[Model], Array | None]
    """The best point of another model on the same sample."""
    _views: dict[Model, tuple[RoughCurve, dict[str, float]]] = field(default_factory=dict)

    def starts(self, likelihood: Likelihood) -> Array:
        space = likelihood.space
        if space.model.components:
            return self._dealt(space)
        own = space.size - sum(len(whitening.free) for whitening in space.whitenings)
        count, tried, width = _effort(max(own, 1), self.thorough)
        design = _widened_to_hold(likelihood, self.spread_out(space, count, width))
        return design[_promising(likelihood.values(design), tried)] if tried < count else design

    def spread_out(self, space: ParameterSpace, count: int, width: float) -> Array:
        if space.model.components:
            deals = self._dealt(space)
            return deals.take(np.linspace(0, len(deals) - 1, count + 2)[1:-1].astype(np.intp), 0)
        curve, slopes = self._view(space)
        return _with_slopes(space, placing.spread_out(space, curve, count, width), slopes)

    def with_one_more(
        self, space: ParameterSpace, nested: Nested, values: Mapping[str, float]
    ) -> list[Array]:
        """Starts made from a simpler fit by restoring its missing component in several places."""
        if nested.idle is None:  # a fraction: start a little inside its range
            inside = {name: abs(float(end) - 0.05) for name, end in nested.runs.items()}
            return [embedded(space, {**values, **inside}, np.zeros(space.size))]
        if nested.model.structure.is_partial and not space.structure.is_partial:
            return []
        curve, slopes = self._view(space)
        shares = partitions.windows(curve, self.thorough)
        count = len(space.model.components)
        deals = np.repeat((1 - shares[:, None]) / (count - 1), count, 1)
        deals[:, nested.idle] = shares
        points = _with_slopes(space, placing.dealt(space, curve, deals), slopes)
        working: list[Array] = [
            value_of(w) + np.zeros(len(points)) for w in space.working(list(points.T))
        ]
        idle, parameters = space.structure.components[nested.idle], space.structure.parameters
        added = shares @ curve.masses
        for index, parameter in enumerate(parameters):
            if index in space.structure.weights:
                share = added if index == idle.weight else values[parameter.name] * (1 - added)
                working[index] = parameter.domain.to_working(share)
            elif index not in idle.indices:
                working[index] = parameter.domain.to_working(
                    np.full(len(points), values[parameter.name])
                )
        merged = space.point_of_working(working)
        return [np.where(np.isfinite(merged), merged, points)]

    def _dealt(self, space: ParameterSpace) -> Array:
        curve, slopes = self._view(space)
        deals = partitions.in_turn(space.model, curve, self.thorough)
        if space.structure.has_modes:
            deals = partitions.by_mode(space.model, curve, self.clocked.modes, deals)
        points = _with_slopes(space, placing.dealt(space, curve, deals), slopes)
        if not self.thorough:
            return points
        shaken = np.tile(points, (3, 1))
        return np.vstack((points, shaken + np.random.default_rng(0).normal(0, 0.7, shaken.shape)))

    @cached_property
    def _curve(self) -> RoughCurve:
        return RoughCurve.of(self.clocked)

    def _view(self, space: ParameterSpace) -> tuple[RoughCurve, dict[str, float]]:
        """The data adjusted to the mean covariate values, and the coefficients used to adjust them.

        The coefficients come from a pilot fit of a unimodal family with robust, heavy tails.
        """
        on_life = [effect for effect in space.structure.all_effects if effect.on == "life"]
        if not on_life or (space.support.is_linear and space.structure.is_positive):
            return self._curve, {}
        terms = tuple(dict.fromkeys(term for effect in on_life for term in effect.terms))
        pilot = Model("logistic" if space.support.is_linear else "loglogistic", terms=terms)
        fixed = {k: v for k, v in space.model.fixed.items() if k in pilot.structure.names[2:]}
        pilot = replace(pilot, fixed=fixed)
        is_plain = space.structure.paper or space.model.family == pilot.family
        is_its_own = is_plain and space.model.terms == terms
        try:
            own = ParameterSpace(pilot, space.span)
        except InputError:  # each component's terms can be told apart, but not all together
            return self._curve, {}
        if is_its_own or (point := self._pilot_fit(own)) is None:
            return _at_centre(self.clocked, own, np.zeros(own.size)), {}
        if pilot not in self._views:
            self._views[pilot] = _at_centre(self.clocked, own, point), own.natural(point)
        return self._views[pilot]

    def _pilot_fit(self, pilot: ParameterSpace) -> Array | None:
        """Failures at time 0 have no likelihood under the pilot, so they get a fraction."""
        if not (self.clocked.upper == self.clocked.zero).any():
            return self.fitted(pilot.model)
        with_dead = replace(pilot.model, generators=("dead_on_arrival",))
        if (point := self.fitted(with_dead)) is None:
            return None
        return pilot.point_of(ParameterSpace(with_dead, pilot.span).natural(point))


def _widened_to_hold(likelihood: Likelihood, points: Array) -> Array:
    """A family whose ends move must be wide enough to hold all the data."""
    space = likelihood.space
    if any(family.kind == "maxima" for family in space.structure.families):
        for _ in range(_MOST_WIDENINGS):
            if not (narrow := np.isinf(likelihood.values(points))).any():
                break
            points[narrow] += [parameter.spread for parameter in space.parameters]
    return points


def embedded(space: ParameterSpace, values: Mapping[str, float], otherwise: Array) -> Array:
    """The point with these parameter values. Missing ones are taken from `otherwise`."""
    point = space.point_of({**space.natural(otherwise), **values})
    return np.clip(np.where(np.isnan(point), otherwise, point), *space.box)


def vanished(
    space: ParameterSpace, nested: Nested, values: Mapping[str, float], otherwise: Array
) -> Array:
    """The boundary point at which this model equals the simpler one, to within rounding."""
    point = embedded(space, values, otherwise)
    for j, parameter in enumerate(space.parameters):
        if parameter.name in nested.runs and parameter.time:
            # Forty spreads after the last time seen, it causes no failure in the data.
            span, idle = space.span, space.structure.components[nested.idle or 0].indices
            point[[k for k, index in enumerate(space.estimated) if index in idle]] = 0
            lead = (span.last_seen - span.centre) / span.spread + 40
            on_logs = min(lead * max(span.spread, 1), 300) / space.units[j]
            point[j] = parameter.time * (lead if space.support.is_linear else on_logs)
    return point


def _at_centre(whole: Sample, pilot: ParameterSpace, point: Array) -> RoughCurve:
    clocked, reference = after_zero(whole), pilot.distribution(list(point))
    own = reference.under(clocked.conditions, clocked.condition)
    centre = value_of(pilot.whitenings[0].at_centre(reference.working))
    lower, upper = (
        reference.clock_at(own.logit_on(c)) + centre for c in (clocked.lower, clocked.upper)
    )
    curve = RoughCurve.of(replace(clocked, lower=lower, upper=upper))
    return replace(curve, dead=1 - clocked.weighted.sum() / whole.weighted.sum())


def _with_slopes(space: ParameterSpace, points: Array, slopes: Mapping[str, float]) -> Array:
    for whitening in space.whitenings if slopes else ():
        effect = whitening.effect
        if effect.on == "life":
            known = (np.asarray(slopes.get(name, 0.0)) for name in effect.names)
            working = [np.zeros(1)] * effect.first + list(known)
            points[:, list(map(space.column, whitening.free))] = whitening.coordinates(working)
    return points


def _effort(size: int, thorough: bool) -> tuple[int, int, float]:
    """How many design points to evaluate, how many to optimise from, and how widely spread.

    Local maxima multiply with the parameters, and so do the counts. They reach the best known
    maxima of the reference fits; `python -m benchmarks.search` checks them on fresh samples.
    """
    if thorough:
        count = (8, 48, 160, 400, 800)[min(size, 5) - 1]
        return count, count, 3.0
    if size <= 3:
        return ((3, 3, 1.0), (16, 4, 2.0), (48, 12, 2.0))[size - 1]
    # No screening here: the best-looking starts cluster at one maximum, and miss narrow ones.
    count = 16 * min(size - 2, 4)
    return count, count, 2.5


def _promising(values: Array, count: int) -> Index:
    """The best half of the count, then points in design order, which keeps them diverse."""
    ranked = np.argsort(-values, kind="stable")
    rest = np.sort(ranked[count // 2 : max(count, 3 * len(values) // 4)])
    return np.append(ranked[: count // 2], rest[: count - count // 2])
