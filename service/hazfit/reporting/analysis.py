"""A finished fit or comparison, kept with the data and the options that gave it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from hazfit.analyses.compare.candidates import Terms, candidate_models
from hazfit.analyses.compare.comparison import compare
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import fit
from hazfit.analyses.fit.results import Fit
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model, ModelSpec
from hazfit.inference.intervals import intervals
from hazfit.inference.targets import Target
from hazfit.numerics.arrays import Array, quietly
from hazfit.options import B_LIVES, Criterion, FitOptions
from hazfit.search.estimation import Estimator, PointEstimate

HEADLINE_LIVES = {0.1: "B10 life", 0.5: "Median life"}
_FOR_PEOPLE = {"interval_method": "auto"}


@dataclass(frozen=True, eq=False)
class Analysis:
    sample: Sample
    options: FitOptions
    result: Fit | Comparison

    @property
    def comparison(self) -> Comparison | None:
        return self.result if isinstance(self.result, Comparison) else None

    @property
    def fits(self) -> Sequence[Fit]:
        """Best first."""
        return self.result.ranking if isinstance(self.result, Comparison) else [self.result]

    @property
    def lead(self) -> Fit:
        """The recommended fit, where there is one."""
        return self.fits[0]

    @cached_property
    @quietly
    def lead_estimate(self) -> PointEstimate:
        """The lead's search, run again: a result keeps nothing to compute further bounds from."""
        return Estimator(self.sample, self.options).estimate(self.lead.model)

    @quietly
    def bounds(self, target: Target) -> tuple[Array, Array]:
        """The lead's lower and upper bounds on more quantities, made as its own were, or NaN."""
        options = replace(self.options, p_values=False)
        (figures,) = intervals(self.lead_estimate, [target], options).figures
        _, _, lower, upper = np.array(figures, dtype=float).T
        return lower, upper


@dataclass(frozen=True, kw_only=True)
class Question:
    """What to do with a data set: fit `model` if there is one, or else compare `models`."""

    model: ModelSpec | None = None
    models: Sequence[ModelSpec] | Literal["all"] | None = None
    terms: Terms | None = None
    """Added to `model`, or to each of `models`."""
    criterion: Criterion = "aicc"
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def names_models(self) -> bool:
        return self.model is not None or self.models is not None or bool(self.terms)

    @property
    def model_count(self) -> int:
        return len(self._candidates)

    @property
    def covariates(self) -> list[str]:
        """Those that some model has a term for."""
        names = (name for model in self._candidates for name in model.structure.covariates)
        return list(dict.fromkeys(names))

    @property
    def _candidates(self) -> list[Model]:
        models = self.models if self.model is None else [Model.of(self.model)]
        return candidate_models(models, self.terms or ())

    def answer(self, data: Data, progress: Callable[[int, int], None] | None = None) -> Analysis:
        sample = Sample.of(data)
        result: Fit | Comparison
        if self.model is None:
            result = compare(
                sample,
                self.models,
                self.criterion,
                terms=self.terms or (),
                progress=progress,
                **self.options,
            )
        else:
            result = fit(sample, self._candidates[0], **self.options)
        return Analysis(sample, FitOptions.of(self.options), result)

    def for_report(self) -> Self:
        """A report opens with the B10 and the median life, whatever else was asked for."""
        asked = self.options.get("quantiles", B_LIVES)
        quantiles = [*asked, *(p for p in HEADLINE_LIVES if p not in asked)]
        return replace(self, options={**_FOR_PEOPLE, **self.options, "quantiles": quantiles})

    def for_plot(self) -> Self:
        """Leaves out the costly numbers that no plot shows."""
        unseen = {"measures": [], "p_values": False}
        return replace(self, options={**_FOR_PEOPLE, **self.options, **unseen})
