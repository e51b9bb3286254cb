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

_POINTS = 17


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
    """At the ends of the range, unless a quantity turns inside it, as a saving does."""
    short, long = chi_squared_points(estimate, level)
    points = short + np.linspace(0, 1, _POINTS)[:, None] * (long - short)
    values = scaled_values(asked.quantities, estimate.space, points)
    steps = np.nan_to_num(np.diff(values, axis=0))
    rises = asked.gradients @ estimate.space.shift_direction(estimate.point[None])[0] >= 0
    at_the_ends = np.array([np.where(rises == (side > 0), values[-1], values[0]) for side in sides])
    turns = (steps > 0).any(0) & (steps < 0).any(0)
    extremes = [side * np.max(side * np.vstack((values, asked.values)), 0) for side in sides]
    return np.where(turns, extremes, at_the_ends)
