"""The models that a forecast rests on: one that is given, one fit, or a comparison's best."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from hazfit.analyses.compare.comparison import compare
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import fit_with
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.forecast.draws import Draws, draws_of
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.errors import InputError
from hazfit.inference.bootstrap import LEAST_USABLE_SHARE
from hazfit.options import Criterion, FitOptions
from hazfit.search.estimation import Estimator, PointEstimate

_LEAST_WEIGHT = 1e-3
_FEWEST_DRAWS = 100


@dataclass(frozen=True)
class Source:
    model: Model
    lifetime: Distribution
    weight: float = 1.0
    estimate: PointEstimate | None = None

    def doubt(self, options: FitOptions) -> Draws | str | None:
        """Draws of the parameters; or why there can be none; or None if there is no doubt."""
        estimate = self.estimate
        if estimate is None or not estimate.space.size:
            return None
        if estimate.status in ("boundary", "not_converged") and not estimate.is_weibayes:
            return f"{self.model.label} has no regular maximum to resample from"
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
    def fitted(cls, sample: Sample, model: ModelSpec, options: Mapping[str, Any]) -> "Basis":
        # With no failures, life has only a lower bound. The count's upper bound comes from it.
        options = options if sample.n_failures else {**options, "bounds": "lower"}
        estimator, chosen = Estimator(sample, FitOptions.of(options)), Model.of(model)
        return cls([_source(estimator, chosen, 1.0)], fit_with(estimator, chosen))

    @classmethod
    def compared(
        cls, sample: Sample, models: Any, criterion: Criterion, options: Mapping[str, Any]
    ) -> "Basis":
        comparison = compare(sample, models, criterion, **options)
        weights = [(fit, fit.weight or 0) for fit in comparison.ranking]
        weights = [(fit, weight) for fit, weight in weights if weight >= _LEAST_WEIGHT]
        if comparison.recommended is None or not weights:
            raise InputError(
                "No model here can be recommended, so there is nothing to average. Rank by `aic`, "
                "or name one simple `model`.",
                "/models",
            )
        estimator = Estimator(sample, FitOptions.of(options))
        total = sum(weight for _, weight in weights)
        sources = [_source(estimator, fit.model, weight / total) for fit, weight in weights]
        best = weights[0][0]
        plain = Fit(**{name: getattr(best, name) for name in Fit.__dataclass_fields__})
        return cls(sources, plain, comparison)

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


def _source(estimator: Estimator, model: Model, weight: float) -> Source:
    estimate = estimator.estimate(model)
    return Source(estimate.space.model, estimate.lifetime, weight, estimate)
