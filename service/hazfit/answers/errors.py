"""The one error that bad input raises, in every layer."""

import sys
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from numbers import Real
from typing import Any

_LONGEST_QUOTE = 60
# Common reliability terms for which the nearest spelling would be the wrong suggestion.
_OUR_WORDS = {
    "weibull_2p": "weibull",
    "gaussian": "normal",
    "frechet": "inverse_weibull",
    "ln": "log",
    "mttf": "mean",
    "mtbf": "mean",
    "suspensions": "right_censored",
    "censored": "right_censored",
}


class InputError(ValueError):
    """Input that can't be used. `detail` gives cause and remedy, `pointer` the place."""

    def __init__(self, detail: str, pointer: str = "") -> None:
        super().__init__(detail, pointer)
        self.detail = detail
        self.pointer = pointer

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


def is_finite_number(value: Any) -> bool:
    is_number: bool = isinstance(value, Real) and not isinstance(value, bool)
    return is_number and bool(abs(value) <= sys.float_info.max)


def quoted(text: object) -> str:
    """A user's text, escaped and cut short enough to repeat in a message."""
    whole = str(text)
    return repr(whole if len(whole) <= _LONGEST_QUOTE else whole[:_LONGEST_QUOTE] + "…")


def pointer_to(parent: str, key: object) -> str:
    """The JSON pointer (RFC 6901) of a key that the user chose."""
    token = str(key)[:_LONGEST_QUOTE].encode(errors="replace").decode()
    return f"{parent}/{token.replace('~', '~0').replace('/', '~1')}"


def check_field_names(given: Iterable[str], known: Collection[str], pointer: str) -> None:
    """`pointer` is the place of the object whose fields are `given`."""
    for name in given:
        if name not in known:
            raise unknown_name("field", name, known, pointer_to(pointer, name))


def unknown_name(kind: str, name: object, known: Iterable[str], pointer: str) -> InputError:
    """The error for a name that doesn't exist, with the nearest one that does."""
    choices = list(known)
    spelling = str(name)[:_LONGEST_QUOTE].lower()
    spelling = _OUR_WORDS.get(spelling, spelling)
    by_case = {choice.lower(): choice for choice in choices}
    # A short name is near many others by chance, so it must be nearer.
    close = get_close_matches(spelling, by_case, n=1, cutoff=0.7 if len(spelling) > 3 else 0.85)
    close = close or [own for own in by_case if len(spelling) > 3 and spelling in own][:1]
    nearest = [by_case[own] for own in close]
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    if len(choices) <= 16 or not nearest:
        hint += f" Choose from: {', '.join(choices)}."
    return InputError(f"Unknown {kind} {quoted(name)}.{hint}", pointer)
