"""Results as tables of text, for the report and the terminal alike."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.results import Fit, Prediction
from hazfit.answers.estimates import Estimate, Quantile, ReturnLevel
from hazfit.diagnostics.tallies import ChiSquared, Tally
from hazfit.quantities.of_models import Intercept
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.figures import NEVER, Speller, is_never_reached
from hazfit.reporting.findings import CRITERIA
from hazfit.reporting.tables.components import on_components
from hazfit.reporting.tables.sheet import Sheet, TextTable, decimals
from hazfit.reporting.tables.terms import notes_on_coefficients, on_terms
from hazfit.reporting.text import MISSING, number, numbers, percent, rough_percent, setting_name
from hazfit.reporting.vocabulary import Words, words_for

__all__ = ["TextTable", "estimate_tables", "ranking_table"]

_TESTS = {
    "kolmogorov_smirnov": "Kolmogorov–Smirnov D",
    "cramer_von_mises": "Cramér–von Mises W²",
    "anderson_darling": "Anderson–Darling A²",
    "liao_shimokawa": "Liao–Shimokawa L",
    "w_star": "W*",
    "a_star": "A*",
}


def ranking_table(comparison: Comparison) -> TextTable:
    ranking, criterion = comparison.ranking, comparison.criterion
    words = words_for(comparison.kind)
    key, has_key = words.quantile(words.key_fraction), _key(ranking[0], words) is not None
    if isinstance(level := _key(ranking[0], words), ReturnLevel):
        key = f"{number(level.period, 12)}-period level"
    rows = [
        [
            fit.model.label,
            fit.status.replace("_", " "),
            str(fit.n_parameters),
            decimals(fit.log_likelihood),
            decimals(getattr(fit.criteria, criterion)),
            decimals(fit.delta),
            decimals(fit.weight),
            *([_key_figure(fit, words)] if has_key else []),
        ]
        for fit in ranking
    ]
    headings = ["Model", "Status", "k", "log L", CRITERIA[criterion], "Δ", "Weight"]
    notes = ["Δ is the distance from the best. Models within 2 of it are about as plausible."]
    if any(not fit.is_regular for fit in ranking):
        notes.append("A model with no regular maximum is listed last, and is not ranked.")
    if has_key and (lead := ranking[0]).model.has_terms:
        use = setting_name(lead.predictions[0].covariates) if lead.predictions else ""
        notes.append(f"{key} is at {use or 'the reference'}.")
    by_reason: dict[str, list[str]] = {}
    for failed in comparison.failed:
        by_reason.setdefault(failed.detail, []).append(failed.model.label)
    notes += [f"{', '.join(labels)} failed: {reason}" for reason, labels in by_reason.items()]
    return TextTable("Ranking", headings + [key] * has_key, rows, notes)


def estimate_tables(analysis: Analysis, unit: str | None) -> list[TextTable]:
    """Tables of the best model's and the averaged estimates; none if no model is recommended."""
    if analysis.recommends_nothing:
        return []
    return [table for table in _estimate_tables(analysis, unit) if table.rows]


def _estimate_tables(analysis: Analysis, unit: str | None) -> Iterator[TextTable]:
    fit = analysis.lead
    sheet = Sheet(Speller(fit, analysis.fitted.gaps), unit)
    yield _parameters(fit, sheet)
    yield _priors(fit)
    at_use = f" at {setting_name(analysis.use)}" if analysis.use else ""
    places = [f" at {setting_name(each.covariates)}" for each in fit.predictions] or [at_use]
    words, events = analysis.words, analysis.options.events_per_period
    survived = f"{words.survived} {number(analysis.options.survived_to, 12)}"
    outlooks: Sequence[Fit | Prediction] = fit.predictions or [fit]
    for where, own in zip(places, outlooks, strict=True):
        whose = where.lstrip() if analysis.use else f"under {fit.model.label}"
        yield sheet.return_levels(whose, own.return_levels, events)
        yield from sheet.population(whose, own.quantiles, own.reliability, own.measures)
        yield sheet.reliabilities(
            f"{words.reliability}{where} {survived}", own.conditional_reliability
        )
        yield sheet.remaining_lives(
            f"Remaining {words.life.lower()}{where} {survived}", own.remaining_lives
        )
    yield from on_terms(analysis, sheet)
    yield from on_components(fit, sheet, at_use)
    if analysis.comparison and (average := analysis.comparison.averaged) and len(analysis.fits) > 1:
        # Under `auto`, each model has a method of its own.
        one_method = analysis.options.interval_method != "auto"
        sheet = Sheet(Speller(fit, analysis.gaps_of_average), unit, one_method)
        whose = f"averaged over the models{at_use}"
        yield sheet.return_levels(whose, average.return_levels, events)
        yield from sheet.population(
            whose,
            average.quantiles,
            average.reliability,
            notes=["These bounds allow for the uncertainty about which model is right."],
        )
    yield _goodness(fit)
    if test := fit.goodness_of_fit.chi_squared:
        yield _chi_squared(fit, test)


