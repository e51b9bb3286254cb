"""Number formats of a workbook that show a censoring mark, which the cell's value lacks."""

import re

from hazfit.answers.errors import InputError, quoted
from hazfit.files.cells.kinds import status_meaning
from hazfit.files.refusals import FileError

# Colours and conditions, padding, and the sign of an exponent.
_UNSEEN = re.compile(r'("[^"]*"|\\.)|\[[^\]]*\]|[_*].|[eE][-+]')
_MARK = re.compile(r"[<>≥≤*†]|[0#?][^;]*\+|\+[^0#?]*$")
_PLAINLY_MARKED = re.compile(r"([<>≥≤]=?)? ?(?:[0#?,.]+|General) ?(\+?)")
_LONGEST_FORMAT = 255


def marks_censoring(code: str) -> bool:
    """Whether a format adds a sign or a word that could tell how a unit's life ended."""
    literals = re.findall(r'"([^"]*)"|\\(.)', code[:_LONGEST_FORMAT])
    words = [(text or letter).strip(" ()") for text, letter in literals]
    seconds = "s"
    return bool(_MARK.search(_visible(code))) or any(
        status_meaning(word) for word in words if word != seconds
    )


def as_shown(number: str, code: str) -> str | None:
    """A number with its format's mark, as in 200+. None if the format is not as plain as that."""
    parts = _PLAINLY_MARKED.fullmatch(_visible(code))
    if not parts or not (parts[1] or parts[2]) or "[" in code:
        return None
    return f"{parts[1] or ''}{number}{parts[2]}"


def unclear_format(place: str, code: str) -> InputError:
    return FileError(
        f"{place} has the number format {quoted(code)}, which may mark censored times. Save the "
        "sheet as CSV, which keeps what the cells show, or clear the format and add a status."
    )


def _visible(code: str) -> str:
    return _UNSEEN.sub(lambda found: (found[1] or "").strip('"\\'), code[:_LONGEST_FORMAT])
