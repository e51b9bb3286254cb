"""The unit that a heading states, with its scale: hours, or thousands of cycles."""

import re
from dataclasses import dataclass

from hazfit.files.cells.kinds import folded
from hazfit.files.cells.vocabulary import TIME, UNITS

BRACKETED = re.compile(r"[(\[（［【]([^()\[\]（）［］【】]*)[)\]）］】]")
_SCALES = {
    10: "tens",
    100: "hundred hundreds hundert centaines cientos centinaia",
    10**3: "thousand thousands thous thou tausend tsd mille milliers millares migliaia 千",
    10**4: "万",
    10**6: "million millions mln mio millionen millones milioni milhoes",
    10**9: "billion billions bn",
}
_FACTORS = {word: factor for factor, words in _SCALES.items() for word in words.split()}
_NAMES = {
    **{100: "hundred", 10**3: "thousand", 10**4: "ten thousand", 10**5: "hundred thousand"},
    **{10**6: "million", 10**7: "ten million", 10**8: "hundred million", 10**9: "billion"},
}
_PREFIXES = {"k": 10**3, "kilo": 10**3, "m": 10**6, "mm": 10**6, "mega": 10**6, "giga": 10**9}
_SAME = {
    **{"hour": "h", "hr": "h", "day": "d", "minute": "min", "mile": "mi", "yr": "year"},
    **{"second": "s", "sec": "s", "wk": "week", "cyc": "cycle", "revolution": "rev"},
    **{"kilometer": "km", "kilometre": "km", "op": "operation"},
}
DAYS_IN = {"d": 1, "h": 1 / 24, "min": 1 / 1440, "week": 7, "month": 30.44, "year": 365.25}
# Before these, m is more likely milli- or a slip than mega-.
_NO_MEGA = frozenset({"s", "sec", "secs", "second", "seconds", "min", "d", "h", "mi", "ms"})
_LETTERS = re.compile(r"[^\W\d_]+")
_SUPERSCRIPTS = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|_")
_POWER = re.compile(r"(?<![\d.])(?:10 ?(?:\^|\*\*) ?|10?e|(?<![a-z])e)\+?(-?\d\d?)(?!\d)")
_FIGURE = re.compile(
    r"(?P<before>(?:(?<![a-z])|(?<=s))x|[×*/÷]|\b(?:in|of)\b|[(\[])? ?"
    r"(?<![\d.,])(?P<digits>\d+(?:[,.' ]000)*)(?![.,]?\d)(?P<plural>['’]?s\b)?"
    r" ?(?P<after>[a-z]+|[)\]])?"
)
_LOGARITHM = re.compile(r"\W*(log ?10|log ?2|log|ln|lg)\b")


@dataclass(frozen=True)
class Unit:
    name: str
    """Empty where only the scale is stated."""
    scale: str = ""

    def __str__(self) -> str:
        if self.name or self.scale not in _NAMES.values():
            return f"{self.scale} {self.name}".strip()
        return self.scale + "s"

    @property
    def is_of_time(self) -> bool:
        return folded(self.name) in UNITS

    @property
    def days(self) -> float | None:
        """Its length, if it is a unit of the calendar or the clock."""
        return None if self.scale else DAYS_IN.get(_plain(self.name))

    def agrees_with(self, other: "Unit") -> bool:
        names = {_plain(self.name), _plain(other.name)} - {""}
        return self.scale == other.scale and len(names) < 2


def unit_in(text: str) -> Unit | None:
    """The unit in brackets, or else among the words."""
    text = _JOINT.sub(" ", _SUPERSCRIPTS.sub(lambda power: "^" + folded(power[0]), text))
    words = [word.lower() for word in _LETTERS.findall(text)]
    prefixed = list(filter(None, map(_prefixed, words)))
    names = [word for word in words if folded(word) in UNITS]
    if scale := _scale_in(folded(text).replace("−", "-"), words, prefixed, names):
        names = [name for _, name in prefixed] or [name for name in names if name != "s"]
        spare = [word for word in words[1:] if word not in _FACTORS and len(word) > 3]
        noun = spare[:1] if words[:1] and words[0] in _FACTORS else []  # "Thousands of pages"
        return Unit((names or [word for word in noun if word not in TIME] or [""])[-1], scale)
    bracketed = [inside.strip() for inside in BRACKETED.findall(text) if "=" not in inside]
    for inside in bracketed:
        is_remark = names and not set(_LETTERS.findall(inside.lower())) & set(names)
        if 0 < len(inside) <= 30 and not is_remark:
            return Unit(inside)
    return Unit(names[-1]) if names else None


def _scale_in(
    text: str, words: list[str], prefixed: list[tuple[int, str]], names: list[str]
) -> str:
    factor = 1.0
    for word in words:
        factor *= _FACTORS.get(folded(word), 1)
    if re.search(r"\bmiles de\b|\bmil (?:horas|km|ciclos)", text):
        factor *= 1000
    if prefixed:
        factor *= prefixed[0][0]
    elif names and not re.search(r"\d ?[km]\b", text):  # As in "Cycles (k)", not "Hours at 400 K".
        alone = (w for w in words if w in _PREFIXES and (w[0] != "m" or names[-1] not in _NO_MEGA))
        factor *= _PREFIXES.get(next(alone, ""), 1)
    if power := _POWER.search(text):
        if power[1].startswith("-"):  # Authors differ on which way this goes, so it is only kept.
            return f"(× 10^{power[1]})"
        factor *= 10 ** int(power[1])
    else:
        factor *= next(filter(None, map(_figure, _FIGURE.finditer(text))), 1)
    scale = "" if factor == 1 else _NAMES.get(int(factor), f"× {factor:g}")
    logarithm = _LOGARITHM.match(text)
    return f"{logarithm[1]} {scale}".strip() if logarithm else scale


def _figure(found: re.Match[str]) -> float:
    """The factor in x1000, (1000), 1000s, '000 or 1000 h. 0 for one as in `Life at 1000 rpm`."""
    digits, before, after = re.sub(r"\D", "", found["digits"])[:20], found["before"], found["after"]
    if not digits.strip("0"):
        return float(10 ** len(digits)) if len(digits) in (3, 6) else 0
    of_units = after in UNITS or after == "of"
    if before in ("x", "×", "*") or (before in ("in", "of") and of_units):
        return float(digits) if of_units or after in (None, ")", "]") else 0
    is_round = len(digits) > 2 and digits.rstrip("0") == "1"
    alone = before is not None and after in (None, ")", "]")
    return float(digits) if is_round and (found["plural"] or of_units or alone) else 0


def _prefixed(word: str) -> tuple[int, str] | None:
    """The factor and the unit of a word such as kcycles or megarevs."""
    for prefix, factor in _PREFIXES.items():
        rest = word.removeprefix(prefix)
        is_word = word in UNITS and word != "kcycles"
        is_prefixed = rest != word and rest in UNITS and not is_word
        if is_prefixed and (prefix == "k" or rest not in _NO_MEGA):
            return None if rest in ("s", "d") else (factor, rest)
    return None


def _plain(name: str) -> str:
    word = name.lower()
    word = word.removesuffix("s") if len(word) > 2 else word
    return _SAME.get(word, word)
