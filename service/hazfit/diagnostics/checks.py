"""Likelihood-ratio checks of a model with terms: each term, the common shape, and the relation."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from hazfit.answers.errors import InputError
from hazfit.answers.records import Record
from hazfit.covariates.conditions import Conditions, Setting
from hazfit.covariates.terms import Term, rests_on
from hazfit.data.sample import Sample
from hazfit.diagnostics.residuals import residuals
from hazfit.distributions.model import Model
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.nesting import without_terms
from hazfit.likelihood.redundancy import alike_targets
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Index
from hazfit.numerics.jet import value_of
from hazfit.search import location_scale
from hazfit.search.estimates import PointEstimate
from hazfit.search.peaks import MOST_FINAL_STEPS, climbed
from hazfit.search.refusals import check_information
from hazfit.search.searcher import Searcher

_FEW_CONDITIONS = 20
_EXPECTED_SOME = 0.5


@dataclass(frozen=True, slots=True)
class Check(Record):
    """A likelihood-ratio test."""

    statistic: float
    """Twice the gain in log-likelihood."""
    df: int
    """The number of parameters that the larger model adds."""
    p_value: float
    """Small where the larger model is needed."""


@dataclass(frozen=True)
class Height:
    value: float
    parameters: int
    regular: bool = True

    def __add__(self, other: "Height") -> "Height":
        return Height(self.value + other.value, self.parameters + other.parameters)

    def over(self, simpler: "Height") -> Check | None:
        statistic, df = (
            max(0.0, 2 * (self.value - simpler.value)),
            self.parameters - simpler.parameters,
        )
        return _tested(statistic, df) if df > 0 else None


def checks(estimate: PointEstimate, is_robust: bool = False) -> dict[str, Check]:
    if not estimate.space.whitenings or estimate.is_weibayes or estimate.status == "not_converged":
        return {}
    of_the_model = _of_components if estimate.space.model.components else _of_conditions
    found = (*_of_terms(estimate), *of_the_model(estimate))
    effect = _design_effect(estimate) if is_robust else 1.0
    return {name: _tested(c.statistic / effect, c.df) for name, c in found if c is not None}


def _design_effect(estimate: PointEstimate) -> float:
    """The robust variance over the model's, on average: Rao and Scott's first-order correction."""
    if estimate.root is None or estimate.outcome is None:
        return 1.0
    information, weight = -estimate.outcome.best.hessian, estimate.clocked.weight
    effect = np.trace(estimate.root.T @ information @ estimate.root) / estimate.space.size
    return float(max(effect, 1 if weight is None else weight.min()))


def _tested(statistic: float, df: int) -> Check:
    return Check(statistic, df, float(chdtrc(df, statistic)))


def _of_terms(estimate: PointEstimate) -> Iterator[tuple[str, Check | None]]:
    """Tests each term by setting its coefficients to 0, with those of its powers and products."""
    space, model = estimate.space, estimate.space.model
    whole = Height(estimate.log_likelihood, space.size)
    for effect in space.structure.all_effects:
        names = [space.structure.names[index] for index in effect.indices]
        owned = list(zip(names, effect.owners, strict=True))
        for term in effect.terms:
            own = [name for name, owner in owned if owner == term and name not in model.fixed]
            zeros = {name: 0.0 for name, owner in owned if owner == term or rests_on(owner, term)}
            if own and (simpler := _without(estimate, replace(model, fixed=zeros | model.fixed))):
                yield _without_levels(own[0], term), whole.over(simpler)


def _without(estimate: PointEstimate, simpler: Model) -> Height | None:
    """Refits without a term. A composite starts from its fit, to avoid label switching."""
    if not simpler.components:
        return height_of(estimate.searcher, simpler)
    space = ParameterSpace(simpler, estimate.space.span)
    start = space.point_of(estimate.space.natural(estimate.point))[None]
    likelihood = Likelihood(space, estimate.searcher.data)
    peaks = climbed(likelihood, start, MOST_FINAL_STEPS, None, estimate.searcher.component_failures)
    return Height(peaks[0].value, space.size) if peaks else None


def _without_levels(name: str, term: Term) -> str:
    if term.times is None:
        return name.rsplit(f"{term.covariate}=", 1)[0] + term.covariate if term.levels else name
    stem = name[: name.index(f"{term.on}.{term.covariate}")] + term.on
    return f"{stem}.{replace(term, on='life').label}"


def _of_conditions(estimate: PointEstimate) -> Iterator[tuple[str, Check | None]]:
    model, clocked = estimate.space.model, estimate.clocked
    conditions, names = clocked.conditions, model.structure.covariates
    assert conditions is not None
    if conditions.until is not None:
        return
    if conditions.are_surely_over(2 * _FEW_CONDITIONS, names):  # some may have no failure
        return
    group = conditions.distinct(names)[1][clocked.condition]
    failing = np.unique(group[~clocked.is_right_censored])
    if not 1 <= len(failing) <= min(_FEW_CONDITIONS, clocked.n_failures / 2):
        return
    # A condition without failures tells against the relation if that expects some there.
    hazards = np.bincount(group, residuals(estimate.lifetime, clocked).lower * clocked.weighted)
    counted = np.union1d(failing, np.flatnonzero(hazards > _EXPECTED_SOME))
    if len(counted) < 2:
        return

    def among(groups: Index) -> Searcher:
        rows = np.isin(group, groups)
        return estimate.searcher if rows.all() else _searcher(estimate, clocked.take(rows))

    targets = {term.on for term in model.terms}
    # A term on hazard or odds usually takes the distribution out of its family, so separate fits of
    # the family to each condition would not contain the model.
    kinds = alike_targets(model.family, model.generators, ("life", *sorted(targets - {"life"})))
    if (targets - set(kinds[0])) & {"hazard", "odds"}:
        return
    shared = len(kinds) == 1 or (len(targets) == 1 and _moves_location(model))
    plain = without_terms(model).model
    alone = [height_of(_searcher(estimate, clocked.take(group == g)), plain, True) for g in failing]
    apart = [g for g, height in zip(failing, alone, strict=True) if height and height.regular]
    separate = sum((h for h in alone if h and h.regular), Height(0, 0))

    def common(groups: Index) -> Height | None:
        """One shape, and for each condition a location of its own."""
        rows = np.isin(group, groups)
        if len(groups) == 1:
            return alone[0]
        table = _table(groups)
        levels = tuple(map(float, groups))
        term = Term(
            "condition", "categorical", on=model.terms[0].on, reference=levels[0], levels=levels
        )
        labelled = replace(
            clocked.take(rows), conditions=table, condition=np.searchsorted(groups, group[rows])
        )
        return height_of(_searcher(estimate, labelled), replace(plain, terms=(term,)))

    saturated = common(failing) if shared else separate if len(apart) == len(failing) else None
    if shared and len(apart) >= 2:
        one_shape = saturated if len(apart) == len(failing) else common(np.array(apart))
        yield "common_shape", separate.over(one_shape) if one_shape else None
    if saturated:  # Each condition without failures has an endless life, and adds nothing.
        saturated += Height(0, len(counted) - len(failing))
    related = height_of(among(counted), model) if saturated else None
    yield "lack_of_fit", saturated.over(related) if saturated and related else None


def _of_components(estimate: PointEstimate) -> Iterator[tuple[str, Check | None]]:
    """Whether the components share a term's effect, and whether life follows the relation."""
    model, clocked = estimate.space.model, estimate.clocked
    conditions, names = clocked.conditions, model.structure.covariates
    assert conditions is not None
    if estimate.root is None:
        return
    held = {model.structure.names[i] for i in model.structure.coefficients} & model.fixed.keys()
    values, whole = (
        estimate.space.natural(estimate.point),
        Height(estimate.log_likelihood, estimate.space.size),
    )
    shared = tuple(term for term in model.terms if term.on == "life")
    if shared and not any(part.terms for part in model.components):
        parts = tuple(replace(part, terms=shared) for part in model.components)
        fixed = {k: v for k, v in model.fixed.items() if not k.startswith("life.")}
        terms = tuple(term for term in model.terms if term not in shared)
        apart = replace(model, terms=terms, components=parts, fixed=fixed)
        each = {
            f"{label}.{name}": value
            for label in model.structure.labels
            for name, value in values.items()
        }
        larger = _climbed_from(estimate, apart, each | values, estimate.searcher)
        yield "common_effect", larger.over(whole) if larger else None

    if held or conditions.until is not None or conditions.are_surely_over(_FEW_CONDITIONS, names):
        return
    first, group = conditions.distinct(names)
    if not 2 < len(first) <= min(_FEW_CONDITIONS, clocked.n_failures / 2):
        return
    if any(effect.on != "life" for effect in model.structure.all_effects):
        return
    levels = tuple(map(float, range(len(first))))
    by_level = (Term("condition", "categorical", reference=0.0, levels=levels),)
    parts = tuple(replace(part, terms=by_level if part.terms else ()) for part in model.components)
    saturated = replace(model, terms=by_level if model.terms else (), components=parts)
    start, working = dict(values), list(estimate.lifetime.working)
    for old, new in zip(model.structure.all_effects, saturated.structure.all_effects, strict=True):
        changes = value_of(old.at(working, Setting(conditions, first))).ravel()
        start |= zip(
            (saturated.structure.names[i] for i in new.indices),
            changes[1:] - changes[0],
            strict=True,
        )
    labelled = replace(
        clocked, conditions=_table(np.arange(len(first))), condition=group[clocked.condition]
    )
    larger = _climbed_from(estimate, saturated, start, _searcher(estimate, labelled))
    yield "lack_of_fit", larger.over(whole) if larger else None


