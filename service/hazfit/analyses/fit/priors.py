"""The warnings on a Bayesian fit: what its priors did, and how well it was computed."""

from collections.abc import Iterator

from hazfit.answers.records import Caveat, some
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.posterior.sampler import TOLERABLE_ERROR
from hazfit.posterior.summary import PosteriorSummary, PriorEffect

_CONFLICT = 2.58
"""A standard normal deviate. A prior that is right exceeds it once in a hundred samples."""
_DOMINANT = 0.5**0.5
"""A width ratio above which the prior holds more information than the data."""
_LEANING, _PULLED = 0.4, 0.3
"""For a default prior: the width ratio, and the pull in posterior deviations, that matter."""


def on_the_posterior(summary: PosteriorSummary, estimate: PosteriorEstimate) -> Iterator[Caveat]:
    given = {name: effect for name, effect in summary.priors.items() if not effect.is_default}
    if names := [name for name, effect in given.items() if abs(effect.conflict) > _CONFLICT]:
        way = "higher" if given[names[0]].shift > 0 else "lower"
        yield Caveat(
            "prior_conflict",
            f"The data contradict the prior on {some(names)}: they point to a {way} {names[0]}. "
            "The answer is a compromise that may suit neither. Check that the experience behind "
            "the prior applies to these units, and compare with a fit that has no prior.",
        )
    if names := [name for name, effect in given.items() if effect.width_ratio > _DOMINANT]:
        yield Caveat(
            "prior_dominates",
            f"The prior on {some(names)} holds more information than the data do, so the answer "
            "is only as good as that prior. Try another plausible one, to see what changes.",
        )
    if names := [name for name, own in summary.priors.items() if own.is_default and _matters(own)]:
        yield Caveat(
            "prior_dominates",
            f"The data say little of {some(names)}, so the answer leans on the weak default prior "
            "there. Give `priors` of your own, fix a parameter, or choose a simpler model.",
        )
    if summary.monte_carlo_error > TOLERABLE_ERROR:
        yield Caveat(
            "monte_carlo_error",
            f"After {summary.draws:,} draws, the medians and bounds are still uncertain by about "
            f"{summary.monte_carlo_error:.0%} of an interval's width. Narrower priors or a simpler "
            "model would mend that. Another `seed` shows how much they move.",
        )
    if not estimate.has_typical_medians:
        yield Caveat(
            "second_maximum",
            "The posterior has several peaks or a curved ridge, so the parameters' medians taken "
            "together fit the data badly. Use the lives and reliabilities, which have medians of "
            "their own, and don't pass these parameters on.",
        )


def _matters(default: PriorEffect) -> bool:
    return default.width_ratio > _LEANING or abs(default.shift) * default.width_ratio > _PULLED
