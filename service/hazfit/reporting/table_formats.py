"""The table for papers as CSV, Markdown or LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TypeAlias

from hazfit.analyses.compare.results import Comparison
from hazfit.reporting.tables.paper import HEADINGS, paper_table, scores_of
from hazfit.reporting.tables.sheet import TextTable
from hazfit.reporting.text import printable

Comparisons: TypeAlias = Mapping[str | None, Comparison]
"""By the group's name, which is None for data without groups."""

_STARTS_A_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@＝＋－＠])")
"""Where the list separator is a semicolon, a spreadsheet starts a new cell at one."""
_IN_MARKDOWN = re.compile(r"[\\`*_\[\]<>|&~$^#!@{}]|:(?=\S)|(?<=www)\.")
_IN_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\textquotedbl{}",
        "`": r"\textasciigrave{}",
        # After the \\ that ends a row, these would be read as its options.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "−": "$-$",
        "–": "--",
        "…": r"\ldots{}",
    }
)


def as_csv(comparisons: Comparisons) -> str:
    """For further work: one row for each parameter, and numbers that are not rounded."""
    out, is_grouped = io.StringIO(), None not in comparisons
    writer = csv.writer(out, lineterminator="\n")
    names = ["model", "status", "parameter", "estimate", "std_error", "minus_log_likelihood"]
    writer.writerow(["group"] * is_grouped + names + HEADINGS[3:])
    for group, comparison in comparisons.items():
        for fit in comparison.ranking:
            start = [_inert(group or "")] * is_grouped + [_inert(fit.model.label), fit.status]
            estimates = [[_inert(n), e.estimate, e.std_error] for n, e in fit.parameters.items()]
            for own in estimates or [[None] * 3]:
                writer.writerow([*start, *own, *scores_of(fit).values()])
    return out.getvalue()


def as_markdown(comparisons: Comparisons) -> str:
    lines = []
    for table in _tables(comparisons, lambda text: _IN_MARKDOWN.sub(r"\\\g<0>", text)):
        rule = ["---"] * 2 + ["---:"] * (len(table.headings) - 2)
        rows = (f"| {' | '.join(row)} |" for row in (table.headings, rule, *table.rows))
        lines += [f"**{table.title}**", "", *rows, "", " ".join(table.notes), ""]
    return "\n".join(lines)


def as_latex(comparisons: Comparisons) -> str:
    """It needs no package."""
    lines = []
    for table in _tables(comparisons, _for_latex):
        head, *rows = (" & ".join(row) + r" \\" for row in (table.headings, *table.rows))
        lines += [
            r"\begin{table}",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{table.title}}}",
            rf"\begin{{tabular}}{{ll{'r' * (len(table.headings) - 2)}}}",
            *(r"\hline", head, r"\hline", *rows, r"\hline"),
            r"\end{tabular}",
            r"\par\smallskip " + " ".join(table.notes),
            r"\end{table}",
            "",
        ]
    return "\n".join(lines)


FORMATS = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}


def _inert(text: str) -> str:
    return _STARTS_A_FORMULA.sub(r"\1'", printable(text))


def _for_latex(text: str) -> str:
    """A hyphen before a number is a minus sign."""
    return re.sub(r"(?<!\S)-(?=\d)", "−", text).translate(_IN_LATEX)


def _tables(comparisons: Comparisons, escape: Callable[[str], str]) -> list[TextTable]:
    def escaped(texts: list[str]) -> list[str]:
        return [escape(printable(text)) for text in texts]

    tables = []
    for group, comparison in comparisons.items():
        own = paper_table(comparison)
        own = own if group is None else replace(own, title=f"{own.title}: {group.strip()}")
        (title,), rows = escaped([own.title]), list(map(escaped, own.rows))
        tables.append(TextTable(title, escaped(own.headings), rows, escaped(own.notes)))
    return tables
