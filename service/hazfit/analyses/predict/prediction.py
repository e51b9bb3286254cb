"""One prediction, from the request to the finished result."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hazfit.analyses.fit.fit import numeric_measures
from hazfit.analyses.fit.missing import (
    NO_BOUNDS,
    can_last_for_ever,
    never_reached,
    on_few_failures_for_wald,
    on_the_gaps,
    unreached,
)
from hazfit.analyses.fit.predictions import LifeQuantities
from hazfit.analyses.fit.reach import beyond_the_data, beyond_the_range
from hazfit.analyses.fit.results import Prediction
from hazfit.analyses.fit.stresses import asked_conditions
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.predict.units import unit_predictions
from hazfit.analyses.sources import PARAMETERS_TAKEN_AS_KNOWN, WeightedFits, usual_method
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.covariates.conditions import Covariates
from hazfit.data.sample import Data
from hazfit.distributions.settings import at_the_reference
from hazfit.numerics.arrays import quietly
from hazfit.requests.sources import PredictArguments
from hazfit.saved.reading import read_saved
from hazfit.uncertainty.intervals import Gaps


@quietly
def predict(data: Data | None = None, **arguments: Any) -> Predictions:
    """Lives, reliabilities and measures with bounds, and the risk of each unit of a fleet."""
    request = _with_its_method(PredictArguments.of({"data": data, **arguments}))
    options = request.fit_options
    if request.horizons and request.units is None:
        raise InputError("`horizons` are for `units`. For a new unit, give `times`.", "/horizons")
    if request.covariates is not None and options.at:
        raise InputError("Give the conditions in `covariates` or in `at`, not both.", "/covariates")
    requests, weighted = numeric_measures(options), WeightedFits.of(request, options)
    if weighted.is_weibayes and options.bounds == "upper":
        raise InputError("With no failures, life has no upper bound. Ask for `lower`.", "/bounds")
    weighted = weighted.asked(options)
    best, recorded = weighted.best, weighted.sample.covariates if weighted.sample else []
    at = options.at if request.covariates is None else [request.covariates]
    place = "/at/{row}" if request.covariates is None else "/covariates"
    known = (*weighted.covariates, *recorded)
    conditions, *_ = [asked_conditions(at, f.model.structure, known, place) for f in weighted.fits]
    wanted = [LifeQuantities.of(s, best.model.structure, options, requests) for s, _ in conditions]
    found = weighted.estimate([quantity for own in wanted for quantity in own.quantities])
    each = [
        own.read(found.figures, best, c) for own, (_, c) in zip(wanted, conditions, strict=True)
    ]
    warnings = list(_caveats(each, weighted, at, request, found.gaps))
    units = None
    if request.units is not None:
        units, on_the_units = unit_predictions(request, weighted, at[0] if at else {})
        warnings += on_the_units
    return Predictions(
        models=[fitted.model for fitted in weighted.fits],
        confidence=options.confidence,
        bounds="lower" if weighted.is_weibayes else options.bounds,
        interval_method=None if weighted.is_known else best.interval_method,
        quantiles=each[0].quantiles,
        reliability=each[0].reliability,
        conditional_reliability=each[0].conditional_reliability,
        remaining_lives=each[0].remaining_lives,
        return_levels=each[0].return_levels,
        measures=each[0].measures,
        predictions=each if options.at else [],
        units=units,
        warnings=list(dict.fromkeys(warnings)),
    )


def _with_its_method(request: PredictArguments) -> PredictArguments:
    saved = None if request.saved is None else read_saved(request.saved)
    method = request.interval_method or usual_method(saved)
    return replace(request, saved=saved, interval_method=method)


def _caveats(
    each: Sequence[Prediction],
    weighted: WeightedFits,
    at: Sequence[Covariates],
    request: PredictArguments,
    gaps: Gaps,
) -> Iterator[Caveat]:
    best = weighted.best
    yield from weighted.warnings
    if best.extent is None:
        yield PARAMETERS_TAKEN_AS_KNOWN
    elif best.interval_method is None:
        yield NO_BOUNDS
    elif best.interval_method == "wald":
        yield from on_few_failures_for_wald(best.extent.n_failures, best.options)
    yield from on_the_gaps(gaps, best.interval_method)
    yield from beyond_the_range(at, best)
    if request.units is None:
        yield from at_the_reference(best.model, at or None)
    if weighted.is_weibayes:
        return
    yield from beyond_the_data(each, best, request.survived_to)
    if (lost := unreached(each)) and can_last_for_ever(best.model):
        yield never_reached(lost)
