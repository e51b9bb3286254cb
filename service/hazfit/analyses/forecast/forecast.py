"""One forecast, from the request to the finished result."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from hazfit.analyses.decision import WeightedFits, check_source, use_condition, with_its_method
from hazfit.analyses.forecast.checks import caveats, check_fleet
from hazfit.analyses.forecast.counts import bound
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.analyses.forecast.outlook import CountPair, FleetCounts
from hazfit.analyses.forecast.results import (
    FailureCost,
    Forecast,
    HorizonForecast,
    ModeCount,
    ModelForecast,
    Period,
    PlugIn,
    UnitAtRisk,
)
from hazfit.analyses.forecast.units import Usage, listed, suspended
from hazfit.answers.errors import InputError
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Conditions
from hazfit.data.sample import Data, Sample
from hazfit.numerics.arrays import quietly
from hazfit.requests.arguments import ForecastArguments
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.draws import ParameterDraws

NOTE = "A unit that fails is not replaced: each unit can add one failure at most."
_MOST_UNITS = 10**15

_Figures = tuple[float | None, int | None, int | None, PlugIn]


@quietly
def forecast(data: Data | None = None, **arguments: Any) -> Forecast:
    """How many units will fail from now until each horizon. Failed units are not replaced."""
    request = ForecastArguments.of(with_its_method({"data": data, **arguments}))
    settings, model = request.fit_options, request.model
    check_source(data, model, request.parameters, settings)
    if model is not None and request.models is not None:
        raise InputError("Give either `model`, or `models` to average over.", "/model")
    if model is not None and request.terms:
        raise InputError("`terms` are for `models`. Put them in the `model` itself.", "/terms")
    asked, usage = list(map(float, request.horizons)), _usage(request)
    sample = None if data is None else Sample.of(data)
    if request.covariates is not None and request.at_risk is None and request.future is None:
        raise InputError(
            "The suspended units keep their own covariates. `covariates` is for units given in "
            "`at_risk` or `future`.",
            "/covariates",
        )
    given = _fleets(sample, request.at_risk, request.future, usage)

    if model is not None:
        weighted = WeightedFits.of_one(sample, model, request.parameters, settings)
    else:
        assert sample is not None
        weighted = WeightedFits.of_several(
            sample, request.models, request.criterion, request.terms or (), settings
        )
    recorded = list(sample.conditions.columns) if sample and sample.conditions else []
    for fleet in given:
        check_fleet(fleet, weighted, recorded)

    fleets, rising = [fleet.merged(weighted.covariates) for fleet in given], sorted(set(asked))
    drawn = weighted.uncertainty.draws(settings.replicates)
    draws = [each if isinstance(each, ParameterDraws) else None for each in drawn]
    pairs = list(zip(weighted.fits, draws, strict=True))
    units = sum(int(fleet.count.sum()) for fleet in fleets)
    has_bounds = not any(isinstance(each, str) for each in drawn)
    reader = _Reader(weighted, settings, has_bounds, units, draws)
    by_model = [FleetCounts(fit.lifetime, own, fleets, rising) for fit, own in pairs]
    entries, means = _entries(by_model, reader, request.failure_cost)
    n_future = sum(int(fleet.count.sum()) for fleet in fleets if fleet.is_future)
    result = Forecast(
        forecasts=[entries[horizon] for horizon in asked],
        n_at_risk=units - n_future,
        n_future=n_future,
        confidence=settings.confidence,
        bounds=settings.bounds,
        note=NOTE,
        most_at_risk=_most_at_risk(given[0], weighted, rising[-1], request.most_at_risk),
        models=[
            ModelForecast(
                fit.model,
                weighted.weights[j],
                [means[h][j] for h in asked],
                d.method if d else None,
            )
            for j, (fit, d) in enumerate(pairs)
        ],
        fit=weighted.fit,
        comparison=weighted.comparison,
        warnings=[],
    )
    result.warnings.extend(caveats(result, weighted, drawn, fleets, sample))
    return result


def _usage(request: ForecastArguments) -> Usage:
    setting, place = use_condition(request.covariates, request)
    if setting is not None:
        Conditions.of([setting], place)
    return Usage(float(request.usage_rate), request.age_limit or math.inf, setting or {}, place)


def _fleets(sample: Sample | None, at_risk: Any, future: Any, usage: Usage) -> list[Fleet]:
    """The fleets to forecast, with the units in service first."""
    fleets = []
    if at_risk is not None:
        fleets.append(listed("at_risk", at_risk, usage))
    elif sample is not None:
        fleets.append(suspended(sample, usage))
    if future is not None:
        fleets.append(listed("future", future, usage))
    units = sum(fleet.count.sum() for fleet in fleets)
    if not units:
        why = "The data have no suspended units. " * (at_risk is None and sample is not None)
        detail = f"{why}Give the units in service in `at_risk`, or those yet to start in `future`."
        raise InputError(detail, "/at_risk")
    if units > _MOST_UNITS:
        raise InputError("The counts add up to more than 10^15. Check them.", "/at_risk")
    return [fleet for fleet in fleets if fleet.rows]


@dataclass(frozen=True)
class _Reader:
    """Computes a count's mean and bounds from its distribution under each model."""

    weighted: WeightedFits
    options: FitOptions
    has_bounds: bool
    units: int
    draws: Sequence[ParameterDraws | None]

    def figures(self, laws: Sequence[CountPair]) -> _Figures:
        weights = self.weighted.weights
        exact, predictive = [each.plug_in for each in laws], [each.predictive for each in laws]
        sides = ((1 - self.options.level, "upper", min), (self.options.level, "lower", max))
        plug_in: list[int | None] = [None, None]
        bounds: list[int | None] = [None, None]
        for side, (level, unwanted, outer) in enumerate(sides):
            if self.options.bounds == unwanted:
                continue
            full = min(bound(predictive, weights, level), self.units)
            if self.weighted.is_weibayes:
                bounds[side] = full if side else 0
                continue
            plug_in[side] = plain = bound(exact, weights, level)
            # Parameter uncertainty can't narrow an interval, but Monte Carlo noise could.
            widened = full if self.options.method == "bayes" else outer(full, plain)
            widened = min(outer([widened, *self._plausible_means(laws)]), self.units)
            bounds[side] = widened if self.has_bounds else None
        return self.expected(laws, weights), bounds[0], bounds[1], PlugIn(*plug_in)

    def _plausible_means(self, laws: Sequence[CountPair]) -> Iterator[int]:
        """The extremes of the expected count over the draws inside the likelihood's region.

        A second peak may fit the data as well as the first, and yet hold few of the draws.
        """
        level = self.options.level
        for law, draws, weight in zip(laws, self.draws, self.weighted.weights, strict=True):
            if draws and draws.falls is not None and law.means is not None and weight > 1 - level:
                inside = draws.falls[: len(law.means)] < max(ndtri(level), 0) ** 2 / 2
                if inside.any():
                    yield from map(round, (law.means[inside].min(), law.means[inside].max()))

    def expected(self, counts: Sequence[CountPair], weights: Sequence[float]) -> float | None:
        if self.weighted.is_weibayes:
            return None
        means = (
            (own.predictive if self.options.method == "bayes" else own.plug_in).mean
            for own in counts
        )
        return sum(weight * mean for weight, mean in zip(weights, means, strict=True))


