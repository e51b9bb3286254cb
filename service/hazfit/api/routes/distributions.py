"""Routes that take a model with its parameters."""

from typing import Annotated

from fastapi import APIRouter

import hazfit
from hazfit.analyses.evaluation import Draws, Evaluation
from hazfit.analyses.stress_strength import StressStrength
from hazfit.api.examples import SAVED, TURBOCHARGERS, WEIBULL, examples
from hazfit.api.schemas.distributions import (
    EvaluateRequest,
    MaximumEntropyRequest,
    MeasuresRequest,
    SampleRequest,
    StochasticOrderRequest,
)
from hazfit.api.schemas.measures import MeasureValues
from hazfit.api.schemas.sources import StressStrengthRequest
from hazfit.api.worker_route import WorkerRoute
from hazfit.measures import Measures
from hazfit.measures.maximum_entropy import MaximumEntropy
from hazfit.measures.pairs.stochastic_order import StochasticOrder

router = APIRouter(prefix="/v1", tags=["Distributions"], route_class=WorkerRoute)

_EVALUATIONS = examples(
    {
        "Weibull": WEIBULL | {"times": [100, 1000], "quantiles": [0.1, 0.5]},
        "A saved fit": {"saved": SAVED, "times": [100, 1000]},
    }
)
_SAMPLES = examples({"Weibull": WEIBULL | {"size": 10, "seed": 1}})
_WANTED = [
    {"name": "renyi_entropy", "order": 0.5},
    {"name": "residual_life", "order": 1, "time": 500},
    {"name": "order_statistic_cdf", "rank": 2, "size": 3, "time": 500},
    {"name": "hazard_shape"},
]
_MEASURES = examples({"Chosen measures": WEIBULL | {"measures": _WANTED}, "A summary": WEIBULL})
_LOGNORMAL = {"model": "lognormal", "parameters": {"mu": 5.5, "sigma": 0.5}}
_LOADS = examples(
    {
        "Weibull against lognormal": {"strength": WEIBULL, "stress": _LOGNORMAL},
        "A strength from data": {
            "strength": {"data": TURBOCHARGERS, "model": "weibull"},
            "stress": {"model": "normal", "parameters": {"mu": 2, "sigma": 0.4}},
        },
    }
)
_PAIRS = examples({"Curves that cross": {"first": _LOGNORMAL, "second": WEIBULL}})
_CONSTRAINTS = examples({"A Gini index of 0.4": {"mean": 10, "general_index": 6, "order": 2}})


@router.post("/evaluate", summary="Evaluate a distribution")
def evaluate(request: Annotated[EvaluateRequest, _EVALUATIONS]) -> Evaluation:
    """The density, the tails and the hazards at given times, and the lives at given fractions
    failed. Both tails stay accurate far from the middle."""
    return hazfit.evaluate(**request.arguments)


@router.post(
    "/measures", summary="Compute moments, entropies and more", response_model=MeasureValues
)
def measures(request: Annotated[MeasuresRequest, _MEASURES]) -> Measures:
    """Any measure of any model. One that diverges or does not apply is null, with a note."""
    return hazfit.measures(**request.arguments)


@router.post("/sample", summary="Draw random lifetimes")
def sample(request: Annotated[SampleRequest, _SAMPLES]) -> Draws:
    """Independent draws from the distribution. The answer holds the seed that repeats them."""
    return hazfit.sample(**request.arguments)


@router.post("/stress-strength", summary="Find the probability that strength exceeds stress")
def stress_strength(request: Annotated[StressStrengthRequest, _LOADS]) -> StressStrength:
    """P(strength > stress) for any two sources, with its complement to full precision. From data or
    saved fits it has confidence bounds."""
    return hazfit.stress_strength(**request.arguments)


@router.post("/stochastic-order", summary="Check whether one lifetime is smaller than another")
def stochastic_order(request: Annotated[StochasticOrderRequest, _PAIRS]) -> StochasticOrder:
    """In the likelihood-ratio, hazard-rate and usual orders, with the crossing points where it is
    not. The check is numerical, and no proof."""
    return hazfit.stochastic_order(dict(request.first), dict(request.second))


@router.post("/maximum-entropy", summary="Find the distribution of maximum entropy")
def maximum_entropy(request: Annotated[MaximumEntropyRequest, _CONSTRAINTS]) -> MaximumEntropy:
    """The MEL distribution with a given mean and general index. An impossible pair is refused with
    the feasible range."""
    return hazfit.maximum_entropy(**request.arguments)
