"""The arguments of the analyses that ask of sources. The docstrings are published."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

from hazfit.requests import kinds
from hazfit.requests.arguments import Horizon
from hazfit.requests.declaration import Declaration, Range
from hazfit.requests.options import IntervalMethod, IntervalOptions, LifeOptions

MOST_SOURCES, MOST_MENTIONS, MOST_UNIT_HORIZONS = 100, 100, 100
_HOW_MANY_HORIZONS = f"Give at most {MOST_UNIT_HORIZONS} times from now, such as [3, 6, 12]."


@dataclass(frozen=True, kw_only=True)
class Source(Declaration):
    """A lifetime: `data` with a `model` to fit, a `saved` fit, or a `model` with `parameters`."""

    data: kinds.LifeData | None = None
    """Life data to fit. With no `model`, the commonly used families are averaged over."""
    model: kinds.OneModel | None = None
    """The model to fit, or the model that `parameters` belong to."""
    parameters: kinds.Parameters | None = None
    """Values for the parameters of `model`. They are treated as known."""
    saved: kinds.Saved | None = None
    """A saved fit or comparison."""
    covariates: kinds.Condition | None = None
    """For a model with terms, the conditions of use. The default is the terms' reference."""


@dataclass(frozen=True, kw_only=True)
class PredictArguments(LifeOptions, Source):
    interval_method: IntervalMethod | None = None  # type: ignore[assignment]
    """The default is the method of a saved fit, and `auto` for data. A saved fit refuses `profile`,
    `bootstrap` and `exact`, which need the data. Its `auto` bounds come from its saved draws."""
    survived_to: float | None = None
    """An age that a unit has reached. It adds the remaining life at each of `quantiles`, and the
    conditional reliability at each of `times`."""
    measures: Sequence[kinds.Measure] = ({"name": "mean"},)
    """Measures of the distribution to estimate, with confidence intervals."""
    return_periods: Sequence[kinds.Positive] = ()
    """Numbers of periods, such as 100 years. Each adds the level exceeded once in so many."""
    events_per_period: kinds.Positive = 1
    """How many of the values fall in one period: 1 for yearly maxima, or more for excesses."""
    at: Sequence[kinds.Condition] = ()
    """The covariate values to predict at, starting with the use condition."""
    units: kinds.Fleet | None = None
    """Units in service, as columns or rows. Each gets its risk and its median remaining life."""
    horizons: Annotated[
        Sequence[Horizon], Range(_HOW_MANY_HORIZONS, at_most=MOST_UNIT_HORIZONS)
    ] = ()
    """The times from now within which to give each unit's failure probability."""


@dataclass(frozen=True, kw_only=True)
class ContrastArguments(LifeOptions):
    interval_method: IntervalMethod = "auto"
    sources: Mapping[str, Source] | None = None
    """Two or more lifetimes, by name."""
    data: kinds.LifeData | None = None
    """In place of `sources`, the life data of all the groups."""
    model: kinds.OneModel | None = None
    """The model to fit to each group. The default is the two-parameter family that fits best."""
    by: str | None = None
    """The covariate of `data` whose values are the groups."""
    covariates: kinds.Condition | None = None
    """For a `model` with terms, the conditions under which the groups are compared."""
    reference: str | None = None
    """The source that the others are compared with. The default is the first."""
    pairs: Literal["reference", "all"] = "reference"
    """`all` compares every pair of sources."""


@dataclass(frozen=True, kw_only=True)
class SystemArguments(LifeOptions):
    interval_method: IntervalMethod = "auto"
    sources: Mapping[str, Source]
    """The lifetime of each kind of part, by name."""
    structure: kinds.SystemStructure
    """A source's name, {"series": […]}, {"parallel": […]} or {"at_least": 2, "of": […]}, nested.
    Each mention of a name is another unit, which fails independently."""
    measures: Sequence[kinds.Measure] = ({"name": "mean"},)
    """Measures of the system's life to estimate, with confidence intervals."""


@dataclass(frozen=True, kw_only=True)
class StressStrengthArguments(IntervalOptions):
    interval_method: IntervalMethod = "auto"
    strength: Source
    """The load that a unit can bear."""
    stress: Source
    """The load that is applied to it, in the same unit."""
