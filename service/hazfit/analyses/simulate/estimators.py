"""Which estimators a study can be of, and the true lives that they aim at."""

from collections.abc import Sequence
from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy.special import logit

from hazfit.answers.errors import InputError, unknown_name
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.parameters import SHARE
from hazfit.distributions.settings import refuse_counts
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log1m_exp
from hazfit.numerics.jet import value_of
from hazfit.search.refusals import check_method_suits

StudiedMethod: TypeAlias = Literal["mle", "mps", "rank_regression_x", "rank_regression_y"]
MOST_QUANTILES = 20


def check_study(model: Model, method: str, quantiles: Sequence[float]) -> None:
    if method == "bayes":
        known = ", ".join(get_args(StudiedMethod))
        raise InputError(f"A simulation can't study `bayes`. Use one of: {known}.", "/method")
    if method not in get_args(StudiedMethod):
        raise unknown_name("method", method, get_args(StudiedMethod), "/method")
    if method != "mle":
        check_method_suits(model, method)
    if len(quantiles) > MOST_QUANTILES:
        raise InputError(f"Study at most {MOST_QUANTILES} quantiles at once.", "/quantiles")
    if len(quantiles):
        refuse_counts(model.structure, "A study of `quantiles`", "/quantiles")


def true_lives(truth: Distribution, fractions: Sequence[float]) -> Array:
    """On the scale of their bounds. Infinite for a life of 0, or one that is never reached."""
    if not fractions:
        return np.empty(0)
    clock = truth.clock_at(logit(np.array(fractions)))
    return np.ravel(value_of(clock - log1m_exp(clock)) if truth.support.domain is SHARE else clock)
