"""The fields of the families and generators that a request defines."""

import re
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag, with_config
from typing_extensions import TypedDict

from hazfit.api.schemas.body import STRICT
from hazfit.api.schemas.fields import WHOLE, ShortDict, ShortList
from hazfit.distributions.formulas.formula import FORMS
from hazfit.distributions.splines import MOST_KNOTS, Link

# A key may spell its letters as escapes, which only parsing would show.
_FORMULA_KEY = re.compile(rf'"(?:{"|".join(FORMS)})"\s*:|\\u00[5-7]'.encode())


def may_hold_formula(json: bytes) -> bool:
    """To check a formula can take a second, so this is asked before the body is read."""
    return _FORMULA_KEY.search(json) is not None


def _a_list_or(other: str) -> Discriminator:
    return Discriminator(lambda value: "<list>" if isinstance(value, list) else other)


def _numbers(most: int) -> object:
    return Field(json_schema_extra={"minItems": 2, "maxItems": most})


_Range = Annotated[
    Annotated[Literal["positive", "real"], Tag("<text>")]
    | Annotated[ShortList[float], _numbers(2), Tag("<list>")],
    _a_list_or("<text>"),
]
_Knots = Annotated[
    Annotated[int, Field(ge=0, le=MOST_KNOTS), WHOLE, Tag("<number>")]
    | Annotated[ShortList[float], _numbers(MOST_KNOTS + 2), Tag("<list>")],
    _a_list_or("<number>"),
]


# A subclass would not inherit the docstrings of these fields, so they have descriptions.
@with_config(STRICT)
class FormulaObject(TypedDict, total=False):
    """A distribution given by a formula: one of `cdf`, `survival` and `cumulative_hazard`."""

    cdf: Annotated[
        str | None,
        Field(
            description=(
                "For the family `formula`, the cdf in `t` or `x`, as in `1 - exp(-(t/b)^a)`. For "
                "a generator, it is in `G`, the cdf that it acts on."
            )
        ),
    ]
    survival: Annotated[str | None, Field(description="In place of `cdf`, the survival function.")]
    cumulative_hazard: Annotated[
        str | None, Field(description="In place of `cdf`, the cumulative hazard.")
    ]
    ranges: Annotated[
        ShortDict[_Range] | None,
        Field(
            description=(
                "The range of each of a formula's parameters: `positive` (the default), `real` or "
                "[low, high]."
            )
        ),
    ]
    name: Annotated[
        str | None,
        Field(
            description="The formula's name in tables and plots. A generator's parameters start "
            "with it."
        ),
    ]


@with_config(STRICT)
class FamilyDefinition(FormulaObject, total=False):
    support: Annotated[
        Literal["positive", "real", "unit"] | None,
        Field(
            description="The values that a `formula` describes. The default is `positive`; `unit` "
            "is 0 to 1."
        ),
    ]
    knots: Annotated[
        _Knots | None,
        Field(
            description="For a `spline`, the number of interior knots (1 by default); or the times "
            "of all the knots, with both boundary knots."
        ),
    ]
    link: Annotated[
        Link | None,
        Field(
            description=(
                "For a `spline`, the function that is modelled in log time: the log cumulative "
                "`hazard` (the default), the log `odds`, or the probit (`normal`)."
            )
        ),
    ]
