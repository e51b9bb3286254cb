"""The columns of a table, and the roles that they have been given so far."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

from hazfit.answers.errors import InputError, quoted
from hazfit.files.cells.column import Column
from hazfit.files.cells.grid import Grid, filled
from hazfit.files.cells.units import BRACKETED
from hazfit.files.options import NONE, ReadOptions, position_of
from hazfit.files.refusals import OptionError, ask, listed, offer

SIDES = ("failures", "suspensions", "left_censored")
_CHOOSABLE = [f.name[: -len("_column")] for f in fields(ReadOptions) if f.name.endswith("_column")]
_TRAITS = ("group", "mode")
_MAY_SHARE = {"status", *_TRAITS}
AS_SAMPLES = offer("Each column holds the times of one group", layout="samples")


class Roles(dict[str, Column]):
    """The column of each role. It starts with those that the user chose."""

    def __init__(self, grid: Grid, options: ReadOptions, covariates: Sequence[str] = ()) -> None:
        self.grid, self.options = grid, options
        every_column = (Column(grid, index) for index in range(len(grid.headings)))
        self.columns = [c for c in every_column if c.name or c.sample or filled(c.cells())]
        self.closed: set[str] = set()
        """The roles that the user gave a column, or `none`."""
        self.covariates: dict[str, Column] = {}
        self.returns: list[Column] = []
        """The periods of a Nevada chart."""
        self.samples: list[Column] = []
        """The columns that each hold the times of one group."""
        self.time_is_guessed = False
        for role in _CHOOSABLE:
            if (given := getattr(options, f"{role}_column")) is not None:
                self._choose(role, str(given))
        if options.as_of and (column := self.named(options.as_of)) and column in self.free:
            self["as_of"] = column
        for name in self._listed_covariates():
            self._choose_covariate(name, "/covariate_columns")
        for name in covariates:
            self._choose_covariate(name, "/terms")

    def _choose(self, role: str, given: str) -> None:
        self.closed.add(role)
        if given.lower() == NONE:
            return
        column = self._only(self.named(given), given, f"/{role}_column")
        sharing = {role, *(other for other in self if self[other] is column)}
        if len(sharing) > 1 and not sharing <= _MAY_SHARE:
            detail = f"The {column} is chosen for two roles. Choose another."
            raise InputError(detail, f"/{role}_column")
        self[role] = column

    def _listed_covariates(self) -> list[str]:
        """A heading may hold commas itself, so pieces are joined until they name a column."""
        if (given := self.options.covariate_columns or NONE).lower() == NONE:
            return []
        names: list[str] = []
        for piece in given.split(","):
            names.append(f"{names.pop()},{piece}" if names and not self._like(names[-1]) else piece)
        return [name.strip() for name in names]

    def _choose_covariate(self, name: str, pointer: str) -> None:
        column = self._only(self._like(name), name, pointer)
        if roles := [role for role in self if self[role] is column]:
            detail = f"The {column} can't be both a covariate and the `{roles[0]}_column`."
            raise InputError(detail, pointer)
        self.covariates[name] = column

    def _like(self, name: str) -> Column | None:
        """A covariate may leave out what its heading has in brackets."""
        bare = {c.index + 1: BRACKETED.sub("", c.name).strip() for c in self.columns}
        return self.named(name.strip()) or self._numbered(position_of(name.strip(), bare))

    def _only(self, column: Column | None, given: str, pointer: str) -> Column:
        if column is None:
            raise InputError(
                f"{quoted(given)} doesn't name exactly one column. Give a heading or a number: "
                f"the file has {listed(self.columns)}.",
                pointer,
            )
        return column

    def named(self, given: str) -> Column | None:
        return self._numbered(position_of(given, {c.index + 1: c.name for c in self.columns}))

    def _numbered(self, number: int | None) -> Column | None:
        return next((column for column in self.columns if column.index + 1 == number), None)

    @property
    def used(self) -> list[Column]:
        return [*self.values(), *self.covariates.values(), *self.returns, *self.samples]

    @property
    def free(self) -> list[Column]:
        used = set(self.used)
        return [column for column in self.columns if column not in used]

    @property
    def traits(self) -> list[Column]:
        """The columns that say what kind of unit a row is about, and nothing of its life."""
        named = [self[r] for r in _TRAITS if r in self and self[r] is not self.get("status")]
        return [*named, *self.covariates.values()]

    @property
    def is_life_table(self) -> bool:
        """Whether failures and suspensions are numbers of units, beside a column of times."""
        return self.has("time", "lower") and self.has(*SIDES)

    def role_of(self, column: Column) -> str:
        if column in self.returns:
            return "returns"
        if column in self.samples:
            return "sample"
        own = [role for role in self if self[role] is column]
        own.sort(key=lambda role: (role != "status", role != "group"))
        return own[0] if own else "covariate" if column in self.covariates.values() else "ignored"

    def headed(self, *roles: str | None) -> list[Column]:
        return [column for column in self.free if column.suggested_role in roles]

    def has(self, *roles: str) -> bool:
        return any(role in self for role in roles)

    def is_open(self, role: str) -> bool:
        return role not in self.closed and role not in self

    def cast(self, role: str, candidates: Iterable[Column]) -> None:
        """Fill a role that is still open from its only candidate, or ask which."""
        if not self.is_open(role) or not (columns := list(candidates)):
            return
        if len(columns) > 1:
            option = "time_column" if role == "left_censored" else f"{role}_column"
            choices = [offer(f"In the {c.with_examples}", **{option: c.key}) for c in columns[:12]]
            if role in ("count", "entry", "group"):
                choices.append(offer("In none of them", **{option: NONE}))
            if role == "failures" and not self.has("time", "lower"):
                choices.append(AS_SAMPLES)
            raise ask(
                f"The {role.replace('_', ' ')} could be in {listed(columns)}.",
                f"Set `{option}`.",
                *(choices if role != "left_censored" else ()),
            )
        self[role] = columns[0]

    def require(self, role: str, *partners: str) -> None:
        if self.has(role) and not self.has(*partners):
            option = f"{partners[0]}_column"
            raise OptionError(
                f"The {self[role]} can't be used without a second column. Set `{option}`, or else "
                "`time_column`."
            )
