"""Requests that hold one data set."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.compare.candidates import candidate_models
from hazfit.analyses.fit.fit import is_quick
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import DataField, rows_with_steps
from hazfit.api.schemas.fields import Fraction, limits_in
from hazfit.api.schemas.models import ModelField, ModelsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.options import Criterion, FitOptions

# On so many rows, the most flexible family takes about a second, and the plainest ones less.
_FEW_ROWS = 2_000
_FEW_ROWS_FOR_A_PLAIN_FAMILY = 200_000
_PLAIN = [Model(name) for name in ("weibull", "lognormal", "loglogistic", "exponential")]


class FitRequest(WithFitOptions):
    """Data and a model to fit to them. The other fields are optional."""

    data: DataField
    """The life data."""
    model: ModelField
    """A family's name or alias in any letter case, or an object."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits_in(info).check_work(rows_with_steps(self.data), replicates=self.refits)
        return self

    def effort(self) -> Effort:
        model = Model.of(self.model)
        if is_quick(self.data, model, FitOptions(**self.options)):
            return Effort.QUICK
        few_rows = _FEW_ROWS_FOR_A_PLAIN_FAMILY if model in _PLAIN else _FEW_ROWS
        is_short = self.asks_little and self.data.rows <= few_rows
        return Effort.ORDINARY if is_short else super().effort()


class CompareRequest(WithFitOptions):
    """Data and the models to rank on them. Only `data` is required."""

    data: DataField
    """The life data."""
    models: ModelsField | None = None
    """A list, or `all` for the whole catalog. By default, the usual identifiable families."""
    criterion: Criterion = "aicc"
    """The information criterion to rank by."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits_in(info).check_work(rows_with_steps(self.data), self.model_count, self.refits)
        return self

    @property
    def model_count(self) -> int:
        return len(candidate_models(self.models))


class DescribeRequest(Body):
    """Data to describe without a model."""

    data: DataField
    """The life data."""
    confidence: Fraction = 0.95
    """The level of the Kaplan–Meier bounds."""

    def effort(self) -> Effort:
        is_iterative = self.data.has_intervals  # Turnbull's estimate.
        return Effort.LONG if is_iterative and self.data.rows > _FEW_ROWS else Effort.ORDINARY
