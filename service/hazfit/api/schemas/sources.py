"""Requests that ask of sources: a prediction, a contrast, a system, stress and strength."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.compare.candidates import candidate_models
from hazfit.analyses.joint import located
from hazfit.analyses.sources import usual_method
from hazfit.answers.errors import pointer_to
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.load import (
    FITS_IN_A_POSTERIOR,
    check_width,
    coefficients_of,
    groups_in,
    weight_of,
)
from hazfit.api.schemas.measures import FEW_MEASURES
from hazfit.api.schemas.saved import draws_in, weighty_models
from hazfit.api.schemas.units import padded_rows
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.requests.sources import (
    MOST_MENTIONS,
    ContrastArguments,
    PredictArguments,
    StressStrengthArguments,
    SystemArguments,
)
from hazfit.uncertainty.choice import most_failures_to_bootstrap

_DRAWS_FROM_DATA = 4000
_FAMILIES_FOR_GROUPS = 3
_DRAWS_IN_A_QUADRATURE, _ESTIMATES_IN_A_QUADRATURE = 150, 600
_FEW_CELLS = 50_000
_BYTES_OF_A_FIGURE = 80
"""An estimate and its two bounds, as JSON."""
_WALD_IN_DRAWS = 10
"""A unit's figure with its gradient costs about as much as it does under so many draws."""


@dataclass(frozen=True, slots=True)
class _Load:
    """One source, as the limits count it."""

    rows: int
    """Of data to fit."""
    weight: int
    """Its models, in families without terms."""
    coefficients: int
    parameters: int
    draws: int
    """The values of the parameters under which each figure may be worked out."""
    fits: int
    """Its rows, times the number of fits of each."""
    is_estimated: bool

    @classmethod
    def of(cls, source: Mapping[str, Any], method: str, replicates: int) -> "_Load":
        data, saved, model = (source.get(name) for name in ("data", "saved", "model"))
        rows, conditions = (0, None) if data is None else (rows_with_steps(data), data.conditions)
        draws, refits, resampled = 1, 1, 0
        if saved is not None:
            kept = saved.models if method == "wald" else weighty_models(saved)
            models = [own.model for own in kept]
            if method != "wald" or kept[0].interval_method == "posterior":
                draws = max(map(draws_in, kept))
        else:
            models = candidate_models(None if model is None else [Model.of(model)], ())
        widest = max(coefficients_of(own, conditions) for own in models)
        if rows and method == "bootstrap":
            draws = refits = replicates
        elif rows and (method != "wald" or models[0].priors):
            draws, refits = max(replicates, _DRAWS_FROM_DATA), FITS_IN_A_POSTERIOR
            resampled = min(rows, most_failures_to_bootstrap(widest)) * replicates
        size = widest + max(len(own.structure.names) for own in models)
        weight = sum(weight_of(own, conditions) for own in models)
        fits = (rows * refits + resampled) * weight
        return cls(rows, weight, widest, size, draws, fits, bool(rows or saved))


class _OfSources(Body):
    @property
    def placed_sources(self) -> Mapping[str, Mapping[str, Any]]:
        """By JSON pointer."""
        return {pointer_to("/sources", name): own for name, own in (self.sources or {}).items()}

    @property
    def figures(self) -> int:
        """How many quantities are held at once."""
        raise NotImplementedError

    @property
    def questions(self) -> int:
        """How many times such quantities are worked out, one after another."""
        return 1

    @property
    def joined_parameters(self) -> int:
        return sum(load.parameters for load in self.loads)

    @property
    def method_in_use(self) -> str:
        return str(self.interval_method)

    @cached_property
    def loads(self) -> list[_Load]:
        loads = []
        for place, source in self.placed_sources.items():
            with located(place):
                loads.append(_Load.of(source, self.method_in_use, self.replicates))
        return loads

    @property
    def cells(self) -> int:
        """Each figure is held under every draw, or else with its gradient."""
        return self.figures * max([self.joined_parameters, *(load.draws for load in self.loads)])

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits, loads = limits_in(info), self.loads
        limits.check_rows(sum(load.rows for load in loads), "")
        check_width(limits, sum(load.rows * load.coefficients for load in loads))
        what = "Too many estimates (quantiles, times and measures × conditions or parts × draws)"
        remedy = "Split the request, or set `interval_method` to `wald`."
        limits.check("max_estimates", self.cells, what, remedy)
        asking = self.cells * self.questions * max((load.weight for load in loads), default=1)
        what = "Too much work (rows and estimates × models × replicates, over all the sources)"
        limits.check("max_work", sum(load.fits for load in loads) + asking, what, remedy)
        return self

    def effort(self) -> Effort:
        if any(load.rows for load in self.loads):
            return Effort.BULK if self.method_in_use == "bootstrap" else Effort.LONG
        is_plain = all(load.weight == load.draws == 1 for load in self.loads)
        is_short = self.cells * self.questions < _FEW_CELLS
        has_few_measures = len(vars(self).get("measures", ())) <= FEW_MEASURES
        return Effort.ORDINARY if is_plain and is_short and has_few_measures else Effort.LONG


