"""Routes that take a model with its parameters."""

from typing import Annotated

from fastapi import APIRouter

import hazfit
from hazfit.api.examples import WEIBULL, examples
from hazfit.api.schemas.distributions import EvaluateRequest, SampleRequest
from hazfit.api.worker_route import WorkerRoute
from hazfit.distributions.evaluation import Draws, Evaluation

router = APIRouter(prefix="/v1", tags=["Distributions"], route_class=WorkerRoute)

_EVALUATIONS = examples({"Weibull": WEIBULL | {"times": [100, 1000], "quantiles": [0.1, 0.5]}})
_SAMPLES = examples({"Weibull": WEIBULL | {"size": 10, "seed": 1}})


@router.post("/evaluate", summary="Evaluate a distribution")
def evaluate(request: Annotated[EvaluateRequest, _EVALUATIONS]) -> Evaluation:
    """The density, the tails and the hazards at given times, and the lives at given fractions
    failed. Both tails stay accurate far from the middle."""
    return hazfit.evaluate(request.model, request.parameters, request.times, request.quantiles)


@router.post("/sample", summary="Draw random lifetimes")
def sample(request: Annotated[SampleRequest, _SAMPLES]) -> Draws:
    """Independent draws from the distribution. The answer holds the seed that repeats them."""
    return hazfit.sample(request.model, request.parameters, request.size, request.seed)
