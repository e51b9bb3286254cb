"""Likelihood-ratio tests between nested fits, given only where their null distribution is known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from hazfit.analyses.fit.results import Fit
from hazfit.answers.records import Record
from hazfit.distributions.model import Model
from hazfit.likelihood.nesting import Nested, Values, nested_in, without_terms
from hazfit.likelihood.redundancy import is_identifiable_at, redundancy_of

_Reference = Literal["chi_squared", "boundary_mixture", "withheld"]


@dataclass(frozen=True, slots=True)
class LikelihoodRatioTest(Record):
    """Whether a larger model fits better than one that it contains."""

    null: Model
    """The simpler model."""
    alternative: Model
    """The larger model."""
    statistic: float
    """Twice the gain in log-likelihood."""
    degrees_of_freedom: int
    """The number of identifiable parameters that the larger model adds."""
    p_value: float | None
    """Small where the larger model is needed. Null where the usual theory does not hold."""
    reference: _Reference
    """The null distribution used. `boundary_mixture` halves the chi-squared p-value."""
    note: str | None
    """Why the test was corrected or withheld."""


def likelihood_ratio_tests(fits: Sequence[Fit]) -> list[LikelihoodRatioTest]:
    """A test for every nested pair whose simpler member has a maximum."""
    nulls = [fit for fit in fits if fit.is_regular]
    tests = []
    for larger in fits:
        for simpler in nulls:
            link = _link(simpler.model, larger.model)
            if link and _size(larger) > _size(simpler):
                tests.append(_test(simpler, larger, link))
    return tests


def _link(simpler: Model, larger: Model) -> Nested | None:
    """Finds how the models nest: by dropping terms, then by special cases or fixed values."""
    kept = {term for model in (simpler, *simpler.components) for term in model.terms}
    fewer = without_terms(larger, lambda term: term not in kept)
    gone = {term for model in (larger, *larger.components) for term in model.terms} - kept
    # Neither Eyring's own factor nor a fixed effect vanishes when the free coefficients are 0.
    if any(term.relation == "eyring" for term in gone) or fewer.model.fixed != larger.fixed:
        return None
    if fewer.model == simpler:
        return fewer
    link = _relatives(fewer.model).get(simpler) or _by_fixing(simpler, fewer.model)
    return link and _through(fewer, link)


@lru_cache(maxsize=256)
def _relatives(model: Model) -> dict[Model, Nested]:
    relatives: dict[Model, Nested] = {}
    for nested in _descendants(model):
        if nested.model not in relatives or nested.place == "inside":
            relatives[nested.model] = nested
    return relatives


def _size(fit: Fit) -> int:
    return len(redundancy_of(fit.model).estimated)


def _descendants(model: Model) -> Iterator[Nested]:
    for child in nested_in(model):
        yield child
        if child.place != "limit":
            yield from (_through(child, further) for further in _descendants(child.model))


def _through(child: Nested, further: Nested) -> Nested:
    place = further.place if child.place == "inside" else child.place
    return Nested(further.model, lambda values: child.embed(further.embed(values)), place)


def _by_fixing(simpler: Model, larger: Model) -> Nested | None:
    if (
        (simpler.family, simpler.structure.names) != (larger.family, larger.structure.names)
        or simpler.structure.families != larger.structure.families
        or simpler.terms != larger.terms
        or not simpler.fixed.items() > larger.fixed.items()
    ):
        return None
    held = [
        p for p in simpler.structure.parameters if p.name in simpler.fixed.keys() - larger.fixed
    ]
    inside = all(np.isfinite(p.domain.to_working(np.asarray(simpler.fixed[p.name]))) for p in held)
    return Nested(simpler, dict, "inside" if inside else "edge")


def _test(simpler: Fit, larger: Fit, link: Nested) -> LikelihoodRatioTest:
    assert larger.log_likelihood is not None
    assert simpler.log_likelihood is not None
    statistic = max(0.0, 2 * (larger.log_likelihood - simpler.log_likelihood))
    added = _size(larger) - _size(simpler)
    reference, note = _reference(simpler, larger, link, added)
    p_value = None if reference == "withheld" else float(chdtrc(added, statistic))
    if p_value is not None and reference == "boundary_mixture":
        p_value = p_value / 2 if statistic > 1e-5 else 1.0
    return LikelihoodRatioTest(
        simpler.model, larger.model, statistic, added, p_value, reference, note
    )


def _reference(
    simpler: Fit, larger: Fit, link: Nested, added: int
) -> tuple[_Reference, str | None]:
    at_the_null = (
        larger.boundary is not None and larger.boundary.limit_family == simpler.model.family
    )
    if link.place == "limit" and added == 1 and (larger.is_regular or at_the_null):
        return "boundary_mixture", (
            "The simpler model lies on the boundary of the larger one's parameter space, so the "
            "p-value is halved."
        )
    if len(larger.model.components) > len(simpler.model.components):
        return "withheld", "The chi-squared test is not valid for the number of components."
    if not larger.is_regular:
        return "withheld", "The larger model has no regular maximum."
    if link.place != "inside":
        return "withheld", "The simpler model is a boundary case, where this test is not valid."
    if not _identifiable_at(larger.model, link, simpler.estimates):
        return "withheld", "Under the simpler model, the extra parameters are not identifiable."
    return "chi_squared", None


def _identifiable_at(model: Model, link: Nested, estimates: Values) -> bool:
    try:
        values = link.embed(estimates)
        working = [
            p.domain.to_working(np.asarray(values[p.name])) for p in model.structure.parameters
        ]
    except (ArithmeticError, KeyError, ValueError):  # an estimate is beyond floating point
        return False
    return is_identifiable_at(model.structure, np.array(working), redundancy_of(model).estimated)
