"""The life of a system of independent parts: series, parallel and k out of n, nested."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from hazfit.distributions import steps
from hazfit.distributions.composites import AllAtRisk, log_sum
from hazfit.distributions.distribution import Distribution, on_one_clock
from hazfit.distributions.steps import Chain
from hazfit.distributions.structure import Component, Structure
from hazfit.numerics.arrays import Mask
from hazfit.numerics.elementary import log_expit, softplus
from hazfit.numerics.jet import Operand

_Log: TypeAlias = Operand | None
"""The log of a probability or a density. None stands for the log of 0."""


class Arrangement(NamedTuple):
    """A block that works while `needed` of its members do. Each is a block or a part's number."""

    needed: int
    members: tuple["Arrangement | int", ...]


class _State(NamedTuple):
    failed: Operand
    working: Operand
    density: _Log


@dataclass
class System(AllAtRisk):
    """Each mention of a component is another unit with that distribution."""

    block: Arrangement

    def log_parts(self, z: Operand) -> list[Operand]:
        return [
            part.log_density_at(z) + self.log_importance(j, z)
            for j, part in enumerate(self.components)
        ]

    def log_importance(self, index: int, z: Operand) -> Operand:
        """Birnbaum's: the slope of the system's F in that of this kind of part."""
        density = self._state(self._logits(z), {index: 0.0}).density
        assert density is not None
        return density

    def log_pdf(self, z: Operand) -> Operand:
        densities = {j: part.log_density_at(z) for j, part in enumerate(self.components)}
        density = self._state(self._logits(z), densities).density
        assert density is not None
        return density

    def _joined(self, logits: Sequence[Operand]) -> Operand:
        state = self._state(logits, {})
        return state.failed - state.working

    def _logits(self, z: Operand) -> list[Operand]:
        return [part.logit_at(z)[0] for part in self.components]

    def _state(self, logits: Sequence[Operand], densities: Mapping[int, Operand]) -> _State:
        parts = [_State(log_expit(x), -softplus(x), densities.get(j)) for j, x in enumerate(logits)]
        return _of_block(self.block, parts)


class SystemLife(Distribution):
    """Its parts keep their own parameters and conditions."""

    def __init__(self, parts: Sequence[Distribution], block: Arrangement) -> None:
        own = tuple(
            Component(str(j), None, p.structure, range(0), None) for j, p in enumerate(parts)
        )
        parameters = tuple(parameter for part in parts for parameter in part.structure.parameters)
        structure = Structure(None, own, (), (), parameters, ())
        super().__init__(structure, [value for part in parts for value in part.working])
        self.parts, self.law = parts, System(on_one_clock(parts), block)

    @cached_property
    def chain(self) -> Chain:
        return steps.baseline(self.law, None)

    def take(self, rows: slice | Mask) -> "SystemLife":
        return SystemLife([part.take(rows) for part in self.parts], self.law.block)


def _of_block(block: Arrangement | int, parts: Sequence[_State]) -> _State:
    """Counts the members that work, or those that have failed if fewer of those decide."""
    if isinstance(block, int):
        return parts[block]
    fatal = len(block.members) - block.needed + 1
    by_failures, limit = fatal < block.needed, min(fatal, block.needed)
    # For each count so far: its probability, and the density of one more member's failing then.
    chances: list[_Log] = [0.0, *[None] * limit]
    densities: list[_Log] = [None] * limit
    for member, copies in Counter(block.members).items():
        state = _of_block(member, parts)
        yes, no = (state.failed, state.working) if by_failures else (state.working, state.failed)
        own = _binomial(copies, yes, no)
        densities = _convolved(densities, own, limit)
        if state.density is not None:
            others = [state.density + math.log(copies) + p for p in _binomial(copies - 1, yes, no)]
            pairs = zip(densities, _convolved(chances[:limit], others, limit), strict=True)
            densities = [_sum(pair) for pair in pairs]
        every = _convolved(chances, own, limit + copies + 1)
        chances = [*every[:limit], _sum(every[limit:])]
    fewer, enough = _sum(chances[:limit]), chances[limit]
    assert fewer is not None
    assert enough is not None
    return _State(*((enough, fewer) if by_failures else (fewer, enough)), densities[-1])


def _binomial(count: int, yes: Operand, no: Operand) -> list[Operand]:
    """A power of 0 is left out, since the log that it multiplies may be −∞."""
    return [
        sum((log * n for log, n in ((yes, k), (no, count - k)) if n), math.log(math.comb(count, k)))
        for k in range(count + 1)
    ]


def _convolved(first: Sequence[_Log], second: Sequence[Operand], size: int) -> list[_Log]:
    return [
        _sum(
            [
                a + second[k - i]
                for i, a in enumerate(first)
                if a is not None and 0 <= k - i < len(second)
            ]
        )
        for k in range(size)
    ]


def _sum(logs: Sequence[_Log]) -> _Log:
    known = [log for log in logs if log is not None]
    return log_sum(known) if known else None
