"""Requests that no estimate could answer, refused before any work is done."""

from functools import cache

import numpy as np

from hazfit.answers.errors import InputError, quoted
from hazfit.answers.records import counted
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.settings import check_histories
from hazfit.likelihood.clock import after_zero, finite_bounds
from hazfit.likelihood.coefficients import independent_root, scaled_covariance
from hazfit.likelihood.nesting import without_terms
from hazfit.likelihood.redundancy import alike_targets, redundancy_of
from hazfit.likelihood.sandwich import clusters_of
from hazfit.numerics.arrays import anywhere, least
from hazfit.requests.options import FitOptions
from hazfit.search.estimators.first_failure import is_shifted_exponential
from hazfit.search.supports import check_support


def check_request(sample: Sample, model: Model, options: FitOptions) -> None:
    """Refuse times and options that this model can't take."""
    structure = model.structure
    check_support(sample, model, options)
    if structure.is_positive and not structure.support.is_discrete:
        _check_positive(sample, model, options)
    if options.start:
        structure.checked(options.start, "/start")
    is_delayed = "threshold" in model.fixed and structure.has_threshold
    if is_delayed and not (model.terms or structure.has_dead_fraction):
        sample.refuse(
            sample.upper <= model.fixed["threshold"],
            "This unit failed at or before the fixed threshold, which the model rules out. Lower "
            "the threshold, or let it be estimated.",
        )
    if structure.has_modes:
        _check_modes(sample, model)
    if model.has_terms:
        _check_terms(sample, model)
    if options.cluster is not None:
        clusters_of(sample, options.cluster)
    if options.is_robust and (not sample.n_failures or is_shifted_exponential(model)):
        detail = "A robust variance can't be computed with no failures, or with a threshold at"
        raise InputError(
            f"{detail} the first failure. Leave `variance` and `cluster` out.", "/variance"
        )
    if options.method != "mle":
        _check_method(sample, model, options)
    if sample.weight is not None and (options.p_values or options.interval_method == "bootstrap"):
        raise InputError(
            "A bootstrap can't tell what `weight` a resampled unit would have had. Use `profile` "
            "bounds without `p_values`, or give whole numbers of units as `count`.",
            "/p_values" if options.p_values else "/interval_method",
        )


def check_information(clocked: Sample, model: Model) -> None:
    """Refuses data that carry no information about some parameter, whatever its value."""
    size = len(redundancy_of(model).estimated)
    if not size:
        return
    if not clocked.n_failures:
        raise InputError(
            "No unit failed, so nothing can be estimated. For a lower bound on life, assume a "
            'Weibull shape (Weibayes): {"family": "weibull", "fixed": {"shape": 2}}, or the '
            "exponential for a constant failure rate. Or give `priors`."
            + " Fix every coefficient too."
            * model.has_terms,
            "/data",
        )
    if model.generators:
        _check_fractions(clocked, model, str(model.generators[-1]))
    if not after_zero(clocked).n_failures:
        raise InputError("Every failure is at time 0, which says nothing of later life.", "/data")
    if anywhere(clocked.is_exact):
        return
    if (clocked.lower == clocked.entry).all() and model.structure.support.is_discrete:
        detail = (
            "Every count is the smallest that could be recorded, so the mean can't be estimated."
        )
        raise InputError(f"{detail} Give the model `priors`.", "/data")
    if (clocked.lower == clocked.entry).all() and clocked.cutoff is None:
        raise InputError(
            "Every unit had failed by its first inspection, so the data set no lower limit on "
            "life. Add units that were seen working, or exact failure times.",
            "/data",
        )
    checks = len(np.unique(np.append(finite_bounds(clocked), clocked.entry))) - 1
    own = len(set(redundancy_of(model).estimated) - model.structure.coefficients)
    known_slopes = model.structure.coefficients - set(redundancy_of(model).estimated)
    if checks * max(len(clocked.modes) * model.structure.has_modes, 1) < own and not known_slopes:
        raise InputError(
            f"Units were checked at only {counted(checks, 'distinct time')}, which can't "
            f"determine the {own} parameters of {model.label}. Fix a parameter, or choose a "
            "simpler family.",
            "/data",
        )


def _check_fractions(clocked: Sample, model: Model, last: str) -> None:
    """Refuses a fraction that cancels out of the likelihood because every unit is truncated."""
    unseen = {
        "limited": clocked.cutoff is not None and bool(np.isfinite(clocked.cutoff).all()),
        "dead_on_arrival": bool(np.isfinite(clocked.entry).all()),
    }
    if unseen.get(last) and f"{last}.fraction" not in model.fixed:
        field = "a `cutoff`" if last == "limited" else "an `entry`"
        raise InputError(
            f"Every unit has {field}, so the `{last}` fraction can't be estimated from these "
            "data. Drop that generator, or fix its fraction from the number of units made.",
            "/model/generators",
        )


@cache
def families_that_take_zero() -> tuple[str, ...]:
    names = (name for name, family in FAMILIES.items() if family.kind == "lifetime")
    return tuple(name for name in names if _has_density_at_zero(Model(name)))


