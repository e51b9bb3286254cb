"""One replacement policy, from the request to the finished result."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hazfit.analyses.decision import check_source, use_condition, with_its_method
from hazfit.analyses.fit.reach import beyond_the_range
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.replacement.bounds import Bounder, PolicyBounds
from hazfit.analyses.replacement.caveats import caveats
from hazfit.analyses.replacement.costs import CostCurve, Costs
from hazfit.analyses.replacement.results import AgeRange, Replacement
from hazfit.analyses.sources import WeightedFits
from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Setting
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model
from hazfit.distributions.settings import at_the_reference, check_covariates, refuse_counts
from hazfit.numerics.arrays import Array, quietly
from hazfit.quantities.quantity import Subject
from hazfit.requests.arguments import ReplacementArguments
from hazfit.requests.options import Bounds, FitOptions
from hazfit.saved.given import on_the_best_alone, refuse_beside_saved
from hazfit.saved.reading import read_saved

_LARGEST_COST_RATIO = 1e15


@dataclass(frozen=True)
class Policy:
    """The answer, with what a plot needs to draw the curve behind it."""

    result: Replacement
    model: Model
    curve: CostCurve
    bounder: Bounder | None
    is_weibayes: bool


def replacement(data: Data | None = None, **arguments: Any) -> Replacement:
    """The age at which replacing a working unit gives the lowest long-run cost rate."""
    return best_policy(data, **arguments).result


@quietly
def best_policy(data: Data | None = None, model: Any = None, **arguments: Any) -> Policy:
    request = ReplacementArguments.of(with_its_method({"data": data, "model": model, **arguments}))
    settings, parameters = request.fit_options, request.parameters
    check_source(request)
    costs = Costs(float(request.planned_cost), float(request.failure_cost))
    if costs.failure / _LARGEST_COST_RATIO > costs.planned:
        detail = "A failure costs over 10^15 planned replacements. Check the two costs."
        raise InputError(detail, "/failure_cost")
    if request.saved is not None:
        refuse_beside_saved({"data": data})
    elif model is None:
        raise InputError("Name the `model` to fit, such as weibull.", "/model")
    if data is not None and parameters is not None:
        raise InputError("Give either `data` to fit, or `parameters`.", "/parameters")
    if settings.level <= 0.5:
        raise InputError("Give a one-sided confidence above 0.5, such as 0.95.", "/confidence")

    sample = None if data is None else Sample.of(data)
    saved = None if request.saved is None else read_saved(request.saved)
    if saved:
        weighted = WeightedFits.of_saved(saved, settings)
    else:
        weighted = WeightedFits.of_one(sample, model, parameters, settings, simplify=True)
    fit, fitted = weighted.fit, weighted.best
    chosen, lifetime = fitted.model, fitted.lifetime
    refuse_counts(chosen.structure, "A replacement age")
    recorded = sample.covariates if sample else []

    given, place = use_condition(request.covariates, settings)
    setting = None if given is None else Setting.at(given, place)
    used = chosen.structure.reference or None
    if setting:
        check_covariates(chosen.structure, setting.conditions, recorded if used else ())
        lifetime = lifetime.under(*setting)
        used = setting.conditions.setting(0, chosen.structure.covariates) or None
    curve = CostCurve(costs, lifetime)
    if not len(curve.ages) or math.isnan(curve.log_rate_to_failure):
        raise InputError(
            "Under this model, no unit has a positive life within the range of floating point. "
            "Check the parameters and the unit of time, or choose a simpler model.",
            "/model",
        )

    if saved and saved.models[0].status == "boundary" and curve.log_rate_to_failure == -math.inf:
        raise InputError(
            f"This saved fit of {chosen.label} is at a boundary, so it can't tell whether some "
            "units never fail, and the cost rates depend on that. Give the `data`, or save a "
            "simpler model.",
            "/saved",
        )

    bounder = None
    if not (weighted.is_known or weighted.is_weibayes):
        bounder = Bounder(fitted, curve, Subject(setting))
    found = bounder.policy() if bounder else PolicyBounds.none()
    result = _result(curve, found, float(request.tolerance), settings, used, fit)
    if weighted.is_weibayes:
        result = _as_bounds(result)
    result.warnings.extend(caveats(result, curve, found, weighted))
    result.warnings.extend(on_the_best_alone(saved) if saved else ())
    result.warnings.extend(at_the_reference(chosen, given))
    if used and setting:
        result.warnings.extend(beyond_the_range([used], fitted))
    return Policy(result, chosen, curve, bounder, weighted.is_weibayes)


def _result(
    curve: CostCurve,
    found: PolicyBounds,
    tolerance: float,
    options: FitOptions,
    covariates: dict[str, Any] | None,
    fit: Fit | None,
) -> Replacement:
    age, sides = curve.best_age, options.bounds
    log_gain = 0.0 if age is None else curve.log_rate_to_failure - curve.best_log_rate
    error, *gains = found.gain
    saving = -np.expm1(-np.array([log_gain, *gains])) + 0.0
    return Replacement(
        policy="run_to_failure" if age is None else "replace_at_age",
        age=replace(_of_logs(math.log(age or math.nan), found.age, sides), estimate=age),
        cost_rate=_of_logs(curve.best_log_rate, found.rate, sides),
        run_to_failure_cost_rate=_of_logs(curve.log_rate_to_failure, found.rate_to_failure, sides),
        saving=_estimate(saving, error * math.exp(-log_gain), sides),
        near_best=AgeRange(tolerance, *curve.ages_within(tolerance)),
        fraction_failing=float(curve.lifetime.cdf([age or math.inf]).item()),
        covariates=covariates,
        confidence=options.confidence,
        bounds=sides,
        fit=fit,
        warnings=[],
    )


def _of_logs(log: float, found: Array, sides: Bounds) -> Estimate:
    values = np.exp([log, *found[1:]])
    return _estimate(values, values[0] * found[0], sides)


def _estimate(values: Array, error: float, sides: Bounds) -> Estimate:
    estimate, lower, upper = map(finite, values)
    return Estimate(
        estimate,
        finite(error),
        None if sides == "upper" else lower,
        None if sides == "lower" else upper,
    )


def _as_bounds(at_the_bound: Replacement) -> Replacement:
    """With no failures, the results are bounds. The saving does not depend on the scale."""
    rates = at_the_bound.cost_rate, at_the_bound.run_to_failure_cost_rate
    rate, to_failure = (Estimate(None, None, None, each.estimate) for each in rates)
    return replace(
        at_the_bound,
        age=Estimate(None, None, at_the_bound.age.estimate, None),
        cost_rate=rate,
        run_to_failure_cost_rate=to_failure,
        near_best=AgeRange(at_the_bound.near_best.tolerance, None, None),
    )
