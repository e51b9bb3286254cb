"""The table that papers print: each model's estimates, criteria and distances from the data."""

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.results import Fit
from hazfit.reporting.tables.sheet import TextTable, decimals
from hazfit.reporting.text import MISSING, number

_CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}
_DISTANCES = {"kolmogorov_smirnov": "KS", "w_star": "W*", "a_star": "A*"}
HEADINGS = ["Model", "Estimates (std. errors)", "−log L", *_CRITERIA.values(), *_DISTANCES.values()]
_MARKS = {"boundary": "boundary", "not_converged": "not converged"}


def paper_table(comparison: Comparison) -> TextTable:
    """A model's further parameters have rows of their own, with the other cells empty."""
    rows = []
    for fit in comparison.ranking:
        first, *others = [_estimate(fit, name) for name in fit.parameters] or [MISSING]
        figures = list(scores_of(fit).values())
        cells = [*map(decimals, figures[: -len(_DISTANCES)])]
        cells += map(number, figures[-len(_DISTANCES) :])
        mark = f" ({_MARKS[fit.status]})" if fit.status in _MARKS else ""
        rows.append([fit.model.label + mark, first, *cells])
        rows += [["", other, *[""] * len(cells)] for other in others]
    notes = ["Smaller is better. W* and A* are Chen and Balakrishnan's, and need complete data."]
    if any(fit.status in _MARKS for fit in comparison.ranking):
        notes.append(
            "A model marked boundary or not converged has no regular maximum. Its values are "
            "the best point found, and are not estimates."
        )
    if any(fit.status == "redundant" for fit in comparison.ranking):
        notes.append("Some models have parameters that no data can tell apart.")
    if labels := [failed.model.label for failed in comparison.failed]:
        notes.append(f"{', '.join(labels)} could not be fitted.")
    return TextTable("Estimates, criteria and goodness of fit", list(HEADINGS), rows, notes)


def scores_of(fit: Fit) -> dict[str, float | None]:
    """By heading, and not rounded."""
    lost = None if fit.log_likelihood is None else -fit.log_likelihood
    criteria = {name: getattr(fit.criteria, key) for key, name in _CRITERIA.items()}
    tests = {name: getattr(fit.goodness_of_fit, key).statistic for key, name in _DISTANCES.items()}
    return {"−log L": lost} | criteria | tests


def _estimate(fit: Fit, name: str) -> str:
    own = fit.parameters[name]
    error = "fixed" if name in fit.model.fixed else number(own.std_error)
    return f"{name} = {number(own.estimate)} ({error})"
