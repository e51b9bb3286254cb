"""Which method gives the bounds, by the coverage measured in docs/reference/validation.md."""

from collections.abc import Sequence

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.distributions.parameters import THRESHOLD
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.search.estimates import ParameterEstimate, PointEstimate
from hazfit.search.estimators.weibayes import has_known_shape
from hazfit.uncertainty.edges import edge_is_plausible, has_parts, is_undetermined_by_failures
from hazfit.uncertainty.resampling.replicates import hides_early_life
from hazfit.uncertainty.resampling.resampler import EXACT_SCHEMES, Resampler, stops_at_a_failure
from hazfit.uncertainty.saved import SavedEstimate

_FAILURES_FOR_STUDENTISING = 12
"""With fewer failures, a random failure count moves the estimate and its error together."""
_FAILURES_FOR_THE_PROFILE = 50
"""From here the profile's coverage is that of an exact bootstrap, at a fraction of the work."""
_FAILURES_OF_HIDDEN_LIFE = 20
"""With fewer, on truncated or current-status data, the profile covers 89–93%, so we bootstrap."""
_FAILURES_FOR_WALD = 2_000
"""Failures per parameter from which profile and Wald bounds agree to about two digits."""
_SUREST_EXACT = 0.99999
"""The highest confidence of one bound that the conditional method's grid reaches."""
_FAILURES_FOR_NORMAL_DRAWS = 200
_PROBE, _PROBE_TOLERANCE = 2.0, 0.1
"""Normal draws need √deviance to be within this tolerance at this many standard errors out."""


def chosen_method(estimates: Sequence[ParameterEstimate], options: FitOptions) -> IntervalsUsed:
    """For several estimates side by side, `auto` is the profile unless they agree on another."""
    first, asked = estimates[0], options.interval_method
    if len(estimates) == 1 and isinstance(first, PointEstimate):
        if isinstance(first, PosteriorEstimate):
            return "posterior"
        if first.is_weibayes:
            return "weibayes"
        if first.first_failure:
            return "exact"
        if asked == "auto" and not options.is_robust and _is_worth_being_exact(first, options):
            return "exact"
        is_wald = asked == "wald" and options.method == "mle" and first.root is not None
        if is_wald and not options.is_robust and is_undetermined_by_failures(first):
            return "profile"
    if any(isinstance(e, SavedEstimate | PosteriorEstimate) for e in estimates):
        return _method_of_draws(estimates, options)
    if options.is_robust:
        return "wald"
    if asked != "auto":
        return asked
    each = {_best_covering(estimate, options) for estimate in _with_data(estimates)}
    if "draws" in each:
        return "draws"
    return "profile" if len(each) > 1 else each.pop() if each else "wald"


def _method_of_draws(estimates: Sequence[ParameterEstimate], options: FitOptions) -> IntervalsUsed:
    """Where some estimate has draws in the place of a likelihood."""
    asked = options.interval_method
    saved = [e.saved for e in estimates if isinstance(e, SavedEstimate)]
    if asked not in ("wald", "auto"):
        cause = (
            "need the data, and a saved fit holds none" if saved else "can't be used with priors"
        )
        detail = f"`{asked}` bounds {cause}. Use `auto`, which gives bounds from parameter draws."
        raise InputError(detail, "/interval_method")
    own = {each.interval_method for each in saved}
    own |= {
        "posterior" if isinstance(e, PosteriorEstimate) else "draws" for e in _with_data(estimates)
    }
    if len(own) == 1 and own < {"posterior", "weibayes"}:
        return own.pop()
    is_normal = all(each.draws and each.draws.method == "normal" for each in saved)
    if "posterior" not in own and (asked == "wald" or (is_normal and not _with_data(estimates))):
        return "wald"
    return "draws"


def _with_data(estimates: Sequence[ParameterEstimate]) -> list[PointEstimate]:
    return [estimate for estimate in estimates if isinstance(estimate, PointEstimate)]


def why_not_exact(estimate: PointEstimate, options: FitOptions) -> str | None:
    """Completes the sentence "There are no exact bounds …"; None where there are."""
    model, data = estimate.model, estimate.clocked
    if estimate.first_failure:
        return None
    if options.method != "mle":
        return f"for method `{options.method}`"
    if data.weight is not None:
        return "for rows with a `weight`"
    if has_known_shape(model):
        is_watched = not data.has_intervals and data.cutoff is None
        return (
            None
            if is_watched and estimate.root is not None
            else "for inspection data or a `cutoff`"
        )
    if not model.structure.paper or model.terms:
        return f"for {model.label}, only for a location-scale family without terms"
    if not stops_at_a_failure(data):
        return f"for {model.label} unless the sample is complete, or the test stopped at a failure"
    return (
        None if estimate.root is not None and estimate.space.size else "without a regular maximum"
    )


def _is_worth_being_exact(estimate: PointEstimate, options: FitOptions) -> bool:
    is_few = estimate.clocked.n_failures < _FAILURES_FOR_WALD * estimate.space.size
    is_few &= not len(options.return_periods)
    return is_few and options.level < _SUREST_EXACT and not why_not_exact(estimate, options)


def is_resampled(estimate: PointEstimate, options: FitOptions) -> bool:
    """Whether the fit itself runs a bootstrap."""
    if estimate.is_weibayes or estimate.status == "not_converged":
        return False
    has_bounds = estimate.root is not None and chosen_method([estimate], options) == "bootstrap"
    return has_bounds or options.p_values


