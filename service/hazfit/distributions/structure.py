"""What a model is made of, with all its parameters in one list."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from hazfit.answers.errors import InputError, is_finite_number, pointer_to, unknown_name
from hazfit.covariates.effects import Effect
from hazfit.distributions.catalog.records import Family, Generator
from hazfit.distributions.laws import Law
from hazfit.distributions.parameters import THRESHOLD, Parameter
from hazfit.distributions.support import Support


class Component(NamedTuple):
    """One part of a mixture, or one competing mode."""

    label: str
    """Its mode, or else its number. Its parameters' names start with this."""
    mode: str | None
    structure: "Structure"
    indices: range
    """Of its own parameters, among the whole model's."""
    weight: int | None
    """The index of its weight, in a mixture."""


@dataclass(frozen=True, eq=False)
class Structure:
    """The parameter order is: the family's or components', the generators', the coefficients."""

    family: Family | None
    """None for a composite."""
    components: tuple[Component, ...]
    generators: tuple[Generator, ...]
    effects: tuple[Effect, ...]
    parameters: tuple[Parameter, ...]
    rebuild: tuple[Any, ...]
    """The function that built it, and the arguments. The catalog's functions don't pickle."""

    def __reduce__(self) -> tuple[Any, ...]:
        return self.rebuild

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters)

    @cached_property
    def families(self) -> tuple[Family, ...]:
        if self.family:
            return (self.family,)
        return tuple(family for part in self.components for family in part.structure.families)

    @cached_property
    def support(self) -> Support:
        """A composite has the widest of its components' supports."""
        return min(
            (family.support for family in self.families), key=lambda own: (own.lower, -own.upper)
        )

    @property
    def is_positive(self) -> bool:
        """Whether some part of it describes positive times alone."""
        return any(not family.support.is_linear for family in self.families)

    @cached_property
    def may_be_bounded(self) -> bool:
        return any(family.kind in ("maxima", "proportion") for family in self.families)

    @property
    def operations(self) -> int:
        """Of the formulas in it; 0 for a model from the catalog alone."""
        inner = sum(part.structure.operations for part in self.components)
        return inner + sum(own.operations for own in (self.family, *self.generators) if own)

    @property
    def has_kink(self) -> bool:
        return any(family.has_kink for family in self.families)

    @property
    def scale_free(self) -> bool:
        return any(family.scale_free for family in self.families)

    @property
    def paper(self) -> Law | None:
        """The standard distribution on whose probability plot the cdf is linear, if any."""
        bent = self.generators or any(effect.on in ("hazard", "odds") for effect in self.effects)
        return None if bent or not self.family else self.family.paper

    @cached_property
    def has_threshold(self) -> bool:
        return any(parameter.domain is THRESHOLD for parameter in self.parameters)

    @cached_property
    def has_dead_fraction(self) -> bool:
        """Whether a unit can fail at time 0 with a chance above 0."""
        return self._uses("dead_on_arrival")

    @cached_property
    def is_partial(self) -> bool:
        """Whether F may fail to run from 0 to 1."""
        return self.has_dead_fraction or self._uses("limited")

    @property
    def labels(self) -> list[str]:
        return [component.label for component in self.components]

    @cached_property
    def has_modes(self) -> bool:
        """Whether it uses the data's modes."""
        return any(component.mode is not None for component in self.components)

    @cached_property
    def weights(self) -> tuple[int, ...]:
        return tuple(part.weight for part in self.components if part.weight is not None)

    @cached_property
    def all_effects(self) -> tuple[Effect, ...]:
        """The components' too, with their indices among this model's parameters."""
        inner = (
            Effect(
                e.on, e.terms, e.first + start, range(e.scope.start + start, e.scope.stop + start)
            )
            for part in self.components
            for start in (part.indices.start,)
            for e in part.structure.effects
        )
        return (*inner, *self.effects)

    @cached_property
    def coefficients(self) -> frozenset[int]:
        return frozenset(index for effect in self.all_effects for index in effect.indices)

    @cached_property
    def covariates(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(t.covariate for e in self.all_effects for t in e.terms))

    @property
    def reference(self) -> dict[str, Any]:
        """The covariates at the reference. Where two terms differ on one, the first decides."""
        terms = [term for effect in self.all_effects for term in effect.terms]
        return {n: next(t.reference for t in terms if t.covariate == n) for n in self.covariates}

    def checked(self, values: Mapping[str, Any], pointer: str) -> dict[str, float]:
        """A user's values, in declared order. A fit's estimates are taken as they came."""
        if not isinstance(values, Mapping):
            raise InputError("Expected an object of parameter names and values.", pointer)
        for name in values:
            if name not in self.names:
                raise unknown_name("parameter", name, self.names, pointer_to(pointer, name))
        return {
            parameter.name: checked_value(parameter, values[parameter.name], pointer)
            for parameter in self.parameters
            if parameter.name in values
        }

    def _uses(self, generator: str) -> bool:
        own = any(used.name == generator for used in self.generators)
        return own or any(part.structure._uses(generator) for part in self.components)


def checked_value(parameter: Parameter, given: Any, pointer: str) -> float:
    value: Any = getattr(given, "estimate", given)
    if isinstance(given, Mapping):
        value = given.get("estimate")
    if not (is_finite_number(value) and parameter.domain.contains(float(value))):
        raise InputError(
            f"`{parameter.name}` must be a finite number ({parameter.domain.text}).",
            pointer_to(pointer, parameter.name),
        )
    return float(value)


def generator_prefixes(generators: Sequence[object]) -> list[str]:
    """What each generator's parameters start with. A repeated one is numbered: `beta_2.a`."""
    names = list(map(str, generators))
    uses = [names[: i + 1].count(name) for i, name in enumerate(names)]
    return [f"{g}." if use == 1 else f"{g}_{use}." for g, use in zip(names, uses, strict=True)]
