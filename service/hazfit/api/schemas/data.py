"""The `data` of a request.

Pydantic would copy every row to check it. So the schema here is documentation, the types are
checked in one pass, and `Sample` checks the rest.
"""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Annotated, Any

from pydantic import Field, PlainValidator, ValidationInfo, with_config
from typing_extensions import TypedDict

from hazfit.api.schemas.body import STRICT, refuse_unknown_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.data.sample import LARGEST_COUNT, Sample
from hazfit.data.sections import SECTIONS
from hazfit.errors import InputError, pointer_to, unknown_name

_NUMBERS = {int, float}
_NUMBERS_OR_NULL = {int, float, type(None)}
_MOST_UNITS = 10**18  # JSON writers and readers keep an integer in 64 bits.
_OPEN_INTERVAL = (
    "An interval needs both bounds. Put the age of a unit that was still working, as in [300, "
    "null], in `right_censored`; and of one that had already failed, as in [null, 300], in "
    "`left_censored`."
)


@with_config(STRICT)
class Observation(TypedDict, total=False):
    """A group of units with the same history. Equal bounds are an exact failure."""

    lower: float | None
    """The last age at which the units were working. Null if left censored."""
    upper: float | None
    """The age by which they had failed. Null if right censored."""
    count: Annotated[int, Field(ge=1, le=LARGEST_COUNT)] | None
    """How many units; 1 by default."""
    entry: float | None
    """The age at which they came under observation (left truncation)."""


@with_config(STRICT)
class Data(TypedDict, total=False):
    """Life data: any mix of these five keys."""

    failures: list[float] | None
    """Exact ages at failure."""
    right_censored: list[float] | None
    """Ages at which units were still working (suspensions)."""
    left_censored: list[float] | None
    """Ages by which units had already failed."""
    interval_censored: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None
    """Pairs [lower, upper] of ages between which a unit failed."""
    observations: list[Observation] | None
    """Rows of any kind, with counts and entry ages."""


def count_rows(data: object) -> int:
    """The rows of a `data` object that has not been checked yet."""
    sections = data.values() if isinstance(data, dict) else ()
    return sum(len(rows) for rows in sections if isinstance(rows, list))


def _read(data: Any, info: ValidationInfo) -> Sample:
    if not isinstance(data, dict):
        raise InputError('Expected an object, such as {"failures": [412.5, 760]}.')
    refuse_unknown_fields(data, SECTIONS)
    limits_in(info).check_rows(count_rows(data), "")
    for section, rows in data.items():
        if rows is not None:
            _check_types(section, rows)
    try:
        sample = Sample.of(data)
    except InputError as error:
        raise InputError(error.detail, error.pointer.removeprefix("/data")) from None
    if sample.n > _MOST_UNITS:
        raise InputError("The counts add up to more than 10^18. Check them.", "/observations")
    return sample


def _check_types(section: str, rows: Any) -> None:
    place = f"/{section}"
    if not isinstance(rows, list):
        raise InputError("Expected a list, in square brackets.", place)
    if section == "observations":
        _check_each(rows, {dict}, place, "Expected an object with `lower` and `upper`.")
        _refuse_unknown_fields_in(rows, place)
        _check_cells(rows, dict.values, _NUMBERS_OR_NULL, place)
    elif section == "interval_censored":
        for index, row in enumerate(rows):
            if not isinstance(row, list) or len(row) != 2:
                raise InputError("Expected a pair [lower, upper].", f"{place}/{index}")
            if row[0] is None or row[1] is None:
                raise InputError(_OPEN_INTERVAL, f"{place}/{index}/{row.index(None)}")
        _check_cells(rows, iter, _NUMBERS, place)
    else:
        _check_each(rows, _NUMBERS, place)


def _refuse_unknown_fields_in(rows: list[dict[str, Any]], place: str) -> None:
    known = Observation.__annotations__
    if not set(known).issuperset(chain.from_iterable(rows)):
        index, name = next(
            (i, key) for i, row in enumerate(rows) for key in row if key not in known
        )
        raise unknown_name("field", name, known, pointer_to(f"{place}/{index}", name))


def _check_cells(
    rows: list[Any], cells_of: Callable[[Any], Iterable[Any]], types: set[Any], place: str
) -> None:
    if not types.issuperset(map(type, chain.from_iterable(map(cells_of, rows)))):
        for index, row in enumerate(rows):
            _check_each(row, types, f"{place}/{index}")


def _check_each(
    values: Any, types: set[Any], place: str, detail: str = "Expected a number, without quotes."
) -> None:
    is_object = isinstance(values, dict)
    if not types.issuperset(map(type, values.values() if is_object else values)):
        entries = values.items() if is_object else enumerate(values)
        key = next(key for key, value in entries if type(value) not in types)
        raise InputError(detail, pointer_to(place, key))


DataField = Annotated[Sample, PlainValidator(_read, json_schema_input_type=Data)]
"""A `data` object, which arrives in the request as a checked `Sample`."""
