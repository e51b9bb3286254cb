"""Requests for a forecast, a replacement age or a test plan."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.forecast.outlook import ROWS_FOR_DRAWS
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.options import WithFitOptions
from hazfit.api.schemas.units import padded_rows
from hazfit.distributions.composites import NODES
from hazfit.execution.dispatcher import Effort
from hazfit.reporting.decision_plots import PLOTTED_HORIZONS
from hazfit.requests.arguments import (
    DemonstrationArguments,
    ForecastArguments,
    Labels,
    ReplacementArguments,
)

_POINTS_ON_A_COST_CURVE = 2_000
"""Each refit's cost curve takes about as long as so many rows of data."""
_FEW_CELLS, _FEW_NODES = 100_000, 1_000_000


@with_fields(ForecastArguments)
class ForecastRequest(WithFitOptions):
    """A lifetime distribution, fitted or given, the units at risk, and the horizons. With neither
    `model` nor `models`, the forecast is averaged over the commonly used families."""

    @property
    def horizon_count(self) -> int:
        return len(self.horizons)

    @property
    def refits(self) -> int:
        return self.replicates if self.parameters is None else 1

    def effort(self) -> Effort:
        if self.parameters is None:
            return Effort.BULK
        cells = (self._fleet_rows + ROWS_FOR_DRAWS) * self.horizon_count
        # The split by mode takes a quadrature for every mode, row and horizon.
        modes = sum(len(m.components) for m in self.candidates if m.structure.has_modes)
        nodes = NODES * modes * self._fleet_rows * self.horizon_count
        return Effort.ORDINARY if cells < _FEW_CELLS and nodes < _FEW_NODES else Effort.LONG

    @property
    def _fleet_rows(self) -> int:
        suspended = rows_with_steps(self.data) if self.data and self.at_risk is None else 0
        return suspended + padded_rows(self.at_risk) + padded_rows(self.future)

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits, models, rows = limits_in(info), self.model_count, self._fleet_rows
        if self.data is not None and self.parameters is None:
            self.check_fits(limits, rows_with_steps(self.data))
        counts, remedy = self.horizon_count * models, "Ask for fewer horizons or replicates."
        what = "Too many estimates (horizons × models × replicates)"
        limits.check("max_estimates", counts * self.refits, what, remedy)
        what = "Too much work (horizons × models × rows at risk, some of them in every replicate)"
        work = counts * (rows + min(rows, ROWS_FOR_DRAWS) * self.refits)
        limits.check("max_work", work, what, remedy)
        return self


@with_fields(ReplacementArguments)
class ReplacementRequest(WithFitOptions):
    """A lifetime distribution, fitted or given, and the costs of replacement and of failure."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        if self.data is not None:
            rows = rows_with_steps(self.data) + _POINTS_ON_A_COST_CURVE
            self.check_fits(limits_in(info), rows)
        return self


@with_fields(Labels)
class ForecastPlotRequest(ForecastRequest):
    """A forecast to draw, from now until its longest horizon."""

    @property
    def horizon_count(self) -> int:
        return len(self.horizons) + PLOTTED_HORIZONS


@with_fields(Labels)
class ReplacementPlotRequest(ReplacementRequest):
    """A cost curve to draw."""


@with_fields(DemonstrationArguments)
class DemonstrationRequest(Body):
    """A reliability to demonstrate, and either `units` or `test_time`. A pass/fail test has
    neither."""
