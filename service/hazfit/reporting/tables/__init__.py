"""Results as tables of text, for the report and the terminal alike."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.results import Fit
from hazfit.inference.estimates import Estimate, MeasureEstimate, Quantile, Reliability
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.findings import CRITERIA, bounds_name
from hazfit.reporting.text import MISSING, number, numbers, percent, percentages

_TESTS = {
    "kolmogorov_smirnov": "Kolmogorov–Smirnov D",
    "cramer_von_mises": "Cramér–von Mises W²",
    "anderson_darling": "Anderson–Darling A²",
    "liao_shimokawa": "Liao–Shimokawa L",
    "w_star": "W*",
    "a_star": "A*",
}


@dataclass(frozen=True, slots=True)
class TextTable:
    """The first column names the rows, and the others hold figures."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    notes: list[str]


def ranking_table(comparison: Comparison) -> TextTable:
    ranking, criterion = comparison.ranking, comparison.criterion
    has_b10 = any(quantile.p == 0.1 for quantile in ranking[0].quantiles)
    rows = [
        [
            fit.model.label,
            fit.status.replace("_", " "),
            str(fit.n_parameters),
            _decimals(fit.log_likelihood),
            _decimals(getattr(fit.criteria, criterion)),
            _decimals(fit.delta),
            _decimals(fit.weight),
            *([_b10(fit)] if has_b10 else []),
        ]
        for fit in ranking
    ]
    headings = ["Model", "Status", "k", "log L", CRITERIA[criterion], "Δ", "Weight"]
    notes = ["Δ is the distance from the best. Models within 2 of it are about as plausible."]
    if any(not fit.is_regular for fit in ranking):
        notes.append("A model with no regular maximum is listed last, and is not ranked.")
    notes += [f"{failed.model.label} failed: {failed.detail}" for failed in comparison.failed]
    return TextTable("Ranking", headings + ["B10"] * has_b10, rows, notes)


def estimate_tables(analysis: Analysis, unit: str | None) -> list[TextTable]:
    """The lead's estimates, and those averaged over the models."""
    return [table for table in _estimate_tables(analysis, unit) if table.rows]


def _estimate_tables(analysis: Analysis, unit: str | None) -> Iterator[TextTable]:
    fit, in_unit = analysis.lead, f" ({unit})" if unit else ""
    label = fit.model.label
    yield _parameters(fit)
    lives = _lives(fit.quantiles) | {_measure_name(measure): measure for measure in fit.measures}
    notes = [f"{_measure_name(m)}: {m.note}" for m in fit.measures if m.note]
    yield _bounded(f"Life under {label}{in_unit}", lives, fit, numbers, notes)
    yield _bounded(f"Reliability under {label}", _ages(fit.reliability, unit), fit, percentages)
    survived = f"Reliability after surviving to {number(analysis.options.survived_to, 12)}"
    yield _bounded(survived, _ages(fit.conditional_reliability, unit), fit, percentages)
    if analysis.comparison and (average := analysis.comparison.averaged) and len(analysis.fits) > 1:
        notes = ["These bounds include the doubt about which model is right."]
        title = "averaged over the models"
        yield _bounded(f"Life {title}{in_unit}", _lives(average.quantiles), fit, numbers, notes)
        yield _bounded(f"Reliability {title}", _ages(average.reliability, unit), fit, percentages)
    yield _goodness(fit)


def _parameters(fit: Fit) -> TextTable:
    named = {
        f"{name} (fixed)" if name in fit.model.fixed else name: estimate
        for name, estimate in fit.parameters.items()
    } | {f"{c.name} = {c.formula}": c for c in fit.combinations}
    scores = {"log L": fit.log_likelihood}
    scores |= {name: getattr(fit.criteria, key) for key, name in CRITERIA.items()}
    listed = ", ".join(f"{name} {_decimals(v)}" for name, v in scores.items() if v is not None)
    notes = [f"Status: {fit.status.replace('_', ' ')}. {listed}."] if fit.n_failures else []
    table = _bounded(f"Parameters of {fit.model.label}", named, fit, numbers, notes)
    if any(estimate.std_error is not None for estimate in named.values()):
        table.headings.insert(2, "Std. error")
        for row, estimate in zip(table.rows, named.values(), strict=True):
            row.insert(2, number(estimate.std_error))
    return table


def _bounded(
    title: str,
    named: Mapping[str, Estimate],
    fit: Fit,
    formatted: Callable[..., list[str]],
    notes: list[str] | None = None,
) -> TextTable:
    # Where there is no maximum, the word "estimate" would claim too much.
    is_estimate = fit.is_regular or fit.interval_method == "weibayes"
    headings = ["", "Estimate" if is_estimate else "Best point found", "Lower", "Upper"]
    rows = [[name, *formatted(e.estimate, e.lower, e.upper)] for name, e in named.items()]
    return TextTable(f"{title}, with {bounds_name(fit)}", headings, rows, notes or [])


def _goodness(fit: Fit) -> TextTable:
    tests = {name: getattr(fit.goodness_of_fit, key) for key, name in _TESTS.items()}
    has_p_values = any(test.p_value is not None for test in tests.values())
    rows = [
        [name, number(test.statistic), *([number(test.p_value, 2)] if has_p_values else [])]
        for name, test in tests.items()
        if test.statistic is not None
    ]
    headings = ["", "Statistic"] + ["p-value"] * has_p_values
    notes = [] if has_p_values else ["Smaller is better. Ask for `p_values` to test the fit."]
    return TextTable(f"Goodness of fit of {fit.model.label}", headings, rows, notes)


def _lives(quantiles: list[Quantile]) -> dict[str, Estimate]:
    return {
        "B" + percent(q.p).removesuffix("%") + (" (median)" if q.p == 0.5 else ""): q
        for q in sorted(quantiles, key=lambda quantile: quantile.p)
    }


def _ages(reliabilities: list[Reliability], unit: str | None) -> dict[str, Estimate]:
    return {f"at {number(r.time, 12)} {unit or ''}".rstrip(): r for r in reliabilities}


def _measure_name(measure: MeasureEstimate) -> str:
    arguments = ", ".join(f"{name} {value:g}" for name, value in measure.arguments.items())
    return measure.name.replace("_", " ") + (f" ({arguments})" if arguments else "")


def _b10(fit: Fit) -> str:
    life = next(quantile.estimate for quantile in fit.quantiles if quantile.p == 0.1)
    return number(life) if fit.is_regular else MISSING


def _decimals(value: float | None) -> str:
    return MISSING if value is None else f"{value:.2f}" if abs(value) < 1e12 else number(value)
