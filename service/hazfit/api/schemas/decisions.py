"""Requests for a forecast, a replacement age or a test plan."""

from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, model_validator

from hazfit.analyses.forecast.forecast import MOST_HORIZONS, MOST_LISTED
from hazfit.analyses.forecast.outlook import ROWS_FOR_DRAWS
from hazfit.analyses.replacement.replacement import USUAL_TOLERANCE
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import DataField, rows_with_steps
from hazfit.api.schemas.fields import WHOLE, Fraction, ShortList, limits_in
from hazfit.api.schemas.models import (
    Covariates,
    ModelField,
    ModelsField,
    ParametersField,
    TermsField,
)
from hazfit.api.schemas.options import WithFitOptions
from hazfit.api.schemas.reports import Title, Unit
from hazfit.api.schemas.units import AtRiskField, FutureField, padded_rows
from hazfit.execution.dispatcher import Effort
from hazfit.reporting.decision_plots import PLOTTED_HORIZONS
from hazfit.requests.options import Criterion

_POINTS_ON_A_COST_CURVE = 2_000
"""Each refit's cost curve takes about as long as so many rows of data."""
_FEW_CELLS = 100_000

# Only documented here. The core checks the range, and says how to mend it.
_Positive = Annotated[float, Field(json_schema_extra={"exclusiveMinimum": 0})]
_Horizon = Annotated[float, Field(json_schema_extra={"minimum": 0})]
_Whole = Annotated[int, Field(json_schema_extra={"minimum": 0}), WHOLE]


class _Decision(WithFitOptions):
    @property
    def arguments(self) -> dict[str, Any]:
        """What was given, as keywords for the Python function."""
        return {name: getattr(self, name) for name in self.model_fields_set}


class ForecastRequest(_Decision):
    """A lifetime, fitted or given, the units that it applies to, and how far ahead to look."""

    horizons: Annotated[
        ShortList[_Horizon], Field(json_schema_extra={"minItems": 1, "maxItems": MOST_HORIZONS})
    ]
    """Times from now. They are in the data's unit, unless `usage_rate` is given."""
    data: DataField | None = None
    """The life data. With `parameters`, they only supply the units at risk."""
    model: ModelField | None = None
    """The model to fit, or that `parameters` belong to."""
    models: ModelsField | None = None
    """In place of `model`, models to average over by weight. By default, the usual families."""
    criterion: Criterion = "aicc"
    """The information criterion to weigh `models` by."""
    terms: TermsField = Field(default_factory=list)
    """Terms to add to each of `models`."""
    parameters: ParametersField | None = None
    """Values for the parameters of `model`. They are taken as true, and nothing is fitted."""
    at_risk: AtRiskField = None
    """The units in service: ages, rows or columns. By default, the data's suspended units."""
    future: FutureField = None
    """Units yet to start."""
    covariates: Covariates | None = None
    """For rows of `at_risk` and `future` that lack their own. By default, the first of `at`."""
    age_limit: _Positive | None = None
    """Failures after this age don't count, as under a warranty."""
    usage_rate: _Positive = 1
    """The age that a unit gains in one unit of `horizons`, such as running hours a month."""
    failure_cost: _Positive | None = None
    """The cost of one failure. Adds `cost` to each count."""
    most_at_risk: Annotated[_Whole, Field(json_schema_extra={"maximum": MOST_LISTED})] = 0
    """How many rows of units in service to list, the likeliest to fail first."""

    @property
    def horizon_count(self) -> int:
        return len(self.horizons)

    @property
    def refits(self) -> int:
        return self.replicates if self.parameters is None else 1

    def effort(self) -> Effort:
        if self.parameters is not None:
            is_short = (self._fleet_rows + ROWS_FOR_DRAWS) * self.horizon_count < _FEW_CELLS
            return Effort.ORDINARY if is_short else Effort.LONG
        return Effort.BULK

    @property
    def _fleet_rows(self) -> int:
        suspended = rows_with_steps(self.data) if self.data and self.at_risk is None else 0
        return suspended + padded_rows(self.at_risk) + padded_rows(self.future)

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits, models, rows = limits_in(info), self.model_count, self._fleet_rows
        if self.data is not None and self.parameters is None:
            self.check_fits(limits, rows_with_steps(self.data))
        counts, remedy = self.horizon_count * models, "Ask for fewer horizons or replicates."
        what = "Too many estimates (horizons × models × replicates)"
        limits.check("max_estimates", counts * self.refits, what, remedy)
        what = "Too much work (horizons × models × rows at risk, some of them in every replicate)"
        work = counts * (rows + min(rows, ROWS_FOR_DRAWS) * self.refits)
        limits.check("max_work", work, what, remedy)
        return self


class ReplacementRequest(_Decision):
    """A lifetime, fitted or given, and the two costs."""

    model: ModelField
    """The model to fit, or that `parameters` belong to."""
    planned_cost: _Positive
    """The cost of replacing a unit that still works."""
    failure_cost: _Positive
    """The whole cost of a failure, the new unit included."""
    data: DataField | None = None
    """The life data to fit."""
    parameters: ParametersField | None = None
    """In place of `data`, values for the parameters. They are taken as true."""
    covariates: Covariates | None = None
    """For a model with terms, the conditions of use. By default, the first of `at`."""
    tolerance: _Positive = USUAL_TOLERANCE
    """`near_best` gives the ages that cost at most this fraction more than the best."""

    def effort(self) -> Effort:
        return Effort.ORDINARY if self.data is None else super().effort()

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        if self.data is not None:
            rows = rows_with_steps(self.data) + _POINTS_ON_A_COST_CURVE
            self.check_fits(limits_in(info), rows)
        return self


class ForecastPlotRequest(ForecastRequest):
    """A forecast to draw, from now until its longest horizon."""

    title: Title | None = None
    """A title. It is shown as plain text."""
    unit: Unit | None = None
    """The unit of `horizons`, such as `months`. It only labels the axis."""

    @property
    def horizon_count(self) -> int:
        return len(self.horizons) + PLOTTED_HORIZONS


class ReplacementPlotRequest(ReplacementRequest):
    """A cost curve to draw."""

    title: Title | None = None
    """A title. It is shown as plain text."""
    unit: Unit | None = None
    """The unit of time, such as `hours`. It only labels the axes."""


class DemonstrationRequest(Body):
    """A reliability to show, and either `units` or `test_time`."""

    reliability: Fraction
    """The reliability to show, at `mission_time`."""
    mission_time: _Positive
    """The age that the claim is about."""
    confidence: Fraction
    """The confidence with which to show it."""
    shape: _Positive
    """The Weibull shape, known from experience. 1 is a constant hazard."""
    allowed_failures: _Whole = 0
    """The most failures with which the test is passed."""
    units: _Whole | None = None
    """The units that you have. The answer is then the test time."""
    test_time: _Positive | None = None
    """How long each unit can run. The answer is then the number of units."""
    true_reliability: Fraction | None = None
    """What you believe the reliability to be. Adds the chance of passing."""
