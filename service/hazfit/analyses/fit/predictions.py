"""The quantiles, reliabilities and measures that a fit gives for one population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from hazfit.analyses.fit.results import Prediction
from hazfit.answers.estimates import MeasureEstimate, Quantile, Reliability
from hazfit.covariates.conditions import Value
from hazfit.distributions.structure import Structure
from hazfit.fitted.fitted import Fitted
from hazfit.measures import Request
from hazfit.quantities.of_lifetimes import Lives, Reliabilities
from hazfit.quantities.of_measures import MeasureQuantity
from hazfit.quantities.quantity import Quantity, Subject
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.intervals import Figures

Found: TypeAlias = Mapping[Quantity, list[Figures]]


@dataclass(frozen=True)
class LifeQuantities:
    """The quantities for one subject, and the conversion of their estimates to result records."""

    subject: Subject
    lives: Lives
    chances: Reliabilities
    further_chances: Reliabilities
    measures: Sequence[MeasureQuantity]

    @classmethod
    def of(
        cls,
        subject: Subject,
        structure: Structure,
        options: FitOptions,
        requests: Sequence[Request],
    ) -> "LifeQuantities":
        """`structure` is the subject's own."""
        later = options.times if options.survived_to is not None else ()
        return cls(
            subject,
            Lives(options.quantiles, structure.support, subject),
            Reliabilities(options.times, None, subject),
            Reliabilities(later, options.survived_to, subject),
            [MeasureQuantity(request, structure.support, subject) for request in requests],
        )

    @property
    def quantities(self) -> list[Quantity]:
        return [self.lives, self.chances, self.further_chances, *self.measures]

    def read(self, found: Found, fitted: Fitted, covariates: dict[str, Value]) -> Prediction:
        pairs = zip(found[self.lives], self.lives.fractions, strict=True)
        return Prediction(
            covariates,
            [Quantile(*figures, float(p)) for figures, p in pairs],
            reliabilities(found[self.chances], self.chances.times[0].tolist()),
            reliabilities(found[self.further_chances], self.further_chances.times[0].tolist()),
            [self._measure(fitted, quantity, found[quantity][0]) for quantity in self.measures],
        )

    def _measure(
        self, fitted: Fitted, quantity: MeasureQuantity, figures: Figures
    ) -> MeasureEstimate:
        request, note = quantity.request, None
        if figures[0] is None and fitted.interval_method == "weibayes":
            note = "With no failures there is only a bound."
        elif figures[0] is None:
            note, figures = request.note(self.subject.of([fitted.lifetime])), (None,) * 4
        return MeasureEstimate(*figures, request.name, dict(request.arguments), note)


def reliabilities(figures: list[Figures], times: Sequence[float]) -> list[Reliability]:
    return [Reliability(*each, time) for each, time in zip(figures, times, strict=True)]