def method_for_draws(estimate: ParameterEstimate, options: FitOptions) -> IntervalsUsed | None:
    """The method whose draws predict best. None where the parameters are known."""
    if isinstance(estimate, SavedEstimate) and estimate.saved.working:
        if estimate.saved.interval_method == "weibayes":
            return "weibayes"
        return "wald" if estimate.root is not None and not estimate.saved.draws else "draws"
    if not (estimate.space.size and isinstance(estimate, PointEstimate)):
        return None
    if estimate.is_weibayes:
        return "weibayes"
    if isinstance(estimate, PosteriorEstimate):
        return "posterior"
    if options.is_robust and estimate.root is not None:
        return "wald"
    structure = estimate.space.structure
    is_irregular = structure.support.is_discrete or structure.has_kink
    if options.method == "mle" and (is_irregular or needs_the_whole_likelihood(estimate)):
        return "draws"
    return "wald" if is_nearly_normal(estimate, options) else "bootstrap"


def needs_the_whole_likelihood(estimate: PointEstimate) -> bool:
    """Whether even the profile is too narrow, and draws from the likelihood must join it.

    The chi-squared level holds neither at an edge where a part of the population vanishes, nor for
    the chance peaks of a mixture.
    """
    is_found = estimate.status != "not_converged"
    return has_parts(estimate.space.structure) and is_found and edge_is_plausible(estimate)


def needs_the_profile(estimate: PointEstimate) -> bool:
    """Whether studentised bounds alone would be too narrow.

    They are right where the error over the standard error has one distribution, whatever the
    parameters. Under truncation, or with one look at each unit, early life is itself an
    extrapolation. Its standard error is then nearly a function of its estimate, so that
    distribution moves with the estimate, and the upper bound falls short.
    """
    return hides_early_life(estimate.clocked) or is_rough(estimate)


def is_rough(estimate: PointEstimate) -> bool:
    """Whether the failures are few and their number is random, so that studentising fails."""
    is_few = estimate.clocked.n_failures < _FAILURES_FOR_STUDENTISING
    return is_few and Resampler(estimate.clocked, estimate.lifetime).scheme not in EXACT_SCHEMES


def has_valid_information(estimate: ParameterEstimate, options: FitOptions) -> bool:
    """Whether the criterion's curvature is a valid measure of this estimator's uncertainty."""
    if not isinstance(estimate, PointEstimate):
        return True
    if options.method == "mps":
        return not threshold_is_irregular(estimate)
    return options.method == "mle"


def threshold_is_irregular(estimate: PointEstimate) -> bool:
    """With a shape of 2 or less, a threshold's information is infinite (Smith, 1985)."""
    space = estimate.space
    if not space.has_threshold:
        return False
    values = space.natural(estimate.point)
    owners = [p.name.removesuffix("threshold") for p in space.parameters if p.domain is THRESHOLD]
    # The exponential's shape is 1. The lognormal's density rises more slowly than any power.
    return any(f"{o}mu" not in values and values.get(f"{o}shape", 1) <= 2 for o in owners)


def most_failures_to_bootstrap(coefficients: int) -> int:
    """The most failures for which `auto` may bootstrap a maximum likelihood fit."""
    return _FAILURES_FOR_THE_PROFILE + 10 * coefficients - 1


def _best_covering(estimate: PointEstimate, options: FitOptions) -> IntervalsUsed:
    space, clocked = estimate.space, estimate.clocked
    if options.method != "mle":
        return "bootstrap"
    if space.structure.has_kink:
        return "draws"
    if estimate.root is None or space.has_threshold or space.structure.may_be_bounded:
        return "profile"
    if len(options.return_periods):  # as is the custom for extremes, in every family
        return "profile"
    if clocked.n_failures >= _FAILURES_FOR_WALD * space.size:
        return "wald"
    pivotal = space.structure.paper and all(e.on == "life" for e in space.structure.effects)
    few = clocked.n_failures <= most_failures_to_bootstrap(len(space.structure.coefficients))
    if (pivotal or space.model.family == "gamma") and few and clocked.weight is None:
        is_exact = Resampler(clocked, estimate.lifetime).scheme in EXACT_SCHEMES
        is_thin = hides_early_life(clocked) and clocked.n_failures < _FAILURES_OF_HIDDEN_LIFE
        return "bootstrap" if (is_exact or is_thin) and not space.model.generators else "profile"
    return "profile"


def is_nearly_normal(estimate: PointEstimate, options: FitOptions) -> bool:
    """Whether normal draws can stand for refits. With few failures they are far too wide."""
    root, outcome = estimate.root, estimate.outcome
    if root is None or outcome is None or options.method != "mle":
        return False
    is_cheap = estimate.clocked.n_failures < _FAILURES_FOR_NORMAL_DRAWS
    if estimate.clocked.weight is None and (is_cheap or options.interval_method == "bootstrap"):
        return False
    along_each = root @ root.T / np.hypot.reduce(root, axis=1)[:, None]
    axes, lengths, _ = np.linalg.svd(root)
    steps = _PROBE * np.vstack(((axes * lengths).T, along_each))
    values = outcome.likelihood.values(estimate.point + np.vstack((steps, -steps)))
    deviates = np.sqrt(2 * (outcome.best.value - values))
    return bool((np.abs(deviates - _PROBE) < _PROBE_TOLERANCE).all())
