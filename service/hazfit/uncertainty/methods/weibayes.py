"""With no failures and a known Weibull shape there is no estimate, only a lower bound on life."""

from collections.abc import Sequence

import numpy as np

from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array
from hazfit.quantities.linearisation import linearised
from hazfit.quantities.quantity import Quantity
from hazfit.search.estimators.weibayes import with_log_hazard_plus
from hazfit.uncertainty.draws import Drawn, ParameterDraws
from hazfit.uncertainty.interface import Linearised, Uncertainty
from hazfit.uncertainty.intervals import Intervals, Sides, confidence_of

_DRAWS = 4000


class Weibayes(Uncertainty):
    """The point is the shortest life that is plausible at the options' confidence."""

    name = "weibayes"

    @property
    def applies(self) -> bool:
        return len(self.estimates) == 1

    def bounds(self, asked: Linearised, level: float, sides: Sides) -> Array:
        """Each quantity is bounded on the side that a longer life moves it away from."""
        slopes = asked.gradients[:, 0] * np.sign(np.diff(self._points(np.array([0.9, 0.5]))[:, 0]))
        return np.where(
            [slopes >= 0 if s < 0 else slopes < -1e-9 for s in sides], asked.values, np.nan
        )

    def intervals(self, quantities: Sequence[Quantity], level: float, sides: Sides) -> Intervals:
        points = self._points(np.array([confidence_of(level, sides)]))
        (values,), (gradients,) = linearised(quantities, self.space, points)
        table = np.full((4, len(values)), np.nan)
        table[1:3] = self.bounds(
            Linearised(quantities, values, gradients, table[3]), level, (-1, 1)
        )
        return Intervals.of(quantities, table)

    def draws(self, count: int) -> list[Drawn]:
        space, points = self.estimates[0].space, self._points((np.arange(_DRAWS) + 0.5) / _DRAWS)
        return [ParameterDraws("weibayes", space.model, space.working_at(points))]

    def _points(self, confidences: Array) -> Array:
        """The units' total cumulative hazard has a unit exponential confidence distribution."""
        hazards, space = -np.log1p(-confidences), self.estimates[0].space
        if not isinstance(space, ParameterSpace):  # a saved fit's coordinate is that total's log
            return np.log(hazards)[:, None]
        at_the_point = -np.log1p(-self.options.confidence)
        return with_log_hazard_plus(space, self.point, np.log(hazards / at_the_point))


METHOD = Weibayes
