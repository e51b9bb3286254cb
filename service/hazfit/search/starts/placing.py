"""Starting points for a model of several parts, put together from each family's own."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy.special import logit

from hazfit.distributions.catalog.generators import END_GENERATORS
from hazfit.distributions.model import Model
from hazfit.likelihood.clock import ClockSpan
from hazfit.likelihood.nesting import without_terms
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.search.starts.curve import Landmarks, RoughCurve
from hazfit.search.starts.one_family import designed_starts

_ROOM = np.array([0.03, 0.3, 0.8])
"""Starting guesses for a `limited` fraction: the failed units plus these shares of survivors."""


def spread_out(space: ParameterSpace, curve: RoughCurve, count: int, width: float) -> Array:
    """`count` designed points for a model of one family. Its coefficients' coordinates are 0."""
    model = without_terms(space.model).model if space.whitenings else space.model
    if not model.structure.is_partial:
        bare = ParameterSpace(model, space.span) if space.whitenings else space
        return _with_coefficients(
            space, bare, designed_starts(bare, curve.landmarks(), count, width)
        )
    room = np.resize(_ROOM if "limited" in model.generators else 1.0, count)
    fraction = np.full(
        count, model.fixed.get("limited.fraction", 1 - curve.survival[-1] * (1 - room))
    )
    shares = np.ones((count, len(curve.clock)))
    marks = curve.of_subpopulation(shares, np.maximum(fraction, 1 - curve.survival[-1]))
    working = _family_starts(model, space.span, marks, count, width)
    return _assembled(space, model, working | _fractions(model, fraction, curve.dead))


def dealt(space: ParameterSpace, curve: RoughCurve, deals: Array) -> Array:
    """A starting point for each allocation of the failures, (deals, components, rows)."""
    model = without_terms(space.model).model if space.whitenings else space.model
    left = curve.survival[-1]
    fraction = np.ones(len(deals))
    if "limited" in model.generators:
        fraction -= left * (1 - np.resize(_ROOM, len(deals)))
        curve = replace(curve, survival=1 - (1 - curve.survival) / fraction.min())
        left = curve.survival[-1]
    sizes = deals @ curve.masses
    # The survivors go to the component that the last failures went to.
    late = deals[..., curve.ranks >= min(0.9, curve.ranks[-1])].mean(2) + 0.02
    sizes += left * late / late.sum(1, keepdims=True)
    working = _fractions(model, fraction, curve.dead)
    for j, (part, label) in enumerate(zip(model.components, model.structure.labels, strict=True)):
        if model.family == "mixture":
            marks = curve.of_subpopulation(deals[:, j], sizes[:, j])
            working[f"{label}.weight"] = np.asarray(logit(sizes[:, j] / sizes.sum(1)))
        else:
            marks = curve.of_mode(deals[:, j])
        span = space.span
        if space.support.is_linear and not part.structure.support.is_linear:
            span, marks = span.of_logs, (np.log(np.maximum(marks[0], 1e-300)), marks[1])
        own = _family_starts(part, span, marks, len(deals), 0.0)
        own |= _fractions(part, np.full(len(deals), 0.8), curve.dead)
        working |= {f"{label}.{name}": values for name, values in own.items()}
    return _assembled(space, model, working)


def _family_starts(
    model: Model, span: ClockSpan, marks: Landmarks, count: int, width: float
) -> dict[str, Array]:
    """Working values by name, for the model without the generators that move its ends."""
    bare = Model(model.family, tuple(g for g in model.generators if g not in END_GENERATORS))
    bare = replace(bare, fixed={k: v for k, v in model.fixed.items() if k in bare.structure.names})
    space = ParameterSpace(bare, span)
    points = designed_starts(space, marks, count, width)
    values = (value_of(value) + np.zeros(count) for value in space.working(list(points.T)))
    return dict(zip(bare.structure.names, values, strict=True))


def _fractions(model: Model, limited: Array, dead: float) -> dict[str, Array]:
    values = {"limited": limited, "dead_on_arrival": np.full(len(limited), dead or 0.01)}
    return {
        name: np.asarray(logit(values[kind]))
        for name in model.structure.names
        for kind in END_GENERATORS
        if name.startswith(kind) and name.endswith(".fraction")
    }


def _assembled(space: ParameterSpace, model: Model, working: Mapping[str, Array]) -> Array:
    bare = ParameterSpace(model, space.span) if space.whitenings else space
    points = bare.point_of_working([working[name] for name in model.structure.names])
    points = np.where(np.isnan(points), 0, points).reshape(len(next(iter(working.values()))), -1)
    return _with_coefficients(space, bare, np.clip(points, *bare.box))


def _with_coefficients(space: ParameterSpace, bare: ParameterSpace, points: Array) -> Array:
    """A parameter's coordinate is its value at the data's centre, and so the same in both."""
    if bare is space:
        return points
    names = [parameter.name for parameter in space.parameters]
    whole = np.zeros((len(points), space.size))
    whole[:, [names.index(parameter.name) for parameter in bare.parameters]] = points
    return whole