def _check_positive(sample: Sample, model: Model, options: FitOptions) -> None:
    for index, time in enumerate(options.times):
        if time < 0:
            detail = f"{model.family} describes positive times. Give a time of 0 or more."
            raise InputError(detail, f"/times/{index}")
    if least(sample.lower) > 0 and not sample.is_truncated:
        return
    sample.require_positive(model.family)
    if sample.exits.max() == 0:
        raise InputError("No unit has run beyond time 0, so the data say nothing of life.", "/data")
    if model.structure.has_dead_fraction or sample.upper.min() > 0:
        return
    may_be_zero = _has_density_at_zero(model) and sample.is_exact
    sample.refuse(
        (sample.upper == 0) & np.logical_not(may_be_zero),
        f"{model.label} can't take a failure at time 0. If units were dead on arrival, add the "
        'generator for them: {"family": "weibull", "generators": ["dead_on_arrival"]}. If the '
        "unit failed before its first check, give it as left censored (`left_censored`) at the "
        f"time of that check. These have a density at 0: {', '.join(families_that_take_zero())}.",
    )


def _has_density_at_zero(model: Model) -> bool:
    """Whether the density at 0 is finite and positive, whatever the free parameters are."""
    bare = without_terms(model).model
    structure = bare.structure
    if (
        structure.has_threshold
        or model.link
        or (structure.support.is_linear and structure.is_positive)
    ):
        return False
    if structure.support.is_linear:
        return True
    if any(effect.on not in ("life", "hazard", "odds") for effect in model.structure.all_effects):
        return False
    working = [
        p.domain.to_working(np.asarray(bare.fixed.get(p.name, 0.31 + 0.07 * (index % 7))))
        for index, p in enumerate(structure.parameters)
    ]
    return bool(np.isfinite(Distribution(structure, working).log_pdf_at_start()))


def _check_modes(sample: Sample, model: Model) -> None:
    if sample.mode is None:
        raise InputError(
            "The components name modes, but no failure has a `mode`. Give the mode of each "
            "failure, or leave the modes out of the model, which then treats every cause as "
            "unknown.",
            "/data",
        )
    known = [part.mode for part in model.components if part.mode is not None]
    for code, mode in enumerate(sample.modes):
        if mode not in known:
            detail = (
                f"No component has the mode {quoted(mode)}; they have "
                f"{', '.join(map(quoted, known))}. Add one, correct the name, or give "
                "these units as suspended."
            )
            sample.refuse(sample.mode == code, detail, "mode")
    detail = "A unit that is dead on arrival belongs to no failure mode. Make its `mode` null."
    sample.refuse(
        (sample.upper == 0) & (sample.mode >= 0) & model.structure.has_dead_fraction, detail, "mode"
    )


def _check_terms(sample: Sample, model: Model) -> None:
    assert sample.conditions is not None
    check_histories(sample.conditions, model)
    for part in model.components or (model,):
        _check_alike_effects(sample, part)


def _check_alike_effects(sample: Sample, model: Model) -> None:
    """Refuses collinear terms on different targets that act on the distribution identically."""
    effects = {effect.on: effect for effect in model.structure.effects}
    if len(effects) < 2 or sample.conditions is None:
        return
    for group in alike_targets(model.family, model.generators, tuple(effects)):
        columns = {
            name: column.ravel()
            for on in group
            for name, column in zip(
                effects[on].names, effects[on].design(sample.conditions).matrix, strict=True
            )
            if name not in model.fixed
        }
        if len(group) > 1 and columns:
            independent_root(scaled_covariance(np.array(list(columns.values())))[1], list(columns))


def check_method_suits(model: Model, method: str) -> None:
    """For spacings and ranks, whatever the data."""
    structure = model.structure
    beyond = {
        "terms": model.has_terms,
        "counts": structure.support.is_discrete,
        "the `laplace` family, whose density has a kink": structure.has_kink,
        "components": bool(model.components),
        "`dead_on_arrival`": structure.has_dead_fraction,
    }
    _refuse_any(beyond, method)
    if method.startswith("rank") and not structure.paper:
        with_paper = ", ".join(name for name, family in FAMILIES.items() if family.paper)
        raise InputError(
            f"Rank regression needs a probability paper, which {model.label} lacks. Use mle or "
            f"mps, or one of: {with_paper}.",
            "/method",
        )


def _refuse_any(beyond: dict[str, bool], method: str) -> None:
    for what in (what for what, present in beyond.items() if present):
        raise InputError(f"Method `{method}` can't take {what}. Use `mle`.", "/method")


def _check_method(sample: Sample, model: Model, options: FitOptions) -> None:
    structure, method = model.structure, options.method
    check_method_suits(model, method)
    beyond = {
        "a `cutoff`": sample.cutoff is not None,
        "a `weight`": sample.weight is not None,
        "a failure at time 0": structure.is_positive and sample.upper.min() == 0,
    }
    _refuse_any(beyond, method)
    if method.startswith("rank") and sample.entry.min() > structure.support.lower:
        raise InputError(
            "No unit was observed from new, so rank regression can't allow for the failures "
            "before the first entry age. Use method `mle`, which can.",
            "/method",
        )
    if options.interval_method == "profile":
        raise InputError(
            "Profile bounds need maximum likelihood. Use `bootstrap`, or method `mle`.",
            "/interval_method",
        )
