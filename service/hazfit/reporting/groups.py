"""One question, put to each group of a file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from hazfit.analyses.compare.results import Comparison
from hazfit.answers.errors import InputError, quoted
from hazfit.data.groups import split_by
from hazfit.data.sample import Data, Sample
from hazfit.files import Group, Table
from hazfit.reporting.analysis import Analysis, Question

_MOST_GROUPS_IN_A_REPORT = 50  # Each takes three pages, and a third of a megabyte.


@dataclass(frozen=True, slots=True)
class GroupOutcome:
    """The result for a group, or for data that have no groups."""

    name: str | None
    outcome: Analysis | InputError


def answer_each_group(
    question: Question, table: Table, progress: Callable[[float], None] = lambda share: None
) -> list[GroupOutcome]:
    """A group that can't be fitted gets its error, unless none can. Errors name the file's rows."""
    parts = parts_of(question, table, progress)
    refuse_if_none_fitted(parts)
    return parts


def parts_of(
    question: Question, table: Table, progress: Callable[[float], None] = lambda share: None
) -> list[GroupOutcome]:
    return list(_parts(question, table, progress))


def answer_by(question: Question, data: Data, by: str | None) -> list[GroupOutcome]:
    """As `answer_each_group`, for data whose groups, if any, are the values of a covariate."""
    if by is None:
        return [GroupOutcome(None, question.answer(data))]
    if by in question.covariates:
        raise InputError("Each group gets its own fit, so the model needs no term for `by`.", "/by")
    samples, parts = split_by(Sample.of(data), by), []
    if len(samples) > _MOST_GROUPS_IN_A_REPORT:
        detail = f"A report holds at most {_MOST_GROUPS_IN_A_REPORT} groups. Split the data."
        raise InputError(detail, "/by")
    for name, sample in samples.items():
        try:
            parts.append(GroupOutcome(name, question.answer(sample)))
        except InputError as error:
            parts.append(GroupOutcome(name, error))
    refuse_if_none_fitted(parts)
    return parts


def refuse_if_none_fitted(parts: list[GroupOutcome]) -> None:
    errors = [part.outcome for part in parts if isinstance(part.outcome, InputError)]
    if len(errors) < len(parts):
        return
    if parts[0].name is None or errors[0].pointer != "/file":
        raise errors[0]
    first = f"No group can be fitted. In {quoted(parts[0].name)}"
    raise InputError(f"{first}: {errors[0].detail}", "/file")


def check_groups_to_report(table: Table) -> None:
    if len(table.groups) > _MOST_GROUPS_IN_A_REPORT:
        raise InputError(
            f"The file has {len(table.groups):,} groups, and a report holds at most "
            f"{_MOST_GROUPS_IN_A_REPORT}. Split the file, or set `group_column` to `none`.",
            "/group_column",
        )


def _parts(
    question: Question, table: Table, progress: Callable[[float], None]
) -> Iterator[GroupOutcome]:
    groups = table.groups or (None,)
    for index, group in enumerate(groups):

        def on_model(done: int, total: int, groups_done: int = index) -> None:
            progress((groups_done + done / total) / len(groups))

        name = group.name if group else None
        try:
            analysis = question.answer((group or table).data, on_model)
            if analysis.comparison:
                analysis = replace(analysis, result=naming_rows(analysis.comparison, table, group))
            yield GroupOutcome(name, analysis)
        except InputError as error:
            yield GroupOutcome(name, table.locate(error, group))
        on_model(1, 1)


def naming_rows(comparison: Comparison, table: Table, group: Group | None = None) -> Comparison:
    """Makes each failed model's error name the row of the file that caused it."""
    failed = []
    for entry in comparison.failed:
        located = table.locate(InputError(entry.detail, entry.pointer), group)
        failed.append(replace(entry, detail=located.detail, pointer=located.pointer))
    return replace(comparison, failed=failed)


def check_modes(question: Question, table: Table) -> None:
    """Requires a mode column for a model with modes, and refuses to split the data by mode."""
    if not any(model.structure.has_modes for model in question.candidates):
        return
    if not has_modes(table) and table.reading.format != "json":
        detail = "The model names failure modes, but none were read. Set `mode_column`."
        raise InputError(detail, "/mode_column")
    if table.groups and not any(map(has_modes, table.groups)):
        detail = "The groups are the modes, which this model fits together."
        raise InputError(f"{detail} Set `group_column` to `none`.", "/group_column")


def has_modes(part: Table | Group) -> bool:
    return any("mode" in row for row in part.data.get("observations", ()))
