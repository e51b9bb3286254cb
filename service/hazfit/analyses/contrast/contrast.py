"""One contrast, from the request to the finished result."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import Any

from hazfit.analyses.contrast.finding import headline_of, holm, p_value_of, summary
from hazfit.analyses.contrast.results import Contrast, GroupLives, PairContrast
from hazfit.analyses.fit.predictions import LifeQuantities, quantiles, reliabilities
from hazfit.analyses.fit.reach import beyond_the_data
from hazfit.analyses.joint import (
    Answered,
    Party,
    about_group,
    are_one_fit,
    ask,
    caveats_on,
    of_party,
    parties_of,
)
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat
from hazfit.data.groups import split_by
from hazfit.data.sample import Data, Sample
from hazfit.diagnostics.checks import Check
from hazfit.diagnostics.groups import likelihood_ratios, log_rank
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.fitted.fitted import Fitter
from hazfit.numerics.arrays import quietly
from hazfit.quantities.combined import difference_of_chances, ratio
from hazfit.quantities.of_lifetimes import Lives, Reliabilities
from hazfit.quantities.of_pairs import Exceedance
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.options import FitOptions
from hazfit.requests.sources import MOST_SOURCES, ContrastArguments, Source
from hazfit.uncertainty.intervals import Gaps

_MOST_PAIRS = 200
_TWO_PARAMETERS = ("weibull", "lognormal", "loglogistic")
_Pair = tuple[Party, Party]
"""A source, and the one that it is compared with."""


@quietly
def contrast(data: Data | None = None, **arguments: Any) -> Contrast:
    """The ratios of lives and the differences in reliability between groups, with tests."""
    request = ContrastArguments.of({"data": data, **arguments})
    options = replace(request.fit_options, measures=())
    parties = contrasted(request, options)
    return contrast_of(parties, options, request.reference, request.pairs == "all")


@quietly
def contrast_of(
    parties: Sequence[Party], options: FitOptions, reference: str | None, all_pairs: bool
) -> Contrast:
    """Of sources that are already fitted."""
    if not len(options.quantiles):
        raise InputError("Give at least one, such as 0.1 for the B10 life.", "/quantiles")
    by_name = {party.name: party for party in parties}
    reference = parties[0].name if reference is None else reference
    if reference not in by_name:
        raise unknown_name("source", reference, by_name, "/reference")
    others = [party for party in parties if party.name != reference]
    pairs = {party.name: (party, by_name[reference]) for party in others}
    if all_pairs:
        further = {f"{b.name} vs {a.name}": (b, a) for a, b in combinations(others, 2)}
        if len(further) + len(pairs) > _MOST_PAIRS or further.keys() & pairs:
            detail = (
                f"There are over {_MOST_PAIRS} pairs, or two pairs would have the same name. "
                "Compare each source with one `reference` instead."
            )
            raise InputError(detail, "/pairs")
        pairs |= further
    answers = [_answered(pair, options) for pair in pairs.values()]
    headline = headline_of(options.quantiles)
    p_values = [p_value_of(each.figures[0][headline], options.level) for each in answers]
    rows = zip(pairs.items(), answers, p_values, holm(p_values), strict=True)
    contrasts = {
        name: PairContrast(
            source=one.name,
            reference=other.name,
            life_ratios=quantiles(found.figures[0], options.quantiles),
            reliability_differences=reliabilities(
                found.figures[1], list(map(float, options.times))
            ),
            outlives=Estimate(*found.figures[2][0]),
            p_value=p_value,
            adjusted_p_value=adjusted,
        )
        for (name, (one, other)), found, p_value, adjusted in rows
    }
    method = next((each.method for each in answers if each.method), None)
    overall = Answered([], reduce(Gaps.joined, (each.gaps for each in answers)), method)
    warnings, sources, checks = list(caveats_on(parties, overall)), {}, _checks(parties)
    for party in parties:
        sources[party.name], own = _own_lives(party, options)
        warnings += of_party(party.name, own)
    if any(life.estimate is None for pair in contrasts.values() for life in pair.life_ratios):
        warnings.append(_NO_RATIO)
    fits = (party.weighted.fit for party in parties)
    of_lives = all(fit.kind == "lifetime" for fit in fits if fit)
    return Contrast(
        summary=summary(list(contrasts.values()), headline, checks, options, of_lives),
        reference=reference,
        contrasts=contrasts,
        checks=checks,
        sources=sources,
        confidence=options.confidence,
        bounds=options.bounds,
        interval_method=method,
        warnings=warnings,
    )


_NO_RATIO = Caveat(
    "value_not_finite",
    "A ratio is missing where one of its lives is 0, negative or never reached. Compare the "
    "reliabilities at given `times` instead.",
)


def contrasted(request: ContrastArguments, options: FitOptions) -> list[Party]:
    if request.sources is not None:
        for name in ("data", "model", "by", "covariates"):
            if getattr(request, name) is not None:
                raise InputError(
                    f"With `sources`, leave `{name}` out of the top level.", f"/{name}"
                )
        if not 2 <= len(request.sources) <= MOST_SOURCES:
            raise InputError(f"Give 2 to {MOST_SOURCES} sources to compare.", "/sources")
        return parties_of(request.sources, options, "/sources")
    if request.data is None or request.by is None:
        detail = "Give `sources`, or `data` with `by`, the covariate that names the groups."
        raise InputError(detail, "/sources" if request.data is None else "/by")
    sample = Sample.of(request.data)
    groups = split_by(sample, request.by)
    if len(groups) < 2:
        raise InputError(
            f"Every unit has the same {quoted(request.by)}, so there are no groups to compare.",
            "/by",
        )
    return fitted_apart(sample, groups, request, options)


def fitted_apart(
    sample: Sample, groups: Mapping[str, Sample], request: ContrastArguments, options: FitOptions
) -> list[Party]:
    """One model for each group. `sample` holds them all, and sets the terms' reference."""
    model = _common_family(groups.values()) if request.model is None else Model.of(request.model)
    if request.by in model.structure.covariates:
        detail = "Each group gets a fit of its own, so the model needs no term for `by`. Drop it."
        raise InputError(detail, "/model/terms")
    model, parties = model.on(sample.conditions), []
    for name, own in groups.items():
        with about_group(name):
            weighted = WeightedFits.of(Source(data=own, model=model), options)
            parties.append(Party.of(name, weighted, request.covariates))
    return parties


