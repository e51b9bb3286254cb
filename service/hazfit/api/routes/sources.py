"""Routes that ask of sources: data, saved fits or given parameters."""

from typing import Annotated, Any

from fastapi import APIRouter

import hazfit
from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.system import SystemReliability
from hazfit.api.examples import ARRHENIUS, CAPACITORS, PUMPS, SAVED, WEIBULL, examples
from hazfit.api.schemas.sources import ContrastRequest, PredictRequest, SystemRequest
from hazfit.api.worker_route import WorkerRoute

router = APIRouter(prefix="/v1", tags=["Across fits"], route_class=WorkerRoute)

_PUMP = {"data": PUMPS, "model": "weibull"}
_NEW_PUMP = {  # Made up.
    "data": {"failures": [1350, 1790, 2210, 2480, 2950, 3300, 3720], "right_censored": [4000] * 5},
    "model": "weibull",
}
_PREDICTIONS: dict[str, dict[str, Any]] = {
    "From a saved fit": {"saved": SAVED, "quantiles": [0.1], "times": [500]},
    "Each unit of a fleet": {
        "data": CAPACITORS,
        "model": {"family": "weibull", "terms": [ARRHENIUS]},
        "interval_method": "wald",
        "covariates": {"temperature": 85},
        "units": {"id": ["C-1", "C-2"], "age": [300, 900], "covariates": {"temperature": [95, 85]}},
        "horizons": [100, 500],
    },
}
_CONTRASTS: dict[str, dict[str, Any]] = {
    "An old design and a new one": {"sources": {"old": _PUMP, "new": _NEW_PUMP}, "times": [1000]},
    "The groups of one data set": {
        "data": CAPACITORS,
        "model": "weibull",
        "by": "temperature",
        "pairs": "all",
        "quantiles": [0.1],
    },
}
_SYSTEMS: dict[str, dict[str, Any]] = {
    "Two pumps out of three, and a valve": {
        "sources": {"pump": _PUMP, "valve": WEIBULL},
        "structure": {"series": ["valve", {"at_least": 2, "of": ["pump", "pump", "pump"]}]},
        "quantiles": [0.1],
        "times": [200],
    },
}


@router.post("/predict", summary="Predict from a saved fit, or for a fleet")
def predict(request: Annotated[PredictRequest, examples(_PREDICTIONS)]) -> Predictions:
    """Lives, reliabilities and measures with bounds. With `units`, also each unit's risk and median
    remaining life, at its own age and covariates. For `saved`, fit or compare with `save`."""
    return hazfit.predict(**request.arguments)


@router.post("/contrast", summary="Find how groups differ")
def contrast(request: Annotated[ContrastRequest, examples(_CONTRASTS)]) -> Contrast:
    """The ratios of lives, the differences in reliability and the chance of outliving, with bounds
    and tests. `summary` has the finding in a sentence."""
    return hazfit.contrast(**request.arguments)


@router.post("/system", summary="Find the life of a system from its parts")
def system(request: Annotated[SystemRequest, examples(_SYSTEMS)]) -> SystemReliability:
    """Parts in series, in parallel or k out of n, which fail independently and are not repaired.
    The bounds allow for the uncertainty of every part's fit."""
    return hazfit.system(**request.arguments)
