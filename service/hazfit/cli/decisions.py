"""The commands that turn a lifetime into a decision."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import typer

import hazfit
from hazfit.analyses.replacement.replacement import USUAL_TOLERANCE
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record
from hazfit.cli.flags import (
    AsJson,
    Title,
    Unit,
    assignments,
    fit_options,
    json_or,
    numbers,
    read_options,
    setting,
    with_shared_flags,
)
from hazfit.cli.model_flags import (
    Components,
    Fixed,
    Generators,
    Terms,
    model_of,
    models_of,
    terms_of,
)
from hazfit.cli.printing import print_decision
from hazfit.cli.running import check_destination, progress_bar, table_in, writing
from hazfit.files import ReadOptions, Table
from hazfit.reporting import decision_tables, file_decisions
from hazfit.reporting.analysis import Question
from hazfit.reporting.decision_plots import forecast_plot, replacement_plot
from hazfit.reporting.plots import Plot
from hazfit.reporting.tables import TextTable

app = typer.Typer()

_Result = TypeVar("_Result")
_FORMATS: dict[str, Literal["svg", "png"]] = {".svg": "svg", ".png": "png"}


def _flag(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


_File = Annotated[
    Path | None,
    typer.Argument(
        metavar="FILE", help="Life data: CSV, text, a workbook or JSON; - for standard input."
    ),
]
_Model = Annotated[str | None, _flag("NAME", "A family, or a model as JSON. By default, weibull.")]
_Parameters = Annotated[str | None, _flag("NAME=VALUE", "Values to take as true, with no fit.")]
_Covariates = Annotated[str | None, _flag("NAME=VALUE", "For terms, the conditions of use.")]
_Plot = Annotated[Path | None, _flag("FILE", "Also draw it, to a .svg or .png file.")]


@app.command()
@with_shared_flags()
def forecast(
    horizons: Annotated[str, _flag("T,T", "Times from now.")],
    file: _File = None,
    model: _Model = None,
    component: Components = None,
    generator: Generators = None,
    term: Terms = None,
    fix: Fixed = None,
    models: Annotated[str | None, _flag("NAME,NAME", "Models to average over by weight.")] = None,
    criterion: Annotated[str, _flag("NAME", "Weigh them by aic, aicc, bic or hqic.")] = "aicc",
    parameters: _Parameters = None,
    at_risk: Annotated[
        str | None, _flag("AGE,AGE", "Ages, JSON rows, or @FILE of JSON. By default, suspensions.")
    ] = None,
    future: Annotated[
        str | None, _flag("START=COUNT", "Units yet to start; or JSON rows, or @FILE of JSON.")
    ] = None,
    covariates: _Covariates = None,
    age_limit: Annotated[float | None, _flag("AGE", "Later failures don't count.")] = None,
    usage_rate: Annotated[float, _flag("RATE", "Age gained in one unit of the horizons.")] = 1,
    failure_cost: Annotated[float | None, _flag("COST", "The cost of one failure.")] = None,
    most_at_risk: Annotated[int, _flag("N", "List the rows likeliest to fail.")] = 0,
    as_json: AsJson = False,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Forecast how many units will fail. Those that fail are not replaced."""
    terms, is_one_model = terms_of(term), model or component or generator or fix or not models
    if is_one_model and models:
        raise InputError("Give either `model`, or `models` to average over.", "/model")
    question = Question(models=models_of(models), terms=terms)
    if is_one_model:
        question = Question(model=model_of(model or "weibull", component, generator, fix, terms))
    request = {
        "horizons": numbers(horizons, "/horizons"),
        **file_decisions.model_arguments(question),
        "criterion": criterion,
        "at_risk": json_or(numbers, at_risk, "/at_risk"),
        "future": json_or(_shipments, future, "/future"),
        "age_limit": age_limit,
        "usage_rate": usage_rate,
        "failure_cost": failure_cost,
        "most_at_risk": most_at_risk,
        **_shared(parameters, covariates, flags),
    }
    table = _table(file, flags, plot, question)
    result = _answer(hazfit.forecast, table, request)
    result = file_decisions.file_forecast(result, table) if table else result
    if plot:
        _draw(partial(forecast_plot, title=title, unit=unit), table, request, plot)
    _put_out(result, decision_tables.forecast_tables(result), result.warnings, table, as_json)


