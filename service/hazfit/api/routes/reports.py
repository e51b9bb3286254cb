"""Routes that answer with a picture or a page."""

from collections.abc import Sequence
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Path, Response
from fastapi.responses import HTMLResponse

from hazfit.api.examples import (
    ARRHENIUS,
    CAPACITORS,
    FIELD_RETURNS,
    PUMPS,
    TURBOCHARGERS,
    WEIBULL,
    examples,
)
from hazfit.api.pictures import AS_A_PICTURE, AcceptHeader, FormatQuery, picture_response
from hazfit.api.schemas.reports import PlotRequest, ReportRequest
from hazfit.api.worker_route import WorkerRoute
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.plots import PlotKind
from hazfit.reporting.requested import plot_of_models, question_of

router = APIRouter(prefix="/v1", tags=["Plots and reports"], route_class=WorkerRoute)

_KINDS: dict[str, Any] = {kind: {"summary": kind, "value": kind} for kind in get_args(PlotKind)}
_ACCELERATED_TEST = {
    "data": CAPACITORS,
    "model": "weibull",
    "terms": [ARRHENIUS],
    "at": [{"temperature": 40}],
}
_PLOTS = examples(
    {
        "Two models": {"data": PUMPS, "models": ["weibull", "lognormal"], "unit": "hours"},
        "Every kind of data": {"data": FIELD_RETURNS, "model": "weibull"},
        "An accelerated test": _ACCELERATED_TEST,
        "Given parameters, and no data": WEIBULL,
    }
)
_REPORTS = examples(
    {
        "The usual families": {"data": PUMPS, "title": "Pump seals", "unit": "hours"},
        "One model": {"data": TURBOCHARGERS, "model": "weibull", "interval_method": "profile"},
        "An accelerated test": _ACCELERATED_TEST,
    }
)


@router.post("/plots/{kind}", summary="Draw a plot", **AS_A_PICTURE)
def plot(
    kind: Annotated[PlotKind, Path(description="The kind of plot.", openapi_examples=_KINDS)],
    request: Annotated[PlotRequest, _PLOTS],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """Fits the models as /v1/compare does, and draws the best over the data, with confidence
    bounds on the first. A `model` with `parameters` is drawn as it is, with or without data.

    The answer is SVG, unless `format` or the Accept header asks for PNG or for the plot's numbers
    as JSON."""
    return picture_response(plot_of_models(kind, **request.arguments), format, accept)


@router.post("/report", summary="Write a report", response_class=HTMLResponse)
def report(request: Annotated[ReportRequest, _REPORTS]) -> HTMLResponse:
    """One self-contained page that prints well: the answer in plain words with its
    warnings, then the ranking, the plots and the estimates."""
    analysis = question_of(**request.arguments).for_report().answer(request.data)
    return report_response([GroupOutcome(None, analysis)], title=request.title, unit=request.unit)


def report_response(parts: Sequence[GroupOutcome], **presentation: Any) -> HTMLResponse:
    from hazfit.reporting.report import render_report  # Only now is matplotlib loaded.

    # As an attachment, Swagger UI offers it as a link and does not print its source.
    headers = {"Content-Disposition": 'attachment; filename="report.html"'}
    return HTMLResponse(render_report(parts, **presentation), headers=headers)
