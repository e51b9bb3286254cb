"""Format 1 of a saved fit. Users keep these files, so no field may change its meaning."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat, Record
from hazfit.distributions.model import Model

FORMAT = 1

SavedStatus: TypeAlias = Literal["converged", "redundant", "boundary", "not_converged"]
SavedMethod: TypeAlias = Literal["wald", "draws", "posterior", "weibayes"]
DrawMethod: TypeAlias = Literal["bootstrap", "normal", "weibayes", "posterior", "likelihood"]


@dataclass(frozen=True, slots=True)
class Extent(Record):
    """What the data covered. The warning `extrapolation` is based on it."""

    n: int
    """Units, censored ones included."""
    n_failures: int
    """Units known to have failed."""
    youngest: float
    """The least time in the data; 0 for a family of positive times."""
    oldest: float
    """The greatest age at which a unit was seen."""
    first_entry: float | None
    """The earliest entry age, if every unit entered late."""
    last_cutoff: float | None
    """The latest cutoff, if there are any."""
    fraction_reached: float | None
    """With terms, the largest fraction failed that a unit reached under its own condition."""
    covariates: dict[str, tuple[float, float]]
    """The lowest and the highest value of each numeric covariate that has a term."""


@dataclass(frozen=True, slots=True)
class SavedDraws(Record):
    """Equally likely values of the parameters."""

    method: DrawMethod
    """How they were drawn."""
    offsets: dict[str, list[float]]
    """For each parameter, each draw's distance from `working`."""
    falls: list[float] | None
    """How far each draw's log-likelihood is below the maximum. Null unless a boundary or a second
    maximum is plausible."""
    without_failures: int
    """How many more bootstrap samples had no failures."""
    lost: int
    """How many more bootstrap samples could not be fitted."""


@dataclass(frozen=True, slots=True)
class SavedModel(Record):
    """One model's estimate and its uncertainty, on the parameters' working scales."""

    model: Model
    """The model, with its terms' references and levels."""
    weight: float
    """Its share in the average."""
    status: SavedStatus
    """The fit's status."""
    interval_method: SavedMethod
    """The method that gives its bounds, unless another is asked for."""
    working: dict[str, float]
    """The estimate of each parameter that is not fixed: the log of a positive one, the logit of a
    fraction, the inverse hyperbolic tangent of one from −1 to 1, and any other as it is."""
    covariance_root: dict[str, list[float]] | None
    """The rows of a matrix R such that R·Rᵀ is their covariance. Null where there is none."""
    per_log_hazard: dict[str, float] | None
    """With no failures, `working` is where the units' cumulative hazards add up to 1. This is its
    change for each unit of the log of that sum."""
    draws: SavedDraws | None
    """Draws of the parameters. They give the `auto` bounds, since the data are not saved."""
    refits: SavedDraws | None
    """The bootstrap's estimates, where a forecast from the data would use those."""
    extent: Extent
    """What the data covered."""
    warnings: list[Caveat]
    """The warnings on the fit that apply to any use of it."""


class _WithMemo(Record):
    __slots__ = ("memo",)
    memo: Any
    """What has been worked out from the record. It is no field, and so is never stored."""


@dataclass(frozen=True, slots=True)
class SavedFit(_WithMemo):
    """A fit without its data. Post it as `saved`, unchanged, to predict from it."""

    format: int
    """The version of this layout, which is 1. Every later release opens it."""
    models: list[SavedModel]
    """The model; or those that a comparison averages over, the best first."""
    warnings: list[Caveat]
    """The warnings on a comparison as a whole."""

    def save(self, path: str | PathLike[str]) -> None:
        """Writes it as JSON, for `hazfit.load` or for any route that takes `saved`."""
        text = json.dumps(self.to_dict(), separators=(",", ":"), allow_nan=False)
        Path(path).write_text(text + "\n", encoding="utf-8")


class Savable(_WithMemo):
    """A fit or a comparison. In Python it can still be saved if `save` was not asked for."""

    __slots__ = ()

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the saved fit as JSON, for `hazfit.load` or for any route that takes `saved`."""
        saved_form(self).save(path)


def saved_form(result: Savable) -> SavedFit:
    saved: SavedFit | Callable[[], SavedFit] | None = getattr(result, "saved", None)
    saved = saved or getattr(result, "memo", None)
    if saved is None:
        raise InputError("This result has no saved form. Fit again with `save`.", "/saved")
    if callable(saved):
        saved = saved()
        remember(result, saved)
    return saved


def remember(record: _WithMemo, memo: Any) -> None:
    object.__setattr__(record, "memo", memo)
