"""The simpler models that a model contains or tends to, and how their fits map into it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from hazfit.distributions.catalog import FAMILIES
from hazfit.distributions.family import Embedding
from hazfit.distributions.model import Model, generator_prefixes

Values = Mapping[str, float]


@dataclass(frozen=True)
class Nested:
    """A simpler model. `embed` turns its parameters into the larger model's."""

    model: Model
    embed: Callable[[Values], Values]
    place: Literal["inside", "edge", "limit"] = "inside"
    """An edge is contained but at the end of a range; a limit is only approached."""


@lru_cache(maxsize=4096)
def nested_in(model: Model) -> tuple[Nested, ...]:
    """The models one step simpler than this one."""
    nested = list(_without_a_generator(model))
    # Under several generators the sub-families' own trees multiply, and add little to the search.
    if len(model.generators) <= 1:
        nested += _with_a_simpler_family(model)
    return tuple(nested)


def _without_a_generator(model: Model) -> Iterator[Nested]:
    prefixes = generator_prefixes(model.generators)
    for place, generator in enumerate(model.structure.generators):
        neutral = {prefixes[place] + name: value for name, value in generator.neutral.items()}
        if not neutral or _conflict(neutral, model.fixed):
            continue
        rest = model.generators[:place] + model.generators[place + 1 :]
        names = [name for name in model.structure.names if name not in neutral]
        renamed = dict(zip(Model(model.family, rest).structure.names, names, strict=True))
        fixed = {new: model.fixed[old] for new, old in renamed.items() if old in model.fixed}
        yield Nested(Model(model.family, rest, fixed), _renaming(renamed, neutral))


def _with_a_simpler_family(model: Model) -> Iterator[Nested]:
    family = model.structure.family
    own = [parameter.name for parameter in family.parameters]
    if any(name in model.fixed for name in own):
        # The simpler family spells its parameters differently, so hold more of this one's instead.
        for sub in family.sub_models:
            held = {name: float(at) for name, at in sub.where.items() if not isinstance(at, str)}
            if not (sub.on_edge or _conflict(held, model.fixed)) and held.keys() - model.fixed:
                yield Nested(Model(model.family, model.generators, model.fixed | held), dict)
        return
    for sub in family.sub_models:
        simpler = Model(sub.family, model.generators, model.fixed)
        yield Nested(
            simpler, _mapping(sub.family, own, sub.embed), "edge" if sub.on_edge else "inside"
        )
    for limit in family.limits:
        if limit.embed:
            simpler = Model(limit.family, model.generators, model.fixed)
            yield Nested(simpler, _mapping(limit.family, own, limit.embed), "limit")


def _conflict(held: Values, fixed: Values) -> bool:
    return any(fixed.get(name, value) != value for name, value in held.items())


def _renaming(renamed: Mapping[str, str], neutral: Values) -> Callable[[Values], Values]:
    return lambda values: {**neutral, **{old: values[new] for new, old in renamed.items()}}


def _mapping(simpler: str, own: list[str], embed: Embedding) -> Callable[[Values], Values]:
    theirs = [parameter.name for parameter in FAMILIES[simpler].parameters]

    def mapped(values: Values) -> Values:
        of_generators = {name: value for name, value in values.items() if name not in theirs}
        return of_generators | dict(zip(own, embed(*(values[n] for n in theirs)), strict=True))

    return mapped
