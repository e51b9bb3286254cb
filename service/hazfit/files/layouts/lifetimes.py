"""From a grid to the lives of its units, whatever the layout."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hazfit.files.cells.grid import HEAD_ROWS, Grid, SizeLimits
from hazfit.files.cells.headings import Heading
from hazfit.files.cells.units import Unit
from hazfit.files.layouts import nevada, traits
from hazfit.files.layouts.bounds import bounds_of, side_by_side
from hazfit.files.layouts.life_tables import tallied, unlisted
from hazfit.files.layouts.roles import SIDES, Roles, counts, curves, outcomes, spare, times, values
from hazfit.files.layouts.rows import Part, RowReader
from hazfit.files.layouts.samples import cast_samples, read_samples
from hazfit.files.layouts.service_dates import between_dates
from hazfit.files.layouts.sheets import settle_cells
from hazfit.files.layouts.stray_commas import mend_stray_commas
from hazfit.files.layouts.trimming import trim
from hazfit.files.options import (
    NEVADA_LAYOUTS,
    ReadOptions,
    choice,
    kind_of_values,
    names_set,
    whole_number,
)
from hazfit.files.refusals import FileError, OptionError, QuestionsError
from hazfit.numerics.arrays import Array, Index

_NOT_FOR_CHARTS = {
    *(f"{role}_column" for role in ("time", "status", *SIDES, "lower", "upper", "entry")),
    *(f"{role}_column" for role in ("start_date", "end_date", "start_reading", "cutoff")),
    *("failure_value", "suspension_value", "as_of", "units_on_test"),
}
NO_LIFE_DATA = "no life data in it"
_STATED_SCALE = ("thousands", "hundreds", "millions", "x1000", "x 1000", "×")


@dataclass(frozen=True, eq=False)
class Lifetimes:
    """Columns as in a `Sample`, with the index in the grid of the row that each came from."""

    source: Index
    lower: Array
    upper: Array
    count: Array
    entry: Array
    file_rows: Index
    part: Index
    """Which of its row's parts each is, such as which sample."""
    extras: dict[str, np.ndarray]
    """`mode`, `weight`, `cutoff` and `covariates` as JSON values, where the table has them."""
    are_values: bool = False
    """Whether the numbers are not lives."""


def lives_in(
    grid: Grid, options: ReadOptions, covariates: Sequence[str], limits: SizeLimits
) -> tuple[Lifetimes, RowReader]:
    """The lives, and the reader that knows how they were read. The grid is trimmed."""
    if chart := _chart_in(grid, options):
        trim(grid, replace(options, header=str(chart.header_row), layout="columns"), limits)
        roles = Roles(grid, options, covariates)
        nevada.cast_chart(roles, chart)
    else:
        start = grid.copy(HEAD_ROWS)
        try:
            if grid.format != "columns":
                trim(grid, options, limits)
            roles = _cast(grid, options, covariates)
        except QuestionsError as error:
            if error.pointer == "/time_column" and options.layout is None:
                nevada.refuse_broken_chart(start)
            raise
    if grid.sheet is not None:
        settle_cells(roles)
    _skip_rows_without_data(roles)
    rows = RowReader(roles)
    parts = nevada.read_chart(rows, chart) if chart else _parts(rows)
    failed, suspended = (
        np.any([(part.count > 0) & test(part.upper) for part in parts], axis=0)
        for test in (np.isfinite, np.isinf)
    )
    if not (chart or kind_of_values(options)):
        counts.ask_about_counts(roles, suspended)
        _complete_unit(rows)
    if not kind_of_values(options):
        traits.cast_mode(roles, failed, suspended)
    if units := whole_number(options, "units_on_test"):
        parts.append(unlisted(rows, parts, units))
    return _joined(rows, parts), rows


def _chart_in(grid: Grid, options: ReadOptions) -> nevada.Chart | None:
    layout, misfits = choice(options, "layout"), sorted(_NOT_FOR_CHARTS & {*names_set(options)})
    signs = {
        "layout": layout in NEVADA_LAYOUTS,
        "returns_at": choice(options, "returns_at"),
        "warranty_limit": whole_number(options, "warranty_limit"),
    }
    is_certain = any(signs.values())
    if is_certain and misfits:
        raise OptionError(f"`{misfits[0]}` has no meaning for a Nevada chart. Leave it out.")
    if not is_certain and (layout or misfits or kind_of_values(options)):
        return None
    chart = nevada.find_chart(grid, is_certain) if grid.format != "columns" else None
    if is_certain and chart is None:
        raise OptionError(
            f"`{next(filter(signs.get, signs))}` is for a Nevada chart, but no row has consecutive "
            "periods for headings, such as Feb, Mar, Apr or 1, 2, 3."
        )
    return chart