def _climbed_from(
    estimate: PointEstimate, larger: Model, values: Mapping[str, float], searcher: Searcher
) -> Height | None:
    """From the fit, since a search of the larger model would find chance peaks of its own."""
    try:
        space = ParameterSpace(larger, searcher.span)
    except InputError:
        return None
    # At the centre of the data, the parameters other than coefficients are as they were.
    own = dict(
        zip((p.name for p in estimate.space.parameters), estimate.point.tolist(), strict=True)
    )
    start, slopes = space.point_of(values), space.structure.coefficients
    start = np.array(
        [
            x if i in slopes else own[space.structure.names[i]]
            for i, x in zip(space.estimated, start, strict=True)
        ]
    )
    peaks = climbed(
        Likelihood(space, searcher.data),
        start[None],
        MOST_FINAL_STEPS,
        None,
        searcher.component_failures,
    )
    return Height(peaks[0].value, space.size) if peaks else None


def _table(groups: Index) -> Conditions:
    return Conditions.of([{"condition": float(number)} for number in groups], "")


def _moves_location(model: Model) -> bool:
    (effect,) = model.structure.effects
    return bool(model.structure.parameters[effect.scope[0]].time)


def _searcher(estimate: PointEstimate, clocked: Sample) -> Searcher:
    return Searcher(clocked, estimate.space.support, thorough=False)


def height_of(searcher: Searcher, model: Model, wary: bool = False) -> Height | None:
    """The maximised log-likelihood; None if the model is undetermined or ℓ is unbounded."""
    try:
        if wary:
            check_information(searcher.clocked, model)
        space = ParameterSpace(model, searcher.span)
        quick = location_scale.solve(Likelihood(space, searcher.data), value_only=True)
        if quick and quick.regular[0]:
            return Height(float(quick.value[0]), space.size)
        result = searcher.search(model)
    except InputError:
        return None
    if not result.peaks or (space.has_threshold and not result.maximum):
        return None
    return Height(result.best.value, space.size, result.maximum is not None)
