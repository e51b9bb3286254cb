"""Several models on one sample: ranked, weighted, tested against each other and averaged."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

import numpy as np

from hazfit.analyses.compare.likelihood_ratio import LikelihoodRatioTest, likelihood_ratio_tests
from hazfit.analyses.fit.fit import fit_with, numeric_measures
from hazfit.analyses.fit.results import Fit
from hazfit.data.sample import Data, Sample
from hazfit.distributions.catalog import FAMILIES
from hazfit.distributions.model import Model, ModelSpec
from hazfit.errors import InputError, unknown_name
from hazfit.inference.averaging import averaged, minus_log_hazard
from hazfit.inference.estimates import Quantile, Reliability
from hazfit.likelihood.redundancy import are_equivalent
from hazfit.numerics.arrays import quietly
from hazfit.options import Criterion, FitOptions
from hazfit.records import Caveat, Record
from hazfit.search.estimation import Estimator

DEFAULT_FAMILIES = (
    "exponential",
    "weibull",
    "lognormal",
    "loglogistic",
    "gamma",
    "inverse_weibull",
    "gompertz",
    "birnbaum_saunders",
    "exponentiated_exponential",
    "generalized_gamma",
    "exponentiated_weibull",
    "burr_xii",
    "mel",
)

_NEGLIGIBLE_WEIGHT = 1e-9
_PLAUSIBLE_DELTA = 2.0


@dataclass(frozen=True, slots=True)
class RankedFit(Fit):
    """A fit, with its standing among the others."""

    delta: float | None
    """How far its criterion is behind the best. Null where the fit can't be ranked."""
    weight: float | None
    """Its Akaike weight. Null where the fit can't be ranked."""
    equivalent_to: list[Model]
    """Other models here that are the same family in other letters. They split one weight."""


@dataclass(frozen=True, slots=True)
class FailedModel(Record):
    """A model that could not be fitted."""

    model: Model
    """The model."""
    detail: str
    """The cause and the remedy."""
    pointer: str
    """The place in the request, if one is to blame."""


@dataclass(frozen=True, slots=True)
class ModelAverage(Record):
    """Estimates averaged by Akaike weight. The bounds include the doubt about the model."""

    quantiles: list[Quantile]
    """Lives at the requested fractions failed."""
    reliability: list[Reliability]
    """Reliabilities at the requested times."""


@dataclass(frozen=True, slots=True)
class Comparison(Record):
    """Models ranked on one data set."""

    criterion: Criterion
    """What they are ranked by."""
    recommended: Model | None
    """The best model that has a regular maximum; null if none has, or the data are too few."""
    ranking: list[RankedFit]
    """Best first. Boundary and unconverged fits come last."""
    averaged: ModelAverage | None
    """Null where no model has a weight."""
    likelihood_ratio_tests: list[LikelihoodRatioTest]
    """One for each nested pair."""
    failed: list[FailedModel]
    """The models that could not be fitted."""
    warnings: list[Caveat]
    """On the comparison as a whole. Each fit has its own as well."""


def candidate_models(models: Sequence[ModelSpec] | Literal["all"] | None) -> list[Model]:
    """The models that a request names, each once."""
    if models is None or models == "all":
        return [Model(name) for name in (FAMILIES if models else DEFAULT_FAMILIES)]
    if isinstance(models, str) or not len(models):
        raise InputError('Give a list of one or more models, or "all".', "/models")
    return list(dict.fromkeys(Model.of(spec, f"/models/{i}") for i, spec in enumerate(models)))


@quietly
def compare(
    data: Data,
    models: Sequence[ModelSpec] | Literal["all"] | None = None,
    criterion: Criterion = "aicc",
    *,
    progress: Callable[[int, int], None] | None = None,
    **options: Any,
) -> Comparison:
    """Fit several models and rank them. The options are those of `fit`.

    `progress` is called after each model with the number done and the number in all.
    """
    settings = FitOptions.of(options)
    if criterion not in get_args(Criterion):
        raise unknown_name("criterion", criterion, get_args(Criterion), "/criterion")
    if settings.method != "mle":
        raise InputError("Ranking needs maximum likelihood. Leave `method` out.", "/method")
    if settings.start:
        raise InputError("Start values belong to one model. Give them to a single fit.", "/start")
    numeric_measures(settings)
    estimator = Estimator(Sample.of(data), settings)
    fits, failed = _fit_all(estimator, candidate_models(models), progress)
    ranking = _ranked(fits, criterion)
    weighted = [fit for fit in ranking if (fit.weight or 0) > _NEGLIGIBLE_WEIGHT]
    if _has_better_unranked(ranking):
        weighted = []
    return Comparison(
        criterion=criterion,
        recommended=weighted[0].model if weighted else None,
        ranking=ranking,
        averaged=_average(weighted, settings) if weighted else None,
        likelihood_ratio_tests=likelihood_ratio_tests(ranking),
        failed=failed,
        warnings=list(_caveats(ranking, criterion)),
    )


def _fit_all(
    estimator: Estimator, models: list[Model], progress: Callable[[int, int], None] | None
) -> tuple[list[Fit], list[FailedModel]]:
    fits, failed = [], []
    for done, model in enumerate(models, 1):
        try:
            fits.append(fit_with(estimator, model))
        except InputError as error:
            pointer = "/models" if error.pointer == "/model" else error.pointer
            failed.append(FailedModel(model, error.detail, pointer))
        except (ArithmeticError, ValueError):
            logging.getLogger(__name__).exception("The fit of %s broke down", model.family)
            failed.append(
                FailedModel(model, "The computation broke down for this model.", "/models")
            )
        if progress:
            progress(done, len(models))
    if not fits:
        raise InputError(failed[0].detail, failed[0].pointer)
    return fits, failed


