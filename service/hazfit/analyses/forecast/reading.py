"""Reads a forecast's means and bounds from the distributions of its counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scipy.special import ndtri

from hazfit.analyses.forecast.counts import bound
from hazfit.analyses.forecast.predictive import CountPair, FleetCounts, common_modes
from hazfit.analyses.forecast.results import FailureCost, HorizonForecast, ModeCount, Period, PlugIn
from hazfit.analyses.forecast.total import TotalCounts
from hazfit.answers.records import finite
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.draws import ParameterDraws

_Figures = tuple[float | None, int | None, int | None, PlugIn]


@dataclass(frozen=True)
class Reader:
    """Computes a count's mean and bounds from its distribution under each model."""

    weights: Sequence[float]
    options: FitOptions
    is_weibayes: bool
    has_bounds: bool
    units: int
    draws: Sequence[ParameterDraws | None]

    def figures(self, counts: Sequence[CountPair]) -> _Figures:
        weights = self.weights
        exact, predictive = [each.plug_in for each in counts], [each.predictive for each in counts]
        sides = ((1 - self.options.level, "upper", min), (self.options.level, "lower", max))
        plug_in: list[int | None] = [None, None]
        bounds: list[int | None] = [None, None]
        for side, (level, unwanted, outer) in enumerate(sides):
            if self.options.bounds == unwanted:
                continue
            full = min(bound(predictive, weights, level), self.units)
            if self.is_weibayes:
                bounds[side] = full if side else 0
                continue
            plug_in[side] = plain = bound(exact, weights, level)
            # Parameter uncertainty can't narrow an interval, but Monte Carlo noise could.
            widened = full if self.options.method == "bayes" else outer(full, plain)
            widened = min(outer([widened, *self._plausible_means(counts)]), self.units)
            bounds[side] = widened if self.has_bounds else None
        return self.expected(counts, weights), bounds[0], bounds[1], PlugIn(*plug_in)

    def _plausible_means(self, counts: Sequence[CountPair]) -> Iterator[int]:
        """The extremes of the expected count over the draws inside the likelihood's region.

        A second peak may fit the data as well as the first, and yet hold few of the draws.
        """
        level = self.options.level
        for count, draws, weight in zip(counts, self.draws, self.weights, strict=True):
            if draws and draws.falls is not None and count.drawn is not None and weight > 1 - level:
                means = count.drawn[0]
                inside = draws.falls[: len(means)] < max(ndtri(level), 0) ** 2 / 2
                if inside.any():
                    yield from map(round, (means[inside].min(), means[inside].max()))

    def expected(self, counts: Sequence[CountPair], weights: Sequence[float]) -> float | None:
        if self.is_weibayes:
            return None
        means = (
            (own.predictive if self.options.method == "bayes" else own.plug_in).mean
            for own in counts
        )
        return sum(weight * mean for weight, mean in zip(weights, means, strict=True))


def entries_of(
    by_model: Sequence[FleetCounts | TotalCounts], reader: Reader, price: float | None
) -> tuple[dict[float, HorizonForecast], dict[float, list[float | None]]]:
    """By horizon: the forecast, and each model's own mean."""
    horizons, modes = by_model[0].horizons, common_modes([own.modes for own in by_model])
    by_mode = [counts.counts_by_mode() for counts in by_model if modes]
    entries, means, start = {}, {}, 0.0
    for horizon, *pairs in zip(horizons, *(own.counts() for own in by_model), strict=True):
        total, own = (reader.figures(count) for count in zip(*pairs, strict=True))
        split = [next(each) for each in by_mode]
        entries[horizon] = HorizonForecast(
            *total,
            horizon=horizon,
            cost=_cost(total, price),
            period=Period(*own, start, _cost(own, price)),
            modes=[ModeCount(*reader.figures([s[m] for s in split]), m) for m in modes if split],
        )
        means[horizon] = [reader.expected([cumulative], [1.0]) for cumulative, _ in pairs]
        start = horizon
    return entries, means


def _cost(count: _Figures, price: float | None) -> FailureCost | None:
    if price is None:
        return None
    return FailureCost(*(None if each is None else finite(each * price) for each in count[:3]))
