"""Parses a JSON body, after refusing one whose shape alone would exhaust memory."""

from typing import Any

import numpy as np
import pydantic_core
from numpy.typing import NDArray

from hazfit.api.limits import Limits
from hazfit.errors import InputError

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_CONTAINERS_FOR_EACH_DATASET = 8


def parse_json(body: bytes, limits: Limits) -> Any:
    """The body's value. NaN and Infinity are let through, to be refused where they stand."""
    if not body:
        raise InputError("The request has no body. Send a JSON object; /docs has examples.")
    _check_shape(body, limits)
    try:
        return pydantic_core.from_json(body.removeprefix(_BYTE_ORDER_MARK), cache_strings="keys")
    except ValueError as error:
        raise InputError(f"The body is not valid JSON in UTF-8: {error}.") from None


def _check_shape(body: bytes, limits: Limits) -> None:
    if body.count(b"[") + body.count(b"{") <= limits.max_nesting:
        return
    brackets = _brackets_outside_strings(body)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    # A row is at most one list or object, and an empty one costs 20 times its text to parse.
    besides_rows = _CONTAINERS_FOR_EACH_DATASET * limits.max_datasets + limits.max_list_length
    if (containers := int(opens.sum())) > limits.max_rows + besides_rows:
        limits.check_rows(containers, "")
    # More closers than openers is invalid JSON, which the parser will say.
    steps = np.where(opens[: 2 * containers], np.int8(1), np.int8(-1))
    depth = int(steps.cumsum(dtype=np.int32).max(initial=0))
    limits.check("max_nesting", depth, "Too many levels of nesting", "Check the brackets.")


def _brackets_outside_strings(body: bytes) -> NDArray[np.uint8]:
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in body else body
    marks = np.frombuffer(unescaped.translate(None, _NOT_STRUCTURE), dtype=np.uint8)
    quotes = marks == ord('"')
    in_strings = np.logical_xor.accumulate(quotes) | quotes
    brackets: NDArray[np.uint8] = marks[~in_strings]
    return brackets
