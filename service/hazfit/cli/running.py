"""The work of a command: read, fit, and put out the result."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from hazfit.analyses.joint import about_group
from hazfit.answers.errors import InputError, quoted
from hazfit.cli.errors import complain, with_flags
from hazfit.cli.flags import read_options
from hazfit.cli.paper_table import check_format, table_text
from hazfit.cli.printing import print_decision, print_parts
from hazfit.files import ReadOptions, Table, read_table
from hazfit.python.reading import LOCAL_LIMITS
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_decisions import kind_implied_by, read_for
from hazfit.reporting.file_results import file_result, saved_result
from hazfit.reporting.groups import (
    GroupOutcome,
    answer_each_group,
    check_groups_to_report,
    check_modes,
)
from hazfit.reporting.report_decisions import Decider
from hazfit.reporting.tables import TextTable
from hazfit.saved.format import SavedFit, saved_form

_SOME_GROUPS_FAILED = 1
_WRITTEN = {
    "--report": "The report",
    "--plot": "The plot",
    "--save": "The saved fit",
    "--table": "The table",
}
_STANDARD_INPUT = Path("-")


@dataclass(frozen=True, slots=True)
class Output:
    as_json: bool
    save: Path | None
    report: Path | None
    title: str | None
    unit: str | None
    table: Path | None = None


def run(question: Question, file: Path, reading: ReadOptions, output: Output) -> None:
    if question.decisions and not output.report:
        name = next(iter(question.decisions))
        raise InputError(f"--{name} adds to a report. Give --report, or run `hazfit {name}`.")
    table = table_in(file, reading, question)
    if output.save:
        check_destination(output.save, file, "--save")
    if output.report:
        check_destination(output.report, file, "--report")
        check_groups_to_report(table)
    if output.table:
        check_format(output.table)
        check_destination(output.table, file, "--table")
    shown = question.for_report()
    if output.report or not output.as_json:
        parts = _answered(shown, table)
    if output.report:
        _write_report(output.report, parts, Decider(question, table), file, output)
        quantiles = shown.options["quantiles"]
        question = replace(question, options={**question.options, "quantiles": quantiles})
    if output.as_json:
        parts = _answered(question, table)  # JSON has the service's defaults, even beside a report.
    if output.table:
        with writing(output.table):
            output.table.write_text(table_text(parts, output.table), encoding="utf-8")
    if output.save:
        with progress_bar("Saving"):
            write_saved(dict(_saved_fits(parts)), output.save)
    if output.as_json:
        typer.echo(json.dumps(file_result(parts, table).to_dict(), indent=2, allow_nan=False))
    else:
        print_parts(parts, table, output.unit or table.reading.unit)
    failed = [(str(p.name), p.outcome.detail) for p in parts if isinstance(p.outcome, InputError)]
    exit_if_some_failed(failed, len(parts))


def exit_if_some_failed(errors: Sequence[tuple[str, str]], groups: int) -> None:
    for name, detail in errors[:1]:
        count = f"{len(errors)} of {groups} groups could not be fitted"
        complain(f"{count}. In {quoted(name)}: {with_flags(detail)}")
        raise typer.Exit(_SOME_GROUPS_FAILED)


def put_out(
    result: Any, tables: Iterable[TextTable], table: Table | None, as_json: bool, finding: str = ""
) -> None:
    if as_json:
        typer.echo(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        warnings = [w for w in result.warnings if not table or w not in table.warnings]
        print_decision(tables, warnings, table, finding)


def write_saved(fits: Mapping[Any, SavedFit], path: Path) -> None:
    """The one fit, whose name is None; or else the groups' fits, as --sources takes them."""
    with writing(path):
        if None in fits:
            fits[None].save(path)
        else:
            sources = {name: {"saved": fit.to_dict()} for name, fit in fits.items()}
            path.write_text(json.dumps(sources, separators=(",", ":")) + "\n", encoding="utf-8")


def _saved_fits(parts: list[GroupOutcome]) -> Iterator[tuple[str | None, SavedFit]]:
    for part in parts:
        if not isinstance(part.outcome, InputError):
            with nullcontext() if part.name is None else about_group(part.name):
                saved = saved_form(saved_result(part.outcome))
            yield part.name, saved


def table_for(
    declaration: Any, file: Path, flags: Mapping[str, Any], request: Mapping[str, Any]
) -> tuple[Table, dict[str, Any]]:
    reading, content = read_options(flags), cache(partial(content_of, file))
    reading = replace(reading, kind=reading.kind or kind_implied_by(request))

    def read(covariates: Sequence[str]) -> Table:
        return read_table(content(), reading, covariates=covariates, **LOCAL_LIMITS)

    with progress_bar("Reading"):
        return read_for(declaration, read, request, reading.group_column)


def refuse_reading(flags: Mapping[str, Any]) -> None:
    if replace(read_options(flags), kind=None) != ReadOptions():
        raise InputError("A flag says how to read a file, but no FILE is given.")


def table_in(file: Path, reading: ReadOptions, question: Question) -> Table:
    covariates = question.columns  # A bad model is reported before a large file is read.
    reading = replace(reading, kind=reading.kind or question.kind)
    with progress_bar("Reading"):
        table = read_table(content_of(file), reading, covariates=covariates, **LOCAL_LIMITS)
    check_modes(question, table)
    return table


def _answered(question: Question, table: Table) -> list[GroupOutcome]:
    with progress_bar("Fitting") as advance:
        return answer_each_group(question, table, advance)


def content_of(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == _STANDARD_INPUT else file.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {file}: {error.strerror}.") from None


def check_destination(path: Path, file: Path | None, flag: str) -> None:
    """Before the work, which may be long."""
    with writing(path):
        if file and file != _STANDARD_INPUT and path.exists() and path.samefile(file):
            raise InputError(f"{_WRITTEN[flag]} would overwrite {file}. Give {flag} another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Can't write {path}. Give {flag} a file in a folder that exists.")


def _write_report(
    path: Path, parts: list[GroupOutcome], decider: Decider, file: Path, output: Output
) -> None:
    with progress_bar("Drawing") as advance:
        from hazfit.reporting.report import render_report  # Only now is matplotlib loaded.

        page = render_report(
            parts,
            title=output.title,
            unit=output.unit,
            table=decider.table,
            decider=decider,
            file_name=None if file == _STANDARD_INPUT else file.name,
            progress=advance,
        )
    with writing(path):
        path.write_text(page, encoding="utf-8")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Can't write {path}: {error.strerror}.") from None


@contextmanager
def progress_bar(activity: str) -> Iterator[Callable[[float], None]]:
    """On a terminal only, and gone afterwards. It pulses until it is told the share done."""
    columns = activity, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    is_terminal = sys.stderr.isatty()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, disable=not is_terminal
    ) as bar:
        task = bar.add_task(activity, total=None)
        yield lambda share: bar.update(task, total=1, completed=share)
