"""Where an axis has its ticks, and what they say."""

import math

import numpy as np
from matplotlib.ticker import MaxNLocator

from hazfit.reporting.plots.axes import ABSOLUTE_ZEROS, shares
from hazfit.reporting.plots.records import PlotAxis
from hazfit.reporting.text import digits_to_separate, percent, printable, shortened

_MOST_DECADE_LABELS = 8
_LEAST_GAP = 0.05
_LONG_LABEL = 7
_LETTERS_ACROSS = 64
_TINY = 1e-4

# Percentages on a probability axis. Where two would crowd each other, the earlier one wins.
_PERCENTAGES = [10, 50, 1, 90, 99, *(10.0**-power for power in range(1, 19)), 99.9, 99.99, 99.9999]
_PERCENTAGES += [5, 20, 2, 30, 70, 95, 3, *(m * 10.0**-p for m in (5, 2) for p in range(1, 5))]


def ticks(axis: PlotAxis) -> tuple[dict[float, str], list[float]]:
    """The labelled ticks, and the minor ones."""
    if axis.levels:
        room = _LETTERS_ACROSS // len(axis.levels)
        return {
            place: shortened(printable(name), room) for place, name in enumerate(axis.levels)
        }, []
    if axis.scale == "log":
        values, minor = _logarithmic(axis)
    elif axis.scale == "linear":
        values, minor = _round(axis), []
    elif axis.scale in ABSOLUTE_ZEROS:
        values, minor = _reciprocal(axis), []
    else:
        return {p: percent(p) for p in _on_paper(axis)}, []
    digits = digits_to_separate(values)
    tiny_axis = axis.scale == "linear" and max(-axis.minimum, axis.maximum) < _TINY
    return {value: _label(value, digits, tiny_axis) for value in values}, minor


def _label(value: float, digits: int, tiny_axis: bool) -> str:
    """Round millions are shorter with an exponent. One linear axis keeps to one notation."""
    plain = np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")
    short = np.format_float_scientific(value, digits - 1, trim="-", exp_digits=1)
    short = short.replace("+", "").replace(".e", "e")
    if value and (tiny_axis or not _TINY / 10 <= abs(value) < 1e6):
        return min(short, plain, key=len)
    return plain


def _round(axis: PlotAxis) -> list[float]:
    # The locator sees numbers near 1, as it overflows on those near 1e308.
    unit = 10.0 ** max(math.floor(math.log10(max(-axis.minimum, axis.maximum))), -300)
    digits = digits_to_separate([axis.minimum, axis.maximum])
    locator = MaxNLocator(4 if digits > _LONG_LABEL else 7, steps=[1, 2, 5, 10])
    found = locator.tick_values(axis.minimum / unit, axis.maximum / unit)
    return _within(axis, [round(float(value), 14) * unit for value in found])


def _logarithmic(axis: PlotAxis) -> tuple[list[float], list[float]]:
    low, high = math.log10(axis.minimum), math.log10(axis.maximum)
    if high - low < 0.9:
        return _round(axis), []
    powers = range(math.floor(low), min(math.ceil(high), 308) + 1)
    stride = math.ceil((high - low) / _MOST_DECADE_LABELS)
    leading = (1, 2, 5) if high - low < 3 else (1,)
    major = [m * 10.0**power for power in powers if power % stride == 0 for m in leading]
    minor = [m * 10.0**power for power in powers for m in range(2, 10)] if stride == 1 else []
    return _within(axis, major), _within(axis, minor)


def _reciprocal(axis: PlotAxis) -> list[float]:
    is_wide = axis.minimum > 0 and axis.scale == "reciprocal"
    return _uncrowded(axis, _logarithmic(axis)[0] if is_wide else _round(axis))


def _on_paper(axis: PlotAxis) -> list[float]:
    chosen = _uncrowded(axis, _within(axis, [percentage / 100 for percentage in _PERCENTAGES]))
    return chosen if len(chosen) > 2 else _round(axis)


def _uncrowded(axis: PlotAxis, values: list[float]) -> list[float]:
    chosen: dict[float, float] = {}
    for value, place in zip(values, shares(axis, values), strict=True):
        if (np.abs(np.array(list(chosen.values())) - place) >= _LEAST_GAP).all():
            chosen[value] = place
    return sorted(chosen)


def _within(axis: PlotAxis, values: list[float]) -> list[float]:
    return [value for value in values if axis.minimum <= value <= axis.maximum]
