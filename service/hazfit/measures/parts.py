"""The distributions for expectations: a whole distribution, a tail, or an order statistic.

Each is a map from a variable v on the whole line to the distribution's logit, with a weight. A tail
thus has no end point at which an integrand could be singular.
"""

from dataclasses import dataclass

import numpy as np

from hazfit.distributions.laws import LOGISTIC, SMALLEST_EXTREME
from hazfit.distributions.shaped_laws import LogitBeta
from hazfit.distributions.tails import UPPER
from hazfit.numerics.arrays import Array
from hazfit.numerics.elementary import log1m_exp, softplus
from hazfit.numerics.jet import Plain, value_of

FROM_START = np.array(-np.inf)
TO_END = np.array(np.inf)


@dataclass(frozen=True, eq=False)
class Portion:
    """A tail: survival (S/S₀)^power above a point (side 1), or cdf (F/F₀)^power below (−1)."""

    side: int
    clock: Array
    """In a gap between two components, the logit alone doesn't say where the point is."""
    logit: Array
    power: float = 1.0

    @property
    def is_even(self) -> bool:
        """Whether it gives equal weight to all the units that it contains."""
        return self.power == 1

    def at(self, v: Array) -> tuple[Array, Array]:
        """The distribution's logit at v, and the log of v's density."""
        log_density = value_of(LOGISTIC.log_pdf(v))
        if self.is_even and np.all(self.logit == -self.side * np.inf):
            return v, log_density
        log_depth = np.logaddexp(self._depth(self.logit), self._depth(v) - np.log(self.power))
        return self._logit(log_depth), log_density

    def own_logit(self, logit: Array) -> Array:
        """The part's logit where the distribution has this one; NaN outside the part."""
        log_depth = self._depth(logit)
        log_share = value_of(log1m_exp(self._depth(self.logit) - log_depth))
        return self._logit(log_depth + log_share + np.log(self.power))

    def log_emphasis(self, logit: Array) -> Plain:
        """The log of its density over what that would be if it were even."""
        depth = value_of(softplus(self.side * logit) - softplus(self.side * self.logit))
        return np.asarray(np.log(self.power) + (1 - self.power) * depth)

    def _depth(self, logit: Array) -> Array:
        """log(−log S) above, or log(−log F) below."""
        return SMALLEST_EXTREME.invert(self.side * logit)

    def _logit(self, log_depth: Array) -> Array:
        return self.side * value_of(SMALLEST_EXTREME.to_logit(log_depth)[0])


WHOLE = Portion(UPPER, FROM_START, FROM_START)


class Ranked(Portion):
    """The distribution of the order statistic with this rank among `size` units."""

    is_even = False

    def __init__(self, rank: int, size: int) -> None:
        super().__init__(UPPER, FROM_START, FROM_START)
        later = size - rank + 1
        self.law = LogitBeta(np.log(rank), np.log(later))
        self._centre, self._width = np.log(rank / later), np.sqrt((1 / rank + 1 / later) / 2)

    def at(self, v: Array) -> tuple[Array, Array]:
        logit = self._centre + self._width * v
        return logit, value_of(self.law.log_pdf(logit)) + np.log(self._width)

    def own_logit(self, logit: Array) -> Array:
        inside = np.isfinite(logit)
        return np.where(inside, value_of(self.law.to_logit(np.where(inside, logit, 0))[0]), logit)

    def log_emphasis(self, logit: Array) -> Plain:
        return value_of(self.law.log_pdf(logit) - LOGISTIC.log_pdf(logit))
