"""The result in plain words, and the warnings that qualify it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from scipy.special import expit

from hazfit.analyses.compare.results import ModelAverage
from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import Quantile, ReturnLevel
from hazfit.answers.records import Caveat, counted, mode_name
from hazfit.distributions.model import Model
from hazfit.quantities.of_models import EndFraction
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.figures import NEVER, NO_LIMIT, NOT_COMPUTED, Speller
from hazfit.reporting.text import number, percent, percentages, rough_percent, setting_name
from hazfit.requests.options import Bounds, IntervalsUsed

FINDING = "composite_recommended"
"""The one warning that is reported as a finding, and not as a caveat."""
_MOST_HEADLINE_TIMES = 4
_METHODS = {
    "mle": "maximum likelihood",
    "bayes": "Bayes's rule",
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
    "posterior": "posterior",
    "draws": "likelihood-draw",
}
_ON_A_POSTERIOR = "The estimates are posterior medians, and the bounds are credible intervals."
_ON_NO_FAILURES = (
    "With no failures the families can't be compared, and the exponential takes the failure rate "
    "to be constant. If it may rise or fall with age, assume a Weibull shape (Weibayes): "
    '{"family": "weibull", "fixed": {"shape": 2}}.'
)
CRITERIA = {"aic": "AIC", "aicc": "AICc", "bic": "BIC", "hqic": "HQIC", "waic": "WAIC"}


@dataclass(frozen=True, slots=True)
class HeadlineLife:
    """A headline life, in words."""

    name: str
    value: str
    meaning: str
    bounds: str


def is_answer(analysis: Analysis) -> bool:
    """Whether the best model's numbers may be presented as the result."""
    if analysis.lead.interval_method == "weibayes":
        return True
    return analysis.lead.is_regular and not analysis.recommends_nothing


def fits_poorly(analysis: Analysis) -> bool:
    return any(warning.code == "poor_fit" for warning in analysis.lead.warnings)


def verdict(analysis: Analysis) -> str:
    lead, comparison = analysis.lead, analysis.comparison
    label = lead.model.label
    if lead.interval_method == "weibayes":
        return f"No unit failed, so {label} gives only lower bounds on life."
    but = " But the data contradict it." * fits_poorly(analysis)
    if comparison is None and lead.is_regular:
        return f"The model is {label}, fitted by {_METHODS[lead.method]}.{but}"
    if comparison is None:
        why = "it has no regular maximum" if lead.status == "boundary" else "the search gave up"
        return f"The fit of {label} gives no estimate to rely on: {why}."
    if comparison.recommended is None:
        return "No model can be recommended for these data."
    tried = len(comparison.ranking) + len(comparison.failed)
    if tried == 1:
        return f"The model is {label}. No other was tried.{but}"
    return (
        f"The recommended model is {label}, the best of {tried} "
        f"by {CRITERIA[comparison.criterion]}.{but}"
    )


def census(analysis: Analysis) -> str:
    """How many units there are, and what is known of them."""
    sample, words = analysis.sample, analysis.words
    exact = int(sample.count @ sample.is_exact)
    counts = exact, sample.n_failures - exact, sample.n - sample.n_failures
    kinds = dict(zip(words.tallies, counts, strict=True))
    listed = ", ".join(f"{count} {kind}" for kind, count in kinds.items() if count)
    late = int(sample.count @ (sample.entry > 0))
    entries = f" Of these, {late} {words.late}." if late else ""
    if sample.cutoff is not None:
        cut = int(sample.count @ (sample.cutoff < math.inf))
        entries += f" {cut} are in the data only because they {words.cut}."
    if sample.weight is not None:
        entries += " They are weighted."
    return f"The data hold {counted(sample.n, words.unit)}: {listed}.{entries}"


def headline_lives(analysis: Analysis, unit: str | None) -> list[HeadlineLife]:
    if not is_answer(analysis):
        return []
    average = advised_average(analysis)
    by_fraction = {quantile.p: quantile for quantile in (average or analysis.lead).quantiles}
    how = ", averaged over the models" * bool(average)
    named = {name: by_fraction[p] for p, name in analysis.words.headlines.items()}
    if levels := sorted((average or analysis.lead).return_levels, key=lambda level: level.period):
        named = {} if analysis.result.kind == "maxima" else named
        named |= {return_level_name(own).capitalize(): own for own in (levels[0], levels[-1])}
    return [_life(name, quantile, analysis, unit, how) for name, quantile in named.items()]


