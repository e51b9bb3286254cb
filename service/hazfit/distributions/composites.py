"""Composite lifetimes: a mixture adds densities, and competing modes add hazards.

Each is a distribution on the clock itself, and so the baseline of an ordinary chain.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.special import log_expit as log_expit_of

from hazfit.distributions.laws import SMALLEST_EXTREME, Law, Mapped
from hazfit.distributions.lifetime import Lifetime
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log_add_exp, log_expit, softplus, where
from hazfit.numerics.jet import Operand, pooled_log_sum, value_of

# The tanh-sinh rule on (0, 1), as logits. It tolerates a singularity at either end.
_RUNGS = np.arange(-36, 37) / 12
_NODE_LOGITS = np.pi * np.sinh(_RUNGS)
_LOG_BELOW, _LOG_ABOVE = log_expit_of(_NODE_LOGITS), log_expit_of(-_NODE_LOGITS)
_LOG_WEIGHTS = np.log(np.pi / 12 * np.cosh(_RUNGS)) + _LOG_BELOW + _LOG_ABOVE
NODES = len(_RUNGS)

_NOTHING = -1e5
"""Stands for log 0, where −∞ would turn derivatives into NaN."""


def log_sum(logs: Iterable[Operand]) -> Operand:
    return reduce(log_add_exp, logs)


@dataclass
class Composite(Law):
    components: Sequence[Lifetime]

    @abstractmethod
    def log_parts(self, z: Operand) -> list[Operand]:
        """The density of a failure at z, split by the component that it is due to."""

    @abstractmethod
    def log_parts_between(self, lower: Array, upper: Array, wide: "Composite") -> list[Operand]:
        """The same for an interval. `wide` is this composite with each point taken NODES times."""

    @abstractmethod
    def _joined(self, logits: Sequence[Operand]) -> Operand:
        """The whole's log(F/S), from each component's."""

    def log_pdf(self, z: Operand) -> Operand:
        return log_sum(self.log_parts(z))

    def to_logit(self, z: Operand) -> Mapped:
        logit = self._joined([component.logit_at(z)[0] for component in self.components])
        return logit, self.log_pdf(z) + softplus(logit) + softplus(-logit)

    @property
    def ends(self) -> tuple[Array, Array]:
        first, last = zip(*(component.ends for component in self.components), strict=True)
        return value_of(self._joined(first)), value_of(self._joined(last))

    @property
    def start(self) -> Array:
        return reduce(np.minimum, (component.start for component in self.components))

    def invert(self, logit: Array) -> Array:
        first, last = self.ends
        reached = np.where(logit >= last, np.inf, np.where(logit <= first, -np.inf, logit))
        return super().invert(reached)

    def guess(self, logit: Array) -> Array:
        """The component quantile that comes nearest to the composite's quantile."""
        each = (
            component.clock_at(share, rough=True)
            for j, component in enumerate(self.components)
            for share in self._own_logits(j, logit)
        )
        clocks = np.stack(np.broadcast_arrays(*each))
        clocks = np.where(np.isfinite(clocks), clocks, 0)
        whole = value_of(self._joined([part.logit_at(clocks)[0] for part in self.components]))
        nearest = np.nan_to_num(np.abs(whole - logit), nan=np.inf).argmin(0)
        return np.asarray(np.take_along_axis(clocks, nearest[None], 0)[0])

    def _own_logits(self, index: int, logit: Array) -> Sequence[Array]:
        """How far a component may have come when the whole has this logit."""
        return logit, logit + 3


