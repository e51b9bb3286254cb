"""The arguments of a test plan. The docstrings are published."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from hazfit.requests import kinds
from hazfit.requests.declaration import Declaration, Range
from hazfit.requests.sources import Source

MOST_LEVELS, MOST_INSPECTIONS, MOST_UNITS = 50, 200, 10**9

_Units = Annotated[
    int, Range("Give a whole number of units, from 1 to 10^9.", at_least=1, at_most=MOST_UNITS)
]
_Quantile = Annotated[
    float, Range("Give a fraction between 0 and 1: 0.1 for the B10 life.", above=0, below=1)
]
_Factor = Annotated[
    float, Range("Give a factor above 1: 1.5 for bounds at life ÷ 1.5 and life × 1.5.", above=1)
]
_Stress = Annotated[float, Range("`{name}` must be a finite number.")]
_HOW_MANY_LEVELS = Range(f"Give 1 to {MOST_LEVELS} levels.", at_least=1, at_most=MOST_LEVELS)
_HOW_MANY_INSPECTIONS = Range(
    f"Give 1 to {MOST_INSPECTIONS} times. For units that are watched, leave them out.",
    at_least=1,
    at_most=MOST_INSPECTIONS,
)


@dataclass(frozen=True, kw_only=True)
class GivenLevel(Declaration):
    """Units that are tested under one condition."""

    covariates: kinds.Condition
    """A value for each covariate of the model."""
    units: _Units
    """How many units run under it."""


@dataclass(frozen=True, kw_only=True)
class StressRange(Declaration):
    """The stress whose levels are to be chosen."""

    covariate: str
    """A numeric covariate of the model."""
    highest: _Stress
    """The harshest value at which units still fail as they do in use."""
    lowest: _Stress | None = None
    """The mildest value that can be tested. The default is that of use."""


@dataclass(frozen=True, kw_only=True)
class PlanOptions(Declaration):
    """A test: its `duration`, and one of `units`, `precision` or `levels`."""

    duration: kinds.Positive
    """The age at which the test stops."""
    quantile: _Quantile = 0.1
    """The fraction failed whose life, in use, the test is to estimate: 0.1 is the B10 life."""
    units: _Units | None = None
    """How many units there are in all."""
    precision: _Factor | None = None
    """In place of `units`, the wanted factor from the estimate to either bound."""
    levels: Annotated[Sequence[GivenLevel], _HOW_MANY_LEVELS] | None = None
    """An accelerated test to judge: each level's `covariates` and `units`."""
    stress: StressRange | None = None
    """To design an accelerated test: the `covariate` to raise, and its `highest` value."""
    design: Literal["compromise", "optimum"] | None = None
    """With `stress`: `optimum` has the two levels that give the best precision. The default,
    `compromise`, puts a fifth of the units at a third level, which can check the relation."""
    inspections: Annotated[Sequence[kinds.Positive], _HOW_MANY_INSPECTIONS] | None = None
    """The ages at which units are read out, if failures are not seen as they happen. There is
    always a last one at `duration`."""
    replicates: kinds.Replicates | None = None
    """How many times to simulate the test. The default is 2,000, or down to 200 where a fit is
    slow."""


@dataclass(frozen=True, kw_only=True)
class PlanArguments(PlanOptions, Source):
    data: kinds.LifeData | None = None
    """A pilot test, whose fit gives the planning values."""
    model: kinds.OneModel | None = None
    """The model that the test will be fitted by. Its `priors` can be the planning values."""
    parameters: kinds.Parameters | None = None
    """The planning values: your guesses at the parameters of `model`."""
    confidence: kinds.Fraction = 0.95
    """The confidence level of the two-sided bounds that `precision` describes."""
    seed: kinds.Seed = 0
    """The random seed. The same request always gives the same answer."""


@dataclass(frozen=True, kw_only=True)
class PlanPlotArguments(PlanArguments):
    view: Literal["precision", "levels"] = "precision"
    """`precision` draws it against the units, for three durations. `levels` draws an accelerated
    test's levels on the line of life against stress."""
