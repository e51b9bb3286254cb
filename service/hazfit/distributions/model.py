"""A model as users write it: a family or components, generators, terms and fixed parameters."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from types import MappingProxyType
from typing import Any, TypeAlias

from hazfit.answers.errors import (
    InputError,
    check_field_names,
    is_finite_number,
    pointer_to,
    quoted,
    unknown_name,
)
from hazfit.answers.records import Record
from hazfit.covariates.conditions import LONGEST_NAME, Conditions, level_name
from hazfit.covariates.effects import ON_THE_LAW
from hazfit.covariates.terms import Term, completed, completed_by_names, read_terms
from hazfit.distributions.assembly import labels_of, structure_of
from hazfit.distributions.catalog.families import find_family
from hazfit.distributions.catalog.generators import END_GENERATORS
from hazfit.distributions.definitions import (
    DEFINED_BY,
    DefinedFamily,
    read_definition,
    read_generators,
)
from hazfit.distributions.formulas.formula import Formula, Span
from hazfit.distributions.parameters import REAL, Parameter
from hazfit.distributions.priors import Prior, read_priors
from hazfit.distributions.splines import Link, Spline
from hazfit.distributions.structure import Structure, checked_value
from hazfit.numerics.arrays import Array

COMPOSITES = ("mixture", "competing")
MOST_COMPONENTS = 4
MOST_COEFFICIENTS = 100
"""The work of a step grows with the square of their number."""


@dataclass(frozen=True)
class Model(Record):
    """A family, a mixture or competing modes, with any generators, terms and fixed parameters."""

    family: str
    """The family's name; or `mixture`, `competing`, `formula` or `spline`."""
    generators: tuple[str | Formula, ...] = ()
    """Generators in the order applied, the first directly to the family."""
    fixed: dict[str, float] = field(default_factory=dict)
    """Parameters held at a value instead of estimated."""
    terms: tuple[Term, ...] = ()
    """The effects of covariates. Absent where there are none."""
    components: tuple["Model", ...] = ()
    """The parts of a mixture, or the modes that compete. Absent for one family."""
    mode: str | None = None
    """For a component, the mode in the data that it describes."""
    priors: Mapping[str, Prior] = field(default_factory=dict)
    """What is known of the parameters beforehand, by name. Absent where there are none."""
    cdf: str | None = field(default=None, init=False, compare=False)
    """For a `formula`, its cdf. This field and the next five are absent from other models."""
    survival: str | None = field(default=None, init=False, compare=False)
    """In place of `cdf`, the survival function."""
    cumulative_hazard: str | None = field(default=None, init=False, compare=False)
    """In place of `cdf`, the cumulative hazard."""
    ranges: dict[str, Span] | None = field(default=None, init=False, compare=False)
    """The range of each of the formula's parameters."""
    support: str | None = field(default=None, init=False, compare=False)
    """The values that the formula describes."""
    name: str | None = field(default=None, init=False, compare=False)
    """The formula's name."""
    knots: int | tuple[float, ...] | None = field(default=None, init=False, compare=False)
    """For a `spline`, the times of its knots, with both boundary knots."""
    link: Link | None = field(default=None, init=False, compare=False)
    """For a `spline`, the function of F that it models."""

    def __post_init__(self) -> None:
        # A result lists only the instance's own fields. Unused ones are left to the class defaults,
        # so that a plain model still serialises to the three fields that clients know.
        for name in ("terms", "components", "mode", "priors"):
            if not getattr(self, name):
                del vars(self)[name]
        if isinstance(self.family, DefinedFamily):
            vars(self).update(vars(self.family.definition))

    @classmethod
    def of(cls, spec: "ModelSpec", pointer: str = "/model") -> "Model":
        """A checked model in canonical form, from a name or from the API's object."""
        model = _read(spec, pointer)
        if model.mode is not None:
            raise InputError(
                'A `mode` belongs to a component, as in {"family": "competing", "components": '
                '[{"family": "weibull", "mode": "Wear"}, …]}.',
                f"{pointer}/mode",
            )
        return model

    @property
    def structure(self) -> Structure:
        """Until the terms are completed, each has one coefficient."""
        return structure_of(self.family, self.generators, self.terms, self.components)

    @property
    def has_terms(self) -> bool:
        return bool(self.terms) or any(part.terms for part in self.components)

    def on(self, conditions: Conditions | None, pointer: str = "/model") -> "Model":
        """The model with the unspecified parts of its terms filled in from the covariates."""
        if not self.has_terms:
            return self
        if conditions is None:
            raise InputError(
                f"The model has a term for {quoted(self.structure.covariates[0])}, but the data "
                "have no covariates. Give `covariates` in each observation, or in `columns`.",
                "/data",
            )
        model = self._completed(lambda terms, at: completed(terms, conditions, at), pointer)
        for effect in model.structure.all_effects:
            effect.design(conditions)
        return model

    def with_knots(self, times: Callable[[], tuple[Array, Array]]) -> "Model":
        """A spline's knots are placed by the failure times, which come with their counts."""
        own = self.family.definition if isinstance(self.family, DefinedFamily) else None
        if not (isinstance(own, Spline) and isinstance(own.knots, int)):
            return self
        return replace(self, family=DefinedFamily(own.placed(*times())))

    def named_by(self, parameters: Iterable[str], pointer: str = "/model") -> "Model":
        """Like `on`, but without data: the terms are completed from the parameter names."""
        if not self.has_terms:
            return self
        names = [name for name in (*parameters, *self.fixed) if isinstance(name, str)]
        return self._completed(lambda terms, at: completed_by_names(terms, names, at), pointer)

    @property
    def label(self) -> str:
        """A short name for tables and legends, such as `beta(lognormal) [beta.b = 2]`."""
        text = (
            self.family.definition.label if isinstance(self.family, DefinedFamily) else self.family
        )
        if self.components:
            parts = (replace(part, fixed={}).label for part in self.components)
            text += f"({', '.join(parts)})"
        for generator in self.generators:
            text = f"{generator}({text})"
        if self.terms:
            text += " ~ " + " + ".join(term.label for term in self.terms)
        text = text if self.mode is None else f"{self.mode}: {text}"
        held = ", ".join(f"{name} = {value:g}" for name, value in self.fixed.items())
        held = ", ".join(filter(None, (held, *(f"{k}: {p.label}" for k, p in self.priors.items()))))
        return f"{text} [{held}]" if held else text

    def __hash__(self) -> int:
        held = frozenset(self.fixed.items())
        return hash((self.family, self.generators, held, self.terms, self.components, self.mode))

    def _completed(
        self, complete: Callable[[tuple[Term, ...], str], tuple[Term, ...]], pointer: str
    ) -> "Model":
        parts = (
            part._completed(complete, f"{pointer}/components/{index}")
            for index, part in enumerate(self.components)
        )
        terms = complete(self.terms, f"{pointer}/terms")
        model = replace(self, terms=terms, components=tuple(parts))
        if len(model.structure.coefficients) > MOST_COEFFICIENTS:
            detail = f"These terms make over {MOST_COEFFICIENTS} coefficients. Use fewer levels."
            raise InputError(detail, f"{pointer}/terms")
        return replace(model, fixed=model.structure.checked(model.fixed, f"{pointer}/fixed"))


