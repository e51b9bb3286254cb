"""The request for many data sets at once, and its answer."""

from dataclasses import dataclass
from typing import Annotated, Any, NotRequired, Self

from pydantic import Field, PlainValidator, ValidationInfo, model_validator, with_config
from typing_extensions import TypedDict

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import numeric_measures
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError
from hazfit.answers.records import Record
from hazfit.api.problems import Problem
from hazfit.api.schemas.body import STRICT, Body
from hazfit.api.schemas.data import DataField, count_rows
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limited_length, limits_in
from hazfit.api.schemas.models import ModelField, ModelsField, TermsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.execution.dispatcher import Effort
from hazfit.requests.arguments import CompareArguments
from hazfit.requests.options import FitOptions

_LONGEST_ID = 1000


class Dataset(Body):
    """One member of a batch. If its data are bad, it alone fails."""

    id: Annotated[str, Field(max_length=_LONGEST_ID)] | Annotated[int, Field(gt=-(2**63), lt=2**63)]
    """Your name or number for it, unique within the batch."""
    data: DataField
    """Its life data."""


def _with_usable_id(member: Any) -> Any:
    """Only the id is checked before the work starts: a result can't be reported without it."""
    if not isinstance(member, dict):
        raise InputError("Expected an object with `id` and `data`.")
    given = member.get("id")
    is_name = isinstance(given, str) and len(given) <= _LONGEST_ID
    if not (is_name or (type(given) is int and abs(given) < 2**63)):
        raise InputError(
            f"Give each data set an `id`: a whole number, or text of up to {_LONGEST_ID:,} "
            "characters.",
            "/id",
        )
    return member


@with_fields(CompareArguments, "data")
class BatchRequest(WithFitOptions):
    """Many data sets, with either a `model` to fit to each or `models` to compare on each."""

    datasets: Annotated[
        list[Annotated[Any, PlainValidator(_with_usable_id, json_schema_input_type=Dataset)]],
        Field(fail_fast=True, min_length=1),
        limited_length("max_datasets", "data sets"),
    ]
    """The data sets."""
    model: ModelField | None = None
    """The model to fit to each data set."""
    models: ModelsField | None = None
    """The models to compare on each data set: a list, or `all`."""
    terms: TermsField | None = None
    """The effects of covariates, added to every model. With no `model` or `models`, the usual
    families are compared."""

    @model_validator(mode="after")
    def _check_what_members_share(self, info: ValidationInfo) -> Self:
        named = (self.model is not None) + (self.models is not None)
        if named == 2 or not (named or self.terms):
            raise InputError("Give either `model`, to fit, or `models`, to compare.", "/model")
        # The names of a term's coefficients depend on each data set's levels.
        if self.model is not None and not self.candidates[0].has_terms:
            self.candidates[0].structure.checked(self.start, "/start")
        numeric_measures(FitOptions(**self.options))
        self._refuse_repeated_ids()
        rows = sum(count_rows(member.get("data")) for member in self.datasets)
        limits_in(info).check_rows(rows, "/datasets")
        self.check_fits(limits_in(info), rows, len(self.datasets))
        return self

    def _refuse_repeated_ids(self) -> None:
        first_use: dict[str | int, int] = {}
        for index, member in enumerate(self.datasets):
            if (first := first_use.setdefault(member["id"], index)) != index:
                detail = f"/datasets/{first} has this id too. Give each data set its own."
                raise InputError(detail, f"/datasets/{index}/id")

    def effort(self) -> Effort:
        return Effort.ORDINARY  # To plan the work. The plan's tasks are the bulk.


@with_config(STRICT)
class BatchResult(TypedDict):
    """The outcome for one data set: `id`, and exactly one of the other fields."""

    id: str | int
    """The data set's id."""
    fit: NotRequired[Fit]
    """Its fit, as /v1/fit would give it."""
    comparison: NotRequired[Comparison]
    """Its comparison, as /v1/compare would give it."""
    error: NotRequired[Problem]
    """Why it could not be fitted or compared."""


@dataclass(frozen=True, slots=True)
class Batch(Record):
    """The answer to a batch."""

    results: list[BatchResult]
    """One for each data set, in the order of the request."""
