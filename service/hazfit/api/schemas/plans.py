"""Requests for the plan of a life test or an accelerated test."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.compare.candidates import candidate_models
from hazfit.analyses.plan.simulation import MOST_ROWS
from hazfit.analyses.plan.values import DRAWS
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.load import check_width, coefficients_of, weight_of
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import Labels
from hazfit.requests.plans import PlanArguments, PlanPlotArguments


@with_fields(PlanArguments)
class PlanRequest(Body):
    """Planning values, a `duration`, and one of: `units`, `precision` or `levels`. With `stress`,
    the levels are designed."""

    def effort(self) -> Effort:
        return Effort.BULK

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        """The analysis bounds the simulation too, once it knows how many units will fail."""
        limits, given = limits_in(info), None if self.model is None else [Model.of(self.model)]
        if self.data is not None:
            rows, conditions = rows_with_steps(self.data), self.data.conditions
            models = candidate_models(given, ())
            limits.check_work(rows, sum(weight_of(model, conditions) for model in models), DRAWS)
            widest = max(coefficients_of(model, conditions) for model in models)
            check_width(limits, rows * widest)
        if self.replicates is not None:
            units = self.units or sum(level["units"] for level in self.levels or ())
            weight = weight_of(given[0]) if given else 1
            limits.check_work(min(units, MOST_ROWS), weight, self.replicates)
        return self


@with_fields(Labels)
@with_fields(PlanPlotArguments)
class PlanPlotRequest(PlanRequest):
    """A test plan to draw."""