Model.priors = MappingProxyType({})  # for an instance that has none
ModelSpec: TypeAlias = Model | str | Mapping[str, Any]
_FIELDS = tuple(entry.name for entry in fields(Model))


def _read(spec: ModelSpec, pointer: str) -> Model:
    if isinstance(spec, Model):
        return spec
    if not isinstance(spec, Mapping) and str(spec).lower() not in (*COMPOSITES, *DEFINED_BY):
        return Model(find_family(spec, pointer).name)
    spec = spec if isinstance(spec, Mapping) else {"family": spec}
    check_field_names(spec, _FIELDS, pointer)
    family = str(spec.get("family")).lower()
    for owner, keys in DEFINED_BY.items():
        for key in (key for key in keys if owner != family and spec.get(key) is not None):
            raise InputError(f"`{key}` belongs to the family `{owner}`.", f"{pointer}/{key}")
    if family in DEFINED_BY:
        family = read_definition(family, spec, pointer)
    elif family not in COMPOSITES:
        family = find_family(spec.get("family"), f"{pointer}/family").name
    model = Model(
        family,
        read_generators(spec.get("generators") or (), f"{pointer}/generators"),
        {},
        read_terms(spec.get("terms") or (), f"{pointer}/terms"),
        _components(family, spec.get("components") or (), f"{pointer}/components"),
        _mode(spec.get("mode"), f"{pointer}/mode"),
    )
    model = _with_separate_terms(model, pointer)
    model = _on_usual_targets(model, pointer)
    _check_parts(model, pointer)
    model = _with_priors(model, spec.get("priors") or {}, f"{pointer}/priors")
    return _holding(model, spec.get("fixed") or {}, f"{pointer}/fixed")