def _entries(
    by_model: Sequence[FleetCounts], reader: _Reader, price: float | None
) -> tuple[dict[float, HorizonForecast], dict[float, list[float | None]]]:
    """By horizon: the forecast, and each model's own mean."""
    horizons, structures = by_model[0].horizons, [o.lifetime.structure for o in by_model]
    modes = structures[0].labels
    has_modes = all(s.has_modes and set(s.labels) == set(modes) for s in structures)
    by_mode = [counts.counts_by_mode() for counts in by_model if has_modes]
    entries, means, start = {}, {}, 0.0
    for horizon, *laws in zip(horizons, *(counts.counts() for counts in by_model), strict=True):
        total, own = (reader.figures(count) for count in zip(*laws, strict=True))
        split = [next(each) for each in by_mode]
        entries[horizon] = HorizonForecast(
            *total,
            horizon=horizon,
            cost=_cost(total, price),
            period=Period(*own, start, _cost(own, price)),
            modes=[ModeCount(*reader.figures([s[m] for s in split]), m) for m in modes if split],
        )
        means[horizon] = [reader.expected([cumulative], [1.0]) for cumulative, _ in laws]
        start = horizon
    return entries, means


def _cost(count: _Figures, price: float | None) -> FailureCost | None:
    if price is None:
        return None
    return FailureCost(*(None if each is None else finite(each * price) for each in count[:3]))


def _most_at_risk(
    fleet: Fleet, weighted: WeightedFits, horizon: float, wanted: int
) -> list[UnitAtRisk]:
    if not wanted or fleet.is_future:
        return []
    each = [next(fleet.chances(s.lifetime, [horizon])).cumulative.ravel() for s in weighted.fits]
    chances = np.average(each, axis=0, weights=weighted.weights)
    return [
        UnitAtRisk(
            pointer=fleet.locate(int(fleet.row[row])),
            id=None if fleet.ids is None else fleet.ids[fleet.row[row]],
            age=float(fleet.age[row]),
            count=int(fleet.count[row]),
            probability=float(chances[row]),
        )
        for row in np.argsort(-chances, kind="stable")[:wanted]
    ]
