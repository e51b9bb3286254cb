"""Checks that the model can predict for the given units, and the warnings on a forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hazfit.analyses.decision import (
    caveats_of,
    on_negative_lives,
)
from hazfit.analyses.fit.reach import beyond_the_range
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.sources import PARAMETERS_TAKEN_AS_KNOWN, WeightedFits
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, counted
from hazfit.distributions.settings import check_covariates, check_histories, refuse_counts
from hazfit.uncertainty.draws import Drawn, ParameterDraws

_HAZARD_OF_NO_SURVIVAL = 745.0
_ASTONISHING = 1e-6
_MUCH = 0.25
_MANY_LOST = 0.05


def check_fleet(fleet: Fleet, weighted: WeightedFits, data_covariates: Sequence[str]) -> None:
    for fitted in weighted.fits:
        refuse_counts(fitted.model.structure, "The risk of units in service")
        if fleet.conditions is not None:
            known = (*weighted.covariates, *data_covariates)
            check_covariates(fitted.model.structure, fleet.conditions, known)
            check_histories(fleet.conditions, fitted.model)
        elif fitted.model.has_terms:
            raise InputError("The model has terms, but the data have no covariates.", "/data")
    hazard = fleet.lifetime(weighted.best.lifetime).cumulative_hazard(fleet.age).ravel()
    if not fleet.is_future and (gone := ~(hazard < _HAZARD_OF_NO_SURVIVAL)).any():
        row = int(gone.argmax())
        raise InputError(
            f"Under this model no unit survives to the age of {fleet.age[row]:g}, so it can't "
            "predict for a unit of that age. Check the age and its unit of time, or choose "
            "another model.",
            fleet.locate(int(fleet.row[row])),
        )


def caveats(
    result: Forecast,
    weighted: WeightedFits,
    drawn: Sequence[Drawn],
    fleets: Sequence[Fleet],
) -> Iterator[Caveat]:
    yield from caveats_of(weighted)
    yield from _on_the_bounds(weighted, drawn)
    yield from on_the_fleets(weighted, fleets)
    if not weighted.is_weibayes:
        yield from _on_the_reach(result, weighted, fleets)


def on_the_fleets(weighted: WeightedFits, fleets: Sequence[Fleet]) -> Iterator[Caveat]:
    names = weighted.best.model.structure.covariates
    yield from beyond_the_range([e for f in fleets for e in _extremes(f, names)], weighted.best)
    for fleet in fleets:
        lifetime = fleet.lifetime(weighted.best.lifetime)
        if fleet.is_future:
            yield from on_negative_lives(lifetime)
        elif (odd := lifetime.survival(fleet.age).ravel() < _ASTONISHING).any():
            yield Caveat(
                "implausible_age",
                f"Under this model fewer than one unit in a million reaches the age of "
                f"{fleet.age[odd].min():g}, yet {counted(int(fleet.count[odd].sum()), 'unit')} at "
                "risk did. Check the ages and their unit of time, or choose another model.",
            )


def _extremes(fleet: Fleet, names: Sequence[str]) -> Iterator[dict[str, float]]:
    """The lowest value of each covariate, and then the highest."""
    if names and fleet.conditions is not None:
        columns = {name: fleet.conditions.columns[name].numbers[fleet.condition] for name in names}
        for end in (np.min, np.max):
            yield {name: float(end(column)) for name, column in columns.items()}


def _on_the_bounds(weighted: WeightedFits, drawn: Sequence[Drawn]) -> Iterator[Caveat]:
    made = [each for each in drawn if isinstance(each, ParameterDraws)]
    if drawn == [None]:
        yield PARAMETERS_TAKEN_AS_KNOWN
    elif weighted.is_weibayes:
        yield Caveat(
            "no_failures",
            "No unit has failed, so there is no expected count, and the lower bound is 0. The "
            "upper bound holds only if the assumed shape is right, so repeat the forecast with "
            "the lowest and the highest plausible shape.",
        )
    elif reasons := [each for each in drawn if isinstance(each, str)]:
        yield Caveat(
            "no_prediction_bounds",
            f"The bounds are missing, because {reasons[0]}. `expected` and `plug_in` take the "
            "parameters as true, and may be far off. Choose a simpler model, or fix a parameter.",
        )
    lost = sum(draws.lost for draws in made)
    if lost > _MANY_LOST * sum(len(draws.working) for draws in made):
        yield Caveat(
            "bootstrap_failures",
            f"{counted(lost, 'bootstrap sample')} could not be fitted and were left out, so the "
            "bounds may be too narrow. Choose a simpler model.",
        )


def _on_the_reach(
    result: Forecast, weighted: WeightedFits, fleets: Sequence[Fleet]
) -> Iterator[Caveat]:
    last = max(entry.horizon for entry in result.forecasts)
    lifetime, extent = weighted.best.lifetime, weighted.best.extent

    def expected(oldest: float) -> float:
        capped = (replace(f, age_limit=np.minimum(f.age_limit, oldest)) for f in fleets)
        return sum(float(next(f.chances(lifetime, [last]))[0].ravel() @ f.count) for f in capped)

    total = expected(np.inf)
    if extent is not None and len(weighted.best.model.fixed) < len(lifetime.structure.names):
        oldest = extent.oldest
        if total > 0 and (beyond := 1 - expected(oldest) / total) > _MUCH:
            remedy = (
                "The average covers only the families that were compared."
                if len(weighted.fits) > 1 or weighted.comparison
                else "Give several `models`, to average over them."
            )
            yield Caveat(
                "extrapolation",
                f"{beyond:.0%} of the expected failures come at ages over {oldest:g}, which no "
                "unit in the data has reached. That part of the forecast depends on the choice of "
                f"family. {remedy}",
            )
    if (share := total / (result.n_at_risk + result.n_future)) > _MUCH:
        yield Caveat(
            "replacements_not_counted",
            f"{share:.0%} of the units are expected to fail by the longest horizon. If they are "
            "replaced, some replacements will fail too, and those are not counted. Put them in "
            "`future`, or use a shorter horizon.",
        )
