"""A decision, a prediction or a contrast from a file, by every interface."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from hazfit.analyses.contrast.results import Contrast
from hazfit.analyses.forecast.results import Forecast
from hazfit.analyses.predict.results import Predictions
from hazfit.analyses.replacement.results import Replacement
from hazfit.answers.errors import InputError, quoted
from hazfit.answers.records import Caveat, Record, fields_of
from hazfit.files import Reading, ReadOptions, Table
from hazfit.files.cells.grid import SizeLimits
from hazfit.files.fleets import FleetFile, read_fleet
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_groups import check_populations, read_by
from hazfit.reporting.groups import check_modes, naming_rows
from hazfit.requests.declaration import Declaration
from hazfit.requests.sources import ContrastArguments
from hazfit.saved.reading import read_saved

_Result = TypeVar("_Result")
_Table = TypeVar("_Table", bound=Table)


@dataclass(frozen=True, slots=True)
class FileForecast(Forecast):
    """The forecast from a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


@dataclass(frozen=True, slots=True)
class FileReplacement(Replacement):
    """The replacement age from a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


@dataclass(frozen=True, slots=True)
class GroupReplacement(Record):
    """The result for one group. Exactly one of `replacement` and `error` is not null."""

    name: str
    """Its value in the group column."""
    replacement: Replacement | None
    """Its policy."""
    error: str | None
    """Why it has none, and the remedy."""


@dataclass(frozen=True, slots=True)
class FileReplacements(Record):
    """A replacement age for each group of a file."""

    groups: list[GroupReplacement]
    """In order of appearance."""
    reading: Reading
    """How the file was understood."""
    warnings: list[Caveat]
    """Warnings about how the file was read. Each group also has its own."""


@dataclass(frozen=True, slots=True)
class FilePredictions(Predictions):
    """The predictions from a file. Its `warnings` start with those on the reading."""

    reading: Reading | None
    """How the life data were understood. Null where the file is the fleet."""


@dataclass(frozen=True, slots=True)
class FileContrast(Contrast):
    """The contrast of a file's groups. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


def columns_for(arguments: Mapping[str, Any]) -> list[str]:
    """The columns that a request needs as covariates, a saved fit's included."""
    names = _question(arguments).columns
    if (saved := arguments.get("saved")) is not None:
        names += [n for own in read_saved(saved).models for n in own.model.structure.covariates]
    return list(dict.fromkeys(names))


def read_for(
    declaration: type[Declaration],
    read: Callable[[Sequence[str]], _Table],
    arguments: Mapping[str, Any],
    group_column: str | None,
) -> tuple[_Table, dict[str, Any]]:
    """The table, and the arguments with what it adds to them: `by`, and the end of a warranty.

    `read` takes the columns to read as covariates.
    """
    question, covariates = _question(arguments), columns_for(arguments)

    def checked(columns: Sequence[str]) -> _Table:
        check_modes(question, table := read(columns))
        return table

    if "by" not in declaration.__dataclass_fields__:
        return checked(covariates), dict(arguments)
    is_contrast = declaration is ContrastArguments
    table, by = read_by(checked, covariates, arguments.get("by"), group_column, is_contrast)
    arguments = {**arguments, "by": by}
    return table, arguments if is_contrast else within_warranty(table, arguments)


def kind_implied_by(arguments: Mapping[str, Any]) -> str | None:
    return _question(arguments).kind


def _question(arguments: Mapping[str, Any]) -> Question:
    model, models, terms = map(arguments.get, ("model", "models", "terms"))
    return Question(model=model, models=models, terms=terms, options=arguments)


def on_table(decide: Callable[..., _Result], table: Table, arguments: Mapping[str, Any]) -> _Result:
    """Calls `decide` on the table's data. An error about the data names the row of the file."""
    if table.groups:
        raise InputError(
            f"The file has {len(table.groups):,} groups, and this takes one population. Split the "
            "file, or set `group_column` to `none` and name the column in `terms`.",
            "/group_column",
        )
    try:
        return decide(data=table.data, **arguments)
    except InputError as error:
        raise table.locate(error) from None


