"""Whether the neighbourhood of an estimate can speak for the whole likelihood.

Wald's bounds and the bootstrap both look only near the estimate. They fail where the data also
allow an edge of the parameter space, or a second peak. This is the one test for that.
"""

import numpy as np

from hazfit.distributions.model import Model
from hazfit.distributions.structure import Structure
from hazfit.likelihood.coefficients import scaled_covariance
from hazfit.search.estimates import PointEstimate

_PLAUSIBLE = 6.0
"""A fall in the log-likelihood. A resample reaches such a place in about 1% of cases."""
_FEW_EVENTS = 0.22
"""The standard error of a log or a logit that rests on about twenty events."""


def edge_is_plausible(estimate: PointEstimate) -> bool:
    space, outcome = estimate.space, estimate.outcome
    if outcome is None or not space.size:
        return False
    if estimate.root is None or is_undetermined_by_failures(estimate):
        return True
    best = outcome.best
    if any(peak is not best and peak.value > best.value - _PLAUSIBLE for peak in outcome.peaks):
        return True
    # A part of the population that rests on few failures may have none in the next sample.
    return has_parts(space.structure) and bool(
        np.hypot.reduce(estimate.root, 1).max() > _FEW_EVENTS
    )


def plausible_simpler_model(estimate: PointEstimate) -> Model | None:
    """The model without one of its parts, where a test at 5% would not reject that."""
    peaks, bar = estimate.outcome.peaks if estimate.outcome else [], estimate.log_likelihood - 1.92
    return next((peak.simpler.model for peak in peaks if peak.simpler and peak.value > bar), None)


def has_parts(structure: Structure) -> bool:
    """Whether the population has components, or a fraction that is dead or never fails."""
    return bool(structure.components) or structure.is_partial


def is_undetermined_by_failures(estimate: PointEstimate) -> bool:
    """Whether the units that failed share a value of some term on the hazard or the odds.

    Such a term changes the distribution's shape. So it can have a maximum that rests on that shape
    alone, with an endless effect almost as likely.
    """
    clocked = estimate.clocked
    for whitening in estimate.space.whitenings:
        if whitening.effect.on in ("hazard", "odds") and whitening.free:
            assert clocked.conditions is not None
            assert clocked.condition is not None
            matrix = whitening.effect.design(clocked.conditions).matrix
            failed = matrix[:, :, clocked.condition[~clocked.is_right_censored]]
            own = failed[[index - whitening.effect.first for index in whitening.free]]
            covariance = scaled_covariance(own.reshape(len(own), -1))[1]
            if np.linalg.matrix_rank(covariance, tol=1e-10) < len(own):
                return True
    return False
