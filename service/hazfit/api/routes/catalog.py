"""Routes that list what models are made of."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

import hazfit
from hazfit.analyses.entries import FamilyEntry, GeneratorEntry
from hazfit.api.answers import json_response
from hazfit.api.openapi import problem_response
from hazfit.api.problems import RefusalError
from hazfit.distributions.model import COMPOSITES

router = APIRouter(prefix="/v1", tags=["Catalog"])

_NAME = Path(
    description="A name or alias, in any letter case.",
    openapi_examples={"Weibull": {"value": "weibull"}},
)


@router.get("/families", summary="List the families", response_model=list[FamilyEntry])
async def families() -> Response:
    """Every family, with its formula, parameters, aliases, sub-models and source. Families can be
    joined in a model whose `family` is `mixture` or `competing`; those two are not listed."""
    return json_response(hazfit.families())


@router.get(
    "/families/{name}",
    summary="Look up one family",
    response_model=FamilyEntry,
    responses={404: problem_response("There is no such family. The nearest name is suggested.")},
)
async def family(name: Annotated[str, _NAME]) -> Response:
    """One entry of /v1/families."""
    if name.lower() in COMPOSITES:
        detail = f"`{name.lower()}` joins families, and has no entry. Look up its `components`."
        raise RefusalError("not_found", detail)
    try:
        return json_response(hazfit.family(name))
    except hazfit.InputError as error:
        raise RefusalError("not_found", error.detail) from None


@router.get("/generators", summary="List the generators", response_model=list[GeneratorEntry])
async def generators() -> Response:
    """Every generator. Each turns any family into a more flexible one."""
    return json_response(hazfit.generators())
