"""A result in brief, as text for a terminal and as HTML for a notebook."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from hazfit.answers.records import Caveat
from hazfit.reporting.text import printable

_WIDTH = 100
_LEFT = ' style="text-align: left"'


@dataclass(frozen=True, slots=True)
class SummaryTable:
    """The first column names the rows, and the others hold figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True, slots=True)
class View:
    title: str
    parts: Sequence[str | SummaryTable]
    warnings: Sequence[Caveat] = ()

    def text(self) -> str:
        lines = [printable(self.title)]
        for part in self._parts():
            lines += _aligned(part) if isinstance(part, SummaryTable) else _wrapped(part)
        return "\n".join(lines)

    def html(self) -> str:
        parts = (
            _table(p) if isinstance(p, SummaryTable) else _tag("p", p.strip())
            for p in self._parts()
        )
        return f"<div><p>{_tag('strong', self.title)}</p>{''.join(parts)}</div>"

    def _parts(self) -> Iterator[str | SummaryTable]:
        yield from (
            part for part in self.parts if (part.rows if isinstance(part, SummaryTable) else part)
        )
        yield from (f"Warning ({warning.code}): {warning.message}" for warning in self.warnings)


def _wrapped(sentence: str) -> list[str]:
    return textwrap.wrap(printable(sentence), _WIDTH, subsequent_indent="  ")


def _aligned(grid: SummaryTable) -> list[str]:
    lines = [list(map(printable, line)) for line in (grid.headings, *grid.rows) if line]
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    return [
        "  ".join(["", name.ljust(first), *map(str.rjust, cells, others)]).rstrip()
        for name, *cells in lines
    ]


def _table(grid: SummaryTable) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return f"<tr>{_tag('th', cells[0], _LEFT)}{''.join(_tag(tag, c) for c in cells[1:])}</tr>"

    head = f"<thead>{row(grid.headings, 'th')}</thead>" if grid.headings else ""
    return f"<table>{head}<tbody>{''.join(row(cells, 'td') for cells in grid.rows)}</tbody></table>"


def _tag(name: str, text: str, attributes: str = "") -> str:
    # Notebooks typeset what stands between two dollar signs, unless they are in separate nodes.
    safe = escape(printable(text)).replace("$", "<span>$</span>")
    return f"<{name}{attributes}>{safe}</{name}>"
