"""How each kind of result is printed. Importing this module registers the displays."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.demonstration import Demonstration
from hazfit.analyses.description import Description
from hazfit.analyses.evaluation import Draws, Evaluation
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.plan.results import LifeTestPlan
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.replacement.results import Replacement
from hazfit.analyses.simulate.results import Simulation
from hazfit.analyses.stress_strength import StressStrength
from hazfit.analyses.system import SystemReliability
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, Record, counted, display_of, fields_of
from hazfit.distributions.model import Model
from hazfit.measures.answers import Measures
from hazfit.measures.maximum_entropy import MaximumEntropy
from hazfit.measures.pairs.stochastic_order import StochasticOrder
from hazfit.python import source_tables
from hazfit.python.source_tables import life_rows, row
from hazfit.python.views import SummaryTable, View
from hazfit.reporting.decision_tables import group_forecast_table
from hazfit.reporting.findings import CRITERIA, bounds_name
from hazfit.reporting.plan_tables import plan_tables
from hazfit.reporting.tables import TextTable
from hazfit.reporting.tables.sheet import decimals
from hazfit.reporting.text import digits_to_separate, number, percent, shortened
from hazfit.reporting.vocabulary import OF_LIVES, words_for
from hazfit.saved.format import SavedFit

_MOST_ESTIMATES, _MOST_MODELS, _LONGEST_CELL = 30, 8, 40
_MOST_ROWS, _FIRST_ROWS = 12, 5  # Of a longer list, only the first rows are shown.


@display_of.register
def _fit(fit: Fit) -> View:
    title = f"{fit.model.label}: {fit.status.replace('_', ' ')}"
    if fit.method != "mle":
        title += f", by {fit.method}"
    scores = {"log L": fit.log_likelihood, "AICc": fit.criteria.aicc}
    words = words_for(fit.kind)
    facts = [
        counted(fit.n, words.unit),
        *[counted(fit.n_failures, "failure")] * (words is OF_LIVES),
    ]
    facts += [f"{name} {score:.2f}" for name, score in scores.items() if score is not None]
    if (test := fit.goodness_of_fit.chi_squared) and test.p_value is not None:
        facts.append(f"chi-squared p = {number(test.p_value, 2)}")
    rows = [*_parameter_rows(fit), *life_rows(fit, words)]
    # Where there is no maximum, the word "estimate" would claim too much.
    headings = ["", "estimate" if fit.is_regular else "best point", "lower", "upper"]
    summary = f"{', '.join(facts)}; {bounds_name(fit)}. {_reading(fit)}"
    return View(
        title, [summary, *_cut(headings, rows, _MOST_ESTIMATES), _setting(fit)], fit.warnings
    )


def _parameter_rows(fit: Fit) -> Iterator[list[str]]:
    for name, estimate in fit.parameters.items():
        yield row(f"{name} (fixed)" if name in fit.model.fixed else name, estimate)
    for combination in fit.combinations:
        yield row(combination.formula, combination)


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
    lives = words_for(fit.kind).lives.capitalize()
    return f"{lives} are at {use}; parameters at {_named(references)}.{more}"


@display_of.register
def _comparison(comparison: Comparison) -> View:
    best, criterion = comparison.recommended, comparison.criterion
    rows = [
        [
            fit.model.label,
            fit.status.replace("_", " "),
            *map(decimals, (getattr(fit.criteria, criterion), fit.delta, fit.weight)),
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
        for name, figures in (
            result.parameters | {f"quantile {life.p:g}": life for life in result.quantiles}
        ).items()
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
    if not labels:
        title = f"Forecast: the total of {counted(len(forecast.groups), 'group')}"
    by_group = [group_forecast_table(forecast.groups)] * bool(forecast.groups)
    units = f"{forecast.n_at_risk:,} at risk, {forecast.n_future:,} yet to start"
    grid = _cut(["failures", "expected", "lower", "upper"], rows, _MOST_ESTIMATES)
    parts = [
        f"{units}; {percent(forecast.confidence)} bounds. {_reading(forecast)}",
        *grid,
        *_parts(by_group),
        forecast.note,
    ]
    return View(title, parts, forecast.warnings)


@display_of.register
def _predictions(result: Predictions) -> View:
    first, *others = source_tables.prediction_tables(result)
    parts = [_reading(result), *_parts([first])[1:], *_parts(others)]
    return View(first.title, parts, result.warnings)


@display_of.register
def _contrast(result: Contrast) -> View:
    parts = [result.summary, _reading(result), *_parts(source_tables.contrast_tables(result))]
    return View(f"Contrast with {result.reference}", parts, result.warnings)


@display_of.register
def _system(result: SystemReliability) -> View:
    shares, lives = source_tables.system_tables(result)
    return View(lives.title, _parts([lives, shares])[1:], result.warnings)


@display_of.register
def _stress_strength(result: StressStrength) -> View:
    table = source_tables.stress_strength_table(result)
    return View(table.title, _parts([table])[1:], result.warnings)


@display_of.register
def _saved(saved: SavedFit) -> View:
    best = saved.models[0]
    rows = [
        [own.model.label, own.status.replace("_", " "), decimals(own.weight)]
        for own in saved.models
    ]
    facts = f"From {counted(best.extent.n, 'unit')}, {counted(best.extent.n_failures, 'failure')}."
    parts = [facts, *_cut(["", "status", "weight"], rows, _MOST_MODELS)]
    return View(
        f"Saved fit, format {saved.format}", parts, _distinct(*saved.warnings, *best.warnings)
    )


def _parts(tables: Iterable[TextTable]) -> list[str | SummaryTable]:
    parts: list[str | SummaryTable] = []
    for table in tables:
        headings = [heading.lower() for heading in table.headings]
        parts += [f"{table.title}:", *_cut(headings, table.rows, _MOST_ESTIMATES), *table.notes]
    return parts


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
            ["", "estimate", "lower", "upper"], [row(*item) for item in estimates.items()]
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
):
    display_of.register(_kind, _by_fields)


def _reading(result: Record) -> str:
    """Dates and durations become numbers in a unit that the user did not choose."""
    reading = getattr(result, "reading", None)
    if not (reading and reading.unit):
        return ""
    return f"{words_for(reading.kind or 'lifetime').time}s are in {reading.unit}."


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


def _cut(headings: list[str], rows: list[list[str]], most: int) -> list[str | SummaryTable]:
    return [SummaryTable(headings, rows[:most]), _more(len(rows) - most)]


def _more(left_out: int) -> str:
    return f"… and {left_out:,} more" if left_out > 0 else ""


def _distinct(*warnings: Caveat) -> list[Caveat]:
    return list(dict.fromkeys(warnings))
