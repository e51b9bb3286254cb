"""The probability that a strength withstands a stress, with the uncertainty of both."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hazfit.analyses.fit.reach import far_beyond
from hazfit.analyses.joint import Party, ask, caveats_on, parties_of
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.settings import at_the_reference
from hazfit.measures.blend import life_of
from hazfit.measures.pairs.stress_strength import chances_of
from hazfit.numerics.arrays import quietly
from hazfit.quantities.of_pairs import Exceedance
from hazfit.quantities.quantity import Subject
from hazfit.requests.options import Bounds, IntervalsUsed
from hazfit.requests.sources import StressStrengthArguments


@dataclass(frozen=True, slots=True)
class StressStrength(Record):
    """How likely a unit is to withstand its load."""

    reliability: float | None
    """P(strength > stress)."""
    failure_probability: float | None
    """P(strength ≤ stress). It stays accurate where the reliability rounds to 1."""
    warnings: list[Caveat]
    """Why a value is null or 0, whether the two can be equal, and the warnings on the fits."""
    std_error: float | None
    """The standard error of the reliability. It and the bounds are null for given parameters."""
    lower: float | None
    """The lower confidence bound on the reliability."""
    upper: float | None
    """The upper confidence bound on the reliability."""
    confidence: float
    """The level of the interval."""
    bounds: Bounds
    """Whether the interval is two-sided, or only a lower or an upper bound."""
    interval_method: IntervalsUsed | None
    """How the interval was made; null where there is none."""


@quietly
def stress_strength(
    strength: Mapping[str, Any], stress: Mapping[str, Any], **options: Any
) -> StressStrength:
    """P(strength > stress), for two independent sources."""
    request = StressStrengthArguments.of({"strength": strength, "stress": stress, **options})
    settings = request.fit_options
    sources = {"strength": request.strength, "stress": request.stress}
    capacity, load = parties = parties_of(sources, settings, "")
    reliability, failure, warnings = chances_of(life_of(capacity.lifetime), life_of(load.lifetime))
    error = lower = upper = method = None
    if all(party.weighted.is_known for party in parties):
        for party in parties:
            whose = f" for `{party.name}`"
            warnings += at_the_reference(party.weighted.best.model, party.covariates, whose)
    else:
        found = ask(parties, settings, _exceedance, twins_share=False)
        (((middle, error, lower, upper),),), method = found.figures, found.method
        is_averaged = method == "posterior" or any(len(p.weighted.fits) > 1 for p in parties)
        if (is_averaged or reliability is None) and middle is not None:
            reliability, failure = middle, 1 - middle
        warnings += [*caveats_on(parties, found), *_on_the_tails(failure, parties)]
    interval = error, lower, upper, request.confidence, request.bounds, method
    return StressStrength(reliability, failure, warnings, *interval)


def _exceedance(subjects: list[Subject], _lifetimes: object) -> list[Exceedance]:
    return [Exceedance(subjects[0], subjects[1], "the reliability")]


def _on_the_tails(failure: float | None, parties: Sequence[Party]) -> Iterator[Caveat]:
    fewest = min(extent.n for party in parties if (extent := party.weighted.best.extent))
    if failure is not None and failure * fewest < 0.099:
        yield from far_beyond(["the tails in which the stress can exceed the strength"])
