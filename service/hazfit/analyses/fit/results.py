"""The answer to a fit."""

import warnings
from dataclasses import dataclass, field

from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate, MeasureEstimate, Quantile, Reliability, ReturnLevel
from hazfit.answers.records import Caveat, Record
from hazfit.covariates.conditions import Value
from hazfit.diagnostics.checks import Check
from hazfit.diagnostics.goodness import GoodnessOfFit
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.frozen import FittedDistribution
from hazfit.distributions.model import Model
from hazfit.posterior.summary import PosteriorSummary
from hazfit.requests.options import Bounds, IntervalsUsed, Method
from hazfit.saved.format import Savable, SavedFit
from hazfit.search.diagnosis import Boundary, Solution, Status
from hazfit.uncertainty.resampling.replicates import Bootstrap


@dataclass(frozen=True, slots=True)
class Combination(Estimate):
    """An identifiable function of parameters that are not separately identifiable."""

    name: str
    """Its name in `covariance`."""
    formula: str
    """Its formula in terms of the parameters."""


@dataclass(frozen=True, slots=True)
class Covariance(Record):
    """The inverse observed information, on the natural scale of the parameters."""

    parameters: list[str]
    """The order of rows and columns."""
    matrix: list[list[float | None]]
    """An entry is null only where it is beyond the range of floating point."""


@dataclass(frozen=True, slots=True)
class Criteria(Record):
    """Information criteria; lower is better. Null unless the method is maximum likelihood."""

    aic: float | None
    """Akaike's criterion."""
    aicc: float | None
    """AIC corrected for small samples; null where n ≤ k + 1."""
    bic: float | None
    """Schwarz's Bayesian criterion."""
    hqic: float | None
    """Hannan and Quinn's criterion."""
    waic: float | None
    """Watanabe's criterion, on the scale of the others. Null unless the method is `bayes`."""


@dataclass(frozen=True, slots=True)
class Acceleration(Estimate):
    """Life at the use condition over life at a tested one; of the medians if the ratio varies."""

    covariates: dict[str, Value]
    """The tested condition."""
    p: float
    """The fraction failed at which the two lives are compared. It is 0.5, the median."""
    is_constant: bool
    """Whether every other life has the same ratio. If not, that of B10 may even be reversed."""


@dataclass(frozen=True, slots=True)
class Prediction(Record):
    """Life estimates at one set of covariate values."""

    covariates: dict[str, Value]
    """The covariate values."""
    quantiles: list[Quantile]
    """The life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    conditional_reliability: list[Reliability]
    """Reliabilities at the requested times, given survival to `survived_to`."""
    remaining_lives: list[Quantile]
    """For a unit of age `survived_to`, the further life at each requested fraction failed."""
    return_levels: list[ReturnLevel]
    """One for each of `return_periods`."""
    measures: list[MeasureEstimate]
    """The requested measures."""
    acceleration: list[Acceleration] = field(default_factory=list)
    """The life under this condition over that under each tested one, if there are at most 50."""


@dataclass(frozen=True, slots=True)
class Incidence(Estimate):
    """The cumulative incidence: the fraction of all units failed by one component by an age."""

    time: float
    """The age."""


@dataclass(frozen=True, slots=True)
class ComponentFit(Record):
    """One subpopulation or failure mode, under the first condition of `at`."""

    name: str
    """Its mode, or else its number. Its parameters' names start with this."""
    model: Model
    """Its own model."""
    share: Estimate
    """The fraction of all eventual failures that it causes."""
    failures: float | None
    """How many of the data's failures it accounts for."""
    quantiles: list[Quantile]
    """Its own life quantiles. For a failure mode, they assume that no other mode acts."""
    reliability: list[Reliability]
    """Its own reliabilities."""
    measures: list[MeasureEstimate]
    """Its own measures."""
    cumulative_incidence: list[Incidence]
    """Its incidence at the requested times. The components' values sum to the fraction failed."""
    quantiles_without: list[Quantile]
    """For a competing mode, the population's life quantiles if it were eliminated."""
    reliability_without: list[Reliability]
    """For a competing mode, the population's reliabilities if it were eliminated."""


