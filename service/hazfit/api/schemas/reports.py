"""Requests for a plot or a report."""

from hazfit.api.schemas.body import Body
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.options import WithData
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import Labels, PlotArguments, ReportArguments
from hazfit.requests.sources import ContrastArguments, SystemArguments


@with_fields(ReportArguments)
class ReportRequest(WithData):
    """Data to report on. Only `data` is required."""


@with_fields(PlotArguments)
class PlotRequest(WithData):
    """Data and models to fit to them, or models with given parameters, or both."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()


@with_fields(Labels)
@with_fields(ContrastArguments)
class ContrastPlotRequest(Body):
    """Groups to draw on one probability plot."""

    def effort(self) -> Effort:
        return Effort.LONG


@with_fields(Labels)
@with_fields(SystemArguments)
class SystemPlotRequest(Body):
    """A system whose reliability is to be drawn, with that of its parts."""

    def effort(self) -> Effort:
        return Effort.LONG
