"""The base of every result. Results are frozen dataclasses, and are the JSON answers too."""

import dataclasses
import math
from collections.abc import Sequence
from functools import singledispatch
from types import MemberDescriptorType
from typing import Any, ClassVar, Protocol

from hazfit.answers.warning_codes import WarningCode


class Display(Protocol):
    def text(self) -> str: ...
    def html(self) -> str: ...


@singledispatch
def display_of(record: object) -> Display | None:
    """The summary display of a top-level result, or None. `hazfit.python` registers them."""
    return None


class Record:
    """A result whose fields, with their docstrings, are its published schema."""

    __slots__ = ()
    __pydantic_config__: ClassVar[dict[str, Any]] = {"use_attribute_docstrings": True}

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Record.__repr__  # type: ignore[method-assign]  # Or `dataclass` adds its own.

    def __repr__(self) -> str:
        if display := display_of(self):
            return display.text()
        listed = ", ".join(f"{name}={value!r}" for name, value in fields_of(self).items())
        return f"{type(self).__name__}({listed})"

    def _repr_html_(self) -> str | None:
        display = display_of(self)
        return display.html() if display else None

    def to_dict(self) -> dict[str, Any]:
        """The result as the HTTP service gives it: plain dicts, lists and numbers."""
        plain: dict[str, Any] = _plain(self)
        return plain


@dataclasses.dataclass(frozen=True, slots=True)
class Caveat(Record):
    """A warning about a result."""

    code: WarningCode | str
    """A stable name for programs to test. Later versions add codes, so expect unlisted ones."""
    message: str
    """The cause and the remedy, for people."""


def fields_of(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def finite(number: float) -> float | None:
    """The number, or None where it is NaN or infinite."""
    return float(number) if math.isfinite(number) else None


def counted(number: int, noun: str) -> str:
    """For messages: `1 failure`, `1,200 failures`."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def rounded(value: float, digits: int = 3) -> str:
    """For messages: `1230`, where the usual format gives `1.23e+03`."""
    return f"{float(f'{value:.{digits}g}'):.9g}"


def mode_name(label: str, written: str | None = None) -> str:
    """`Mode Wear`, but `Mode1` alone. `written` is the label as a message quotes it."""
    says_so = label[:4].lower() == "mode" and not label[4:5].isalpha()
    return "Mode " * (not says_so) + (written or label)


def some(names: Sequence[str]) -> str:
    """For messages: the first few, each once, and how many more there are."""
    names = list(dict.fromkeys(names))
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in _own_fields(value)}
    if isinstance(value, str):
        return str(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value


def _own_fields(record: Any) -> list[dataclasses.Field[Any]]:
    """The fields to serialise. As in orjson, one left to its class's default is omitted."""
    own = getattr(record, "__dict__", ())
    return [
        field
        for field in dataclasses.fields(record)
        if field.name in own or isinstance(getattr(type(record), field.name), MemberDescriptorType)
    ]
