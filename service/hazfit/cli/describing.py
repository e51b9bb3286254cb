"""`hazfit describe`: what a file's data say before any model is fitted."""

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import typer

from hazfit.analyses.description import Description, describe
from hazfit.analyses.joint import of_party
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, fields_of
from hazfit.cli.flags import AsJson, File, arguments_of, read_options, with_flags_of
from hazfit.cli.printing import print_decision
from hazfit.cli.running import table_in
from hazfit.files import Group, Table
from hazfit.reporting.analysis import Question
from hazfit.reporting.tables import TextTable
from hazfit.reporting.text import number, percent, percentages
from hazfit.reporting.vocabulary import OF_LIVES, OF_VALUES, Words
from hazfit.requests.arguments import DescribeArguments

app = typer.Typer()

_MOST_STEPS = 20
_OF_THE_HAZARD = ("no_ttt", "hazard")


@app.command("describe")
@with_flags_of(DescribeArguments)
def describe_file(file: File, as_json: AsJson = False, **flags: Any) -> None:
    """Describe the data in a file without a model: counts, statistics and the survival curve."""
    table = table_in(file, read_options(flags), Question())
    arguments = arguments_of(DescribeArguments, flags, default_model=False)
    found = {g.name if g else None: _described(table, g, arguments) for g in table.groups or [None]}
    if as_json:
        typer.echo(json.dumps(_as_json(found, table), indent=2, allow_nan=False))
        return
    words = OF_VALUES if table.reading.kind or "values" in table.data else OF_LIVES
    tables, warnings = list[TextTable](), list[Caveat]()
    for name, own in found.items():
        whose = "" if name is None else f": {name}"
        tables += [replace(each, title=each.title + whose) for each in _tables(own, words)]
        kept = [
            w for w in own.warnings if words is OF_LIVES or not w.code.startswith(_OF_THE_HAZARD)
        ]
        warnings += kept if name is None else of_party(name, kept)
    print_decision(tables, warnings, table)


def _described(table: Table, group: Group | None, arguments: dict[str, Any]) -> Description:
    try:
        return describe((group or table).data, **arguments)
    except InputError as error:
        raise table.locate(error, group) from None


def _as_json(found: dict[str | None, Description], table: Table) -> dict[str, Any]:
    groups = [{"name": name, "description": own.to_dict()} for name, own in found.items()]
    answer = found[None].to_dict() if None in found else {"groups": groups, "warnings": []}
    warnings = [*(warning.to_dict() for warning in table.warnings), *answer["warnings"]]
    return answer | {"warnings": warnings, "reading": table.reading.to_dict()}


def _tables(description: Description, words: Words) -> Iterator[TextTable]:
    names = {"n": f"{words.unit}s", "failures": words.tallies[0]}
    rows = [
        [names.get(name, name.replace("_", " ")), str(v) if isinstance(v, int) else number(v, 6)]
        for name, v in fields_of(description.summary).items()
        if v is not None and (v or not isinstance(v, int))
    ]
    has_shape = words is OF_LIVES and description.hazard_shape != "unclear"
    notes = [f"The shape of the hazard: {description.hazard_shape}."] * has_shape
    yield TextTable("Summary", ["", "Value"], rows, notes)
    if description.kaplan_meier is not None:
        title = f"Kaplan–Meier estimate, with {percent(description.confidence)} bounds"
        steps = _some([step for step in description.kaplan_meier if step.failures])
        rows = [[number(s.time, 12), *percentages(s.survival, s.lower, s.upper)] for s in steps[0]]
        headings = [words.time, words.surviving, "Lower", "Upper"]
    else:
        title, steps = "Turnbull estimate", _some(list(description.turnbull or ()))
        rows = [[number(s.lower, 12), number(s.upper, 12), percent(s.survival)] for s in steps[0]]
        headings = ["From", "To", words.surviving]
    if rows:
        yield TextTable(title, headings, rows, steps[1])


def _some(steps: list[Any]) -> tuple[list[Any], list[str]]:
    """Evenly spaced steps, the first and the last among them, and a note if any are left out."""
    if len(steps) <= _MOST_STEPS:
        return steps, []
    kept = [steps[i * (len(steps) - 1) // (_MOST_STEPS - 1)] for i in range(_MOST_STEPS)]
    return kept, [f"These are {_MOST_STEPS} of {len(steps):,} steps. --json has more."]
