"""Requests that hold one data set."""

from typing import Self

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.fit.fit import is_quick
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import DataField, rows_with_steps
from hazfit.api.schemas.fields import Fraction, limits_in
from hazfit.api.schemas.models import ModelField, ModelsField, TermsField
from hazfit.api.schemas.options import WithFitOptions
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.requests.options import Criterion, FitOptions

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
        self.check_fits(limits_in(info), rows_with_steps(self.data))
        return self

    def effort(self) -> Effort:
        (model,) = self.candidates
        if is_quick(self.data, model, FitOptions(**self.options)):
            return Effort.QUICK
        few_rows = _FEW_ROWS_FOR_A_PLAIN_FAMILY if model in _PLAIN else _FEW_ROWS
        is_short = (
            self.asks_little and self.model_count == 1 and rows_with_steps(self.data) <= few_rows
        )
        return Effort.ORDINARY if is_short else super().effort()


class CompareRequest(WithFitOptions):
    """Data and the models to rank on them. Only `data` is required."""

    data: DataField
    """The life data."""
    models: ModelsField | None = None
    """A list, or `all` for the whole catalog. By default, the usual identifiable families."""
    terms: TermsField | None = None
    """The effects of covariates, added to every model."""
    criterion: Criterion = "aicc"
    """The information criterion to rank by."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        self.check_fits(limits_in(info), rows_with_steps(self.data))
        return self

    def is_worth_sharing(self) -> bool:
        return self.data.rows > _FEW_ROWS or super().is_worth_sharing()


class DescribeRequest(Body):
    """Data to describe without a model."""

    data: DataField
    """The life data."""
    confidence: Fraction = 0.95
    """The level of the Kaplan–Meier bounds."""

    def effort(self) -> Effort:
        # Turnbull's estimate iterates, and with both kinds of truncation it is slow to settle.
        data, has_cutoffs = self.data, self.data.cutoff is not None
        is_long = (data.has_intervals or has_cutoffs) and data.rows > _FEW_ROWS
        return Effort.LONG if is_long or (has_cutoffs and data.is_truncated) else Effort.ORDINARY
