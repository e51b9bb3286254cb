"""Forms that hold a file."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

from pydantic import ConfigDict, Field, create_model

from hazfit.api.form_body import Upload, describe_as_form
from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import count_rows
from hazfit.api.schemas.models import ModelField, ModelsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.api.schemas.reports import WithPresentation
from hazfit.files import ReadOptions, Table, read_table
from hazfit.options import Criterion, FitOptions
from hazfit.reporting.analysis import Question
from hazfit.reporting.field_help import field_help
from hazfit.reporting.groups import Part, answer_each_group

_LONGEST_CHOICE = 1000

_choices: dict[str, Any] = {
    name: (str | None, Field(None, description=text, max_length=_LONGEST_CHOICE))
    for name, text in field_help(ReadOptions).items()
}
if TYPE_CHECKING:
    _WithReadOptions = Body
else:
    _WithReadOptions = create_model("_WithReadOptions", __base__=Body, **_choices)


def _describe(schema: dict[str, Any]) -> None:
    """The file first, and the choices on reading it, which are seldom needed, last."""
    properties, fit_options = schema["properties"], field_help(FitOptions)
    for name in properties.keys() & fit_options.keys():
        properties[name].setdefault("description", fit_options[name])
    if "models" in properties:
        properties["models"]["description"] += " Separate names by commas."
    order = sorted(properties, key=lambda n: (n != "file", n in _choices, n in fit_options))
    schema["properties"] = {name: describe_as_form(properties[name]) for name in order}


class ReadForm(_WithReadOptions):
    """A file. The other fields override what is worked out from it."""

    model_config = ConfigDict(json_schema_extra=_describe)

    file: Upload
    """A CSV, TSV, plain-text or xlsx file."""

    def table(self, limits: Limits) -> Table:
        options = ReadOptions(**{f.name: getattr(self, f.name) for f in fields(ReadOptions)})
        return read_table(
            self.file.content,
            options,
            max_rows=limits.max_rows,
            max_unpacked_bytes=limits.max_unpacked_bytes,
        )


class _AnalysisForm(ReadForm, WithFitOptions):
    model_config = ConfigDict(json_schema_extra=_describe)

    def answer(self, question: Question, table: Table, limits: Limits) -> list[Part]:
        remedy = "Split the file, or set `group_column` to `none`."
        limits.check("max_datasets", len(table.groups), "Too many groups", remedy, "/group_column")
        limits.check_work(count_rows(table.data), question.model_count, self.refits)
        return answer_each_group(question, table)


class FitForm(_AnalysisForm):
    """A file, and a model to fit to its data. Only the file is required."""

    model: ModelField = "weibull"
    """A family's name or alias, or a model object as JSON."""


class CompareForm(_AnalysisForm):
    """A file, and the models to rank on its data. Only the file is required."""

    models: ModelsField | None = None
    """Names, a JSON list, or `all`. By default, the usual families."""
    criterion: Criterion = "aicc"
    """The information criterion to rank by."""


class ReportForm(_AnalysisForm, WithPresentation):
    """A file to report on. Only the file is required."""

    model_config = ConfigDict(json_schema_extra=_describe)
