"""Chi-squared bounds for the exponential, and for a Weibull of known shape.

The hazard that all the units have accumulated is a gamma variable whose shape is the number of
failures. In a test stopped at a set time one more failure may have been about to come, so the lower
bound on life has 2r + 2 degrees of freedom. With no failures that is the Weibayes bound.
"""

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import scaled_values
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimators.weibayes import with_log_hazard_plus
from hazfit.uncertainty.interface import Linearised
from hazfit.uncertainty.intervals import Sides
from hazfit.uncertainty.resampling.resampler import stops_at_a_failure


def chi_squared_points(estimate: PointEstimate, level: float) -> Array:
    """The points with the shortest and the longest plausible life."""
    failures = estimate.clocked.n_failures
    imminent = not stops_at_a_failure(estimate.clocked)
    hazards = np.array(
        [gammaincinv(failures + imminent, level), gammainccinv(failures, level)], float
    )
    return with_log_hazard_plus(estimate.space, estimate.point, np.log(hazards / failures))


def chi_squared_bounds(
    estimate: PointEstimate, asked: Linearised, level: float, sides: Sides
) -> Array:
    short, long = scaled_values(
        asked.quantities, estimate.space, chi_squared_points(estimate, level)
    )
    rises = asked.gradients @ estimate.space.shift_direction(estimate.point[None])[0] >= 0
    return np.array([np.where(rises == (side > 0), long, short) for side in sides])
