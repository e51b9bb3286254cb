"""Kaplan and Meier's estimate, for exact and right-censored times with left truncation."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array


@dataclass(frozen=True, slots=True, eq=False)
class KaplanMeier:
    """One entry for each distinct time at which a unit failed or was censored.

    A unit with a weight counts as so many, here as in the likelihood.
    """

    time: Array
    at_risk: Array
    failures: Array
    censored: Array
    survival: Array
    """Just after `time`."""
    std_error: Array
    """Greenwood's. NaN once the survival is 0."""

    def bounds(self, confidence: float = 0.95) -> tuple[Array, Array]:
        """Pointwise log-log bounds, lower then upper. NaN where the survival is 0 or 1."""
        z = -NormalDist().inv_cdf((1 - confidence) / 2)
        survival = np.where((self.survival > 0) & (self.survival < 1), self.survival, np.nan)
        with np.errstate(over="ignore", under="ignore"):
            spread = np.exp(-z * self.std_error / (survival * np.log(survival)))
            return survival**spread, survival ** (1 / spread)


def kaplan_meier(sample: Sample) -> KaplanMeier:
    """The product-limit estimate. A unit is at risk at t when entry < t <= exit."""
    sample.refuse(
        ~(sample.is_exact | sample.is_right_censored),
        "Kaplan–Meier needs exact or right-censored times. Use Turnbull's estimate instead.",
    )
    if sample.cutoff is not None:
        detail = "Kaplan–Meier can't allow for a `cutoff`. Use Turnbull's estimate instead."
        sample.refuse(np.isfinite(sample.cutoff), detail, "cutoff")
    if sample.weight is not None:
        unit = float(sample.weight.min())
        c = kaplan_meier(weighed_in(sample))
        counts = c.at_risk * unit, c.failures * unit, c.censored * unit
        return KaplanMeier(c.time, *counts, c.survival, c.std_error / np.sqrt(unit))
    order = np.argsort(sample.lower)
    exits, count, failed = sample.lower[order], sample.count[order], sample.is_exact[order]
    starts = np.flatnonzero(np.append(True, exits[1:] != exits[:-1]))
    time = exits[starts]
    failures = np.add.reduceat(count * failed, starts)
    censored = np.add.reduceat(count * ~failed, starts)
    at_risk = _sums_from_the_end(failures + censored)
    if sample.is_truncated:
        # Sums beyond 2^53 round, so the difference needs its floor.
        at_risk = np.maximum(at_risk - _yet_to_enter(sample, time), failures)

    exposed = np.maximum(at_risk, 1)
    survivors = exposed - failures
    survival = np.cumprod(survivors / exposed)
    with np.errstate(divide="ignore", invalid="ignore"):
        std_error = survival * np.sqrt(np.cumsum(failures / (exposed * survivors)))
    return KaplanMeier(time, at_risk, failures, censored, survival, std_error)


def weighed_in(sample: Sample) -> Sample:
    """With the weights moved into the counts, which the estimates need to be 1 or more."""
    if sample.weight is None:
        return sample
    return replace(sample, count=sample.weighted / sample.weight.min(), weight=None)


def without_new_units(sample: Sample) -> Sample:
    """Without suspensions at age 0, which say nothing unless other units fail by then."""
    is_new = sample.is_right_censored & (sample.lower == 0)
    if not is_new.any() or is_new.all() or sample.exits[~is_new].min() <= 0:
        return sample
    return sample.take(~is_new)


def _yet_to_enter(sample: Sample, time: Array) -> Array:
    order = np.argsort(sample.entry)
    waiting = np.append(_sums_from_the_end(sample.count[order]), 0.0)
    return waiting[np.searchsorted(sample.entry[order], time)]


def _sums_from_the_end(values: Array) -> Array:
    return np.cumsum(values[::-1])[::-1]
