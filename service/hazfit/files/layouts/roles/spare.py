"""A column with no role that could change the answer is asked about, never passed over."""

from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.grid import text_of
from hazfit.files.cells.kinds import folded, is_missing
from hazfit.files.cells.statuses import may_be_no_fault, one_against_the_rest, status_key
from hazfit.files.cells.units import Unit, unit_in
from hazfit.files.layouts.roles import clues
from hazfit.files.layouts.roles.cast import SIDES, Roles
from hazfit.files.layouts.roles.times import as_start
from hazfit.files.options import NONE
from hazfit.files.refusals import Choice, ask, offer


def ask_about_spare_columns(roles: Roles) -> None:
    if roles.is_open("status"):
        timed = [role for role in ("time", *SIDES) if roles.has(role)]
        if timed in (["time"], ["failures"]):
            _ask_about_hidden_status(roles)
        elif roles.has("end_date"):
            _ask_about_failure_dates(roles)
    if roles.is_open("start_reading") and roles.is_open("entry") and not roles.is_life_table:
        _ask_about_starts(roles)


def _ask_about_hidden_status(roles: Roles) -> None:
    """Failure modes or dates are missing, or cells say yes and no, or "no failure"."""
    for column in [*roles.free, *(roles[role] for role in ("mode", "group") if role in roles)]:
        cells, heading = column.cells(), column.heading
        is_mode = heading.names_modes or column is roles.get("mode")
        if not column.sample or (column in roles.traits and not is_mode):
            continue
        ends = column.suggested_role == "end" or heading.has(known.RETURNED)
        is_outcome = is_mode or heading.has(known.FAILURE) or "fail" in folded(column.name)
        gaps = (is_outcome or (ends and column.holds_dates)) and any(map(is_missing, cells))
        no_fault = [cell for cell in list(dict.fromkeys(cells))[:50] if may_be_no_fault(cell)]
        remarks = "\n".join(cell for cell in cells if isinstance(cell, str)).lower()
        remarked = any(remark in remarks for remark in known.SUSPENSION_REMARKS)
        flags = clues.holds_flags(column) or (column.repeats and clues.says_yes_and_no(column))
        flags = flags or clues.marks_last_time(column, roles.get("time") or roles["failures"])
        if gaps or (is_mode and no_fault) or remarked or flags:
            choices = list(one_against_the_rest(column))
            if (gaps or is_mode) and no_fault:
                unfailed = ",".join(dict.fromkeys(map(status_key, no_fault)))
                label = f"It is the status: {unfailed} means not failed, and all else failed"
                choices = [offer(label, suspension_value=unfailed, failure_value="other")]
            raise ask(
                f"There is no status, but the {column} suggests that some units did not fail.",
                "If so, name it as `status_column`, set `suspension_value` to their value (`blank` "
                "for an empty cell) and `failure_value` to `other`. If all failed, set "
                "`status_column` to `none`.",
                *(Choice(c.label, {"status_column": column.key} | c.fields) for c in choices),
                offer("Every unit failed", status_column=NONE),
            )


def _ask_about_failure_dates(roles: Roles) -> None:
    """With no status an end date is a failure, unless another column says which ends were."""
    end = roles["end_date"]
    if end.heading.has(known.FAILURE) and clues.has_gaps(end):
        return
    for column in roles.free:
        if not (column.holds_dates or column.heading.names_modes) or not column.sample:
            continue
        pairs = zip(column.cells(), end.cells(), strict=True)
        unmarked = {
            cell for cell, ended in pairs if not is_missing(ended) and may_be_no_fault(cell)
        }
        if not unmarked:
            continue
        fields = {"end_date_column": column.key, "as_of": end.key}
        if not column.holds_dates:
            unfailed = {
                *map(status_key, unmarked),
                *map(status_key, filter(is_missing, column.cells())),
            }
            fields = {"status_column": column.key, "failure_value": "other"}
            fields["suspension_value"] = ",".join(sorted(unfailed))
        raise ask(
            f"There is no status, and some units with a date in the {end} have no failure in the "
            f"{column}. Did they fail?",
            "If so, set `status_column` to `none`. If not, name that column as the status; or, if "
            "it holds dates, as `end_date_column`, with the other as `as_of`.",
            offer(f"No: only the {column} shows the failures", **fields),
            offer(f"Yes: every date in the {end} is a failure", status_column=NONE),
        )


def _ask_about_starts(roles: Roles) -> None:
    """Hours at installation may have to be taken from the hours at failure."""
    time = roles.get("time") or roles.get("failures")
    if time is None or any(clues.ages(roles.headed("end"))):
        return
    for column in filter(clues.may_be_start, roles.free):
        if clues.precedes(column, time):
            raise ask(
                f"The {column} is never above the {time}, so a unit's life may not start at 0.",
                "Set `start_reading_column` to it if both are readings of a meter, or "
                "`entry_column` if it is the age at which observation began. If it is neither, "
                "set `start_reading_column` to `none`.",
                *as_start(column, time),
                offer(f"Neither: each life is in the {time}", start_reading_column=NONE),
            )


def unit_of_rows(roles: Roles) -> Unit | None:
    """The unit in a column that gives each row's. Refuses one where the units differ."""
    for column in roles.free:
        texts = set(map(text_of, column.sample))
        # Lone letters, such as S, H and D, are more likely codes.
        if all(len(text) == 1 for text in texts) or not all(map(_as_unit, texts)):
            continue
        first = _as_unit(text_of(column.sample[0]))
        cells = column.cells()
        for cell in dict.fromkeys(cells):
            if first and (unit := _as_unit(text_of(cell))) and not unit.agrees_with(first):
                problem = "is not the unit of the rows above. Use one throughout."
                raise column.error(cells.index(cell), problem)
        return first
    return None


def _as_unit(text: str) -> Unit | None:
    unit = unit_in(text[:40])
    is_all = unit and unit.is_of_time and (unit.scale or folded(text) in known.UNITS)
    return unit if is_all else None
