"""Requests for a plot or a report."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import ValidationInfo, model_validator

from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.decisions import ForecastRequest, ReplacementRequest
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.load import groups_in
from hazfit.api.schemas.options import WithData
from hazfit.api.schemas.plans import PlanRequest
from hazfit.api.schemas.sources import ContrastRequest, SystemRequest
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import Labels, PlotArguments
from hazfit.requests.reports import ReportArguments

_POINTS_OF_A_BAND = 40
_DECISIONS: dict[str, type[Body]] = {
    "forecast": ForecastRequest,
    "replacement": ReplacementRequest,
    "plan": PlanRequest,
}


def check_decision(limits: Limits, name: str, request: Mapping[str, Any]) -> None:
    """A decision in a report has the limits of its own route."""
    validate(_DECISIONS[name], request, limits)


@with_fields(ReportArguments)
class ReportRequest(WithData):
    """Data to report on. Only `data` is required."""

    @model_validator(mode="after")
    def _limit_the_groups(self, info: ValidationInfo) -> Self:
        if self.by is not None:
            groups = groups_in(self.data, self.by)
            self.check_fits(limits_in(info), rows_with_steps(self.data), groups)
            self.check_groups(limits_in(info), groups)
        return self

    def effort(self) -> Effort:
        return Effort.BULK if self.forecast or self.plan else super().effort()


@with_fields(PlotArguments)
class PlotRequest(WithData):
    """Data and models to fit to them, or models with given parameters, or both."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()


@with_fields(Labels)
class ContrastPlotRequest(ContrastRequest):
    """Groups to draw on one probability plot."""

    @property
    def figures(self) -> int:
        return super().figures + _POINTS_OF_A_BAND


@with_fields(Labels)
class SystemPlotRequest(SystemRequest):
    """A system whose reliability is to be drawn, with that of its parts."""

    @property
    def figures(self) -> int:
        return super().figures + _POINTS_OF_A_BAND * len(self.sources)
