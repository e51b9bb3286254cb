"""The records that the catalog is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from hazfit.distributions.laws import Law
from hazfit.distributions.parameters import Parameter
from hazfit.distributions.steps import Chain
from hazfit.distributions.support import POSITIVE_TIMES, Support
from hazfit.numerics.arrays import Array

Kind: TypeAlias = Literal["lifetime", "measurement", "maxima", "proportion", "count"]
Embedding = Callable[..., tuple[float, ...]]
"""From a simpler family's parameters to the larger one's, both in declared order."""

FAR = 1e7
"""Stands for infinity where a limit is turned into a starting point."""


@dataclass(frozen=True)
class SubModel:
    """A catalog family that another one contains."""

    family: str
    where: Mapping[str, float | str]
    """The parent's parameters that are held: at a number, or equal to another one."""
    embed: Embedding
    on_edge: bool = False
    """Whether a fixed value is on the boundary of its parameter's range."""


@dataclass(frozen=True)
class Limit:
    """A catalog family that another one tends to as parameters go to their limits."""

    family: str
    runs: Mapping[str, str]
    embed: Embedding | None = None


@dataclass(frozen=True)
class Family:
    """All that there is to know about a family. Everything else is derived from this."""

    name: str
    formula: str
    parameters: tuple[Parameter, ...]
    chain: Callable[..., Chain]
    """From the parameters' working values (logs, for the positive ones) to the steps."""
    source: str = "classical"
    aliases: tuple[str, ...] = ()
    sub_models: tuple[SubModel, ...] = ()
    limits: tuple[Limit, ...] = ()
    paper: Law | None = None
    """For a location-scale family, the standard distribution of its probability plot."""
    one_peak: bool = False
    """True if it has no `paper`, yet has never shown two maxima on untruncated data."""
    support: Support = POSITIVE_TIMES
    scale_free: bool = False
    """True where no parameter can absorb a change of the time unit."""
    combination: tuple[str, str, float] | None = None
    """For a redundant alpha and gamma: the rate's name, formula, and ratio to alpha at gamma 1."""
    note: str | None = None
    kind: Kind = "lifetime"
    """The kind of data that it is meant for."""
    usual_target: str = "life"
    """What a term acts on, unless it names something else than `life`."""
    has_kink: bool = False
    """Whether its density has a corner, at which the likelihood has no curvature."""
    operations: int = 0
    """For a formula, how many it takes with its density."""
    basis: Callable[[], tuple[Array, Array]] | None = None
    """Where a scale of F is linear in the parameters: their columns at some times, and a start."""


@dataclass(frozen=True)
class Generator:
    """A map from one cdf, G, to another."""

    name: str
    formula: str
    parameters: tuple[Parameter, ...]
    chain: Callable[..., Chain]
    neutral: Mapping[str, float] = field(default_factory=dict)
    """The values at which it changes nothing, if there are any."""
    source: str = "classical"
    operations: int = 0
