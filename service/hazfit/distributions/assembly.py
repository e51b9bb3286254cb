"""Puts a model's parts together into its structure."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Protocol

from hazfit.covariates.effects import ON_THE_LAW, Effect
from hazfit.covariates.terms import Term
from hazfit.distributions.definitions import family_named, generator_named
from hazfit.distributions.formulas.formula import Formula
from hazfit.distributions.parameters import REAL, SHARE, Parameter
from hazfit.distributions.structure import Component, Structure, generator_prefixes


class ComponentModel(Protocol):
    @property
    def mode(self) -> str | None: ...
    @property
    def structure(self) -> Structure: ...


def labels_of(components: Iterable[ComponentModel]) -> list[str]:
    return [part.mode or str(number) for number, part in enumerate(components, 1)]


@lru_cache(maxsize=1024)
def structure_of(
    family: str,
    generators: tuple[str | Formula, ...],
    terms: tuple[Term, ...],
    parts: tuple[ComponentModel, ...],
) -> Structure:
    parameters, components = [] if parts else list(family_named(family).parameters), []
    for label, part in zip(labels_of(parts), parts, strict=True):
        start = len(parameters)
        parameters += [own.within(f"{label}.") for own in part.structure.parameters]
        end, weight = len(parameters), None
        if family == "mixture":
            weight = end
            parameters.append(Parameter(f"{label}.weight", SHARE))
        components.append(Component(label, part.mode, part.structure, range(start, end), weight))
    for name, prefix in zip(generators, generator_prefixes(generators), strict=True):
        parameters += [parameter.within(prefix) for parameter in generator_named(name).parameters]
    names, effects = [parameter.name for parameter in parameters], []
    for on in dict.fromkeys(term.on for term in terms):
        scope = range(len(names)) if on in ON_THE_LAW else range(i := names.index(on), i + 1)
        effects.append(Effect(on, tuple(t for t in terms if t.on == on), len(parameters), scope))
        parameters += [Parameter(name, REAL) for name in effects[-1].names]
    over = tuple(map(generator_named, generators))
    rebuild = structure_of, (family, generators, terms, parts)
    return Structure(
        None if parts else family_named(family),
        tuple(components),
        over,
        tuple(effects),
        tuple(parameters),
        rebuild,
    )
