"""Field types that several requests share."""

import math
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo

from hazfit.api.limits import Limits
from hazfit.requests.declaration import Range

_Item = TypeVar("_Item")


def limits_in(info: ValidationInfo) -> Limits:
    assert isinstance(info.context, Limits)
    return info.context


def limited_length(limit: str, what: str) -> BeforeValidator:
    """Refuses a list or an object with more entries than a limit, before looking at any."""

    def check(value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, list | dict):
            limits_in(info).check(limit, len(value), f"Too many {what}", "Split the request.")
        return value

    return BeforeValidator(check)


def range_keywords(allowed: Range, of_length: bool = False) -> dict[str, Any]:
    """A range in the words of JSON Schema."""
    least, most = ("minItems", "maxItems") if of_length else ("minimum", "maximum")
    ends = {"exclusiveMinimum": allowed.above, "exclusiveMaximum": allowed.below}
    ends |= {least: allowed.at_least, most: allowed.at_most}
    return {keyword: end for keyword, end in ends.items() if math.isfinite(end)}


def _limited_replicates(replicates: int, info: ValidationInfo) -> int:
    limits_in(info).check("max_replicates", replicates, "Too many replicates", "Ask for fewer.")
    return replicates


def _whole_float_as_int(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


WHOLE = BeforeValidator(_whole_float_as_int)
"""JSON may spell an integer as 1e4 or 999.0."""

SHORT = limited_length("max_list_length", "entries")

ShortList = Annotated[list[_Item], Field(fail_fast=True), SHORT]
ShortDict = Annotated[dict[str, _Item], SHORT]
Count = Annotated[int, Field(ge=1, le=2**53), WHOLE]
Replicates = Annotated[Count, AfterValidator(_limited_replicates)]
Seed = Annotated[int, Field(ge=0, lt=2**63), WHOLE]

# Only documented here. The core checks the range, and says how to mend it.
Fraction = Annotated[float, Field(json_schema_extra={"exclusiveMinimum": 0, "exclusiveMaximum": 1})]
