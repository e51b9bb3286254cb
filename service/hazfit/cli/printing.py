"""Results as text for a terminal. Nothing here is read as markup."""

import io
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.cli.errors import with_flags
from hazfit.files import Table
from hazfit.reporting import findings
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.tables import TextTable, estimate_tables, ranking_table
from hazfit.reporting.text import printable

_ANY_WIDTH = 10_000


def print_parts(parts: Sequence[GroupOutcome], table: Table, unit: str | None) -> None:
    """The answer comes last, where a terminal leaves it in view."""
    console = _console()
    _say(console, " ".join(table.reading.sentences), "dim")
    for part in parts:
        if part.name is not None:
            console.print()
            _say(console, f"Group: {part.name}", "bold underline")
        if isinstance(part.outcome, InputError):
            _say(console, f"Could not be fitted. {with_flags(part.outcome.detail)}", "red")
        else:
            _print_analysis(console, part.outcome, unit)
    _print_list(console, "Check how the file was read", [w.message for w in table.warnings])


def print_decision(
    tables: Iterable[TextTable], warnings: Iterable[Caveat], source: Table | None, finding: str = ""
) -> None:
    console = _console()
    if source:
        _say(console, " ".join(source.reading.sentences), "dim")
    for table in tables:
        _print_table(console, table)
    if finding:
        console.print()
        _say(console, finding, "bold")
    _print_list(console, "Take care", [w.message for w in warnings])
    if source:
        _print_list(console, "Check how the file was read", [w.message for w in source.warnings])


def _console() -> Console:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every encoding has Greek.
    return Console(markup=False, emoji=False, highlight=False)


def _print_analysis(console: Console, analysis: Analysis, unit: str | None) -> None:
    if analysis.comparison:
        _print_table(console, ranking_table(analysis.comparison))
    for table in estimate_tables(analysis, unit):
        _print_table(console, table)
    console.print()
    _say(
        console, findings.verdict(analysis), "bold" if findings.is_answer(analysis) else "bold red"
    )
    for life in findings.headline_lives(analysis, unit):
        _say(console, f"{life.name}: {life.value}. {life.bounds}")
    for remark in findings.remarks(analysis, unit):
        _say(console, with_flags(remark))
    _print_list(console, "Reasons for doubt", findings.doubts(analysis))


def _print_table(console: Console, table: TextTable) -> None:
    grid = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(table.headings):
        grid.add_column(printable(heading), justify="right" if index else "left", no_wrap=True)
    for row in table.rows:
        grid.add_row(*map(printable, row))
    console.print()
    _say(console, table.title, "bold")
    # A narrow terminal may wrap a row, but a number must never lose digits to make it fit.
    grid.width = console.measure(grid, options=console.options.update_width(_ANY_WIDTH)).maximum
    console.print(grid, crop=False)
    for note in table.notes:
        _say(console, with_flags(note), "dim")


def _print_list(console: Console, heading: str, messages: Iterable[str]) -> None:
    if listed := [f"- {with_flags(message)}" for message in messages]:
        console.print()
        _say(console, heading, "bold yellow")
        for message in listed:
            _say(console, message)


def _say(console: Console, text: str, style: str = "") -> None:
    console.print(Text(printable(text), style), soft_wrap=not console.is_terminal)