def _parameters(fit: Fit, sheet: Sheet) -> TextTable:
    named: dict[str, Estimate] = {
        f"{name} (fixed)" if name in fit.model.fixed else name: estimate
        for name, estimate in fit.parameters.items()
    } | {f"{c.name} = {c.formula}": c for c in fit.combinations}
    labels = [*fit.parameters, *(combination.name for combination in fit.combinations)]
    notes = list(notes_on_coefficients(fit))
    if fit.intercept:
        named["(intercept)"] = fit.intercept
        labels.append(Intercept.name)
        notes.append("The intercept is the location where every term is 0, as survreg prints it.")
    scores = {"log L": fit.log_likelihood}
    scores |= {name: getattr(fit.criteria, key) for key, name in CRITERIA.items()}
    listed = ", ".join(f"{name} {decimals(v)}" for name, v in scores.items() if v is not None)
    notes += [f"Status: {fit.status.replace('_', ' ')}. {listed}."] if fit.n_failures else []
    table = sheet.bounded(f"Parameters of {fit.model.label}", named, notes=notes, labels=labels)
    if any(estimate.std_error is not None for estimate in named.values()):
        table.headings.insert(2, "Std. error")
        for row, estimate in zip(table.rows, named.values(), strict=True):
            row.insert(2, number(estimate.std_error))
    return table


def _priors(fit: Fit) -> TextTable:
    rows = [
        [
            name,
            *("{} ({} to {})".format(*numbers(*astuple(own))) for own in (e.prior, e.posterior)),
            rough_percent(e.width_ratio),
        ]
        for name, e in (fit.posterior.priors.items() if fit.posterior else ())
        if e.prior and e.posterior
    ]
    note = "The last column is the posterior's width, as a share of the prior's."
    title = f"Priors and posteriors, with medians and {percent(fit.confidence)} intervals"
    return TextTable(title, ["", "Prior", "Posterior", "Width"], rows, [note])


def _goodness(fit: Fit) -> TextTable:
    tests = {name: getattr(fit.goodness_of_fit, key) for key, name in _TESTS.items()}
    has_p_values = any(test.p_value is not None for test in tests.values())
    rows = [
        [name, number(test.statistic), *([number(test.p_value, 2)] if has_p_values else [])]
        for name, test in tests.items()
        if test.statistic is not None
    ]
    headings = ["", "Statistic"] + ["p-value"] * has_p_values
    advice = " Ask for `p_values` to test the fit." * (not fit.posterior)
    notes = [] if has_p_values else [f"Smaller is better.{advice}"]
    return TextTable(f"Goodness of fit of {fit.model.label}", headings, rows, notes)


def _chi_squared(fit: Fit, test: ChiSquared) -> TextTable:
    def name(cell: Tally) -> str:
        if cell.most is None:
            return f"{cell.least} or more"
        return str(cell.least) + f" to {cell.most}" * (cell.most > cell.least)

    rows = [[name(cell), str(cell.observed), number(cell.expected)] for cell in test.cells]
    note = "There are too few values for a test."
    if test.p_value is not None:
        note = f"χ² = {number(test.statistic)}, df = {test.df}, p = {number(test.p_value, 2)}. "
        note += "A small p-value says that the data contradict the model."
    headings = ["Count", "Observed", "Expected"]
    return TextTable(f"Chi-squared test of {fit.model.label}", headings, rows, [note])


def _key(fit: Fit, words: Words) -> Quantile | None:
    """The quantile by which models are set side by side."""
    if fit.return_levels:
        return max(fit.return_levels, key=lambda level: level.period)
    return next((own for own in fit.quantiles if own.p == words.key_fraction), None)


def _key_figure(fit: Fit, words: Words) -> str:
    if (life := _key(fit, words)) is None or not fit.is_regular:
        return MISSING
    return NEVER if is_never_reached(life, fit) else number(life.estimate)
