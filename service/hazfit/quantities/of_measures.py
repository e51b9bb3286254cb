"""A measure, such as the mean life, as a quantity."""

import numpy as np
from scipy.special import expit, logit

from hazfit.distributions.distribution import Distribution
from hazfit.distributions.parameters import POSITIVE, REAL, SHARE
from hazfit.distributions.support import Support
from hazfit.measures import Request
from hazfit.numerics.arrays import Array, Index
from hazfit.numerics.jet import Operand, combine
from hazfit.quantities.quantity import EVERYONE, Quantity, Subject, TracedPoints

_DIFFERENCE_STEP = 1e-4
"""Balances a central difference's error, 1e-8, against the quadrature's rounding."""


class MeasureQuantity(Quantity):
    """A measure. It comes from quadrature, so its derivatives are central differences."""

    is_costly = True

    def __init__(self, request: Request, support: Support, subject: Subject = EVERYONE) -> None:
        self.request, self.name, self.subject = request, request.name, subject
        self._range = request.range(support)
        self.domain = {"positive": POSITIVE, "fraction": SHARE}.get(self._range, REAL)

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        space, (count, size) = place.space, place.points.shape
        if not place.variables:  # there is one distribution then, or one for each point
            natural = self.values(self.subject.of(place.lifetimes))
            return np.broadcast_to(self._to_scale(natural), count)[:, None]
        steps = _DIFFERENCE_STEP * space.scales
        moves = np.diag(steps)
        pairs = [] if which is None else [(i, j) for i in range(size) for j in range(i)]
        offsets = np.vstack(
            (np.zeros(size), moves, -moves, *(moves[i] + moves[j] for i, j in pairs))
        )
        points = (offsets[:, None] + place.points).reshape(len(offsets) * count, size)
        batch = space.take(np.tile(np.arange(count), len(offsets)))
        natural = self.values(self.subject.of(batch.lifetimes_at(points)))
        values = np.broadcast_to(self._to_scale(natural), len(points)).reshape(-1, count, 1)
        centre, ahead, behind = values[0], values[1 : size + 1], values[size + 1 : 2 * size + 1]
        slopes = list((ahead - behind) / (2 * steps[:, None, None]))
        if which is None:
            return combine(centre, place.variables, slopes)
        bends = np.zeros((size, size, count, 1))
        for i in range(size):
            bends[i, i] = (ahead[i] - 2 * centre + behind[i]) / steps[i] ** 2
        for (i, j), both in zip(pairs, values[2 * size + 1 :], strict=True):
            bends[i, j] = (both - ahead[i] - ahead[j] + centre) / (steps[i] * steps[j])
        return combine(centre, place.variables, slopes, list(bends))

    def values(self, lifetime: Distribution) -> Array:
        return self.request.values(lifetime)

    def label(self, index: int) -> str:
        return self.subject.naming(self.name)

    def on(self, support: Support) -> "MeasureQuantity":
        return MeasureQuantity(self.request, support, self.subject)

    def _to_scale(self, natural: Array) -> Array:
        match self._range:
            case "positive":
                return np.log(natural)
            case "negative":
                return -np.log(-natural)
            case "fraction":
                return np.asarray(logit(natural))
        return natural

    def natural(self, scaled: Array) -> Array:
        match self._range:
            case "positive":
                return np.exp(scaled)
            case "negative":
                return -np.exp(-scaled)
            case "fraction":
                return np.asarray(expit(scaled))
        return scaled

    def slope(self, scaled: Array) -> Array:
        if self._range == "fraction":
            return np.asarray(expit(scaled) * expit(-scaled))
        return np.ones_like(scaled) if self._range == "real" else np.abs(self.natural(scaled))
