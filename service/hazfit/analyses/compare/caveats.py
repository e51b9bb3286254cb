"""The warnings on a comparison as a whole (see docs/reference/warnings.md)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from hazfit.analyses.compare.results import RankedFit
from hazfit.analyses.fit.fit import criteria
from hazfit.analyses.fit.results import Fit
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, counted, rounded
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.numerics.arrays import Array
from hazfit.requests.options import Criterion

_PLAUSIBLE_DELTA = 2.0
_PLAUSIBLE_WEIGHT = 0.05


def why_no_ranking(fits: Sequence[Fit], sample: Sample, criterion: Criterion) -> Caveat | None:
    """Warns if there are so few inspection times that the best model can fit them exactly."""
    scored = [
        fit for fit in fits if fit.is_regular and getattr(fit.criteria, criterion) is not None
    ]
    if sample.is_exact.any() or not scored:
        return None
    leader = min(scored, key=lambda fit: getattr(fit.criteria, criterion))
    names = leader.model.structure.covariates
    group: Array = np.zeros(sample.rows)
    if names and sample.conditions:
        group = sample.conditions.distinct(names)[1][sample.condition] * 1.0
    looks = np.column_stack((np.tile(group, 2), np.append(sample.lower, sample.upper)))
    positive = looks[:, 1] != 0 if leader.model.structure.is_positive else True
    fractions = len(np.unique(looks[np.isfinite(looks[:, 1]) & positive], axis=0))
    if (
        fractions * max(len(sample.modes) * leader.model.structure.has_modes, 1)
        > leader.n_parameters
    ):
        return None
    return Caveat(
        "no_recommendation",
        f"The data give the fraction failed at only {counted(fractions, 'inspection')}. Any "
        "family with that many parameters matches them exactly, so the families can't be ranked. "
        "Inspect units at more ages, or choose the family from experience and fit it alone.",
    )


def why_no_leader(ranking: Sequence[RankedFit], criterion: Criterion) -> Caveat | None:
    if ranking[0].delta is None:
        return Caveat(
            "no_recommendation",
            f"No model has both a regular maximum and a defined {criterion}. Try simpler families, "
            "fix a parameter, or rank by `aic`.",
        )
    bar = (ranking[0].criteria.aic or 0) - _PLAUSIBLE_DELTA
    if any(f.is_regular and f.delta is None and (f.criteria.aic or 0) < bar for f in ranking):
        return Caveat(
            "no_recommendation",
            "Some models fit clearly better than the ranked ones, but there are too few units to "
            f"compute their {criterion}. Rank by `aic`, and treat the answer as rough.",
        )
    return None


def on_the_leader(ranking: Sequence[RankedFit], criterion: Criterion) -> Iterator[Caveat]:
    ranked = [fit for fit in ranking if fit.delta is not None]
    best = ranked[0]
    yield from (
        caveat
        for caveat in best.warnings
        if caveat.code
        in (
            "poor_fit",
            "covariates_ignored",
            "modes_ignored",
            "depends_on_reference",
            "lack_of_fit",
            "tied_times",
            "prior_conflict",
            "prior_dominates",
        )
    )
    rivals = [
        fit
        for fit in ranked[1:]
        if (fit.delta or 0) < _PLAUSIBLE_DELTA and _answers_differ(best, fit)
    ]
    if rivals:
        names = ", ".join(fit.model.label for fit in rivals[:5])
        yield Caveat(
            "no_clear_winner",
            f"{best.model.label} fits only slightly better than {names}, yet their answers differ "
            "by more than the width of its confidence interval. Use the averaged values.",
        )
    yield from _on_disagreement(ranked)
    if criterion in ("bic", "hqic") and 1 < best.n_failures < best.n:

        def by_failures(fit: Fit) -> float:
            found = criteria(fit.log_likelihood or 0, fit.n_parameters, fit.n_failures)
            return round(getattr(found, criterion), 6)  # type: ignore[no-any-return]

        if (other := min(ranked, key=by_failures)) is not best:
            yield Caveat(
                "depends_on_sample_size",
                f"{criterion.upper()} uses all {best.n:,} units as the sample size, but most of "
                f"the information lies in the {best.n_failures:,} failures. With that as the "
                f"sample size, it would recommend {other.model.label} over {best.model.label}. "
                "Rank by `aicc`, or use both models.",
            )
    lead = getattr(best.criteria, criterion) - _PLAUSIBLE_DELTA
    for fit in ranking[len(ranked) :]:
        score = getattr(fit.criteria, criterion)
        if fit.status == "boundary" and score is not None and score < lead:
            yield Caveat(
                "better_at_boundary",
                f"{fit.model.label} scores better, but is not ranked because its likelihood has "
                "no regular maximum. The data may have a feature, such as a sharp limit, that the "
                "ranked models miss: look at the probability plot.",
            )
            break


def _answers_differ(best: RankedFit, rival: RankedFit) -> bool:
    """Some model is nearly always a close second, which matters only if its estimates differ."""
    if rival.model in best.equivalent_to:
        return False
    pairs: list[tuple[Estimate, Estimate]] = [
        *zip(best.quantiles, rival.quantiles, strict=True),
        *zip(best.reliability, rival.reliability, strict=True),
    ]
    # A null measure says only that a family's tail is heavy.
    measures = zip(best.measures, rival.measures, strict=False)
    pairs += [(one, other) for one, other in measures if one.estimate and other.estimate]
    return not pairs or any(_is_far(one, other.estimate) for one, other in pairs)


def _is_far(own: Estimate, other: float | None) -> bool:
    """Whether a value is further from an estimate than the width of its interval."""
    if own.estimate is None or other is None:
        return own.estimate != other
    ends = [end for end in (own.lower, own.upper) if end is not None]
    if len(ends) == 2 and min(*ends, other, own.estimate) > 0:
        return abs(math.log(other / own.estimate)) > math.log(ends[1] / ends[0])
    width = ends[1] - ends[0] if len(ends) == 2 else 4 * (own.std_error or 0)
    return abs(other - own.estimate) > width


def _on_disagreement(ranked: Sequence[RankedFit]) -> Iterator[Caveat]:
    """Warns if other models' quantiles are far from the best model's and outside its bounds."""
    for index, own in enumerate(ranked[0].quantiles):
        lower, upper = own.lower or -math.inf, own.upper or math.inf
        far = 0.0
        for fit in ranked[1:]:
            life = fit.quantiles[index].estimate
            if life is None or own.estimate is None:
                far += (fit.weight or 0) * (life != own.estimate)
            elif not lower <= life <= upper:
                sizes = sorted((abs(life), abs(own.estimate)))
                far += (fit.weight or 0) * (sizes[1] > 3 * sizes[0])
        if far > _PLAUSIBLE_WEIGHT:
            yield Caveat(
                "models_disagree",
                f"Other models, with {far:.0%} of the weight, put the {own.p:g} quantile outside "
                "the best model's bounds and more than a factor of 3 from its estimate. Rely on "
                "the averaged bounds.",
            )
            return


def what_was_found(fit: Fit) -> Caveat:
    """Describes in plain words a composite model that beat the default families."""
    lifetime, values = Distribution.of(fit.model, fit.estimates), fit.estimates
    dead = values.get("dead_on_arrival.fraction", 0)
    ages = [float(part.quantile(0.5)) for part in lifetime.components]
    if fit.model.family == "mixture":
        share = values["1.weight"]
        words = (
            f"two populations: about {_percent(share)} fail early, around {rounded(ages[0])}, "
            f"and the others around {rounded(ages[1])}"
        )
    elif fit.model.family == "competing":
        early, shapes = fit.components[0].failures or 0, (values["1.shape"], values["2.shape"])
        words = (
            f"two ways to fail: one (shape {rounded(shapes[0], 2)}) causes about "
            f"{_percent(early / fit.n_failures)} of the failures so far, and a later one (shape "
            f"{rounded(shapes[1], 2)}) strikes around {rounded(ages[1])}"
        )
    else:
        share = values["limited.fraction"]
        words = (
            f"a defect that only about {_percent(share)} have: those fail around "
            f"{rounded(float(lifetime.quantile(dead + (1 - dead) * share / 2)))}, and the "
            "others show no sign of failing"
        )
    where = " These ages are for the terms' reference condition." * fit.model.has_terms
    return Caveat(
        "composite_recommended",
        f"A composite fits better than any single family. The data look like {words}.{where} "
        "Look for the physical cause before you rely on it.",
    )


def _percent(share: float) -> str:
    return (
        f"{share:.0%}"
        if 0.03 <= share <= 0.97
        else f"{100 * share:.2g}%"
        if share < 0.5
        else f"{share:.1%}"
    )
