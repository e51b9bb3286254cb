"""Routes whose work is spread over all the workers."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter

from hazfit.analyses.simulate.results import Simulation
from hazfit.analyses.simulate.simulation import Study
from hazfit.api.examples import FIELD_RETURNS, PUMPS, WEIBULL, examples
from hazfit.api.openapi import stream_of
from hazfit.api.plans.batch import BatchPlan
from hazfit.api.plans.spread import Spread
from hazfit.api.schemas.batches import Batch, BatchRequest, BatchResult
from hazfit.api.schemas.distributions import SimulateRequest
from hazfit.api.worker_route import GivenLimits, WorkerRoute
from hazfit.saved.given import given_by

router = APIRouter(prefix="/v1", tags=["Many at once"], route_class=WorkerRoute)

_DATASETS = [{"id": "pumps", "data": PUMPS}, {"id": "field returns", "data": FIELD_RETURNS}]
_BATCHES = examples(
    {
        "One model": {"datasets": _DATASETS, "model": "weibull", "quantiles": [0.1]},
        "A comparison on each": {"datasets": _DATASETS, "models": ["weibull", "lognormal"]},
    }
)
_STUDY = WEIBULL | {"sample_sizes": [20, 50], "replicates": 200, "seed": 1}
_STUDIES = examples(
    {
        "Complete samples": _STUDY,
        "Censored samples": _STUDY | {"censoring": {"fraction": 0.3, "scheme": "time"}},
        "Spacings, and the B10 life": _STUDY | {"method": "mps", "quantiles": [0.1]},
    }
)


@router.post(
    "/batch", summary="Fit many data sets", response_model=Batch, responses=stream_of(BatchResult)
)
def batch(request: Annotated[BatchRequest, _BATCHES], limits: GivenLimits) -> BatchPlan:
    """Each result equals that of /v1/fit or /v1/compare, to rounding. A bad data set gets an
    `error` under its own id, and the rest succeed.

    With `Accept: application/x-ndjson`, results and progress come one to a line as they are
    ready, in any order, and the last line has `complete`."""
    return BatchPlan(request, limits)


@router.post(
    "/simulate",
    summary="Study the estimator by simulation",
    response_model=Simulation,
    responses=stream_of(Simulation),
)
def simulate(request: Annotated[SimulateRequest, _STUDIES]) -> Spread:
    """Draws samples from a known distribution, fits each, and gives the mean, bias, standard
    error, mean squared error and interval coverage of each parameter, and of the lives at
    `quantiles`.

    With `Accept: application/x-ndjson`, lines of progress come first, then the answer on one
    line, and the last line has `complete`."""
    censoring = request.censoring.model_dump(exclude_none=True) if request.censoring else None
    given = given_by(request.model, request.parameters, request.saved)
    study = Study.of(
        given.model,
        given.parameters,
        request.sample_sizes,
        request.replicates,
        seed=request.seed,
        confidence=request.confidence,
        censoring=censoring,
        covariates=request.covariates,
        method=request.method,
        quantiles=request.quantiles,
    )
    blocks = ((partial(study.run, block), block.replicates) for block in study.blocks())
    return Spread(blocks, study.summarise)
