"""The terms that act on one thing, as coefficients and the columns that they multiply."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from hazfit.answers.errors import quoted, unknown_name
from hazfit.covariates.conditions import Conditions, Setting, level_name
from hazfit.covariates.terms import Term, plain_term
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import Operand, Plain, linear

ON_THE_LAW = ("life", "hazard", "odds")
"""What a term can act on, besides a parameter."""


class Design(NamedTuple):
    matrix: Array
    """x less x at the reference, (coefficients, steps, conditions)."""
    offset: Array | None
    """What Eyring's law adds with no coefficient, (steps, conditions)."""


@dataclass(frozen=True)
class Effect:
    """d = Σ coefficient × (x − x at the reference), for the terms that share one `on`."""

    on: str
    terms: tuple[Term, ...]
    first: int
    """The index of its first coefficient among the model's parameters."""
    scope: range
    """The parameters that it moves: one, or those of the whole model or component."""

    @cached_property
    def indices(self) -> range:
        return range(self.first, self.first + len(self.owners))

    @cached_property
    def owners(self) -> list[Term]:
        """The term of each coefficient."""
        return [term for term in self.terms for _ in self._labels(term)]

    @cached_property
    def names(self) -> list[str]:
        """A covariate that has a second relation is numbered: `life.temperature_2`."""
        labels = [label for term in self.terms for label in self._labels(term)]
        uses = [labels[: i + 1].count(label) for i, label in enumerate(labels)]
        return [f"{self.on}.{x}" + f"_{n}" * (n > 1) for x, n in zip(labels, uses, strict=True)]

    def design(self, conditions: Conditions) -> Design:
        if self.terms not in conditions.memo:
            columns = self._columns(lambda term: _plain_columns(term, conditions))
            offsets = [
                _log_kelvin(term, np.array(term.reference))
                - _log_kelvin(term, conditions.column(term.covariate).numbers.T)
                for term in self.terms
                if term.relation == "eyring" and term.is_plain
            ]
            steps = 1 if conditions.until is None else conditions.until.shape[1]
            matrix = np.array(columns).reshape(len(columns), steps, conditions.size)
            conditions.memo[self.terms] = Design(matrix, np.sum(offsets, 0) if offsets else None)
        design: Design = conditions.memo[self.terms]
        return design

    def at(self, working: Sequence[Operand], setting: Setting, step: int = 0) -> Operand:
        matrix, offset = self.design(setting.conditions)
        total = linear(working[self.first :][: len(matrix)], matrix[:, step].take(setting.rows, 1))
        return total if offset is None else total + offset[step, setting.rows]

    def at_zero(self, working: Sequence[Operand]) -> Operand:
        """d where every numeric x is 0, which is where a regression's intercept holds."""
        columns = self._columns(_at_zero)
        eyring = [t for t in self.terms if t.relation == "eyring" and t.is_plain]
        offset = sum(float(_log_kelvin(term, np.array(term.reference))) for term in eyring)
        return linear(working[self.first :][: len(columns)], np.array(columns)[:, None]) + offset

    def _factors(self, term: Term) -> tuple[Term, ...]:
        other = plain_term(self.terms, term.times, term.on)
        return (term, other) if other else (term,)

    def _labels(self, term: Term) -> list[str]:
        own, *others = map(_plain_labels, self._factors(term))
        own = [label + f"^{term.power}" * (term.power > 1) for label in own]
        return ["*".join(labels) for labels in product(own, *others)]

    def _columns(self, of_plain: Callable[[Term], Sequence[Plain]]) -> list[Plain]:
        columns: list[Plain] = []
        for term in self.terms:
            own, *others = map(of_plain, self._factors(term))
            own = [column**term.power for column in own] if term.power > 1 else own
            columns += [a * b for a in own for b in others[0]] if others else own
        return columns


def _other_levels(term: Term) -> list[str]:
    names = map(level_name, term.levels or ())
    return [n for n in names if term.reference is None or n != level_name(term.reference)]


def _plain_labels(term: Term) -> list[str]:
    if term.levels is None:
        return [term.covariate]
    return [f"{term.covariate}={name}" for name in _other_levels(term)]


def _plain_columns(term: Term, conditions: Conditions) -> list[Array]:
    name, column = term.covariate, conditions.column(term.covariate)
    if term.levels is None:
        detail = f"{quoted(name)} must be a number for relation `{term.relation}`, without quotes."
        conditions.refuse(column.is_text, name, detail)
        bad, why = term.impossible(column.numbers)
        conditions.refuse(bad, name, why)
        return [term.x(column.numbers.T) - term.x(np.array(term.reference))]
    values, places = column.distinct
    known, spelled = list(map(level_name, term.levels)), list(map(level_name, values))
    for place, level in enumerate(spelled):
        if level not in known:
            row = int((places == place).any(1).argmax())
            raise unknown_name(
                f"level of {quoted(name)}:", level, known, conditions.locate(row, name)
            )
    chosen = (np.array([x == level for x in spelled], dtype=float) for level in _other_levels(term))
    return [indicator[places.T] for indicator in chosen]


def _at_zero(term: Term) -> list[float]:
    if term.levels is None:
        return [-float(term.x(np.array(term.reference)))]
    return [0.0] * len(_other_levels(term))


def _log_kelvin(term: Term, values: Array) -> Array:
    return np.log(term.kelvin(values))
