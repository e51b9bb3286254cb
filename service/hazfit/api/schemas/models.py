"""Models and their parameters, as a request gives them."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Required

from pydantic import BeforeValidator, Discriminator, Field, Tag, WithJsonSchema, with_config
from typing_extensions import TypeAliasType, TypedDict

from hazfit.api.schemas.body import STRICT, refuse_unknown_fields
from hazfit.api.schemas.fields import WHOLE, ShortDict, ShortList, limited_length
from hazfit.api.schemas.formulas import FamilyDefinition, FormulaObject
from hazfit.covariates.terms import (
    HIGHEST_POWER,
    MOST_LEVELS,
    MOST_TERMS,
    Relation,
    TemperatureUnit,
)
from hazfit.distributions.catalog.families import FAMILIES
from hazfit.distributions.catalog.generators import GENERATORS
from hazfit.distributions.definitions import DEFINED_BY, MOST_GENERATORS
from hazfit.distributions.model import COMPOSITES, MOST_COMPONENTS

_BRANCHES = {
    dict: "<object>",
    list: "<list>",
    str: "<text>",
    int: "<number>",
    float: "<number>",
    bool: "<flag>",
}


def _names_in_any_case(names: Iterable[str], aliases: Iterable[str] = ()) -> WithJsonSchema:
    """The names as an enum for people and code generators, and a pattern for other spellings."""
    known = [*names, *aliases]
    any_case = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in n) for n in known)
    listed = {"type": "string", "enum": known}
    spelled = {"type": "string", "title": "Any letter case", "pattern": f"^({'|'.join(any_case)})$"}
    return WithJsonSchema({"anyOf": [listed, spelled]})


def _either(expected: str) -> Discriminator:
    """Picks a union's branch by the type of the value, so that only one branch complains."""
    return Discriminator(
        lambda value: _BRANCHES.get(type(value)),
        custom_error_type="wrong_type",
        custom_error_message=f"Expected {expected}",
    )


def _only_fields_of(schema: Any) -> BeforeValidator:
    known = tuple(schema.__annotations__)
    return BeforeValidator(lambda value: refuse_unknown_fields(value, known))


def _at_most(entries: int) -> Any:
    """Only documented here. The core checks the length, and says what is allowed."""
    return Field(json_schema_extra={"maxItems": entries})


_A_MODEL = _either('a name such as "weibull", or an object with `family`')
_Mode = Annotated[
    Annotated[str, Tag("<text>")] | Annotated[float, Tag("<number>")], _either("a name or a number")
]
_ALIASES = [alias for family in FAMILIES.values() for alias in family.aliases]
_FAMILY_NAMES = _names_in_any_case([*FAMILIES, *COMPOSITES, *DEFINED_BY], _ALIASES)
FamilyName = TypeAliasType("FamilyName", Annotated[str, _FAMILY_NAMES])
GeneratorName = TypeAliasType("GeneratorName", Annotated[str, _names_in_any_case(GENERATORS)])
_Generator = Annotated[
    Annotated[GeneratorName, Tag("<text>")]
    | Annotated[FormulaObject, _only_fields_of(FormulaObject), Tag("<object>")],
    _either('a name such as "beta", or an object with `cdf`'),
]

CovariateValue = Annotated[
    Annotated[float, Tag("<number>")]
    | Annotated[str, Tag("<text>")]
    | Annotated[bool, Tag("<flag>")],
    _either("a number or a text"),
]
Covariates = TypeAliasType("Covariates", ShortDict[CovariateValue])


@with_config(STRICT)
class TermObject(TypedDict, total=False):
    """How a covariate changes the lifetime."""

    covariate: Required[str]
    """The covariate's name in the data."""
    relation: Relation | None
    """How its value is transformed. By default `linear` for numbers and `categorical` for text.
    `log` is the inverse power law."""
    unit: TemperatureUnit | None
    """The scale of the temperatures. `arrhenius` and `eyring` need it."""
    on: str | None
    """What it acts on: `life` (the default), `hazard`, `odds`, or a parameter's name."""
    reference: CovariateValue | None
    """The value at which the family's own parameters hold. By default the first level, or the
    middle one of the values in the data."""
    levels: Annotated[ShortList[CovariateValue], _at_most(MOST_LEVELS)] | None
    """For `categorical`, every level. By default those in the data."""
    power: Annotated[int, Field(ge=1, le=HIGHEST_POWER), WHOLE] | None
    """Above 1, this term is that power of the covariate's main effect."""
    times: str | None
    """Another covariate: this is then the interaction of their two main effects."""
    separate: bool | None
    """On a mixture or competing modes, whether each component has a coefficient of its own."""


TermsField = Annotated[
    ShortList[Annotated[TermObject, _only_fields_of(TermObject)]], _at_most(MOST_TERMS)
]


