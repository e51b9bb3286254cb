"""From bytes to text."""

import codecs
import re
from typing import NamedTuple

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.files.refusals import FileError, OptionError

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_OTHER_FORMATS = {
    b"PAR1": "in the Parquet format",
    b"ARROW1": "in the Arrow (Feather) format",
    b"SQLite format": "an SQLite database",
    b"\x89HDF": "in the HDF5 format",
    b"MATLAB ": "a MATLAB file",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a gzip archive, or data saved by R",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
_NON_LATIN = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
_NON_LATIN_WORD = re.compile(rb"[\x80-\xff]{4}")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]+")
_MARKUP = re.compile(r"\s*<[?!a-zA-Z]")
INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\x1a]")  # Left by pasting and joining.
_SAMPLE_BYTES = 65_536
_CHARACTERS_PER_STRAY = 25  # In random bytes, one in 13 is a control character.
_NOT_A_TABLE = "The file is {}. Save the table as CSV or xlsx."


class Decoded(NamedTuple):
    text: str
    encoding: str
    warnings: list[Caveat]
    """Where a wrong guess could garble words."""


def decode(content: bytes, chosen: str | None) -> Decoded:
    for start, kind in _OTHER_FORMATS.items():
        if content.startswith(start):
            raise FileError(_NOT_A_TABLE.format(kind))
    declared = (name for mark, name in _MARKS.items() if content.startswith(mark))
    encoding = chosen or next(declared, None) or _guessed(content)
    try:
        encoding = _text_codec(encoding)
        text = content.decode(encoding)
        text.encode()  # A few codecs let lone surrogates through, which JSON can't hold.
    except UnicodeError:
        raise OptionError(
            f"The file is not valid {encoding}. Set `encoding` to the one it was saved in, or "
            "save it again as UTF-8."
        ) from None
    text = INVISIBLE.sub("", text).rstrip("\0")
    warnings = []
    if control := _CONTROL.search(text):
        row = 1 + max(text.count(end, 0, control.start()) for end in "\r\n")
        text, places = _CONTROL.subn("\ufffd", text)
        if places > len(text) / _CHARACTERS_PER_STRAY:
            raise FileError(_NOT_A_TABLE.format("binary, or text in an undeclared `encoding`"))
        message = f"Control characters, the first in row {row}, were read as \ufffd."
        warnings.append(Caveat("control_characters", message))
    if _MARKUP.match(text):
        raise FileError(_NOT_A_TABLE.format("XML or HTML"))
    if chosen or encoding.startswith("utf") or encoding == "cp1252":
        return Decoded(text, encoding, warnings)
    message = f"The encoding was guessed to be {encoding}. If words look garbled, set `encoding`."
    return Decoded(text, encoding, [*warnings, Caveat("encoding_guessed", message)])


def _text_codec(name: str) -> str:
    try:
        codec = codecs.lookup(name).name
        b"1234".decode(codec, errors="ignore")  # Fails for codecs that don't give text.
    except (LookupError, ValueError):
        codec = None
    if codec is None or codec.endswith("escape"):
        raise OptionError(f"Unknown `encoding` {quoted(name)}. Use a name such as utf-8 or cp1252.")
    return codec


def _guessed(content: bytes) -> str:
    start = content[:_SAMPLE_BYTES].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5:
        return "utf-16-le" if odd > even else "utf-16-be"
    if _decodes(content, "utf-8"):
        return "utf-8"
    # Detectors are unreliable on a few accents among digits, so they get other scripts only.
    if _NON_LATIN_WORD.search(start):
        from charset_normalizer import from_bytes

        words = b"\n".join(line for line in start.splitlines()[:500] if not line.isascii())
        if best := from_bytes(words, cp_isolation=_NON_LATIN).best():
            return best.encoding
    return next(name for name in ("cp1252", "cp1250", "cp850") if _decodes(content, name))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True
