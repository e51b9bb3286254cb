"""A finished fit or comparison, kept with the data and the options that gave it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np

from hazfit.analyses.compare.candidates import Models, Terms, candidate_models
from hazfit.analyses.compare.comparison import compare_with
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import check_membership, fit_with, numeric_measures
from hazfit.analyses.fit.results import Fit
from hazfit.covariates.conditions import Setting, Value
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model, ModelSpec
from hazfit.numerics.arrays import Array, quietly
from hazfit.quantities.quantity import EVERYONE, Subject, Target
from hazfit.reporting.shortlist import Gaps, Shortlist
from hazfit.requests.options import B_LIVES, Criterion, FitOptions, IntervalsUsed
from hazfit.search.estimation import Estimator, PointEstimate
from hazfit.uncertainty.choice import chosen_method
from hazfit.uncertainty.intervals import intervals
from hazfit.uncertainty.methods.bootstrap import Replicates

HEADLINE_LIVES = {0.1: "B10 life", 0.5: "Median life"}
_FOR_PEOPLE = {"interval_method": "auto"}


@dataclass(frozen=True, eq=False)
class Analysis:
    sample: Sample
    options: FitOptions
    result: Fit | Comparison
    gaps: Gaps = field(default_factory=Gaps)
    gaps_of_average: Gaps = field(default_factory=Gaps)
    searched: PointEstimate | None = None
    """The lead's search, where more bounds may be wanted of it."""
    replicates: Replicates | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A search can't travel to another process, and is run again there."""
        return Analysis, (self.sample, self.options, self.result, self.gaps, self.gaps_of_average)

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

    @property
    def recommends_nothing(self) -> bool:
        """With no failures nothing is ranked, but each model's bound still stands."""
        has_no_leader = self.comparison is not None and self.comparison.recommended is None
        return has_no_leader and self.lead.interval_method != "weibayes"

    @property
    def use(self) -> dict[str, Value]:
        """The condition that the lead's lives hold under. Empty where it has no terms."""
        structure, asked = self.lead.model.structure, self.lead.predictions
        setting = asked[0].covariates if asked else structure.reference
        return {name: setting[name] for name in structure.covariates}

    @property
    def subject(self) -> Subject:
        """The population in use."""
        return Subject(Setting.at(self.use, "/at/0")) if self.use else EVERYONE

    @cached_property
    @quietly
    def lead_estimate(self) -> PointEstimate:
        return self.searched or Estimator(self.sample, self.options).estimate(self.lead.model)

    @cached_property
    @quietly
    def interval_method(self) -> IntervalsUsed | None:
        """Of `bounds`. A model that only happens to come first gets none."""
        if self.recommends_nothing:
            return None
        estimate = self.lead_estimate
        return "weibayes" if estimate.is_weibayes else chosen_method(estimate, self.options)

    @quietly
    def bounds(self, target: Target) -> tuple[Array, Array, Gaps]:
        """The lead's lower and upper bounds on more quantities, or NaN."""
        options = replace(self.options, p_values=False)
        found = intervals(self.lead_estimate, [target], options, self.replicates)
        _, _, lower, upper = np.array(found.figures[0], dtype=float).T
        return lower, upper, Gaps().adding(found)


@dataclass(frozen=True, kw_only=True)
class Question:
    """What to do with a data set: fit `model` if there is one, or else compare `models`."""

    model: ModelSpec | None = None
    models: Models = None
    terms: Terms | None = None
    """Added to `model`, or to each of `models`."""
    criterion: Criterion = "aicc"
    options: Mapping[str, Any] = field(default_factory=dict)
    shown_in: Literal["report", "plot"] | None = None
    """Then only the numbers shown there get the bounds that the options ask for."""

    @property
    def names_models(self) -> bool:
        return self.model is not None or self.models is not None or bool(self.terms)

    @property
    def covariates(self) -> list[str]:
        """Those that some model has a term for."""
        names = (name for model in self.candidates for name in model.structure.covariates)
        return list(dict.fromkeys(names))

    def for_report(self) -> Self:
        """A report opens with the B10 and the median life, whatever else was asked for."""
        asked = self.options.get("quantiles", B_LIVES)
        quantiles = [*asked, *(p for p in HEADLINE_LIVES if p not in asked)]
        options = {**_FOR_PEOPLE, **self.options, "quantiles": quantiles}
        return replace(self, options=options, shown_in="report")

    def for_plot(self) -> Self:
        return replace(self, options={**_FOR_PEOPLE, **self.options}, shown_in="plot")

    @quietly
    def answer(self, data: Data, progress: Callable[[int, int], None] | None = None) -> Analysis:
        sample, options = Sample.of(data), FitOptions.of(self.options)
        numeric_measures(options)
        estimator = Estimator(sample, options)
        quick = estimator.for_ranking() if self.shown_in else estimator
        shortlist, is_report = Shortlist(estimator), self.shown_in == "report"
        result: Fit | Comparison
        if self.model is None:
            refine = shortlist.refine if is_report else list
            terms = self.terms or ()
            result = compare_with(quick, self.models, self.criterion, terms, progress, refine)
        else:
            (model,) = self.candidates
            check_membership(options, model)
            result = shortlist.lead(model) if is_report else fit_with(quick, model)
        analysis = Analysis(
            sample,
            options,
            result,
            shortlist.gaps,
            shortlist.gaps_of_average,
            shortlist.estimate,
            shortlist.replicates,
        )
        if self.shown_in == "plot":
            return replace(analysis, searched=estimator.estimate(analysis.lead.model))
        return analysis

    @property
    def candidates(self) -> list[Model]:
        models = self.models if self.model is None else [Model.of(self.model)]
        return candidate_models(models, self.terms or ())
