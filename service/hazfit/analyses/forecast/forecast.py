"""One forecast, from the request to the finished result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.compare.candidates import candidate_models
from hazfit.analyses.decision import check_source, with_its_method
from hazfit.analyses.forecast.checks import caveats, check_fleet
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.analyses.forecast.predictive import FleetCounts
from hazfit.analyses.forecast.reading import Reader, entries_of
from hazfit.analyses.forecast.results import Forecast, ModelForecast, UnitAtRisk
from hazfit.analyses.forecast.total import TotalCounts
from hazfit.analyses.forecast.units import by_group, fleets_of
from hazfit.analyses.joint import about_group, of_party
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError, unknown_name
from hazfit.data.groups import split_by
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import quietly
from hazfit.requests.arguments import ForecastArguments
from hazfit.saved.given import refuse_beside_saved
from hazfit.saved.reading import read_saved
from hazfit.uncertainty.draws import Drawn, ParameterDraws

NOTE = "A unit that fails is not replaced: each unit can add one failure at most."


@dataclass(frozen=True)
class _Population:
    """One population's forecast, with the counts behind it."""

    result: Forecast
    by_model: list[FleetCounts]
    reader: Reader


@quietly
def forecast(data: Data | None = None, **arguments: Any) -> Forecast:
    """How many units will fail from now until each horizon. Failed units are not replaced."""
    request = ForecastArguments.of(with_its_method({"data": data, **arguments}))
    _check(request)
    sample = None if data is None else Sample.of(data)
    given = fleets_of(request, sample)
    recorded = [*(sample.covariates if sample else ()), *filter(None, [request.by])]
    if request.by is not None and sample and _is_fitted_apart(request):
        return _of_separate_fits(request, sample, given, recorded)
    weighted = _source(request, sample)
    drawn = weighted.uncertainty.draws(request.replicates)
    total = _forecast_of(request, weighted, drawn, given, recorded).result
    if request.by is None:
        return total
    groups = {}
    for name, own in by_group(given, request.by).items():
        result = _forecast_of(request, weighted, drawn, own, recorded).result
        groups[name] = replace(result, fit=None, comparison=None)
    return replace(total, groups=groups)


def _check(request: ForecastArguments) -> None:
    check_source(request)
    if request.saved is not None:
        refuse_beside_saved({"models": request.models, "terms": request.terms or None})
    if request.model is not None and request.models is not None:
        raise InputError("Give either `model`, or `models` to average over.", "/model")
    if request.model is not None and request.terms:
        raise InputError("`terms` are for `models`. Put them in the `model` itself.", "/terms")
    if request.covariates is not None and request.at_risk is None and request.future is None:
        raise InputError(
            "The suspended units keep their own covariates. `covariates` is for units given in "
            "`at_risk` or `future`.",
            "/covariates",
        )


def _source(request: ForecastArguments, sample: Sample | None) -> WeightedFits:
    options = request.fit_options
    if request.saved is not None:
        return WeightedFits.of_saved(read_saved(request.saved), options)
    if request.model is not None:
        return WeightedFits.of_one(sample, request.model, request.parameters, options)
    assert sample is not None
    terms = request.terms or ()
    return WeightedFits.of_several(sample, request.models, request.criterion, terms, options)


def _forecast_of(
    request: ForecastArguments,
    weighted: WeightedFits,
    drawn: Sequence[Drawn],
    given: Sequence[Fleet],
    recorded: Sequence[str],
) -> _Population:
    for fleet in given:
        check_fleet(fleet, weighted, recorded)
    asked = list(map(float, request.horizons))
    fleets, rising = [fleet.distinct(weighted.covariates)[0] for fleet in given], sorted(set(asked))
    draws = [each if isinstance(each, ParameterDraws) else None for each in drawn]
    pairs = list(zip(weighted.fits, draws, strict=True))
    units = sum(int(fleet.count.sum()) for fleet in fleets)
    options = replace(request.fit_options, method=weighted.best.options.method)
    has_bounds = not any(isinstance(each, str) for each in drawn)
    reader = Reader(weighted.weights, options, weighted.is_weibayes, has_bounds, units, draws)
    by_model = [FleetCounts(fit.lifetime, own, fleets, rising) for fit, own in pairs]
    entries, means = entries_of(by_model, reader, request.failure_cost)
    n_future = sum(int(fleet.count.sum()) for fleet in fleets if fleet.is_future)
    models = [
        ModelForecast(fit.model, weight, [means[h][j] for h in asked], own.method if own else None)
        for j, ((fit, own), weight) in enumerate(zip(pairs, weighted.weights, strict=True))
    ]
    result = Forecast(
        forecasts=[entries[horizon] for horizon in asked],
        n_at_risk=units - n_future,
        n_future=n_future,
        confidence=request.confidence,
        bounds=request.bounds,
        note=NOTE,
        most_at_risk=_most_at_risk(given[0], weighted, rising[-1], request.most_at_risk),
        models=models,
        fit=weighted.fit,
        comparison=weighted.comparison,
        warnings=[],
        groups={},
    )
    result.warnings.extend(caveats(result, weighted, drawn, fleets))
    return _Population(result, by_model, reader)


def _is_fitted_apart(request: ForecastArguments) -> bool:
    if request.saved is not None or request.parameters is not None:
        return False
    named = request.models if request.model is None else [Model.of(request.model)]
    models = candidate_models(named, request.terms or ())
    return not any(request.by in model.structure.covariates for model in models)


def _of_separate_fits(
    request: ForecastArguments, sample: Sample, given: Sequence[Fleet], recorded: Sequence[str]
) -> Forecast:
    assert request.by is not None
    samples, populations = split_by(sample, request.by), {}
    for name, own in by_group(given, request.by).items():
        if name not in samples:
            raise unknown_name("group", name, samples, own[0].locate(int(own[0].row[0])))
        with about_group(name):
            weighted = _source(request, samples[name])
        drawn = weighted.uncertainty.draws(request.replicates)
        populations[name] = _forecast_of(request, weighted, drawn, own, recorded)
    return _total(request, populations)


def _total(request: ForecastArguments, populations: Mapping[str, _Population]) -> Forecast:
    groups = {name: population.result for name, population in populations.items()}
    readers = [population.reader for population in populations.values()]
    reader = Reader(
        weights=[1.0],
        options=readers[0].options,
        is_weibayes=any(own.is_weibayes for own in readers),
        has_bounds=all(own.has_bounds for own in readers),
        units=sum(own.units for own in readers),
        draws=[None],
    )
    by_model = [population.by_model for population in populations.values()]
    counts = TotalCounts(by_model, [own.weights for own in readers], request.seed)
    entries, _ = entries_of([counts], reader, request.failure_cost)
    riskiest = (unit for own in groups.values() for unit in own.most_at_risk)
    return replace(
        next(iter(groups.values())),
        forecasts=[entries[float(horizon)] for horizon in request.horizons],
        n_at_risk=sum(own.n_at_risk for own in groups.values()),
        n_future=sum(own.n_future for own in groups.values()),
        most_at_risk=sorted(riskiest, key=lambda unit: -unit.probability)[: request.most_at_risk],
        models=[],
        fit=None,
        comparison=None,
        warnings=[w for name, own in groups.items() for w in of_party(name, own.warnings)],
        groups=groups,
    )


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
