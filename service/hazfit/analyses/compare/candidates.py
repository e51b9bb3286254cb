"""Which models a comparison fits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.covariates.effects import ON_THE_LAW
from hazfit.covariates.terms import Term, read_terms
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model, ModelSpec
from hazfit.likelihood.clock import finite_bounds

Models: TypeAlias = Sequence[ModelSpec] | Literal["all"] | None
Terms: TypeAlias = Sequence[Term | Mapping[str, Any]]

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
_USUAL: dict[Kind, tuple[str, ...]] = {
    "measurement": (
        "normal",
        "logistic",
        "laplace",
        "student_t",
        "skew_normal",
        "johnson_su",
        "gumbel_min",
        "gumbel_max",
    ),
    "maxima": ("gumbel_max", "gev"),
    "proportion": ("beta", "kumaraswamy"),
    "count": (
        "poisson",
        "negative_binomial",
        "geometric",
        "zero_inflated_poisson",
        "discrete_weibull",
    ),
}
_IF_POSITIVE: dict[Kind, tuple[str, ...]] = {
    "measurement": DEFAULT_FAMILIES,
    "maxima": ("lognormal", "gamma"),
}
_TO_MIX = {
    "measurement": "normal",
    "maxima": "gumbel_max",
    "proportion": "beta",
    "count": "poisson",
}
USUAL_COMPOSITES = (
    Model("mixture", components=(Model("weibull"),) * 2),
    Model("mixture", components=(Model("lognormal"),) * 2),
    Model("competing", components=(Model("weibull"),) * 2),
    Model("weibull", ("limited",)),
    Model("lognormal", ("limited",)),
)
"""Tried as well where no models are named, and the best of the default families fits poorly."""
_WITH_A_THRESHOLD = tuple(map(Model, ("exponential_2p", "weibull_3p", "lognormal_3p")))
"""Tried with the composites, so that a mixture is not chosen just to imitate a threshold."""


def candidate_models(models: Models, terms: Terms = ()) -> list[Model]:
    """The models that a request names, each once, and each with these terms as well as its own."""
    if models is None or models == "all":
        named = [Model(name) for name in (_of_kinds("lifetime") if models else DEFAULT_FAMILIES)]
    elif isinstance(models, str) or not len(models):
        raise InputError('Give a list of one or more models, or "all".', "/models")
    else:
        named = [Model.of(spec, f"/models/{index}") for index, spec in enumerate(models)]
    if len({model.structure.has_modes for model in named}) > 1:
        raise InputError(
            "A model with failure modes is fitted to the modes as well as the times, so its "
            "likelihood can't be compared with that of a model without modes. List only one kind.",
            "/models",
        )
    if len({model.structure.support.is_discrete for model in named}) > 1:
        raise InputError(
            "Families for counts are discrete and the others are continuous, so their likelihoods "
            "can't be compared. List only one kind.",
            "/models",
        )
    return list(dict.fromkeys(with_terms(named, read_terms(terms, "/terms")) if terms else named))


def with_default_method(options: Mapping[str, Any], models: Models) -> Mapping[str, Any]:
    """Where a model has priors, the method is `bayes` unless another is given."""
    listed = models if isinstance(models, list | tuple) else ()
    has_priors = any(_has_priors(spec) for spec in listed)
    if has_priors and (method := options.get("method", "bayes")) in ("mle", "mps"):
        detail = f"`priors` need method `bayes`, not `{method}`. Leave `method` out."
        raise InputError(detail, "/method")
    return {"method": "bayes", **options} if has_priors else options


def _has_priors(spec: Any) -> bool:
    """It goes by the user's spelling, so that a fault in that is named in its proper place."""
    if not isinstance(spec, Mapping):
        return bool(getattr(spec, "priors", None))
    parts = spec.get("components")
    return bool(spec.get("priors")) or (
        isinstance(parts, list | tuple) and any(map(_has_priors, parts))
    )


def with_terms(models: Sequence[Model], terms: tuple[Term, ...]) -> list[Model]:
    """Adds the terms to each model, dropping families that lack a parameter that a term is on."""
    own = {term.on for term in terms} - set(ON_THE_LAW)
    able = [model for model in models if own.issubset(model.structure.names)] or models[:1]
    shared = (replace(m, terms=tuple(dict.fromkeys(m.terms + terms))) for m in able)
    return [Model.of(model.to_dict(), "") for model in shared]


def default_models(sample: Sample, terms: tuple[Term, ...], kind: Kind = "lifetime") -> list[Model]:
    if kind == "lifetime":
        return _suited([Model(name) for name in DEFAULT_FAMILIES], sample, terms)
    names = _USUAL[kind] + _IF_POSITIVE.get(kind, ()) * _is_positive(sample)
    return candidate_models(names, terms)


def every_model(sample: Sample, terms: Terms, kind: Kind) -> list[Model]:
    """The whole catalog, as far as it suits the kind."""
    if kind in ("lifetime", "proportion", "count"):
        return candidate_models(_of_kinds(kind), terms)
    names = [
        name
        for name in _of_kinds("lifetime", "measurement", "maxima")
        if _is_positive(sample) or FAMILIES[name].support.is_linear
    ]
    return candidate_models(
        [n for n in names if not any(p.is_given for p in FAMILIES[n].parameters)], terms
    )


def named_rivals(kind: Kind, is_all: bool) -> list[str]:
    """The kind's usual families, or all of them, for a list that is made before data are seen."""
    if is_all and kind not in _IF_POSITIVE:
        return _of_kinds(kind)
    if is_all:
        return [*_USUAL["measurement"], "cauchy", "gev"]
    return list(_USUAL.get(kind, DEFAULT_FAMILIES))


def _of_kinds(*kinds: Kind) -> list[str]:
    return [name for name, family in FAMILIES.items() if family.kind in kinds]


def _is_positive(sample: Sample) -> bool:
    return bool(sample.upper.min() > 0 and finite_bounds(sample).min() >= 0)


def usual_composites(
    sample: Sample, terms: tuple[Term, ...], kind: Kind = "lifetime"
) -> list[Model]:
    if any(term.on != "life" for term in terms):
        return []
    if kind != "lifetime":
        pairs = [Model("mixture", components=(Model(_TO_MIX[kind]),) * 2)]
        return [] if terms else pairs
    some_survive = sample.n_failures < sample.n
    composites = [model for model in USUAL_COMPOSITES if some_survive or not model.generators]
    return _suited([*composites, *_WITH_A_THRESHOLD], sample, terms)


def usual_splines(sample: Sample, terms: tuple[Term, ...]) -> list[Model]:
    splines = [Model.of({"family": "spline", "knots": count}) for count in (1, 2, 3, 5)]
    return _suited(splines, sample, terms) if all(t.on in ON_THE_LAW for t in terms) else []


def limited_populations(sample: Sample, terms: tuple[Term, ...]) -> list[Model]:
    """They can fit much better though no test rejects one family, if many units outlive most of
    the failures."""
    suspended, failed = (
        sample.lower[sample.is_right_censored],
        sample.upper[~sample.is_right_censored],
    )
    if not (len(suspended) and len(failed)) or suspended.max() < np.median(failed):
        return []
    return [model for model in usual_composites(sample, terms) if "limited" in model.generators]


def _suited(models: list[Model], sample: Sample, terms: tuple[Term, ...]) -> list[Model]:
    if sample.upper.min() == 0:
        models = [replace(m, generators=(*m.generators, "dead_on_arrival")) for m in models]
    return with_terms(models, terms) if terms else models
