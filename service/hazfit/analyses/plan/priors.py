"""Planning values from priors alone, with no data."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import expit, logit, ndtri

from hazfit.answers.errors import InputError, pointer_to, quoted, unknown_name
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.priors import LIFE, is_on_life
from hazfit.distributions.structure import Structure
from hazfit.numerics.arrays import Array
from hazfit.posterior.densities import density_of
from hazfit.posterior.prior import component_of_life

_MOST_STEPS, _NUDGE = 30, 1e-4


def from_priors(
    model: Model, parameters: Mapping[str, Any] | None, count: int, seed: int
) -> tuple[Model, Array]:
    """The completed model, and working values: the priors' medians, and then `count` draws."""
    parameters = {} if parameters is None else parameters
    model = model.named_by(
        [*model.priors, *(parameters if isinstance(parameters, Mapping) else ())]
    )
    structure, rng = model.structure, np.random.default_rng(seed)
    given = structure.checked(parameters, "/parameters")
    for name in given.keys() & model.fixed.keys():
        if given[name] != model.fixed[name]:
            detail = f"The model fixes `{name}` at {model.fixed[name]:g}. Leave it out here."
            raise InputError(detail, pointer_to("/parameters", name))
    known = given | model.fixed
    columns = {
        index: p.domain.to_working(np.full(count + 1, known[p.name]))
        for index, p in enumerate(structure.parameters)
        if p.name in known
    }
    # Each prior is covered evenly, so that few draws give steady percentiles.
    even = ndtri((np.arange(count) + 0.5) / count)
    lives = []
    for name in sorted(model.priors, key=lambda name: is_on_life(name, structure)):
        prior, place = model.priors[name], pointer_to("/model/priors", name)
        if is_on_life(name, structure):
            index, part = _scale_for(name, structure, columns, place)
            owner = structure if part is None else structure.components[part].structure
            domain = owner.support.domain
        elif name not in structure.names:
            raise unknown_name("parameter", name, (*structure.names, LIFE), place)
        elif name in known:
            raise InputError(f"{quoted(name)} has a value and a prior. Give one of them.", place)
        else:
            index = structure.names.index(name)
            domain = structure.parameters[index].domain
        scores = np.append(0, rng.permutation(even))
        columns[index] = density_of(prior, name, domain, place).at_score(scores)
        if is_on_life(name, structure):
            assert prior.p is not None
            lives.append((index, part, float(logit(prior.p)), place))
    _complete_weights(structure, columns, count + 1)
    if missing := [name for index, name in enumerate(structure.names) if index not in columns]:
        detail = f"With no data, {', '.join(missing)} needs a prior or a value in `parameters`."
        raise InputError(detail, "/model/priors")
    working = np.column_stack([columns[index] for index in range(len(columns))])
    for index, part, odds, place in lives:
        working[:, index] = _giving_life(structure, working, index, part, odds)
        if np.isnan(working[0, index]):
            detail = (
                f"No value of `{structure.names[index]}` gives this life. Put the prior on that "
                "parameter instead."
            )
            raise InputError(detail, place)
    return model, working


def _scale_for(
    name: str, structure: Structure, taken: Mapping[int, Array], place: str
) -> tuple[int, int | None]:
    """The parameter that a prior on a life stands in for, and its component."""
    part = component_of_life(name, structure, place)
    own = range(len(structure.names)) if part is None else structure.components[part].indices
    for index in own:
        if structure.parameters[index].time and index not in taken:
            return index, part
    detail = "A prior on `life` takes the place of the scale. Give the scale no value or prior."
    raise InputError(detail, place)


def _complete_weights(structure: Structure, columns: dict[int, Array], rows: int) -> None:
    absent = [index for index in structure.weights if index not in columns]
    if not structure.weights or len(absent) > 1:
        return
    rest = 1 - sum((expit(columns[i]) for i in structure.weights if i in columns), np.zeros(rows))
    if not (rest[0] > 0 if absent else np.abs(rest).max() < 1e-3):
        detail = "The weights must add up to 1. Leave one of them without a value or a prior."
        raise InputError(detail, "/model/priors")
    if absent:
        columns[absent[0]] = logit(rest)


def _giving_life(
    structure: Structure, working: Array, index: int, part: int | None, odds: float
) -> Array:
    """Column `index` holds the life on the clock. Gives the scale that has that life, or NaN."""

    def miss(scale: Array) -> Array:
        values = [scale if j == index else column for j, column in enumerate(working.T)]
        whole = Distribution(structure, [value[:, None] for value in values])
        lifetime = whole if part is None else whole.component(part)
        return np.asarray(lifetime.clock_at(np.full((len(scale), 1), odds))[:, 0] - goal)

    goal = working[:, index]
    scale, size = goal * structure.parameters[index].time, 1 + np.abs(goal)
    for _ in range(_MOST_STEPS):
        off = miss(scale)
        if not (np.abs(off) > 1e-10 * size).any():
            break
        scale = scale - off * _NUDGE * size / (miss(scale + _NUDGE * size) - off)
    return np.where(np.abs(miss(scale)) < 1e-8 * size, scale, np.nan)
