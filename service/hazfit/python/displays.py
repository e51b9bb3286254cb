"""How each kind of result is printed. Importing this module registers the displays."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.demonstration import Demonstration
from hazfit.analyses.description import Description
from hazfit.analyses.evaluation import Draws, Evaluation
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.analyses.replacement.results import Replacement
from hazfit.analyses.simulate.results import Simulation
from hazfit.analyses.stress_strength import StressStrength
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, Record, counted, display_of, fields_of
from hazfit.distributions.model import Model
from hazfit.measures.answers import Measures
from hazfit.measures.maximum_entropy import MaximumEntropy
from hazfit.measures.pairs.stochastic_order import StochasticOrder
from hazfit.python.views import SummaryTable, View
from hazfit.reporting.findings import CRITERIA, bounds_name
from hazfit.reporting.plan_tables import plan_tables
from hazfit.reporting.text import (
    MISSING,
    digits_to_separate,
    number,
    numbers,
    percent,
    percentages,
    shortened,
)

_MOST_ESTIMATES, _MOST_MODELS, _LONGEST_CELL = 30, 8, 40
_MOST_ROWS, _FIRST_ROWS = 12, 5  # Of a longer list, only the first rows are shown.


@display_of.register
def _fit(fit: Fit) -> View:
    title = f"{fit.model.label}: {fit.status.replace('_', ' ')}"
    if fit.method != "mle":
        title += f", by {fit.method}"
    scores = {"log L": fit.log_likelihood, "AICc": fit.criteria.aicc}
    facts = [counted(fit.n, "unit"), counted(fit.n_failures, "failure")]
    facts += [f"{name} {score:.2f}" for name, score in scores.items() if score is not None]
    rows = [*_parameter_rows(fit), *_life_rows(fit)]
    # Where there is no maximum, the word "estimate" would claim too much.
    headings = ["", "estimate" if fit.is_regular else "best point", "lower", "upper"]
    summary = f"{', '.join(facts)}; {bounds_name(fit)}. {_reading(fit)}"
    return View(
        title, [summary, *_cut(headings, rows, _MOST_ESTIMATES), _setting(fit)], fit.warnings
    )


def _parameter_rows(fit: Fit) -> Iterator[list[str]]:
    for name, estimate in fit.parameters.items():
        yield _row(f"{name} (fixed)" if name in fit.model.fixed else name, estimate)
    for combination in fit.combinations:
        yield _row(combination.formula, combination)


def _life_rows(fit: Fit) -> Iterator[list[str]]:
    for life in fit.quantiles:
        yield _row(f"B{percent(life.p).removesuffix('%')} life", life)
    for measure in fit.measures:
        arguments = "".join(f", {name} {value:g}" for name, value in measure.arguments.items())
        yield _row(measure.name + arguments, measure)
    for chance in fit.reliability:
        yield _row(f"reliability at {number(chance.time, 12)}", chance, percentages)
    for chance in fit.conditional_reliability:
        yield _row(f"conditional reliability at {number(chance.time, 12)}", chance, percentages)


def _setting(fit: Fit) -> str:
    """For a model with terms, the covariate values at which the lives are estimated."""
    if not fit.model.has_terms:
        return ""
    terms = [term for model in (fit.model, *fit.model.components) for term in model.terms]
    references = {term.covariate: term.reference for term in terms if term.is_plain}
    if not fit.predictions:
        return f"All are at the reference, {_named(references)}. Give `at` to predict elsewhere."
    more = " See `predictions` for the rest." * (len(fit.predictions) > 1)
    use = _named(fit.predictions[0].covariates)
    return f"Lives are at {use}; parameters at {_named(references)}.{more}"


@display_of.register
def _comparison(comparison: Comparison) -> View:
    best, criterion = comparison.recommended, comparison.criterion
    rows = [
        [
            fit.model.label,
            fit.status.replace("_", " "),
            *map(_decimals, (getattr(fit.criteria, criterion), fit.delta, fit.weight)),
        ]
        for fit in comparison.ranking
    ]
    failed = (
        comparison.failed and f"{counted(len(comparison.failed), 'model')} failed: see `failed`."
    )
    headings = ["", "status", CRITERIA[criterion], "delta", "weight"]
    return View(
        f"Recommended: {best.label}" if best else "No model can be recommended",
        [_reading(comparison), *_cut(headings, rows, _MOST_MODELS), failed or ""],
        _distinct(*comparison.warnings, *comparison.ranking[0].warnings),
    )


@display_of.register
def _plan(plan: LifeTestPlan) -> View:
    precision, levels = plan_tables(plan)
    parts: list[str | SummaryTable] = []
    for table in (levels, precision):
        parts += [SummaryTable(table.headings, table.rows), *table.notes]
    return View(levels.title, parts, plan.warnings)


@display_of.register
def _simulation(study: Simulation) -> View:
    shown = ("true_value", "bias", "std_error", "coverage")
    rows = [
        [f"n = {result.size}: {name}", *(_cell(getattr(figures, key)) for key in shown)]
        for result in study.results
        for name, figures in result.parameters.items()
    ]
    title = f"Simulation of {study.model.label}: {counted(study.replicates, 'replicate')}"
    return View(title, _cut(["", *shown], rows, _MOST_ESTIMATES), study.warnings)


@display_of.register
def _forecast(forecast: Forecast) -> View:
    rows = [
        [f"by {number(f.horizon, 12)}", number(f.expected), _cell(f.lower), _cell(f.upper)]
        for f in forecast.forecasts
    ]
    labels = [each.model.label for each in forecast.models]
    title = f"Forecast: {labels[0] if len(labels) == 1 else counted(len(labels), 'model')}"
    units = f"{forecast.n_at_risk:,} at risk, {forecast.n_future:,} yet to start"
    grid = _cut(["failures", "expected", "lower", "upper"], rows, _MOST_ESTIMATES)
    parts = [
        f"{units}; {percent(forecast.confidence)} bounds. {_reading(forecast)}",
        *grid,
        forecast.note,
    ]
    return View(title, parts, forecast.warnings)


def _by_fields(result: Record) -> View:
    """Any other answer: its single values, then a table for each list."""
    fields = fields_of(result)
    fit, model = fields.pop("fit", None), fields.pop("model", None)
    warnings = _distinct(*fields.pop("warnings", ()), *(fit.warnings if fit else ()))
    fields.pop("reading", None)
    lists = {name: value for name, value in fields.items() if isinstance(value, list | tuple)}
    estimates = {name: value for name, value in fields.items() if isinstance(value, Estimate)}
    singles = _flat({k: v for k, v in fields.items() if k not in lists and k not in estimates})
    parts: list[str | SummaryTable] = [
        _reading(result),
        SummaryTable(
            ["", "estimate", "lower", "upper"], [_row(*item) for item in estimates.items()]
        ),
        SummaryTable(
            [], [[name, _cell(value)] for name, value in singles.items() if value is not None]
        ),
    ]
    for name, items in lists.items():
        parts += _listing(name, items) if items else ()
    model = model or (fit and fit.model)
    return View(type(result).__name__ + (f": {model.label}" if model else ""), parts, warnings)


for _kind in (
    Demonstration,
    Description,
    Draws,
    Evaluation,
    MaximumEntropy,
    Measures,
    Replacement,
    StochasticOrder,
    StressStrength,
):
    display_of.register(_kind, _by_fields)


def _reading(result: Record) -> str:
    """Dates and durations become numbers in a unit that the user did not choose."""
    reading = getattr(result, "reading", None)
    return f"Times are in {reading.unit}." if reading and reading.unit else ""


def _listing(name: str, items: Sequence[Any]) -> list[str | SummaryTable]:
    first = items if len(items) <= _MOST_ROWS else items[:_FIRST_ROWS]
    if not isinstance(first[0], Record | Mapping):
        more = f" and {len(items) - len(first):,} more" * (len(items) > len(first))
        return [f"{name}: {', '.join(map(_cell, first))}{more}"]
    records = [_flat(item if isinstance(item, Mapping) else fields_of(item)) for item in first]
    headings = list(dict.fromkeys(k for r in records for k, v in r.items() if v is not None))
    rows = [[_cell(record.get(heading)) for heading in headings] for record in records]
    return [f"{name}:", SummaryTable(headings, rows), _more(len(items) - len(first))]


def _flat(fields: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """The single values, with those of nested records under dotted names."""
    flat: dict[str, Any] = {}
    for name, value in fields.items():
        if isinstance(value, Record) and not isinstance(value, Model):
            flat |= _flat(fields_of(value), f"{prefix}{name}.")
        elif not isinstance(value, list | tuple):
            flat[prefix + name] = value
    return flat


def _cell(value: Any) -> str:
    match value:
        case float() if 0 < value < 1:  # A reliability is never rounded up to 1.
            return number(value, digits_to_separate([value, 1]))
        case None | float():
            return number(value)
        case Model():
            return value.label
        case Mapping():
            return _named(value)
    return shortened(str(value), _LONGEST_CELL)


def _named(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {_cell(value)}" for name, value in values.items())


def _row(name: str, of: Estimate, formatted: Callable[..., list[str]] = numbers) -> list[str]:
    return [name, *formatted(of.estimate, of.lower, of.upper)]


def _decimals(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2f}"


def _cut(headings: list[str], rows: list[list[str]], most: int) -> list[str | SummaryTable]:
    return [SummaryTable(headings, rows[:most]), _more(len(rows) - most)]


def _more(left_out: int) -> str:
    return f"… and {left_out:,} more" if left_out > 0 else ""


def _distinct(*warnings: Caveat) -> list[Caveat]:
    return list(dict.fromkeys(warnings))
