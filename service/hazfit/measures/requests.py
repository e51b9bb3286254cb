"""A measure with its arguments, checked and ready to apply to any batch of distributions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, check_field_names, is_finite_number, unknown_name
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.support import Support
from hazfit.measures.blend import life_of
from hazfit.measures.counts import CountSums
from hazfit.measures.definitions import MEASURES, Argument, Codomain
from hazfit.measures.life import IMPRECISE, Life
from hazfit.numerics.arrays import Array, quietly

_ROWS_AT_ONCE = 128


@dataclass(frozen=True, slots=True)
class Request:
    """One entry of a list of measures."""

    name: str
    arguments: dict[str, float]

    @property
    def is_numeric(self) -> bool:
        return MEASURES[self.name].is_numeric

    def range(self, support: Support) -> Codomain:
        """Where values lie. One may be at the range's end, as the mode 0 of an exponential is."""
        measure = MEASURES[self.name]
        if support.upper == 1 and self.name in ("mean", "median"):
            return "fraction"
        return (support.is_linear and measure.whole_line_range) or measure.range

    @quietly
    def values(self, distribution: Distribution) -> Array:
        """One for each row: ±∞ where it diverges, NaN where it is undefined or imprecise."""
        rows = distribution.rows
        is_closed_form = self.name == "mean" and distribution.structure.paper
        # Each part of a system is evaluated at the nodes of every other part.
        cost = max(len(distribution.structure.components) ** 3 // 4, 16)
        step = max(16 * _ROWS_AT_ONCE // cost, 1)
        if rows <= step or is_closed_form:
            return self.values_for(life_of(distribution))
        blocks = (slice(first, first + step) for first in range(0, rows, step))
        return np.concatenate([self.values(distribution.take(block)) for block in blocks])

    @quietly
    def note(self, distribution: Distribution) -> str:
        """Why a single distribution's value isn't finite."""
        life = life_of(distribution)
        self.values_for(life)
        return life.reason or IMPRECISE

    @quietly
    def values_for(self, life: Life) -> Array:
        compute = MEASURES[self.name].compute
        column = np.full((life.rows, 1), np.nan)
        if isinstance(life, CountSums):
            column[:] = life.of(self.name, self.arguments)
        elif compute is not None:
            column[:] = compute(life, **self.arguments)
        return column[:, 0]


def parse_measures(requests: Sequence[Mapping[str, Any]]) -> list[Request]:
    """From a user's `measures`, such as [{"name": "moment", "order": 2}]."""
    if not isinstance(requests, list | tuple):
        raise InputError('Give a list, such as [{"name": "mean"}].', "/measures")
    return [_parsed(entry, f"/measures/{index}") for index, entry in enumerate(requests)]


def _parsed(entry: Any, pointer: str) -> Request:
    if not isinstance(entry, Mapping):
        raise InputError('Give an object, such as {"name": "mean"}.', pointer)
    name = entry.get("name")
    if not isinstance(name, str) or name not in MEASURES:
        raise unknown_name("measure", name, MEASURES, f"{pointer}/name")
    declared = MEASURES[name].arguments
    fields = ["name", *(argument.name for argument in declared)]
    check_field_names(entry, fields, pointer)
    arguments = {
        argument.name: _checked(argument, entry.get(argument.name), name, pointer)
        for argument in declared
        if argument.required or entry.get(argument.name) is not None
    }
    if "rank" in arguments and arguments["rank"] > arguments["size"]:
        raise InputError("`rank` can't be more than `size`.", f"{pointer}/rank")
    if name == "cumulative_residual_tsallis_entropy" and arguments["order"] == 1:
        raise InputError(
            "The definition divides by order − 1 and has no limit at 1. Give another order.",
            f"{pointer}/order",
        )
    return Request(name, arguments)


def _checked(argument: Argument, value: Any, measure: str, pointer: str) -> float:
    is_number = is_finite_number(value) and not (argument.type is int and value % 1)
    needs, place = f"{measure} needs `{argument.name}`", f"{pointer}/{argument.name}"
    argument.allowed.check(value if is_number else math.nan, needs, place)  # NaN is in no range.
    return argument.type(value)
