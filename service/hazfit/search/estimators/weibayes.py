"""The lower bound on life when nothing failed and the Weibull shape is assumed."""

import math

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.laws import SMALLEST_EXTREME
from hazfit.distributions.model import Model
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.requests.options import FitOptions


def applies(sample: Sample, model: Model) -> bool:
    return not sample.n_failures and has_known_shape(model)


def has_known_shape(model: Model) -> bool:
    """Whether it is an exponential or a Weibull of which only the scale is estimated."""
    structure = model.structure
    free = [p for p in structure.parameters if p.name not in model.fixed]
    is_weibull = structure.paper is SMALLEST_EXTREME and not structure.support.is_linear
    return (
        is_weibull
        and len(free) == 1
        and bool(free[0].time)
        and all(t.on == "life" for t in model.terms)
    )


def with_log_hazard_plus(space: ParameterSpace, point: Array, changes: Array) -> Array:
    """The points at which the log of every cumulative hazard is so much higher than at `point`."""
    later = space.shift_direction(point[None])
    return np.asarray(point - changes[:, None] / space.neutral_line[1] * later)


def least_plausible_point(space: ParameterSpace, clocked: Sample, options: FitOptions) -> Array:
    """The scale at which seeing no failure has probability 1 − confidence."""
    if options.bounds == "upper":
        raise InputError("With no failures, life has no upper bound. Ask for `lower`.", "/bounds")
    # Fixed coefficients turn each unit's age into its equivalent under the data's centre.
    neutral = space.distribution([0.0]).under(clocked.conditions, clocked.condition)
    exits, entries = (
        np.where(
            np.isinf(clock),
            -np.inf,
            value_of(neutral.log_cumulative_hazard_at(np.nan_to_num(clock, neginf=0))),
        )
        for clock in (clocked.lower, clocked.entry)
    )
    latest = exits.max()
    exposure = float(clocked.weighted @ (np.exp(exits - latest) - np.exp(entries - latest)))
    if not exposure > 0:
        raise InputError("No unit ran after its entry, so the data say nothing.", "/data")
    wanted = -math.log1p(-options.confidence) / exposure
    return np.asarray(with_log_hazard_plus(space, np.zeros(1), np.log([wanted]) - latest)[0])
