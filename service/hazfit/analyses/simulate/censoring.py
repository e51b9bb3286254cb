"""The censoring plans of a simulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.lifetime import Lifetime
from hazfit.errors import InputError, pointer_to, unknown_name
from hazfit.inference.resampling import clock_at_hazard, first_failures

_FIELDS = ("time", "fraction", "scheme")
_SCHEMES = ("time", "failures", "random")


@dataclass(frozen=True, slots=True)
class Censoring:
    """`time`: the test stops at one age. `failures`: at a failure. `random`: units drop out."""

    scheme: str = "failures"
    fraction: float = 0.0
    end: float = math.inf
    """Under `time`, the clock's reading at the stop."""

    @classmethod
    def of(cls, given: Mapping[str, Any] | None, truth: Lifetime) -> "Censoring":
        if given is None:
            return cls()
        for key in given:
            if key not in _FIELDS:
                raise unknown_name("field", key, _FIELDS, pointer_to("/censoring", key))
        time, fraction, scheme = (
            given.get("time"),
            given.get("fraction"),
            given.get("scheme") or "time",
        )
        if scheme not in _SCHEMES:
            raise unknown_name("scheme", scheme, _SCHEMES, "/censoring/scheme")
        if (time is None) == (fraction is None) or (time is not None and scheme != "time"):
            raise InputError("Give either a `time`, or a `fraction` and a `scheme`.", "/censoring")
        if fraction is None:
            if not truth.cdf(np.array([time]))[0] > 0:
                raise InputError("Nothing can fail by then. Give a later time.", "/censoring/time")
            return cls(scheme, end=float(truth.clock_of(np.array([time]))[0]))
        if not 0 <= fraction < 1:
            raise InputError("Give the share censored, from 0 to below 1.", "/censoring/fraction")
        if fraction == 0:
            return cls()
        return cls(scheme, fraction, float(clock_at_hazard(truth, -np.log([fraction]))[0]))

    def draw(self, truth: Lifetime, units: int, size: int, rng: np.random.Generator) -> Sample:
        """A batch of `size` samples, on the clock."""
        if self.scheme == "failures":
            failures = max(1, round(units * (1 - self.fraction)))
            return first_failures(truth, units, failures, size, rng)
        life = truth.clock_at(rng.logistic(size=(size, units)))
        end = np.asarray(self.end)
        if self.scheme == "random":
            # A drop-out hazard in proportion to the failure hazard censors just this fraction.
            odds = self.fraction / (1 - self.fraction)
            end = clock_at_hazard(truth, rng.standard_exponential(life.shape) / odds)
        upper = np.where(life <= end, life, np.inf)
        return Sample(np.minimum(life, end), upper, np.ones_like(life), np.full_like(life, -np.inf))