def headline_reliabilities(analysis: Analysis, unit: str | None) -> Iterator[HeadlineLife]:
    """Those at the first few `times`. The tables have them all."""
    fit, words, average = analysis.lead, analysis.words, advised_average(analysis)
    speller = Speller(fit, analysis.gaps_of_average if average else analysis.fitted.gaps)
    meaning = f"at {setting_name(analysis.use)}, " * bool(analysis.use)
    meaning += "averaged over the models" if average else f"under {fit.model.label}"
    for own in (average or fit).reliability[: _MOST_HEADLINE_TIMES * is_answer(analysis)]:
        estimate, lower, upper = speller.figures(own, percentages)
        name = f"{words.reliability_at.capitalize()} {number(own.time, 12)} {unit or ''}".rstrip()
        sides = (f"at least {lower}", own.lower), (f"at most {upper}", own.upper)
        known = " and ".join(text for text, end in sides if end is not None)
        value = "no estimate" if own.estimate is None else estimate
        yield HeadlineLife(name, value, meaning, f"With {level_name(fit)}, {known}." * bool(known))


def return_level_name(level: ReturnLevel) -> str:
    return f"{number(level.period, 12)}-period return level"


def advised_average(analysis: Analysis) -> ModelAverage | None:
    """The averaged values, where a warning says to use them in place of the best model's."""
    comparison = analysis.comparison
    if comparison and any(
        w.code in ("no_clear_winner", "models_disagree") for w in comparison.warnings
    ):
        return comparison.averaged
    return None


def remarks(analysis: Analysis, unit: str | None) -> list[str]:
    """What else belongs to the answer. Option names stand between backticks."""
    if analysis.recommends_nothing:
        return []
    if not is_answer(analysis):
        return [*_on_what_is_bounded(analysis, unit), *_on_the_condition(analysis)]
    fit = analysis.lead
    method = _INTERVALS.get(fit.interval_method or "")
    return [
        *_on_the_condition(analysis),
        *(warning.message for warning in _warnings(analysis) if warning.code == FINDING),
        *_on_components(analysis, unit),
        *_on_the_ends(analysis),
        *(
            [_ON_A_POSTERIOR if fit.posterior else f"The bounds are by the {method} method."]
            if method
            else []
        ),
    ]


def doubts(analysis: Analysis) -> list[str]:
    """Every warning that bears on the answer, with a model that does not fit first."""
    warnings = sorted(_warnings(analysis), key=lambda warning: warning.code != "poor_fit")
    # With no failures there is no ranking under any criterion, and only a shape can help.
    reworded = {"no_recommendation": _ON_NO_FAILURES} if not analysis.sample.n_failures else {}
    return [reworded.get(w.code, w.message) for w in warnings if w.code != FINDING]


@dataclass(frozen=True, slots=True)
class Bounded:
    """Whose bounds these are and how they were made, where there is no `Fit` to say so."""

    model: Model
    confidence: float
    bounds: Bounds
    interval_method: IntervalsUsed | None


def bounds_name(fit: Fit | Bounded, with_method: bool = True) -> str:
    """Such as `95% Wald bounds`."""
    if fit.interval_method is None:
        return "no bounds"
    sides = "bounds" if fit.bounds == "two_sided" else f"{fit.bounds} bound"
    method = f" {_INTERVALS[fit.interval_method]}" * with_method
    return f"{percent(fit.confidence)}{method} {sides}"


def level_name(fit: Fit) -> str:
    return f"{percent(fit.confidence)} {'probability' if fit.posterior else 'confidence'}"


def part_name(model: Model, label: str, starts_sentence: bool = True) -> str:
    """The user's own label keeps its capitals anywhere in a sentence."""
    name = f"Component {label}" if model.mode is None else mode_name(label)
    return name if starts_sentence or name == label else name[0].lower() + name[1:]


def _warnings(analysis: Analysis) -> list[Caveat]:
    """The warnings, each once, since a comparison repeats some of its best model's."""
    of_comparison = analysis.comparison.warnings if analysis.comparison else []
    of_lead = [] if analysis.recommends_nothing else analysis.lead.warnings
    return list(dict.fromkeys(of_comparison + of_lead))


