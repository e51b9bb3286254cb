"""What a plot is of: data, fitted models and models with given parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hazfit.analyses.fit.results import Fit
from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Covariates, Setting
from hazfit.data.sample import Sample
from hazfit.distributions.catalog.records import Kind
from hazfit.distributions.model import Model
from hazfit.quantities.quantity import EVERYONE, Quantity, Subject
from hazfit.reporting.analysis import Analysis
from hazfit.reporting.findings import Bounded
from hazfit.reporting.plots.band import Band
from hazfit.reporting.plots.conditions import carried, check_given
from hazfit.reporting.plots.curves import Curve, fitted_curve
from hazfit.reporting.plots.observed import Observed
from hazfit.reporting.text import setting_name
from hazfit.reporting.vocabulary import Words, kind_of_models, words_for

MOST_CURVES = 6
"""More can't be told apart by colour."""
USUAL_CURVES = 3

_KNOTS, _SEARCHED_KNOTS, _COSTLY_KNOTS, _COSTLY_ROWS = 61, 33, 17, 5000


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    sample: Sample | None = None
    analysis: Analysis | None = None
    given: Sequence[Curve] = ()
    unit: str | None = None
    times: Sequence[float] = ()
    """Ages that the time axis must reach."""
    at: Sequence[Covariates] = ()
    fractions: Sequence[float] = ()
    """The lives to draw against stress, if not the headline ones."""
    most_fits: int = USUAL_CURVES
    is_split: bool = False
    """Whether the plot shows each tested condition separately, so that no ages are converted."""
    asked_kind: Kind | None = None
    return_periods: Sequence[float] = ()
    events_per_period: float = 1

    @cached_property
    def kind(self) -> Kind:
        if self.analysis:
            return self.analysis.result.kind
        kind = self.asked_kind or kind_of_models(curve.model for curve in self.given)
        are_values = self.return_periods or (self.sample and self.sample.has_values)
        return "measurement" if are_values and kind == "lifetime" and not self.asked_kind else kind

    @property
    def words(self) -> Words:
        return words_for(self.kind)

    @cached_property
    def fits(self) -> Sequence[Fit]:
        """The fits that there is room for, among those with the best model's covariates."""
        room = min(self.most_fits, MOST_CURVES - len(self.given))
        return [fit for fit in self.all_fits if self.is_like_the_lead(fit)][:room]

    @property
    def all_fits(self) -> Sequence[Fit]:
        return self.analysis.fits if self.analysis else ()

    def is_like_the_lead(self, fit: Fit) -> bool:
        own, lead = (each.model.structure.covariates for each in (fit, self.all_fits[0]))
        return set(own) == set(lead)

    @cached_property
    def fitted(self) -> list[Curve]:
        use = self.analysis.use if self.analysis else {}
        return list(filter(None, (fitted_curve(fit, use) for fit in self.fits)))

    @property
    def curves(self) -> list[Curve]:
        return [*self.fitted, *self.given]

    @property
    def lead_model(self) -> Model:
        return self.fits[0].model if self.fits else self.given[0].model

    @property
    def use(self) -> Covariates:
        """The condition that the first model is drawn under. Empty where it has no terms."""
        if self.analysis:
            return self.analysis.use
        return self.given[0].condition if self.given else {}

    @property
    def has_use_condition(self) -> bool:
        """Whether `use` was asked for, and is not just the reference."""
        return bool(self.at or (not self.analysis and self.given and self.given[0].covariates))

    @property
    def subject(self) -> Subject:
        return Subject(Setting.at(self.use, "/at/0")) if self.use else EVERYONE

    @property
    def has_conditions(self) -> bool:
        """Whether the first model tells the data's conditions apart."""
        return bool(self.use and self.sample and self.sample.conditions)

    @property
    def is_carried(self) -> bool:
        return self.has_conditions and not self.is_split

    @cached_property
    def lead(self) -> Curve:
        """The first model, where a plot can't do without its estimates."""
        if not self.curves or self.curves[0].model != self.lead_model:
            raise InputError(
                f"This plot needs estimates, and {self.lead_model.label} has none for these data. "
                "Fit a simpler model, or give one with `parameters`.",
                "/data",
            )
        if self.sample and self.sample.conditions and not self.analysis:
            check_given(self.lead_model, self.sample.conditions)
        return self.curves[0]

    @cached_property
    def observed(self) -> Observed | None:
        if self.sample is None:
            return None
        sample = carried(self.sample, self.lead.distribution) if self.is_carried else self.sample
        return Observed(sample, self.curves[0] if self.curves else None, self.words)

    def observed_by(self, curve: Curve) -> Observed:
        """The data converted to the use condition by this model, which is the fair test of it."""
        assert self.sample is not None
        assert self.observed is not None
        if self.is_carried and curve is not self.lead and curve.model.has_terms:
            return Observed(carried(self.sample, curve.distribution), curve, self.words)
        return self.observed

    @property
    def is_positive(self) -> bool:
        """Whether time can go on a log axis. Failures at 0 then lie off it."""
        if self.observed:
            return bool(self.observed.span[0] > 0)
        return not any(curve.distribution.support.is_linear for curve in self.curves)

    def knots(self, searched: bool = False) -> int:
        """How many points a band or a profile has: fewer if each takes a search."""
        is_profiled = bool(self.analysis and self.analysis.interval_method == "profile")
        if (searched or is_profiled) and self.sample and self.sample.rows > _COSTLY_ROWS:
            return _COSTLY_KNOTS
        return _SEARCHED_KNOTS if is_profiled and not searched else _KNOTS

    def in_unit(self, name: str, per: bool = False) -> str:
        return f"{name} ({'1/' * per}{self.unit})" if self.unit else name

    def titled(self, name: str) -> str:
        is_for_all = all(curve.condition == self.use for curve in self.curves)
        is_for_one = self.use and is_for_all and not self.is_split
        return f"{name} at {setting_name(self.use)}" if is_for_one else name

    def require_data(self, kind: str) -> Sample:
        if self.sample is None:
            raise InputError(f"A {kind} plot sets models against data. Give `data`.", "/data")
        return self.sample

    def band(self, quantity: Quantity) -> Band:
        """The best model's confidence band for the quantity."""
        if self.analysis is None and self.given and (saved := self.given[0].saved):
            found, options = saved.estimate([quantity]), saved.options
            _, _, lower, upper = found.table(quantity)
            whose = Bounded(saved.model, options.confidence, options.bounds, saved.interval_method)
            name = self.given[0].label if len(self.given) > 1 else None
            return Band({"lower": lower, "upper": upper}, whose, found.gaps, name).where(
                np.isfinite
            )
        if self.analysis is None or self.analysis.interval_method is None:
            return Band({})
        lower, upper, gaps = self.analysis.bounds(quantity)
        lead = replace(self.analysis.lead, interval_method=self.analysis.interval_method)
        name = lead.model.label if len(self.fits) + len(self.given) > 1 else None
        return Band({"lower": lower, "upper": upper}, lead, gaps, name).where(np.isfinite)