def _cast(grid: Grid, options: ReadOptions, covariates: Sequence[str]) -> Roles:
    roles = Roles(grid, options, covariates)
    if choice(options, "layout") == "samples":
        cast_samples(roles)
        return roles
    if kind_of_values(options):
        values.cast_values(roles)
        if mend_stray_commas(roles):
            return _cast(grid, options, covariates)
        outcomes.check_outcomes(roles)
        return roles
    times.cast_times(roles)
    if mend_stray_commas(roles):
        return _cast(grid, options, covariates)
    outcomes.cast_outcomes(roles)
    if mend_stray_commas(roles):
        return _cast(grid, options, covariates)
    times.check_times(roles)
    outcomes.check_outcomes(roles)
    curves.refuse_curve(roles)
    spare.ask_about_spare_columns(roles)
    return roles


def _skip_rows_without_data(roles: Roles) -> None:
    """Set aside rows, such as numbered but unused ones, with nothing in the columns that count."""
    empty = list(range(len(roles.grid.rows)))
    for column in roles.used:
        if empty and column not in roles.traits and column is not roles.get("shipment"):
            cells = column.cells()
            empty = [index for index in empty if cells[index] == ""]
    roles.grid.skip(dict.fromkeys(empty, NO_LIFE_DATA))


def _parts(rows: RowReader) -> list[Part]:
    if rows.roles.samples:
        return read_samples(rows)
    if rows.roles.is_life_table:
        return tallied(rows)
    if sides := [role for role in SIDES if role in rows.roles]:
        return side_by_side(rows, sides)
    read = between_dates if "start_date" in rows.roles else bounds_of
    return [Part(*read(rows, rows.statuses()), rows.counts("count"))]


def _complete_unit(rows: RowReader) -> None:
    """A column of units, a title or a note may state the scale that the heading leaves out."""
    in_rows, own = spare.unit_of_rows(rows.roles), rows.unit or Unit("")
    if own.scale or "start_date" in rows.roles:
        return
    texts = (str(cell)[:200] for _, _, row in rows.roles.grid.skipped[:50] for cell in row[:10])
    notes = [Heading(text) for text in texts if any(s in text.lower() for s in _STATED_SCALE)]
    stated = [note.unit for note in notes if note.names_times or note.has({"values", "figures"})]
    for unit in filter(None, [in_rows, *stated]):
        if unit.scale and Unit(unit.name).agrees_with(own):
            rows.unit = Unit(own.name or unit.name, unit.scale)
            return


def _joined(rows: RowReader, parts: list[Part]) -> Lifetimes:
    roles, nothing = rows.roles, np.full(rows.size, np.nan)
    entry, cutoff = (rows.unmarked(r) if r in roles else nothing for r in ("entry", "cutoff"))
    entry = np.where(np.isnan(entry), -np.inf, entry)
    pieces = []
    for place, part in enumerate(parts):
        lower, upper, count = part.lower, part.upper, part.count
        from_new = ~np.isfinite(lower) | ((lower == 0) & np.isfinite(upper))
        late = (entry >= upper) | ((entry > lower) & ~from_new)
        rows.refuse("entry", (count > 0) & late, "is not before the time in its row.")
        problem = "must be at or after its row's failure time. Leave it empty for a suspension."
        rows.refuse("cutoff", (count > 0) & (upper > cutoff), problem)
        at = np.flatnonzero(count > 0)
        pieces.append((at, lower[at], upper[at], count[at], np.full(len(at), place)))
    source, lower, upper, count, places = map(np.concatenate, zip(*pieces, strict=True))
    if not len(source):
        raise FileError("Every row of the file counts 0 units.")

    extras = {}
    if "mode" in roles:
        modes = np.array(traits.modes_in(roles["mode"], np.ones(rows.size, bool)), dtype=object)
        extras["mode"] = np.where(np.isfinite(upper), modes[source], np.array(None))
    if "cutoff" in roles:
        extras["cutoff"] = np.where(np.isfinite(cutoff), cutoff, np.array(None))[source]
    if (weights := traits.weights_of(rows)) is not None:
        extras["weight"] = weights[source]
    if roles.covariates:
        extras["covariates"] = np.array(traits.covariates_of(rows), dtype=object)[source]
    are_values = kind_of_values(roles.options) is not None
    file_rows = np.array(roles.grid.numbers)[source]
    return Lifetimes(
        source, lower, upper, count, entry[source], file_rows, places, extras, are_values
    )
