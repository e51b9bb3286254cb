"""Requests for a plot or a report."""

from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.options import WithData
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import PlotArguments, ReportArguments


@with_fields(ReportArguments)
class ReportRequest(WithData):
    """Data to report on. Only `data` is required."""


@with_fields(PlotArguments)
class PlotRequest(WithData):
    """Data and models to fit to them, or models with given parameters, or both."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()
