"""What a fit is asked to do, beyond its data and its model."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Literal, TypeAlias, get_args

from hazfit.answers.errors import InputError, pointer_to, unknown_name
from hazfit.covariates.conditions import Covariates

IntervalMethod: TypeAlias = Literal["wald", "profile", "bootstrap", "auto"]
IntervalsUsed: TypeAlias = Literal["wald", "profile", "bootstrap", "weibayes", "exact"]
Bounds: TypeAlias = Literal["two_sided", "lower", "upper"]
Search: TypeAlias = Literal["standard", "thorough"]
Method: TypeAlias = Literal["mle", "mps", "rank_regression_x", "rank_regression_y"]
ParameterCount: TypeAlias = Literal["identifiable", "declared"]
Criterion: TypeAlias = Literal["aic", "aicc", "bic", "hqic"]

B_LIVES = (0.01, 0.05, 0.1, 0.5)
FEWEST_REPLICATES = 19

_CHOICES = {
    "interval_method": get_args(IntervalMethod),
    "bounds": get_args(Bounds),
    "search": get_args(Search),
    "method": get_args(Method),
    "parameter_count": get_args(ParameterCount),
}
_KINDS: dict[str, tuple[Any, str]] = {
    "quantiles": (list, "a list of numbers"),
    "times": (list, "a list of numbers"),
    "survived_to": (Real | None, "a number"),
    "confidence": (Real, "a number"),
    "replicates": (Integral, "a whole number"),
    "seed": (Integral, "a whole number"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class FitOptions:
    """The options of a fit, named as in the HTTP request."""

    quantiles: Sequence[float] = B_LIVES
    """Fractions failed at which to estimate the life: 0.1 is the B10 life."""
    times: Sequence[float] = ()
    """Ages at which to estimate the reliability."""
    survived_to: float | None = None
    """An age that a unit has reached. Adds its conditional reliability at each of `times`."""
    measures: Sequence[Mapping[str, Any]] = ({"name": "mean"},)
    """Measures of the fitted distribution to estimate, with intervals."""
    confidence: float = 0.95
    """The confidence level of every interval."""
    bounds: Bounds = "two_sided"
    """`lower` or `upper` gives a one-sided bound at the full confidence level."""
    interval_method: IntervalMethod = "wald"
    """`profile` and `bootstrap` are slower, and more accurate in small samples. `auto` picks the
    method with the best measured coverage for this model and kind of data."""
    method: Method = "mle"
    """Maximum likelihood, maximum product of spacings, or median rank regression."""
    search: Search = "standard"
    """`thorough` tries many more starting points."""
    start: Mapping[str, float] = field(default_factory=dict)
    """Parameter values that join the search as one more starting point."""
    parameter_count: ParameterCount = "identifiable"
    """Which parameters the criteria count. `declared` counts redundant ones too."""
    p_values: bool = False
    """Whether to add refitting bootstrap p-values to the goodness-of-fit statistics."""
    replicates: int = 999
    """Bootstrap samples, for `bootstrap` intervals and for `p_values`."""
    seed: int = 0
    """Seeds the bootstrap. The same request always gives the same answer."""
    at: Sequence[Covariates] = ()
    """Covariate settings to predict at, the use condition first."""
    membership: bool = False
    """For a composite, whether to give each failure's chance of being due to each component."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "FitOptions":
        for name, value in given.items():
            if name in ("family", "generators", "fixed", "terms", "components"):
                example = '{"family": "weibull", "fixed": {"shape": 2}}'
                raise InputError(f"`{name}` belongs in the model, as in {example}.", f"/{name}")
            if name not in cls.__dataclass_fields__:
                raise unknown_name("option", name, cls.__dataclass_fields__, pointer_to("", name))
            if name in _KINDS and not _is_of_kind(value, _KINDS[name][0]):
                raise InputError(f"Expected {_KINDS[name][1]}.", f"/{name}")
        return cls(**given)

    @property
    def level(self) -> float:
        """The confidence of each bound on its own."""
        return (1 + self.confidence) / 2 if self.bounds == "two_sided" else self.confidence

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) not in choices:
                raise unknown_name(name, getattr(self, name), choices, f"/{name}")
        for index, p in enumerate(self.quantiles):
            if not 0 < p < 1:
                raise InputError(
                    "A quantile is a fraction between 0 and 1: give 0.1 for the B10 life.",
                    f"/quantiles/{index}",
                )
        for index, time in enumerate(self.times):
            if not math.isfinite(time):
                raise InputError("A time must be a finite number.", f"/times/{index}")
        if not isinstance(self.at, list | tuple):
            raise InputError('Give a list of settings, such as [{"temperature": 40}].', "/at")
        if not 0 < self.confidence < 1:
            raise InputError("Give a fraction between 0 and 1, such as 0.95.", "/confidence")
        if self.replicates < FEWEST_REPLICATES:
            raise InputError(f"Give at least {FEWEST_REPLICATES}; 999 is usual.", "/replicates")
        if self.seed < 0:
            raise InputError("Give a whole number, 0 or more.", "/seed")
        if self.survived_to is not None and not (
            len(self.times) and -math.inf < self.survived_to <= min(self.times)
        ):
            raise InputError(
                "Give the ages to be reached in `times`, none of them below `survived_to`.",
                "/survived_to",
            )


def _is_of_kind(value: Any, kind: Any) -> bool:
    if kind is list:
        return isinstance(value, Collection) and all(isinstance(item, Real) for item in value)
    return isinstance(value, kind)
