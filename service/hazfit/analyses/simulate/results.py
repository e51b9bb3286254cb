"""The answer to a Monte Carlo study."""

from dataclasses import dataclass

from hazfit.analyses.simulate.estimators import StudiedMethod
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.model import Model


@dataclass(frozen=True, slots=True)
class EstimatorFigures(Record):
    """The performance of one parameter's estimator, over replicates with a regular maximum."""

    true_value: float
    """The value that the samples were drawn with."""
    mean: float | None
    """The mean estimate."""
    bias: float | None
    """The mean estimate less the true value."""
    std_error: float | None
    """The standard deviation of the estimates."""
    mse: float | None
    """The mean squared error."""
    coverage: float | None
    """The fraction of Wald intervals that contained the true value. Null for rank regression."""
    note: str | None
    """Why the figures are null, where they are."""


@dataclass(frozen=True, slots=True)
class LifeFigures(EstimatorFigures):
    """The performance of the estimator of one life. With terms, it is at their reference."""

    p: float
    """The fraction failed at that life."""


@dataclass(frozen=True, slots=True)
class StatusCounts(Record):
    """The number of replicates with each status. The counts add up to `replicates`."""

    converged: int
    """A regular maximum."""
    redundant: int
    """A maximum of a model that has redundant parameters."""
    boundary: int
    """The likelihood kept rising towards the boundary of the parameter space."""
    not_converged: int
    """The optimiser did not converge."""
    failed: int
    """No estimate was possible, as when nothing failed."""


@dataclass(frozen=True, slots=True)
class SizeResult(Record):
    """The study at one sample size."""

    size: int
    """Units in each sample."""
    parameters: dict[str, EstimatorFigures]
    """Figures for each parameter."""
    counts: StatusCounts
    """Replicates by status."""
    censored_fraction: float
    """The share of all units that were censored."""
    quantiles: list[LifeFigures]
    """Figures for each of the requested `quantiles`."""


@dataclass(frozen=True, slots=True)
class Simulation(Record):
    """A Monte Carlo study of an estimator."""

    model: Model
    """The model, in canonical form."""
    replicates: int
    """Samples of each size."""
    seed: int
    """The seed used."""
    confidence: float
    """The level of the intervals whose coverage is given."""
    results: list[SizeResult]
    """One entry for each sample size."""
    warnings: list[Caveat]
    """Warnings about the study."""
    method: StudiedMethod
    """The estimator that was studied."""
