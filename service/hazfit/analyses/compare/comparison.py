"""Several models on one sample: ranked, weighted, tested against each other and averaged."""

import logging
import math
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any, get_args

from hazfit.analyses.compare.average import (
    LEAST_WEIGHT,
    NEGLIGIBLE_WEIGHT,
    average,
    savable_comparison,
)
from hazfit.analyses.compare.candidates import (
    Models,
    Terms,
    candidate_models,
    default_models,
    every_model,
    limited_populations,
    usual_composites,
    usual_splines,
    with_default_method,
)
from hazfit.analyses.compare.caveats import (
    on_the_leader,
    what_was_found,
    why_no_leader,
    why_no_ranking,
)
from hazfit.analyses.compare.likelihood_ratio import likelihood_ratio_tests
from hazfit.analyses.compare.results import (
    Comparison,
    FailedModel,
    RankedFit,
)
from hazfit.analyses.fit.caveats import WEIGHTS_AS_COUNTS
from hazfit.analyses.fit.fit import fit_with, numeric_measures
from hazfit.analyses.fit.predictions import LifeQuantities
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.fit.stresses import asked_conditions
from hazfit.analyses.kinds import kind_of, on_the_kind
from hazfit.answers.errors import InputError, unknown_name
from hazfit.answers.records import Caveat, fields_of
from hazfit.covariates.terms import completed, read_terms
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model
from hazfit.fitted.fitted import Fitter
from hazfit.likelihood.redundancy import are_equivalent
from hazfit.numerics.arrays import quietly
from hazfit.numerics.pieces import shareable
from hazfit.requests.options import Criterion, FitOptions

_CLEARLY_BETTER = 4.0
"""The lead in the criterion at which a limited population joins a ranking that had no poor fit."""
_DEAD_FRACTION_ADDED = Caveat(
    "dead_fraction_added",
    "Some units failed at time 0, so every model has a fraction that is dead on arrival. If they "
    "failed at some time before their first check, give them as `left_censored` there instead.",
)
_NO_COMMON_CONDITION = Caveat(
    "no_common_condition",
    "The models' terms have different references, so their lives are for different conditions and "
    "are not averaged. Give the use condition in `at`.",
)