@with_config(STRICT)
class GivenEstimate(TypedDict, total=False):
    """A parameter as a fit gave it."""

    estimate: Required[float]
    """The value to use."""
    std_error: float | None
    """Not used."""
    lower: float | None
    """Not used."""
    upper: float | None
    """Not used."""


ParametersField = ShortDict[
    Annotated[
        Annotated[float, Tag("<number>")]
        | Annotated[GivenEstimate, _only_fields_of(GivenEstimate), Tag("<object>")],
        _either("a number, or an object with `estimate`"),
    ]
]


@with_config(STRICT)
class PriorModel(FamilyDefinition, total=False):
    """The distribution of a prior."""

    family: Required[FamilyName]
    """A name or alias from /v1/families, or `formula`."""
    generators: Annotated[list[_Generator], Field(fail_fast=True), _at_most(MOST_GENERATORS)]
    """Names from /v1/generators, or formulas in `G`."""
    fixed: ShortDict[float]
    """Parameters that are given here instead of in `parameters`."""


@with_config(STRICT)
class PriorObject(TypedDict, total=False):
    """What is known of a parameter beforehand: a range, or a distribution."""

    between: Annotated[ShortList[float], _at_most(2)] | None
    """A normal prior on the working scale (the log, for a positive parameter), with the central
    `probability` between these two values."""
    probability: float | None
    """The probability that the parameter lies `between` the two values. The default is 0.99."""
    model: (
        Annotated[
            Annotated[FamilyName, Tag("<text>")]
            | Annotated[PriorModel, _only_fields_of(PriorModel), Tag("<object>")],
            _A_MODEL,
        ]
        | None
    )
    """In place of `between`, a distribution on the parameter's own scale."""
    parameters: ParametersField | None
    """The parameters of that distribution."""
    p: float | None
    """For the prior on `life`, the fraction failed at that life: 0.1 is the B10 life."""


_Priors = ShortDict[Annotated[PriorObject, _only_fields_of(PriorObject)]]


@with_config(STRICT)
class ComponentObject(FamilyDefinition, total=False):
    """One part of a mixture, or one competing mode: a model of one family."""

    family: Required[FamilyName]
    """A name or alias from /v1/families, or `formula`."""
    generators: Annotated[list[_Generator], Field(fail_fast=True), _at_most(MOST_GENERATORS)]
    """Names from /v1/generators, or formulas in `G`. The first applies directly to the family."""
    fixed: ShortDict[float]
    """Its parameters to hold at a value, named without the component's prefix."""
    terms: TermsField
    """The effects of covariates on this component alone."""
    priors: _Priors
    """Priors on its parameters, named without the component's prefix."""
    mode: _Mode | None
    """The mode in the data that it describes. Its parameters take this name: `Surge.shape`."""
    components: Annotated[ShortList[Any], _at_most(0)]
    """Always empty. It is accepted so that a fit's `model` can be posted back."""


_Component = Annotated[
    Annotated[FamilyName, Tag("<text>")]
    | Annotated[ComponentObject, _only_fields_of(ComponentObject), Tag("<object>")],
    _A_MODEL,
]


@with_config(STRICT)
class ModelObject(FamilyDefinition, total=False):
    """A family, a mixture or competing modes, with any generators, terms and fixed parameters."""

    family: Required[FamilyName]
    """A name or alias from /v1/families; `mixture` or `competing`, with `components`; `formula`,
    with `cdf`; or `spline`."""
    generators: Annotated[list[_Generator], Field(fail_fast=True), _at_most(MOST_GENERATORS)]
    """Names from /v1/generators, or formulas in `G`. The first applies directly to the family."""
    fixed: ShortDict[float]
    """Parameters to hold at a value. A generator's is spelled `generator.parameter`, a
    coefficient `life.temperature`, and a component's `1.shape`."""
    terms: TermsField
    """The effects of covariates."""
    components: Annotated[ShortList[_Component], _at_most(MOST_COMPONENTS)]
    """Two to four: the parts of a `mixture`, or the modes that are `competing`."""
    priors: _Priors
    """Priors by parameter name, as in {"shape": {"between": [1.5, 3]}}. The key `life`, with `p`,
    is a prior on that quantile in place of the scale's. They make the method `bayes`."""
    mode: _Mode | None
    """Always null, since only a component has a mode. A fit's `model` includes it."""


ModelField = Annotated[
    Annotated[FamilyName, Tag("<text>")]
    | Annotated[ModelObject, _only_fields_of(ModelObject), Tag("<object>")],
    _A_MODEL,
]

ModelsField = Annotated[
    Annotated[Literal["all"], Tag("<text>")]
    | Annotated[
        list[ModelField],
        Field(fail_fast=True, min_length=1),
        limited_length("max_models", "models"),
        Tag("<list>"),
    ],
    _either('a list of models, or "all"'),
]
