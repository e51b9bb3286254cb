"""The answer to a fit."""

from dataclasses import dataclass
from typing import Literal

from hazfit.distributions.model import Model
from hazfit.inference.bootstrap import Bootstrap
from hazfit.inference.estimates import Estimate, MeasureEstimate, Quantile, Reliability
from hazfit.inference.goodness import GoodnessOfFit
from hazfit.options import Bounds, IntervalMethod, Method
from hazfit.records import Caveat, Record
from hazfit.search.diagnosis import Boundary, Solution, Status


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