@dataclass
class Mixture(Composite):
    log_weights: Sequence[Operand]

    @classmethod
    def of(cls, components: Sequence[Lifetime], log_sizes: Sequence[Operand]) -> "Mixture":
        total = log_sum(log_sizes)
        return cls(components, [size - total for size in log_sizes])

    def log_parts(self, z: Operand) -> list[Operand]:
        return self._weighed(component.log_density_at(z) for component in self.components)

    def log_parts_between(self, lower: Array, upper: Array, wide: Composite) -> list[Operand]:
        return self._weighed(_log_between(component, lower, upper) for component in self.components)

    def log_survival(self, z: Operand) -> Operand:
        return log_sum(self._weighed(part.log_survival_at(z) for part in self.components))

    def _joined(self, logits: Sequence[Operand]) -> Operand:
        failed = log_sum(self._weighed(map(log_expit, logits)))
        return failed - log_sum(self._weighed(-softplus(logit) for logit in logits))

    def _own_logits(self, index: int, logit: Array) -> Sequence[Array]:
        """Where the components lie apart, the others have all failed by then, or none has."""
        log_weight = value_of(self.log_weights[index])
        first, last = (log_expit_of(side * logit) - log_weight for side in (1, -1))
        return logit, first - np.log(-np.expm1(first)), np.log(-np.expm1(last)) - last

    def _weighed(self, logs: Iterable[Operand]) -> list[Operand]:
        return [log + weight for log, weight in zip(logs, self.log_weights, strict=True)]


@dataclass
class AllAtRisk(Composite):
    """Every unit is exposed to all the components, which act independently."""

    @abstractmethod
    def log_importance(self, index: int, z: Operand) -> Operand:
        """The slope of the whole's F in this component's."""

    def log_parts_between(self, lower: Array, upper: Array, wide: Composite) -> list[Operand]:
        """∫ importance dF for each component, with nodes at its own quantiles."""
        assert isinstance(wide, AllAtRisk)
        parts = []
        for j, component in enumerate(self.components):
            ends = np.broadcast_arrays(component.logit_on(lower), component.logit_on(upper))
            start, end = (np.repeat(np.clip(logit, -700, 700), NODES, -1) for logit in ends)
            below, above, weight = (
                np.tile(logs, start.shape[-1] // NODES)
                for logs in (_LOG_BELOW, _LOG_ABOVE, _LOG_WEIGHTS)
            )
            failed = np.logaddexp(log_expit_of(start) + above, log_expit_of(end) + below)
            working = np.logaddexp(log_expit_of(-start) + above, log_expit_of(-end) + below)
            clock = wide.components[j].clock_at(failed - working)
            mass = log_expit_of(end) + log_expit_of(-start) + np.log(-np.expm1(start - end))
            usable = np.isfinite(clock + mass)
            clock = np.where(usable, clock, np.repeat(upper, NODES, -1))
            # The nodes are constants, so the density's ratio to its own value carries derivatives.
            density = wide.components[j].log_density_at(clock)
            logs = density - value_of(density) + wide.log_importance(j, clock)
            logs = logs + (weight + np.where(usable, mass, 0))
            parts.append(pooled_log_sum(where(usable, logs, _NOTHING), NODES))
        return parts


@dataclass
class Competing(AllAtRisk):
    def log_importance(self, index: int, z: Operand) -> Operand:
        return sum(part.log_survival_at(z) for j, part in enumerate(self.components) if j != index)

    def log_parts(self, z: Operand) -> list[Operand]:
        survivals = [component.log_survival_at(z) for component in self.components]
        return [
            sum(survivals[:j] + survivals[j + 1 :], component.log_density_at(z))
            for j, component in enumerate(self.components)
        ]

    def log_survival(self, z: Operand) -> Operand:
        return sum(component.log_survival_at(z) for component in self.components)

    def _joined(self, logits: Sequence[Operand]) -> Operand:
        log_hazard = log_sum(SMALLEST_EXTREME.from_logit(logit)[0] for logit in logits)
        return SMALLEST_EXTREME.to_logit(log_hazard)[0]


def _log_between(lifetime: Lifetime, lower: Array, upper: Array) -> Operand:
    """`lower` may be −∞, and a component may have no chance at all of failing in between."""
    from_new = np.isinf(lower)
    end = lifetime.logit_at(upper)[0]
    start = where(from_new, _NOTHING, lifetime.logit_at(np.where(from_new, upper, lower))[0])
    possible = np.asarray(value_of(start) < value_of(end))
    logs = Lifetime.log_between(where(possible, start, -1.0), where(possible, end, 0.0))
    return where(possible, logs, _NOTHING)
