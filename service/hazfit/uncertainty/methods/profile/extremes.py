"""The distributions in a confidence region that differ most about the time after the data."""

import numpy as np
from scipy.special import ndtri

from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import Reliabilities
from hazfit.search.estimates import PointEstimate
from hazfit.uncertainty.methods.profile.region import Region
from hazfit.uncertainty.methods.profile.surface import has_a_top, surface_of

_LATER = np.array([0.05, 0.4, 1.4])
"""How far after the last time seen, on the clock: 5% later, 50% later, and four times the age."""
_JUST_INSIDE = 0.99


def extremes(estimate: PointEstimate, level: float) -> tuple[Array, Array]:
    """The points that bound the reliability at some later ages, and how far ℓ has fallen there.

    A component may fail all at once just after the last time seen. Such a ridge can fit as well as
    the maximum, and yet be so narrow that no draw lands on it.
    """
    space, deviate = estimate.space, _JUST_INSIDE * float(ndtri(level))
    if deviate <= 0 or not has_a_top(estimate):
        return np.empty((0, space.size)), np.empty(0)
    ages = space.support.time_of(space.span.last_seen + _LATER * (space.linear_spread or 1))
    surface = surface_of(estimate, deviate)
    region = Region(surface, [Reliabilities(ages, None)], np.array([-1, 1]), deviate)
    region.bounds()
    points = region.on_contour[np.isfinite(region.on_contour).all(1)]
    if not len(points):
        return points, np.empty(0)
    return points, estimate.log_likelihood - surface.likelihood.values(points)
