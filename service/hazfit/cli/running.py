"""The work of `fit` and `compare`: read, fit, and put out the result."""

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from hazfit.answers.errors import InputError, quoted
from hazfit.cli.errors import complain, with_flags
from hazfit.cli.printing import print_parts
from hazfit.files import ReadOptions, Table, read_table
from hazfit.python.reading import LOCAL_LIMITS
from hazfit.reporting.analysis import Question
from hazfit.reporting.file_results import file_result
from hazfit.reporting.groups import (
    GroupOutcome,
    answer_each_group,
    check_groups_to_report,
    check_modes,
)

_SOME_GROUPS_FAILED = 1
_STANDARD_INPUT = Path("-")


@dataclass(frozen=True, slots=True)
class Output:
    as_json: bool
    report: Path | None
    title: str | None
    unit: str | None


def run(question: Question, file: Path, reading: ReadOptions, output: Output) -> None:
    table = table_in(file, reading, question)
    if output.report:
        check_destination(output.report, file, "--report")
        check_groups_to_report(table)
    shown = question.for_report()
    if output.report or not output.as_json:
        parts = _answered(shown, table)
    if output.report:
        _write_report(output.report, parts, table, file, output)
        quantiles = shown.options["quantiles"]
        question = replace(question, options={**question.options, "quantiles": quantiles})
    if output.as_json:
        parts = _answered(question, table)  # JSON has the service's defaults, even beside a report.
        typer.echo(json.dumps(file_result(parts, table).to_dict(), indent=2, allow_nan=False))
    else:
        print_parts(parts, table, output.unit or table.reading.unit)
    if failed := [(p.name, p.outcome) for p in parts if isinstance(p.outcome, InputError)]:
        name, error = failed[0]
        count = f"{len(failed)} of {len(parts)} groups could not be fitted"
        complain(f"{count}. In {quoted(name)}: {with_flags(error.detail)}")
        raise typer.Exit(_SOME_GROUPS_FAILED)


def table_in(file: Path, reading: ReadOptions, question: Question) -> Table:
    covariates = question.columns  # A bad model is reported before a large file is read.
    with progress_bar("Reading"):
        table = read_table(_content_of(file), reading, covariates=covariates, **LOCAL_LIMITS)
    check_modes(question, table)
    return table


def _answered(question: Question, table: Table) -> list[GroupOutcome]:
    with progress_bar("Fitting") as advance:
        return answer_each_group(question, table, advance)


def _content_of(file: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == _STANDARD_INPUT else file.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {file}: {error.strerror}.") from None


def check_destination(path: Path, file: Path | None, flag: str) -> None:
    """Before the work, which may be long."""
    with writing(path):
        if file and file != _STANDARD_INPUT and path.exists() and path.samefile(file):
            raise InputError(f"The {flag[2:]} would overwrite {file}. Give {flag} another name.")
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"Can't write {path}. Give {flag} a file in a folder that exists.")


def _write_report(
    path: Path, parts: list[GroupOutcome], table: Table, file: Path, output: Output
) -> None:
    with progress_bar("Drawing") as advance:
        from hazfit.reporting.report import render_report  # Only now is matplotlib loaded.

        page = render_report(
            parts,
            title=output.title,
            unit=output.unit,
            table=table,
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
