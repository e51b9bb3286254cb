"""The total of groups that were fitted apart, so that their uncertainties are independent."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hazfit.analyses.forecast.counts import ExactCount, PredictiveCount, cumulants
from hazfit.analyses.forecast.predictive import CountPair, FleetCounts, common_modes
from hazfit.numerics.arrays import Array
from hazfit.posterior.weighted import systematic_sample

_DRAWS = 4000


@dataclass(frozen=True)
class TotalCounts:
    groups: Sequence[Sequence[FleetCounts]]
    """For each group, the counts under each of its models."""
    weights: Sequence[Sequence[float]]
    seed: int

    @property
    def horizons(self) -> Sequence[float]:
        return self.groups[0][0].horizons

    @property
    def modes(self) -> list[str]:
        return common_modes([counts.modes for group in self.groups for counts in group])

    def counts(self) -> Iterator[tuple[CountPair, CountPair]]:
        each = (zip(*(counts.counts() for counts in group), strict=True) for group in self.groups)
        for by_group in zip(*each, strict=True):
            until, since = ([[pair[j] for pair in own] for own in by_group] for j in (0, 1))
            yield self._sum(until), self._sum(since)

    def counts_by_mode(self) -> Iterator[dict[str, CountPair]]:
        each = (zip(*(c.counts_by_mode() for c in group), strict=True) for group in self.groups)
        for by_group in zip(*each, strict=True):
            yield {m: self._sum([[s[m] for s in own] for own in by_group]) for m in self.modes}

    def _sum(self, by_group: Sequence[Sequence[CountPair]]) -> CountPair:
        """Given the parameters the counts are independent, so their cumulants add."""
        rng, drawn = np.random.default_rng(self.seed), np.zeros((3, _DRAWS))
        units, chances = [], []
        for counts, weights in zip(by_group, self.weights, strict=True):
            units.append(counts[0].plug_in.units)
            chances.append(np.average([count.plug_in.chances for count in counts], 0, weights))
            drawn += rng.permutation(_evenly(counts, weights), axis=1)
        exact = ExactCount(np.concatenate(units), np.concatenate(chances))
        return CountPair(exact, PredictiveCount(*drawn), drawn)


def _evenly(counts: Sequence[CountPair], weights: Sequence[float]) -> Array:
    """Equally likely cumulants of one group's count, over its models and their draws."""
    tables = [
        cumulants(count.plug_in.units, count.plug_in.chances)[:, None]
        if count.drawn is None
        else count.drawn
        for count in counts
    ]
    pairs = zip(tables, weights, strict=True)
    shares = np.concatenate([np.full(own.shape[1], weight / own.shape[1]) for own, weight in pairs])
    table = np.hstack(tables)
    order = np.argsort(table[0])
    return table[:, order[systematic_sample(shares[order], _DRAWS)]]
