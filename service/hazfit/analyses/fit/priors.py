"""The warnings on a Bayesian fit: what its priors did, and how well it was computed."""

from collections.abc import Iterator

from scipy.special import chdtri

from hazfit.answers.records import Caveat, some
from hazfit.distributions.priors import is_on_life
from hazfit.distributions.settings import reference_in_words
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.posterior.sampler import TOLERABLE_ERROR
from hazfit.posterior.summary import PosteriorSummary, PriorEffect

_CONFLICT = 2.58
"""A standard normal deviate. A prior that is right exceeds it once in a hundred samples."""
_FAR_WORSE = 0.002
"""The p-value of the likelihood ratio between the maximum and the best of some typical draws."""
_DOMINANT = 0.5**0.5
"""A width ratio above which the prior holds more information than the data."""
_LEANING, _PULLED = 0.4, 0.3
"""For a default prior: the width ratio, and the pull in posterior deviations, that matter."""


def on_the_posterior(summary: PosteriorSummary, estimate: PosteriorEstimate) -> Iterator[Caveat]:
    given = {name: effect for name, effect in summary.priors.items() if not effect.is_default}
    if names := [name for name, effect in given.items() if abs(effect.conflict) > _CONFLICT]:
        way = "higher" if given[names[0]].shift > 0 else "lower"
        yield _conflict(names, f"they point to a {way} {names[0]}", estimate)
    elif given and _fits_far_worse(estimate):
        yield _conflict(list(given), "they fit far better without it", estimate)
    if names := [name for name, effect in given.items() if effect.width_ratio > _DOMINANT]:
        yield Caveat(
            "prior_dominates",
            f"The prior on {some(names)} holds more information than the data do, so the answer "
            "is only as good as that prior. Try another plausible one, to see what changes.",
        )
    if names := [name for name, own in summary.priors.items() if own.is_default and _matters(own)]:
        yield Caveat(
            "prior_dominates",
            f"The data say little about {some(names)}, so the answer depends on the weak default "
            "prior. Give `priors` of your own, fix a parameter, or choose a simpler model.",
        )
    if summary.monte_carlo_error > TOLERABLE_ERROR:
        yield Caveat(
            "monte_carlo_error",
            f"After {summary.draws:,} posterior draws, the medians and bounds still have a Monte "
            f"Carlo error of about {summary.monte_carlo_error:.0%} of an interval's width. "
            "Narrower priors or a simpler model would make them more stable. Another `seed` shows "
            "how much they move.",
        )
    if not estimate.has_typical_medians:
        yield Caveat(
            "second_maximum",
            "The posterior has several peaks or a curved ridge, so the parameters' medians taken "
            "together fit the data badly. Don't use these parameter values in other calculations. "
            "Use the quantiles and reliabilities, which are posterior medians in their own right.",
        )


def _conflict(names: list[str], sign: str, estimate: PosteriorEstimate) -> Caveat:
    structure, place = estimate.model.structure, ""
    if structure.all_effects and any(is_on_life(name, structure) for name in names):
        place = (
            " A prior on a life applies at the terms' `reference`, "
            f"{reference_in_words(structure)}."
        )
    return Caveat(
        "prior_conflict",
        f"The data contradict the prior on {some(names)}: {sign}. The answer is a compromise that "
        "may suit neither. Check the unit of time, and that the experience behind the prior "
        f"applies to these units. Compare with a fit that has no prior.{place}",
    )


def _fits_far_worse(estimate: PosteriorEstimate) -> bool:
    """A parameter without a prior can absorb a conflict, and leave the given priors unmoved."""
    free = estimate.by_likelihood
    if free is None or free.is_at_the_spike or free.is_weibayes:
        return False
    draws = estimate.posterior.draws
    best = draws.log_likelihoods[draws.thinned(20)].max()
    return bool(2 * (free.log_likelihood - best) > chdtri(estimate.space.size, _FAR_WORSE))


def _matters(default: PriorEffect) -> bool:
    return default.width_ratio > _LEANING or abs(default.shift) * default.width_ratio > _PULLED