def _life(
    name: str, quantile: Quantile, analysis: Analysis, unit: str | None, how: str = ""
) -> HeadlineLife:
    fit = analysis.lead
    estimate, lower, upper = Speller(
        fit, analysis.gaps_of_average if how else analysis.fitted.gaps
    ).figures(quantile)
    suffix, level = f" {unit}" if unit else "", f"With {level_name(fit)}"
    meaning = analysis.words.quantile_means.format(percent(quantile.p))
    if isinstance(quantile, ReturnLevel):
        meaning = f"exceeded on average once in {number(quantile.period, 12)} periods"
    if analysis.use:
        name += f" at {setting_name(analysis.use)}"
    name += how
    if estimate == NEVER:
        least = f" {level}, it is at least {lower}{suffix}." * (quantile.lower is not None)
        reason = "By the best estimate, fewer units than that can ever fail."
        return HeadlineLife(name, NEVER, meaning, reason + least)
    match quantile.lower is not None, quantile.upper is not None:
        case True, True:
            bounds = f"{level}, between {lower} and {upper}{suffix}."
        case True, False:
            bounds = f"{level}, at least {lower}{suffix}.{_on_missing('upper', upper)}"
        case False, True:
            bounds = f"{level}, at most {upper}{suffix}.{_on_missing('lower', lower)}"
        case _:
            reasons = _on_missing("lower", lower) + _on_missing("upper", upper)
            bounds = reasons.lstrip() or "It has no confidence bounds."
    if quantile.estimate == 0 and fit.model.structure.has_dead_fraction:
        bounds = "By the best estimate, at least that many units are dead on arrival."
    value = "no estimate" if quantile.estimate is None else estimate + suffix
    return HeadlineLife(name, value, meaning, bounds)


def _on_missing(side: str, why: str) -> str:
    reasons = {
        NO_LIMIT: f" The data set no {side} limit.",
        NOT_COMPUTED: f" The {side} bound could not be computed.",
    }
    return reasons.get(why, "")


def _on_what_is_bounded(analysis: Analysis, unit: str | None) -> Iterator[str]:
    """A fit with no maximum has no estimate, but it may still have a profile bound."""
    words = analysis.words
    key = next(quantile for quantile in analysis.lead.quantiles if quantile.p == words.key_fraction)
    if key.estimate is not None and (key.lower, key.upper) != (None, None):
        life = _life(words.headlines[key.p], key, analysis, unit)
        yield f"The data still bound the {life.name}. {life.bounds}"


def _on_the_condition(analysis: Analysis) -> Iterator[str]:
    if analysis.use and not analysis.options.at:
        yield (
            f"No use condition was given, so these are not {analysis.words.lives} in use. They "
            f"hold at the model's reference, {setting_name(analysis.use)}. Give the use "
            "condition in `at`."
        )


def _on_components(analysis: Analysis, unit: str | None) -> Iterator[str]:
    fit, suffix = analysis.lead, f" {unit}" if unit else ""

    def life(lives: list[Quantile], p: float) -> str:
        age = next(quantile.estimate for quantile in lives if quantile.p == p)
        return "that is never reached" if age is None else f"of {number(age)}{suffix}"

    for part in fit.components:
        share = rough_percent(part.share.estimate)
        if fit.kind != "lifetime":
            name, median = part_name(part.model, part.name), life(part.quantiles, 0.5)
            yield f"{name} accounts for {share} of all values, and has a median {median}."
            continue
        words = f"{part_name(part.model, part.name)} accounts for {share} of all failures, past "
        words += "and to come. "
        if part.quantiles_without:
            yield words + (
                f"Designing it out would give a B10 life {life(part.quantiles_without, 0.1)}."
            )
        else:
            yield words + f"Its units have a median life {life(part.quantiles, 0.5)}."


def _on_the_ends(analysis: Analysis) -> Iterator[str]:
    """Describes the fractions that are dead on arrival or that can ever fail."""
    if not (analysis.lead.model.structure.is_partial and analysis.lead.is_regular):
        return
    ends = analysis.subject.of([analysis.fitted.lifetime]).ends
    for is_last, words in enumerate(("are dead on arrival", "can ever fail")):
        if math.isfinite(logit := ends[is_last].item()):
            lower, upper, _ = analysis.bounds(EndFraction(analysis.subject, bool(is_last)))
            sides = {"at least": lower.item(), "at most": upper.item()}
            known = [f"{side} {rough_percent(p)}" for side, p in sides.items() if math.isfinite(p)]
            level = f"; with {level_name(analysis.lead)}, " * bool(known)
            share = rough_percent(expit(logit))
            yield f"About {share} of units {words}{level}{' and '.join(known)}."
