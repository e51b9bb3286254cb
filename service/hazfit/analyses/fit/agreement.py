"""Warnings that the data contradict the model, or seem to have been rounded."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazfit.analyses.kinds import kind_of
from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat, rounded
from hazfit.data.rounding import Ties
from hazfit.data.sample import Sample
from hazfit.diagnostics.checks import Check
from hazfit.diagnostics.misfit import LEVEL, Misfit, misfit, thinned
from hazfit.diagnostics.residuals import residuals
from hazfit.likelihood.clock import on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, greatest
from hazfit.numerics.newton import climb
from hazfit.requests.options import FitOptions
from hazfit.search.estimates import PointEstimate

_CHECK_LEVEL = 0.025
"""The significance level of each of the two checks on the conditions, so 5% in total."""
_AS_INTERVALS = "Give each value as the interval that it was rounded from (`interval_censored`)."
_COARSE = f"The data are rounded so coarsely that it changes the estimates. {_AS_INTERVALS}"
_FINE = 0.03
"""A rounding step below this many spreads of the data is too small to affect the misfit test."""
_WILD = 1e-6
_MOST_SORTED = 20_000
_REFIT_STEPS = 8
"""From the fit to the rounded times, Newton's method needs about four."""


def disagreements(estimate: PointEstimate, sample: Sample, options: FitOptions) -> Iterator[Caveat]:
    some = thinned(sample)
    found = _misfit(estimate, estimate.clocked if some is sample else _clocked(estimate, some))
    if estimate.space.support.is_discrete:
        message = _where(found, estimate, sample, options) if found else _wild_count(estimate, some)
        yield from [Caveat("poor_fit", message)] if message else []
        return
    ties = Ties.of(
        sample.take(np.arange(0, sample.rows, sample.rows // _MOST_SORTED))
        if sample.rows > 2 * _MOST_SORTED
        else sample
    )
    reason = ties and why_ties_matter(ties, estimate.space, options, estimate.root is not None)
    if found and ties and _is_only_rounding(estimate, some):
        found, reason = None, reason or _COARSE
    if found:
        yield Caveat("poor_fit", _where(found, estimate, sample, options))
    elif estimate.space.structure.has_modes and not reason:
        yield from _of_each_mode(estimate)
    if reason:
        yield Caveat("tied_times", reason)


def _wild_count(estimate: PointEstimate, sample: Sample) -> str | None:
    """A Poisson has no spread of its own to adjust, so even a few counts can contradict it."""
    own, rarest = residuals(estimate.lifetime, _clocked(estimate, sample)), _WILD / sample.n
    if not ((own.lower - own.entry > -np.log(rarest)) | (own.upper - own.entry < rarest)).any():
        return None
    return (
        f"The data contradict {estimate.space.model.label}: one count is so extreme that this "
        "model would give it in fewer than one in a million samples of this size. Check that "
        "count, or try negative_binomial."
    )


def _is_only_rounding(estimate: PointEstimate, sample: Sample) -> bool:
    """Whether the misfit vanishes if times were rounded to the nearest step, up or down."""
    space, ties = estimate.space, Ties.of(sample)
    if ties is None or np.median(_relative_steps(ties, space)) < _FINE:
        return False
    for lead in (0.5, 1, 0):
        clocked, point = _clocked(estimate, ties.unrounded(sample, lead)), estimate.point
        if space.size:
            data = LikelihoodData.of(clocked, space.support, space.span.spread)
            point = climb(Likelihood(space, data), point[None], space.box, _REFIT_STEPS).point[0]
        if _misfit(replace(estimate, point=point), clocked) is None:
            return True
    return False


def failed_checks(checks: dict[str, Check]) -> Iterator[Caveat]:
    if (check := checks.get("common_shape")) and check.p_value < _CHECK_LEVEL:
        yield Caveat(
            "common_shape",
            f"The spread of life differs between the conditions (p = {check.p_value:.2g}), though "
            "the model has one shape for all. Add a term on the shape, or see whether another "
            "failure mode sets in at some condition.",
        )
    if (check := checks.get("common_effect")) and check.p_value < _CHECK_LEVEL:
        yield Caveat(
            "lack_of_fit",
            f"The components respond differently to the conditions (p = {check.p_value:.2g}), but "
            "the model gives them one coefficient. Life in use may then be far shorter than "
            "estimated. To give each component its own coefficient, make the term `separate`.",
        )
    if (check := checks.get("lack_of_fit")) and check.p_value < _CHECK_LEVEL:
        yield Caveat(
            "lack_of_fit",
            "The results at the tested conditions do not follow the model's relation (p = "
            f"{check.p_value:.2g}), so don't extrapolate with it. Try another relation, a power "
            "or an interaction, or leave out a stress so high that it changes how units fail.",
        )


def _clocked(estimate: PointEstimate, sample: Sample) -> Sample:
    return on_clock(sample, estimate.space.support, estimate.space.structure.has_dead_fraction)


def _misfit(estimate: PointEstimate, clocked: Sample) -> Misfit | None:
    space = estimate.space
    if estimate.status == "not_converged" or (
        estimate.is_at_the_spike and not estimate.first_failure
    ):
        return None
    structure = space.structure
    own = [structure.parameters[i] for i in space.estimated if i not in structure.coefficients]
    # Location and spread are known to be estimated only for one family with nothing else fixed.
    holds_more = structure.is_partial and bool(space.model.fixed)
    own = [] if structure.components or holds_more or estimate.model.priors else own
    located = any(parameter.time for parameter in own)
    return misfit(residuals(estimate.lifetime, clocked), (located, len(own) > located))


def _of_each_mode(estimate: PointEstimate) -> Iterator[Caveat]:
    """Tests each mode with the others' failures censored, since two misfits can cancel."""
    data, structure = thinned(estimate.clocked), estimate.space.structure
    masked = data.mode is None or ((data.mode < 0) & ~data.is_right_censored).any()
    is_plain = not (data.has_intervals or masked or structure.generators or data.cutoff is not None)
    if estimate.space.model.family != "competing" or not (is_plain and estimate.root is not None):
        return
    for j, part in enumerate(structure.components):
        if part.mode in data.modes:
            own = replace(
                data, upper=np.where(data.mode == data.modes.index(part.mode), data.upper, np.inf)
            )
            lifetime = estimate.lifetime.under(data.conditions, data.condition).components[j]
            found = misfit(residuals(lifetime, replace(own, conditions=None)), (False, False))
            if found and found.p_value < LEVEL / len(structure.components):
                yield Caveat(
                    "poor_fit",
                    f"The failures due to {quoted(part.mode)} contradict its family: over one "
                    f"range of ages there are about {found.seen:,.0f} failures, where the model "
                    f"expects {found.expected:,.0f}. Try another family for that mode, or split "
                    "it into two modes.",
                )


def _where(found: Misfit, estimate: PointEstimate, sample: Sample, options: FitOptions) -> str:
    structure, fractions = estimate.space.structure, -np.expm1(-np.array([found.start, found.end]))
    if structure.all_effects or sample.cutoff is not None:
        stretch = f"At the ages where the model has {fractions[0]:.1%} to {fractions[1]:.1%} failed"
    else:
        ages = estimate.lifetime.quantile(np.minimum(fractions, 1 - 1e-15))
        start, end = map(rounded, np.minimum(ages, greatest(sample.exits)).tolist())
        stretch = f"From age {start} to {end}" if found.start else f"Up to age {end}"
    remedy = (
        "Try a `mixture` for a weak subpopulation, `competing` modes for a bathtub, or the "
        "`limited` generator where failures die out. A comparison with no `models` tries them."
    )
    if structure.components:
        remedy = "Try other families for the components, or one more component."
    elif sample.conditions and set(sample.conditions.columns) - set(structure.covariates):
        remedy = f"Add `terms` for the covariates. {remedy}"
    chance = f"p = {found.p_value:.1g}" if found.p_value > 1e-9 else "p < 1e-9"
    if kind_of(sample, options, [estimate.space.model]) != "lifetime":
        return (
            f"The data contradict {estimate.space.model.label} ({chance}), so don't rely on its "
            f"percentiles or bounds. Between its {fractions[0]:.1%} and {fractions[1]:.1%} points "
            f"there are about {found.seen:,.0f} values, where it expects {found.expected:,.1f}. "
            "Try a `mixture`, or a comparison with no `models`."
        )
    return (
        f"The data contradict {estimate.space.model.label} ({chance}), so don't rely on its lives "
        f"or bounds. {stretch} there are about {found.seen:,.0f} failures, where it expects "
        f"{found.expected:,.{int(found.expected < 10)}f}. {remedy}"
    )


def why_ties_matter(
    ties: Ties, space: ParameterSpace, options: FitOptions, is_regular: bool
) -> str | None:
    units, total = ties.units, float(ties.units.sum())
    first = f"{units[0]:,.0f} failures tie at the earliest time, {ties.times[0]:g}"
    if options.method == "mps" and space.has_threshold and units[0] > 1 and not is_regular:
        return (
            f"{first}. With such a tie, method `mps` can't estimate the threshold either. "
            f"{_AS_INTERVALS}"
        )
    if units[0] >= max(5, 0.03 * total, 3 * units[1:4].max(initial=0)) and len(units) > 1:
        return (
            f"{first}, which suggests a detection limit or a first inspection. If they failed at "
            "some time before it, give them as `left_censored`."
        )
    # A tie is a jump in the data's cdf, which moves Kolmogorov's statistic by half its height.
    if options.p_values and units.max() - 1 > 0.25 * np.sqrt(total):
        return (
            f"Tied values make the goodness-of-fit tests reject even a true model. {_AS_INTERVALS}"
        )
    if _is_coarse(ties, space):
        return _COARSE
    step = float(np.median(np.repeat(_relative_steps(ties, space), units.clip(max=50).astype(int))))
    # Half a step of this size is three standard errors of the location.
    if step > max(_FINE, 6 / np.sqrt(total)):
        return (
            "If the values were all rounded up or all rounded down, and not to the nearest step, "
            f"every percentile is off by more than its bounds allow. {_AS_INTERVALS}"
        )
    return None


def _is_coarse(ties: Ties, space: ParameterSpace) -> bool:
    """Whether rounding bias (Sheppard's step²/12) is large against the spread's standard error."""
    total = float(ties.units.sum())
    bias = float(ties.units @ np.minimum(_relative_steps(ties, space), 4) ** 2) / total / 24
    return bool(bias > max(0.01, 0.5 / np.sqrt(2 * total)) and ties.units.max() > 2)


def _relative_steps(ties: Ties, space: ParameterSpace) -> Array:
    return (ties.steps if space.support.is_linear else ties.steps / ties.times) / space.span.spread
