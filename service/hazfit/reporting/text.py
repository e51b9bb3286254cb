"""Numbers and users' text, made fit to show."""

import math
import unicodedata
from itertools import pairwise

from hazfit.covariates.conditions import Covariates

MISSING = "–"
_DIGITS, _MOST_DIGITS = 4, 15
_NEARLY_1 = 1 - 1e-14
_UNPRINTABLE = ("Cc", "Cs", "Cn", "Zl", "Zp")
_REORDERING = ("LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI")


def printable(text: str) -> str:
    """The text on one line. A character that could steer a terminal or break XML is spelled out."""
    if text.isprintable():
        return text
    return "".join(ascii(c)[1:-1] if _is_hidden(c) else c for c in text)


def shortened(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def setting_name(covariates: Covariates) -> str:
    """Such as `temperature = 40, vendor = B`."""
    values = (value if isinstance(value, str) else f"{value:.12g}" for value in covariates.values())
    return ", ".join(f"{name} = {value}" for name, value in zip(covariates, values, strict=True))


def life_name(fraction: float) -> str:
    return "B" + percent(fraction).removesuffix("%") + " (median)" * (fraction == 0.5)


def number(value: float | None, digits: int = _DIGITS) -> str:
    """With no thousands separator, which half of the world would read as a decimal mark."""
    if value is None:
        return MISSING
    if 10.0 ** (digits - 1) <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value + 0.0:.{digits}g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def numbers(*values: float | None) -> list[str]:
    """An estimate and its bounds, each with enough digits to tell it from the others."""
    known = sorted({value for value in values if value is not None})
    return [number(value, digits_to_separate(known)) for value in values]


def percentages(*fractions: float | None) -> list[str]:
    """As `numbers`. A fraction below 1 is never rounded up to 100%."""
    known = sorted({fraction for fraction in fractions if fraction is not None})
    digits = max([digits_to_separate(known), *(digits_to_separate([p, _NEARLY_1]) for p in known)])
    return [MISSING if p is None else f"{number(100 * p, digits)}%" for p in fractions]


def percent(fraction: float) -> str:
    return percentages(fraction)[0]


def rough_percent(fraction: float | None) -> str:
    """A percentage with two significant digits of the fraction or of its complement."""
    if fraction is None:
        return MISSING
    smaller = min(fraction, 1 - fraction)
    decimals = max(0, 1 - _magnitude(100 * smaller)) if smaller > 1e-8 else 0
    return f"{fraction:.{decimals}%}"


def digits_to_separate(ascending: list[float]) -> int:
    """The significant digits that give the first two of every gap between these values."""
    needed = [
        _magnitude(max(-low, high)) - _magnitude(min(high - low, 1e308)) + 2
        for low, high in pairwise(ascending)
        if high > low
    ]
    return min(max([_DIGITS, *needed]), _MOST_DIGITS)


def _magnitude(size: float) -> int:
    return math.floor(math.log10(size))


def _is_hidden(character: str) -> bool:
    return (
        unicodedata.category(character) in _UNPRINTABLE
        or unicodedata.bidirectional(character) in _REORDERING
    )
