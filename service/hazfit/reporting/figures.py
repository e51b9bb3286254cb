"""An estimate and its bounds as words, with the reason wherever a number is missing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hazfit.analyses.fit.results import Acceleration, Fit
from hazfit.answers.estimates import Estimate, MeasureEstimate, Quantile, Reliability
from hazfit.distributions.support import POSITIVE_TIMES
from hazfit.quantities.of_lifetimes import Lives, Reliabilities
from hazfit.quantities.of_models import AccelerationFactors
from hazfit.reporting.text import MISSING, numbers
from hazfit.uncertainty.intervals import Gaps

NO_LIMIT, NOT_COMPUTED, NEVER = "no limit", "not computed", "never reached"


class Figures(NamedTuple):
    estimate: str
    lower: str
    upper: str


@dataclass(frozen=True, slots=True)
class Speller:
    """Formats the estimates of one fit, or those averaged with it."""

    fit: Fit
    gaps: Gaps

    def figures(
        self, value: Estimate, formatted: Callable[..., list[str]] = numbers, name: str = ""
    ) -> Figures:
        """`name` is needed for a parameter, which does not know its own."""
        estimate, lower, upper = formatted(value.estimate, value.lower, value.upper)
        if isinstance(value, Quantile) and is_never_reached(value, self.fit):
            estimate = NEVER
        why = self._why_missing(value, name)
        if value.lower is None and self.fit.bounds != "upper":
            lower = why
        if value.upper is None and self.fit.bounds != "lower":
            upper = why
        return Figures(estimate, lower, upper)

    def _why_missing(self, value: Estimate, name: str) -> str:
        if self.fit.interval_method in (None, "weibayes"):
            return MISSING
        label = _label(value, name)
        # Labels don't name the condition or component, so the weaker claim is checked first.
        if label in self.gaps.uncomputed:
            return NOT_COMPUTED
        if value.estimate is None:
            return MISSING
        has_other_side = value.lower is not None or value.upper is not None
        if label is None and self.gaps.uncomputed:
            return NOT_COMPUTED
        return NO_LIMIT if label in self.gaps.unbounded or has_other_side else MISSING


def is_never_reached(life: Quantile, fit: Fit) -> bool:
    models = (fit.model, *fit.model.components)
    return life.estimate is None and any("limited" in model.generators for model in models)


def _label(value: Estimate, name: str) -> str | None:
    match value:
        case Quantile():
            return Lives([value.p], POSITIVE_TIMES).label(0)
        case Reliability():
            return Reliabilities([value.time], None).label(0)
        case MeasureEstimate():
            return value.name
        case Acceleration():
            return AccelerationFactors.name
    return name or None
