"""A model: a family, the generators over it, and the parameters that are held fixed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, TypeAlias

from hazfit.distributions.catalog import FAMILIES, find_family
from hazfit.distributions.family import Family, Generator
from hazfit.distributions.generators import GENERATORS
from hazfit.distributions.laws import Law
from hazfit.distributions.parameters import Parameter, is_finite_number
from hazfit.distributions.steps import Chain
from hazfit.errors import InputError, pointer_to, unknown_name
from hazfit.numerics.jet import Operand
from hazfit.records import Record

MOST_GENERATORS = 3
_FIELDS = ("family", "generators", "fixed")


@dataclass(frozen=True, eq=False)
class Structure:
    """A family under its generators, with all their parameters in one list."""

    family: Family
    generators: tuple[Generator, ...]
    parameters: tuple[Parameter, ...]
    names: tuple[str, ...]

    @property
    def whole_line(self) -> bool:
        return self.family.whole_line

    @property
    def scale_free(self) -> bool:
        return self.family.scale_free

    @property
    def paper(self) -> Law | None:
        """The law on whose probability paper the cdf is a straight line, if there is one."""
        return None if self.generators else self.family.paper

    def chain(self, working: Sequence[Operand]) -> Chain:
        start = len(self.family.parameters)
        chain = self.family.chain(*working[:start])
        for generator in self.generators:
            end = start + len(generator.parameters)
            chain += generator.chain(*working[start:end])
            start = end
        return chain

    def checked(self, values: Mapping[str, Any], pointer: str) -> dict[str, float]:
        """A user's values, in declared order. A fit's estimates are taken as they came."""
        if not isinstance(values, Mapping):
            raise InputError("Expected an object of parameter names and values.", pointer)
        for name in values:
            if name not in self.names:
                raise unknown_name("parameter", name, self.names, pointer_to(pointer, name))
        return {
            parameter.name: _checked_value(parameter, values[parameter.name], pointer)
            for parameter in self.parameters
            if parameter.name in values
        }


@dataclass(frozen=True, slots=True)
class Model(Record):
    """A family, with generators over it and fixed parameters."""

    family: str
    """The family's name."""
    generators: tuple[str, ...] = ()
    """Generators in the order applied, the first directly to the family."""
    fixed: dict[str, float] = field(default_factory=dict)
    """Parameters held at a value instead of estimated."""

    @classmethod
    def of(cls, spec: "ModelSpec", pointer: str = "/model") -> "Model":
        """A checked model in canonical form, from a name or from the API's object."""
        if isinstance(spec, Model):
            return spec
        if not isinstance(spec, Mapping):
            return cls(find_family(spec, pointer).name)
        for key in spec:
            if key not in _FIELDS:
                raise unknown_name("field", key, _FIELDS, pointer_to(pointer, key))
        family = find_family(spec.get("family"), f"{pointer}/family").name
        generators = _generator_names(spec.get("generators") or (), f"{pointer}/generators")
        fixed = _structure(family, generators).checked(spec.get("fixed") or {}, f"{pointer}/fixed")
        return cls(family, generators, fixed)

    @property
    def structure(self) -> Structure:
        return _structure(self.family, self.generators)

    @property
    def label(self) -> str:
        """A short name for tables and legends, such as `beta(lognormal) [beta.b = 2]`."""
        text = self.family
        for generator in self.generators:
            text = f"{generator}({text})"
        held = ", ".join(f"{name} = {value:g}" for name, value in self.fixed.items())
        return f"{text} [{held}]" if held else text

    def __hash__(self) -> int:
        return hash((self.family, self.generators, frozenset(self.fixed.items())))


ModelSpec: TypeAlias = Model | str | Mapping[str, Any]


def generator_prefixes(generators: Sequence[str]) -> list[str]:
    """What each generator's parameters start with. A repeated one is numbered: `beta_2.a`."""
    uses = [generators[: i + 1].count(name) for i, name in enumerate(generators)]
    return [f"{g}." if use == 1 else f"{g}_{use}." for g, use in zip(generators, uses, strict=True)]


@lru_cache(maxsize=1024)
def _structure(family: str, generators: tuple[str, ...]) -> Structure:
    parameters = FAMILIES[family].parameters + tuple(
        replace(parameter, name=prefix + parameter.name)
        for name, prefix in zip(generators, generator_prefixes(generators), strict=True)
        for parameter in GENERATORS[name].parameters
    )
    names = tuple(parameter.name for parameter in parameters)
    return Structure(FAMILIES[family], tuple(GENERATORS[g] for g in generators), parameters, names)


def _generator_names(names: Any, pointer: str) -> tuple[str, ...]:
    if not isinstance(names, list | tuple) or len(names) > MOST_GENERATORS:
        raise InputError(f"Give a list of at most {MOST_GENERATORS} generators.", pointer)
    for index, name in enumerate(names):
        if not isinstance(name, str) or name.lower() not in GENERATORS:
            raise unknown_name("generator", name, GENERATORS, f"{pointer}/{index}")
    return tuple(name.lower() for name in names)


def _checked_value(parameter: Parameter, given: Any, pointer: str) -> float:
    value: Any = getattr(given, "estimate", given)
    if isinstance(given, Mapping):
        value = given.get("estimate")
    if not (is_finite_number(value) and parameter.domain.contains(float(value))):
        raise InputError(
            f"`{parameter.name}` must be a finite number ({parameter.domain.text}).",
            pointer_to(pointer, parameter.name),
        )
    return float(value)
