"""The answer to a fit."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from hazfit.distributions.model import Model
from hazfit.fitting.options import Bounds, IntervalMethod, Method
from hazfit.records import Caveat, Record

Status: TypeAlias = Literal["converged", "redundant", "boundary", "not_converged"]


@dataclass(frozen=True, slots=True)
class Estimate(Record):
    """A number with its uncertainty. What can't be said is null, and a warning says why."""

    estimate: float | None
    """The point estimate."""
    std_error: float | None
    """Its standard error, from the observed information."""
    lower: float | None
    """The lower confidence bound."""
    upper: float | None
    """The upper confidence bound."""


@dataclass(frozen=True, slots=True)
class Quantile(Estimate):
    """The age by which a given fraction of units has failed."""

    p: float
    """The fraction failed."""


@dataclass(frozen=True, slots=True)
class Reliability(Estimate):
    """The probability that a unit is still working at a given age."""

    time: float
    """The age."""


@dataclass(frozen=True, slots=True)
class MeasureEstimate(Estimate):
    """A measure of the fitted distribution, such as the mean life."""

    name: str
    """The measure."""
    arguments: dict[str, float]
    """Its arguments, as requested."""
    note: str | None
    """Why the estimate is null, where it is."""


@dataclass(frozen=True, slots=True)
class Combination(Estimate):
    """What the data can determine of parameters that can't be told apart."""

    name: str
    """Its name in `covariance`."""
    formula: str
    """How it is made of the parameters."""


@dataclass(frozen=True, slots=True)
class Covariance(Record):
    """The inverse observed information, on the parameters as named."""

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


@dataclass(frozen=True, slots=True)
class FitTest(Record):
    """A distance between the data and the fitted distribution."""

    statistic: float | None
    """Null where this statistic has no form for this kind of data."""
    p_value: float | None
    """By refitting bootstrap; null unless `p_values` was asked for."""


@dataclass(frozen=True, slots=True)
class KolmogorovSmirnov(FitTest):
    """The largest gap between the nonparametric and the fitted cdf."""

    p_value_known_parameters: float | None
    """The textbook p-value, for complete data. It is too high once parameters are estimated."""


@dataclass(frozen=True, slots=True)
class GoodnessOfFit(Record):
    """Distances between the data and the fit; smaller is better."""

    kolmogorov_smirnov: KolmogorovSmirnov
    """D, the largest gap."""
    cramer_von_mises: FitTest
    """W², the mean squared gap."""
    anderson_darling: FitTest
    """A², which weighs the tails more."""
    liao_shimokawa: FitTest
    """L, for complete data."""
    w_star: FitTest
    """Chen and Balakrishnan's W*, for complete data."""
    a_star: FitTest
    """Chen and Balakrishnan's A*, for complete data."""
    note: str | None
    """Which statistics are null, and why."""


@dataclass(frozen=True, slots=True)
class Runaway(Record):
    """A parameter along which the likelihood keeps rising."""

    parameter: str
    """Its name."""
    limit: str
    """What it runs to, such as `0` or `infinity`."""


@dataclass(frozen=True, slots=True)
class Boundary(Record):
    """The edge of the parameter space that a fit runs to."""

    parameters: list[Runaway]
    """The parameters that run off."""
    limit_family: str | None
    """The simpler family that the model tends to, where it is known."""


@dataclass(frozen=True, slots=True)
class Solution(Record):
    """Another point that the search found."""

    status: Status
    """`converged` for a regular maximum, `boundary` for an edge."""
    log_likelihood: float | None
    """The log-likelihood there."""
    parameters: dict[str, float]
    """All parameters."""
    boundary: Boundary | None
    """For an edge, where it leads."""


@dataclass(frozen=True, slots=True)
class Bootstrap(Record):
    """What became of the bootstrap replicates."""

    replicates: int
    """Samples drawn."""
    failed: int
    """Samples with no regular fit."""
    scheme: str
    """How the data's censoring, inspection and truncation were reproduced."""
    seed: int
    """The seed used."""


@dataclass(frozen=True, slots=True)
class Fit(Record):
    """A model fitted to data. Read `status` and `warnings` before the numbers."""

    model: Model
    """The model, with its names in canonical form."""
    status: Status
    """`converged`: a regular maximum. `redundant`: a maximum, but some parameters can't be told
    apart. `boundary`: the likelihood keeps rising towards an edge. `not_converged`: the search
    gave up."""
    method: Method
    """The estimator."""
    n: int
    """Units, censored ones included."""
    n_failures: int
    """Units known to have failed."""
    n_parameters: int
    """The k of the criteria."""
    parameters: dict[str, Estimate]
    """Every parameter, fixed ones too."""
    combinations: list[Combination]
    """For a redundant model, the combinations of parameters that are identifiable."""
    covariance: Covariance | None
    """Null where there is no regular maximum, or the method has no information matrix."""
    log_likelihood: float | None
    """On the data's own time scale, with every constant."""
    criteria: Criteria
    """Information criteria."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Which sides are given."""
    interval_method: IntervalMethod | Literal["weibayes"] | None
    """How the intervals were made; null where there are none."""
    quantiles: list[Quantile]
    """Lives at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""
    conditional_reliability: list[Reliability]
    """The same for a unit that has survived to `survived_to`."""
    measures: list[MeasureEstimate]
    """The requested measures; the mean life by default."""
    goodness_of_fit: GoodnessOfFit
    """Distances between the data and the fit."""
    boundary: Boundary | None
    """For a `boundary` fit, where it runs to."""
    other_solutions: list[Solution]
    """A higher edge, and other maxima that are close."""
    bootstrap: Bootstrap | None
    """Present where a bootstrap ran."""
    warnings: list[Caveat]
    """Reasons to take care, each with a remedy."""

    @property
    def is_regular(self) -> bool:
        """Whether the fit is at a maximum: `converged` or `redundant`."""
        return self.status in ("converged", "redundant")

    @property
    def estimates(self) -> dict[str, float]:
        """Parameter name → estimate."""
        return {k: p.estimate for k, p in self.parameters.items() if p.estimate is not None}
