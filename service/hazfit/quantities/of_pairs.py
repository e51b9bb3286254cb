"""The chance that a draw from one distribution exceeds an independent draw from another."""

import numpy as np

from hazfit.distributions.distribution import Distribution, on_one_clock
from hazfit.distributions.lifetime import landmarks
from hazfit.distributions.parameters import SHARE
from hazfit.distributions.steps import AT_ZERO
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.elementary import log_add_exp, log_expit, where
from hazfit.numerics.jet import Operand, pooled_log_sum, value_of
from hazfit.numerics.quadrature import panels
from hazfit.quantities.of_models import EndFraction
from hazfit.quantities.quantity import Quantity, Subject, TracedPoints

_TAIL = np.array([1.2, 2.5, 4, 6, 8.5, 12, 17, 24, 36, 60, 120, 300])
_LOGITS = np.concatenate((-_TAIL[::-1], [0], _TAIL))
_NOTHING = -1e5


class Exceedance(Quantity):
    """Both it and its complement are integrals of their own, so that neither loses its digits."""

    domain, is_costly = SHARE, True

    def __init__(self, first: Subject, second: Subject, name: str) -> None:
        self._first, self._second, self.name = first, second, name

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        first, second = on_one_clock([s.of(place.lifetimes) for s in (self._first, self._second)])
        clock, log_weights = panels(
            np.hstack([_marks(own, len(place.points)) for own in (first, second)])
        )
        density, logit = second.log_density_at(clock), first.logit_at(clock)[0]
        usable = np.asarray(np.isfinite(value_of(density) + value_of(logit) + log_weights))
        above, below = (
            pooled_log_sum(
                where(usable, density + log_expit(logit * side) + log_weights, _NOTHING),
                clock.shape[1],
            )
            for side in (-1, 1)
        )
        if not second.structure.is_partial:
            return above - below
        # A tie, at 0 or at infinity, is no excess.
        dead, ever = (EndFraction(self._second, last).scaled(place) for last in (False, True))
        if np.isfinite(value_of(ever)).any():
            below = log_add_exp(below, log_expit(-ever))
        if np.isfinite(value_of(dead)).any():
            at_zero = first.logit_at(
                first.clock_of(np.zeros((len(place.points), 1))).clip(AT_ZERO)
            )[0]
            above = log_add_exp(above, log_expit(dead) + log_expit(-at_zero))
            below = log_add_exp(below, log_expit(dead) + log_expit(at_zero))
        return above - below


def _marks(lifetime: Distribution, rows: int) -> Array:
    marks = landmarks(lifetime, _LOGITS)
    return np.broadcast_to(marks, (rows, marks.shape[1]))
