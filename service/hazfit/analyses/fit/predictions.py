"""The quantiles, reliabilities and measures that a fit gives for one population."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from hazfit.analyses.fit.results import Prediction
from hazfit.answers.estimates import MeasureEstimate, Quantile, Reliability, ReturnLevel
from hazfit.covariates.conditions import Value
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.settings import refuse_counts
from hazfit.distributions.structure import Structure
from hazfit.fitted.fitted import Fitted
from hazfit.measures import Request
from hazfit.quantities.of_lifetimes import Lives, Reliabilities, RemainingLives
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
    remaining: RemainingLives
    levels: Lives
    periods: Sequence[float]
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
        age = options.survived_to
        if age is not None:
            refuse_counts(structure, "A remaining life", "/survived_to")
        later, further = (options.times, options.quantiles) if age is not None else ((), ())
        return cls(
            subject,
            Lives(options.quantiles, structure.support, subject),
            Reliabilities(options.times, None, subject),
            Reliabilities(later, age, subject),
            RemainingLives(further, age or 0, subject),
            Lives(options.return_fractions, structure.support, subject),
            options.return_periods,
            [MeasureQuantity(request, structure.support, subject) for request in requests],
        )

    @property
    def quantities(self) -> list[Quantity]:
        return [
            self.lives,
            self.chances,
            self.further_chances,
            self.remaining,
            self.levels,
            *self.measures,
        ]

    def read(
        self, found: Found, fitted: Fitted | Distribution, covariates: dict[str, Value]
    ) -> Prediction:
        """`fitted` may be the subject's own distribution. It explains a measure that is null."""
        return Prediction(
            covariates,
            quantiles(found[self.lives], self.lives.fractions),
            reliabilities(found[self.chances], self.chances.times[0].tolist()),
            reliabilities(found[self.further_chances], self.further_chances.times[0].tolist()),
            quantiles(found[self.remaining], self.remaining.fractions[0].tolist()),
            return_levels(found[self.levels], self.levels.fractions, self.periods),
            [self._measure(fitted, quantity, found[quantity][0]) for quantity in self.measures],
        )

    def _measure(
        self, fitted: Fitted | Distribution, quantity: MeasureQuantity, figures: Figures
    ) -> MeasureEstimate:
        request, note = quantity.request, None
        if (
            figures[0] is None
            and isinstance(fitted, Fitted)
            and fitted.interval_method == "weibayes"
        ):
            note = "With no failures there is only a bound."
        elif figures[0] is None:
            own = self.subject.of([fitted.lifetime]) if isinstance(fitted, Fitted) else fitted
            note, figures = request.note(own), (None,) * 4
        return MeasureEstimate(*figures, request.name, dict(request.arguments), note)


def quantiles(figures: list[Figures], fractions: Sequence[float]) -> list[Quantile]:
    return [Quantile(*each, float(p)) for each, p in zip(figures, fractions, strict=True)]


def return_levels(
    figures: list[Figures], fractions: Sequence[float], periods: Sequence[float]
) -> list[ReturnLevel]:
    rows = zip(figures, fractions, periods, strict=True)
    return [ReturnLevel(*each, float(p), float(period)) for each, p, period in rows]


def reliabilities(figures: list[Figures], times: Sequence[float]) -> list[Reliability]:
    return [Reliability(*each, time) for each, time in zip(figures, times, strict=True)]
