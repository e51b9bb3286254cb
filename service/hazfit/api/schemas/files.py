"""Forms that hold a file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pydantic import ConfigDict, Field, create_model, field_validator, model_validator

from hazfit.answers.errors import InputError
from hazfit.api.form_body import Upload, describe_as_form
from hazfit.api.limits import Limits
from hazfit.api.plans.groups import FileJob
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import count_rows
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.models import ModelField, TermsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.data.sample import Sample
from hazfit.execution.dispatcher import Effort
from hazfit.files import ReadOptions, Table, read_table
from hazfit.files.options import choice
from hazfit.files.refusals import OptionError
from hazfit.reporting.analysis import USUAL_MODELS, Question, kind_asked_for
from hazfit.reporting.file_decisions import kind_implied_by
from hazfit.reporting.groups import check_modes
from hazfit.requests.arguments import CompareArguments, FitArguments
from hazfit.requests.declaration import options_of
from hazfit.requests.options import FitOptions
from hazfit.requests.reports import ReportArguments

_LONGEST_CHOICE = 1000
_ESSENTIAL = ("model", "models", "kind", "group_column", "by", "times", "confidence", "terms", "at")
_LARGEST_FILE_TO_SHARE = 2**20
_SMALL_FILE_BYTES = 32 * 1024  # A few thousand rows.

_choices: dict[str, Any] = {
    name: (str | None, Field(None, description=option.description, max_length=_LONGEST_CHOICE))
    for name, option in options_of(ReadOptions).items()
}
if TYPE_CHECKING:
    _WithReadOptions = Body
else:
    _WithReadOptions = create_model("_WithReadOptions", __base__=Body, **_choices)


def _describe(schema: dict[str, Any]) -> None:
    """Puts the required and essential fields first, and the options for reading the file last."""
    properties, fit_options = schema["properties"], options_of(FitOptions)
    if "models" in properties:
        properties["models"]["description"] += " Separate names by commas."
    first = [name for name in ("file", *schema["required"], *_ESSENTIAL) if name in properties]
    rest = sorted(properties, key=lambda name: (name in _choices, name in fit_options))
    order = first + rest if "confidence" in properties else ["file", *rest]
    schema["properties"] = {name: describe_as_form(properties[name]) for name in order}


class ReadForm(_WithReadOptions):
    """A file. The other fields override what is worked out from it."""

    model_config = ConfigDict(json_schema_extra=_describe)

    file: Upload
    """A CSV, TSV or plain-text file; an xlsx, xls or ods workbook; or `data` as JSON."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if len(self.file.content) <= _SMALL_FILE_BYTES else Effort.LONG

    @property
    def read_options(self) -> ReadOptions:
        given = {name: getattr(self, name) for name in _choices}
        return ReadOptions(**given | {"kind": given["kind"] or self.implied_kind})

    @property
    def implied_kind(self) -> str | None:
        return None

    def table(self, limits: Limits, covariates: Sequence[str] = ()) -> Table:
        return read_table(
            self.file.content,
            self.read_options,
            covariates=covariates,
            max_rows=limits.max_rows,
            max_unpacked_bytes=limits.max_unpacked_bytes,
        )


class ModelForm(ReadForm):
    model_config = ConfigDict(json_schema_extra=_describe)

    terms: TermsField | None = None
    """Terms to add to each model, as JSON. A term's `covariate` is the heading of a column."""

    @property
    def declares_kind(self) -> bool:
        """Whether `kind` is an option of the analysis, as well as of the reader."""
        return True

    @property
    def arguments(self) -> dict[str, Any]:
        """Without the file and how to read it. A form's `model` may have a default of its own."""
        names = self.model_fields_set | (vars(self).keys() & {"model"})
        unread = {"kind"} if self.declares_kind else set()
        return {name: getattr(self, name) for name in names - {"file", *_choices.keys() - unread}}

    @property
    def implied_kind(self) -> str | None:
        return kind_implied_by(self.arguments)

    @field_validator("kind", check_fields=False)
    @classmethod
    def _check_the_kind(cls, kind: str | None) -> str | None:
        """The analysis is set up before the file is read, so it can't leave this to the reader."""
        try:
            return choice(ReadOptions(kind=kind), "kind")
        except OptionError as error:
            raise ValueError(str(error)) from None

    @field_validator("measures", mode="before", check_fields=False)
    @classmethod
    def _take_bare_names(cls, entries: Any) -> Any:
        if not isinstance(entries, list):
            return entries
        return [{"name": entry} if isinstance(entry, str) else entry for entry in entries]


class AnalysisForm(ModelForm, WithFitOptions):
    model_config = ConfigDict(json_schema_extra=_describe)

    def table_for(self, question: Question, limits: Limits) -> Table:
        table = self.table(limits, question.columns)
        check_modes(question, table)
        return table

    def effort(self) -> Effort:
        return WithFitOptions.effort(self)

    def is_worth_sharing(self) -> bool:
        """Each worker reads the file again, which for a large one costs more than it saves."""
        size = len(self.file.content)
        is_long = size > _SMALL_FILE_BYTES or WithFitOptions.is_worth_sharing(self)
        return is_long and size <= _LARGEST_FILE_TO_SHARE

    def job(self, question: Question, table: Table, limits: Limits) -> FileJob:
        remedy = "Split the file, or set `group_column` to `none`."
        limits.check("max_datasets", len(table.groups), "Too many groups", remedy, "/group_column")
        # Where the groups are failure modes, each has all the rows.
        rows = sum(count_rows(part.data) for part in table.groups or (table,))
        try:
            conditions = Sample.of(table.data).conditions if question.covariates else None
        except InputError as error:
            raise table.locate(error) from None
        self.check_fits(limits, rows, len(table.groups) or 1, conditions)
        self.check_groups(limits, len(table.groups))
        return FileJob(question, table, self, limits)


@with_fields(FitArguments, "data")
class FitForm(AnalysisForm):
    """A file, and a model to fit to its data. Only the file is required."""

    model: ModelField = "weibull"
    """A family's name or alias, or a model object as JSON. Left out, it follows `kind`: weibull,
    normal, gev, beta or poisson."""

    @model_validator(mode="before")
    @classmethod
    def _suit_the_kind(cls, fields: Any) -> Any:
        kind = kind_asked_for(fields)
        usual = USUAL_MODELS.get(kind) if isinstance(kind, str) else None
        return {"model": usual} | fields if usual else fields

    def effort(self) -> Effort:
        is_plain = isinstance(self.model, str) or not {"terms", "components"} & self.model.keys()
        is_short = self.asks_little and is_plain and not self.terms
        return ReadForm.effort(self) if is_short else super().effort()


@with_fields(CompareArguments, "data", "terms")
class CompareForm(AnalysisForm):
    """A file, and the models to rank on its data. Only the file is required."""


@with_fields(ReportArguments, "data", "terms", "by")
class ReportForm(AnalysisForm):
    """A file to report on. Only the file is required."""

    def effort(self) -> Effort:
        return Effort.BULK if self.forecast or self.plan else super().effort()
