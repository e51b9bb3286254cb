"""Forms that ask a forecast or a replacement age of a file."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from pydantic import create_model

from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.decisions import ForecastRequest, ReplacementRequest
from hazfit.api.schemas.files import AnalysisForm
from hazfit.api.schemas.models import ModelField
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from hazfit.files import Table
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_decisions import model_arguments, on_table

_Result = TypeVar("_Result")


class _DecisionForm(AnalysisForm):
    request: ClassVar[type[Body]]
    """The JSON request with the same fields."""

    def decided(self, decide: Callable[..., _Result], limits: Limits) -> tuple[_Result, Table]:
        """The answer, within the limits of the JSON route, and the table that it is about."""
        names = (self.model_fields_set | {"model"}) & self.request.model_fields.keys() - {"terms"}
        given = {name: getattr(self, name) for name in names}
        question = Question(model=given["model"], models=given.get("models"), terms=self.terms)
        table = self.table_for(question, limits)
        validate(self.request, {**given, "data": table.data}, limits)
        return on_table(decide, table, given | model_arguments(question)), table


def _with_fields_of(request: type[Body], *left_out: str) -> Any:
    left_out += ("data", *AnalysisForm.model_fields)
    fields = request.model_fields.items()
    own: dict[str, Any] = {name: (f.annotation, f) for name, f in fields if name not in left_out}
    return create_model(f"_{request.__name__}Fields", __base__=_DecisionForm, **own)


if TYPE_CHECKING:
    _ForecastFields = _DecisionForm
    _ReplacementFields = _DecisionForm
else:
    _ForecastFields = _with_fields_of(ForecastRequest)
    _ReplacementFields = _with_fields_of(ReplacementRequest, "model", "parameters")


class ForecastForm(_ForecastFields):
    """A file, and how far ahead to look. By default, its suspended units are those at risk."""

    request = ForecastRequest

    def effort(self) -> Effort:
        return Effort.BULK


class ReplacementForm(_ReplacementFields):
    """A file, and the two costs."""

    request = ReplacementRequest

    model: ModelField = "weibull"
    """A family's name or alias, or a model object as JSON."""