def _ranked(fits: list[Fit], criterion: Criterion) -> list[RankedFit]:
    def score(fit: Fit) -> float:
        value = getattr(fit.criteria, criterion)
        return math.inf if value is None else float(value)

    ordered = sorted(fits, key=lambda fit: (not fit.is_regular, score(fit)))
    groups: list[list[Fit]] = []
    for fit in ordered:
        if fit.is_regular and score(fit) < math.inf:
            group = next((group for group in groups if _same_law(group[0], fit)), None)
            groups.append([fit]) if group is None else group.append(fit)
    best = score(ordered[0])
    total = sum(math.exp((best - score(group[0])) / 2) for group in groups)
    ranking = []
    for group in groups:
        weight = math.exp((best - score(group[0])) / 2) / total / len(group)
        # Of equivalent spellings, the one with nothing redundant leads.
        for fit in sorted(group, key=lambda f: (f.status == "redundant", len(f.model.generators))):
            others = [other.model for other in group if other is not fit]
            delta = score(fit) - best
            ranking.append(_placed(fit, delta if delta > 1e-7 else 0.0, weight, others))
    ranking.sort(key=lambda fit: round(fit.delta or 0, 6))
    placed = {fit.model for fit in ranking}
    return ranking + [_placed(fit, None, None, []) for fit in ordered if fit.model not in placed]


def _has_better_unranked(ranking: list[RankedFit]) -> bool:
    """Whether the leader leads only because too few units leave a rival's criterion undefined."""
    bar = (ranking[0].criteria.aic or 0) - _PLAUSIBLE_DELTA
    return any(f.is_regular and f.delta is None and (f.criteria.aic or 0) < bar for f in ranking)


def _same_law(first: Fit, second: Fit) -> bool:
    assert first.log_likelihood is not None
    assert second.log_likelihood is not None
    tied = math.isclose(first.log_likelihood, second.log_likelihood, rel_tol=1e-12, abs_tol=1e-7)
    return tied and are_equivalent(first.model, first.estimates, second.model, second.estimates)


def _placed(fit: Fit, delta: float | None, weight: float | None, same: list[Model]) -> RankedFit:
    own = {field.name: getattr(fit, field.name) for field in fields(Fit)}
    return RankedFit(**own, delta=delta, weight=weight, equivalent_to=same)


def _average(fits: list[RankedFit], options: FitOptions) -> ModelAverage:
    weights = np.array([fit.weight for fit in fits], dtype=float)
    weights /= weights.sum()
    clocks = [np.positive if fit.model.structure.whole_line else np.log for fit in fits]
    lives = averaged([fit.quantiles for fit in fits], clocks, weights, options)
    hazards = [minus_log_hazard] * len(fits)
    chances = averaged([fit.reliability for fit in fits], hazards, weights, options)
    return ModelAverage(
        [Quantile(*figures, float(p)) for figures, p in zip(lives, options.quantiles, strict=True)],
        [
            Reliability(*figures, float(t))
            for figures, t in zip(chances, options.times, strict=True)
        ],
    )


def _caveats(ranking: list[RankedFit], criterion: Criterion) -> Iterator[Caveat]:
    ranked = [fit for fit in ranking if fit.delta is not None]
    if not ranked:
        yield Caveat(
            "no_recommendation",
            f"No model has both a regular maximum and a defined {criterion}. Try simpler families, "
            "fix a parameter, or rank by `aic`.",
        )
        return
    if _has_better_unranked(ranking):
        yield Caveat(
            "no_recommendation",
            f"There are too few units for the {criterion} of some models that fit clearly better "
            "than the ranked ones. Rank by `aic`, and treat the answer as rough.",
        )
        return
    best = ranked[0]
    rivals = [
        fit
        for fit in ranked[1:]
        if (fit.delta or 0) < _PLAUSIBLE_DELTA and fit.model not in best.equivalent_to
    ]
    if rivals:
        names = ", ".join(fit.model.label for fit in rivals[:5])
        yield Caveat(
            "no_clear_winner",
            f"The data don't separate {best.model.label} from {names}. Where their answers "
            "differ, use the averaged values.",
        )
    plausible = [fit.quantiles for fit in ranked if (fit.weight or 0) > 0.01]
    for column in zip(*plausible, strict=True):
        lives = [abs(quantile.estimate) for quantile in column if quantile.estimate is not None]
        if lives and max(lives) > 3 * min(lives):
            yield Caveat(
                "models_disagree",
                f"Plausible models put the {column[0].p:g} quantile over a factor of 3 apart, and "
                "the largest dominate its average. Rely on the averaged bounds, not on one value.",
            )
            break
    lead = getattr(best.criteria, criterion) - _PLAUSIBLE_DELTA
    for fit in ranking[len(ranked) :]:
        score = getattr(fit.criteria, criterion)
        if fit.status == "boundary" and score is not None and score < lead:
            yield Caveat(
                "better_at_boundary",
                f"{fit.model.label} scores better, but only at an edge, so it is not ranked. The "
                "data may have a feature, such as a sharp limit, that the ranked models miss: "
                "look at the probability plot.",
            )
            break
