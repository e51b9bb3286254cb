"""Predictions, contrasts and systems as tables of text, for displays and the terminal alike."""

from collections.abc import Callable, Iterable, Iterator
from heapq import nlargest

from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.fit.results import Fit, Prediction
from hazfit.analyses.predict.results import Predictions, UnitEstimates, UnitPredictions
from hazfit.analyses.stress_strength import StressStrength
from hazfit.analyses.system import SystemReliability
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import counted
from hazfit.distributions.model import Model
from hazfit.reporting.findings import return_level_name
from hazfit.reporting.tables import TextTable
from hazfit.reporting.text import (
    number,
    numbers,
    percent,
    percentages,
    setting_name,
)
from hazfit.reporting.vocabulary import OF_LIVES, Words, kind_of_models, words_for

_FIGURES = ["Estimate", "Lower", "Upper"]
_MOST_UNITS = 10
_TESTS = {
    "same_distribution": "One distribution for all",
    "common_shape": "One shape for all",
    "log_rank": "Log-rank",
}
_Format = Callable[..., list[str]]


def life_rows(
    own: Fit | Prediction | Predictions | SystemReliability, words: Words = OF_LIVES
) -> Iterator[list[str]]:
    for level in () if isinstance(own, SystemReliability) else own.return_levels:
        yield row(return_level_name(level), level)
    for life in own.quantiles:
        yield row(words.quantile_in_prose(life.p), life)
    for measure in own.measures:
        arguments = "".join(f", {name} {value:g}" for name, value in measure.arguments.items())
        yield row(measure.name + arguments, measure)
    for chance in own.reliability:
        yield row(f"{words.reliability_at} {number(chance.time, 12)}", chance, percentages)
    if isinstance(own, SystemReliability):
        return
    for chance in own.conditional_reliability:
        yield row(
            f"conditional {words.reliability_at} {number(chance.time, 12)}", chance, percentages
        )
    for life in own.remaining_lives:
        yield row(f"remaining {words.quantile_in_prose(life.p)}", life)


def row(name: str, of: Estimate, formatted: _Format = numbers) -> list[str]:
    return [name, *formatted(of.estimate, of.lower, of.upper)]


def prediction_tables(result: Predictions) -> Iterator[TextTable]:
    best, more = result.models[0].label, len(result.models) - 1
    model = f"{best}, averaged with {counted(more, 'other model')}" if more else best
    each: list[tuple[str, Prediction | Predictions]]
    each = [(f" at {setting_name(own.covariates)}", own) for own in result.predictions]
    for where, own in each or [("", result)]:
        rows = list(life_rows(own, _words(result, result.models)))
        yield TextTable(f"Predictions{where}: {model}", ["", *_FIGURES], rows, [_bounds(result)])
    if result.units:
        yield from _unit_tables(result.units)


def contrast_tables(result: Contrast) -> Iterator[TextTable]:
    """Without the summary, which the caller puts where it will be seen."""
    rows, words = [], _words(result, (own.model for own in result.sources.values()))
    for name, own in result.sources.items():
        rows += [row(f"{name}: {words.quantile_in_prose(life.p)}", life) for life in own.quantiles]
        rows += [
            row(f"{name}: {words.reliability_at} {number(chance.time, 12)}", chance, percentages)
            for chance in own.reliability
        ]
    seen = "{0.n_failures:,} of {0.n:,} units failed." if words is OF_LIVES else "{0.n:,} values."
    notes = [
        f"{name}: {own.model.label}, " + ("given." if own.n is None else seen.format(own))
        for name, own in result.sources.items()
    ]
    yield TextTable("Each on its own", ["", *_FIGURES], rows, notes)
    rows = [
        [_TESTS.get(name, name), number(test.statistic), str(test.df), number(test.p_value, 2)]
        for name, test in result.checks.items()
    ]
    if rows:
        yield TextTable("Tests", ["", "Statistic", "df", "p-value"], rows, [])
    for pair in result.contrasts.values():
        rows = [row(f"ratio of {_plural(life.p, words)}", life) for life in pair.life_ratios]
        rows += [
            row(f"difference in {words.reliability_at} {number(gap.time, 12)}", gap)
            for gap in pair.reliability_differences
        ]
        rows.append(row(f"chance of {words.outliving_another}", pair.outlives, percentages))
        title = f"{pair.source} against {pair.reference}"
        yield TextTable(title, ["", *_FIGURES], rows, [_bounds(result)])


def system_tables(result: SystemReliability) -> Iterator[TextTable]:
    rows = [[name, *percentages(share)] for name, share in result.importance.items()]
    title = f"Share of the system's failures by {number(result.importance_time)}"
    yield TextTable(title, ["Source", "Share"], rows, [])
    yield TextTable("The system", ["", *_FIGURES], list(life_rows(result)), [_bounds(result)])


def stress_strength_table(result: StressStrength) -> TextTable:
    low, high = (None if end is None else 1 - end for end in (result.upper, result.lower))
    rows = [
        ["reliability", *percentages(result.reliability, result.lower, result.upper)],
        ["failure probability", *numbers(result.failure_probability, low, high)],
    ]
    return TextTable("Strength against stress", ["", *_FIGURES], rows, [_bounds(result)])


def _unit_tables(units: UnitPredictions) -> Iterator[TextTable]:
    """The units most at risk by the longest horizon, or else those with the least life left."""
    risks = sorted(units.failure_probability, key=lambda risk: risk.horizon)
    lives = units.median_remaining

    def urgency(unit: int) -> float:
        if risks:
            return risks[-1].estimate[unit] or risks[-1].upper[unit] or 0
        return -(lives.estimate[unit] or lives.lower[unit] or float("inf"))

    shown = nlargest(_MOST_UNITS, range(len(units.id)), key=urgency)
    cut = f"These are the {len(shown)} most at risk of {len(units.id):,} units. The JSON has all."

    def table(title: str, of: UnitEstimates, formatted: _Format) -> TextTable:
        rows = [
            [str(units.id[j]), *formatted(of.estimate[j], of.lower[j], of.upper[j])] for j in shown
        ]
        return TextTable(title, ["Unit", *_FIGURES], rows, [cut] * (len(shown) < len(units.id)))

    yield table("Median remaining life", lives, numbers)
    for risk in risks:
        yield table(f"Chance of failing within {number(risk.horizon, 12)}", risk, percentages)


def _words(result: object, models: Iterable[Model]) -> Words:
    """These answers name no kind, so it is the one that a table was read as, or the models'."""
    reading = getattr(result, "reading", None)
    return words_for((reading and reading.kind) or kind_of_models(models))


def _plural(fraction: float, words: Words) -> str:
    return f"{words.quantile_in_prose(fraction)}s".replace("lifes", "lives")


def _bounds(result: Predictions | Contrast | SystemReliability | StressStrength) -> str:
    if result.interval_method is None:
        return "There are no bounds."
    sides = "Two-sided" if result.bounds == "two_sided" else result.bounds.capitalize()
    return f"{sides} {percent(result.confidence)} bounds; method: {result.interval_method}."
