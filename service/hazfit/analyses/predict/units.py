"""The risk and the median remaining life of each unit of a fleet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hazfit.analyses.fit.missing import can_last_for_ever, never_reached, on_the_gaps
from hazfit.analyses.fit.reach import far_beyond, oldest_age
from hazfit.analyses.forecast.checks import check_fleet, on_the_fleets
from hazfit.analyses.forecast.fleet import Fleet
from hazfit.analyses.forecast.units import Usage, listed
from hazfit.analyses.predict.results import UnitEstimates, UnitPredictions, UnitRisks
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, counted
from hazfit.covariates.conditions import Covariates, Setting
from hazfit.fitted.fitted import Fitted
from hazfit.numerics.arrays import Array
from hazfit.quantities.of_lifetimes import FailureChances, RemainingLives
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.sources import PredictArguments
from hazfit.uncertainty.intervals import Gaps

_ROWS_AT_ONCE = 16_000
_MOST_SLOW_FIGURES = 400
"""Each profile, bootstrap or exact bound takes milliseconds, so a larger fleet gets the draws."""


def unit_predictions(
    request: PredictArguments, weighted: WeightedFits, covariates: Covariates
) -> tuple[UnitPredictions, list[Caveat]]:
    place = "/at/0" if request.at else "/covariates"
    fleet = listed("units", request.units, Usage(1.0, math.inf, covariates, place))
    if not fleet.rows:
        raise InputError('Give at least one unit, as in {"age": [500, 1200]}.', "/units")
    check_fleet(fleet, weighted, weighted.sample.covariates if weighted.sample else [])
    distinct, places = fleet.distinct(weighted.covariates)
    horizons = list(map(float, request.horizons))
    quick = _quick_enough(weighted, distinct.rows * (len(horizons) + 1), request)
    table, gaps = np.empty((len(horizons) + 1, 3, distinct.rows)), Gaps()
    for rows in np.array_split(np.arange(distinct.rows), -(-distinct.rows // _ROWS_AT_ONCE)):
        quantities = _quantities(distinct.take(rows), horizons)
        found = quick.estimate(quantities)
        table[..., rows] = [found.table(quantity)[[0, 2, 3]] for quantity in quantities]
        gaps = gaps.joined(found.gaps)
    medians, *risks = (
        (_listed(a[places]), _listed(b[places]), _listed(c[places])) for a, b, c in table
    )
    units = UnitPredictions(
        id=fleet.row.tolist() if fleet.ids is None else list(fleet.ids),
        median_remaining=UnitEstimates(*medians),
        failure_probability=[UnitRisks(*own, h) for own, h in zip(risks, horizons, strict=True)],
    )
    warnings = [
        *on_the_fleets(weighted, [distinct]),
        *on_the_gaps(gaps, quick.best.interval_method),
    ]
    if quick is not weighted:
        warnings.append(_BY_DRAWS)
    if not weighted.is_weibayes:
        warnings += _on_extrapolation(distinct, table[0, 0], max(horizons, default=0), weighted)
    return units, warnings


_BY_DRAWS = Caveat(
    "units_by_draws",
    "For so many units, the bounds in `units` come from random draws of the parameters, and not "
    "from the `interval_method` of the other results.",
)


def _quick_enough(weighted: WeightedFits, figures: int, request: PredictArguments) -> WeightedFits:
    methods = {fitted.interval_method for fitted in weighted.fits}
    has_first_failure = any(
        f.point_estimate and f.point_estimate.first_failure for f in weighted.fits
    )
    is_slow = figures > _MOST_SLOW_FIGURES and methods & {"profile", "bootstrap", "exact"}
    if not (is_slow or has_first_failure):
        return weighted
    if is_slow and request.interval_method != "auto":
        raise InputError(
            f"`{request.interval_method}` bounds are limited to {_MOST_SLOW_FIGURES} results for "
            f"a fleet, and this one needs {figures:,}. Use `auto` or `wald`.",
            "/interval_method",
        )
    fits = [Fitted(fit.estimates, fit.options, fit.extent, "draws") for fit in weighted.fits]
    return replace(weighted, fits=fits)


def _quantities(fleet: Fleet, horizons: Sequence[float]) -> list[Quantity]:
    table, rows = fleet.conditions, fleet.condition
    subject = Subject(None if table is None or rows is None else Setting(table, rows))
    risks = (FailureChances(fleet.age_at(horizon), fleet.age, subject) for horizon in horizons)
    return [RemainingLives(0.5, fleet.age, subject), *risks]


def _listed(column: Array) -> list[float | None]:
    known = np.isfinite(column)
    listed: list[float | None] = (
        column if known.all() else np.where(known, column, np.array(None))
    ).tolist()
    return listed


def _on_extrapolation(
    fleet: Fleet, medians: Array, horizon: float, weighted: WeightedFits
) -> Iterator[Caveat]:
    best = weighted.best
    if np.isnan(medians).any() and can_last_for_ever(best.model):
        yield never_reached(["the median remaining life of some units"])
    if best.extent is not None:
        oldest = oldest_age(fleet.lifetime(best.lifetime), best.extent)
        reached = {
            "the median remaining life": fleet.age + medians,
            "the failure probability": fleet.age_at(horizon),
        }
        counts = {
            name: int(fleet.count @ (ages > oldest).ravel()) for name, ages in reached.items()
        }
        yield from far_beyond([f"{k} of {counted(n, 'unit')}" for k, n in counts.items() if n])
