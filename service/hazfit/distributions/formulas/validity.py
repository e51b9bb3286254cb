"""Refuses a formula that is not a distribution, with a time and values that show it."""

from collections.abc import Mapping, Sequence

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.distributions.formulas.evaluation import Binding, Evaluator
from hazfit.distributions.formulas.law import Compiled
from hazfit.distributions.formulas.tree import Node
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of

CLOCKS = np.sinh(np.linspace(-28, 28, 1401))[None]
_ROUNDING, _NEARLY = 1e-7, 1e-4
_ORDINARY = 6.0
"""Within this of 0 on the clock, a value that is not a number can't be put down to overflow."""


def check_distribution(
    cdf: Node,
    compiled: Compiled,
    bindings: Sequence[Binding],
    values: Mapping[str, Array],
    variable: tuple[str, Array],
    pointer: str,
) -> None:
    """Each row is a set of parameter values. `variable` is its name and its value at each clock."""
    rows = max((len(own) for own in values.values()), default=1)
    table = np.broadcast_to(_cdf(cdf, compiled, Evaluator(CLOCKS, bindings)), (rows, CLOCKS.size))
    known, highest = ~np.isnan(table), np.fmax.accumulate(table, axis=1)
    places = np.arange(CLOCKS.size)
    first, last = known.argmax(1)[:, None], CLOCKS.size - 1 - known[:, ::-1].argmax(1)[:, None]
    is_bulk = (np.nan_to_num(highest) < 1 - _NEARLY) & (np.abs(CLOCKS) < _ORDINARY)
    is_bulk &= np.nan_to_num(np.fmin.accumulate(table[:, ::-1], axis=1)[:, ::-1], nan=1) > _NEARLY
    ends_low = (places == last) & (table < 1 - _NEARLY)
    faults = {
        "it leaves the range from 0 to 1": (table < -_ROUNDING) | (table > 1 + _ROUNDING),
        "the cdf decreases": table < highest - _ROUNDING,
        "it has no value": ~known & is_bulk,
        "it does not start from 0": (places == first) & (table > _NEARLY),
        "it does not rise to 1 (for units that never fail, add the generator `limited`)": ends_low,
    }
    for fault, wrong in faults.items():
        if wrong.any():
            row = int(wrong.any(1).argmax())
            column = int(np.where(wrong[row], np.abs(CLOCKS[0]), np.inf).argmin())
            at = float(np.clip(variable[1][0, column], -1e300, 1e300))
            shown = "".join(f", {name} = {own[row].item():.4g}" for name, own in values.items())
            raise InputError(
                f"This is not a distribution: {fault}. At {variable[0]} = {at:.4g}{shown}, the cdf "
                f"is {table[row, column]:.6g}. Correct the formula, or narrow the `ranges`.",
                pointer,
            )


def _cdf(written: Node, compiled: Compiled, at: Evaluator) -> Array:
    """By the form that is exact in each tail: as written, rounding can make a sound cdf fail."""

    def value(node: Node) -> Array:
        log, sign = at.size(node)
        return np.asarray(sign * np.exp(value_of(log)))

    early = value(compiled.lower.tail)
    if compiled.upper is None:
        found = -np.expm1(-early)
    else:
        found = np.where(early < 0.5, early, 1 - value(compiled.upper.tail))
    return np.where(np.isnan(found), value(written), found)
