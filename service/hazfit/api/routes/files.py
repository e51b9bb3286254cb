"""Routes that take a spreadsheet or a text file."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Form, Response
from fastapi.responses import HTMLResponse

import hazfit
from hazfit.api.form_body import MULTIPART
from hazfit.api.openapi import ALSO_STREAMS
from hazfit.api.plans.spread import Spread
from hazfit.api.routes.reports import report_response
from hazfit.api.schemas.file_decisions import (
    ContrastForm,
    ForecastForm,
    PredictForm,
    ReplacementForm,
)
from hazfit.api.schemas.files import CompareForm, FitForm, ReadForm, ReportForm
from hazfit.api.schemas.reports import check_decision
from hazfit.api.worker_route import GivenLimits, WorkerRoute
from hazfit.files import Table
from hazfit.reporting.file_decisions import (
    FileContrast,
    FileForecast,
    FilePredictions,
    FileReplacement,
    FileReplacements,
    file_contrast,
    file_forecast,
    file_predictions,
)
from hazfit.reporting.file_results import (
    FileComparison,
    FileFit,
    FileGroups,
    FileResult,
)
from hazfit.reporting.groups import check_groups_to_report
from hazfit.reporting.report_decisions import Decider
from hazfit.reporting.requested import question_of

router = APIRouter(prefix="/v1/files", tags=["Files"], route_class=WorkerRoute)


@router.post("/read", summary="Read life data from a file")
def read_file(form: Annotated[ReadForm, Form(media_type=MULTIPART)], limits: GivenLimits) -> Table:
    """Gives the `data` that the other routes take, and says how the file was understood. A file
    that could be read in two ways is refused, with its open `questions`."""
    return form.table(limits)


@router.post(
    "/fit",
    summary="Fit a model to a file",
    response_model=FileFit | FileGroups,
    responses=ALSO_STREAMS,
)
def fit_file(
    form: Annotated[FitForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FileResult | Spread:
    """The answer of /v1/fit, with `reading`. A file with a group column gets `groups` instead: one
    fit for each."""
    question = question_of(**form.arguments)
    return form.job(question, form.table_for(question, limits), limits).as_json()


@router.post(
    "/compare",
    summary="Rank models on a file",
    response_model=FileComparison | FileGroups,
    responses=ALSO_STREAMS,
)
def compare_file(
    form: Annotated[CompareForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FileResult | Spread:
    """The answer of /v1/compare, with `reading`. A file with a group column gets `groups` instead:
    one comparison for each."""
    question = question_of(**form.arguments)
    return form.job(question, form.table_for(question, limits), limits).as_json()


@router.post(
    "/report", summary="Write a report on a file", response_class=HTMLResponse, response_model=None
)
def report_file(
    form: Annotated[ReportForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> Response | Spread:
    """The page of /v1/report, which ends with how the file was read. Each group gets its own
    answer, plots and estimates."""
    question = question_of(**form.arguments)
    table = form.table_for(question, limits)
    check_groups_to_report(table)
    decider = Decider(question, table, check=partial(check_decision, limits))
    labels = {"title": form.title, "unit": form.unit, "file_name": form.file.name}
    render = partial(report_response, **labels, table=table, decider=decider)
    return form.job(question.for_report(), table, limits).as_page(render)


@router.post("/forecast", summary="Forecast failures from a file")
def forecast_file(
    form: Annotated[ForecastForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FileForecast:
    """The answer of /v1/forecast, with `reading`. For a Nevada chart, `horizons` count periods
    after its last column. A file with a group column gets a forecast for each in `groups`, and
    their total at the top level."""
    return file_forecast(*form.decided(hazfit.forecast, limits))


@router.post("/replacement", summary="Find the best replacement age from a file")
def replacement_file(
    form: Annotated[ReplacementForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FileReplacement | FileReplacements:
    """The answer of /v1/replacement, with `reading`. A file with a group column gets `groups`
    instead: one policy for each."""
    return form.policies(hazfit.replacement, limits)


@router.post("/predict", summary="Predict from a file, or for a fleet in a file")
def predict_file(
    form: Annotated[PredictForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FilePredictions:
    """The answer of /v1/predict, with `reading`. With `saved` or `parameters` nothing is fitted,
    and `file` is the fleet: a column `age`, one for each covariate, and perhaps `id`."""
    return file_predictions(*form.predicted(hazfit.predict, limits))


@router.post("/contrast", summary="Find how the groups of a file differ")
def contrast_file(
    form: Annotated[ContrastForm, Form(media_type=MULTIPART)], limits: GivenLimits
) -> FileContrast:
    """The answer of /v1/contrast, with `reading`."""
    return file_contrast(*form.decided(hazfit.contrast, limits))
