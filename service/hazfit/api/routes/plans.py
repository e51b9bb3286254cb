"""Routes that plan a life test or an accelerated test."""

from typing import Annotated, Any

from fastapi import APIRouter, Response

import hazfit
from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.api.examples import ARRHENIUS, CAPACITORS, examples
from hazfit.api.pictures import AS_A_PICTURE, AcceptHeader, FormatQuery, picture_response
from hazfit.api.schemas.plans import PlanPlotRequest, PlanRequest
from hazfit.api.worker_route import WorkerRoute
from hazfit.reporting.plan_plots import plan_plot

router = APIRouter(prefix="/v1", tags=["Decisions"], route_class=WorkerRoute)

# Made up.
_LIFE_TEST = {"model": "weibull", "parameters": {"shape": 2, "scale": 900}, "duration": 600}
_HEATED = {
    "model": {"family": "weibull", "terms": [{**ARRHENIUS, "reference": 50}]},
    "parameters": {"shape": 1.7, "scale": 12000, "life.temperature": 0.7},
    "covariates": {"temperature": 50},
    "duration": 180,
}
_DESIGN = {**_HEATED, "stress": {"covariate": "temperature", "highest": 120}, "units": 300}
_PLANS: dict[str, dict[str, Any]] = {
    "How many units": {**_LIFE_TEST, "precision": 1.3},
    "Units that are inspected": {**_LIFE_TEST, "units": 80, "inspections": [150, 300, 450]},
    "Design an accelerated test": _DESIGN,
    "Judge an accelerated test": {
        **_HEATED,
        "levels": [
            {"covariates": {"temperature": 95}, "units": 200},
            {"covariates": {"temperature": 120}, "units": 100},
        ],
    },
    "From a pilot test": {
        "data": CAPACITORS,
        "model": {"family": "weibull", "terms": [ARRHENIUS]},
        "covariates": {"temperature": 40},
        "duration": 700,
        "stress": {"covariate": "temperature", "highest": 125},
        "precision": 2,
    },
    "From priors": {
        "model": {
            "family": "weibull",
            "priors": {"shape": {"between": [1.5, 3]}, "life": {"p": 0.1, "between": [150, 600]}},
        },
        "duration": 600,
        "units": 80,
    },
}
_PLOTS = {**_PLANS, "The levels of a design": {**_DESIGN, "view": "levels"}}


@router.post("/plan", summary="Plan a life test or an accelerated test")
def plan(request: Annotated[PlanRequest, examples(_PLANS)]) -> LifeTestPlan:
    """How precisely a test will estimate a life, how many units a precision takes, or the best
    levels of one stress. The test is also simulated, since large-sample theory flatters a small
    one, and is judged again with other planning values."""
    return hazfit.plan(**request.arguments)


@router.post("/plots/plan", summary="Draw a test plan", **AS_A_PICTURE)
def plot_plan(
    request: Annotated[PlanPlotRequest, examples(_PLOTS)],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """The precision against the units for three durations, or the levels on the line of life
    against stress. The answer is SVG, unless `format` or the Accept header asks for PNG or for the
    plot's numbers as JSON."""
    return picture_response(plan_plot(**request.arguments), format, accept)
