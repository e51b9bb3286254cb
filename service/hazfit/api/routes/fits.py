"""Routes that take one data set."""

from typing import Annotated

from fastapi import APIRouter

import hazfit
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.description import Description
from hazfit.analyses.fit.results import Fit
from hazfit.api.examples import (
    ARRHENIUS,
    CAPACITORS,
    FIELD_RETURNS,
    POWER_SUPPLIES,
    PUMPS,
    TURBOCHARGERS,
    examples,
)
from hazfit.api.openapi import ALSO_STREAMS
from hazfit.api.schemas.fits import CompareRequest, DescribeRequest, FitRequest
from hazfit.api.worker_route import WorkerRoute

router = APIRouter(prefix="/v1", tags=["Fitting"], route_class=WorkerRoute)

_FITS = examples(
    {
        "Failures and suspensions": {"data": PUMPS, "model": "weibull", "times": [500, 1000]},
        "Every kind of data": {"data": FIELD_RETURNS, "model": "lognormal", "quantiles": [0.1]},
        "An accelerated test, and life at 55 °C (made-up data)": {
            "data": CAPACITORS,
            "model": {"family": "weibull", "terms": [ARRHENIUS]},
            "at": [{"temperature": 55}],
            "quantiles": [0.1],
            "interval_method": "profile",
        },
        "Field data with two failure modes (made-up data)": {
            "data": POWER_SUPPLIES,
            "model": {
                "family": "competing",
                "components": [
                    {"family": "weibull", "mode": "Surge"},
                    {"family": "weibull", "mode": "Wear"},
                ],
            },
            "times": [1000],
        },
        "A generator, with a fixed parameter": {
            "data": TURBOCHARGERS,
            "model": {"family": "weibull", "generators": ["beta"], "fixed": {"beta.b": 2}},
        },
        "A fit to keep": {"data": PUMPS, "model": "weibull", "save": True},
        "Bootstrap bounds and p-values": {
            "data": PUMPS,
            "model": "weibull",
            "interval_method": "bootstrap",
            "p_values": True,
            "seed": 1,
        },
    }
)
_COMPARISONS = examples(
    {
        "Three families": {"data": PUMPS, "models": ["weibull", "lognormal", "exponential"]},
        "The usual families, by BIC": {"data": TURBOCHARGERS, "criterion": "bic"},
        "One relation over two families (made-up data)": {
            "data": CAPACITORS,
            "models": ["weibull", "lognormal"],
            "terms": [ARRHENIUS],
            "at": [{"temperature": 55}],
        },
    }
)
_DESCRIPTIONS = examples(
    {"Complete data": {"data": TURBOCHARGERS}, "With suspensions": {"data": PUMPS}}
)


@router.post("/fit", summary="Fit a model", responses=ALSO_STREAMS)
def fit(request: Annotated[FitRequest, _FITS]) -> Fit:
    """Estimates with intervals, lives, reliabilities and goodness of fit. No starting values are
    needed. Read `status` and `warnings` before the numbers."""
    return hazfit.fit(**request.arguments)


@router.post("/compare", summary="Fit several models and rank them", responses=ALSO_STREAMS)
def compare(request: Annotated[CompareRequest, _COMPARISONS]) -> Comparison:
    """Ranks the fits by an information criterion and recommends one. A model that can't be fitted
    is listed in `failed`, and does not fail the request."""
    return hazfit.compare(**request.arguments)


@router.post("/describe", summary="Describe data without a model")
def describe(request: Annotated[DescribeRequest, _DESCRIPTIONS]) -> Description:
    """Counts and statistics, the Kaplan–Meier or Turnbull curve, the total time on test, and the
    shape of hazard that it suggests."""
    return hazfit.describe(**request.arguments)
