"""What the values of a status column mean."""

import re
from collections.abc import Iterable, Iterator

from hazfit.answers.errors import InputError, quoted
from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Cell, text_of
from hazfit.files.cells.headings import Heading
from hazfit.files.cells.kinds import folded, is_missing, status_meaning
from hazfit.files.options import NONE, ReadOptions
from hazfit.files.refusals import Choice, OptionError, ask, listed, offer

FAILURE, SUSPENSION = "failure", "right_censored"
_BLANK, _OTHER = "blank", "other"
_WHOLE = re.compile(r"(-?\d+)[.,]0+")
_LEGEND = re.compile(r"(\w+) ?[=:] ?((?:not |no |right[ -])?\w+)")
_TICKS = {"x", "✓", "✔"}
MOST_VALUES = 50
_MOST_OFFERED = 6
_NO_STATUS = offer("It is not a status: every row is a failure", status_column="none")


def status_meanings(column: Column, options: ReadOptions, beside: str = "") -> dict[Cell, str]:
    """The meaning of each distinct cell, or a question. That starts with the words `beside`."""
    distinct = dict.fromkeys(column.cells())
    chosen = map(status_key, (options.failure_value or "", options.suspension_value or ""))
    if len(distinct) > MOST_VALUES and _OTHER not in chosen:
        raise ask(
            f"The {column} has too many different values to be a status.",
            "Set `status_column` to the right column, or to `none`." + _if_tallies(column),
            *_as_tallies(column, options),
            _NO_STATUS,
        )
    keys = {cell: status_key(cell) for cell in distinct}
    values = set(keys.values())
    if options.failure_value is not None or options.suspension_value is not None:
        meanings = _as_chosen(column, values, options)
    else:
        meanings = _from_legend(column, values) or _as_flags(column, values) or _as_words(values)
        meanings = _as_modes(column, values, meanings)
    if unknown := [cell for cell in distinct if keys[cell] not in meanings]:
        raise _question(column, unknown, keys, meanings, options, beside)
    return {cell: meanings[key] for cell, key in keys.items()}


def status_key(cell: Cell) -> str:
    """One spelling for F and f, and for 1 and 1.0."""
    text = folded(cell).removeprefix("'")
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text or _BLANK


def are_flags(keys: set[str]) -> bool:
    """Whether values are all of the kind yes/no, true/false or 1/0."""
    return bool(keys - {_BLANK, "f"}) and keys - {_BLANK} <= known.YES | known.NO


def _as_words(values: set[str]) -> dict[str, str]:
    meanings = {value: meaning for value in values if (meaning := status_meaning(value))}
    # Beside a word for suspensions, C may stand for "complete"; beside T, F stands for "false".
    if "c" in values and len(values) > 1 and FAILURE not in meanings.values():
        return {}
    return {} if are_flags(values) else meanings


def _as_flags(column: Column, values: set[str]) -> dict[str, str]:
    role = column.suggested_role
    if role == "status" and column.heading.has(known.CENSOR) and not values & {"0", "1"}:
        role = "suspended"
    if role not in ("failed", "suspended"):
        return {}
    yes, no = (FAILURE, SUSPENSION) if role == "failed" else (SUSPENSION, FAILURE)
    if values - {_BLANK} <= _TICKS and values != {_BLANK}:
        return {value: no if value == _BLANK else yes for value in values}
    # With a 2 in the column, 1 may be R's code for censored.
    flags = values & (known.YES | known.NO)
    if not are_flags(flags) or ("0" not in values and "2" in values):
        return {}
    return {value: yes if value in known.YES else no for value in flags}


def _as_modes(column: Column, values: set[str], meanings: dict[str, str]) -> dict[str, str]:
    """Under `Failure mode`, all else is a failure where a word such as Censored marks the rest."""
    words = {value: meaning for value, meaning in meanings.items() if len(value) > 1}
    rest = values - set(words)
    if not column.heading.names_modes or SUSPENSION not in words.values() or "right" in words:
        return meanings
    if _BLANK in rest or any(map(may_be_no_fault, rest)):
        return meanings
    return words | dict.fromkeys(rest, FAILURE)


def may_be_no_fault(cell: Cell) -> bool:
    """Whether a failure mode may say that the unit did not fail, as `None` or `Planned` may."""
    is_nothing = is_missing(cell) or status_key(cell) in ("0", "no", "nil")
    says_so = len(text_of(cell)) > 1 and status_meaning(cell) == SUSPENSION
    return is_nothing or says_so or Heading(text_of(cell)).has(known.NO_FAULT, {"censored"})


def _from_legend(column: Column, values: set[str]) -> dict[str, str]:
    """Meanings that a heading spells out, as in `Status (1 = failed, 0 = running)`."""
    pairs = _LEGEND.findall(folded(column.name))
    meanings = {code: meaning for code, word in pairs if (meaning := status_meaning(word))}
    meanings |= {code: meaning for word, code in pairs if (meaning := status_meaning(word))}
    if len(meanings) == 1 and values | set(meanings) <= {"0", "1"}:
        ((code, meaning),) = meanings.items()
        meanings["1" if code == "0" else "0"] = SUSPENSION if meaning == FAILURE else FAILURE
    return meanings if values & set(meanings) else {}


