"""The catalog as users see it."""

from dataclasses import dataclass

from hazfit.answers.records import Record
from hazfit.distributions.catalog.families import FAMILIES, find_family
from hazfit.distributions.catalog.generators import GENERATORS
from hazfit.distributions.catalog.records import Family, Kind
from hazfit.distributions.parameters import Parameter


@dataclass(frozen=True, slots=True)
class ParameterEntry(Record):
    """A parameter and its range."""

    name: str
    """Its name. In a model, a generator's parameter is spelled `generator.name`."""
    domain: str
    """The values that it may take."""


@dataclass(frozen=True, slots=True)
class Relative(Record):
    """A simpler family that is a special or limiting case of another."""

    name: str
    """The simpler family."""
    condition: str
    """The values at which parameters are fixed, or the limits that they tend to."""


@dataclass(frozen=True, slots=True)
class FamilyEntry(Record):
    """A family of the catalog."""

    name: str
    """Its name."""
    aliases: list[str]
    """Other names for it."""
    formula: str
    """Its definition. F is the cdf, S = 1 − F, H = −log S; I and P are the regularised incomplete
    beta and gamma functions."""
    parameters: list[ParameterEntry]
    """Its parameters, in order."""
    support: str
    """The values that it describes: `positive`, `real`, `unit` (0 to 1) or `counts`."""
    kind: Kind
    """The kind of data that it is meant for."""
    sub_models: list[Relative]
    """The families that are its direct special cases."""
    limits: list[Relative]
    """The families that it tends to at the boundary of its parameter space."""
    depends_on_time_unit: bool
    """True where no parameter can absorb a change of unit, so that the fit changes with it."""
    has_probability_paper: bool
    """Whether it has a linear probability plot, so that rank regression applies."""
    source: str
    """Where the definition comes from."""
    note: str | None
    """What to know before using it."""


@dataclass(frozen=True, slots=True)
class GeneratorEntry(Record):
    """A generator: it turns any cdf G into a new one."""

    name: str
    """Its name."""
    formula: str
    """The new cdf F in terms of G."""
    parameters: list[ParameterEntry]
    """Its parameters, in order."""
    neutral: dict[str, float] | None
    """The values at which F = G, if there are any."""
    source: str
    """Where the definition comes from."""


def families() -> list[FamilyEntry]:
    """Every family of the catalog."""
    return [_entry(found) for found in FAMILIES.values()]


def family(name: str) -> FamilyEntry:
    """One family, by name or alias."""
    return _entry(find_family(name, "/name"))


def generators() -> list[GeneratorEntry]:
    """Every generator."""
    return [
        GeneratorEntry(g.name, g.formula, _listed(g.parameters), dict(g.neutral) or None, g.source)
        for g in GENERATORS.values()
    ]


def _listed(parameters: tuple[Parameter, ...]) -> list[ParameterEntry]:
    return [ParameterEntry(parameter.name, parameter.domain.text) for parameter in parameters]


def _entry(found: Family) -> FamilyEntry:
    return FamilyEntry(
        name=found.name,
        aliases=list(found.aliases),
        formula=found.formula,
        parameters=_listed(found.parameters),
        support=found.support.name,
        kind=found.kind,
        sub_models=[
            Relative(sub.family, ", ".join(f"{k} = {v}" for k, v in sub.where.items()))
            for sub in found.sub_models
        ],
        limits=[
            Relative(limit.family, ", ".join(f"{k} → {v}" for k, v in limit.runs.items()))
            for limit in found.limits
        ],
        depends_on_time_unit=found.scale_free,
        has_probability_paper=found.paper is not None,
        source=found.source,
        note=found.note,
    )
