"""The answer in plain words, and the reasons to doubt it."""

from collections.abc import Iterator
from dataclasses import dataclass

from hazfit.analyses.fit.results import Fit
from hazfit.inference.estimates import Quantile
from hazfit.records import counted
from hazfit.reporting.analysis import HEADLINE_LIVES, Analysis
from hazfit.reporting.text import number, numbers, percent

_SIGNIFICANCE = 0.05
_METHODS = {
    "mle": "maximum likelihood",
    "mps": "maximum product of spacings",
    "rank_regression_x": "rank regression on X",
    "rank_regression_y": "rank regression on Y",
}
_INTERVALS = {
    "wald": "Wald",
    "profile": "profile-likelihood",
    "bootstrap": "bootstrap",
    "weibayes": "Weibayes",
    "exact": "exact",
}
CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC"}


@dataclass(frozen=True, slots=True)
class Life:
    """A headline life, in words."""

    name: str
    value: str
    meaning: str
    bounds: str


def is_answer(analysis: Analysis) -> bool:
    """Whether the lead's numbers may be put forward."""
    if analysis.lead.interval_method == "weibayes":
        return True
    comparison = analysis.comparison
    return comparison.recommended is not None if comparison else analysis.lead.is_regular


def verdict(analysis: Analysis) -> str:
    lead, comparison = analysis.lead, analysis.comparison
    label = lead.model.label
    if lead.interval_method == "weibayes":
        return f"No unit failed, so {label} gives only lower bounds on life."
    if comparison is None and lead.is_regular:
        return f"The model is {label}, fitted by {_METHODS[lead.method]}."
    if comparison is None:
        why = "it has no regular maximum" if lead.status == "boundary" else "the search gave up"
        return f"The fit of {label} gives no estimate to rely on: {why}."
    if comparison.recommended is None:
        return "No model can be recommended for these data."
    tried = len(comparison.ranking) + len(comparison.failed)
    if tried == 1:
        return f"The model is {label}. No other was tried."
    return (
        f"The recommended model is {label}, the best of {tried} "
        f"by {CRITERIA[comparison.criterion]}."
    )


def census(analysis: Analysis) -> str:
    """How many units there are, and what is known of them."""
    sample = analysis.sample
    exact = int(sample.count @ sample.is_exact)
    kinds = {
        "failed": exact,
        "failed within known bounds": sample.n_failures - exact,
        "still working when last seen": sample.n - sample.n_failures,
    }
    listed = ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count)
    late = int(sample.count @ (sample.entry > 0))
    entries = f" Of these, {late} came under observation late." if late else ""
    return f"The data hold {counted(sample.n, 'unit')}: {listed}.{entries}"


def headline_lives(analysis: Analysis, unit: str | None) -> list[Life]:
    if not is_answer(analysis):
        return []
    by_fraction = {quantile.p: quantile for quantile in analysis.lead.quantiles}
    return [_life(name, by_fraction[p], analysis.lead, unit) for p, name in HEADLINE_LIVES.items()]


def bounds_name(fit: Fit) -> str:
    """Such as `95% Wald bounds`."""
    if fit.interval_method is None:
        return "no bounds"
    sides = "bounds" if fit.bounds == "two_sided" else f"{fit.bounds} bound"
    return f"{percent(fit.confidence)} {_INTERVALS[fit.interval_method]} {sides}"


def doubts(analysis: Analysis) -> list[str]:
    """Every warning that bears on the answer. Option names stand between backticks."""
    comparison = analysis.comparison
    warnings = [*(comparison.warnings if comparison else ()), *analysis.lead.warnings]
    return [*_misfit(analysis.lead), *(warning.message for warning in warnings)]


def _life(name: str, quantile: Quantile, fit: Fit, unit: str | None) -> Life:
    estimate, lower, upper = numbers(quantile.estimate, quantile.lower, quantile.upper)
    suffix, level = f" {unit}" if unit else "", f"With {percent(fit.confidence)} confidence"
    meaning = f"the age by which {percent(quantile.p)} of units have failed"
    match quantile.lower is not None, quantile.upper is not None:
        case True, True:
            bounds = f"{level}, between {lower} and {upper}{suffix}."
        case True, False:
            bounds = f"{level}, at least {lower}{suffix}."
        case False, True:
            bounds = f"{level}, at most {upper}{suffix}."
        case _:
            bounds = "It has no confidence bounds."
    value = "no estimate" if quantile.estimate is None else estimate + suffix
    return Life(name, value, meaning, bounds)


def _misfit(fit: Fit) -> Iterator[str]:
    """The best of several models may still be wrong."""
    tests = fit.goodness_of_fit
    # The textbook p-value errs high once parameters are estimated, so a low one is conclusive.
    if tests.kolmogorov_smirnov.p_value is None:
        p_values = {"Kolmogorov–Smirnov": tests.kolmogorov_smirnov.p_value_known_parameters}
    else:
        p_values = {
            "Anderson–Darling": tests.anderson_darling.p_value,
            "Kolmogorov–Smirnov": tests.kolmogorov_smirnov.p_value,
        }
    for name, p_value in p_values.items():
        if p_value is not None and p_value < _SIGNIFICANCE:
            size = "< 0.001" if p_value < 0.001 else f"= {number(p_value, 2)}"
            yield (
                f"The data depart from {fit.model.label} by more than chance explains ({name} "
                f"test, p {size}). Look at the probability plot to see where, and try other "
                "families. Coarsely rounded times can cause this too."
            )
            return
