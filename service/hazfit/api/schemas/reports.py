"""Requests for a plot or a report."""

from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.options import WithData
from hazfit.api.schemas.sources import ContrastRequest, SystemRequest
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import Labels, PlotArguments, ReportArguments

_POINTS_OF_A_BAND = 40


@with_fields(ReportArguments)
class ReportRequest(WithData):
    """Data to report on. Only `data` is required."""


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
