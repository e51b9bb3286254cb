"""The log of the joint prior, as one term of the objective."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from hazfit.answers.errors import InputError, pointer_to, quoted, unknown_name
from hazfit.distributions.parameters import REAL, SHARE, THRESHOLD, Domain
from hazfit.distributions.priors import LIFE, Prior, is_on_life
from hazfit.distributions.settings import refuse_counts
from hazfit.distributions.structure import Structure
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Array, Index, Mask
from hazfit.numerics.jet import Operand, Tape, combine, value_of
from hazfit.numerics.newton import Derivatives
from hazfit.posterior.defaults import weak_density
from hazfit.posterior.densities import Density, WeightDensity, density_of
from hazfit.quantities.of_lifetimes import Lives
from hazfit.quantities.quantity import EVERYONE, Subject, TracedPoints

_STEP = 1e-4
_ONCE = np.ones((1, 1))


@dataclass(frozen=True)
class PriorTerm:
    """The prior on one parameter, on one life, or on one of the search's coordinates."""

    name: str
    column: int
    """The coordinate that it determines."""
    density: Density
    domain: Domain
    index: int | None = None
    """The parameter whose working value it describes."""
    life: Lives | None = None
    is_default: bool = False

    def value(self, place: TracedPoints) -> Operand:
        if self.life:
            return self.life.scaled(place)
        if self.index is not None:
            return place.lifetimes[0].working[self.index]
        return place.variables[self.column] if place.variables else place.points[:, [self.column]]


@dataclass(frozen=True)
class LogPrior:
    space: ParameterSpace
    terms: Sequence[PriorTerm]

    @classmethod
    def of(cls, space: ParameterSpace, priors: Mapping[str, Prior], is_flat: bool) -> "LogPrior":
        """The parameters without a prior get a flat one, or else a weak one."""
        terms: dict[int, PriorTerm] = {}
        # A life or a last weight takes a coordinate that the named parameters have left.
        for name in sorted(priors, key=lambda name: name not in (p.name for p in space.parameters)):
            term = _given_term(space, name, priors[name], terms.keys())
            terms[term.column] = term
        defaults = [] if is_flat else list(_default_terms(space, terms.keys()))
        return cls(space, [*terms.values(), *defaults])

    @property
    def flat_columns(self) -> list[int]:
        taken = {term.column for term in self.terms}
        return [column for column in range(self.space.size) if column not in taken]

    def values_at(self, points: Array) -> Array:
        """Of what each term describes, (points, terms)."""
        place = TracedPoints(self.space, points, [], self.space.lifetimes_at(points))
        return np.hstack([points[:, :0], *(value_of(term.value(place)) for term in self.terms)])

    def values(self, points: Array) -> Array:
        pairs = zip(self.terms, self.values_at(points).T, strict=True)
        total = sum((t.density.log_pdf(own) for t, own in pairs), self._log_jacobian(points))
        return np.where(np.isfinite(total), total, -np.inf)

    def __call__(self, points: Array, samples: Index) -> Derivatives:
        """These only lead to the mode, so they are differenced, and the Jacobian is left out."""
        total, logs = np.zeros(len(points)), []
        with Tape(points) as tape:
            place = TracedPoints.on(tape, self.space, points)
            for term in self.terms:
                own = term.value(place)
                low, mid, high = term.density.log_pdf(
                    np.add.outer((-_STEP, 0, _STEP), value_of(own))
                )
                slope, bend = (high - low) / (2 * _STEP), (high - 2 * mid + low) / _STEP**2
                logs.append((combine(mid, (own,), (slope,), ((bend,),)), _ONCE))
                total += mid[:, 0]
            return total, *tape.differentiate_sum(logs)

    def is_at_its_limit(self, points: Array) -> Mask:
        return np.zeros(len(points), bool)

    def _log_jacobian(self, points: Array) -> Array:
        """From the coordinates to what the given priors describe. It is mostly a constant."""
        given, structure = [t for t in self.terms if not t.is_default], self.space.structure
        is_curved = (
            (term.life and not structure.paper)
            or term.domain is THRESHOLD
            or (term.index in structure.weights and len(structure.weights) > 2)
            for term in given
        )
        if not any(is_curved):
            return np.zeros(len(points))
        with Tape(points) as tape:
            place = TracedPoints.on(tape, self.space, points)
            slopes = np.hstack([tape.gradient_of(term.value(place)) for term in given])
        square = np.nan_to_num(slopes[:, :, [term.column for term in given]])
        return np.asarray(np.linalg.slogdet(square)[1])