@quietly
def compare(
    data: Data,
    models: Models = None,
    criterion: Criterion = "aicc",
    *,
    terms: Terms = (),
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Comparison:
    """Fit several models and rank them. The options are those of `fit`.

    `terms` are added to every model. `progress` is called after each model with the number done
    and the number in all.
    """
    fitter = Fitter(Sample.of(data), FitOptions.of(with_default_method(options, models)))
    return savable_comparison(compare_with(fitter, models, criterion, terms, progress), fitter)


@quietly
def compare_with(
    fitter: Fitter,
    models: Models,
    criterion: Criterion,
    terms: Terms = (),
    progress: Callable[[int, int], None] | None = None,
    is_sparing: bool = False,
) -> Comparison:
    """If `is_sparing`, only the bounds that a report shows are made by the method asked for."""
    sample, options = fitter.sample, fitter.options
    ranker = fitter.for_ranking() if is_sparing else fitter
    if criterion not in get_args(Criterion):
        raise unknown_name("criterion", criterion, get_args(Criterion), "/criterion")
    if options.method not in ("mle", "bayes"):
        raise InputError("Ranking needs `mle` or `bayes`. Leave `method` out.", "/method")
    criterion = "waic" if options.method == "bayes" and criterion == "aicc" else criterion
    if (criterion == "waic") != (options.method == "bayes"):
        raise InputError(
            "Only `waic` can rank Bayesian fits, and it ranks no others. Leave `criterion` out.",
            "/criterion",
        )
    if options.start:
        raise InputError("Start values belong to one model. Give them to a single fit.", "/start")
    numeric_measures(options)
    candidates, shared = candidate_models(models, terms), read_terms(terms or (), "/terms")
    if shared and sample.conditions:
        completed(shared, sample.conditions, "/terms")
    kind = kind_of(sample, options, () if models is None or models == "all" else candidates)
    if models is None or models == "all":
        candidates = (
            default_models(sample, shared, kind)
            if models is None
            else every_model(sample, terms, kind)
        )
    _check_zeros(sample, candidates)
    fits, failed = _fit_all(ranker, candidates, progress)
    if not fits:
        raise InputError(failed[0].detail, failed[0].pointer)
    ranking, tried = _ranked(fits, criterion), []
    if models is None and _fits_poorly(ranking[0]):
        tried = usual_composites(sample, shared, kind)
        more, more_failed = _fit_all(ranker, tried, progress, len(candidates))
        fits, failed = fits + more, failed + more_failed
        ranking = _ranked(fits, criterion)
        if kind == "lifetime" and _fits_poorly(ranking[0]):
            fits = fits + _fit_all(ranker, usual_splines(sample, shared), None)[0]
            ranking = _ranked(fits, criterion)
    elif models is None and kind == "lifetime" and (tried := limited_populations(sample, shared)):
        # They are seldom kept, so their costly bounds wait until they are.
        trials, _ = _fit_all(fitter.for_ranking(), tried, None)
        bar = _score(ranking[0], criterion) - _CLEARLY_BETTER
        if any(fit.is_regular and _score(fit, criterion) < bar for fit in trials):
            fits = fits + _fit_all(ranker, tried, None)[0]
            ranking = _ranked(fits, criterion)

    if objection := why_no_ranking(fits, sample, criterion):
        ranking = [_placed(fit, None, None, []) for fit in ranking]
    objection = objection or why_no_leader(ranking, criterion)
    if is_sparing and not objection:
        ranking = _with_needed_bounds(fitter, ranking)
    best = ranking[0]
    warnings = [objection] if objection else list(on_the_leader(ranking, criterion))
    if (
        tried
        and kind == "lifetime"
        and not objection
        and (best.model.components or "limited" in best.model.generators)
    ):
        warnings.insert(0, what_was_found(best))
    if (models is None or models == "all") and options.kind is None:
        warnings += on_the_kind(kind)
    if models is None and kind == "lifetime" and sample.upper.min() == 0:
        warnings.append(_DEAD_FRACTION_ADDED)
    if sample.weight is not None and not options.is_robust:
        warnings.append(WEIGHTS_AS_COUNTS)
    weighted = [fit for fit in ranking if (fit.weight or 0) > NEGLIGIBLE_WEIGHT]
    references = {item for fit in weighted for item in fit.model.structure.reference.items()}
    in_one_place = options.at or len(references) == len(dict(references))
    if not in_one_place:
        warnings.append(_NO_COMMON_CONDITION)
    return Comparison(
        criterion=criterion,
        recommended=None if objection else best.model,
        ranking=[fit if fit.kind == kind else replace(fit, kind=kind) for fit in ranking],
        averaged=average(weighted, options) if in_one_place and not objection else None,
        likelihood_ratio_tests=likelihood_ratio_tests(ranking)
        if options.method == "mle" and not options.is_robust
        else [],
        failed=failed,
        warnings=warnings,
        kind=kind,
        saved=None,
    )


def _fits_poorly(fit: Fit) -> bool:
    return any(caveat.code == "poor_fit" for caveat in fit.warnings)


def _check_zeros(sample: Sample, models: list[Model]) -> None:
    if sample.upper.min() == 0 and len({model.structure.has_dead_fraction for model in models}) > 1:
        raise InputError(
            "With a failure at time 0, the likelihood of a model with `dead_on_arrival` can't be "
            "compared with that of a model without it. Give every model that generator.",
            "/models",
        )


def _fit_all(
    fitter: Fitter,
    models: list[Model],
    progress: Callable[[int, int], None] | None,
    before: int = 0,
) -> tuple[list[Fit], list[FailedModel]]:
    def fit_span(span: range) -> list[tuple[Fit | FailedModel, Any]]:
        outcomes = []
        for index in span:
            outcomes.append((_fit_or_failure(fitter, models[index]), fitter.estimator.findings))
            if progress:
                progress(before + index + 1, before + len(models))
        return outcomes

    outcomes = []
    for outcome, findings in shareable(fit_span, len(models)):
        outcomes.append(outcome)
        fitter.estimator.take_over(findings)
    fits = [outcome for outcome in outcomes if isinstance(outcome, Fit)]
    return fits, [outcome for outcome in outcomes if isinstance(outcome, FailedModel)]


def _fit_or_failure(fitter: Fitter, model: Model) -> Fit | FailedModel:
    try:
        return fit_with(fitter, model)
    except InputError as error:
        pointer = "/models" if error.pointer.startswith("/model") else error.pointer
        return FailedModel(model, error.detail, pointer)
    except (ArithmeticError, ValueError):
        logging.getLogger(__name__).exception("The fit of %s broke down", model.family)
        return FailedModel(model, "The computation broke down for this model.", "/models")


def _with_needed_bounds(fitter: Fitter, ranking: list[RankedFit]) -> list[RankedFit]:
    """All intervals for the best model, and for the others those that model averaging needs."""
    best, *rivals = ranking
    options = fitter.options

    def with_lives(fit: RankedFit) -> RankedFit:
        if options.interval_method == "wald" or fit.posterior or (fit.weight or 0) < LEAST_WEIGHT:
            return fit
        fitted, structure = fitter.fit(fit.model), fit.model.structure
        subject, setting = asked_conditions(options.at, structure, fitter.sample.covariates)[0]
        wanted = LifeQuantities.of(subject, structure, replace(options, survived_to=None), ())
        at_use = wanted.read(fitted.estimate(wanted.quantities).figures, fitted, setting)
        predictions = [at_use, *fit.predictions[1:]] if fit.predictions else []
        return replace(
            fit,
            quantiles=at_use.quantiles,
            reliability=at_use.reliability,
            return_levels=at_use.return_levels,
            predictions=predictions,
        )

    return [replace(best, **fields_of(fit_with(fitter, best.model))), *map(with_lives, rivals)]


def _score(fit: Fit, criterion: Criterion) -> float:
    value = getattr(fit.criteria, criterion)
    return math.inf if value is None else float(value)


def _ranked(fits: list[Fit], criterion: Criterion) -> list[RankedFit]:
    score = partial(_score, criterion=criterion)
    ordered = sorted(fits, key=lambda fit: (not fit.is_regular, score(fit)))
    groups: list[list[Fit]] = []
    for fit in ordered:
        if fit.is_regular and score(fit) < math.inf:
            group = next((group for group in groups if _same_distribution(group[0], fit)), None)
            groups.append([fit]) if group is None else group.append(fit)
    best = score(ordered[0])
    total = sum(math.exp((best - score(group[0])) / 2) for group in groups)
    ranking = []
    for group in groups:
        weight = math.exp((best - score(group[0])) / 2) / total / len(group)
        # Among equivalent parameterisations, the one with no redundant parameter comes first.
        for fit in sorted(group, key=lambda f: (f.status == "redundant", len(f.model.generators))):
            others = [other.model for other in group if other is not fit]
            delta = score(fit) - best
            ranking.append(_placed(fit, delta if delta > 1e-7 else 0.0, weight, others))
    ranking.sort(key=lambda fit: round(fit.delta or 0, 6))
    placed = {fit.model for fit in ranking}
    return ranking + [_placed(fit, None, None, []) for fit in ordered if fit.model not in placed]


def _same_distribution(first: Fit, second: Fit) -> bool:
    assert first.log_likelihood is not None
    assert second.log_likelihood is not None
    tied = not (first.posterior or second.posterior) and math.isclose(
        first.log_likelihood, second.log_likelihood, rel_tol=1e-12, abs_tol=1e-7
    )
    return tied and are_equivalent(first.model, first.estimates, second.model, second.estimates)


def _placed(fit: Fit, delta: float | None, weight: float | None, same: list[Model]) -> RankedFit:
    own = {field.name: getattr(fit, field.name) for field in fields(Fit)}
    return RankedFit(**own, delta=delta, weight=weight, equivalent_to=same)
