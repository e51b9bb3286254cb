"""What a plot is of: data, fitted models and models with given parameters."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from hazfit.analyses.fit.results import Fit
from hazfit.conditions import level_name
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.errors import InputError
from hazfit.inference.targets import Target
from hazfit.numerics.arrays import Array
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.findings import bounds_name
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.plots.records import PlotSeries
from hazfit.reporting.text import number

Side: TypeAlias = Literal["lower", "upper"]
SIDES: tuple[Side, Side] = ("lower", "upper")

MOST_CURVES = 6
"""More can't be told apart by colour."""
USUAL_CURVES = 3

_KNOTS, _COSTLY_KNOTS, _COSTLY_ROWS = 61, 17, 5000
_NOISE = 1e-3
_STATUS_NOTES = {
    "boundary": "has no regular maximum: its line is the best point found, not an estimate.",
    "not_converged": "did not converge: don't rely on its line.",
}


@dataclass(frozen=True, slots=True)
class Curve:
    """A distribution to draw."""

    label: str
    model: Model
    distribution: Distribution

    def series(self, x: Array, y: Array) -> PlotSeries:
        return PlotSeries.of("curve", self.label, x, y, self.model)


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    sample: Sample | None = None
    analysis: Analysis | None = None
    given: Sequence[Curve] = ()
    unit: str | None = None
    times: Sequence[float] = ()
    """Ages that the time axis must reach."""
    most_fits: int = USUAL_CURVES

    @cached_property
    def fits(self) -> Sequence[Fit]:
        """Those that there is room for."""
        room = min(self.most_fits, MOST_CURVES - len(self.given))
        return self.analysis.fits[:room] if self.analysis else ()

    @cached_property
    def curves(self) -> list[Curve]:
        return [*filter(None, map(_fitted_curve, self.fits)), *self.given]

    @property
    def lead_model(self) -> Model:
        return self.fits[0].model if self.fits else self.given[0].model

    @cached_property
    def observed(self) -> Observed | None:
        return Observed(self.sample) if self.sample else None

    @cached_property
    def failed_unseen(self) -> float:
        """The fraction that, by the first model, failed before any unit was under observation."""
        if not (self.observed and self.curves and self.observed.is_conditional):
            return 0.0
        return float(self.curves[0].distribution.cdf([self.observed.first_entry])[0])

    @property
    def is_positive(self) -> bool:
        """Whether every time to be shown is above 0."""
        if self.observed:
            return bool(self.observed.span[0] > 0)
        return not any(curve.distribution.whole_line for curve in self.curves)

    def knots(self, searched: bool = False) -> int:
        """How many points a band or a profile has: fewer if each is a search of a large sample."""
        searched |= bool(self.analysis and self.analysis.interval_method == "profile")
        is_large = self.sample and self.sample.rows > _COSTLY_ROWS
        return _COSTLY_KNOTS if searched and is_large else _KNOTS

    def in_unit(self, name: str, per: bool = False) -> str:
        return f"{name} ({'1/' * per}{self.unit})" if self.unit else name

    def require_data(self, kind: str) -> Observed:
        if self.observed is None:
            raise InputError(f"A {kind} plot sets models against data. Give `data`.", "/data")
        return self.observed

    def bounds(self, target: Target) -> dict[Side, Array]:
        """The lead's bounds on the target, by side. A side that is nowhere closed is left out."""
        if self.analysis is None or self.analysis.interval_method is None:
            return {}
        sides = zip(SIDES, self.analysis.bounds(target), strict=True)
        return {side: values for side, values in sides if np.isfinite(values).any()}

    def bound_series(self, lines: Mapping[Side, tuple[Array, Array]]) -> list[PlotSeries]:
        """The lead's band, from the x and y of each side."""
        if not lines:
            return []
        assert self.analysis is not None
        lead = replace(self.fits[0], interval_method=self.analysis.interval_method)
        if lead.bounds != "two_sided":  # A lower bound on life is an upper one on the cdf.
            lead = replace(lead, bounds=next(iter(lines)))
        label = bounds_name(lead)
        if len(self.fits) + len(self.given) > 1:
            label = f"{lead.model.label}: {label}"
        if lead.bounds == "two_sided" and len(lines) == 1:
            label += ", open on one side"
        return [PlotSeries.of(side, label, x, y, lead.model) for side, (x, y) in lines.items()]

    def notes_on_models(self) -> Iterator[str]:
        if self.analysis is None:
            return
        drawn = {curve.model for curve in self.curves}
        for fit in self.fits:
            if fit.interval_method == "weibayes":
                yield f"No unit failed, so {fit.model.label} has a bound but no estimate."
            elif fit.model not in drawn:
                yield f"{fit.model.label} is not drawn: its parameters are beyond floating point."
            elif fit.status in _STATUS_NOTES:
                yield f"{fit.model.label} {_STATUS_NOTES[fit.status]}"
        if len(self.fits) < len(self.analysis.fits):
            yield f"These are the best {len(self.fits)} of {len(self.analysis.fits)} fits."
        if self.analysis.comparison and (failed := self.analysis.comparison.failed):
            names = ", ".join(each.model.label for each in failed[:MOST_CURVES])
            more = " and more" * (len(failed) > MOST_CURVES)
            yield f"Could not be fitted: {names}{more}."

    def notes_on_bounds(self, bounds: Mapping[Side, Array]) -> Iterator[str]:
        """A life can't fall as the fraction rises, nor a reliability rise with age."""
        for values in bounds.values():
            known = values[np.isfinite(values)]
            steps, noise = np.diff(known), _NOISE * np.abs(known[1:])
            turns = (steps > noise).any() and (steps < -noise).any()
            if turns and self.analysis and self.analysis.interval_method == "wald":
                yield "Where a bound turns back, Wald's approximation fails. Use profile bounds."
                return

    def notes_on_adjustment(self) -> Iterator[str]:
        if self.observed and self.failed_unseen:
            yield (
                f"No unit was observed before age {number(self.observed.first_entry)}. The data "
                f"are adjusted for the failures that {self.curves[0].label} puts before it."
            )


def given_curve(
    spec: ModelSpec,
    parameters: Mapping[str, Any],
    pointer: str = "",
    covariates: Mapping[str, Any] | None = None,
) -> Curve:
    """A model with given parameters, which its label spells out."""
    distribution = Distribution.of(spec, parameters, pointer, covariates)
    model, _ = with_values(spec, parameters, pointer)
    values = model.structure.checked(parameters, pointer).items()
    free = ", ".join(f"{name} {number(value)}" for name, value in values if name not in model.fixed)
    free += "".join(f" at {name} {level_name(x)}" for name, x in (covariates or {}).items())
    return Curve(f"{model.label}: {free}" if free else model.label, model, distribution)


def _fitted_curve(fit: Fit) -> Curve | None:
    """None for a fit without estimates."""
    if fit.interval_method == "weibayes":
        return None
    status = "" if fit.is_regular else f" ({fit.status.replace('_', ' ')})"
    try:
        return Curve(fit.model.label + status, fit.model, Distribution.of(fit.model, fit.estimates))
    except InputError:
        return None
