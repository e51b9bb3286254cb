"""The simpler models that a model contains or tends to, and how their fits map into it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Literal

from hazfit.covariates.effects import ON_THE_LAW
from hazfit.covariates.terms import Term, rests_on
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import END_GENERATORS
from hazfit.distributions.catalog.records import Embedding
from hazfit.distributions.definitions import family_named
from hazfit.distributions.model import Model
from hazfit.distributions.structure import generator_prefixes

Values = Mapping[str, float]

_NO_WEIGHT = 1e-9


@dataclass(frozen=True)
class Nested:
    """A simpler model. `embed` turns its parameters into the larger model's."""

    model: Model
    embed: Callable[[Values], Values]
    place: Literal["inside", "edge", "limit"] = "inside"
    """`edge`: a special case on the boundary of a range. `limit`: only approached."""
    runs: Mapping[str, str] = field(default_factory=dict)
    """Where a subpopulation has vanished, the parameters that diverge and their limits."""
    idle: int | None = None
    """A component that then causes no failure. `embed` gives none of its own parameters."""


@lru_cache(maxsize=4096)
def nested_in(model: Model) -> tuple[Nested, ...]:
    """The models one step simpler than this one."""
    nested = list(_without_a_generator(model))
    if model.components:
        nested += (*_without_a_component(model), *_with_simpler_components(model))
    # Under several generators the sub-families' own trees multiply, and add little to the search.
    elif len(model.generators) <= 1:
        nested += _with_a_simpler_family(model)
    return tuple(nested)


def without_terms(model: Model, dropped: Callable[[Term], bool] = lambda _: True) -> Nested:
    """With these terms' coefficients at 0, and with them the powers and products made of them."""
    gone = [term for term in model.terms if dropped(term)]
    kept = tuple(t for t in model.terms if not any(t == g or rests_on(t, g) for g in gone))
    parts = tuple(without_terms(part, dropped).model for part in model.components)
    simpler = _keeping_fixed(replace(model, terms=kept, components=parts))
    zeros = {model.structure.names[index]: 0.0 for index in model.structure.coefficients}
    return Nested(simpler, lambda values: zeros | dict(values))


def kinds_of_components(model: Model) -> list[object]:
    """A key for each component, equal for components that are exchangeable."""
    kinds: list[object] = []
    for part, label in zip(model.components, model.structure.labels, strict=True):
        held = {n.removeprefix(f"{label}.") for n in model.fixed if n.startswith(f"{label}.")}
        alone = held != part.fixed.keys() or any(t.on.startswith(f"{label}.") for t in model.terms)
        kinds.append(label if alone else part)
    return kinds


def _keeping_fixed(model: Model) -> Model:
    names = model.structure.names
    return replace(model, fixed={k: v for k, v in model.fixed.items() if k in names})


def _acts_on_parameters(model: Model) -> bool:
    """Whether a term is on a parameter, which a simpler model may rename or lack."""
    return any(term.on not in ON_THE_LAW for term in model.terms)


def _without_a_generator(model: Model) -> Iterator[Nested]:
    prefixes = generator_prefixes(model.generators)
    for place, generator in enumerate(model.structure.generators):
        neutral = {prefixes[place] + name: value for name, value in generator.neutral.items()}
        rest = model.generators[:place] + model.generators[place + 1 :]
        if not neutral or _conflict(neutral, model.fixed):
            continue
        if generator.name in rest and _acts_on_parameters(model):
            continue
        reduced = without_terms(model, lambda term, held=neutral: term.on in held)  # type: ignore[misc]
        simpler = replace(reduced.model, generators=rest)
        names = [name for name in reduced.model.structure.names if name not in neutral]
        renamed = dict(zip(simpler.structure.names, names, strict=True))
        fixed = {new: model.fixed[old] for new, old in renamed.items() if old in model.fixed}
        embed = _renaming(renamed, {**reduced.embed({}), **neutral})
        if generator.name in END_GENERATORS:
            runs = {name: f"{value:g}" for name, value in neutral.items()}
            yield Nested(replace(simpler, fixed=fixed), embed, "edge", runs)
        else:
            yield Nested(replace(simpler, fixed=fixed), embed)


def _with_a_simpler_family(model: Model) -> Iterator[Nested]:
    family = family_named(model.family)
    own = [parameter.name for parameter in family.parameters]
    if any(name in model.fixed or any(t.on == name for t in model.terms) for name in own):
        # The simpler family names its parameters differently, so fix more of this one's instead.
        for sub in family.sub_models:
            held = {name: float(at) for name, at in sub.where.items() if not isinstance(at, str)}
            if not (sub.on_edge or _conflict(held, model.fixed)) and held.keys() - model.fixed:
                yield Nested(replace(model, fixed=model.fixed | held), dict)
        return
    for sub in family.sub_models:
        embed = _mapping(sub.family, own, sub.embed)
        yield Nested(replace(model, family=sub.family), embed, "edge" if sub.on_edge else "inside")
    for limit in family.limits:
        if limit.embed:
            embed = _mapping(limit.family, own, limit.embed)
            yield Nested(replace(model, family=limit.family), embed, "limit")


