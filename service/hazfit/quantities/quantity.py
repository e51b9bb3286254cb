"""A quantity is a function of lifetimes, on a scale where an interval can't leave its range."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hazfit.covariates.conditions import Setting
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.parameters import POSITIVE, REAL, Domain
from hazfit.distributions.support import Support
from hazfit.likelihood.coordinates import Coordinates
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import Jet, Operand, Tape


@dataclass(slots=True)
class TracedPoints:
    """A batch of points in a space, with derivatives switched on."""

    space: Coordinates
    points: Array
    variables: list[Jet]
    """Empty where only values are wanted."""
    lifetimes: Sequence[Distribution]
    """One distribution for each model of a joint space."""

    @classmethod
    def on(cls, tape: Tape, space: Coordinates, points: Array) -> "TracedPoints":
        return cls(space, points, tape.variables, space.lifetimes(tape.variables))


@dataclass(frozen=True, eq=False)
class Subject:
    """The population that a quantity describes; by default the whole one, at the reference."""

    setting: Setting | None = None
    component: int | None = None
    designed_out: bool = False
    """If true, the subject is the population with that component eliminated."""
    source: int = 0
    """The index of the model within a joint space."""

    @property
    def is_a_system(self) -> bool:
        return False

    def naming(self, quantity: str) -> str:
        if self.component is None:
            return quantity
        return (
            f"{quantity} {'without' if self.designed_out else 'of'} component {self.component + 1}"
        )

    @property
    def has_one_condition(self) -> bool:
        return self.setting is None or self.setting.rows.size == 1

    def for_entries(self, entries: Index | slice) -> "Subject":
        """For some entries of a quantity, where each has a condition of its own."""
        if self.setting is None or self.has_one_condition:
            return self
        return replace(self, setting=Setting(self.setting.conditions, self.setting.rows[entries]))

    def of(self, lifetimes: Sequence[Distribution]) -> Distribution:
        whole = lifetimes[self.source]
        lifetime = whole.under(*self.setting) if self.setting else whole
        if self.component is None:
            return lifetime
        return (lifetime.without if self.designed_out else lifetime.component)(self.component)


EVERYONE = Subject()


class Quantity(ABC):
    """One or more quantities of the same kind. The interval scale rises with the natural one."""

    size = 1
    is_costly = False
    """Whether each value takes a quadrature."""
    name = "a quantity"
    subject = EVERYONE
    domain: Domain = REAL
    """Its working scale is the interval scale, unless `natural` and `slope` say otherwise."""

    @abstractmethod
    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        """All quantities at each point; or, with exact curvature, the one that `which` picks."""

    @property
    def is_plain_log(self) -> bool:
        """Whether `natural` and `slope` are just the exponential, as for most quantities."""
        return self.domain is POSITIVE

    def natural(self, scaled: Array) -> Array:
        return self.domain.to_natural(scaled)

    def slope(self, scaled: Array) -> Array:
        """The derivative of `natural`."""
        return self.domain.natural_slope(scaled)

    def label(self, index: int) -> str:
        """For messages."""
        return self.name

    def pieces(self, most: int) -> Sequence["Quantity"]:
        """Its entries in order, in quantities of at most this size, if it can be split."""
        return (self,)

    def on(self, support: Support) -> "Quantity":
        """The same quantity of a model with this support."""
        return self


class Curve(Quantity):
    """One function at any number of arguments, such as the reliability at several times."""

    @property
    @abstractmethod
    def arguments(self) -> Array | None:
        """None where the entries also differ in something else, such as their condition."""

    @abstractmethod
    def take(self, entries: Index | slice) -> "Curve": ...

    def pieces(self, most: int) -> Sequence[Quantity]:
        return [self.take(slice(first, first + most)) for first in range(0, self.size, most)]
