"""Good bounds are costly, so a report gives them only to the numbers that it shows."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

from hazfit.analyses.compare.results import RankedFit
from hazfit.analyses.fit.fit import fit_and_workings
from hazfit.analyses.fit.predictions import Outlook
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.fit.stresses import asked_conditions
from hazfit.distributions.model import Model
from hazfit.search.estimation import Estimator, PointEstimate
from hazfit.uncertainty.intervals import Intervals, intervals
from hazfit.uncertainty.methods.bootstrap import Replicates

_TOO_LIGHT = 1e-3
"""Such a model's bounds move the averaged ones by at most this much confidence."""


@dataclass(frozen=True, slots=True)
class Gaps:
    """Why bounds are missing. Each quantity goes by its target's label."""

    unbounded: frozenset[str] = frozenset()
    uncomputed: frozenset[str] = frozenset()

    def adding(self, found: Intervals) -> "Gaps":
        return Gaps(self.unbounded.union(found.unbounded), self.uncomputed.union(found.uncomputed))


class Shortlist:
    """Bounds everything of the lead, and what the average needs of its rivals."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator = estimator
        self.estimate: PointEstimate | None = None
        self.replicates: Replicates | None = None
        self.gaps = self.gaps_of_average = Gaps()

    def lead(self, model: Model) -> Fit:
        fit, self.estimate, found = fit_and_workings(self._estimator, model)
        self.gaps = self.gaps_of_average = Gaps().adding(found)
        self.replicates = found.replicates
        return fit

    def refine(self, ranking: Sequence[RankedFit]) -> list[RankedFit]:
        best, *rivals = ranking
        full = self.lead(best.model)
        best = replace(best, **{field.name: getattr(full, field.name) for field in fields(Fit)})
        return [best, *map(self._rival, rivals)]

    def _rival(self, fit: RankedFit) -> RankedFit:
        sample, asked = self._estimator.sample, self._estimator.options
        if asked.interval_method == "wald" or (fit.weight or 0) < _TOO_LIGHT:
            return fit
        options, structure = replace(asked, p_values=False, survived_to=None), fit.model.structure
        estimate = self._estimator.estimate(fit.model)
        subject, setting = asked_conditions(options.at, structure, sample)[0]
        outlook = Outlook.of(subject, structure, options, ())
        found = intervals(estimate, outlook.targets, options)
        self.gaps_of_average = self.gaps_of_average.adding(found)
        at_use = outlook.read(
            dict(zip(outlook.targets, found.figures, strict=True)), estimate, setting
        )
        return replace(
            fit,
            quantiles=at_use.quantiles,
            reliability=at_use.reliability,
            predictions=[at_use, *fit.predictions[1:]] if fit.predictions else [],
        )
