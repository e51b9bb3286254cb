"""The contrast with which a grouped file's report opens."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from hazfit.analyses.contrast.contrast import contrast_of
from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.joint import Party
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError, quoted
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import some
from hazfit.fitted.saving import lasting
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.decision_plots import name_of_bounds
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.opening import Opening
from hazfit.reporting.plots.kinds.groups import groups_plot
from hazfit.reporting.tables import TextTable
from hazfit.reporting.text import number, rough_percent, setting_name
from hazfit.reporting.vocabulary import OF_LIVES, Words

_HEADING, _NONE = "Do the groups differ?", "The groups can't be compared."
_CAPTION = (
    "A group further to the right {0.larger}. Where lines cross, which group is ahead depends "
    "on the {0.age}."
)
_MOST_FOR_ALL_PAIRS = 4
_IMPLAUSIBLE = 10
"""A model so far behind a group's best, on the criterion, can't stand for that group."""
_TESTS = {
    "same_distribution": "one distribution for all",
    "common_shape": "a common shape",
    "log_rank": "equal hazards (log-rank)",
}


def contrast_of_groups(parts: Sequence[GroupOutcome], unit: str | None) -> Opening:
    """From the fits that the report already has."""
    usable = {
        str(part.name): own
        for part in parts
        if isinstance(own := part.outcome, Analysis) and _has_estimates(own)
    }
    left_out = some([quoted(str(part.name)) for part in parts if part.name not in usable] or [""])
    if len(usable) < 2:
        return Opening(
            _HEADING, _NONE, [f"That takes two with estimates. There are none for {left_out}."]
        )
    first = next(iter(usable.values()))
    options = replace(first.options, quantiles=tuple(first.words.headlines), times=(), measures=())
    method = "auto" if options.interval_method == "exact" else options.interval_method
    options = replace(
        options, survived_to=None, return_periods=(), events_per_period=1, interval_method=method
    )  # No ratio is exact.
    fits = _fits_to_compare(usable)
    try:
        parties = [_party(name, usable[name], fit, first) for name, fit in fits.items()]
        result = contrast_of(parties, options, None, len(parties) <= _MOST_FOR_ALL_PAIRS)
        are_counts = first.lead.model.structure.support.is_discrete
        plot = None if are_counts else groups_plot(parties, options, unit, first.result.kind)
    except InputError as error:
        return Opening(_HEADING, _NONE, [error.detail])
    remarks = list(_remarks(parties))
    if len(usable) < len(parts):
        remarks.append(f"Left out, for want of estimates: {left_out}.")
    # Each group's own warnings follow, under its name.
    told = [warning.message for own in usable.values() for warning in own.lead.warnings]
    doubts = [w.message for w in result.warnings if not w.message.endswith(tuple(told))]
    tables = [_table(result, first.words)]
    plots = [(plot, _CAPTION.format(first.words))] if plot else []
    if first.words is OF_LIVES:
        return Opening(_HEADING, result.summary, remarks, tables, doubts, plots)
    of_ratios = {w.message for w in result.warnings if w.code == "value_not_finite"}
    doubts = [doubt for doubt in doubts if doubt not in of_ratios]
    return Opening(_HEADING, _on_values(result), remarks, tables, doubts, plots)


def _on_values(result: Contrast) -> str:
    """The contrast's own sentence is on a ratio, which means nothing where 0 is arbitrary."""
    test = result.checks.get("same_distribution") or result.checks.get("log_rank")
    if test is None:
        return "No one test covers these groups. See the table."
    differ = test.p_value < 1 - result.confidence
    finding = "The groups' distributions differ" if differ else "No difference is shown"
    return f"{finding} (p = {number(test.p_value, 2)})."


def _has_estimates(analysis: Analysis) -> bool:
    return analysis.lead.is_regular and not analysis.recommends_nothing


def _fits_to_compare(groups: Mapping[str, Analysis]) -> dict[str, Fit]:
    """One model for all if one will do, lest a difference be only that between two families."""
    plausible = [
        {
            fit.model.label: fit
            for fit in own.fits
            if fit.is_regular and _behind(fit) < _IMPLAUSIBLE and _is_like(fit, own.lead)
        }
        for own in groups.values()
    ]
    shared = [label for label in plausible[0] if all(label in own for own in plausible)]
    if not shared:
        return {name: own.lead for name, own in groups.items()}

    def rank(label: str) -> tuple[bool, float]:
        """With one parameter, a model would take for granted that the groups have one shape."""
        return plausible[0][label].n_parameters < 2, sum(_behind(own[label]) for own in plausible)

    best = min(shared, key=rank)
    return {name: own[best] for name, own in zip(groups, plausible, strict=True)}


def _behind(fit: Fit) -> float:
    delta = getattr(fit, "delta", 0)
    return math.inf if delta is None else delta


def _is_like(fit: Fit, lead: Fit) -> bool:
    return set(fit.model.structure.covariates) == set(lead.model.structure.covariates)


def _party(name: str, analysis: Analysis, fit: Fit, first: Analysis) -> Party:
    """All groups are set under the first one's condition, as each may have its own reference."""
    fits, warnings = [analysis.fitter.fit(fit.model)], lasting(fit.warnings)
    weighted = WeightedFits(fits, [1.0], fit, None, warnings, analysis.sample)
    use = {key: first.use.get(key, own) for key, own in analysis.use.items()}
    return Party.of(name, weighted, use or None)


def _remarks(parties: Sequence[Party]) -> Iterator[str]:
    models = {party.weighted.best.model.label for party in parties}
    if len(models) == 1:
        yield f"For this comparison, each group has its own fit of one model: {models.pop()}."
    else:
        yield "No one model suits every group, so each is compared under its own best."
    if use := parties[0].covariates:
        yield f"They are compared at {setting_name(use)}."


def _table(result: Contrast, words: Words) -> TextTable:
    is_several = len(result.contrasts) > 1
    rows = [
        [
            f"{pair.source} against {pair.reference}",
            *map(_with_bounds, pair.life_ratios),
            rough_percent(pair.outlives.estimate),
            number(pair.adjusted_p_value, 2),
        ]
        for pair in result.contrasts.values()
    ]
    names = [name.removesuffix(" life") for name in words.headlines.values()]
    headings = ["", *(f"{name} ratio" for name in names), words.outlives, "p-value"]
    notes = [
        f"A ratio above 1 means that the first group {words.larger}. {words.outlives} is the "
        f"chance that {words.outliving} one of the other's. The p-value is for equal {names[0]} "
        + words.lives
        + ", and is adjusted for the number of pairs by Holm's method" * is_several
        + "."
    ]
    if tests := [f"{_TESTS[k]}, p = {number(c.p_value, 2)}" for k, c in result.checks.items()]:
        notes.append(f"Tests: {'; '.join(tests)}.")
    if any("–" in cell for row in rows for cell in row[1:]):
        notes.append("A dash stands for a figure that has no limit, or could not be computed.")
    bounds = name_of_bounds(result.confidence, result.bounds, "confidence")
    return TextTable(f"Ratios of {words.lives}, with {bounds}", headings, rows, notes)


def _with_bounds(ratio: Estimate) -> str:
    estimate, lower, upper = (number(v, 3) for v in (ratio.estimate, ratio.lower, ratio.upper))
    return f"{estimate} ({lower} to {upper})"
