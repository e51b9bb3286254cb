"""The planning values: given, fitted, saved, or the medians of priors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.decision import caveats_of
from hazfit.analyses.plan.priors import from_priors
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.numerics.arrays import Array
from hazfit.numerics.jet import value_of
from hazfit.requests.options import FitOptions
from hazfit.requests.plans import PlanArguments
from hazfit.uncertainty.draws import ParameterDraws

DRAWS = 400


@dataclass(frozen=True)
class PlanningValues:
    model: Model
    """Without its priors: the planned test is judged by its own likelihood."""
    working: Array
    draws: Array | None = None
    """(draws, parameters). A resample that had no estimate is NaN."""
    warnings: Sequence[Caveat] = ()

    @classmethod
    def of(cls, request: PlanArguments) -> "PlanningValues":
        if request.data is None and request.saved is None and request.model is not None:
            model = Model.of(request.model)
            if model.priors:
                model, working = from_priors(model, request.parameters, DRAWS, request.seed)
                return cls(replace(model, priors={}), working[0], working[1:])
            if request.parameters is None:
                detail = "Give planning values: `parameters`, `priors` in the model, a pilot"
                raise InputError(f"{detail} test's `data`, or a `saved` fit.", "/parameters")
        options = FitOptions(interval_method="auto", replicates=DRAWS, seed=request.seed)
        fits = WeightedFits.of(request, options)
        best, place = fits.best, "/saved" if request.data is None else "/data"
        if fits.is_weibayes or best.estimates[0].status in ("boundary", "not_converged"):
            raise InputError(
                f"The fit of {best.model.label} has no regular maximum, so it gives no planning "
                "values. Fit a simpler model, add `priors`, or give `parameters`.",
                place,
            )
        model = replace(best.model, priors={})
        working = np.array([value_of(value).item() for value in best.lifetime.working])
        if fits.is_known:
            return cls(model, working)
        warnings = [replace(w, message=f"In the pilot fit: {w.message}") for w in caveats_of(fits)]
        if len(fits.fits) > 1:
            message = (
                f"The plan is for the best of the models alone: {model.label}, which has "
                f"{fits.weights[0]:.0%} of the weight. Plan with each plausible `model` in turn."
            )
            warnings.append(Caveat("best_model_only", message))
        (drawn,) = best.uncertainty.predictive_draws(DRAWS)
        if isinstance(drawn, ParameterDraws) and drawn.model.structure is model.structure:
            return cls(model, working, _with_the_lost(drawn), warnings)
        message = (
            "This fit gives no draws of its parameters, so there is no `spread`. Read "
            "`sensitivity`, or give `priors` as the planning values."
        )
        return cls(model, working, None, [*warnings, Caveat("parameters_taken_as_known", message)])

    @property
    def lifetime(self) -> Distribution:
        return Distribution(self.model.structure, list(self.working))

    def natural(self, given: Mapping[str, Any] | None) -> dict[str, float]:
        """Values that were `given` come back exactly."""
        structure = self.model.structure
        pairs = zip(structure.parameters, self.working, strict=True)
        values = {p.name: float(p.domain.to_natural(w)) for p, w in pairs}
        return values | structure.checked(given or {}, "/parameters") | self.model.fixed


def _with_the_lost(drawn: ParameterDraws) -> Array:
    kept = drawn.first(DRAWS)
    lost = kept.without_failures + round(drawn.lost * len(kept.working) / len(drawn.working))
    return np.vstack((kept.working, np.full((lost, kept.working.shape[1]), np.nan)))
