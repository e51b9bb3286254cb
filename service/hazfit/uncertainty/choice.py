"""Which method gives the bounds. The counts here come from docs/validation.md's coverage."""

from hazfit.distributions.parameters import THRESHOLD
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.search.estimation import PointEstimate
from hazfit.uncertainty.methods.bootstrap import Bootstrap, hides_early_life
from hazfit.uncertainty.resampling.resampler import EXACT_SCHEMES, Resampler

_FAILURES_FOR_STUDENTISING = 12
"""With fewer, left to chance, their number moves the estimate and its error together."""
_FAILURES_FOR_THE_PROFILE = 50
"""From here the profile's coverage is that of an exact bootstrap, at a fraction of the work."""
_FAILURES_OF_HIDDEN_LIFE = 20
"""With fewer, truncated or seen once, the profile covers 89–93%. The bootstrap adds the rest."""
_FAILURES_FOR_WALD = 2_000
"""For each parameter. The profile's bounds are then Wald's to about two digits."""


def chosen_method(estimate: PointEstimate, options: FitOptions) -> IntervalsUsed | None:
    """None where the method that was asked for can't serve this estimate."""
    if estimate.first_failure:
        return "exact"
    asked = options.interval_method
    method: IntervalsUsed = _best_covering(estimate, options) if asked == "auto" else asked
    possible = {
        "wald": estimate.root is not None and has_valid_information(estimate, options),
        "profile": estimate.status != "not_converged",
        "bootstrap": estimate.root is not None,
    }
    return method if possible[method] else None


def needs_the_profile(estimate: PointEstimate, summary: Bootstrap) -> bool:
    """Whether studentised bounds alone would be too narrow.

    They are right where the error over the standard error has one law, whatever the parameters.
    Under truncation, or with one look at each unit, early life is itself an extrapolation. Its
    standard error is then all but a function of its estimate, that law moves with the estimate,
    and the upper bound falls short.
    """
    data = estimate.clocked
    return hides_early_life(data) or is_rough(summary, data.n_failures)


def is_rough(summary: Bootstrap, failures: int) -> bool:
    """Studentising fails where the failures are few, and their number was left to chance."""
    return failures < _FAILURES_FOR_STUDENTISING and summary.scheme not in EXACT_SCHEMES


def has_valid_information(estimate: PointEstimate, options: FitOptions) -> bool:
    """Whether the criterion's curvature is a valid measure of this estimator's uncertainty."""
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
    """With more, `auto` never resamples a maximum likelihood fit."""
    return _FAILURES_FOR_THE_PROFILE + 10 * coefficients - 1


def _best_covering(estimate: PointEstimate, options: FitOptions) -> IntervalsUsed:
    space, clocked = estimate.space, estimate.clocked
    if options.method != "mle":
        return "bootstrap"
    if estimate.root is None or space.has_threshold:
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
