"""Parses a JSON body, after refusing one whose shape alone would exhaust memory."""

import json
from collections import Counter
from itertools import chain
from typing import Any

import numpy as np
import pydantic_core
from numpy.typing import NDArray

from hazfit.answers.errors import InputError, quoted
from hazfit.api.limits import Limits

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b'[]{}"'))
_ALL_BUT_COLONS = bytes(set(range(256)) - set(b':"'))
_CONTAINERS_FOR_EACH_DATASET = 8


def parse_json(body: bytes, limits: Limits) -> Any:
    """The body's value. NaN and Infinity are let through, to be refused where they stand."""
    if not body:
        raise InputError("The request has no body. Send a JSON object; /docs has examples.")
    _check_shape(body, limits)
    try:
        document = pydantic_core.from_json(
            body.removeprefix(_BYTE_ORDER_MARK), cache_strings="keys"
        )
    except ValueError as error:
        raise InputError(f"The body is not valid JSON in UTF-8: {error}.") from None
    # The parser keeps the last of two equal keys. Counting shows that; parsing again names it.
    if not _holds_keys(document, len(_outside_strings(body, _ALL_BUT_COLONS))):
        json.loads(body, object_pairs_hook=_refuse_repeated_key, parse_int=str)
    return document


def _holds_keys(document: Any, expected: int) -> bool:
    """Counts level by level, so as to stop before the long lists of numbers at the bottom."""
    level = [document]
    while level:
        objects = [value for value in level if type(value) is dict]
        expected -= sum(map(len, objects))
        if expected <= 0:
            return True
        lists = (value for value in level if type(value) is list)
        level = list(chain.from_iterable(chain(map(dict.values, objects), lists)))
    return False


def _refuse_repeated_key(pairs: list[tuple[str, Any]]) -> None:
    if len(dict(pairs)) < len(pairs):
        ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(
            f"The body has the key {quoted(key)} twice in one object. Give it once, with all its "
            "values."
        )


def _check_shape(body: bytes, limits: Limits) -> None:
    if body.count(b"[") + body.count(b"{") <= limits.max_nesting:
        return
    brackets = _outside_strings(body, _ALL_BUT_BRACKETS)
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    # An empty list or object costs 20 times its text to parse, so each counts as a row.
    besides_rows = _CONTAINERS_FOR_EACH_DATASET * limits.max_datasets + limits.max_list_length
    if (containers := int(opens.sum())) > limits.max_rows + besides_rows:
        remedy = "Send the rows as `columns`, group equal ones by `count`, or split the request."
        limits.check("max_rows", containers, "Too many lists and objects", remedy)
    # More closers than openers is invalid JSON, which the parser will say.
    steps = np.where(opens[: 2 * containers], np.int8(1), np.int8(-1))
    depth = int(steps.cumsum(dtype=np.int32).max(initial=0))
    limits.check("max_nesting", depth, "Too many levels of nesting", "Check the brackets.")


def _outside_strings(body: bytes, unwanted: bytes) -> NDArray[np.uint8]:
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"") if b"\\" in body else body
    marks = np.frombuffer(unescaped.translate(None, unwanted), dtype=np.uint8)
    quotes = marks == ord('"')
    in_strings = np.logical_xor.accumulate(quotes) | quotes
    outside: NDArray[np.uint8] = marks[~in_strings]
    return outside
