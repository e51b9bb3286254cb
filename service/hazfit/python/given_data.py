"""Turns a table, a path or SciPy's CensoredData into the data that an analysis takes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from typing import Any, TypeVar, cast

from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.joint import of_party
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.answers.records import display_of
from hazfit.files import Group, Table
from hazfit.files.refusals import listed
from hazfit.python.frames import censored_data, is_frame
from hazfit.python.reading import READ_OPTIONS, Origin, ReadTable, as_text
from hazfit.python.source_tables import row
from hazfit.python.views import SummaryTable, View
from hazfit.reporting.file_decisions import (
    FileReplacements,
    file_contrast,
    file_forecast,
    file_predictions,
    file_replacement,
    file_replacements,
    kind_implied_by,
    read_for,
    within_warranty,
)
from hazfit.reporting.file_results import with_reading
from hazfit.reporting.groups import naming_rows
from hazfit.requests.arguments import ReplacementArguments
from hazfit.requests.declaration import Declaration
from hazfit.saved.format import Savable, remember

Result = TypeVar("Result")

DATA_OPTIONS = (*READ_OPTIONS, "group")


@dataclass(frozen=True, slots=True)
class GivenData:
    """Data, the table that they came from, and the options that are left for the analysis."""

    data: Any
    options: Mapping[str, Any]
    table: ReadTable | None = None
    group: str | None = None
    """Where one was chosen, the table holds only its data."""

    @classmethod
    def of(
        cls, data: Any, options: Mapping[str, Any], declaration: type[Declaration], **arguments: Any
    ) -> "GivenData":
        """The models among the `arguments` and the options say which covariates to read."""
        on_data = {name: value for name, value in options.items() if name in DATA_OPTIONS}
        others = {name: value for name, value in options.items() if name not in on_data}
        # The reader and most analyses both take `kind`.
        takes_kind = "kind" in declaration.__dataclass_fields__
        kind = on_data.pop("kind", None)
        if kind is None and isinstance(data, ReadTable):
            kind = data.reading.kind
        if takes_kind and kind is not None:
            others["kind"] = kind
        for name in others.keys() - declaration.__dataclass_fields__:
            raise declaration.unknown(name, DATA_OPTIONS)
        if isinstance(data, str):  # Text may come from anyone, so it never opens a file.
            raise InputError(
                "The data can't be a string. For a file, give `hazfit.read(path)`.", "/data"
            )
        if not (isinstance(data, ReadTable | PathLike) or is_frame(data)):
            for name in (*on_data, *["kind"] * (kind is not None and not takes_kind)):
                detail = f"`{name}` is for tables. For a dict of columns, use `hazfit.read`."
                raise InputError(detail, f"/{name}")
            return cls(censored_data(data) or data, others)
        wanted = on_data.pop("group", None)
        asked = others | arguments
        kind = kind or kind_implied_by(asked)
        if kind != (data.reading.kind if isinstance(data, ReadTable) else None):
            on_data["kind"] = kind
        read = partial(_table, data, on_data)
        if wanted is None:
            earlier = data.origin.options if isinstance(data, ReadTable) else {}
            column = as_text({**earlier, **on_data}.get("group_column"))
            table, asked = read_for(declaration, read, asked, column)
            return cls(table.data, {k: v for k, v in asked.items() if k not in arguments}, table)
        table, _ = read_for(Declaration, read, asked, None)
        if "age_limit" in declaration.__dataclass_fields__:
            others = within_warranty(table, others)
        group = _group(table, as_text(wanted))
        return cls(group.data, others, replace(table, data=group.data, groups=()), group.name)

    def require_one_group(self) -> None:
        if self.table and self.table.groups:
            names = listed(quoted(group.name) for group in self.table.groups)
            raise InputError(
                f"The table has groups ({names}), and they are not pooled by default. Choose one "
                "with `group`, or set `group_column` to `none`. `hazfit.contrast` and "
                "`hazfit.report` take them all.",
                "/group",
            )

    @contextmanager
    def naming_rows(self) -> Iterator[None]:
        """Restates an error about the data to name the table's row."""
        try:
            yield
        except InputError as error:
            if self.table is None:
                raise
            raise self.table.locate(error) from None


def answered(
    analysis: Callable[..., Result],
    declaration: type[Declaration],
    data: Any,
    options: Mapping[str, Any],
    **arguments: Any,
) -> Result:
    """`analysis(data, **arguments, **options)`. Warnings on the reading come before its own."""
    source = GivenData.of(data, options, declaration, **arguments)
    if declaration is ReplacementArguments and source.table and source.table.groups:
        each = cast(Any, analysis), source.table, {**arguments, **source.options}
        return cast(Result, file_replacements(*each))
    source.require_one_group()
    with source.naming_rows():
        result: Any = analysis(source.data, **arguments, **source.options)
    answer: Result = _with_reading(result, source.table) if source.table else result
    if isinstance(answer, Savable) and hasattr(result, "memo"):
        remember(answer, result.memo)
    return answer


@display_of.register
def _policies(result: FileReplacements) -> View:
    found = {group.name: group.replacement for group in result.groups if group.replacement}
    rows = [row(f"{name}: {own.policy.replace('_', ' ')}", own.age) for name, own in found.items()]
    failed = [f"{group.name}: {group.error}" for group in result.groups if group.error]
    own = (w for name, policy in found.items() for w in of_party(name, policy.warnings))
    parts: list[str | SummaryTable] = [SummaryTable(["", "age", "lower", "upper"], rows), *failed]
    return View("Replacement, by group", parts, [*result.warnings, *own])


def _with_reading(result: Any, table: Table) -> Any:
    """Adds how the table was read, as the routes for files do."""
    match result:
        case Forecast():
            return file_forecast(result, table)
        case Replacement():
            return file_replacement(result, table)
        case Predictions():
            return file_predictions(result, table)
        case Contrast():
            return file_contrast(result, table)
        case Comparison():
            return with_reading(naming_rows(result, table), table)
        case Fit():
            return with_reading(result, table)
    return replace(result, warnings=(*table.warnings, *result.warnings))


def _table(data: Any, options: Mapping[str, Any], covariates: Sequence[str]) -> ReadTable:
    if not isinstance(data, ReadTable):
        return Origin.of(data, options).table(covariates)
    if not (options or covariates):
        return data
    return replace(data.origin, options={**data.origin.options, **options}).table(covariates)


def _group(table: Table, name: str) -> Group:
    groups = {group.name: group for group in table.groups}
    if not groups:
        raise InputError("The table has no groups. Name their `group_column` too.", "/group")
    if name not in groups:
        raise unknown_name("group", name, groups, "/group")
    return groups[name]
