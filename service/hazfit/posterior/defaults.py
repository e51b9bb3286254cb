"""The prior of a parameter that was given none.

The weak priors are on the search's coordinates, which are measured from the centre and the spread
of the failure times. So they don't depend on the unit of time.
"""

import math

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.parameters import LOST_SHARE, REAL, SHARE, SIGNED_FRACTION, THRESHOLD
from hazfit.likelihood.space import ParameterSpace
from hazfit.posterior.densities import BetaDensity, Density, NormalDensity

_SPREAD, _SHAPE, _COEFFICIENT = 1.5, 2.0, 10.0
"""Standard deviations: of log sigma, of the log of another shape, and of a term's effect."""
_LOCATION, _LEAST_LOCATION = 10.0, 3.0
"""Of a location, in spreads of the data; and of the log of a scale, however tight the data are."""


def flat_is_usual(space: ParameterSpace, clocked: Sample) -> bool:
    """A location-scale family has flat priors, unless the design makes them improper.

    If every unit is truncated, or was only checked once, the likelihood levels off above 0 as the
    spread grows, however many units failed.
    """
    if space.structure.paper is None:
        return False
    no_cutoff = True if clocked.cutoff is None else np.isinf(clocked.cutoff)
    is_whole = np.isinf(clocked.entry) & no_cutoff
    return not clocked.n_failures or bool(failures_with_two_ends(clocked.take(is_whole)))


def failures_with_two_ends(clocked: Sample) -> float:
    return float(clocked.weighted @ np.isfinite(clocked.upper - clocked.lower))


def weak_density(space: ParameterSpace, column: int) -> Density:
    index, parameter = space.estimated[column], space.parameters[column]
    if parameter.domain is THRESHOLD or index in space.structure.weights:
        return BetaDensity(1, 1)
    if parameter.domain in (SHARE, LOST_SHARE):
        return BetaDensity(0.5, 0.5)  # Jeffreys's prior for a binomial fraction
    if index in space.structure.coefficients:
        return NormalDensity(0, _COEFFICIENT)
    if parameter.time and parameter.domain is REAL:
        return NormalDensity(0, _LOCATION)
    if parameter.time:
        spread = (space.span.of_logs if space.support.is_linear else space.span).spread
        return NormalDensity(0, math.hypot(_LOCATION * spread, _LEAST_LOCATION))
    if parameter.spread:
        return NormalDensity(0, _SPREAD * abs(parameter.spread))
    return NormalDensity(0, 1.0 if parameter.domain is SIGNED_FRACTION else _SHAPE)