def _common_family(groups: Iterable[Sample]) -> Model:
    samples = list(groups)
    has_dead = any(sample.upper.min() == 0 for sample in samples)
    models = [Model(name, ("dead_on_arrival",) * has_dead) for name in _TWO_PARAMETERS]
    fitters = [Fitter(sample, FitOptions()) for sample in samples]

    def log_likelihood(model: Model) -> float:
        try:
            estimates = [fitter.fit(model).point_estimate for fitter in fitters]
        except InputError:  # it is raised again, with the group's name, if no family can be fitted
            return -math.inf
        return sum(estimate.log_likelihood for estimate in estimates if estimate)

    return max(models, key=log_likelihood)


def _answered(pair: _Pair, options: FitOptions) -> Answered:
    def question(subjects: list[Subject], lifetimes: list[Distribution]) -> list[Quantity]:
        both = zip(subjects, lifetimes, strict=True)
        return [
            ratio(*(Lives(options.quantiles, own.support, subject) for subject, own in both)),
            difference_of_chances(*(Reliabilities(options.times, None, s) for s in subjects)),
            Exceedance(subjects[0], subjects[1], "the chance of outliving"),
        ]

    return ask(pair, options, question, twins_share=False)


def _own_lives(party: Party, options: FitOptions) -> tuple[GroupLives, Iterator[Caveat]]:
    weighted = party.weighted.asked(options)
    best, extent = weighted.best, weighted.best.extent
    wanted = LifeQuantities.of(Subject(party.setting), best.model.structure, options, ())
    found = wanted.read(weighted.estimate(wanted.quantities).figures, best, {})
    n, failures = (extent.n, extent.n_failures) if extent else (None, None)
    own = GroupLives(best.model, n, failures, found.quantiles, found.reliability)
    return own, beyond_the_data([found], best)


def _checks(parties: Sequence[Party]) -> dict[str, Check]:
    each = [party.weighted for party in parties]
    samples = [own.sample for own in each if own.sample is not None]
    has_terms = any(own.covariates for own in each)
    if len(samples) < len(each) or (
        has_terms and any(are_one_fit(*two) for two in combinations(each, 2))
    ):
        return {}
    if any(own.best.options.is_robust for own in each):  # The tests take rows as independent.
        return {}
    by_likelihood = (own for own in each if len(own.fits) == 1 and own.best.options.method == "mle")
    estimates = [e for own in by_likelihood if (e := own.best.point_estimate)]
    found = likelihood_ratios(estimates, samples) if len(estimates) == len(each) else {}
    if not has_terms and (ranks := log_rank(samples)):
        found["log_rank"] = ranks
    return found
