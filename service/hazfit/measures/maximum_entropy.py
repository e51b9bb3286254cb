"""The maximum-entropy distribution with a given mean and general index ∫ S^order.

By Theorem 2.1 of Khosravi Tanak et al. it is the MEL with lambda = 1/(order − 1). The ratio of the
two constraints determines alpha, and their size determines beta.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np

from hazfit.answers.errors import InputError, is_finite_number
from hazfit.answers.records import Record
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array, quietly
from hazfit.numerics.quadrature import integrate

_HIGHEST_ORDER = 1000
_LOG_ALPHA_LIMIT = 600.0


@dataclass(frozen=True, slots=True)
class MaximumEntropy(Record):
    """The MEL distribution that has the requested mean and general index."""

    model: Model
    """The model, which is always `mel`."""
    parameters: dict[str, float]
    """Its alpha, beta and lambda."""


@quietly
def maximum_entropy(mean: float, general_index: float, order: float) -> MaximumEntropy:
    """The maximum-entropy distribution with this mean, and ∫ S^order equal to `general_index`."""
    mean, general_index, order = _checked(mean, general_index, order)
    lam = 1 / (order - 1)
    wanted = math.log(mean - general_index) - math.log(general_index)

    def miss(log_alpha: float) -> float:
        log_index, log_gap = _log_index_and_gap(log_alpha, lam)
        return float(log_gap - log_index - wanted)

    if not miss(-_LOG_ALPHA_LIMIT) < 0 < miss(_LOG_ALPHA_LIMIT):
        raise _out_of_reach(mean, lam)
    from scipy.optimize import brentq  # slow to import, and start-up has no need of it

    log_alpha = brentq(miss, -_LOG_ALPHA_LIMIT, _LOG_ALPHA_LIMIT, xtol=1e-13)
    beta = float(np.exp(_log_index_and_gap(log_alpha, lam)[0] - math.log(general_index)))
    if not sys.float_info.min < beta < math.inf:
        raise InputError(
            "The distribution's beta is beyond the range of floating point. Use a unit of time in "
            "which the mean is nearer 1.",
            "/mean",
        )
    return MaximumEntropy(Model("mel"), {"alpha": math.exp(log_alpha), "beta": beta, "lambda": lam})


def _checked(mean: float, general_index: float, order: float) -> tuple[float, float, float]:
    for name, value in (("mean", mean), ("general_index", general_index)):
        if not (is_finite_number(value) and value > 0):
            raise InputError(f"`{name}` must be a finite number > 0.", f"/{name}")
    if not (is_finite_number(order) and 1 < order <= _HIGHEST_ORDER):
        raise InputError(
            f"`order` must be a number > 1 and <= {_HIGHEST_ORDER}, because lambda is "
            "1/(order − 1).",
            "/order",
        )
    # As alpha grows, MEL tends to the Lomax, whose index is (2 − order) times its mean.
    lowest = mean * max(2 - order, 0)
    if not lowest < general_index < mean:
        raise InputError(
            "No MEL distribution has this mean and general index. With this mean and order, give "
            f"a `general_index` strictly between {lowest:.10g} and {mean:.10g}.",
            "/general_index",
        )
    return float(mean), float(general_index), float(order)


def _out_of_reach(mean: float, lam: float) -> InputError:
    ends = (_log_index_and_gap(side * _LOG_ALPHA_LIMIT, lam) for side in (1, -1))
    lowest, highest = (mean / (1 + np.exp(log_gap - log_index)) for log_index, log_gap in ends)
    return InputError(
        "This general index is so near the end of its range that alpha is beyond the range of "
        f"floating point. Give a `general_index` between {lowest:.10g} and {highest:.10g}.",
        "/general_index",
    )


def _log_index_and_gap(log_alpha: float, lam: float) -> Array:
    """The logs of the general index, and of the mean less that, where beta is 1.

    With u = S^(1/lambda) and z its logit, dt = dz/(1 + alpha·exp(z)) and S^order = u·S.
    """

    def integrand(z: Array) -> tuple[Array, float]:
        log_shares = -np.logaddexp(0, z * [[-1], [1]])
        return log_shares - lam * np.logaddexp(0, -z) - np.logaddexp(0, log_alpha + z), 1.0

    return integrate(integrand, np.ones((2, 1), dtype=bool)).log[:, 0]