def within_warranty(table: Table, arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A forecast from a chart counts failures up to the warranty's end, unless told otherwise."""
    limit = table.reading.warranty_limit
    is_open = limit and arguments.get("age_limit") is None
    return {**arguments, "age_limit": limit} if is_open else dict(arguments)


def is_fitted(arguments: Mapping[str, Any]) -> bool:
    """If not, a prediction needs no life data, and its file is the fleet."""
    return arguments.get("saved") is None and arguments.get("parameters") is None


def fleet_in(
    content: bytes,
    arguments: Mapping[str, Any],
    limits: SizeLimits,
    options: ReadOptions | None = None,
) -> FleetFile:
    """With `options` it is the request's own file, and without them that of `units`."""
    if options and arguments.get("units") is not None:
        detail = "With `saved` or `parameters`, the file is the fleet. Leave `units` out."
        raise InputError(detail, "/units")
    settings = [arguments.get("covariates"), *arguments.get("at", ())[:1]]
    defaults = [name for own in settings if isinstance(own, Mapping) for name in own]
    try:
        return read_fleet(
            content, options or ReadOptions(), columns_for(arguments), defaults, limits
        )
    except InputError as error:
        if options:
            raise
        raise InputError(error.detail, "/units") from None


def on_fleet(
    predict: Callable[..., Predictions], fleet: FleetFile, pointer: str, **arguments: Any
) -> Predictions:
    """`pointer` is the field that held the fleet's file."""
    try:
        result = predict(**arguments | {"units": fleet.units})
    except InputError as error:
        raise fleet.locate(error, pointer) from None
    return replace(result, warnings=[*fleet.warnings, *result.warnings])


def file_forecast(result: Forecast, table: Table) -> FileForecast:
    return FileForecast(**_with_reading(naming_units(result, table), table))


def file_replacement(result: Replacement, table: Table) -> FileReplacement:
    return FileReplacement(**_with_reading(result, table))


def file_replacements(
    decide: Callable[..., Replacement], table: Table, arguments: Mapping[str, Any]
) -> FileReplacements:
    """A group that has no answer gets its error, unless none has one."""
    check_populations(table)
    groups, errors = [], []
    for group in table.groups:
        try:
            groups.append(GroupReplacement(group.name, decide(data=group.data, **arguments), None))
        except InputError as error:
            errors.append(table.locate(error, group))
            groups.append(GroupReplacement(group.name, None, errors[-1].detail))
    if len(errors) == len(groups):
        first = f"No group can be fitted. In {quoted(groups[0].name)}: "
        is_of_data = errors[0].pointer in ("/file", "/data")
        raise InputError(first * is_of_data + errors[0].detail, errors[0].pointer)
    return FileReplacements(groups, table.reading, list(table.warnings))


def file_predictions(result: Predictions, table: Table | None) -> FilePredictions:
    if table is None:
        return FilePredictions(**fields_of(result), reading=None)
    return FilePredictions(**_with_reading(result, table))


def file_contrast(result: Contrast, table: Table) -> FileContrast:
    return FileContrast(**_with_reading(result, table))


def naming_units(result: Forecast, table: Table) -> Forecast:
    """Names the units most at risk by their rows in the file."""
    units = [
        replace(unit, id=f"Row {row}") if (row := table.row_of(unit.pointer)) else unit
        for unit in result.most_at_risk
    ]
    comparison = result.comparison and naming_rows(result.comparison, table)
    groups = {name: naming_units(own, table) for name, own in result.groups.items()}
    return replace(result, most_at_risk=units, comparison=comparison, groups=groups)


def _with_reading(result: Record, table: Table) -> dict[str, Any]:
    own = fields_of(result)
    return own | {"warnings": [*table.warnings, *own["warnings"]], "reading": table.reading}