def _with_separate_terms(model: Model, pointer: str) -> Model:
    """Each `separate` term goes to every component. One family is its own only component."""
    if not any(term.separate for term in model.terms):
        return model
    own = tuple(replace(term, separate=False) for term in model.terms if term.separate)
    if not model.components:
        return replace(model, terms=tuple(replace(term, separate=False) for term in model.terms))
    parts = tuple(
        replace(part, terms=tuple(dict.fromkeys(part.terms + own))) for part in model.components
    )
    for part in parts:
        _check_parts(part, pointer)
    return replace(model, terms=tuple(t for t in model.terms if not t.separate), components=parts)


def _on_usual_targets(model: Model, pointer: str) -> Model:
    """To stretch a count, a proportion or a threshold makes no sense, so a parameter stands in."""
    families = replace(model, terms=()).structure.families
    if len({family.support.is_discrete for family in families}) > 1:
        detail = "A family of counts can't be combined with a continuous family."
        raise InputError(detail, f"{pointer}/components")
    parts = tuple(_on_usual_targets(part, pointer) for part in model.components)
    if model.components:
        moves_all = any(term.on == "life" for term in model.terms)
        if moves_all and (odd := [f.name for f in families if f.usual_target != "life"]):
            detail = f"A shared term can't act on a {odd[0]} component. Make the term `separate`."
            raise InputError(detail, f"{pointer}/terms")
        return replace(model, components=parts)
    terms = (replace(t, on=families[0].usual_target) if t.on == "life" else t for t in model.terms)
    return replace(model, terms=tuple(dict.fromkeys(terms)))


def _with_priors(model: Model, given: Any, pointer: str) -> Model:
    """A composite holds all the priors, under its own names for its components' parameters."""
    priors, pairs = (
        read_priors(given, pointer),
        zip(labels_of(model.components), model.components, strict=True),
    )
    for name, prior in (
        (f"{label}.{k}", v) for label, part in pairs for k, v in part.priors.items()
    ):
        if priors.setdefault(name, prior) != prior:
            raise InputError(
                "The component has a prior for this parameter too. Keep only one of them.",
                pointer_to(pointer, name),
            )
    parts = tuple(replace(part, priors={}) for part in model.components)
    return replace(model, priors=priors, components=parts)


def _mode(given: Any, pointer: str) -> str | None:
    if is_finite_number(given):
        return level_name(float(given))
    if given is not None and not (isinstance(given, str) and 0 < len(given) <= LONGEST_NAME):
        raise InputError("Give the mode's name, as the data spell it.", pointer)
    return given


