"""Routes that answer with a picture or a page."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Path, Response
from fastapi.responses import HTMLResponse

from hazfit.answers.errors import InputError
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
from hazfit.api.schemas.reports import (
    ContrastPlotRequest,
    PlotRequest,
    ReportRequest,
    SystemPlotRequest,
    check_decision,
)
from hazfit.api.worker_route import GivenLimits, WorkerRoute
from hazfit.reporting.groups import GroupOutcome, answer_by
from hazfit.reporting.plots import PlotKind
from hazfit.reporting.report_decisions import Decider
from hazfit.reporting.requested import plot_of_models, question_of, refuse_save
from hazfit.reporting.source_plots import contrast_plot, system_plot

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
        "With decisions": {
            "data": PUMPS,
            "model": "weibull",
            "forecast": {"horizons": [250, 500]},
            "replacement": {"planned_cost": 200, "failure_cost": 1500},
            "plan": {"duration": 2000, "units": 30},
        },
    }
)
# Made up: hours to failure of two designs of seal.
_SEALS = {
    "old": {"data": {"failures": [310, 460, 580, 690, 810, 950, 1130, 1420]}, "model": "weibull"},
    "new": {"data": {"failures": [720, 990, 1210, 1400, 1630, 1880, 2260]}, "model": "weibull"},
}
_CONTRASTS = examples({"Two designs": {"sources": _SEALS, "unit": "hours"}})
_PUMP = {
    "sources": {"seal": _SEALS["new"], "motor": WEIBULL},
    "structure": {"series": ["seal", {"parallel": ["motor", "motor"]}]},
}
_SYSTEMS = examples({"A seal and two motors": _PUMP})


# These two are ahead of /plots/{kind}, which would take them.
@router.post("/plots/contrast", summary="Draw groups on one probability plot", **AS_A_PICTURE)
def plot_contrast(
    request: Annotated[ContrastPlotRequest, _CONTRASTS],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """Each source's line over its own data, with the contrast's finding. The answer is SVG, unless
    `format` or the Accept header asks for PNG or for the plot's numbers as JSON."""
    return picture_response(contrast_plot(**request.arguments), format, accept)


@router.post("/plots/system", summary="Draw a system's reliability", **AS_A_PICTURE)
def plot_system(
    request: Annotated[SystemPlotRequest, _SYSTEMS],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """The system's reliability with its band, beside that of one unit of each part. The answer is
    SVG, unless `format` or the Accept header asks for PNG or for the plot's numbers as JSON."""
    return picture_response(system_plot(**request.arguments), format, accept)


@router.post("/plots/{kind}", summary="Draw a plot", **AS_A_PICTURE)
def plot(
    kind: Annotated[PlotKind, Path(description="The kind of plot.", openapi_examples=_KINDS)],
    request: Annotated[PlotRequest, _PLOTS],
    format: FormatQuery = None,
    accept: AcceptHeader = "",
) -> Response:
    """Fits the models as /v1/compare does, and draws the best over the data, with confidence
    bounds on the first. A `model` with `parameters` is drawn as it is, with or without data.
    So is a `saved` fit, with its band.

    The answer is SVG, unless `format` or the Accept header asks for PNG or for the plot's numbers
    as JSON."""
    return picture_response(plot_of_models(kind, **request.arguments), format, accept)


@router.post("/report", summary="Write a report", response_class=HTMLResponse)
def report(request: Annotated[ReportRequest, _REPORTS], limits: GivenLimits) -> HTMLResponse:
    """One self-contained page that prints well: the answer in plain words with its
    warnings, then the ranking, the plots and the estimates. With `forecast`, `replacement`,
    `plan` or `by`, it opens with the answers to those questions."""
    refuse_save(request.arguments)
    arguments, data, by = request.arguments, request.data, request.by
    question = question_of(**{name: own for name, own in arguments.items() if name != "by"})
    parts = answer_by(question.for_report(), data, by)
    decider = Decider(question, data=data, by=by, check=partial(check_decision, limits))
    return report_response(parts, title=request.title, unit=request.unit, decider=decider)


def report_response(parts: Sequence[GroupOutcome], **presentation: Any) -> HTMLResponse:
    from hazfit.reporting.report import render_report  # Only now is matplotlib loaded.

    for part in parts:  # For a file, the request is not seen here.
        if not isinstance(part.outcome, InputError):
            refuse_save(vars(part.outcome.options))
    # As an attachment, Swagger UI offers it as a link and does not print its source.
    headers = {"Content-Disposition": 'attachment; filename="report.html"'}
    return HTMLResponse(render_report(parts, **presentation), headers=headers)
