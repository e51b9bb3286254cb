"""The answers to a fit or a comparison of a file, over HTTP and on the command line."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TypeAlias

from hazfit.analyses.compare.average import savable_comparison
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import savable
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record
from hazfit.files import Reading, Table
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.groups import GroupOutcome


@dataclass(frozen=True, slots=True)
class FileFit(Fit):
    """The fit of a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


@dataclass(frozen=True, slots=True)
class FileComparison(Comparison):
    """The comparison on a file's data. Its `warnings` start with those on the reading."""

    reading: Reading
    """How the file was understood."""


@dataclass(frozen=True, slots=True)
class GroupResult(Record):
    """The result for one group. Exactly one of `fit`, `comparison` and `error` is not null."""

    name: str
    """Its value in the group column."""
    fit: Fit | None
    """Its fit, where one model was asked for."""
    comparison: Comparison | None
    """Its comparison, where that was asked for."""
    error: str | None
    """Why it could not be fitted, and the remedy."""


@dataclass(frozen=True, slots=True)
class FileGroups(Record):
    """The answer for a file with a group column. The groups are never pooled."""

    groups: list[GroupResult]
    """In order of appearance."""
    reading: Reading
    """How the file was understood."""
    warnings: list[Caveat]
    """Warnings about how the file was read. Each fit also has its own."""


FileResult: TypeAlias = FileFit | FileComparison | FileGroups


def saved_result(analysis: Analysis) -> Fit | Comparison:
    """The result with its saved form, or with the means to make it."""
    if isinstance(analysis.result, Comparison):
        return savable_comparison(analysis.result, analysis.fitter)
    return savable(analysis.result, analysis.fitter)


def _as_asked(analysis: Analysis) -> Fit | Comparison:
    is_missing = analysis.options.save and analysis.result.saved is None
    return saved_result(analysis) if is_missing else analysis.result


def file_result(parts: Sequence[GroupOutcome], table: Table) -> FileResult:
    if table.groups:
        return FileGroups(list(map(group_result, parts)), table.reading, list(table.warnings))
    (part,) = parts
    assert not isinstance(part.outcome, InputError)
    return with_reading(_as_asked(part.outcome), table)


def with_reading(result: Fit | Comparison, table: Table) -> FileFit | FileComparison:
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    own["warnings"] = [*table.warnings, *result.warnings]
    kind = FileFit if isinstance(result, Fit) else FileComparison
    return kind(**own, reading=table.reading)


def group_result(part: GroupOutcome) -> GroupResult:
    assert part.name is not None
    if isinstance(part.outcome, InputError):
        return GroupResult(part.name, None, None, part.outcome.detail)
    try:
        result = _as_asked(part.outcome)
    except InputError as error:
        return GroupResult(part.name, None, None, error.detail)
    if isinstance(result, Comparison):
        return GroupResult(part.name, None, result, None)
    return GroupResult(part.name, result, None, None)
