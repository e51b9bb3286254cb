"""Parameters that no data could tell apart, found as a rank defect of ∂F/∂θ."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.formulas.formula import Formula
from hazfit.distributions.model import Model
from hazfit.distributions.structure import Structure
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.jet import Operand, Tape, value_of

_PROBES = np.sinh(np.linspace(-3.6, 3.6, 41))
_DEPENDENT = 1e-10


class StandIn(NamedTuple):
    """The identifiable combination that an estimated parameter is, times `factor`."""

    name: str
    formula: str
    factor: float


@dataclass(frozen=True)
class Redundancy:
    """Which of a model's free parameters are estimated, as indices into all of its parameters."""

    estimated: tuple[int, ...]
    held: tuple[int, ...]
    """The redundant parameters. They are held at a neutral value, with no loss of fit."""
    stand_ins: dict[int, StandIn]
    """The estimated parameters that also absorb the effect of held ones."""
    derived: tuple[int, ...] = ()
    """A mixture's last free weight, which is what the others leave."""


@lru_cache(maxsize=4096)
def redundancy_of(model: Model) -> Redundancy:
    """Finds redundancy within each family and its generators. Collinearity depends on the data."""
    structure = model.structure
    held: list[int] = []
    stand_ins: dict[int, StandIn] = {}
    for part, component in zip(model.components, structure.components, strict=True):
        inner, start = redundancy_of(part), component.indices.start
        held += [start + index for index in inner.held]
        stand_ins |= {
            start + index: one._replace(name=f"{component.label}.{one.name}")
            for index, one in inner.stand_ins.items()
        }
    if structure.family and not structure.family.basis:  # a basis is independent by its making
        bare = Model(model.family, model.generators).structure
        own = _analysed(
            bare, frozenset(item for item in model.fixed.items() if item[0] in bare.names)
        )
        held, stand_ins = list(own.held), own.stand_ins
    free = [
        i for i, name in enumerate(structure.names) if name not in model.fixed and i not in held
    ]
    derived = tuple(index for index in structure.weights if index in free)[-1:]
    return Redundancy(tuple(i for i in free if i not in derived), tuple(held), stand_ins, derived)


@lru_cache(maxsize=1024)
@quietly
def alike_targets(
    family: str, generators: tuple[str | Formula, ...], targets: tuple[str, ...]
) -> list[list[str]]:
    """The targets of terms, grouped where they change the distribution in the same way.

    For the Weibull, `life`, `hazard` and `scale` are such a group.
    """
    structure = Model(family, generators).structure
    working = _ordinary_points(len(structure.parameters))[0]
    if structure.family and structure.family.basis:
        start = structure.family.basis()[1]
        working[: len(start)] = start + 1e-3 * working[: len(start)] * (start == 0)
    clock = Distribution(structure, list(working)).clock_at(_PROBES[12:-12], rough=True)
    with Tape(working[None]) as tape:
        logit, log_slope = Distribution(structure, tape.variables).logit_at(
            clock[np.isfinite(clock)][None]
        )
        moves = dict(zip(structure.names, tape.gradient_of(logit)[0].T, strict=True))
    odds = np.exp(value_of(logit)[0])
    moves |= {"life": np.exp(value_of(log_slope)).ravel() + 0 * odds, "odds": np.ones_like(odds)}
    moves["hazard"] = np.log1p(odds) * (1 + 1 / odds)
    groups: list[list[str]] = []
    for target in targets:
        twins = (g for g in groups if np.ptp(np.log(np.abs(moves[target] / moves[g[0]]))) < 1e-7)
        group = next(twins, None)
        groups.append([target]) if group is None else group.append(target)
    return groups


def _ordinary_points(size: int) -> Array:
    """Two sets of working values, with no simple relation between them."""
    points: Array = 0.25 + 0.6 * np.modf(np.sqrt([[2], [3]]) * np.arange(1, size + 1))[0]
    return points


def is_identifiable_at(structure: Structure, working: Array, free: Sequence[int]) -> bool:
    """Whether these parameters have independent effects on the cdf at this very point."""
    free = [index for index in free if index not in structure.coefficients]
    effects = _effects(structure, working, free)
    return len(_independent(effects, range(len(free)))) == len(free)


