"""The textbook distribution of the Kolmogorov–Smirnov statistic.

scipy.stats has it, but importing that costs more than the rest of start-up, and one call more than
a whole Weibull fit.
"""

import math

import numpy as np
from scipy import special

_EXACT_UP_TO = 140
_INVERSE_FACTORIALS = np.exp(-special.gammaln(np.arange(1, 2 * _EXACT_UP_TO)))


def known_parameter_p_value(statistic: float, n: int) -> float:
    """P(D ≥ statistic) for n units from a fully specified distribution."""
    root = math.sqrt(n) * statistic
    if root > 2 and n <= 10_000:  # both sides can hardly be crossed at once
        return min(1.0, 2 * float(special.smirnov(n, statistic)))
    if n > _EXACT_UP_TO:  # Vrbik's correction to the asymptotic form; within 0.02%
        return float(special.kolmogorov(root + 1 / (6 * math.sqrt(n)) + (root - 1) / (4 * n)))
    return min(1.0, max(0.0, 1 - _durbin(statistic, n)))


def _durbin(statistic: float, n: int) -> float:
    """P(D < statistic), as an entry of the nth power of Durbin's matrix."""
    k = int(n * statistic) + 1
    size, shortfall = 2 * k - 1, k - n * statistic
    index = np.arange(1, size + 1)
    lag = index[:, None] - index + 1
    matrix = (lag >= 0).astype(float)
    matrix[:, 0] -= shortfall**index
    matrix[-1] -= shortfall ** index[::-1]
    matrix[-1, 0] += max(0.0, 2 * shortfall - 1) ** size
    power = np.linalg.matrix_power(matrix * _INVERSE_FACTORIALS[np.maximum(lag, 0)], n)
    return float(power[k - 1, k - 1]) * math.exp(math.lgamma(n + 1) - n * math.log(n))
