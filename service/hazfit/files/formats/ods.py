"""A survey of the sheets of an OpenDocument spreadsheet, where a few bytes can repeat a cell."""

import zipfile

from hazfit.files.cells.grid import HEAD_ROWS, UNSAVED_FORMULA, SizeLimits
from hazfit.files.cells.kinds import undress
from hazfit.files.formats.archive import MOST_PARTS, Archive, Survey
from hazfit.files.formats.number_formats import marks_censoring, unclear_format

CONTENT = "content.xml"


def survey_ods(archive: Archive) -> dict[str, Survey]:
    """All the sheets, since calamine loads them all at once."""
    surveys: dict[str, _TableSurvey] = {}
    survey = None
    for tag, attributes, text in archive.elements(CONTENT):
        if tag == "table" and not text:
            name = attributes["table:name"]
            if name in surveys or len(surveys) > MOST_PARTS:
                raise zipfile.BadZipFile
            survey = surveys[name] = _TableSurvey(name, archive.limits)
        elif survey:
            survey.note(tag, attributes, text)
    return {name: archive.admit(survey) for name, survey in surveys.items()}


class _TableSurvey(Survey):
    def __init__(self, name: str, limits: SizeLimits) -> None:
        super().__init__()
        self._name, self._limits = name, limits
        self._rows, self._columns = range(1, 1), range(0)
        self._cell: dict[str, str] = {}
        self._is_hidden = self._in_comment = False

    def note(self, tag: str, attributes: dict[str, str], text: str) -> None:
        if text:
            self._note_text(tag, text)
        elif tag == "table-row":
            self._rows = _following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
            self._is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag in ("table-cell", "covered-table-cell"):
            repeats = attributes.get("table:number-columns-repeated")
            self._columns, self._cell = _following(self._columns, repeats), attributes
            self._in_comment = False
            self._note_cell(attributes)
        elif tag == "s":
            self.text_size += abs(int(attributes.get("text:c", 1))) * self._copies
        elif tag == "annotation":
            self._in_comment = True

    @property
    def _copies(self) -> int:
        return len(self._rows) * len(self._columns)

    def _note_cell(self, attributes: dict[str, str]) -> None:
        has_value = any(name.startswith("office:") for name in attributes)
        if has_value or "table:formula" in attributes:
            self.height = self._rows.stop - 1
            self.width = max(self.width, self._columns.stop)
            self._limits.check(self.height - HEAD_ROWS, self.height * self.width)
            self.text_size += len(attributes.get("office:string-value", "")) * self._copies
            if self._is_hidden:
                self.hidden_rows.update(self._rows)
                self._is_hidden = False
            if not has_value:
                self._override_all(UNSAVED_FORMULA)
            elif attributes.get("calcext:value-type") == "error":
                self._override_all("#VALUE!")
        if (span := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.merged.append((self._columns.start, self._rows.start, self._rows.start + span - 1))

    def _note_text(self, tag: str, text: str) -> None:
        self.text_size += len(text) * self._copies
        if tag != "p" or self._in_comment or "office:value" not in self._cell:
            return
        # The paragraph is the number as it is shown, with any mark that its format adds.
        number, mark, _ = undress(shown := text.strip()) or ("", "", "")
        if mark:
            self._override_all(mark + self._cell["office:value"])
        elif not number and marks_censoring('0"' + shown.strip("-0123456789.,") + '"'):
            raise unclear_format(f"Row {self._rows.start} of the sheet {self._name!r:.60}", shown)

    def _override_all(self, text: str) -> None:
        for row in self._rows:
            for column in self._columns:
                self.override(row, column, text)


def _following(previous: range, repeats: str | None) -> range:
    if (count := int(repeats or 1)) < 1:
        raise zipfile.BadZipFile
    return range(previous.stop, previous.stop + count)
