"""The censoring plans of a simulation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from hazfit.answers.errors import InputError, check_field_names, unknown_name
from hazfit.covariates.conditions import Setting
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.steps import AT_ZERO
from hazfit.uncertainty.resampling.resampler import clock_at_hazard, first_failures

_FIELDS = ("time", "fraction", "scheme")
_SCHEMES = ("time", "failures", "random")


@dataclass(frozen=True, slots=True)
class CensoringPlan:
    """`time`: the test stops at one age. `failures`: at a failure. `random`: units drop out."""

    scheme: str = "failures"
    fraction: float = 0.0
    end: float = math.inf
    """Under `time`, the stopping age on the clock scale."""

    @classmethod
    def of(cls, given: Mapping[str, Any] | None, truth: Distribution) -> "CensoringPlan":
        """`truth` has a condition for each point, and the units are dealt evenly among them."""
        plan = cls() if given is None else cls._read(given, truth)
        immortal = float(expit(-truth.ends[1]).mean())
        if immortal and (plan.scheme != "time" or plan.end == math.inf):
            raise InputError(
                f"{immortal:.1%} of the units never fail, so the test must stop at an age. Give a "
                "`time`, or a larger `fraction` with scheme `time`.",
                "/censoring",
            )
        return plan

    @classmethod
    def _read(cls, given: Mapping[str, Any], truth: Distribution) -> "CensoringPlan":
        check_field_names(given, _FIELDS, "/censoring")
        time, fraction = given.get("time"), given.get("fraction")
        scheme = given.get("scheme") or "time"
        if scheme not in _SCHEMES:
            raise unknown_name("scheme", scheme, _SCHEMES, "/censoring/scheme")
        if (time is None) == (fraction is None) or (time is not None and scheme != "time"):
            raise InputError("Give either a `time`, or a `fraction` and a `scheme`.", "/censoring")
        if fraction is None:
            if not truth.cdf(np.array([time])).max() > 0:
                raise InputError(
                    "No unit can fail by that time. Give a later time.", "/censoring/time"
                )
            return cls(scheme, end=float(truth.clock_of(np.array([time]))[0]))
        if not 0 <= fraction < 1:
            raise InputError("Give the share censored, from 0 to below 1.", "/censoring/fraction")
        if fraction == 0:
            return cls()
        return cls(scheme, fraction, _outlived_by(truth, fraction))

    def draw(self, truth: Distribution, units: int, size: int, rng: np.random.Generator) -> Sample:
        """A batch of `size` samples, on the clock."""
        failures, setting = max(1, round(units * (1 - self.fraction))), truth.setting
        if self.scheme == "failures" and not (setting or truth.structure.is_partial):
            return first_failures(truth, units, failures, size, rng)
        if setting:
            setting = Setting(setting.conditions, np.arange(units) % setting.conditions.size)
            truth = truth.under(*setting)
        life = truth.clock_at(rng.logistic(size=(size, units)))
        end = np.asarray(self.end)
        if self.scheme == "failures":
            end = np.partition(life, failures - 1)[:, failures - 1, None]
        elif self.scheme == "random":
            # A drop-out hazard in proportion to the failure hazard censors just this fraction.
            odds = self.fraction / (1 - self.fraction)
            end = clock_at_hazard(truth, rng.standard_exponential(life.shape) / odds)
        zero = AT_ZERO if truth.structure.has_dead_fraction else np.nan
        upper = np.fmax(np.where(life <= end, life, np.inf), zero)
        never = np.full_like(life, -np.inf)
        batch = Sample(np.minimum(life, end), upper, np.ones_like(life), never, zero=zero)
        if not setting:
            return batch
        condition = np.broadcast_to(setting.rows, life.shape)
        return replace(batch, condition=condition, conditions=setting.conditions)


def _outlived_by(truth: Distribution, fraction: float) -> float:
    """The age, on the clock scale, that this fraction of all the units outlive."""
    own = clock_at_hazard(truth, -np.log([fraction]))
    if own.size == 1:
        return float(own.item())
    if expit(-truth.ends[1]).mean() >= fraction:
        return math.inf
    reach = truth.clock_at(np.minimum(truth.ends[1] - 1e-9, 30 + np.zeros(own.shape)))
    low = max(float(own.min()), -1e300 if truth.support.is_linear else AT_ZERO)
    high = float(reach.max())
    for _ in range(80):
        middle = (low + high) / 2
        outlived = expit(-truth.logit_on(np.array([middle]))).mean() > fraction
        low, high = (middle, high) if outlived else (low, middle)
    return high