def _given_term(
    space: ParameterSpace, name: str, prior: Prior, taken: Collection[int]
) -> PriorTerm:
    structure, pointer = space.structure, pointer_to("/model/priors", name)
    free = [index for j, index in enumerate(space.estimated) if j not in taken]
    if is_on_life(name, structure):
        return _life_term(space, name, prior, free, pointer)
    if name not in structure.names:
        raise unknown_name("parameter", name, (*structure.names, LIFE), pointer)
    index = structure.names.index(name)
    if name in space.model.fixed:
        raise InputError(
            f"{quoted(name)} is `fixed`. Give it a value or a prior, not both.", pointer
        )
    if index in space.redundancy.held or index in space.redundancy.stand_ins:
        held = ", ".join(structure.names[i] for i in space.redundancy.held)
        detail = f"{quoted(name)} has the same effect as another parameter. Fix {held} first."
        raise InputError(detail, pointer)
    owner = index if index in free else next((i for i in structure.weights if i in free), None)
    if owner is None:
        raise InputError("The weights add up to 1, so leave one of them without a prior.", pointer)
    domain = structure.parameters[index].domain
    return PriorTerm(
        name, space.column(owner), density_of(prior, name, domain, pointer), domain, index
    )


def component_of_life(name: str, structure: Structure, pointer: str) -> int | None:
    """The component whose life a prior is on. None for a model that has no components."""
    if name == LIFE and structure.components:
        detail = f"Give the life of one component, such as `{structure.labels[0]}.{LIFE}`."
        raise InputError(detail, pointer)
    return None if name == LIFE else structure.labels.index(name.removesuffix(f".{LIFE}"))


def _life_term(
    space: ParameterSpace, name: str, prior: Prior, free: list[int], pointer: str
) -> PriorTerm:
    structure, subject, support = space.structure, EVERYONE, space.support
    if (component := component_of_life(name, structure, pointer)) is not None:
        subject, part = Subject(component=component), structure.components[component]
        free, support = [index for index in free if index in part.indices], part.structure.support
    refuse_counts(structure, "A prior on `life`", pointer)
    owner = next((index for index in free if structure.parameters[index].time), None)
    if owner is None:
        detail = "A prior on `life` replaces the prior on the scale, so it needs a scale parameter"
        raise InputError(f"{detail} that is not fixed and has no prior.", pointer)
    assert prior.p is not None
    density = density_of(prior, name, support.domain, pointer)
    life = Lives([prior.p], support, subject)
    return PriorTerm(name, space.column(owner), density, support.domain, life=life)


def _default_terms(space: ParameterSpace, taken: Collection[int]) -> Iterator[PriorTerm]:
    structure = space.structure
    weights = [space.column(index) for index in structure.weights if index in space.estimated]
    if weights and not set(weights) & set(taken):
        every_weight = sorted({*space.redundancy.derived, *(space.estimated[j] for j in weights)})
        for column, index in zip(cycle(weights), every_weight):
            density: Density = WeightDensity(1, len(weights))
            yield PriorTerm(structure.names[index], column, density, SHARE, index, is_default=True)
        taken = {*taken, *weights}
    for column, parameter in enumerate(space.parameters):
        if column not in taken:
            density = weak_density(space, column)
            yield PriorTerm(parameter.name, column, density, REAL, is_default=True)
