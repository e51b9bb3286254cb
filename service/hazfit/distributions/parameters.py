"""A parameter's domain gives its validation and its working scale, on which it is unbounded."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import expit, logit

from hazfit.numerics.arrays import Array


@dataclass(frozen=True)
class Domain:
    text: str
    contains: Callable[[float], bool]
    to_working: Callable[[Array], Array]
    to_natural: Callable[[Array], Array]
    natural_slope: Callable[[Array], Array]
    """The derivative of `to_natural`."""
    ends: tuple[str, str]

    def __reduce__(self) -> str:
        """Domains are compared by identity, so a pickle refers to this module's own."""
        return next(name for name, value in globals().items() if value is self)


POSITIVE = Domain("> 0", lambda v: 0 < v < math.inf, np.log, np.exp, np.exp, ("0", "infinity"))
REAL = Domain(
    "any real number",
    math.isfinite,
    np.positive,
    np.positive,
    np.ones_like,
    ("-infinity", "infinity"),
)
SIGNED_FRACTION = Domain(
    "from -1 to 1",
    lambda v: -1 <= v <= 1,
    np.arctanh,
    np.tanh,
    lambda w: np.cosh(w) ** -2,
    ("-1", "1"),
)
SHARE = Domain(
    "above 0, up to 1",
    lambda v: 0 < v <= 1,
    logit,
    expit,
    lambda w: expit(w) * expit(-w),
    ("0", "1"),
)
LOST_SHARE = replace(SHARE, text="from 0 to below 1", contains=lambda v: 0 <= v < 1)
RELIABILITY = replace(
    SHARE,
    text="above 0, below 1",
    contains=lambda v: 0 < v < 1,
    to_working=lambda r: -np.log(-np.log(r)),
    to_natural=lambda w: np.exp(-np.exp(-w)),
    natural_slope=lambda w: np.exp(-np.exp(-w) - w),
)
"""On the scale of −log H."""
UNRELIABILITY = replace(
    SHARE,
    to_working=lambda f: np.log(-np.log1p(-f)),
    to_natural=lambda w: -np.expm1(-np.exp(w)),
    natural_slope=lambda w: np.exp(w - np.exp(w)),
)
"""On the scale of log H."""
SLANT = replace(REAL, to_working=np.arcsinh, to_natural=np.sinh, natural_slope=np.cosh)
"""A real number whose effect fades as its log."""
COUNT = replace(
    POSITIVE,
    to_working=lambda k: np.log(k + 0.5),
    to_natural=lambda w: np.maximum(np.ceil(np.exp(w) * (1 - 1e-11)) - 1, 0),
)
"""A count k, whose working values are the logs from k to k + 1."""
THRESHOLD = Domain(
    ">= 0", lambda v: 0 <= v < math.inf, np.log, np.exp, np.exp, ("0", "the first failure time")
)


@dataclass(frozen=True)
class _Between(Domain):
    span: tuple[float, float]

    def __reduce__(self) -> Any:
        return between, self.span


@lru_cache(maxsize=1024)
def between(low: float, high: float) -> Domain:
    """Its working scale is the logit of the share of the range."""
    width = high - low
    return _Between(
        f"from {low:g} to {high:g}",
        lambda v: low <= v <= high,
        lambda v: logit((v - low) / width).clip(-700, 700),
        lambda w: low + width * expit(w),
        lambda w: width * expit(w) * expit(-w),
        (f"{low:g}", f"{high:g}"),
        (low, high),
    )


@dataclass(frozen=True)
class Parameter:
    """A named parameter, and how it scales with the data. The search is centred using that."""

    name: str
    domain: Domain = POSITIVE
    time: int = 0
    """The power of the time unit that it carries; for a location, 1."""
    spread: int = 0
    """The power of the data's spread that it roughly follows."""
    time_exponent: str | None = None
    """A parameter that multiplies `time`, as gamma does for beta in beta·t^gamma."""
    exponential: bool = False
    """Whether it grows exponentially as the data tighten, and so needs a wider search."""
    partial: bool = False
    """Whether its effect has a limited range, so that it is the one held if it is redundant."""
    limits: tuple[float, float] | None = None
    """The range of the search, where the likelihood is unbounded outside it."""
    is_given: bool = False
    """Whether it can't be estimated, and so must be fixed."""

    def within(self, prefix: str) -> "Parameter":
        """As a generator's or a component's parameter is named in the whole model."""
        exponent = self.time_exponent and prefix + self.time_exponent
        return replace(self, name=prefix + self.name, time_exponent=exponent)


def scale(name: str) -> Parameter:
    return Parameter(name, time=1)


def rate(name: str) -> Parameter:
    return Parameter(name, time=-1)


def slope(name: str) -> Parameter:
    """A power of time, like the Weibull shape."""
    return Parameter(name, spread=-1)


def power(name: str) -> Parameter:
    """A power of F or of S, or a factor on the odds."""
    return Parameter(name, exponential=True)


def shape(name: str) -> Parameter:
    return Parameter(name)


MU = Parameter("mu", REAL, time=1)
SIGMA = Parameter("sigma", spread=1)
