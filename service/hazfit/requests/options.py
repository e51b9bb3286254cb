"""What a fit is asked to do, beyond its data and its model."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Literal, TypeAlias

from hazfit.answers.errors import InputError
from hazfit.distributions.catalog.records import Kind
from hazfit.requests import kinds
from hazfit.requests.declaration import Declaration, Range

_Offered: TypeAlias = Literal["wald", "profile", "bootstrap", "exact"]
"""Each has a module of its name in `uncertainty/methods`."""
IntervalMethod: TypeAlias = Literal[_Offered, "auto"]
IntervalsUsed: TypeAlias = Literal[_Offered, "weibayes", "posterior", "draws"]
Bounds: TypeAlias = Literal["two_sided", "lower", "upper"]
Search: TypeAlias = Literal["standard", "thorough"]
Method: TypeAlias = Literal["mle", "mps", "rank_regression_x", "rank_regression_y", "bayes"]
Variance: TypeAlias = Literal["model", "robust"]
ParameterCount: TypeAlias = Literal["identifiable", "declared"]
Criterion: TypeAlias = Literal["aic", "aicc", "bic", "hqic", "waic"]

B_LIVES = (0.01, 0.05, 0.1, 0.5)

_NOT_A_QUANTILE = "A quantile is a fraction between 0 and 1: give 0.1 for the B10 life."
_Quantile = Annotated[float, Range(_NOT_A_QUANTILE, above=0, below=1)]
_Time = Annotated[float, Range("A time must be a finite number.")]


@dataclass(frozen=True, kw_only=True)
class IntervalOptions(Declaration):
    """The options that every request which gives bounds has."""

    confidence: kinds.Fraction = 0.95
    """The confidence level of every interval."""
    bounds: Bounds = "two_sided"
    """`lower` or `upper` gives a one-sided bound at the full confidence level."""
    interval_method: IntervalMethod = "wald"
    """`profile` and `bootstrap` are slower, and more accurate in small samples. `exact` is for
    the models and data where theory has exact bounds. `auto` picks the method with the best
    measured coverage for this model and kind of data."""
    search: Search = "standard"
    """`thorough` starts the optimiser from many more points."""
    replicates: kinds.Replicates = 999
    """The number of bootstrap samples, for `bootstrap` intervals and for `p_values`."""
    seed: kinds.Seed = 0
    """The random seed of the bootstrap and of the posterior's draws.
    The same request always gives the same answer."""

    @property
    def level(self) -> float:
        """The confidence of each bound on its own."""
        return (1 + self.confidence) / 2 if self.bounds == "two_sided" else self.confidence

    @property
    def fit_options(self) -> "FitOptions":
        """The options of a fit alone, of a request that has more fields or fewer."""
        own = (name for name in FitOptions.__dataclass_fields__ if name in vars(self))
        return FitOptions(**{name: getattr(self, name) for name in own})


@dataclass(frozen=True, kw_only=True)
class LifeOptions(IntervalOptions):
    quantiles: Sequence[_Quantile] = B_LIVES
    """Fractions failed at which to estimate the life: 0.1 is the B10 life."""
    times: Sequence[_Time] = ()
    """Ages at which to estimate the reliability."""


@dataclass(frozen=True, kw_only=True)
class FitOptions(LifeOptions):
    """The options that every request which fits a model has."""

    survived_to: float | None = None
    """An age that a unit has reached. It adds the remaining life at each of `quantiles`, and the
    conditional reliability at each of `times`."""
    measures: Sequence[kinds.Measure] = ({"name": "mean"},)
    """Measures of the fitted distribution to estimate, with confidence intervals."""
    method: Method = "mle"
    """The estimator: maximum likelihood, maximum product of spacings, median rank regression, or
    the posterior (`bayes`). For a model with `priors` the default is `bayes`."""
    variance: Variance = "model"
    """`robust` is the sandwich covariance, for sampling weights or dependent rows. It has no
    small-sample factor."""
    cluster: str | None = None
    """A covariate whose equal values mark rows that depend on one another. It makes the variance
    `robust`."""
    start: Mapping[str, float] = field(default_factory=dict)
    """Parameter values that the optimiser tries as one more starting point."""
    parameter_count: ParameterCount = "identifiable"
    """Which parameters the information criteria count. `declared` counts redundant ones too."""
    p_values: bool = False
    """Whether to add bootstrap p-values to the goodness-of-fit statistics."""
    at: Sequence[kinds.Condition] = ()
    """The covariate values to predict at, starting with the use condition."""
    membership: bool = False
    """For a mixture or competing modes, whether to give the probability that each failure is due
    to each component."""
    kind: Kind | None = None
    """What the numbers are. It picks a comparison's candidates and the words of a report. The
    default is `lifetime`; for `values`, it is inferred."""
    return_periods: Sequence[kinds.Positive] = ()
    """Numbers of periods, such as 100 years. Each adds the level exceeded once in so many."""
    events_per_period: kinds.Positive = 1
    """How many of the values fall in one period: 1 for yearly maxima, or more for excesses."""
    save: bool = False
    """Whether to add `saved`: the fit without its data, which other requests can take."""

    @classmethod
    def unknown(cls, name: str, others: Sequence[str] = ()) -> InputError:
        if name in ("family", "generators", "fixed", "terms", "components"):
            example = '{"family": "weibull", "fixed": {"shape": 2}}'
            return InputError(f"`{name}` belongs in the model, as in {example}.", f"/{name}")
        return super().unknown(name, others)

    @property
    def return_fractions(self) -> list[float]:
        return [1 - 1 / (period * self.events_per_period) for period in self.return_periods]

    @property
    def is_robust(self) -> bool:
        return self.variance == "robust" or self.cluster is not None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.at, list | tuple):
            raise InputError('Give a list of settings, such as [{"temperature": 40}].', "/at")
        if self.method == "bayes" and self.interval_method not in ("wald", "auto"):
            detail = (
                "The bounds of method `bayes` are the posterior's. Leave `interval_method` out."
            )
            raise InputError(detail, "/interval_method")
        if self.is_robust and (
            self.method != "mle" or self.interval_method not in ("wald", "auto") or self.p_values
        ):
            detail = "A robust variance needs method `mle` and Wald bounds, without `p_values`."
            raise InputError(detail, "/variance" if self.cluster is None else "/cluster")
        for index, p in enumerate(self.return_fractions):
            if not 0 < p < 1:
                detail = "A return period must hold more than one event, and fewer than 10^15."
                raise InputError(detail, f"/return_periods/{index}")
        if self.events_per_period != 1 and not len(self.return_periods):
            raise InputError("It is for `return_periods`. Give those too.", "/events_per_period")
        if self.method == "bayes" and self.p_values:
            raise InputError("Method `bayes` has no `p_values`. Leave them out.", "/p_values")
        if self.survived_to is not None and not (
            -math.inf < self.survived_to <= min(self.times, default=sys.float_info.max)
        ):
            raise InputError(
                "`survived_to` must be a finite age, and none of `times` may be below it.",
                "/survived_to",
            )
