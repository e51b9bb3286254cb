"""One model's plug-in and predictive distributions of each failure count of the fleets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hazfit.analyses.forecast.counts import (
    CountDistribution,
    ExactCount,
    PredictiveCount,
    cumulants,
)
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.distributions.composites import NODES
from hazfit.distributions.distribution import Distribution
from hazfit.numerics.arrays import Array
from hazfit.uncertainty.draws import ParameterDraws

# The draws show only how a count moves with the parameters, for which a sample of rows is enough.
ROWS_FOR_DRAWS = 256
# The split by mode takes a quadrature for every row.
_ROWS_FOR_MODES, _ROWS_FOR_DRAWS_OF_MODES = 2000, 16
_DRAWS_FOR_ALL_HORIZONS, _FEWEST_DRAWS_OF_MODES = 3000, 250
_CELLS_AT_ONCE = 40_000


class CountPair(NamedTuple):
    """The distribution of one count, without and with parameter uncertainty."""

    plug_in: ExactCount
    predictive: CountDistribution
    drawn: Array | None = None
    """The count's first three cumulants at each draw."""


@dataclass(frozen=True)
class FleetCounts:
    lifetime: Distribution
    draws: ParameterDraws | None
    """None where the parameters are taken as true."""
    fleets: Sequence[Fleet]
    horizons: Sequence[float]
    """In ascending order."""

    @property
    def modes(self) -> list[str]:
        structure = self.lifetime.structure
        return structure.labels if structure.has_modes else []

    def counts(self) -> Iterator[tuple[CountPair, CountPair]]:
        """For each horizon: the failures until then, and those since the one before."""
        drawn = self._drawn(self.draws, ROWS_FOR_DRAWS, by_mode=False)
        units = np.concatenate([fleet.count for fleet in self.fleets])
        by_fleet = (fleet.chances(self.lifetime, self.horizons) for fleet in self.fleets)
        for index, chances in enumerate(zip(*by_fleet, strict=True)):
            joined = np.concatenate([np.reshape(part, (2, -1)) for part in chances], axis=1)
            cumulative, period = self._pairs(units, joined, drawn, index)
            yield cumulative, period

    def counts_by_mode(self) -> Iterator[dict[str, CountPair]]:
        """For each horizon: the failures of each mode until then."""
        labels = self.lifetime.structure.labels
        count = max(_DRAWS_FOR_ALL_HORIZONS // len(self.horizons), _FEWEST_DRAWS_OF_MODES)
        draws = self.draws.first(count) if self.draws else None
        drawn = self._drawn(draws, _ROWS_FOR_DRAWS_OF_MODES, by_mode=True)
        fleets = self._condensed(_ROWS_FOR_MODES)
        units = np.concatenate([fleet.count for fleet in fleets])
        by_fleet = (fleet.chances_by_mode(self.lifetime, self.horizons) for fleet in fleets)
        for index, chances in enumerate(zip(*by_fleet, strict=True)):
            joined = np.concatenate([part.reshape(len(labels), -1) for part in chances], axis=1)
            yield dict(zip(labels, self._pairs(units, joined, drawn, index), strict=True))

    @cached_property
    def _last_chances(self) -> list[Array]:
        last = self.horizons[-1:]
        return [next(f.chances(self.lifetime, last)).cumulative.ravel() for f in self.fleets]

    def _condensed(self, rows: int) -> list[Fleet]:
        pairs = zip(self.fleets, self._last_chances, strict=True)
        return [fleet.condensed(chances, rows) for fleet, chances in pairs]

    def _drawn(self, draws: ParameterDraws | None, rows: int, by_mode: bool) -> Array | None:
        """Cumulants, (horizons, 3, counts, draws). The first draw is the estimate itself."""
        if draws is None:
            return None
        fleets = self._condensed(rows)
        cells = sum(fleet.rows for fleet in fleets) * (NODES if by_mode else 1)
        step = max(_CELLS_AT_ONCE // cells, 1)
        firsts = range(0, len(draws.working), step)
        batches = [self.lifetime, *(draws.lifetimes(slice(i, i + step)) for i in firsts)]
        parts = [sum(self._cumulants(f, batch, by_mode) for f in fleets) for batch in batches]
        none = np.zeros((*np.shape(parts[0])[:-1], draws.without_failures))
        return np.concatenate([*parts, none], axis=-1)

    def _cumulants(self, fleet: Fleet, lifetime: Distribution, by_mode: bool) -> Array:
        each = (fleet.chances_by_mode if by_mode else fleet.chances)(lifetime, self.horizons)
        tables = (np.reshape(chances, (len(chances), -1, fleet.rows)) for chances in each)
        return np.array([cumulants(fleet.count, table) for table in tables])

    @staticmethod
    def _pairs(
        units: Array, chances: Array, drawn: Array | None, index: int
    ) -> Iterator[CountPair]:
        for which, own in enumerate(chances):
            exact = ExactCount(units, own)
            if drawn is None:
                yield CountPair(exact, exact)
                continue
            at_the_estimate, others = drawn[index, 0, which, 0], drawn[index, :, which, 1:]
            # Rescaling to the exact mean at the estimate corrects the error of sampling the rows.
            ratio = exact.mean / at_the_estimate if min(exact.mean, at_the_estimate) > 1e-6 else 1
            yield CountPair(exact, PredictiveCount(*(others * ratio)), others * ratio)


def common_modes(each: Sequence[list[str]]) -> list[str]:
    """Counts are split by mode only where every model has the same modes."""
    return each[0] if all(set(modes) == set(each[0]) for modes in each) else []
