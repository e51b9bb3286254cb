"""Checks a saved fit that comes from outside, and says where it is damaged."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from itertools import starmap
from os import PathLike
from pathlib import Path
from types import NoneType
from typing import Any, get_args

import numpy as np

from hazfit.answers.errors import InputError, is_finite_number, pointer_to, quoted
from hazfit.answers.records import Caveat
from hazfit.distributions.model import Model
from hazfit.saved.format import (
    FORMAT,
    DrawMethod,
    Extent,
    Savable,
    SavedDraws,
    SavedFit,
    SavedMethod,
    SavedModel,
    SavedStatus,
    saved_form,
)

MOST_MODELS, MOST_DRAWS, MOST_NUMBERS = 200, 10_000, 2_000_000
_MOST_BYTES = 64 * 2**20
_MOST_WARNINGS, _LONGEST_WARNING = 100, 10_000


def load(path: str | PathLike[str]) -> SavedFit:
    """A saved fit from its file. Give it as `saved` to `predict`, `forecast` and the others."""
    with Path(path).open("rb") as file:
        return from_bytes(file.read(_MOST_BYTES + 1))


def from_bytes(content: bytes, pointer: str = "/saved") -> SavedFit:
    if len(content) > _MOST_BYTES:
        raise InputError("The file is over 64 MiB, and so too large for a saved fit.", pointer)
    try:
        plain = json.loads(content)
    except (ValueError, RecursionError):
        raise _damaged("it is not JSON, or was cut short", pointer) from None
    return read_saved(plain, pointer)


def read_saved(given: Any, pointer: str = "/saved") -> SavedFit:
    """From its JSON object, or from the whole answer of which it is the field `saved`."""
    if isinstance(given, SavedFit):
        return given
    if isinstance(given, Savable):
        return saved_form(given)
    if isinstance(given, Mapping) and "format" not in given and given.get("saved"):
        given, pointer = given["saved"], f"{pointer}/saved"
    if not isinstance(given, Mapping) or "format" not in given:
        detail = "This is not a saved fit. Fit with `save`, and give the answer's field `saved`."
        raise InputError(detail, pointer)
    if is_finite_number(given["format"]) and given["format"] > FORMAT:
        raise InputError(
            f"This fit was saved in format {given['format']:g} by a newer release, and this one "
            f"opens format {FORMAT}. Upgrade hazfit, or fit the data again here.",
            f"{pointer}/format",
        )
    whole = _Fields(given, SavedFit, pointer)
    whole.get("format", lambda value: is_finite_number(value) and value == FORMAT)
    listed = whole.get("models", lambda value: isinstance(value, list) and len(value) > 0)
    if len(listed) > MOST_MODELS or _count_numbers(listed) > MOST_NUMBERS:
        raise InputError(
            f"A saved fit holds at most {MOST_MODELS} models, {MOST_DRAWS:,} draws of each and "
            f"{MOST_NUMBERS:,} numbers in all. This one is larger than any that hazfit writes.",
            f"{pointer}/models",
        )
    models = [_model(each, f"{pointer}/models/{j}") for j, each in enumerate(listed)]
    if abs(sum(each.weight for each in models) - 1) > 1e-6:
        raise _damaged("the models' weights don't add up to 1", f"{pointer}/models")
    return SavedFit(FORMAT, models, whole.warnings())


class _Fields:
    """An object that has just the fields of a record."""

    def __init__(self, given: Any, record: Any, pointer: str) -> None:
        # Some serialisers leave out what is null.
        nulls = {f.name: None for f in fields(record) if NoneType in get_args(f.type)}
        self._given = nulls | dict(given) if isinstance(given, Mapping) else given
        self.pointer = pointer
        _check_keys(self._given, [field.name for field in fields(record)], pointer)

    def get(self, name: str, is_sound: Callable[[Any], Any], may_be_null: bool = False) -> Any:
        value = self._given[name]
        if not ((may_be_null and value is None) or is_sound(value)):
            raise _damaged(f"`{name}` has a value that it can't have", f"{self.pointer}/{name}")
        return value

    def choice(self, name: str, choices: Any) -> Any:
        return self.get(name, lambda value: isinstance(value, str) and value in get_args(choices))

    def count(self, name: str, least: int = 0, most: float = 1e30) -> int:
        return int(
            self.get(name, lambda v: is_finite_number(v) and least <= v <= most and v % 1 == 0)
        )

    def by_parameter(self, name: str, names: Sequence[str], rank: int) -> Any:
        """A number for each parameter (rank 1), or a list, all of one length (rank 2); or null."""
        if (value := self._given[name]) is None:
            return None
        _check_keys(value, names, f"{self.pointer}/{name}")
        self.get(name, lambda _: not names or _are_numbers([value[key] for key in names], rank))
        return {key: value[key] for key in names}

    def part(self, name: str, record: Any) -> "_Fields":
        return _Fields(self._given[name], record, f"{self.pointer}/{name}")

    def has(self, name: str) -> bool:
        return self._given[name] is not None

    def warnings(self) -> list[Caveat]:
        def is_text(value: Any) -> bool:
            return isinstance(value, str) and len(value) <= _LONGEST_WARNING

        listed = self.get("warnings", lambda v: isinstance(v, list) and len(v) <= _MOST_WARNINGS)
        each = (_Fields(w, Caveat, f"{self.pointer}/warnings/{j}") for j, w in enumerate(listed))
        texts = ((own.get("code", is_text), own.get("message", is_text)) for own in each)
        return list(starmap(Caveat, texts))


def _model(given: Any, pointer: str) -> SavedModel:
    own = _Fields(given, SavedModel, pointer)
    named = own.get("working", lambda value: isinstance(value, Mapping))
    model = Model.of(given["model"], f"{pointer}/model").named_by(named, f"{pointer}/model")
    names = [name for name in model.structure.names if name not in model.fixed]
    saved = SavedModel(
        model=model,
        weight=own.get("weight", lambda value: is_finite_number(value) and 0 < value <= 1),
        status=own.choice("status", SavedStatus),
        interval_method=own.choice("interval_method", SavedMethod),
        working=own.by_parameter("working", names, 1),
        covariance_root=own.by_parameter("covariance_root", names, 2),
        per_log_hazard=own.by_parameter("per_log_hazard", names, 1),
        draws=_draws(own.part("draws", SavedDraws), names) if own.has("draws") else None,
        refits=_draws(own.part("refits", SavedDraws), names) if own.has("refits") else None,
        extent=_extent(own.part("extent", Extent)),
        warnings=own.warnings(),
    )
    if any(len(row) > len(names) for row in (saved.covariance_root or {}).values()):
        raise _damaged("`covariance_root` has too many columns", f"{pointer}/covariance_root")
    needed = {"wald": "covariance_root", "weibayes": "per_log_hazard", "posterior": "draws"}
    if (field := needed.get(saved.interval_method)) and not own.has(field):
        raise _damaged(f"`{field}` is null", f"{pointer}/{field}")
    return saved


def _draws(own: _Fields, names: Sequence[str]) -> SavedDraws:
    own.get("offsets", lambda value: value and names)
    offsets = own.by_parameter("offsets", names, 2)
    size = len(offsets[names[0]])
    own.get("offsets", lambda _: 0 < size <= MOST_DRAWS)
    falls = own.get("falls", lambda value: _are_numbers(value, 1) and len(value) == size, True)
    others = (own.count(name, most=MOST_DRAWS) for name in ("without_failures", "lost"))
    return SavedDraws(own.choice("method", DrawMethod), offsets, falls, *others)


def _extent(own: _Fields) -> Extent:
    def are_ranges(value: Any) -> bool:
        pairs: list[Any] = list(value.values()) if isinstance(value, Mapping) else [None]
        return not pairs or (_are_numbers(pairs, 2) and len(pairs[0]) == 2)

    optional = ("first_entry", "last_cutoff", "fraction_reached")
    return Extent(
        own.count("n", least=1),
        own.count("n_failures"),
        own.get("youngest", is_finite_number),
        own.get("oldest", is_finite_number),
        **{name: own.get(name, is_finite_number, True) for name in optional},
        covariates={name: tuple(ends) for name, ends in own.get("covariates", are_ranges).items()},
    )


def _check_keys(given: Any, names: Sequence[str], pointer: str) -> None:
    if not isinstance(given, Mapping):
        raise _damaged("an object was expected here", pointer)
    for name in names:
        if name not in given:
            raise _damaged(f"{quoted(name)} is missing", pointer_to(pointer, name))
    if len(given) > len(names):
        extra = next(name for name in given if name not in names)
        raise _damaged(f"{quoted(extra)} does not belong here", pointer_to(pointer, extra))


def _are_numbers(value: Any, rank: int) -> bool:
    rows = value if rank == 2 else [value]
    if not all(isinstance(row, list | tuple) and len(row) == len(rows[0]) for row in rows):
        return False
    try:
        return all(np.isfinite(float(sum(row))) for row in rows)
    except (TypeError, OverflowError):
        return False


def _count_numbers(models: list[Any]) -> int:
    """In the draws, before anything else is known of them."""

    def inside(value: Any, key: str) -> Any:
        return value.get(key) if isinstance(value, Mapping) else None

    tables = (inside(inside(m, key), "offsets") for m in models for key in ("draws", "refits"))
    columns = (c for table in tables if isinstance(table, Mapping) for c in table.values())
    sizes = [len(column) for column in columns if isinstance(column, list)]
    return sum(sizes) + MOST_NUMBERS * any(size > MOST_DRAWS for size in sizes)


def _damaged(cause: str, pointer: str) -> InputError:
    remedy = "Give it exactly as it was saved, or fit the data again."
    return InputError(f"The saved fit is damaged: {cause}. {remedy}", pointer)
