"""Requests about distributions whose parameters are given."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationInfo, model_validator

from hazfit.analyses.simulate.estimators import MOST_QUANTILES, StudiedMethod
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.fields import Count, Fraction, Replicates, Seed, ShortList, limits_in
from hazfit.api.schemas.load import weight_of
from hazfit.api.schemas.measures import FEW_MEASURES, AnyMeasure
from hazfit.api.schemas.models import Covariates, ModelField, ParametersField
from hazfit.api.schemas.saved import SavedField
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.saved.given import given_by

_FEW_DRAWS = 20_000


class WithParameters(Body):
    """A model and its parameters."""

    model: ModelField | None = None
    """A family's name or alias in any letter case, or an object."""
    parameters: ParametersField | None = None
    """Name → value, for every parameter that the model does not fix."""
    saved: SavedField | None = None
    """A saved fit, in place of `model` and `parameters`. Its estimates are treated as known."""

    @property
    def is_composite(self) -> bool:
        """Its quantiles need root finding, so an integral can take as long as a second."""
        if self.saved is not None:
            return bool(self.saved.models[0].model.components)
        return isinstance(self.model, dict) and bool(self.model.get("components"))


class GivenDistribution(WithParameters):
    """A model and its parameters. A fit's `model` and `parameters` can be posted as they came."""

    covariates: Covariates | None = None
    """For a model with terms, the conditions: name → number or text. By default the reference."""


class EvaluateRequest(GivenDistribution):
    """A distribution, and the points at which to evaluate it."""

    times: ShortList[float] = Field(default_factory=list)
    """Times at which to give the density, the tails and the hazards."""
    quantiles: ShortList[Fraction] = Field(default_factory=list)
    """Fractions failed at which to give the life: 0.1 is the B10 life."""


class MeasuresRequest(GivenDistribution):
    """A distribution, and the measures to compute for it."""

    measures: ShortList[AnyMeasure] | None = None
    """Each a `name` with its arguments. By default, a summary: location, spread and shape."""

    def effort(self) -> Effort:
        is_short = len(self.measures or ()) <= FEW_MEASURES and not self.is_composite
        return Effort.ORDINARY if is_short else Effort.LONG


class StochasticOrderRequest(Body):
    """Two lifetime distributions to compare, in the same unit."""

    first: GivenDistribution
    """The lifetime that the answer calls smaller or larger."""
    second: GivenDistribution
    """The lifetime that it is compared with."""


class MaximumEntropyRequest(Body):
    """The two constraints under which the entropy is maximised."""

    mean: float
    """The mean life."""
    general_index: float
    """∫ S^order, which lies between max(0, 2 − order)·mean and the mean."""
    order: float
    """The power in the general index, above 1."""


class SampleRequest(GivenDistribution):
    """A distribution to draw random lifetimes from."""

    size: Count
    """How many lifetimes."""
    seed: Seed | None = None
    """The same seed gives the same values. Without one, a seed is chosen and returned."""

    @model_validator(mode="after")
    def _limit_size(self, info: ValidationInfo) -> Self:
        limits_in(info).check("max_rows", self.size, "Too many values", "Ask for fewer.", "/size")
        return self

    def effort(self) -> Effort:
        return Effort.LONG if self.is_composite and self.size > _FEW_DRAWS else Effort.ORDINARY


class Censoring(Body):
    """How simulated lifetimes are censored: give `time`, or `fraction` with a `scheme`."""

    time: float | None = None
    """The age at which every test stops."""
    fraction: float | None = None
    """The fraction of units that is censored: on average, or exactly under `failures`."""
    scheme: Literal["time", "failures", "random"] | None = None
    """The test stops at a fixed `time` or after a number of `failures`, or each unit is withdrawn
    at `random`."""


class SimulateRequest(WithParameters):
    """A Monte Carlo study of the estimator, with this distribution as the truth."""

    sample_sizes: Annotated[ShortList[Count], Field(json_schema_extra={"minItems": 1})]
    """The sizes of sample to study."""
    replicates: Replicates
    """Samples to draw and fit at each size."""
    seed: Seed = 0
    """The same seed gives the same result, whatever the number of workers."""
    confidence: Fraction = 0.95
    """The level of the intervals whose coverage is counted."""
    censoring: Censoring | None = None
    """By default the samples are complete."""
    covariates: ShortList[Covariates] = Field(default_factory=list)
    """For a model with terms, the test's conditions. Units are assigned to them in rotation."""
    method: StudiedMethod = "mle"
    """The estimator to study. The rank regressions have no coverage."""
    quantiles: ShortList[Fraction] = Field(
        default_factory=list, json_schema_extra={"maxItems": MOST_QUANTILES}
    )
    """Fractions failed whose estimated lives are studied too: 0.1 is the B10 life."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        limits = limits_in(info)
        for index, size in enumerate(self.sample_sizes):
            remedy = "Study smaller samples."
            limits.check("max_rows", size, "Too many rows", remedy, f"/sample_sizes/{index}")
        what = "Too many replicates over all the sizes"
        total = len(self.sample_sizes) * self.replicates
        limits.check("max_replicates", total, what, "Split the request.", "/replicates")
        given = given_by(self.model, self.parameters, self.saved)
        model = Model.of(given.model).named_by(given.parameters)
        limits.check_work(sum(self.sample_sizes), weight_of(model), self.replicates)
        return self