@dataclass(frozen=True, slots=True)
class Membership(Record):
    """The probabilities that a row of failures is due to each component."""

    pointer: str
    """The row's place in the request."""
    lower: float | None
    """The last age at which it was working."""
    upper: float
    """The age by which it had failed."""
    probabilities: dict[str, float | None]
    """The probability for each component, by its name."""


@dataclass(frozen=True, slots=True)
class Fit(Savable):
    """A model fitted to data. Read `status` and `warnings` before the numbers."""

    model: Model
    """The model, with its names in canonical form."""
    status: Status
    """`converged`: a regular maximum. `redundant`: a maximum, but some parameters are not
    identifiable. `boundary`: the likelihood keeps rising towards the boundary of the parameter
    space. `not_converged`: the optimiser stopped without reaching either."""
    method: Method
    """The estimator."""
    n: int
    """Units, censored ones included."""
    n_failures: int
    """Units known to have failed."""
    n_parameters: int
    """The number of parameters, k, that the information criteria count."""
    parameters: dict[str, Estimate]
    """Every parameter, fixed ones too."""
    combinations: list[Combination]
    """For a redundant model, the combinations of parameters that are identifiable."""
    covariance: Covariance | None
    """Null where there is no regular maximum, or the method has no information matrix."""
    log_likelihood: float | None
    """The log-likelihood on the data's own time scale, including all constants."""
    criteria: Criteria
    """Information criteria."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    interval_method: IntervalsUsed | None
    """How the intervals were made; null where there are none."""
    quantiles: list[Quantile]
    """The life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    conditional_reliability: list[Reliability]
    """Reliabilities at the requested times, given survival to `survived_to`."""
    remaining_lives: list[Quantile]
    """For a unit of age `survived_to`, the further life at each requested fraction failed."""
    return_levels: list[ReturnLevel]
    """One for each of `return_periods`."""
    measures: list[MeasureEstimate]
    """The requested measures; the mean life by default."""
    goodness_of_fit: GoodnessOfFit
    """Distances between the data and the fit."""
    boundary: Boundary | None
    """For a `boundary` fit, the parameters that diverge and the limiting family."""
    other_solutions: list[Solution]
    """A boundary solution with a higher likelihood, and other maxima that are nearly as high."""
    bootstrap: Bootstrap | None
    """A summary of the bootstrap replicates; null if no bootstrap ran."""
    warnings: list[Caveat]
    """Warnings about the fit, each with a remedy."""
    predictions: list[Prediction]
    """One for each entry of `at`. The top-level fields of the same names are for the first, or for
    the terms' reference where there is none."""
    intercept: Estimate | None
    """For a location-scale family with terms, the location of log life where every x is 0."""
    acceleration: list[Acceleration]
    """With terms, the acceleration factor of each tested condition, if there are at most 50."""
    checks: dict[str, Check]
    """For a model with terms, a likelihood-ratio test of each term, by its name. `common_shape` and
    `lack_of_fit` are added where the data have only a few distinct conditions."""
    components: list[ComponentFit]
    """The components of a mixture or of a competing-modes model."""
    membership: list[Membership]
    """Component probabilities for each row of failures, if `membership` was requested."""
    posterior: PosteriorSummary | None
    """Under method `bayes`: the Monte Carlo error, and how far the data moved each prior."""
    kind: Kind
    """What the numbers were taken to be."""
    saved: SavedFit | None
    """With `save`, the fit in the form that other requests take as `saved`."""

    @property
    def is_regular(self) -> bool:
        """Whether the fit is at a maximum: `converged` or `redundant`."""
        return self.status in ("converged", "redundant")

    @property
    def estimates(self) -> dict[str, float]:
        """Parameter name → estimate."""
        return {k: p.estimate for k, p in self.parameters.items() if p.estimate is not None}

    @property
    def distribution(self) -> FittedDistribution:
        """`cdf`, `sf`, `pdf`, `ppf` and `rvs` at the estimates, under the first condition."""
        if self.interval_method == "weibayes" or len(self.estimates) < len(self.parameters):
            raise InputError("This fit has no estimate of its distribution. See its `warnings`.")
        if not self.is_regular:
            message = (
                f"The fit's status is {self.status}: this is the best point found, not an estimate."
            )
            warnings.warn(message, stacklevel=2)
        covariates = self.predictions[0].covariates if self.predictions else None
        return FittedDistribution(self.model, self.estimates, covariates)
