"""A plot as numbers. The picture is drawn from these alone."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hazfit.answers.records import Record, finite
from hazfit.distributions.model import Model

PlotKind: TypeAlias = Literal[
    "probability",
    "density",
    "cdf",
    "survival",
    "hazard",
    "pp",
    "qq",
    "ttt",
    "profile",
    "life_stress",
    "residuals",
    "posterior",
]
DecisionPlotKind: TypeAlias = Literal["forecast", "replacement", "contrast", "system", "plan"]
AxisScale: TypeAlias = Literal[
    "linear",
    "log",
    "smallest_extreme",
    "largest_extreme",
    "normal",
    "logistic",
    "reciprocal",
    "reciprocal_celsius",
    "reciprocal_fahrenheit",
]
SeriesRole: TypeAlias = Literal[
    "curve", "lower", "upper", "points", "steps", "region", "bars", "suspensions", "reference"
]


@dataclass(frozen=True, slots=True)
class PlotAxis(Record):
    """An axis. Values are never transformed: a fraction failed stays a fraction on any scale."""

    label: str
    """What it shows, with the unit."""
    scale: AxisScale
    """Where a value v is drawn: at v, at log v, or on a probability scale at log(−log(1 − v))
    (`smallest_extreme`), −log(−log v) (`largest_extreme`), Φ⁻¹(v) or log(v/(1 − v)). A stress may
    go at −1/v (`reciprocal`), −1/(v + 273.15) (`reciprocal_celsius`) or −1/(v + 459.67)
    (`reciprocal_fahrenheit`)."""
    minimum: float
    """Its low end. A series may run beyond it."""
    maximum: float
    """Its high end."""
    levels: list[str] = field(default_factory=list)
    """For a categorical covariate, the names of the values 0, 1, 2 and so on."""


@dataclass(frozen=True, slots=True)
class PlotSeries(Record):
    """One thing to draw."""

    role: SeriesRole
    """`curve`: a model's line. `lower` and `upper`: its pointwise confidence bounds. `points`:
    markers. `steps`: the corners of the nonparametric estimate. `region`: the outline of the area
    in which that estimate lies, for interval data. `bars`: `x` holds their edges, one more than
    `y`. `suspensions`: marks for units still working. `reference`: a line to judge by."""
    label: str
    """Its name in the legend."""
    model: Model | None
    """The model that it belongs to. Null for the data."""
    x: list[float | None]
    """Horizontal values. A null is a gap."""
    y: list[float | None]
    """Vertical values. A null is a gap."""
    group: str | None = None
    """Its condition, component or source, if there are several. Draw each group in one colour."""

    @classmethod
    def of(
        cls,
        role: SeriesRole,
        label: str,
        x: ArrayLike,
        y: ArrayLike,
        model: Model | None = None,
        group: str | None = None,
    ) -> "PlotSeries":
        xs, ys = (np.asarray(values, dtype=float).tolist() for values in (x, y))
        return cls(role, label, model, list(map(finite, xs)), list(map(finite, ys)), group)


@dataclass(frozen=True, slots=True)
class Plot(Record):
    """The numbers of a plot, for clients that draw their own."""

    kind: PlotKind | DecisionPlotKind
    """The kind of plot."""
    title: str
    """The title that was given, or else the plot's name."""
    x_axis: PlotAxis
    """The horizontal axis."""
    y_axis: PlotAxis
    """The vertical axis."""
    series: list[PlotSeries]
    """What is drawn. Models come best first."""
    notes: list[str]
    """What a reader must know, such as a fit with no regular maximum. Show them with the plot."""
