"""Every reported quantity with its gradient, from which the delta method gives standard errors."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy.special import digamma, gammaln, logit

from hazfit.distributions.laws import LOGISTIC, NORMAL, SMALLEST_EXTREME, Law
from hazfit.likelihood.coordinates import Coordinates
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Jet, Tape, value_of
from hazfit.quantities.of_lifetimes import Lives, ParameterValue
from hazfit.quantities.of_measures import MeasureQuantity
from hazfit.quantities.quantity import EVERYONE, Quantity, TracedPoints

_QUADRATURES_AT_ONCE = 1024
_ON_ONE_TAPE, _NODES_OF_A_QUADRATURE = 8000, 250
_TWO_FREE = ("weibull", "lognormal", "loglogistic", "inverse_weibull")


def linearised(
    quantities: Sequence[Quantity], space: Coordinates, points: Array
) -> tuple[Array, Array]:
    """Every quantity on its interval scale, (points, quantities), and its gradient."""
    if len(points) == 1 and (closed := _in_closed_form(quantities, space, points[0])) is not None:
        return closed[None, :, 0], closed[None, :, 1:]
    total = sum(quantity.size for quantity in quantities)
    values, gradients = np.empty((len(points), total)), np.zeros((len(points), total, space.size))
    start = 0
    for block in _blocks(quantities):
        with Tape(points) as tape:
            place = TracedPoints.on(tape, space, points)
            for quantity in block:
                columns = slice(start, start := start + quantity.size)
                scaled = quantity.scaled(place)
                values[:, columns] = value_of(scaled)
                if isinstance(scaled, Jet):
                    gradients[:, columns] = scaled.gradient.transpose(1, 2, 0)
    return values, gradients


def _blocks(quantities: Sequence[Quantity]) -> Iterator[list[Quantity]]:
    """A tape holds every step of its quantities until it ends, so each takes a limited number."""
    block: list[Quantity] = []
    load = 0
    for quantity in (quantity for quantity in quantities if quantity.size):
        cost = _NODES_OF_A_QUADRATURE if quantity.is_costly else 1
        is_large = quantity.size * cost > _ON_ONE_TAPE
        for piece in quantity.pieces(_ON_ONE_TAPE // cost) if is_large else (quantity,):
            if block and load + piece.size * cost > _ON_ONE_TAPE:
                yield block
                block, load = [], 0
            block.append(piece)
            load += piece.size * cost
    yield block


def scaled_values(quantities: Sequence[Quantity], space: Coordinates, points: Array) -> Array:
    """As `linearised` without the gradients, each of which costs a measure two more integrals."""
    place = TracedPoints(space, points, [], space.lifetimes_at(points))
    return np.hstack(
        [points[:, :0]]
        + [
            np.broadcast_to(value_of(quantity.scaled(place)), (len(points), quantity.size))
            for quantity in quantities
            if quantity.size
        ]
    )


def values_in_blocks(
    quantity: Quantity, space: Coordinates, points: Array, is_costly: bool
) -> Array:
    """A costly quantity has a quadrature for each value, so it takes few points at a time."""
    if not is_costly:
        return scaled_values([quantity], space, points)
    count = min(-(-len(points) * quantity.size // _QUADRATURES_AT_ONCE), len(points))
    blocks = np.array_split(np.arange(len(points)), count)
    return np.vstack([scaled_values([quantity], space.take(rows), points[rows]) for rows in blocks])


def standard_errors(gradients: Array, covariance_root: Array) -> Array:
    """By the delta method, without ever squaring a number that may be 1e300."""
    errors: Array = np.hypot.reduce(gradients @ covariance_root, axis=-1, initial=0)
    return errors


def _in_closed_form(
    quantities: Sequence[Quantity], space: Coordinates, point: Array
) -> Array | None:
    """Closed forms for the default quantities of a plain log-location-scale fit, where Jets would
    cost more than the fit. Each row is a value and its two derivatives."""
    if not isinstance(space, ParameterSpace):
        return None
    law = space.structure.paper
    if law is None or space.model.family not in _TWO_FREE or space.model.terms or space.size != 2:
        return None
    tilt = int(space.parameters[0].time != 0)
    way, unit = space.parameters[tilt].spread, space.units[1 - tilt]
    location = float(point[1 - tilt]) * unit + space.span.centre
    log_sigma = way * float(point[tilt]) + math.log(space.span.spread)
    sigma, rows = math.exp(min(log_sigma, 700)), []
    for quantity in quantities:
        if not quantity.size:
            continue
        if isinstance(quantity, ParameterValue):
            rows.append(
                (way * log_sigma, 1.0, 0.0) if quantity.index == tilt else (location, 0, unit)
            )
        elif isinstance(quantity, Lives) and quantity.subject is EVERYONE:
            leads = [sigma * z for z in _standard_lives(law, *quantity.fractions)]
            rows += [(location + lead, way * lead, unit) for lead in leads]
        elif isinstance(quantity, MeasureQuantity) and quantity.request.name == "mean":
            if (mean := _log_mean(law, sigma)) is None:
                return None
            rows.append((location + mean[0], way * sigma * mean[1], unit))
        else:
            return None
    table = np.array(rows, dtype=float).reshape(-1, 3)
    return table[:, (0, 2, 1)] if tilt else table


@lru_cache(maxsize=16)
def _standard_lives(law: Law, *fractions: float) -> list[float]:
    lives: list[float] = law.invert(logit(np.array(fractions, dtype=float))).tolist()
    return lives


def _log_mean(law: Law, sigma: float) -> tuple[float, float] | None:
    """log E[exp(sigma·Z)] and its slope; None near and beyond a pole."""
    if law is NORMAL:
        return (sigma * sigma / 2, sigma) if sigma < 20 else None
    sides = (1, -1) if law is LOGISTIC else (1,) if law is SMALLEST_EXTREME else (-1,)
    if sigma > (0.999 if -1 in sides else 100):
        return None
    value = sum(gammaln(1 + side * sigma) for side in sides)
    return float(value), float(sum(side * digamma(1 + side * sigma) for side in sides))
