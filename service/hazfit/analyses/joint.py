"""Several named sources, asked one question together."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from hazfit.analyses.decision import caveats_of
from hazfit.analyses.fit.missing import NO_BOUNDS, on_few_failures_for_wald, on_the_gaps
from hazfit.analyses.fit.reach import beyond_the_range, far_beyond, oldest_age
from hazfit.analyses.sources import PARAMETERS_TAKEN_AS_KNOWN, WeightedFits
from hazfit.answers.errors import InputError, pointer_to, quoted
from hazfit.answers.records import Caveat
from hazfit.covariates.conditions import Covariates, Setting
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.settings import at_the_reference, check_covariates, refuse_counts
from hazfit.fitted.fitted import Fitted
from hazfit.numerics.arrays import quietly
from hazfit.numerics.jet import value_of
from hazfit.posterior.weighted import systematic_sample
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.options import FitOptions, IntervalsUsed
from hazfit.requests.sources import Source
from hazfit.uncertainty.averaging import averaged
from hazfit.uncertainty.intervals import SIDES, Figures, Gaps

_MOST_COMBINATIONS = 24


@contextmanager
def located(pointer: str) -> Iterator[None]:
    """Moves an error about a source's own fields to that source's place in the request."""
    try:
        yield
    except InputError as error:
        is_own = error.pointer.split("/")[1:2] in ([name] for name in Source.__dataclass_fields__)
        raise InputError(error.detail, pointer * is_own + error.pointer) from None


@contextmanager
def about_group(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In group {quoted(name)}: {error.detail}", error.pointer) from None


@dataclass(frozen=True)
class Party:
    """A source under its conditions of use."""

    name: str
    weighted: WeightedFits
    covariates: Covariates | None
    setting: Setting | None

    @classmethod
    def of(cls, name: str, weighted: WeightedFits, covariates: Covariates | None) -> "Party":
        refuse_counts(weighted.best.model.structure, "A question across sources")
        if weighted.is_weibayes:
            raise InputError(
                f"No unit of {quoted(name)} failed, so its life has a lower bound and no estimate. "
                "Give its model a prior on `life`, or ask `predict` for that bound.",
                "/saved" if weighted.sample is None else "/data",
            )
        setting = None if covariates is None else Setting.at(covariates, "/covariates")
        for fitted in weighted.fits if setting else ():
            assert setting is not None
            check_covariates(fitted.model.structure, setting.conditions, weighted.covariates)
        return cls(name, weighted, covariates, setting)

    @property
    def lifetime(self) -> Distribution:
        return Subject(self.setting).of([self.weighted.best.lifetime])

    def beyond(self, ages: Mapping[str, float]) -> Iterator[Caveat]:
        """The warning for those of these named ages that its data did not reach."""
        if extent := self.weighted.best.extent:
            oldest = oldest_age(self.lifetime, extent).item()
            yield from far_beyond([name for name, age in ages.items() if age > oldest])

    def caveats(self, method: IntervalsUsed | None) -> Iterator[Caveat]:
        best = self.weighted.best
        yield from caveats_of(self.weighted)
        yield from at_the_reference(best.model, self.covariates)
        yield from beyond_the_range([self.covariates] if self.covariates else [], best)
        if best.extent is None:
            yield PARAMETERS_TAKEN_AS_KNOWN
        elif method == "wald":
            yield from on_few_failures_for_wald(best.extent.n_failures, best.options)


def parties_of(sources: Mapping[str, Source], options: FitOptions, place: str) -> list[Party]:
    parties = []
    for name, source in sources.items():
        with located(pointer_to(place, name)):
            parties.append(Party.of(name, WeightedFits.of(source, options), source.covariates))
    return parties


class Answered(NamedTuple):
    figures: list[list[Figures]]
    """For each quantity."""
    gaps: Gaps
    method: IntervalsUsed | None


@quietly
def ask(
    parties: Sequence[Party],
    options: FitOptions,
    question: Callable[[list[Subject], list[Distribution]], Sequence[Quantity]],
    twins_share: bool = True,
) -> Answered:
    """`question` gets a subject and its lifetime for each party.

    One fit that is used under two conditions has one set of parameters. Unless `twins_share`, the
    same fit under the same conditions stands for two samples that happen to be equal.
    """
    owners = [_first_twin(party, parties, twins_share) for party in parties]
    distinct = sorted(set(owners))
    subjects = [
        Subject(p.setting, source=distinct.index(j)) for p, j in zip(parties, owners, strict=True)
    ]
    combinations = _combinations([parties[j].weighted.weights for j in distinct])
    is_averaged = len(combinations) > 1 and options.interval_method == "auto"
    found, scales, gaps, methods = [], [], [], []
    for members in combinations:
        fits = [
            parties[j].weighted.fits[member] for j, member in zip(distinct, members, strict=True)
        ]
        fitted = Fitted.side_by_side(fits, options, "draws" if is_averaged else None)
        lifetimes = [estimate.lifetime for estimate in fitted.estimates]
        quantities = question(subjects, [subject.of(lifetimes) for subject in subjects])
        figures = fitted.estimate(quantities).figures
        found.append([figures[quantity] for quantity in quantities])
        scales.append([quantity.domain for quantity in quantities])
        gaps.append(fitted.gaps)
        methods.append(fitted.interval_method)
    if all(party.weighted.is_known for party in parties):
        return Answered([[(f[0], None, None, None) for f in own] for own in found[0]], Gaps(), None)
    if len(found) == 1:
        return Answered(found[0], gaps[0], methods[0])
    weights, sides = np.array(list(combinations.values())), SIDES[options.bounds]
    by_quantity = zip(zip(*found, strict=True), zip(*scales, strict=True), strict=True)
    mixed = [averaged(own, scale, weights, options.level, sides) for own, scale in by_quantity]
    return Answered(mixed, reduce(Gaps.joined, gaps), methods[0])


def caveats_on(parties: Sequence[Party], answered: Answered) -> Iterator[Caveat]:
    for party in parties:
        yield from of_party(party.name, party.caveats(answered.method))
    yield from on_the_gaps(answered.gaps, answered.method)
    if answered.method is None and not all(party.weighted.is_known for party in parties):
        yield NO_BOUNDS


def of_party(name: str, warnings: Iterable[Caveat]) -> Iterator[Caveat]:
    return (replace(own, message=f"{quoted(name)}: {own.message}") for own in warnings)


def _first_twin(party: Party, parties: Sequence[Party], twins_share: bool) -> int:
    def is_twin(other: Party) -> bool:
        may_share = twins_share or other.covariates != party.covariates
        return other is party or (may_share and are_one_fit(party.weighted, other.weighted))

    return next(j for j, other in enumerate(parties) if is_twin(other))


def are_one_fit(one: WeightedFits, other: WeightedFits) -> bool:
    """No two samples give the same estimates to the last bit."""

    def identity(own: WeightedFits) -> tuple[object, ...]:
        estimates = [float(value_of(value)) for value in own.best.lifetime.working]
        return own.weights, own.best.model, own.best.extent, estimates

    return identity(one) == identity(other)


def _combinations(weights: Sequence[Sequence[float]]) -> dict[tuple[int, ...], float]:
    """One model of each source, with the weight of that choice; a Latin sample if they are many."""
    if math.prod(map(len, weights)) <= _MOST_COMBINATIONS:
        every = product(*(range(len(own)) for own in weights))
        return {c: math.prod(own[j] for own, j in zip(weights, c, strict=True)) for c in every}
    rng = np.random.default_rng(0)
    samples = (systematic_sample(np.array(own), _MOST_COMBINATIONS) for own in weights)
    picks = [rng.permutation(sample).tolist() for sample in samples]
    counts = sorted(Counter(zip(*picks, strict=True)).items())
    return {combination: count / _MOST_COMBINATIONS for combination, count in counts}
