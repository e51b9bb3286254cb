"""Forms that ask a decision, a prediction or a contrast of a file."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, ClassVar, TypeVar

from pydantic import Field

from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError
from hazfit.api.form_body import UploadedFile
from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import count_rows
from hazfit.api.schemas.decisions import POINTS_ON_A_COST_CURVE, ForecastRequest, ReplacementRequest
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.files import AnalysisForm, ModelForm
from hazfit.api.schemas.models import ModelField
from hazfit.api.schemas.sources import ContrastRequest, PredictRequest
from hazfit.api.validation import validate
from hazfit.execution.dispatcher import Effort
from hazfit.files import Table
from hazfit.files.cells.grid import SizeLimits
from hazfit.reporting.file_decisions import (
    FileReplacement,
    FileReplacements,
    file_replacement,
    file_replacements,
    fleet_in,
    is_fitted,
    on_fleet,
    on_table,
    read_for,
)
from hazfit.reporting.requested import question_of
from hazfit.requests.arguments import ForecastArguments, ReplacementArguments
from hazfit.requests.declaration import Declaration
from hazfit.requests.sources import ContrastArguments, PredictArguments

_Result = TypeVar("_Result")


class _AskingForm(ModelForm):
    request: ClassVar[type[Body]]
    """The JSON request with the same fields."""
    declaration: ClassVar[type[Declaration]]

    def decided(self, decide: Callable[..., _Result], limits: Limits) -> tuple[_Result, Table]:
        """The answer, within the limits of the JSON route, and the table that it is about."""
        table, given = self._read(limits)
        self._check(given | {"data": table.data}, limits)
        return on_table(decide, table, given), table

    def effort(self) -> Effort:
        return Effort.BULK if self.interval_method == "bootstrap" else Effort.LONG

    def _check(self, given: Mapping[str, Any], limits: Limits) -> None:
        validate(self.request, given, limits)

    def _given(self) -> dict[str, Any]:
        """As the JSON request has them. A single model takes the terms into itself."""
        given = self.arguments
        if given.get("terms") and given["model"] is not None:
            given["model"] = question_of(**given).candidates[0].to_dict()
        elif given.get("terms"):
            if "terms" in self.request.model_fields:
                return given
            raise InputError("Name the `model` that `terms` are added to.", "/model")
        return {name: value for name, value in given.items() if name != "terms"}

    def _read(self, limits: Limits) -> tuple[Table, dict[str, Any]]:
        read = partial(self.table, limits)
        return read_for(self.declaration, read, self._given(), self.group_column)


@with_fields(ForecastArguments, "data", "terms")
class ForecastForm(_AskingForm):
    """A file, and how far ahead to look. By default, its suspended units are those at risk, and
    its group column is `by`."""

    request, declaration = ForecastRequest, ForecastArguments

    def effort(self) -> Effort:
        return Effort.BULK


@with_fields(ReplacementArguments, "data", "parameters", "saved")
class ReplacementForm(_AskingForm, AnalysisForm):
    """A file, and the costs of replacement and of failure."""

    request, declaration = ReplacementRequest, ReplacementArguments

    model: ModelField = "weibull"
    """A family's name or alias, or a model object as JSON."""

    def effort(self) -> Effort:
        return AnalysisForm.effort(self)

    def policies(
        self, decide: Callable[..., Replacement], limits: Limits
    ) -> FileReplacement | FileReplacements:
        table, given = self._read(limits)
        request = validate(ReplacementRequest, given | {"data": table.data}, limits)
        if not table.groups:
            return file_replacement(on_table(decide, table, given), table)
        rows = sum(count_rows(group.data) + POINTS_ON_A_COST_CURVE for group in table.groups)
        request.check_fits(limits, rows, len(table.groups))
        request.check_groups(limits, len(table.groups))
        return file_replacements(decide, table, given)


@with_fields(ContrastArguments, "data", "sources")
class ContrastForm(_AskingForm):
    """A file with groups. `by` is a column, by default the file's group column or else the only
    one that could name groups."""

    request, declaration = ContrastRequest, ContrastArguments


@with_fields(PredictArguments, "data")
class PredictForm(_AskingForm):
    """A file of life data; or, with `saved` or `parameters`, a file of units in service."""

    request, declaration = PredictRequest, PredictArguments

    units: Annotated[Any, Field(json_schema_extra={"type": "string"})] = None
    """Beside life data, the units in service: a second file, or JSON. A file has a column `age`,
    one for each covariate, and perhaps `id`."""

    def predicted(
        self, predict: Callable[..., Predictions], limits: Limits
    ) -> tuple[Predictions, Table | None]:
        given, sizes = self._given(), SizeLimits(limits.max_rows, limits.max_unpacked_bytes)

        def checked(**arguments: Any) -> Predictions:
            self._check(arguments, limits)
            return predict(**arguments)

        if not is_fitted(given):
            fleet = fleet_in(self.file.content, given, sizes, self.read_options)
            return on_fleet(checked, fleet, "/file", **given), None
        table, given = self._read(limits)
        decide = checked
        if isinstance(self.units, UploadedFile):
            fleet = fleet_in(self.units.content, given, sizes)
            decide = partial(on_fleet, checked, fleet, "/units")
        return on_table(decide, table, given), table
