"""Scales, the range of an axis, and how many points it takes to draw a line across one."""

import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, logit, ndtr, ndtri

from hazfit.answers.errors import InputError
from hazfit.numerics.arrays import Array, Index, quietly
from hazfit.reporting.plots.records import AxisScale, PlotAxis

_Map = Callable[[Array], Array]

ABSOLUTE_ZEROS: dict[AxisScale, float] = {
    "reciprocal": 0.0,
    "reciprocal_celsius": -273.15,
    "reciprocal_fahrenheit": -459.67,
}


def _reciprocal(zero: float) -> tuple[_Map, _Map]:
    return lambda v: -1 / (v - zero), lambda z: zero - 1 / z


# Quartering keeps the width of any linear range finite.
_SCALES: dict[AxisScale, tuple[_Map, _Map]] = {
    "linear": (lambda v: v / 4, lambda z: z * 4),
    "log": (np.log, np.exp),
    "smallest_extreme": (lambda p: np.log(-np.log1p(-p)), lambda z: -np.expm1(-np.exp(z))),
    "largest_extreme": (lambda p: -np.log(-np.log(p)), lambda z: np.exp(-np.exp(-z))),
    "normal": (ndtri, ndtr),
    "logistic": (logit, expit),
    **{scale: _reciprocal(zero) for scale, zero in ABSOLUTE_ZEROS.items()},
}
_LARGEST, _SMALLEST = sys.float_info.max, 5e-324
_PROBABILITIES = (_SMALLEST, 1 - 2.0**-53)
_DOMAINS = {"linear": (-_LARGEST, _LARGEST), "log": (_SMALLEST, _LARGEST)}
_NARROWEST = 1e-13


def axis_over(label: str, scale: AxisScale, *values: ArrayLike, margin: float = 0.04) -> PlotAxis:
    """An axis that shows all of the values that its scale can. A linear one may end at 0."""
    forward, backward = _SCALES[scale]
    places = forward(np.concatenate(values, axis=None, dtype=float))
    places = places[np.isfinite(places)]
    if not len(places):
        raise InputError(
            "Nothing on this plot is within the range of floating point. Give the times in "
            "another unit, or less extreme parameters."
        )
    low, high = places.min(), places.max()
    size = max(abs(low), abs(high), 1e-290 if scale == "linear" else 1.0)
    pad = margin * (high - low)
    if high - low <= _NARROWEST * size:
        pad = size / 2 if scale == "linear" and (low or high) else 0.25
    ends = np.array([low if low == 0 and scale == "linear" else low - pad, high + pad])
    minimum, maximum = np.clip(backward(ends), *_DOMAINS.get(scale, _PROBABILITIES)).tolist()
    return PlotAxis(label, scale, minimum, maximum)


@quietly
def shares(axis: PlotAxis, values: ArrayLike) -> Array:
    """How far along the axis each value lies: 0 at its minimum and 1 at its maximum."""
    forward = _SCALES[axis.scale][0]
    low, high = forward(np.array([axis.minimum, axis.maximum]))
    along: Array = (forward(np.asarray(values, dtype=float)) - low) / (high - low)
    return along


@quietly
def values_at(axis: PlotAxis, along: ArrayLike) -> Array:
    """The inverse of `shares`."""
    forward, backward = _SCALES[axis.scale]
    low, high = forward(np.array([axis.minimum, axis.maximum]))
    return backward(low + np.asarray(along, dtype=float) * (high - low))


def grid(axis: PlotAxis, count: int) -> Array:
    """Values that are evenly spaced on the axis, from end to end."""
    forward, backward = _SCALES[axis.scale]
    low, high = forward(np.array([axis.minimum, axis.maximum]))
    spaced = backward(np.linspace(low, high, count))
    return spaced.clip(axis.minimum, axis.maximum)


def thinned(across: Array, up: Array, most: int) -> Index:
    """About `most` points of a path, given in shares of its axes. Isolated ones are all kept."""
    if len(across) <= most:
        return np.arange(len(across))
    steps = sum(np.abs(np.diff(np.nan_to_num(each).clip(-1, 2))) for each in (across, up))
    travelled = np.append(0, np.cumsum(steps))
    moves_on = np.diff(np.floor(travelled * most / max(travelled[-1], 1))) > 0
    kept = np.append(True, moves_on)
    kept[-1] = True
    return np.flatnonzero(kept)
