"""Step-stress histories, checked and laid out as a table of steps."""

import math
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError, check_field_names
from hazfit.covariates.conditions import by_name
from hazfit.numerics.arrays import Array

MOST_STEPS = 50
_MOST_CELLS = 5_000_000
"""Every history is padded to the longest, so memory goes with rows × steps × covariates."""
_FIELDS = ("until", "covariates")

_History: TypeAlias = tuple[tuple[float, frozenset[tuple[Any, Any]]], ...]


def as_steps(
    histories: Sequence[Any], plain: Mapping[Any, Any], exits: Array, locate: Callable[[int], str]
) -> tuple[dict[Any, list[Any]], Array]:
    """Each covariate's cells by row and step, and the ages at which the steps end.

    A row with `plain` covariates has a history of one step.
    """
    read = []
    for row, history in enumerate(histories):
        own = {name: cells[row] for name, cells in plain.items() if cells[row] is not None}
        if history is not None and own:
            raise InputError("Give `covariates` or `history`, not both.", locate(row))
        steps = [{"covariates": own}] if history is None else history
        read.append(_checked(steps, float(exits[row]), locate(row)))
    read = _continued(read)
    width = max(map(len, read))
    if len(read) * width * max(len(h[0][1]) for h in read) > _MOST_CELLS:
        raise InputError(
            "These histories are too large. Merge identical units into one row with a `count`.",
            locate(0),
        )
    until = np.full((len(read), width), np.inf)
    settings = []
    for ends, history in zip(until, read, strict=True):
        ends[: len(history) - 1] = [end for end, _ in history[:-1]]
        settings += [dict(history[min(step, len(history) - 1)][1]) for step in range(width)]
    return dict(sorted(by_name(settings).items(), key=lambda item: str(item[0]))), until


def _checked(steps: Any, leaves: float, place: str) -> _History:
    if not isinstance(steps, list | tuple) or not 0 < len(steps) <= MOST_STEPS:
        example = '{"until": 250, "covariates": {"voltage": 2}}'
        raise InputError(f"Give a list of 1 to {MOST_STEPS} steps, such as {example}.", place)
    history, reached = [], 0.0
    for index, step in enumerate(steps):
        here = f"{place}/{index}"
        if not isinstance(step, Mapping) or not isinstance(step.get("covariates"), Mapping):
            raise InputError("Each step needs `until`, and an object of `covariates`.", here)
        check_field_names(step, _FIELDS, here)
        until = step.get("until")
        if until is None and index == len(steps) - 1:
            until = math.inf
        elif not (isinstance(until, int | float) and reached < until <= sys.float_info.max):
            raise InputError(
                f"`until` is the unit's age at the end of the step, so it must be above "
                f"{reached:g}. Only the last may be null.",
                f"{here}/until",
            )
        try:
            history.append((reached := float(until), frozenset(step["covariates"].items())))
        except TypeError:
            raise InputError("Expected numbers or texts.", f"{here}/covariates") from None
    if reached < leaves:
        raise InputError(
            f"The history ends at {reached:g}, but the unit ran to {leaves:g}. Add the missing "
            "step, or make the last `until` null.",
            f"{place}/{len(steps) - 1}/until",
        )
    return tuple(history)


def _continued(histories: list[_History]) -> list[_History]:
    """Extends each history to the longest one that starts with it, as resampling needs."""
    longest: dict[_History, _History] = {}
    for history in sorted(dict.fromkeys(histories), key=len):
        longest |= {history[:end]: history for end in range(1, len(history) + 1)}
    return [longest[history] for history in histories]
