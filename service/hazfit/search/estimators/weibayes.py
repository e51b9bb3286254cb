"""The lower bound on life when nothing failed and the Weibull shape is assumed."""

import math

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.requests.options import FitOptions


def applies(sample: Sample, model: Model) -> bool:
    return (
        model.family == "weibull"
        and not model.generators
        and all(term.on == "life" for term in model.terms)
        and set(model.structure.names) - model.fixed.keys() == {"scale"}
        and not sample.n_failures
    )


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
    excess = latest + math.log(exposure / -math.log1p(-options.confidence))
    return np.array([excess / space.model.fixed["shape"]])
