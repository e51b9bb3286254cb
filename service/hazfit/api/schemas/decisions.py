"""Requests for a forecast, a replacement age or a test plan."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.forecast.predictive import ROWS_FOR_DRAWS
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.load import groups_in
from hazfit.api.schemas.options import WithFitOptions
from hazfit.api.schemas.saved import SAVED_BYTES
from hazfit.api.schemas.units import levels_in, padded_rows
from hazfit.data.groups import MOST_GROUPS
from hazfit.distributions.composites import NODES
from hazfit.execution.dispatcher import Effort
from hazfit.reporting.decision_plots import PLOTTED_HORIZONS
from hazfit.requests.arguments import (
    DemonstrationArguments,
    ForecastArguments,
    Labels,
    ReplacementArguments,
)

POINTS_ON_A_COST_CURVE = 2_000
"""Each refit's cost curve takes about as long as so many rows of data."""
_FIGURES_OF_A_HORIZON = 12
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
        if self.saved is not None:
            return Effort.LONG
        if self.parameters is None:
            return Effort.BULK
        cells = (self._fleet_rows + ROWS_FOR_DRAWS * self._groups) * self.horizon_count
        # The split by mode takes a quadrature for every mode, row and horizon.
        modes = sum(len(m.components) for m in self.candidates if m.structure.has_modes)
        nodes = NODES * modes * self._fleet_rows * self.horizon_count
        return Effort.ORDINARY if cells < _FEW_CELLS and nodes < _FEW_NODES else Effort.LONG

    @property
    def _fleet_rows(self) -> int:
        suspended = rows_with_steps(self.data) if self.data and self.at_risk is None else 0
        return suspended + padded_rows(self.at_risk) + padded_rows(self.future)

    @property
    def _groups(self) -> int:
        """Those that get a forecast, the total included."""
        if self.by is None:
            return 1
        listed = levels_in(self.at_risk, self.by) | levels_in(self.future, self.by)
        return 1 + min(max(groups_in(self.data, self.by), len(listed)), MOST_GROUPS)

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits, models, rows = limits_in(info), self.model_count, self._fleet_rows
        groups = self._groups
        if self.data is not None and self.parameters is None and self.saved is None:
            self.check_fits(limits, rows_with_steps(self.data), groups)
            self.check_groups(limits, groups)
            size, what = self.save * groups * models * SAVED_BYTES, "Too many bytes in the answer"
            limits.check("max_answer_bytes", size, what, "Save fewer models or groups.", "/save")
        counts, remedy = self.horizon_count * models, "Ask for fewer horizons or replicates."
        what = "Too many estimates (horizons × models × replicates or groups)"
        each = max(self.refits, _FIGURES_OF_A_HORIZON * groups)
        limits.check("max_estimates", counts * each, what, remedy)
        what = "Too much work (horizons × models × rows at risk, some of them in every replicate)"
        work = counts * (rows + min(rows, ROWS_FOR_DRAWS * groups) * self.refits)
        limits.check("max_work", work, what, remedy)
        return self


@with_fields(ReplacementArguments)
class ReplacementRequest(WithFitOptions):
    """A lifetime distribution, fitted or given, and the costs of replacement and of failure."""

    def effort(self) -> Effort:
        if self.saved is not None:
            return Effort.LONG
        return Effort.ORDINARY if self.data is None else super().effort()

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        if self.data is not None:
            rows = rows_with_steps(self.data) + POINTS_ON_A_COST_CURVE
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
