"""The lower bound on life when nothing failed and the Weibull shape is assumed."""

import math

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.errors import InputError
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.options import FitOptions


def applies(sample: Sample, model: Model) -> bool:
    return (
        model.family == "weibull"
        and not model.generators
        and model.fixed.keys() == {"shape"}
        and not sample.n_failures
    )


def least_plausible_point(space: ParameterSpace, clocked: Sample, options: FitOptions) -> Array:
    """The scale at which seeing no failure has probability 1 − confidence."""
    if options.bounds == "upper":
        raise InputError("With no failures, life has no upper bound. Ask for `lower`.", "/bounds")
    shape, latest = space.model.fixed["shape"], clocked.lower.max()
    ages = np.exp(shape * (clocked.lower - latest)) - np.exp(shape * (clocked.entry - latest))
    exposure = float(clocked.count @ ages)
    if not exposure > 0:
        raise InputError("No unit ran after its entry, so the data say nothing.", "/data")
    log_scale = latest + math.log(exposure / -math.log1p(-options.confidence)) / shape
    return np.array([log_scale - space.span.centre])
