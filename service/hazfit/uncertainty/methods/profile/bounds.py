"""The outermost values of each quantity at which a likelihood-ratio test would not reject."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from hazfit.numerics.arrays import Array
from hazfit.quantities.quantity import Quantity
from hazfit.search.estimates import ParameterEstimate, PointEstimate
from hazfit.uncertainty.choice import needs_the_whole_likelihood
from hazfit.uncertainty.interface import Linearised, Uncertainty, method_named
from hazfit.uncertainty.intervals import Sides, widest
from hazfit.uncertainty.methods.profile.curves import region_bounds
from hazfit.uncertainty.methods.profile.surface import has_a_top, joint_surface, surface_of
from hazfit.uncertainty.methods.wald import wald_bounds


class Profile(Uncertainty):
    name = "profile"

    @property
    def applies(self) -> bool:
        return all(estimate.status != "not_converged" for estimate in self.estimates)

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        deviate = float(ndtri(level))
        if not (self.space.size and deviate):
            return wald_bounds(asked.values, asked.errors, level, sides)
        bounds = profile_bounds(self.estimates, asked.quantities, asked.values, sides, deviate)
        with_data = (e for e in self.estimates if isinstance(e, PointEstimate))
        if self.options.interval_method == "profile" or not any(
            map(needs_the_whole_likelihood, with_data)
        ):
            return bounds
        draws = method_named("draws")(self.estimates, self.options)
        return widest(sides, bounds, draws.bounds(asked, level, sides))


def profile_bounds(
    estimates: Sequence[ParameterEstimate],
    quantities: Sequence[Quantity],
    at_estimate: Array,
    sides: Sides,
    deviate: float,
) -> Array:
    # Below 50% confidence, a one-sided bound lies on the other side of the estimate.
    outwards, deviate = np.array(sides) * (1 if deviate > 0 else -1), abs(deviate)
    fitted = {j: e for j, e in enumerate(estimates) if isinstance(e, PointEstimate)}
    if not all(map(has_a_top, fitted.values())):
        return np.full((len(sides), len(at_estimate)), np.nan)
    if any(estimate.is_at_the_spike for estimate in fitted.values()):
        # For a threshold on its boundary, the statistic is chi-squared on 2 df, not 1.
        deviate = float(np.sqrt(chdtri(2, 2 * ndtr(-deviate))))
    surfaces = {j: surface_of(estimate, deviate) for j, estimate in fitted.items()}
    surface = surfaces[0] if len(estimates) == 1 else joint_surface(estimates, surfaces)
    bounds = region_bounds(surface, quantities, at_estimate, outwards, deviate)
    way = outwards[:, None]
    return np.where(way * (at_estimate - bounds) > 0, at_estimate, bounds)
