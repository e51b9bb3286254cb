"""`hazfit.read`: a file or a data frame, by the table reader's rules."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from hazfit.answers.errors import InputError, pointer_to, unknown_name
from hazfit.answers.records import display_of
from hazfit.covariates.conditions import level_name
from hazfit.files import Group, ReadOptions, Table, read_columns, read_table
from hazfit.files.refusals import FileError
from hazfit.python.frames import columns_of, is_frame
from hazfit.python.keywords import Readable, ReadKeywords, takes
from hazfit.python.views import View

# Wider than a shared service's, but a stray cell far out in a workbook must not use up the memory.
LOCAL_LIMITS: dict[str, Any] = {"max_rows": 10_000_000, "max_unpacked_bytes": 2**31}
READ_OPTIONS = tuple(field.name for field in fields(ReadOptions))


@dataclass(frozen=True, slots=True)
class Origin:
    """What a table is read from, and how."""

    content: bytes | dict[str, list[Any]]
    name: str | None
    options: Mapping[str, Any]

    @classmethod
    def of(cls, source: Any, options: Mapping[str, Any]) -> "Origin":
        if isinstance(source, str | PathLike):
            return cls(Path(source).read_bytes(), Path(source).name, options)
        if is_frame(source):
            return cls(columns_of(source), None, options)
        if isinstance(source, Mapping):
            return cls({str(k): _column(k, v) for k, v in source.items()}, None, options)
        content = source.read() if hasattr(source, "read") else source
        if not isinstance(content, str | bytes | bytearray):
            raise InputError("Give a path, an open file, bytes, a table or a dict of columns.")
        return cls(content.encode() if isinstance(content, str) else bytes(content), None, options)

    def table(self, covariates: Sequence[str] = ()) -> "ReadTable":
        options = dict(self.options)
        if isinstance(options.get("covariate_columns"), list | tuple):  # A name may hold a comma.
            covariates = [*map(as_text, options.pop("covariate_columns")), *covariates]
        for name in options.keys() - READ_OPTIONS:
            raise unknown_name("option", name, READ_OPTIONS, pointer_to("", name))
        settings = ReadOptions(**{name: as_text(value) for name, value in options.items()})
        named = list(dict.fromkeys(covariates))
        if isinstance(self.content, bytes):
            table = read_table(self.content, settings, covariates=named, **LOCAL_LIMITS)
        else:
            try:
                table = read_columns(self.content, settings, covariates=named)
            except FileError as error:
                raise InputError(error.detail, "/data") from None
        return ReadTable(table.data, table.groups, table.reading, table.warnings, self)


@dataclass(frozen=True, slots=True)
class ReadTable(Table):
    """A table that can be read again, when a model has a term for a column that was not used."""

    origin: Origin

    def locate(self, error: InputError, group: Group | None = None) -> InputError:
        located = Table.locate(self, error, group)
        has_no_file = located.pointer == "/file" and self.reading.format == "columns"
        return InputError(located.detail, "/data") if has_no_file else located

    def to_dict(self) -> dict[str, Any]:
        return Table(self.data, self.groups, self.reading, self.warnings).to_dict()


@display_of.register
def _account(table: Table) -> View:
    return View("How the data were read", table.reading.sentences, table.warnings)


@takes(ReadKeywords)
def read(source: Readable, **options: Any) -> ReadTable:
    """The life data in a file or a table, with an account of how they were read.

    Give the result as `data` to any function. The options are those of POST /v1/files/read. Where
    the data could be read in several ways, InputError says which options settle it.
    """
    return Origin.of(source, options).table()


def as_text(value: Any) -> str:
    """An option's value as a form would spell it."""
    match value:
        case None:
            return ""
        case list() | tuple() | set():
            return ",".join(map(as_text, value))
        case float():
            return level_name(value)
        case date():
            return value.isoformat()
    return str(value)


def _column(name: object, values: Any) -> list[Any]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError("Expected a list of values, one for each row.", pointer_to("", name))
    return list(values)
