"""The first model's pointwise confidence bounds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from hazfit.analyses.fit.results import Fit
from hazfit.numerics.arrays import Array, Mask
from hazfit.reporting.findings import Bounded, bounds_name
from hazfit.reporting.plots.records import PlotSeries
from hazfit.uncertainty.intervals import Gaps

Side: TypeAlias = Literal["lower", "upper"]
SIDES: tuple[Side, Side] = ("lower", "upper")

_OTHER_SIDE: dict[Side, Side] = {"lower": "upper", "upper": "lower"}
_NOISE = 1e-3


@dataclass(frozen=True, slots=True)
class Band:
    sides: dict[Side, Array]
    fit: Fit | Bounded | None = None
    gaps: Gaps = Gaps()  # noqa: RUF009
    owner: str | None = None
    """The line that it belongs to, where there are several."""

    def where(self, is_bound: Callable[[Array], Mask]) -> "Band":
        """The band without any side that has no finite bound."""
        return replace(self, sides={k: v for k, v in self.sides.items() if is_bound(v).any()})

    def complement(self) -> "Band":
        """From reliabilities to fractions failed."""
        return replace(self, sides={_OTHER_SIDE[k]: 1 - v for k, v in reversed(self.sides.items())})

    def series(
        self, line: Callable[[Array], tuple[Array, Array]], owner: str | None = None
    ) -> list[PlotSeries]:
        """`line` gives the x and y of a side's values."""
        if not (self.fit and self.sides):
            return []
        fit, owner = self.fit, owner or self.owner
        if fit.bounds != "two_sided":  # A lower bound on life is an upper one on the cdf.
            fit = replace(fit, bounds=next(iter(self.sides)))
        label = f"{owner}: {bounds_name(fit)}" if owner else bounds_name(fit)
        if fit.bounds == "two_sided" and len(self.sides) == 1:
            label += ", on one side only"
        return [PlotSeries.of(k, label, *line(v), fit.model) for k, v in self.sides.items()]

    def notes(self) -> Iterator[str]:
        if self.gaps.uncomputed:
            maybe = ", or the data set no limit" * bool(self.gaps.unbounded)
            yield f"Where a bound is missing, it could not be computed{maybe}."
        elif self.gaps.unbounded:
            yield "Where a bound is missing, the data set no limit on that side."

    def notes_on_order(self) -> Iterator[str]:
        """A life can't fall as the fraction rises, nor a reliability rise with age."""
        for values in (
            self.sides.values() if self.fit and self.fit.interval_method == "wald" else ()
        ):
            known = values[np.isfinite(values)]
            steps, noise = np.diff(known), _NOISE * np.abs(known[1:])
            if (steps > noise).any() and (steps < -noise).any():
                yield "Where a bound turns back, Wald's approximation fails. Use profile bounds."
