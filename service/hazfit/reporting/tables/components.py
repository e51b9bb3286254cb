"""The tables of a mixture, or of competing modes."""

from collections.abc import Iterator

from hazfit.analyses.fit.results import Fit, Membership
from hazfit.reporting.findings import part_name
from hazfit.reporting.tables.sheet import Sheet, TextTable
from hazfit.reporting.text import MISSING, number, percentages

_MOST_MEMBERS = 500


def on_components(fit: Fit, sheet: Sheet, where: str) -> Iterator[TextTable]:
    """`where` names the condition, under terms."""
    names = [part_name(part.model, part.name) for part in fit.components]
    shares = {name: part.share for name, part in zip(names, fit.components, strict=True)}
    table = sheet.bounded(sheet.words.shares + where, shares, percentages)
    table.headings.append("In the data")
    for row, part in zip(table.rows, fit.components, strict=True):
        row.append(number(part.failures and round(part.failures, 1)))
    counted = sheet.words.failures.lower()
    table.notes.insert(0, f"The last column counts the {counted} so far that each accounts for.")
    yield table
    whose = "Units failed" if fit.kind == "lifetime" else sheet.words.failed
    for part in fit.components:
        name = part_name(part.model, part.name, starts_sentence=False)
        alone, without = f"of {name} alone{where}", f"with {name} designed out{where}"
        yield from sheet.population(alone, part.quantiles, part.reliability, part.measures)
        failed = {f"by {sheet.age(point.time)}": point for point in part.cumulative_incidence}
        yield sheet.bounded(f"{whose} of {name}{where}", failed, percentages)
        yield from sheet.population(without, part.quantiles_without, part.reliability_without)
    rows = [
        [_when(row), *(MISSING if p is None else f"{p:.1%}" for p in row.probabilities.values())]
        for row in fit.membership[:_MOST_MEMBERS]
    ]
    more = f"These are the first {len(rows)} of {len(fit.membership)}. A JSON answer has them all."
    notes = [more] * (len(rows) < len(fit.membership))
    yield TextTable("What each failure is due to", ["Failed", *names], rows, notes)


def _when(row: Membership) -> str:
    upper = number(row.upper, 12)
    if row.lower is None:
        return f"by {upper}"
    return f"at {upper}" if row.lower == row.upper else f"{number(row.lower, 12)} to {upper}"
