"""Forms that ask a forecast or a replacement age of a file."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.decisions import ForecastRequest, ReplacementRequest
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.files import AnalysisForm
from hazfit.api.schemas.models import ModelField
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from hazfit.files import Table
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_decisions import on_table
from hazfit.requests.arguments import ForecastArguments, ReplacementArguments

_Result = TypeVar("_Result")


class _DecisionForm(AnalysisForm):
    request: ClassVar[type[Body]]
    """The JSON request with the same fields."""

    def decided(self, decide: Callable[..., _Result], limits: Limits) -> tuple[_Result, Table]:
        """The answer, within the limits of the JSON route, and the table that it is about."""
        given = self.arguments
        terms = given.pop("terms", None)
        question = Question(
            model=given["model"], models=given.get("models"), terms=terms, options=given
        )
        table = self.table_for(question, limits)
        if question.model is None:
            given["terms"] = terms or []
        elif terms:  # A single model takes the terms into itself.
            given["model"] = question.candidates[0].to_dict()
        validate(self.request, {**given, "data": table.data}, limits)
        return on_table(decide, table, given), table


@with_fields(ForecastArguments, "data", "terms")
class ForecastForm(_DecisionForm):
    """A file, and how far ahead to look. By default, its suspended units are those at risk."""

    request = ForecastRequest

    def effort(self) -> Effort:
        return Effort.BULK


@with_fields(ReplacementArguments, "data", "parameters")
class ReplacementForm(_DecisionForm):
    """A file, and the costs of replacement and of failure."""

    request = ReplacementRequest

    model: ModelField = "weibull"
    """A family's name or alias, or a model object as JSON."""