@app.command()
@with_shared_flags()
def replacement(
    planned_cost: Annotated[float, _flag("COST", "Of replacing a unit that still works.")],
    failure_cost: Annotated[float, _flag("COST", "The whole cost of a failure.")],
    file: _File = None,
    model: _Model = None,
    component: Components = None,
    generator: Generators = None,
    term: Terms = None,
    fix: Fixed = None,
    parameters: _Parameters = None,
    covariates: _Covariates = None,
    tolerance: Annotated[
        float, _flag("FRACTION", "Give the ages that cost at most this much more than the best.")
    ] = USUAL_TOLERANCE,
    as_json: AsJson = False,
    plot: _Plot = None,
    title: Title = None,
    unit: Unit = None,
    **flags: Any,
) -> None:
    """Find the replacement age with the lowest long-run cost."""
    question = Question(
        model=model_of(model or "weibull", component, generator, fix, terms_of(term))
    )
    request = {
        "model": question.model,
        "planned_cost": planned_cost,
        "failure_cost": failure_cost,
        "tolerance": tolerance,
        **_shared(parameters, covariates, flags),
    }
    table = _table(file, flags, plot, question)
    if table and not as_json:
        request.setdefault("interval_method", "auto")
    result = _answer(hazfit.replacement, table, request)
    result = file_decisions.file_replacement(result, table) if table else result
    if plot:
        unit = unit or (table.reading.unit if table else None)
        _draw(partial(replacement_plot, title=title, unit=unit), table, request, plot)
    _put_out(result, [decision_tables.replacement_table(result)], result.warnings, table, as_json)


@app.command()
def demonstration(
    reliability: Annotated[float, _flag("R", "The reliability to show, such as 0.99.")],
    mission_time: Annotated[float, _flag("T", "The age that the claim is about.")],
    confidence: Annotated[float, _flag("C", "The confidence to show it with, such as 0.9.")],
    shape: Annotated[float, _flag("SHAPE", "The Weibull shape, known from experience.")],
    allowed_failures: Annotated[int, _flag("N", "The most failures with which it passes.")] = 0,
    units: Annotated[int | None, _flag("N", "The units at hand: find the test time.")] = None,
    test_time: Annotated[float | None, _flag("T", "The time for each: find the units.")] = None,
    true_reliability: Annotated[
        float | None, _flag("R", "What you believe it to be: adds the chance of passing.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Plan a test that shows a reliability."""
    plan = hazfit.demonstration(
        reliability=reliability,
        mission_time=mission_time,
        confidence=confidence,
        shape=shape,
        allowed_failures=allowed_failures,
        units=units,
        test_time=test_time,
        true_reliability=true_reliability,
    )
    _put_out(plan, [decision_tables.demonstration_table(plan)], plan.warnings, None, as_json)


def _shared(parameters: str | None, covariates: str | None, flags: Any) -> dict[str, Any]:
    return {
        "parameters": json_or(assignments, parameters, "/parameters"),
        "covariates": json_or(setting, covariates, "/covariates"),
        **fit_options(flags),
    }


def _shipments(text: str, pointer: str) -> list[dict[str, float]]:
    pairs = [numbers(item.replace("=", ","), pointer) for item in text.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("Give each start with its count, as in 3=500,6=800.", pointer)
    return [{"start": start, "count": count} for start, count in pairs]


def _table(
    file: Path | None, flags: Mapping[str, Any], plot: Path | None, question: Question
) -> Table | None:
    if plot:
        if plot.suffix.lower() not in _FORMATS:
            raise InputError("Give --plot a name that ends in .svg or .png.")
        check_destination(plot, file, "--plot")
    reading = read_options(flags)
    if file is None:
        if reading != ReadOptions():
            raise InputError("A flag says how to read a file, but no FILE is given.")
        return None
    return table_in(file, reading, question)


def _answer(question: Callable[..., _Result], table: Table | None, request: Any) -> _Result:
    if table is None and request["parameters"] is None:
        raise InputError("Give a FILE to fit, or the model's --parameters.")
    with progress_bar("Working"):
        return file_decisions.on_table(question, table, request) if table else question(**request)


def _draw(make: Callable[..., Plot], table: Table | None, request: Any, path: Path) -> None:
    from hazfit.reporting.drawing import draw  # Only now is matplotlib loaded.

    picture = draw(_answer(make, table, request), _FORMATS[path.suffix.lower()])
    with writing(path):
        path.write_bytes(picture)


def _put_out(
    result: Record,
    tables: Iterable[TextTable],
    warnings: list[Caveat],
    table: Table | None,
    as_json: bool,
) -> None:
    if as_json:
        typer.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        print_decision(tables, [w for w in warnings if not table or w not in table.warnings], table)
