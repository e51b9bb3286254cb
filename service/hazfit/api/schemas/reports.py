"""Requests for a plot or a report."""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_validator

from hazfit.answers.errors import InputError
from hazfit.api.schemas.data import DataField, rows_with_steps
from hazfit.api.schemas.distributions import GivenDistribution
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.models import ModelField, ModelsField, ParametersField, TermsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.execution.dispatcher import Effort
from hazfit.reporting.analysis import Question
from hazfit.reporting.plots import MOST_CURVES, Curve, given_curve
from hazfit.requests.options import Criterion, IntervalMethod

Title = Annotated[str, Field(max_length=200)]
Unit = Annotated[str, Field(max_length=40)]


class WithPresentation(WithFitOptions):
    """The models to show, and the words to show them with."""

    models: ModelsField | None = None
    """The models to compare: a list, or `all`. By default, the usual identifiable families."""
    model: ModelField | None = None
    """One model to fit, in place of `models`."""
    terms: TermsField | None = None
    """The effects of covariates, added to every model that is fitted."""
    criterion: Criterion = "aicc"
    """The information criterion to rank `models` by."""
    interval_method: IntervalMethod = "auto"
    title: Title | None = None
    """A title. It is shown as plain text."""
    unit: Unit | None = None
    """The unit of time, such as `hours`. It only labels the numbers."""

    @property
    def model_to_fit(self) -> Any:
        return self.model

    @property
    def question(self) -> Question:
        return Question(
            model=self.model_to_fit,
            models=self.models,
            terms=self.terms,
            criterion=self.criterion,
            options=self.options,
        )

    @model_validator(mode="after")
    def _refuse_model_with_models(self) -> Self:
        if self.model_to_fit is not None and self.models is not None:
            raise InputError("Give either `model`, to fit, or `models`, to compare.", "/model")
        return self


class ReportRequest(WithPresentation):
    """Data to report on. Only `data` is required."""

    data: DataField
    """The life data."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        self.check_fits(limits_in(info), rows_with_steps(self.data))
        return self


class PlotRequest(WithPresentation):
    """Data and models to fit to them, or models with given parameters, or both."""

    data: DataField | None = None
    """The life data. Models with given parameters need none."""
    parameters: ParametersField | None = None
    """Values for the parameters of `model`, which is then drawn as it is and not fitted."""
    distributions: Annotated[list[GivenDistribution], Field(max_length=MOST_CURVES)] = Field(
        default_factory=list, fail_fast=True
    )
    """Several models with given parameters, to draw as they are."""
    parameter: str | None = None
    """For `profile`, the parameter. By default, the first one that is estimated."""
    covariate: str | None = None
    """For `life_stress`, the covariate along the axis: by default, the first numeric one. For
    `residuals`, the one to group them by."""

    @property
    def model_to_fit(self) -> Any:
        return self.model if self.parameters is None else None

    @property
    def names_models_to_fit(self) -> bool:
        return self.question.names_models

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()

    def given_curves(self) -> list[Curve]:
        curves = [
            given_curve(given.model, given.parameters, f"/distributions/{index}", given.covariates)
            for index, given in enumerate(self.distributions)
        ]
        if self.model is not None and self.parameters is not None:
            curves.insert(0, given_curve(self.model, self.parameters))
        return curves

    @model_validator(mode="after")
    def _check_what_is_drawn(self, info: ValidationInfo) -> Self:
        if self.parameters is not None and self.model is None:
            raise InputError("Name the `model` that `parameters` belong to.", "/model")
        given = len(self.distributions) + (self.parameters is not None)
        if given + self.names_models_to_fit > MOST_CURVES:
            detail = f"A plot shows at most {MOST_CURVES} models. Give fewer."
            raise InputError(detail, "/distributions")
        if self.data is not None:
            self.check_fits(limits_in(info), rows_with_steps(self.data))
        elif self.names_models_to_fit or not given:
            raise InputError("Give `data` to fit, or a `model` with its `parameters`.", "/data")
        return self
