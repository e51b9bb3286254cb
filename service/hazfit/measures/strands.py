"""Decomposes any model into proper distributions (F from 0 to 1) of one family each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, reduce
from itertools import takewhile

import numpy as np

from hazfit.distributions.composites import Composite, Mixture
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.laws import LOGISTIC
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.shaped_laws import Partial
from hazfit.distributions.steps import Chain, Exposure, Log, Move, Position
from hazfit.distributions.systems import Arrangement, System, SystemLife
from hazfit.distributions.tails import BOUNDED, LOWER, UPPER, Tail, tail_of
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log_expit, softplus
from hazfit.numerics.jet import Operand, Plain, value_of


@dataclass(frozen=True)
class Strand:
    """One family's part in the failures: the whole's dF is the sum of each strand's weight × dF."""

    source: Distribution
    """The family with all its own steps."""
    log_size: Plain = 0.0
    """What the steps outside it multiply it by."""
    rivals: Sequence[Lifetime] = ()
    """The competing modes that a unit must survive in order to fail by this one."""
    log_importance: Callable[[Array], Operand] | None = None
    """For a part of a system, the log of how many of its failures at a clock stop the system."""

    @cached_property
    def law(self) -> Distribution:
        """Its steps up to the first that moves an end of F, on the whole's clock."""
        chain = self.source.chain
        return self.source.with_chain(tuple(takewhile(lambda s: not _moves_an_end(s), chain)))

    @property
    def on_own_clock(self) -> Distribution:
        return self.law.with_chain(tuple(s for s in self.law.chain if not isinstance(s, Log)))

    @property
    def has_history(self) -> bool:
        return self._exposure is not None

    @property
    def is_separable(self) -> bool:
        """Whether its weight is the constant `log_share`, and its own measures are those needed."""
        return all(map(_moves_an_end, self._later)) and not (
            self.rivals or self.has_history or self.log_importance
        )

    @property
    def log_share(self) -> Plain:
        return self.log_size + _log_kept(self._later)

    def log_weight(self, clock: Array, logit: Array) -> Plain:
        """At this clock, where `law` has this logit."""
        log_weight = self.log_share
        if not all(map(_moves_an_end, self._later)):
            position = Position(LOGISTIC, logit, ())
            for step in self._later:
                position = step.forward(position)
            log_density = sum(position.log_slopes, position.law.log_pdf(position.z))
            log_weight = self.log_size + value_of(log_density - LOGISTIC.log_pdf(logit))
        for rival in self.rivals:
            log_weight = log_weight - value_of(softplus(rival.logit_on(clock)))
        if self.log_importance:
            log_weight = log_weight + value_of(self.log_importance(clock))
        return log_weight

    @property
    def begins(self) -> Array:
        """The time of its earliest failures."""
        own = self.on_own_clock
        return own.time_of(own.start)

    def tail(self, side: int) -> Tail:
        """The tail of its own failures: the upper in log time, the lower on its own clock."""
        location, moves, _ = self.source.standard_form()
        if self._exposure:
            location = location + value_of(self._exposure.stretches[-1 if side == UPPER else 0])
        tail = tail_of(moves, side).shifted(side * location)
        return tail.in_log_time() if side == UPPER and self.is_on_whole_line else tail

    @property
    def onset(self) -> Tail:
        return self.tail(LOWER)

    @property
    def is_on_whole_line(self) -> bool:
        return self.source.structure.support.is_linear

    @property
    def _later(self) -> Chain:
        return self.source.chain[len(self.law.chain) :]

    @property
    def _exposure(self) -> Exposure | None:
        return next((step for step in self.source.chain if isinstance(step, Exposure)), None)


def strands_of(distribution: Distribution) -> list[Strand]:
    law = distribution.chain[0].law
    if not isinstance(law, Composite):
        return [Strand(distribution)]
    if isinstance(distribution, SystemLife):
        system = distribution.law
        return [
            _in_system(strand, system, j, distribution.support.clock != part.support.clock)
            for j, part in enumerate(distribution.parts)
            for strand in strands_of(part)
        ]
    # Over a composite there are only steps that move an end, and those scale all parts alike.
    log_size, strands = _log_kept(distribution.chain[1:]), []
    for index, component in enumerate(law.components):
        assert isinstance(component, Distribution)
        strand = Strand(component, log_size)
        if isinstance(law, Mixture):
            strands.append(replace(strand, log_size=log_size + value_of(law.log_weights[index])))
        else:
            rivals = [other for other in law.components if other is not component]
            strands.append(replace(strand, rivals=rivals))
    return strands


def upper_tail(distribution: Distribution, strands: Sequence[Strand]) -> Tail:
    """The whole model's upper tail, against log time."""
    if np.isfinite(distribution.ends[1]).any():
        return BOUNDED
    if isinstance(distribution, SystemLife):
        each = [upper_tail(part, strands_of(part)) for part in distribution.parts]
        return tail_of_block(distribution.law.block, each, UPPER)
    tails = (s.tail(UPPER) for s in strands if not np.isfinite(s.source.ends[1]).any())
    return reduce(Tail.added_to if strands[0].rivals else Tail.mixed_with, tails)


def _in_system(strand: Strand, system: System, index: int, is_moved: bool) -> Strand:
    """If `is_moved`, the system lies on the whole line and this part does not."""
    strand = replace(strand, log_importance=partial(system.log_importance, index))
    if not is_moved:
        return strand
    rivals = [own.on_whole_line() for own in strand.rivals if isinstance(own, Distribution)]
    return replace(strand, source=strand.source.on_whole_line(), rivals=rivals)


def tail_of_block(block: Arrangement | int, tails: Sequence[Tail], side: int) -> Tail:
    """That of the likeliest set of members that are enough to keep it working, or to stop it."""
    if isinstance(block, int):
        return tails[block]
    enough = block.needed if side == UPPER else len(block.members) - block.needed + 1
    best: list[Tail] = []
    for member in block.members:
        own = tail_of_block(member, tails, side)
        longer = [own, *(tail.added_to(own) for tail in best)][:enough]
        best = [
            tail.mixed_with(best[k]) if k < len(best) else tail for k, tail in enumerate(longer)
        ]
    return best[-1]


def _moves_an_end(step: object) -> bool:
    return isinstance(step, Move) and isinstance(step.law, Partial)


def _log_kept(steps: Chain) -> Plain:
    shares = (step.law.share for step in steps if isinstance(step.law, Partial))
    return sum((value_of(log_expit(value_of(share))) for share in shares), 0.0)
