"""Cox–Snell residuals: each unit's cumulative hazard, a unit exponential if the model is right.

Unlike the times, they are alike under every condition and every cutoff.
"""

from dataclasses import replace

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.lifetime import Lifetime
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array, everywhere
from hazfit.numerics.jet import value_of

UNIT_EXPONENTIAL = Distribution(Model("exponential").structure, [0.0])

_AT_THE_CUTOFF = 1 - 1e-9
"""A failure recorded exactly at its cutoff would have an infinite residual."""


def residuals(lifetime: Lifetime, clocked: Sample) -> Sample:
    """The same rows, or batch, with times turned into residuals. Age 0 stands for no entry."""
    own = lifetime.under(clocked.conditions, clocked.condition)
    reach = None if clocked.cutoff is None else _log_cdf(own, clocked.cutoff)

    def hazard(clock: Array) -> Array:
        known = np.isfinite(clock)
        all_known = everywhere(known)
        if reach is not None:
            share = np.minimum(np.exp(_log_cdf(own, clock) - reach), _AT_THE_CUTOFF)
            found = -np.log1p(-share)
        else:
            at = clock if all_known else np.where(known, clock, clock[known].max(initial=0))
            found = -value_of(own.log_survival_at(at))
            found = np.fmin(found, np.inf)  # NaN is overflow
        return found if all_known else np.where(known, found, np.maximum(clock, 0))

    lower = hazard(clocked.lower)
    upper = (
        hazard(clocked.upper)
        if clocked.has_intervals
        else np.where(clocked.is_exact, lower, np.inf)
    )
    entry = hazard(clocked.entry) if clocked.is_truncated else np.zeros(lower.shape)
    return Sample(lower, upper, clocked.count, entry, weight=clocked.weight)


def on_residual_clock(lifetime: Lifetime, clocked: Sample) -> Sample:
    """The residuals on the clock of UNIT_EXPONENTIAL."""
    found = residuals(lifetime, clocked)
    lower, upper, entry = (
        np.log(np.maximum(c, 1e-300)) for c in (found.lower, found.upper, found.entry)
    )
    lower, entry = (
        np.where(was == -np.inf, was, now)
        for was, now in ((clocked.lower, lower), (clocked.entry, entry))
    )
    return replace(found, lower=lower, upper=np.where(clocked.is_exact, lower, upper), entry=entry)


def _log_cdf(lifetime: Lifetime, clock: Array) -> Array:
    log_cdf: Array = -np.logaddexp(0, -lifetime.logit_on(clock))
    return np.where(clock == np.inf, 0, log_cdf)
