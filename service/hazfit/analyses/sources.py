"""Where a lifetime comes from: data that are fitted here, a saved fit, or given parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from hazfit.analyses.compare.average import LEAST_WEIGHT, savable_comparison
from hazfit.analyses.compare.candidates import Models, Terms
from hazfit.analyses.compare.comparison import compare_with
from hazfit.analyses.compare.results import Comparison
from hazfit.analyses.fit.fit import check_membership, fit_with, savable
from hazfit.analyses.fit.missing import can_last_for_ever
from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model, ModelSpec
from hazfit.fitted.fitted import Fitted, Fitter
from hazfit.fitted.saving import lasting, reopened
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import Criterion, FitOptions, IntervalMethod, Method
from hazfit.requests.sources import Source
from hazfit.saved.format import SavedFit
from hazfit.saved.given import refuse_beside_saved
from hazfit.saved.reading import read_saved
from hazfit.uncertainty.averaging import Averaged
from hazfit.uncertainty.edges import plausible_simpler_model
from hazfit.uncertainty.intervals import SIDES, Intervals

PARAMETERS_TAKEN_AS_KNOWN = Caveat(
    "parameters_taken_as_known",
    "The parameters were given, so the bounds leave out any uncertainty about them. If they were "
    "estimated, the true bounds may be many times as wide: give the `data`, or a `saved` fit.",
)


@dataclass(frozen=True)
class WeightedFits:
    """The models of one population: given parameters, one fit, or a comparison's best fits."""

    fits: list[Fitted]
    """The best first."""
    weights: list[float]
    fit: Fit | None = None
    comparison: Comparison | None = None
    warnings: Sequence[Caveat] = ()
    """Those of the best fit and of the comparison that hold whatever is asked."""
    sample: Sample | None = None

    @classmethod
    def of_one(
        cls,
        sample: Sample | None,
        model: ModelSpec,
        parameters: Any,
        options: FitOptions,
        simplify: bool = False,
    ) -> "WeightedFits":
        """With `simplify`, a part that may have vanished is left out of the model."""
        if sample is None or parameters is not None:
            return cls([Fitted.known(model, parameters, options)], [1.0])
        checked = Model.of(model)
        check_membership(options, checked)
        # With no failures, life has only a lower bound. Upper bounds on counts and costs follow.
        fitter = Fitter(sample, options if sample.n_failures else replace(options, bounds="lower"))
        fit = savable(fit_with(fitter, checked), fitter)
        fitted = fitter.fit(checked)
        while simplify and (simpler := _simpler(fitted)):
            fitted = fitter.fit(simpler)
        return cls([fitted], [1.0], fit, None, lasting(fit.warnings), sample)

    @classmethod
    def of_several(
        cls, sample: Sample, models: Models, criterion: Criterion, terms: Terms, options: FitOptions
    ) -> "WeightedFits":
        fitter = Fitter(sample, options)
        comparison = compare_with(fitter, models, criterion, terms)
        if comparison.recommended is None:
            why = " ".join(caveat.message for caveat in comparison.warnings[:1])
            raise InputError(
                f"These models can't be averaged, so name one `model`. {why}", "/models"
            )
        kept = [fit for fit in comparison.ranking if (fit.weight or 0) >= LEAST_WEIGHT]
        total = sum(fit.weight or 0 for fit in kept)
        best = Fit(**{field.name: getattr(kept[0], field.name) for field in fields(Fit)})
        weights = [(fit.weight or 0) / total for fit in kept]
        warnings = list(dict.fromkeys(lasting([*best.warnings, *comparison.warnings])))
        fits = [fitter.fit(fit.model) for fit in kept]
        return cls(fits, weights, best, savable_comparison(comparison, fitter), warnings, sample)

    @classmethod
    def of_saved(
        cls, saved: SavedFit, options: FitOptions, is_complete: bool = False
    ) -> "WeightedFits":
        """If `is_complete`, with the models whose weight was too small for draws to be saved."""
        is_posterior = saved.models[0].interval_method == "posterior"
        if is_posterior and options.interval_method in ("wald", "auto"):
            options = replace(options, method="bayes")
        least = 0 if is_complete else min(LEAST_WEIGHT, saved.models[0].weight) * 0.999
        pairs = zip(reopened(saved, options), saved.models, strict=True)
        kept = [(fitted, own.weight) for fitted, own in pairs if own.weight > least]
        total = sum(weight for _, weight in kept)
        warnings = list(dict.fromkeys([*saved.models[0].warnings, *saved.warnings]))
        return cls([f for f, _ in kept], [w / total for _, w in kept], warnings=warnings)

    @classmethod
    def of(cls, source: Source, options: FitOptions) -> "WeightedFits":
        if source.saved is not None:
            refuse_beside_saved(
                {name: getattr(source, name) for name in ("data", "model", "parameters")}
            )
            is_complete = options.interval_method == "wald"
            return cls.of_saved(read_saved(source.saved), options, is_complete)
        if (source.data is None) == (source.parameters is None):
            detail = (
                "Give one of: `data` to fit, a `saved` fit, or a `model` with its `parameters`."
            )
            is_empty = source.data is None and source.model is None
            raise InputError(detail, "/data" if is_empty else "/parameters")
        if source.data is None:
            if source.model is None:
                raise InputError("Name the `model` that `parameters` belong to.", "/model")
            return cls.of_one(None, source.model, source.parameters, FitOptions())
        sample, asked = Sample.of(source.data), options.interval_method
        options = replace(options, quantiles=(), times=(), survived_to=None, measures=(), at=())
        options = replace(options, return_periods=(), events_per_period=1)
        if source.model is None:
            return cls.of_several(
                sample, None, "aicc", (), replace(options, interval_method="wald")
            )
        method: Method = "bayes" if Model.of(source.model).priors else "mle"
        # The bounds are made later, for what is asked. The fit's own would be wasted.
        unused: IntervalMethod = asked if method == "bayes" else "wald"
        return cls.of_one(
            sample, source.model, None, replace(options, method=method, interval_method=unused)
        )

    def asked(self, options: FitOptions) -> "WeightedFits":
        """The same estimates, with the bounds that these options ask for."""
        own = replace(self.best.options, interval_method=options.interval_method)
        if self.is_known or own == self.best.options:
            return self
        return replace(self, fits=[Fitted(fit.estimates, own, fit.extent) for fit in self.fits])

    def estimate(self, quantities: Sequence[Quantity]) -> Intervals:
        """Averaged over the models. Given parameters have no bounds."""
        options = self.best.options
        if len(self.fits) > 1:
            return self.uncertainty.intervals(quantities, options.level, SIDES[options.bounds])
        found = self.best.estimate(quantities)
        if not self.is_known:
            return found
        return Intervals(
            {q: [(f[0], None, None, None) for f in own] for q, own in found.figures.items()}
        )

    @property
    def best(self) -> Fitted:
        return self.fits[0]

    @property
    def is_known(self) -> bool:
        """Whether the parameters were given."""
        return self.best.extent is None

    @property
    def is_weibayes(self) -> bool:
        return self.best.interval_method == "weibayes"

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(name for f in self.fits for name in f.model.structure.covariates))

    @property
    def uncertainty(self) -> Averaged:
        return Averaged([fit.uncertainty for fit in self.fits], self.weights)


def _simpler(fitted: Fitted) -> Model | None:
    """A long-run cost is 0 if any unit never fails, so that is believed only once it is shown."""
    estimate = fitted.point_estimate
    assert estimate is not None
    if estimate.simpler_model or not can_last_for_ever(estimate.model):
        return estimate.simpler_model
    plausible = plausible_simpler_model(estimate)
    return plausible if plausible and not can_last_for_ever(plausible) else None


def usual_method(saved: SavedFit | None) -> IntervalMethod:
    """The default for a prediction: `auto`, or the request that gives a saved fit's own method."""
    return "wald" if saved and saved.models[0].interval_method == "wald" else "auto"
