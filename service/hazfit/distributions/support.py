"""The values that a distribution can take, and the scale on which it is computed."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hazfit.distributions.parameters import COUNT, POSITIVE, REAL, SHARE, Domain
from hazfit.numerics.arrays import Array


@dataclass(frozen=True)
class Support:
    """The *clock* is the transform of time that a family's steps start from."""

    name: str
    clock: Literal["log", "linear"]
    lower: float
    upper: float = math.inf
    is_discrete: bool = False

    @property
    def is_linear(self) -> bool:
        """Whether the clock is time itself."""
        return self.clock == "linear"

    @property
    def domain(self) -> Domain:
        """The domain of a quantile. Its working scale is the clock; for a proportion, the logit."""
        if self.is_discrete or self.upper == 1:
            return COUNT if self.is_discrete else SHARE
        return REAL if self.is_linear else POSITIVE

    def time_of(self, clock: Array) -> Array:
        if self.is_discrete:
            return COUNT.to_natural(clock)
        return clock if self.is_linear else np.exp(clock)

    def log_jacobian(self, clock: Array) -> Array | float:
        """log(d time / d clock). A density on the clock, less this, is the density in time."""
        return 0.0 if self.is_linear else clock


POSITIVE_TIMES = Support("positive", "log", 0.0)
REAL_LINE = Support("real", "linear", -math.inf)
UNIT_INTERVAL = Support("unit", "log", 0.0, 1.0)
COUNTS = Support("counts", "log", 0.0, is_discrete=True)