def _as_chosen(column: Column, values: set[str], options: ReadOptions) -> dict[str, str]:
    def not_found(option: str) -> InputError:
        held = _shown(sorted(values))
        return OptionError(f"No cell of the {column} holds the `{option}`. It holds {held}.")

    failures = _keys_in(options.failure_value, values)
    suspensions = _keys_in(options.suspension_value, values)
    if failures & suspensions:
        raise InputError("A status can't mark both failures and suspensions.", "/suspension_value")
    meanings = dict.fromkeys(failures, FAILURE) | dict.fromkeys(suspensions, SUSPENSION)
    rest = values - set(meanings)
    if failures and suspensions and {_OTHER} in (failures, suspensions):
        if rest == values - {_OTHER}:
            raise not_found("suspension_value" if failures == {_OTHER} else "failure_value")
        return meanings | dict.fromkeys(rest, meanings[_OTHER])
    option, others = ("failure_value", SUSPENSION) if failures else ("suspension_value", FAILURE)
    words = {value: meaning for value in rest if (meaning := status_meaning(value))}
    if rest == values and not are_flags(values | set(meanings)) and {*words.values()} != {others}:
        raise not_found(option)
    # One remaining value can only be the other outcome. Among several, one may be a slip.
    if len(rest) == 1 and not (failures and suspensions) and _is_opposite(rest, meanings, values):
        return meanings | dict.fromkeys(rest, others)
    return meanings | {value: m for value, m in words.items() if m != FAILURE or not failures}


def _is_opposite(rest: set[str], chosen: dict[str, str], values: set[str]) -> bool:
    (value,) = rest
    if status_meaning(value) in ("left_censored", "interval_censored"):
        return False
    synonyms = (known.YES, known.NO)
    return rest != values or not any(value in same and set(chosen) & same for same in synonyms)


def _keys_in(given: str | None, values: set[str]) -> set[str]:
    if given is None:
        return set()
    whole = status_key(str(given))
    return {whole} if whole in values else {status_key(part) for part in str(given).split(",")}


def _question(
    column: Column,
    unknown: list[Cell],
    keys: dict[Cell, str],
    meanings: dict[str, str],
    options: ReadOptions,
    beside: str,
) -> InputError:
    flags = are_flags(set(keys.values()))
    tallies, as_tallies = ("", []) if flags else (_if_tallies(column), _as_tallies(column, options))
    if not meanings:
        return ask(
            f"{beside}Which value of the {column} marks a failure? It holds {_shown(keys)}.",
            "Set `failure_value`; or, if this column is not a status, set `status_column` to "
            "`none`." + tallies,
            *one_against_the_rest(column),
            *as_tallies,
            _NO_STATUS,
        )
    problem = "gives no status" if is_missing(unknown[0]) else "is not a known status"
    first, second = ("failure_value", "suspension_value")[:: -1 if options.failure_value else 1]
    return ask(
        f"{column.cell_at(column.cells().index(unknown[0]))} {problem}. The column holds "
        f"{_shown(keys)}.",
        f"Correct the cell, or list the values in `{first}` and `{second}`, where `other` stands "
        "for all the rest." + tallies,
        *_sortings(list(dict.fromkeys(keys[cell] for cell in unknown)), meanings),
        *as_tallies,
    )


def one_against_the_rest(column: Column) -> Iterator[Choice]:
    """Each value as the only mark of a failure; and, among several, of a suspension."""
    values = {status_key(cell): _shown([cell]) for cell in dict.fromkeys(column.cells())}
    if len(values) > _MOST_OFFERED or _OTHER in values:
        return
    for value, shown in values.items():
        rest = {"suspension_value": _OTHER} if len(values) > 1 else {}
        yield offer(f"Only {shown} marks a failure", failure_value=value, **rest)
    for value, shown in values.items() if len(values) != 2 else ():
        rest = {"failure_value": _OTHER} if len(values) > 1 else {}
        yield offer(f"Only {shown} marks a unit that did not fail", suspension_value=value, **rest)


def _sortings(unknown: list[str], meanings: dict[str, str]) -> Iterator[Choice]:
    """The ways to sort a few unknown values, or to keep many together, beside the known ones."""
    if any("," in value for value in (*unknown, *meanings)):
        return
    benign = [value for value in unknown if may_be_no_fault(value) or value == _BLANK]
    subsets = [[], unknown, benign, *([value] for value in unknown if len(unknown) <= 3)]
    for suspended in dict.fromkeys(map(tuple, subsets)):
        sorted_ = meanings | {v: SUSPENSION if v in suspended else FAILURE for v in unknown}
        sides = [[v for v in sorted_ if sorted_[v] == side] for side in (FAILURE, SUSPENSION)]
        names = ("failure_value", "suspension_value")
        fields = {name: ",".join(side) for name, side in zip(names, sides, strict=True) if side}
        failed, not_failed = (_shown(side) or "none" for side in sides)
        yield offer(f"Failures: {failed}. Suspensions: {not_failed}", **fields)


def _tally_option(column: Column) -> str:
    return "suspensions_column" if column.suggested_role == "suspended" else "failures_column"


def _if_tallies(column: Column) -> str:
    remedy = f" If it counts units, name it as `{_tally_option(column)}` instead."
    return remedy if column.holds_numbers else ""


def _as_tallies(column: Column, options: ReadOptions) -> list[Choice]:
    if not column.holds_numbers or column.suggested_role not in ("failed", "suspended"):
        return []
    fields = {_tally_option(column): column.key}
    if options.status_column:
        fields["status_column"] = NONE
    return [offer("It is not a status: it counts the units at each time", **fields)]


def _shown(cells: Iterable[Cell]) -> str:
    return listed(quoted(text_of(cell) or _BLANK) for cell in cells)
