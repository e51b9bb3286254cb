"""Other libraries' containers as plain columns. No such library is loaded before it is met."""

import sys
from collections import Counter
from collections.abc import Mapping
from os import PathLike
from typing import Any, Protocol, TypeAlias

from hazfit.answers.errors import InputError, quoted
from hazfit.data.sample import Data

_OF_A_UNIT = ("age", "start", "count", "usage_rate", "age_limit", "id", "covariates", "history")


class Frame(Protocol):
    """A pandas, Polars or Arrow table, or any other that narwhals serves."""

    @property
    def columns(self) -> Any: ...


class Censored(Protocol):
    """SciPy's CensoredData."""

    def num_censored(self) -> int: ...


class Read(Protocol):
    """What `hazfit.read` gives."""

    @property
    def reading(self) -> Any: ...


AnyData: TypeAlias = Data | Frame | Censored | Read | PathLike[str]


def censored_data(data: Any) -> dict[str, Any] | None:
    """SciPy's CensoredData as the API's data object. None for anything else."""
    stats = sys.modules.get("scipy.stats")
    if stats is None or not isinstance(data, stats.CensoredData):
        return None
    try:
        return {  # SciPy has no public way to the values.
            "failures": data._uncensored,
            "right_censored": data._right,
            "left_censored": data._left,
            "interval_censored": data._interval,
        }
    except AttributeError:
        raise InputError(
            "This version of SciPy's CensoredData can't be read. Give the values as a dict, such "
            'as {"failures": [3, 5], "right_censored": [7]}.',
            "/data",
        ) from None


def is_frame(data: object) -> bool:
    return hasattr(type(data), "columns")


def columns_of(native: Any) -> dict[str, Any]:
    """Heading → values."""
    import narwhals

    try:
        frame = narwhals.from_native(_as_table(native))
    except narwhals.exceptions.DuplicateError:
        raise _repeated(list(getattr(native, "column_names", native.columns))) from None
    except TypeError:
        detail = f"A {type(native).__name__} can't be read. Give a pandas, Polars or Arrow table."
        raise InputError(detail, "/data") from None
    if isinstance(frame, narwhals.LazyFrame):
        frame = frame.collect()
    columns = {_heading(column.name): column.to_list() for column in frame.iter_columns()}
    if len(columns) < len(frame.columns):
        raise _repeated(frame.columns)
    return columns


def with_fleets_as_columns(options: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: _fleet(columns_of(value))
        if name in ("at_risk", "future", "units") and is_frame(value)
        else value
        for name, value in options.items()
    }


def _fleet(columns: dict[str, Any]) -> dict[str, Any]:
    """A table is flat, so any column that is no field of a unit is a covariate."""
    covariates = {name: columns.pop(name) for name in list(columns) if name not in _OF_A_UNIT}
    return columns | {"covariates": covariates} if covariates else columns


def _as_table(native: Any) -> Any:
    pandas, arrow = sys.modules.get("pandas"), sys.modules.get("pyarrow")
    if arrow and isinstance(native, arrow.RecordBatch):
        return arrow.Table.from_batches([native])
    if pandas and isinstance(native, pandas.DataFrame):
        # A named index is a column that was set aside, and may be the times themselves.
        levels = [n for n in native.index.names if n is not None and n not in native.columns]
        return native.reset_index(levels) if levels else native
    return native


def _heading(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _repeated(names: list[Any]) -> InputError:
    ((name, _),) = Counter(map(_heading, names)).most_common(1)
    return InputError(f"Two columns are headed {quoted(name)}. Rename or drop one.", "/data")
