"""The exponential with a threshold, whose likelihood rises all the way to the first failure.

That boundary point is the estimate, because the likelihood is finite there.
"""

import math
from dataclasses import dataclass

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array

_JUST_BEFORE = 34.0
"""The threshold's coordinate: as near the first failure as floating point can tell from it."""


def is_shifted_exponential(model: Model) -> bool:
    constant = model.family == "exponential_2p" or model.fixed.get("shape") == 1
    known = model.family in ("exponential_2p", "weibull_3p", "gamma_3p")
    return known and constant and not model.generators and "threshold" not in model.fixed


@dataclass(frozen=True)
class FirstFailure:
    """The sufficient statistics of an exponential distribution with a threshold."""

    time: float
    at_risk: int
    failures: int
    exposure: float
    """The time on test after the first failure."""
    known_mean: float | None
    """The mean life beyond the threshold, where it is fixed."""

    @classmethod
    def of(cls, sample: Sample, model: Model) -> "FirstFailure | None":
        plain = sample.cutoff is None and sample.weight is None and not sample.has_intervals
        if not (is_shifted_exponential(model) and plain) or model.terms or sample.entry.max() > 0:
            return None
        time = float(sample.upper.min())
        exposure = float(sample.count @ np.maximum(sample.lower - time, 0))
        known = 1 / model.fixed["rate"] if "rate" in model.fixed else model.fixed.get("scale")
        at_risk = int(sample.count @ (sample.lower >= time))
        return cls(time, at_risk, sample.n_failures, exposure, known) if exposure or known else None

    @property
    def mean(self) -> float:
        return self.known_mean or self.exposure / self.failures

    @property
    def log_likelihood(self) -> float:
        return -self.failures * math.log(self.mean) - self.exposure / self.mean

    def point(self, space: ParameterSpace) -> Array:
        point = space.point_of({"rate": 1 / self.mean, "scale": self.mean})
        point[-1] = _JUST_BEFORE
        return point
