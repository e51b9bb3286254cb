"""Quantities that are made of others: a ratio, a difference, or any smooth function of them."""

from collections.abc import Callable, Sequence

import numpy as np

from hazfit.distributions.parameters import POSITIVE, REAL, SIGNED_FRACTION, Domain
from hazfit.numerics.arrays import Index
from hazfit.numerics.elementary import log
from hazfit.numerics.jet import Operand, combine, value_of
from hazfit.quantities.quantity import Quantity, TracedPoints

_STEP = 1e-5


class Combined(Quantity):
    """`function` maps the parts' interval scales to its own, which is the domain's working scale.

    The parts have the same size, and are combined entry by entry.
    """

    def __init__(
        self, function: Callable[..., Operand], parts: Sequence[Quantity], domain: Domain, name: str
    ) -> None:
        self._function, self._parts = function, parts
        self.size, self.domain, self.name = parts[0].size, domain, name
        self.is_costly = any(part.is_costly for part in parts)

    def scaled(self, place: TracedPoints, which: Index | None = None) -> Operand:
        return self._function(*(part.scaled(place, which) for part in self._parts))

    def pieces(self, most: int) -> Sequence[Quantity]:
        split = zip(*(part.pieces(most) for part in self._parts), strict=True)
        return [Combined(self._function, parts, self.domain, self.name) for parts in split]

    def label(self, index: int) -> str:
        return f"{self.name} in {self._parts[0].label(index)}"


def ratio(top: Quantity, bottom: Quantity) -> Quantity:
    """The ratio of two positive quantities."""

    def log_ratio(above: Operand, below: Operand) -> Operand:
        return _log_of(top, above) - _log_of(bottom, below)

    return Combined(log_ratio, (top, bottom), POSITIVE, "the ratio")


def difference(first: Quantity, second: Quantity) -> Quantity:
    def excess(one: Operand, other: Operand) -> Operand:
        return _natural_of(first, one) - _natural_of(second, other)

    return Combined(excess, (first, second), REAL, "the difference")


def difference_of_chances(first: Quantity, second: Quantity) -> Quantity:
    """Its bounds stay between −1 and 1."""

    def stretched(one: Operand, other: Operand) -> Operand:
        excess = _natural_of(first, one) - _natural_of(second, other)
        return (log(1 + excess) - log(1 - excess)) * 0.5

    return Combined(stretched, (first, second), SIGNED_FRACTION, "the difference")


def _log_of(quantity: Quantity, scaled: Operand) -> Operand:
    return scaled if quantity.is_plain_log else log(_natural_of(quantity, scaled))


def _natural_of(quantity: Quantity, scaled: Operand) -> Operand:
    """`natural` with derivatives. The second only steers Newton's method, so it is differenced."""
    x = value_of(scaled)
    slope, bend = quantity.slope(x), (quantity.slope(x + _STEP) - quantity.slope(x - _STEP))
    slope, bend = np.nan_to_num((slope, bend / (2 * _STEP)))
    return combine(quantity.natural(x), (scaled,), (slope,), ((bend,),))
