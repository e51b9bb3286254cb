"""The models that a forecast rests on: one that is given, one fit, or a comparison's best."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from hazfit.analyses.compare.candidates import Models, Terms
from hazfit.analyses.compare.comparison import compare_with
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.decision import fitted
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast.draws import Draws, draws_of, needs_no_refits
from hazfit.answers.errors import InputError
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.requests.options import Criterion, FitOptions
from hazfit.search.estimation import Estimator, PointEstimate
from hazfit.uncertainty.methods.bootstrap import LEAST_USABLE_SHARE

_LEAST_WEIGHT = 1e-3
_FEWEST_DRAWS = 100


@dataclass(frozen=True)
class Source:
    model: Model
    lifetime: Distribution
    weight: float = 1.0
    estimate: PointEstimate | None = None
    can_be_resampled: bool = True

    @classmethod
    def of(cls, fit: Fit, estimate: PointEstimate, weight: float) -> "Source":
        # At an edge where the model becomes another family, it is as regular as that family.
        is_sound = fit.is_regular or bool(fit.boundary and fit.boundary.limit_family)
        return cls(fit.model, estimate.lifetime, weight, estimate, is_sound or estimate.is_weibayes)

    def doubt(self, options: FitOptions) -> Draws | str | None:
        """Draws of the parameters; or why there can be none; or None if there is no doubt."""
        estimate = self.estimate
        if estimate is None or not estimate.space.size:
            return None
        if not self.can_be_resampled:
            return f"{self.model.label} has no regular maximum to resample from"
        if estimate.clocked.weight is not None and not needs_no_refits(estimate, options):
            return "rows with a `weight` can't be resampled, and these are too few for normal draws"
        count = max(round(self.weight * options.replicates), min(_FEWEST_DRAWS, options.replicates))
        draws = draws_of(estimate, options, count)
        if draws.lost > (1 - LEAST_USABLE_SHARE) * count:
            return f"most resamples of {self.model.label} could not be fitted"
        return draws


@dataclass(frozen=True)
class Basis:
    sources: list[Source]
    """The best first."""
    fit: Fit | None = None
    comparison: Comparison | None = None

    @classmethod
    def given(cls, model: ModelSpec, parameters: Mapping[str, Any]) -> "Basis":
        return cls([Source(with_values(model, parameters)[0], Distribution.of(model, parameters))])

    @classmethod
    def of_one(cls, sample: Sample, model: Model, options: FitOptions) -> "Basis":
        fit, estimate = fitted(sample, model, options)
        return cls([Source.of(fit, estimate, 1.0)], fit)

    @classmethod
    def of_several(
        cls, sample: Sample, models: Models, criterion: Criterion, terms: Terms, options: FitOptions
    ) -> "Basis":
        estimator = Estimator(sample, options)
        comparison = compare_with(estimator, models, criterion, terms)
        if comparison.recommended is None:
            why = " ".join(caveat.message for caveat in comparison.warnings[:1])
            raise InputError(
                f"These models can't be averaged, so name one `model`. {why}", "/models"
            )
        fits = [fit for fit in comparison.ranking if (fit.weight or 0) >= _LEAST_WEIGHT]
        total = sum(fit.weight or 0 for fit in fits)
        sources = [Source.of(f, estimator.estimate(f.model), (f.weight or 0) / total) for f in fits]
        best = Fit(**{field.name: getattr(fits[0], field.name) for field in fields(Fit)})
        return cls(sources, best, comparison)

    @property
    def lead(self) -> Source:
        return self.sources[0]

    @property
    def is_weibayes(self) -> bool:
        return self.lead.estimate is not None and self.lead.estimate.is_weibayes

    @property
    def covariates(self) -> list[str]:
        names = (name for source in self.sources for name in source.model.structure.covariates)
        return list(dict.fromkeys(names))
