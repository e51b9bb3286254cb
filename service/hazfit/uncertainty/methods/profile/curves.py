"""Profile bounds at many times or fractions, for the price of about a hundred.

Every bound is reached at a point on one contour of the likelihood, and neighbouring times have
neighbouring points. So the bounds are solved for at some of the times, and more are added until the
distributions at those points trace the whole band. The band is their envelope.
"""

from collections.abc import Sequence

import numpy as np

from hazfit.numerics.arrays import Array, Index
from hazfit.quantities.quantity import Curve, Quantity
from hazfit.uncertainty.methods.profile.profiler import Profiler
from hazfit.uncertainty.methods.profile.region import Region
from hazfit.uncertainty.methods.profile.surface import Surface

_MANY, _FIRST_SOLVED, _MOST_PARTS = 400, 48, 12
_TOLERANCE = 1e-3
"""How far one point's curve may fall short of the next bound, as a share of that bound's distance
from the estimate. The envelope's error is at most a quarter of this, and usually far less."""
_AT_ONCE = 1000


def region_bounds(
    surface: Surface, quantities: Sequence[Quantity], estimates: Array, sides: Array, deviate: float
) -> Array:
    """The bounds as (sides, quantities)."""
    at_estimate = np.split(estimates, np.cumsum([quantity.size for quantity in quantities]))
    bands = {
        j: _Band(surface, quantity, quantity.arguments, at_estimate[j], sides)
        for j, quantity in enumerate(quantities)
        if quantity.size > _MANY and isinstance(quantity, Curve) and quantity.arguments is not None
    }
    first = [bands[j].wanted if j in bands else quantity for j, quantity in enumerate(quantities)]
    region = Region(surface, first, sides, deviate)
    ends = np.cumsum([quantity.size for quantity in first])
    bounds = np.split(region.bounds(), ends, axis=1)
    points = np.split(region.on_contour.reshape(len(sides), -1, region.space.size), ends, axis=1)
    for j, band in bands.items():
        band.add(bounds[j], points[j])
        while band.wanted.size:
            more = Region(surface, [band.wanted], sides, deviate)
            found = more.bounds(list(region.at))
            band.add(found, more.on_contour.reshape(*found.shape, -1))
        bounds[j] = band.envelope()
    return np.hstack(bounds)


class _Band:
    """One curve's bounds by rising argument. Values are multiplied by their side's direction."""

    def __init__(
        self, surface: Surface, curve: Curve, arguments: Array, estimates: Array, sides: Array
    ) -> None:
        _, distinct, self._places = np.unique(arguments, return_index=True, return_inverse=True)
        self._curve, self._way = curve.take(distinct), sides[:, None]
        self._profiler = Profiler(surface.likelihood, [self._curve])
        self._estimates = estimates[distinct] * self._way
        self._bounds, self._offsets = np.full((2, len(sides), len(distinct)), np.nan)
        self._points = np.full((*self._bounds.shape, surface.likelihood.space.size), np.nan)
        self._solved = np.empty(0, np.intp)
        self._next = np.unique(np.linspace(0, len(distinct) - 1, _FIRST_SOLVED).astype(np.intp))

    @property
    def wanted(self) -> Curve:
        """The entries to solve for next."""
        return self._curve.take(self._next)

    def add(self, bounds: Array, points: Array) -> None:
        """Takes the bounds that were wanted, and splits the gaps that are still too wide."""
        new = self._next
        self._bounds[:, new], self._points[:, new] = bounds * self._way, points
        # A bound is one Newton step beyond its point.
        self._offsets[:, new] = self._bounds[:, new] - self._values(new, new)
        self._solved = np.union1d(self._solved, new)
        left, right = self._solved[:-1], self._solved[1:]
        widths = np.abs(self._bounds - self._estimates)
        width = np.nan_to_num(np.fmin(widths[:, left], widths[:, right]), nan=1, posinf=1)
        shortfall = np.abs(self._shortfalls(left, right)).max(0) / width
        shortfall[self._are_alike(left, right)] = 0
        parts = np.fmin(np.ceil(np.sqrt(shortfall.max(0) / _TOLERANCE)), _MOST_PARTS)
        gaps = zip(left, right, parts.astype(int), strict=True)
        cuts = [np.linspace(a, b, n + 1).round().astype(np.intp) for a, b, n in gaps]
        self._next = np.setdiff1d(np.concatenate([new, *cuts]), self._solved)

    def envelope(self) -> Array:
        """All the bounds, in the order in which they were asked for."""
        between = np.setdiff1d(np.arange(self._curve.size), self._solved)
        gap = np.searchsorted(self._solved, between) - 1
        left, right = self._solved[gap], self._solved[gap + 1]
        first, second = self._reached(left, between), self._reached(right, between)
        # Each curve touches the envelope at its own end, and falls away from it as a parabola.
        shortfall = self._shortfalls(self._solved[:-1], self._solved[1:]).mean(0)[:, gap]
        share = np.fmax(0.5 - np.abs(first - second) / (2 * shortfall), 0)
        found = np.maximum(first, second) + np.where(shortfall > 0, shortfall * share**2, 0)
        bounds = self._bounds.copy()
        bounds[:, between] = np.where(self._are_alike(left, right), bounds[:, left], found)
        return np.asarray(bounds * self._way)[:, self._places]

    def _are_alike(self, left: Index, right: Index) -> Array:
        """A band is monotone, so it is level between equal bounds, and open between open ones."""
        first, second = self._bounds[:, left], self._bounds[:, right]
        return np.asarray((first == second) | (np.isnan(first) & np.isnan(second)))

    def _shortfalls(self, left: Index, right: Index) -> Array:
        """At each end of each gap, how far the other end's curve lies inside the bound."""
        pairs = ((left, right), (right, left))
        return np.array([self._bounds[:, to] - self._reached(own, to) for own, to in pairs])

    def _reached(self, solved: Index, entries: Index) -> Array:
        return np.asarray(self._values(solved, entries) + self._offsets[:, solved])

    def _values(self, solved: Index, entries: Index) -> Array:
        """Each of the entries, at the point of the corresponding solved one."""
        points = np.vstack(list(self._points[:, solved]))
        columns, values = np.tile(entries, len(self._way)), np.full(len(points), np.nan)
        known = np.flatnonzero(np.isfinite(points).all(1))
        for rows in np.split(known, range(_AT_ONCE, len(known), _AT_ONCE)):
            values[rows] = self._profiler.derivatives(points[rows], columns[rows])[0]
        return np.asarray(values.reshape(len(self._way), -1) * self._way)