@with_fields(PredictArguments)
class PredictRequest(_OfSources):
    """One source: `data`, a `saved` fit, or a `model` with `parameters`; and what to predict."""

    @property
    def placed_sources(self) -> Mapping[str, Mapping[str, Any]]:
        return {"": self.arguments}

    @property
    def method_in_use(self) -> str:
        return str(self.interval_method or usual_method(self.saved))

    @property
    def figures(self) -> int:
        asked = (len(self.quantiles) + len(self.times)) * (1 if self.survived_to is None else 2)
        asked += len(self.measures) + len(self.return_periods)
        return max(asked, 1) * max(len(self.at), 1)

    @property
    def _unit_figures(self) -> int:
        return padded_rows(self.units) * (len(self.horizons) + 1)

    @model_validator(mode="after")
    def _limit_the_fleet(self, info: ValidationInfo) -> Self:
        limits, (load,) = limits_in(info), self.loads
        what, remedy = "Too many estimates (units × (horizons + 1))", "Split the fleet."
        limits.check("max_estimates", self._unit_figures, what, remedy, "/units")
        size = self._unit_figures * _BYTES_OF_A_FIGURE
        limits.check("max_answer_bytes", size, "Too many bytes in the answer", remedy, "/units")
        what = "Too much work (units × (horizons + 1) × models × draws)"
        work = self._unit_figures * load.weight * max(load.draws, _WALD_IN_DRAWS)
        remedy = "Split the fleet, or set `interval_method` to `wald`."
        limits.check("max_work", work, what, remedy, "/units")
        return self

    def effort(self) -> Effort:
        is_large = (
            self._unit_figures > _FEW_CELLS or len(self.measures) * len(self.at) > FEW_MEASURES
        )
        return max(super().effort(), Effort.LONG if is_large else Effort.ORDINARY)


@with_fields(ContrastArguments)
class ContrastRequest(_OfSources):
    """Two or more `sources`; or `data` with `by`, the covariate that names the groups."""

    @property
    def placed_sources(self) -> Mapping[str, Mapping[str, Any]]:
        if self.data is None:
            return super().placed_sources
        whole = {"data": self.data, "model": self.model or "weibull"}
        return {"": whole, **super().placed_sources}

    @property
    def figures(self) -> int:
        return 2 * (len(self.quantiles) + len(self.times) + 1)

    @property
    def questions(self) -> int:
        groups = len(self.sources or ()) or groups_in(self.data, self.by)
        families = _FAMILIES_FOR_GROUPS if self.data is not None and self.model is None else 0
        return families + (groups * (groups + 1) // 2 if self.pairs == "all" else 2 * groups)

    @property
    def joined_parameters(self) -> int:
        return 2 * max((load.parameters for load in self.loads), default=0)

    @model_validator(mode="after")
    def _limit_the_answer(self, info: ValidationInfo) -> Self:
        what = "Too many estimates (quantiles and times × pairs and sources)"
        estimates = self.figures * self.questions
        limits_in(info).check("max_estimates", estimates, what, "Split the request.")
        return self


@with_fields(SystemArguments)
class SystemRequest(_OfSources):
    """The lifetime of each kind of part, and how the parts are arranged."""

    @property
    def figures(self) -> int:
        asked = len(self.quantiles) + len(self.times) + len(self.measures)
        return max(asked, 1) * min(_mentions(self.structure), MOST_MENTIONS)

    @model_validator(mode="after")
    def _limit_the_measures(self, info: ValidationInfo) -> Self:
        """A quadrature holds every source at the nodes of every source, at many points at once."""
        estimated = [load for load in self.loads if load.is_estimated]
        size = sum(load.parameters for load in estimated)
        points = 2 * size + 1
        if any(load.draws > 1 for load in estimated):  # Second differences too, or else draws.
            points = max(points + size * (size - 1) // 2, _DRAWS_IN_A_QUADRATURE)
        has_others = any(dict(measure)["name"] != "mean" for measure in self.measures)
        cells = has_others * len(self.loads) ** 2 * points * _ESTIMATES_IN_A_QUADRATURE
        what = "Too many estimates for a measure of this system other than its mean"
        remedy = "Ask only for the mean, set `interval_method` to `wald`, or give fewer sources."
        limits_in(info).check("max_estimates", cells, what, remedy, "/measures")
        return self

    def effort(self) -> Effort:
        return max(super().effort(), Effort.LONG)  # Every life needs root finding.


@with_fields(StressStrengthArguments)
class StressStrengthRequest(_OfSources):
    """Two independent sources, in the same unit."""

    @property
    def placed_sources(self) -> Mapping[str, Mapping[str, Any]]:
        return {"/strength": self.strength, "/stress": self.stress}

    @property
    def figures(self) -> int:
        return 2


def _mentions(structure: Any) -> int:
    """Of a structure that has not been checked yet."""
    if isinstance(structure, dict | list):
        members = structure.values() if isinstance(structure, dict) else structure
        return sum(map(_mentions, members))
    return int(isinstance(structure, str))
