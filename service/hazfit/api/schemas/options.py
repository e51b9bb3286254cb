"""The base of every request that fits a model: how much work it is, and the limits on that."""

from functools import cached_property
from typing import Any, Self, cast

from pydantic import ValidationInfo, model_validator

from hazfit.analyses.compare.candidates import (
    USUAL_COMPOSITES,
    candidate_models,
    default_models,
    every_model,
)
from hazfit.analyses.kinds import kind_of
from hazfit.api.limits import Limits
from hazfit.api.schemas.body import Body
from hazfit.api.schemas.data import rows_with_steps
from hazfit.api.schemas.declared import with_fields
from hazfit.api.schemas.fields import limits_in
from hazfit.api.schemas.load import (
    FITS_IN_A_POSTERIOR,
    check_width,
    coefficients_of,
    subjects_of,
    weight_of,
)
from hazfit.api.schemas.measures import FEW_MEASURES
from hazfit.api.schemas.saved import weighty_models
from hazfit.covariates.conditions import Conditions
from hazfit.covariates.terms import read_terms
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model
from hazfit.execution.dispatcher import Effort
from hazfit.requests.options import FitOptions
from hazfit.uncertainty.choice import most_failures_to_bootstrap

_SAVED_REFITS, _ROWS_IN_A_SAVED_REFIT = 999, 200
"""A saved fit holds refits only where the failures are few."""
_FEW_MODELS = 20  # More than the usual families.
_FIT_OPTIONS = frozenset(FitOptions.__dataclass_fields__)


@with_fields(FitOptions)
class WithFitOptions(Body):
    @model_validator(mode="after")
    def _limit_estimates(self, info: ValidationInfo) -> Self:
        """Every estimate is held in memory, however few rows the data have."""
        what = (
            "Too many estimates (quantiles, times and measures × conditions × models × replicates)"
        )
        each = [max(self._asked, 1) * subjects_of(m, len(self.at)) for m in self.candidates]
        estimates = sum(each) * self.refits
        if self._rows_for_auto:  # It holds the replicates of one model at a time.
            estimates += max(each) * self.replicates
        limits_in(info).check("max_estimates", estimates, what, "Split the request.")
        return self

    def check_fits(
        self, limits: Limits, rows: int, datasets: int = 1, conditions: Conditions | None = None
    ) -> None:
        """Refuse to fit so many rows, in all, if that is too much work or memory.

        `conditions` are for data that are not in the request itself, as a file's are not.
        """
        conditions = conditions or self._conditions
        resampled = min(rows, self._rows_for_auto * datasets) * self.replicates
        models = sum(weight_of(model, conditions) for model in self.candidates)
        fits = FITS_IN_A_POSTERIOR if self.is_bayesian else self.refits
        if self.save:
            fits += FITS_IN_A_POSTERIOR
            resampled += min(rows, _ROWS_IN_A_SAVED_REFIT * datasets) * _SAVED_REFITS
        limits.check_work(rows * fits + resampled, models)
        widest = max(coefficients_of(model, conditions) for model in self.candidates)
        check_width(limits, rows * widest)
        if self.membership:
            by_default = not any(vars(self).get(name) for name in ("model", "models"))
            every = (*self.candidates, *USUAL_COMPOSITES * by_default)
            shares = rows * sum(len(model.components) for model in every)
            what = "Too many membership probabilities (rows × components)"
            remedy = "Group equal rows by `count`."
            limits.check("max_estimates", shares, what, remedy, "/membership")

    def check_groups(self, limits: Limits, groups: int) -> None:
        what = "Too many estimates (quantiles, times and measures × models × groups)"
        estimates = self.points * self.model_count * groups
        limits.check("max_estimates", estimates, what, "Ask for fewer, or split the file.")

    @cached_property
    def candidates(self) -> list[Model]:
        """The models that are sure to be fitted. All requests name them by the same three fields.

        The composites that a comparison tries after a poor fit are not counted, because that would
        refuse requests that an earlier release accepted. The deadline limits them.
        """
        model, models, terms = (vars(self).get(name) for name in ("model", "models", "terms"))
        if (saved := vars(self).get("saved")) and not (model or models or terms):
            return [own.model for own in weighty_models(saved)]
        if model is not None:
            return candidate_models([Model.of(model)], terms or ())
        if models not in (None, "all") or (kind := self._kind) == "lifetime":
            return candidate_models(models, terms or ())
        # A file's data are not read yet, and positive ones get the most candidates.
        sample = vars(self).get("data") or Sample.of([1.0])
        if models == "all":
            return every_model(sample, terms or (), kind)
        return default_models(sample, read_terms(terms or (), "/terms"), kind)

    @property
    def _kind(self) -> Kind:
        if self.kind is not None or self.return_periods:
            return cast(Kind, self.kind or "maxima")
        sample = vars(self).get("data")
        return "lifetime" if sample is None else kind_of(sample, FitOptions())

    @property
    def options(self) -> dict[str, Any]:
        """Those of the given fields that belong to `FitOptions`."""
        return {name: getattr(self, name) for name in self.model_fields_set & _FIT_OPTIONS}

    @property
    def points(self) -> int:
        """How many quantities each fit estimates, beside its parameters."""
        return self._asked * max(len(self.at), 1)

    @property
    def model_count(self) -> int:
        """The cost of fitting all the models, in fits of one family without terms."""
        return sum(weight_of(model, self._conditions) for model in self.candidates)

    @property
    def is_bayesian(self) -> bool:
        return self.method == "bayes" or any(model.priors for model in self.candidates)

    @property
    def refits(self) -> int:
        """How many times each model is fitted: once, or once for each bootstrap sample."""
        must_resample = self.interval_method == "auto" and self.method not in ("mle", "bayes")
        resamples = self.p_values or self.interval_method == "bootstrap" or must_resample
        return int(self.replicates) if resamples else 1

    def effort(self) -> Effort:
        return Effort.BULK if self.refits > 1 else Effort.LONG

    def is_worth_sharing(self) -> bool:
        return not self.asks_little or len(self.candidates) > _FEW_MODELS

    @property
    def asks_little(self) -> bool:
        """Whether the options add little to the time of one search."""
        is_plain = (self.interval_method, self.search, self.refits) == ("wald", "standard", 1)
        return (
            is_plain
            and not (self.is_bayesian or self.save)
            and len(self.measures) * max(len(self.at), 1) <= FEW_MEASURES
        )

    @property
    def _asked(self) -> int:
        return len(self.quantiles) + len(self.times) + len(self.measures) + len(self.return_periods)

    @property
    def _conditions(self) -> Conditions | None:
        return getattr(vars(self).get("data"), "conditions", None)

    @property
    def _rows_for_auto(self) -> int:
        """The most rows in a resample, if `auto` may choose the bootstrap; otherwise 0."""
        if self.interval_method != "auto" or self.refits > 1:
            return 0
        widest = max(coefficients_of(model, self._conditions) for model in self.candidates)
        most = most_failures_to_bootstrap(widest)
        return most if getattr(vars(self).get("data"), "n_failures", 0) <= most else 0


class WithData(WithFitOptions):
    """A request whose models are fitted to its own `data`."""

    @model_validator(mode="after")
    def _limit_work(self, info: ValidationInfo) -> Self:
        if self.data is not None:
            self.check_fits(limits_in(info), rows_with_steps(self.data))
        return self
