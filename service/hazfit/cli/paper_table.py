"""The flag --table, which writes a comparison as papers print it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from hazfit.answers.errors import InputError
from hazfit.reporting.groups import GroupOutcome
from hazfit.reporting.table_formats import FORMATS

_HELP = "Also write every model's estimates and criteria, as a .csv, .md or .tex file."
PaperTable = Annotated[Path | None, typer.Option(metavar="FILE", help=_HELP)]


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"Give --table a name that ends in one of: {', '.join(FORMATS)}.")


def table_text(parts: Sequence[GroupOutcome], path: Path) -> str:
    comparisons = {
        part.name: part.outcome.comparison
        for part in parts
        if not isinstance(part.outcome, InputError) and part.outcome.comparison
    }
    return FORMATS[path.suffix.lower()](comparisons)
