"""The answer to a contrast."""

from dataclasses import dataclass

from hazfit.answers.estimates import Estimate, Quantile, Reliability
from hazfit.answers.records import Caveat, Record
from hazfit.diagnostics.checks import Check
from hazfit.distributions.model import Model
from hazfit.requests.options import Bounds, IntervalsUsed


@dataclass(frozen=True, slots=True)
class PairContrast(Record):
    """One source against another."""

    source: str
    """The source that is compared."""
    reference: str
    """The source that it is compared with."""
    life_ratios: list[Quantile]
    """The source's life divided by the reference's, at each requested fraction failed."""
    reliability_differences: list[Reliability]
    """The source's reliability less the reference's, at each requested time."""
    outlives: Estimate
    """The chance that one of the source's units outlives one of the reference's."""
    p_value: float | None
    """The p-value for equal B10 lives, or else for the first of `quantiles`. It is derived from the
    bounds on that ratio, and so agrees with them."""
    adjusted_p_value: float | None
    """The same, adjusted for the number of pairs by Holm's method. The bounds are not adjusted."""


@dataclass(frozen=True, slots=True)
class GroupLives(Record):
    """One source's own estimates."""

    model: Model
    """Its model, or the best of those that were averaged."""
    n: int | None
    """Its units, censored ones included. Null for given parameters."""
    n_failures: int | None
    """Those known to have failed."""
    quantiles: list[Quantile]
    """Its life quantiles at the requested fractions failed."""
    reliability: list[Reliability]
    """Its reliabilities at the requested times."""


@dataclass(frozen=True, slots=True)
class Contrast(Record):
    """How two or more lifetimes differ."""

    summary: str
    """The finding, in a sentence."""
    reference: str
    """The source that the others are compared with."""
    contrasts: dict[str, PairContrast]
    """By the source's name. With `pairs` `all`, the further pairs are named as `c vs b`."""
    checks: dict[str, Check]
    """Where every source has data: the tests `same_distribution` and `common_shape`, if they have
    one model, and `log_rank`, if failure times are exact and there are no terms."""
    sources: dict[str, GroupLives]
    """Each source's own lives and reliabilities."""
    confidence: float
    """The level of every interval."""
    bounds: Bounds
    """Whether the intervals are two-sided, or only lower or upper bounds."""
    interval_method: IntervalsUsed | None
    """How the contrasts' intervals were made; null where there are none."""
    warnings: list[Caveat]
    """The warnings on each source and on the contrasts, each with a remedy."""
