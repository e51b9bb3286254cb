"""The answer to the question of when to replace."""

from dataclasses import dataclass
from typing import Literal

from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, Record
from hazfit.requests.options import Bounds


@dataclass(frozen=True, slots=True)
class AgeRange(Record):
    """The ages that cost little more than the best policy, at the estimates."""

    tolerance: float
    """The allowed extra cost, as a fraction of the best cost rate."""
    lower: float | None
    """The earliest such age. Null if there is none."""
    upper: float | None
    """The latest such age. Null if every later age qualifies."""


@dataclass(frozen=True, slots=True)
class Replacement(Record):
    """The policy with the lowest long-run cost per unit of time."""

    policy: Literal["replace_at_age", "run_to_failure"]
    """Whether to replace a unit that still works."""
    age: Estimate
    """The optimal replacement age. The estimate is null where running to failure is best, and the
    upper bound is null where the data don't rule that out."""
    cost_rate: Estimate
    """The cost per unit of time under this policy."""
    run_to_failure_cost_rate: Estimate
    """The cost per unit of time if units are replaced only when they fail."""
    saving: Estimate
    """The fraction of that cost which the policy saves. Under `run_to_failure` it is 0, and the
    upper bound is the most that some replacement age might save."""
    near_best: AgeRange
    """The ages that are nearly as good."""
    fraction_failing: float | None
    """The share of units that fail before they are replaced."""
    covariates: dict[str, float | str] | None
    """For a model with terms, the covariate values at which these results hold."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    fit: Fit | None
    """The fit. Null where `parameters` were given, and then there are no bounds."""
    warnings: list[Caveat]
    """Warnings about the policy, each with a remedy. The fit also has its own."""