def _without_a_component(model: Model) -> Iterator[Nested]:
    """Models without one component: its weight tends to 0, or its life to infinity."""
    structure, parts = model.structure, model.components
    if structure.has_modes or any(structure.names[i] in model.fixed for i in structure.weights):
        return
    reduced = without_terms(model, lambda term: term in model.terms and term.on != "life")
    for gone, component in reversed(list(enumerate(structure.components))):
        if parts[gone] in parts[gone + 1 :]:
            continue
        timed = next((p for p in component.structure.parameters if p.time), None)
        movable = timed is not None and timed.name not in parts[gone].fixed
        late = (
            {f"{component.label}.{timed.name}": timed.domain.ends[timed.time > 0]} if timed else {}
        )
        weight = f"{component.label}.weight"
        if model.family == "mixture":
            yield _of_the_rest(reduced, gone, {weight: "0"})
        elif movable:
            yield _of_the_rest(reduced, gone, late)
        if model.family == "mixture" and movable and not structure.is_partial:
            yield _of_the_rest(reduced, gone, late, limited=True)


def _of_the_rest(
    whole: Nested, gone: int, runs: Mapping[str, str], limited: bool = False
) -> Nested:
    model = whole.model
    labels, parts = model.structure.labels, model.components
    others = [label for j, label in enumerate(labels) if j != gone]
    rest = parts[:gone] + parts[gone + 1 :]
    generators = model.generators + ("limited",) * limited
    if len(rest) == 1:
        (part,) = rest
        simpler = replace(
            part, generators=part.generators + generators, terms=part.terms + model.terms
        )
        renamed = {name: f"{others[0]}.{name}" for name in part.structure.names}
    else:
        simpler = replace(model, generators=generators, components=rest)
        renamed = {
            name: label + name[len(part.label) :]
            for part, label in zip(simpler.structure.components, others, strict=True)
            for name in simpler.structure.names
            if name.startswith(f"{part.label}.")
        }
    renamed = {name: renamed.get(name, name) for name in simpler.structure.names}
    fixed = {new: model.fixed[old] for new, old in renamed.items() if old in model.fixed}

    def embed(values: Values) -> Values:
        larger = {old: values[new] for new, old in renamed.items()}
        if model.family == "mixture":
            share = min(larger.pop("limited.fraction") if limited else 1, 1 - _NO_WEIGHT)
            larger |= {
                f"{label}.weight": share * larger.get(f"{label}.weight", 1) for label in others
            }
            larger[f"{labels[gone]}.weight"] = 1 - share
        return whole.embed(larger)

    return Nested(replace(simpler, fixed=fixed), embed, "edge", runs, gone)


def _with_simpler_components(model: Model) -> Iterator[Nested]:
    """Simplifies all flexible components at once, since there are too many combinations."""
    links = [
        next((n for n in nested_in(part) if n.place == "inside"), None)
        if len(part.structure.parameters) - len(part.structure.coefficients) > 2 and not part.fixed
        else None
        for part in model.components
    ]
    if not any(links) or _acts_on_parameters(model):
        return
    pairs = list(zip(model.components, links, strict=True))
    simpler = replace(model, components=tuple(n.model if n else part for part, n in pairs))

    def embed(values: Values) -> Values:
        larger = dict(values)
        for label, link in zip(model.structure.labels, links, strict=True):
            if link:
                own = {name: larger.pop(f"{label}.{name}") for name in link.model.structure.names}
                larger |= {f"{label}.{name}": value for name, value in link.embed(own).items()}
        return larger

    held = {
        f"{label}.{name}": value
        for label, part in zip(model.structure.labels, simpler.components, strict=True)
        for name, value in part.fixed.items()
    }
    yield Nested(replace(simpler, fixed=model.fixed | held), embed)


def _conflict(held: Values, fixed: Values) -> bool:
    return any(fixed.get(name, value) != value for name, value in held.items())


def _renaming(renamed: Mapping[str, str], neutral: Values) -> Callable[[Values], Values]:
    return lambda values: {**neutral, **{old: values[new] for new, old in renamed.items()}}


def _mapping(simpler: str, own: list[str], embed: Embedding) -> Callable[[Values], Values]:
    theirs = [parameter.name for parameter in FAMILIES[simpler].parameters]

    def mapped(values: Values) -> Values:
        of_the_rest = {name: value for name, value in values.items() if name not in theirs}
        return of_the_rest | dict(zip(own, embed(*(values[n] for n in theirs)), strict=True))

    return mapped