def _components(family: str, specs: Any, pointer: str) -> tuple[Model, ...]:
    if family not in COMPOSITES:
        if specs:
            raise InputError("`components` belong to family `mixture` or `competing`.", pointer)
        return ()
    if not isinstance(specs, list | tuple) or not 2 <= len(specs) <= MOST_COMPONENTS:
        example = f'{{"family": "{family}", "components": ["weibull", "lognormal"]}}'
        raise InputError(f"Give 2 to {MOST_COMPONENTS} components, as in {example}.", pointer)
    parts: list[Model] = []
    for index, spec in enumerate(specs):
        name = spec.get("family") if isinstance(spec, Mapping) else getattr(spec, "family", spec)
        if str(name).lower() in COMPOSITES:
            detail = "A component is a model of one family. List the inner components here instead."
            raise InputError(detail, f"{pointer}/{index}")
        if str(name).lower() == "spline":
            detail = "A spline can't be a component of a mixture or of competing modes."
            raise InputError(f"{detail} Fit it alone, with more `knots`.", f"{pointer}/{index}")
        parts.append(_read(spec, f"{pointer}/{index}"))
    labels = labels_of(parts)
    for index, label in enumerate(labels):
        if label in labels[:index]:
            detail = f"Two components are called {quoted(label)}. Give each its own mode."
            raise InputError(detail, f"{pointer}/{index}/mode")
    return tuple(parts)


def _check_parts(model: Model, pointer: str) -> None:
    bare = replace(model, terms=()).structure
    if bare.has_dead_fraction and bare.support.is_linear:
        detail = "`dead_on_arrival` can't be used with a family that allows negative times."
        raise InputError(f"{detail} Choose a family of positive times.", f"{pointer}/generators")
    if bare.is_partial and (bare.support.is_discrete or bare.support.upper == 1):
        detail = "`limited` and `dead_on_arrival` are for lives, and not for counts or proportions."
        raise InputError(
            f"{detail} For extra zeros, try zero_inflated_poisson.", f"{pointer}/generators"
        )
    for index, name in enumerate(model.generators):
        if model.components and name not in END_GENERATORS:
            detail = f"Only {' and '.join(END_GENERATORS)} can apply to the whole model."
            raise InputError(
                f"{detail} Put {name} on a component.", f"{pointer}/generators/{index}"
            )
    own = [name for index, name in enumerate(bare.names) if index not in bare.coefficients]
    for index, term in enumerate(model.terms):
        place = f"{pointer}/terms/{index}/on"
        if term.on not in (*ON_THE_LAW, *own):
            raise unknown_name("target", term.on, (*ON_THE_LAW, *own), place)
        on_two_clocks = term.on == "life" and bare.support.is_linear and bare.is_positive
        if model.components and (term.on in ("hazard", "odds") or on_two_clocks):
            detail = f"A term on `{term.on}` can't act on this {model.family} as a whole."
            raise InputError(f"{detail} Give it to each component.", place)
    names = model.structure.names
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"Two parameters would be called {quoted(twice)}. Drop one.", pointer)


def _holding(model: Model, given: Any, pointer: str) -> Model:
    """Merges the `fixed` values of a composite and its components, in both directions."""
    if not isinstance(given, Mapping):
        raise InputError("Expected an object of parameter names and values.", pointer)
    structure = model.structure
    # Levels are known only once the terms are completed, so their names are checked then.
    by_level = {
        name: checked_value(Parameter(name, REAL), value, pointer)
        for name, value in given.items()
        if model.has_terms and isinstance(name, str) and "=" in name
    }
    fixed = structure.checked({k: v for k, v in given.items() if k not in by_level}, pointer)
    fixed |= by_level
    parts = []
    for part, component in zip(model.components, structure.components, strict=True):
        prefix = f"{component.label}."
        for name, value in part.fixed.items():
            if fixed.setdefault(prefix + name, value) != value:
                detail = f"The component fixes this at {value:g}. Give one value."
                raise InputError(detail, pointer_to(pointer, prefix + name))
        own = {n: fixed[prefix + n] for n in component.structure.names if prefix + n in fixed}
        parts.append(replace(part, fixed=part.fixed | own))
    held = [fixed[name] for i in structure.weights if (name := structure.names[i]) in fixed]
    if held and (abs(sum(held) - 1) > 1e-9 if len(held) == len(parts) else sum(held) >= 1):
        raise InputError(
            "The weights must add up to 1, so the fixed ones must leave room for the rest.", pointer
        )
    return replace(model, fixed=fixed, components=tuple(parts))