@lru_cache(maxsize=4096)
@quietly
def _analysed(structure: Structure, fixed: frozenset[tuple[str, float]]) -> Redundancy:
    held_at = dict(fixed)
    parameters = structure.parameters
    free = [i for i, name in enumerate(structure.names) if name not in held_at]
    if len(free) < 2:
        return Redundancy(tuple(free), (), {})
    # Of the fixed values only the round ones matter, at which a step may vanish; the extreme ones
    # would only blur the rank.
    points = _ordinary_points(len(parameters))
    for i, parameter in enumerate(parameters):
        value = held_at.get(parameter.name)
        if value in (-1, 0, 0.5, 1, 2) and not parameter.time:
            points[:, i] = parameter.domain.to_working(np.asarray(value, dtype=float))
    effects = [_effects(structure, point, free) for point in points]
    order = sorted(range(len(free)), key=lambda j: parameters[free[j]].partial)
    kept = sorted(_independent(effects[0], order))
    dropped = [j for j in range(len(free)) if j not in kept]
    estimated, held = [free[j] for j in kept], [free[j] for j in dropped]
    if not held:
        return Redundancy(tuple(free), (), {})
    # trades[point, i, j]: the change in estimated i that a unit change in held j amounts to.
    trades = np.array([np.linalg.lstsq(e[:, kept], e[:, dropped])[0] for e in effects])
    stand_ins = {
        index: _described(structure, index, held, trades[:, i], points)
        for i, index in enumerate(estimated)
        if np.abs(trades[:, i]).max() > 1e-5
    }
    return Redundancy(tuple(estimated), tuple(held), stand_ins)


def _effects(structure: Structure, working: Array, free: Sequence[int]) -> Array:
    """∂ logit F/∂θ across the distribution, one column for each free parameter."""
    plain = Distribution(structure, list(working))
    clock = plain.clock_at(plain.within_ends(_PROBES), rough=True)
    clock = clock[np.isfinite(clock)][None]
    with Tape(working[None, free]) as tape:
        values: list[Operand] = list(working)
        for index, variable in zip(free, tape.variables, strict=True):
            values[index] = variable
        effects = tape.gradient_of(Distribution(structure, values).logit_at(clock)[0])[0]
    effects = effects[np.isfinite(effects).all(1) & effects.any(1)]
    balanced: Array = effects / np.hypot.reduce(effects, axis=1, keepdims=True)
    return balanced


def _independent(effects: Array, order: Sequence[int]) -> list[int]:
    """The columns, taken in this order, that add something to those before them."""
    kept: list[int] = []
    for column in order:
        singular = np.linalg.svd(effects[:, [*kept, column]], compute_uv=False)
        if len(singular) > len(kept) and singular[-1] > _DEPENDENT:
            kept.append(column)
    return kept


def _described(
    structure: Structure, index: int, held: Sequence[int], trades: Array, points: Array
) -> StandIn:
    names, special = structure.names, structure.families[0].combination
    partners = [(j, trade) for j, trade in zip(held, trades.T, strict=True) if abs(trade[0]) > 1e-5]
    name, factors, factor = f"effective_{names[index]}", [names[index]], 1.0
    if special and names[index] == "alpha" and names[partners[0][0]] == "gamma":
        partners, factors, factor = partners[1:], [special[1]], special[2]
        name = name if partners else special[0]
    exponents = [_exponent(trade, names, points) for _, trade in partners]
    if structure.parameters[index].domain.ends != ("0", "infinity") or None in exponents:
        others = ", ".join(names[j] for j, _ in partners)
        return StandIn(name, f"{factors[0]}, with {others} at the value reported", factor)
    factors += [names[j] + str(power) for (j, _), power in zip(partners, exponents, strict=True)]
    return StandIn(name, " * ".join(factors), factor)


def _exponent(trade: Array, names: Sequence[str], points: Array) -> str | None:
    """Recognise a trade that is ±1, or ±1 over another parameter."""
    for sign, text in ((1, ""), (-1, "-")):
        if np.allclose(trade, sign, rtol=1e-5):
            return f"^({text}1)" if text else ""
        for name, values in zip(names, np.exp(points.T), strict=True):
            if np.allclose(trade, sign / values, rtol=1e-5):
                return f"^({text}1/{name})"
    return None


def are_equivalent(
    first: Model, first_at: Mapping[str, float], second: Model, second_at: Mapping[str, float]
) -> bool:
    """Whether two fitted models have equally many parameters and the same distribution."""
    found = []
    for model, values in ((first, first_at), (second, second_at)):
        parameters = model.structure.parameters
        working = np.array(
            [p.domain.to_working(np.asarray(values.get(p.name, np.nan))) for p in parameters]
        )
        clock = Distribution(model.structure, list(working)).clock_at(_PROBES[10:-10])
        found.append((clock, len(redundancy_of(model).estimated)))
    (clock, size), (other_clock, other_size) = found
    alike = size == other_size and first.structure.covariates == second.structure.covariates
    return alike and bool(np.abs(clock - other_clock).max() < 1e-4 * np.ptp(clock))
