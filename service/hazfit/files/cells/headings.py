"""What a heading says about its column."""

import re
from collections.abc import Set
from functools import lru_cache

from hazfit.files.cells import vocabulary as known
from hazfit.files.cells.kinds import folded
from hazfit.files.cells.units import BRACKETED, unit_in

_CAMEL_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_WORD = re.compile(r"[^\W\d_]+|[#%]")
_LONGEST_HEADING = 120
_UNIT_WORDS = known.UNITS - {"s", "d", "min"}  # Outside brackets, these mean other things.
_JOINING_WORDS = {"to", "of", "at", "in", "on", "until", "before", "since", "de", "bis"}
_GERMAN_TIME_ENDINGS = ("lebensdauer", "laufzeit", "stunden", "zyklen")


class Heading:
    """The words of a heading, without what stands in brackets."""

    def __init__(self, text: str) -> None:
        text = text[:_LONGEST_HEADING]
        self.outside = outside = BRACKETED.sub(" ", text).strip() or text
        self.all_words: list[str] = _WORD.findall(folded(_CAMEL_JOINT.sub(" ", text)))
        self.words: list[str] = _WORD.findall(folded(_CAMEL_JOINT.sub(" ", outside)))
        self._phrases = {
            " ".join(self.words[start : start + length])
            for length in (1, 2, 3)
            for start in range(len(self.words))
        }
        self.unit = unit_in(text)
        compound = any(word.endswith(_GERMAN_TIME_ENDINGS) for word in self.words)
        of_time = self.unit is not None and self.unit.is_of_time
        compound |= of_time and bool(self.unit and self.unit.scale)
        self.is_timed = compound or self.has(known.TIME, known.FAILURE_TIME, _UNIT_WORDS)
        self.names_times = self.is_timed or of_time
        # "No failure" is a negation; "No. failed" and "No. of failures" are counts.
        self.is_negated = self.has(known.NEGATION) or self.words == ["no", "failure"]
        counted = self.has(known.COUNT) or not known.NUMBER.isdisjoint(self.words)
        self.names_counts = counted and not self.is_timed and not self.is_negated
        kind_of_failure = self.has(known.FAILURE - {"event", "observed"}) and self.has(known.KIND)
        self.names_modes = (self.has(known.MODE) or kind_of_failure) and not self.names_times

    def has(self, *vocabularies: Set[str]) -> bool:
        """Whether it holds one of these words. A lone letter counts only as the whole heading."""
        found = {phrase for words in vocabularies for phrase in self._phrases & words}
        return any(len(phrase) > 1 or self.words == [phrase] for phrase in found)

    def is_only(self, words: Set[str], *beside: Set[str]) -> bool:
        """Whether it is one of these words, with nothing else but fillers and those `beside`."""
        spare = known.FILLER.union(*beside)
        rest = [word for word in self.words if word in words or word not in spare]
        return " ".join(rest) in words or " ".join(self.words) in words


def runs_on(upper: str, lower: str) -> bool:
    """Whether a heading is broken over two lines, as `Miles to` above `failure` is."""
    ends = {*folded(upper).split()[-1:], *folded(lower).split()[:1]}
    return not ends.isdisjoint(_JOINING_WORDS)


@lru_cache(maxsize=4096)
def role_of(text: str) -> str | None:
    """The role that a heading suggests. Some need the cells below to settle them.

    Beside the final roles: `failed` and `suspended` (a flag, times or counts), `start` and `end`
    (dates or ages), `amount` (perhaps a count of units), and `label` (names and notes).
    """
    heading = Heading(text)
    bounds = {"bound", "limit", "end", "endpoint", "interval", "grenze", "borne"}
    for role, words in (("lower", known.LOWER), ("upper", known.UPPER)):
        if heading.is_only(words, known.TIME, known.UNITS, bounds):
            return role
    if heading.is_only(known.GROUP, known.LABEL):
        return "group"
    if heading.has(known.SAMPLE_SIZE):
        return "amount"
    if heading.has(known.QUANTITY_OF_OTHER_THINGS):
        return None
    if heading.words[:1] in (["failure"], ["event"]) and heading.words[-1] in known.NUMBER:
        return "label"
    if heading.has(known.ENTRY):
        return "cutoff" if "right" in heading.words else "entry"
    return _dated_role(heading) or _outcome_role(heading) or _plain_role(heading, text)


def _dated_role(heading: Heading) -> str | None:
    dated = heading.has(known.DATE_WORDS)
    if heading.has(known.AS_OF) or (dated and heading.has(known.SUSPENSION, known.CENSOR)):
        return "as_of"
    in_service = "service" in heading.words and heading.is_timed  # "Hours in service"
    if heading.has(known.START) and not in_service:
        return "start"
    if heading.has(known.END) or (dated and heading.has(known.FAILURE)):
        return "end"
    return None


def _outcome_role(heading: Heading) -> str | None:
    failed = heading.has(known.FAILURE, known.FAILURES, known.FAILURE_TIME)
    suspended = heading.has(known.SUSPENSION, known.SUSPENSIONS)
    if heading.is_timed and heading.has({"running", "working", "observed", "survived"}):
        return "time"
    if failed and (suspended or heading.has(known.CENSOR)):
        return "time" if heading.is_timed else "status"
    if suspended or (heading.is_timed and heading.has(known.CENSOR)):
        if "left" in heading.words:
            return "left_censored"
        return "failed" if heading.has(known.NEGATION) else "suspended"
    if failed and not heading.has({"id"}):
        return "suspended" if heading.is_negated else "failed"
    return None


def _plain_role(heading: Heading, text: str) -> str | None:
    if not heading.is_timed and "hz" not in text.lower() and (role := _count_role(heading)):
        return role
    if heading.is_timed:
        return "time"
    if heading.has(known.STATUS, known.CENSOR):
        return "status"
    if heading.has(known.LABEL) or heading.words == ["#"]:
        return "label"
    return "time" if heading.names_times else None


def _count_role(heading: Heading) -> str | None:
    words = heading.words
    if len(words) == 1 and words[0] in known.NUMBER:
        return "label" if words[0] in known.LABEL or words == ["#"] else "amount"
    plain = known.FILLER.union(known.NUMBER, known.COUNT, known.THINGS, known.STATUS)
    of_units = plain.issuperset(words)
    number_of = len(words) > 1 and words[0] in known.NUMBER and (of_units or words[1] == "of")
    if number_of or heading.has(known.COUNT):
        return "count" if of_units else "amount"
    return None
