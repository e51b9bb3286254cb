"""Routes that turn a lifetime into a decision."""

from typing import Annotated, Any

from fastapi import APIRouter, Response

import hazfit
from hazfit.analyses.demonstration import Demonstration
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.replacement.results import Replacement
from hazfit.api.examples import CAPACITORS, SAVED, WEIBULL, examples
from hazfit.api.pictures import AS_A_PICTURE, AcceptHeader, FormatQuery, picture_response
from hazfit.api.schemas.decisions import (
    DemonstrationRequest,
    ForecastPlotRequest,
    ForecastRequest,
    ReplacementPlotRequest,
    ReplacementRequest,
)
from hazfit.api.worker_route import WorkerRoute
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot

router = APIRouter(prefix="/v1", tags=["Decisions"], route_class=WorkerRoute)

# Made up: months in service of four shipments, and hours to failure of belts.
_SHIPMENTS = {
    "failures": [2.1, 3.4, 4.2, 5.0, 5.6, 6.3, 7.1, 7.7, 8.2, 8.8, 9.5, 10.4, 10.9, 11.3, 11.8],
    "observations": [
        {"lower": age, "upper": None, "count": count}
        for age, count in ((3, 299), (6, 298), (9, 296), (12, 292))
    ],
}
_BELTS = {
    "failures": [610, 790, 880, 960, 1030, 1110, 1170, 1240, 1320, 1390, 1480, 1560, 1690, 1850],
    "right_censored": [700, 1000, 1200, 1500],
}
_FORECASTS: dict[str, dict[str, Any]] = {
    "The units still in service": {"data": _SHIPMENTS, "model": "weibull", "horizons": [3, 6, 12]},
    "A warranty, with more to ship, over two families": {
        "data": _SHIPMENTS,
        "models": ["weibull", "lognormal"],
        "horizons": [3, 6, 9, 12],
        "age_limit": 18,
        "future": [{"start": 3, "count": 300}, {"start": 6, "count": 300}],
        "failure_cost": 140,
    },
    "Given parameters: ages in hours, horizons in months": {
        **WEIBULL,
        "horizons": [1, 3],
        "usage_rate": 40,
        "at_risk": [{"age": 200, "count": 50}, {"id": "P-7", "age": 900, "usage_rate": 100}],
        "most_at_risk": 1,
    },
    "A saved fit": {"saved": SAVED, "horizons": [100], "at_risk": [{"age": 600, "count": 50}]},
    "By group, with the total": {
        "data": CAPACITORS,
        "model": "weibull",
        "by": "temperature",
        "horizons": [100],
        "future": [{"start": 0, "count": 50, "covariates": {"temperature": 125}}],
    },
}
_COSTS = {"planned_cost": 200, "failure_cost": 1500}
_REPLACEMENTS: dict[str, dict[str, Any]] = {
    "From data": {"data": _BELTS, "model": "weibull", "interval_method": "profile", **_COSTS},
    "Given parameters": {**WEIBULL, **_COSTS},
    "A saved fit": {"saved": SAVED, **_COSTS},
}
_CLAIM = {"reliability": 0.95, "mission_time": 1000, "confidence": 0.9, "shape": 2}
_PLANS: dict[str, dict[str, Any]] = {
    "How many units": {**_CLAIM, "test_time": 1500, "true_reliability": 0.99},
    "How long, with a failure allowed": {**_CLAIM, "units": 20, "allowed_failures": 1},
    "A pass/fail test": {"reliability": 0.95, "confidence": 0.9},
}


@router.post("/forecast", summary="Forecast failures")
def forecast(request: Annotated[ForecastRequest, examples(_FORECASTS)]) -> Forecast:
    """How many of the units will fail from now until each horizon. The prediction bounds allow for
    both random variation and the uncertainty of the parameters. A failed unit is not replaced."""
    return hazfit.forecast(**request.arguments)


@router.post("/replacement", summary="Find the best replacement age")
def replacement(request: Annotated[ReplacementRequest, examples(_REPLACEMENTS)]) -> Replacement:
    """The age at which replacing a working unit gives the lowest long-run cost per unit of time,
    or the advice to run to failure."""
    return hazfit.replacement(**request.arguments)


@router.post("/demonstration", summary="Plan a demonstration test")
def demonstration(request: Annotated[DemonstrationRequest, examples(_PLANS)]) -> Demonstration:
    """The units, or the test time, that show a reliability with a given confidence, where life is
    Weibull with a known shape or each unit just passes or fails. Also how good the product must be
    to pass."""
    return hazfit.demonstration(**request.arguments)


@router.post("/plots/forecast", summary="Draw a forecast", **AS_A_PICTURE)
def plot_forecast(
    request: Annotated[ForecastPlotRequest, examples(_FORECASTS)],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """The failures from now until the longest horizon, with their band. The answer is SVG, unless
    `format` or the Accept header asks for PNG or for the plot's numbers as JSON."""
    return picture_response(forecast_plot(**request.arguments), format, accept)


@router.post("/plots/replacement", summary="Draw the cost of replacing at each age", **AS_A_PICTURE)
def plot_replacement(
    request: Annotated[ReplacementPlotRequest, examples(_REPLACEMENTS)],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """The cost rate by replacement age, with its band and that of running to failure. The answer
    is SVG, unless `format` or the Accept header asks for PNG or for the plot's numbers as JSON."""
    return picture_response(replacement_plot(**request.arguments), format, accept)
