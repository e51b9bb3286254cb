"""The steps of reading a file, in order."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.files.account import reading_of, reading_of_json
from hazfit.files.caveats import caveats, skipped_rows
from hazfit.files.cells.grid import Grid, SizeLimits
from hazfit.files.follow_ups import FollowUps, UntriedError
from hazfit.files.formats import workbook
from hazfit.files.formats.data_object import is_json, read_data_object
from hazfit.files.formats.decoding import Decoded, decode
from hazfit.files.formats.delimited import read_text
from hazfit.files.formats.objects import grid_of_columns
from hazfit.files.layouts.lifetimes import Lifetimes, lives_in
from hazfit.files.layouts.roles import Roles
from hazfit.files.layouts.sheets import sheet_of_lives
from hazfit.files.options import ReadOptions, kind_of_values, names_set
from hazfit.files.packing import pack, pack_groups, pack_modes, pack_samples
from hazfit.files.refusals import OptionError, QuestionsError
from hazfit.files.results import Group, Table

_NO_CHOICES = ReadOptions()
_FOR_FILES = ("separator", "encoding", "sheet", "header", "last_row", "stray_commas")
# What is spent on finding the questions after the first: about a second.
_TRIAL_ROWS, _TRIAL_CELLS, _MOST_TRIALS, _LARGEST_RELOAD = 1000, 300_000, 200, 2**18


def read_table(
    content: bytes,
    options: ReadOptions = _NO_CHOICES,
    *,
    covariates: Sequence[str] = (),
    max_rows: int = 2_000_000,
    max_unpacked_bytes: int = 512 * 2**20,
) -> Table:
    """The life data in a text file, a workbook or a JSON `data` object.

    The columns named in `covariates` are read as covariates of those names. Raises
    `QuestionsError` where the file could be read in several ways, and `InputError` for a bad cell.
    The pointer is `/file`, or the option that settles the matter.
    """
    limits = SizeLimits(max_rows, max_unpacked_bytes)
    if content.startswith(workbook.SIGNATURES):
        load = partial(_load_sheet, content, limits=limits)
    elif is_json((decoded := decode(content, options.encoding)).text):
        return _json_table(decoded, options, limits)
    else:
        load = partial(read_text, decoded, limits=limits)
    may_reload = len(content) <= _LARGEST_RELOAD
    return _File(load, covariates, limits, may_reload).table(options)


def read_columns(
    columns: Mapping[str, Iterable[object]],
    options: ReadOptions = _NO_CHOICES,
    *,
    covariates: Sequence[str] = (),
) -> Table:
    """The life data in named columns, by the rules for a file's. Rows are counted from 1."""
    if misfits := [name for name in names_set(options) if name in _FOR_FILES]:
        raise OptionError(f"`{misfits[0]}` is for files, and has no meaning for named columns.")
    limits = SizeLimits(2**62, 0)
    grid = grid_of_columns(columns, limits)
    return _File(lambda _: grid, covariates, limits, may_reload=True).table(options)


def _load_sheet(content: bytes, options: ReadOptions, limits: SizeLimits) -> Grid:
    return sheet_of_lives(workbook.read_sheets(content, options.sheet, limits), options)


def _json_table(decoded: Decoded, options: ReadOptions, limits: SizeLimits) -> Table:
    if misfits := [name for name in names_set(options) if name not in ("encoding", "kind")]:
        raise OptionError(f"`{misfits[0]}` is for tables, and the file is JSON. Leave it out.")
    data, sample = read_data_object(decoded.text, limits)
    reading = reading_of_json(sample, decoded.encoding, kind_of_values(options))
    return Table(data, (), reading, tuple(decoded.warnings))


class _File:
    """One file, which is read again in part under each answer to a question about it."""

    def __init__(
        self,
        load: Callable[[ReadOptions], Grid],
        covariates: Sequence[str],
        limits: SizeLimits,
        may_reload: bool,
    ) -> None:
        self._load, self._covariates, self._limits = load, covariates, limits
        self._may_reload = may_reload
        self._starts: dict[tuple[str | None, str | None], Grid] = {}
        self._cells_left = _TRIAL_CELLS

    def table(self, options: ReadOptions) -> Table:
        try:
            grid = self._load(options)
            self._starts[options.sheet, options.separator] = grid.copy(_TRIAL_ROWS)
            return _table_of(grid, options, self._covariates, self._limits)
        except QuestionsError as error:
            questions = FollowUps(self._try, _MOST_TRIALS).after(error.questions[0], options)
            raise QuestionsError(questions) from None

    def _try(self, options: ReadOptions) -> None:
        key = options.sheet, options.separator
        if self._cells_left < 0 or (key not in self._starts and not self._may_reload):
            raise UntriedError
        if key not in self._starts:
            self._may_reload = len(self._starts) < 4 and self._may_reload
            self._starts[key] = self._load(options).copy(_TRIAL_ROWS)
        self._cells_left -= sum(map(len, self._starts[key].rows))
        start = self._starts[key]
        try:
            lives, reader = lives_in(start.copy(), options, self._covariates, self._limits)
            _groups_of(lives, reader.roles, self._limits)
        except QuestionsError:
            raise
        except InputError:
            if len(start.rows) < _TRIAL_ROWS:
                raise
            raise UntriedError from None  # Later rows may supply what the first ones lack.


def _groups_of(lives: Lifetimes, roles: Roles, limits: SizeLimits) -> tuple[Group, ...]:
    if (group := roles.get("group")) is None:
        return pack_samples(lives, roles.samples)
    return pack_modes(lives, limits) if group is roles.get("mode") else pack_groups(lives, group)


def _table_of(
    grid: Grid, options: ReadOptions, covariates: Sequence[str], limits: SizeLimits
) -> Table:
    lives, reader = lives_in(grid, options, covariates, limits)
    roles = reader.roles
    groups = _groups_of(lives, roles, limits)
    data = pack(lives, np.arange(len(lives.source)))
    unused = np.flatnonzero(np.bincount(lives.source, minlength=len(grid.rows)) == 0)
    on_columns = list(caveats(roles, lives))  # While the lives still point at the grid's rows.
    grid.skip(dict.fromkeys(unused.tolist(), "a count of 0"))
    warnings = (*grid.warnings, *skipped_rows(grid), *on_columns)
    return Table(data, groups, reading_of(reader, lives), warnings)
