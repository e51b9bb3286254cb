"""A finished fit or comparison, kept with the data and the options that gave it."""

from collections.abc import Callable, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, Literal, Self

from hazfit.analyses.compare.candidates import Models, Terms, candidate_models, with_default_method
from hazfit.analyses.compare.comparison import compare_with
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import check_membership, fit_with, numeric_measures
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.kinds import kind_of
from hazfit.covariates.conditions import Setting, Value
from hazfit.data.sample import Data, Sample
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model, ModelSpec
from hazfit.fitted.fitted import Fitted, Fitter
from hazfit.numerics.arrays import Array, quietly
from hazfit.quantities.quantity import EVERYONE, Quantity, Subject
from hazfit.reporting.vocabulary import OF_LIVES, Words, kind_of_models, words_for
from hazfit.requests.options import B_LIVES, Criterion, FitOptions, IntervalsUsed
from hazfit.uncertainty.intervals import Gaps

HEADLINE_LIVES = OF_LIVES.headlines
USUAL_MODELS = {"measurement": "normal", "maxima": "gev", "proportion": "beta", "count": "poisson"}
"""What is fitted where one model is wanted and none is named. For lives it is the Weibull."""
_PERCENTILES, _RETURN_PERIODS = (0.01, 0.05, 0.1, 0.5, 0.9, 0.95, 0.99), (10, 50, 100)
_FOR_PEOPLE = {"interval_method": "auto"}


@dataclass(frozen=True, eq=False)
class Analysis:
    fitter: Fitter
    result: Fit | Comparison

    @property
    def sample(self) -> Sample:
        return self.fitter.sample

    @property
    def options(self) -> FitOptions:
        return self.fitter.options

    @property
    def words(self) -> Words:
        return words_for(self.result.kind)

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
        """The condition at which the best model's lives are given. Empty if it has no terms."""
        structure, asked = self.lead.model.structure, self.lead.predictions
        setting = asked[0].covariates if asked else structure.reference
        return {name: setting[name] for name in structure.covariates}

    @property
    def subject(self) -> Subject:
        """The population in use."""
        return Subject(Setting.at(self.use, "/at/0")) if self.use else EVERYONE

    @property
    def fitted(self) -> Fitted:
        """The best model, which can be asked for more."""
        return self.fitter.fit(self.lead.model)

    @property
    def interval_method(self) -> IntervalsUsed | None:
        """The method that `bounds` uses; None if no model is recommended."""
        return None if self.recommends_nothing else self.fitted.interval_method

    @property
    def gaps_of_average(self) -> Gaps:
        return reduce(Gaps.joined, (fit.gaps for fit in self.fitter.fits.values()), Gaps())

    def bounds(self, quantity: Quantity) -> tuple[Array, Array, Gaps]:
        """The best model's lower and upper bounds on more quantities, or NaN."""
        found = self.fitted.estimate([quantity])
        _, _, lower, upper = found.table(quantity)
        return lower, upper, found.gaps


@dataclass(frozen=True, kw_only=True)
class Question:
    """What to do with a data set: fit `model` if there is one, or else compare `models`."""

    model: ModelSpec | None = None
    models: Models = None
    terms: Terms | None = None
    """Added to `model`, or to each of `models`."""
    criterion: Criterion = "aicc"
    options: Mapping[str, Any] = field(default_factory=dict)
    decisions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The options of each decision that a report is to add, by its name."""
    shown_in: Literal["report", "plot"] | None = None
    """If set, only the numbers shown there get the bounds that the options ask for."""

    @property
    def names_models(self) -> bool:
        return self.model is not None or self.models is not None or bool(self.terms)

    @property
    def covariates(self) -> list[str]:
        """Those that some model has a term for."""
        names = (name for model in self.candidates for name in model.structure.covariates)
        return list(dict.fromkeys(names))

    @property
    def columns(self) -> list[str]:
        """Those to read from a file as covariates: the terms', and the one that marks clusters."""
        cluster = self.options.get("cluster")
        names = [*self.covariates, cluster] if isinstance(cluster, str) else self.covariates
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
        named = self.models if self.model is None else [self.model]
        sample, options = Sample.of(data), FitOptions.of(with_default_method(self.options, named))
        numeric_measures(options)
        if self.shown_in == "report":
            options = _to_report(options, kind_of(sample, options, self._named))
        fitter = Fitter(sample, options)
        first = fitter.for_ranking() if self.shown_in == "plot" else fitter
        if self.model is None:
            asked = self.models, self.criterion, self.terms or (), progress
            return Analysis(fitter, compare_with(first, *asked, self.shown_in == "report"))
        (model,) = self.candidates
        check_membership(options, model)
        return Analysis(fitter, fit_with(first, model))

    @property
    def _named(self) -> list[Model]:
        return [] if self.model is None and self.models in (None, "all") else self.candidates

    @property
    def kind(self) -> Kind | None:
        """What a file's numbers are read as, where the request says or implies it."""
        if self.options.get("kind") is not None:
            return kind_asked_for(self.options)
        kinds = {kind_of_models([model]) for model in self._named}
        if len(kinds) == 1 and kinds != {"lifetime"}:
            return kinds.pop()
        return kind_asked_for(self.options) or (None if kinds <= {"lifetime"} else "measurement")

    @property
    def candidates(self) -> list[Model]:
        models = self.models if self.model is None else [Model.of(self.model)]
        return candidate_models(models, self.terms or ())


def _to_report(options: FitOptions, kind: Kind) -> FitOptions:
    """Values matter in both tails, and maxima by their return levels."""
    if kind == "lifetime":
        return options
    asked = _PERCENTILES if tuple(options.quantiles) == B_LIVES else options.quantiles
    quantiles = list(dict.fromkeys([*asked, *words_for(kind).headlines]))
    periods = list(options.return_periods) or _RETURN_PERIODS * (kind == "maxima")
    return replace(options, quantiles=quantiles, return_periods=periods)


def kind_asked_for(options: Mapping[str, Any]) -> Kind | None:
    """The `kind` that the options give. Return periods alone imply maxima."""
    periods = options.get("return_periods")
    implied: Kind | None = "maxima" if isinstance(periods, Sized) and len(periods) else None
    return options.get("kind") or implied
