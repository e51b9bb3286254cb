"""Finds how a formula's parameters change with the unit and the spread of the data."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain, combinations

import numpy as np

from hazfit.distributions.laws import Law
from hazfit.distributions.parameters import POSITIVE, REAL, Parameter
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Operand, Tape, value_of

_LOGITS = np.linspace(-5, 5, 21)[None]
_EXACT = 1e-6
_ANYWHERE = (-700.0, 700.0)


def with_scaling(
    parameters: Sequence[Parameter], law_at: Callable[[Sequence[Operand]], Law], points: Array
) -> tuple[Parameter, ...]:
    """`points` are two sets of ordinary working values."""
    effects, shifts, stretches = zip(*(_effects(law_at, point) for point in points), strict=True)
    found = list(parameters)
    movable = [j for j, p in enumerate(parameters) if p.domain in (POSITIVE, REAL)]
    for subset in _subsets(movable):
        trades = _trades([e[:, subset] for e in effects], shifts)
        if trades is None:
            continue
        timed = [_timed(parameters, j, t, points) for j, t in zip(subset, trades.T, strict=True)]
        if all(timed):
            for j, own in zip(subset, timed, strict=True):
                found[j] = own or found[j]
            break
    else:  # With no scale, any parameter may have to make up for the unit of time.
        return tuple(
            replace(p, limits=_ANYWHERE) if j in movable else p for j, p in enumerate(found)
        )
    others = [j for j, p in enumerate(found) if p.domain is POSITIVE and not p.time]
    for subset in _subsets(others):
        tables = [np.column_stack((e[:, subset], s)) for e, s in zip(effects, shifts, strict=True)]
        trades = _trades(tables, stretches)
        if trades is not None and np.allclose(trades[:, :-1], trades[0, :-1].round(), atol=_EXACT):
            for j, trade in zip(subset, trades[0].round().tolist(), strict=False):
                found[j] = replace(found[j], spread=int(trade), exponential=False)
            break
    return tuple(replace(p, partial=not (p.time or p.spread)) for p in found)


def _effects(
    law_at: Callable[[Sequence[Operand]], Law], point: Array
) -> tuple[Array, Array, Array]:
    """The change in the clock at some quantiles: for each parameter, a shift, and a stretch."""
    clock = law_at(list(point)).invert(_LOGITS)
    with Tape(point[None]) as tape:
        logit, log_slope = law_at(tape.variables).to_logit(clock)
        effects = -tape.gradient_of(logit)[0] * np.exp(-value_of(log_slope)).reshape(-1, 1)
    return np.nan_to_num(effects), np.ones(clock.size), np.nan_to_num(clock[0])


def _subsets(places: Sequence[int]) -> list[list[int]]:
    sizes = range(1, len(places) + 1)
    return list(map(list, chain.from_iterable(combinations(places, size) for size in sizes)))


def _trades(tables: Sequence[Array], wanted: Sequence[Array]) -> Array | None:
    """At each point, the changes in these parameters that have just the wanted effect."""
    pairs = list(zip(tables, wanted, strict=True))
    trades = np.array([np.linalg.lstsq(table, goal)[0] for table, goal in pairs])
    misses = (
        np.abs(table @ own - goal).max() for (table, goal), own in zip(pairs, trades, strict=True)
    )
    return trades if max(misses) < _EXACT else None


def _timed(
    parameters: Sequence[Parameter], place: int, trades: Array, points: Array
) -> Parameter | None:
    """A whole power of the time unit; or ± another parameter, as for the beta of beta·t^gamma."""
    own, whole = replace(parameters[place], exponential=False), round(float(trades[0]))
    if whole and np.allclose(trades, whole, atol=_EXACT):
        return replace(own, time=whole)
    for other, values in zip(parameters, np.exp(points.T), strict=True):
        for sign in (1, -1):
            if other.domain is POSITIVE and np.allclose(trades, sign * values, atol=_EXACT):
                return replace(own, time=sign, time_exponent=other.name)
    return None
