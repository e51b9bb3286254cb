"""Reads lists, name=value pairs and JSON from the text of a flag."""

import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from hazfit.answers.errors import InputError, quoted
from hazfit.saved.format import SavedFit
from hazfit.saved.reading import load

_PAIR = re.compile(r"([^=,\d][^=]*|\d[^=,]*)=([^,=]+)(?:,|$)")


def listed(text: str, pointer: str) -> list[Any]:
    """Names with commas between, or a JSON list."""
    if not text.lstrip().startswith("["):
        return [item.strip() for item in text.split(",")]
    try:
        return list(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.", pointer) from None


def json_or(short_form: Callable[[str, str], Any], text: str | None, pointer: str) -> Any:
    """JSON, the JSON in @FILE, or else a short form."""
    if text is None:
        return None
    if not text.lstrip().startswith(("[", "{", "@")):
        return short_form(text, pointer)
    try:
        return json.loads(Path(text[1:]).read_bytes() if text.startswith("@") else text)
    except OSError as error:
        raise InputError(f"Can't read {text[1:]}: {error.strerror}.", pointer) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"This is not valid JSON: {error}.", pointer) from None


def setting(text: str, pointer: str) -> dict[str, float | str]:
    """From text such as `load=40,vendor=B`. A name may hold commas, as a heading may."""
    pairs = [(name.strip(), value.strip()) for name, value in _PAIR.findall(text)]
    if _PAIR.sub("", text).strip() or not pairs or len(dict(pairs)) < len(pairs):
        detail = f"Can't use {quoted(text)}. Give each name once, as in load=40,vendor=B."
        raise InputError(detail, pointer)
    return {name: number_or_text(value) for name, value in pairs}


def number_or_text(text: str) -> float | str:
    try:
        return number if math.isfinite(number := float(text)) else text
    except ValueError:
        return text


def assignments(text: str, pointer: str) -> dict[str, float]:
    """From text such as `shape=2,scale=100`."""
    values: dict[str, float] = {}
    for item in text.split(","):
        name, equals, value = (piece.strip() for piece in item.partition("="))
        if not equals or name in values:
            detail = f"Can't use {quoted(item)}. Give each name once, as in shape=2,scale=100."
            raise InputError(detail, pointer)
        values[name] = _number(value, pointer)
    return values


def _number(text: str, pointer: str) -> float:
    try:
        return float(text)
    except ValueError:
        detail = f"{quoted(text)} is not a number. Write a decimal point, as in 0.5."
        raise InputError(detail, pointer) from None


def numbers(text: str, pointer: str) -> list[float]:
    return [_number(item, pointer) for item in text.split(",")]


def measures(text: str, pointer: str) -> list[Any]:
    return [{"name": item} if isinstance(item, str) else item for item in listed(text, pointer)]


def settings(texts: list[str], pointer: str) -> list[Any]:
    parsed = [json_or(setting, text, pointer) for text in texts]
    return [one for entry in parsed for one in (entry if isinstance(entry, list) else [entry])]


def shipments(text: str, pointer: str) -> list[dict[str, float]]:
    pairs = [numbers(item.replace("=", ","), pointer) for item in text.split(",")]
    if any(len(pair) != 2 for pair in pairs):
        raise InputError("Give each start with its count, as in 3=500,6=800.", pointer)
    return [{"start": start, "count": count} for start, count in pairs]


def stress(text: str, pointer: str) -> dict[str, Any]:
    """From text such as `temperature=120`."""
    (name, highest), *others = setting(text, pointer).items()
    if others:
        raise InputError("Give one covariate and its highest value, as in load=120.", pointer)
    return {"covariate": name, "highest": highest}


def levels(text: str, pointer: str) -> list[dict[str, Any]]:
    parts = [item.partition("@") for item in text.split(";")]
    if not all(at for _, at, _ in parts):
        raise InputError("Give each level's units, as in '60@load=80;30@load=120'.", pointer)
    return [{"units": _number(n, pointer), "covariates": setting(s, pointer)} for n, _, s in parts]


def models(text: str, pointer: str) -> Any:
    named = listed(text, pointer)
    return "all" if named == ["all"] else named


def saved(path: str, pointer: str) -> SavedFit:
    try:
        return load(path.removeprefix("@"))
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror}.", pointer) from None


def only_json(_text: str, pointer: str) -> Any:
    raise InputError("Give JSON, or @FILE for a file of JSON.", pointer)
