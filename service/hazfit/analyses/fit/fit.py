"""One fit, from the request to the finished result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.analyses.fit.caveats import caveats
from hazfit.analyses.fit.parts import Part, membership
from hazfit.analyses.fit.predictions import Outlook
from hazfit.analyses.fit.results import Acceleration, Combination, Covariance, Criteria, Fit
from hazfit.analyses.fit.stresses import asked_conditions, tested_conditions
from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Conditions, Setting
from hazfit.data.sample import Data, Sample
from hazfit.diagnostics import goodness
from hazfit.diagnostics.checks import checks
from hazfit.diagnostics.goodness import GoodnessOfFit
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.parameters import POSITIVE
from hazfit.measures import Request, parse_measures
from hazfit.numerics.arrays import Array, least, quietly
from hazfit.quantities.of_models import AccelerationTarget, InterceptTarget
from hazfit.quantities.quantity import (
    ParameterTarget,
    Target,
)
from hazfit.requests.options import FitOptions
from hazfit.search.diagnosis import Boundary, Runaway, boundary_of, other_solutions
from hazfit.search.estimation import Estimator, PointEstimate
from hazfit.uncertainty.intervals import Figures, Intervals, intervals

_PLAIN_WEIBULL = Model("weibull")
_QUICK_ROWS, _QUICK_POINTS = 500, 32
_SMALLEST_NORMAL = 2.3e-308


def fit(data: Data, model: ModelSpec, **options: Any) -> Fit:
    """Fit a model to life data.

    `data` is a list of failure times or the API's data object, `model` a family's name or the
    API's model object, and the options are those of POST /v1/fit. Bad input raises InputError.
    """
    estimator, checked = Estimator(Sample.of(data), FitOptions.of(options)), Model.of(model)
    check_membership(estimator.options, checked)
    return fit_with(estimator, checked)


def check_membership(options: FitOptions, model: Model) -> None:
    if options.membership and not model.components:
        raise InputError("Only a `mixture` or `competing` modes have members.", "/membership")


def is_quick(sample: Sample, model: Model, options: FitOptions) -> bool:
    """Whether the fit is sure to take only a moment: less than sending it to a worker would."""
    return (
        model == _PLAIN_WEIBULL
        and sample.rows <= _QUICK_ROWS
        and not (sample.has_intervals or sample.is_truncated or sample.cutoff is not None)
        and bool((sample.lower[sample.is_exact] < sample.lower.max() * 0.999).any())
        and (options.method, options.interval_method) == ("mle", "wald")
        and not (options.p_values or options.start or options.at)
        and len(options.quantiles) + len(options.times) <= _QUICK_POINTS
        and [dict(measure) for measure in options.measures] in ([], [{"name": "mean"}])
    )


def fit_with(estimator: Estimator, model: Model) -> Fit:
    return fit_and_workings(estimator, model)[0]


@quietly
def fit_and_workings(estimator: Estimator, model: Model) -> tuple[Fit, PointEstimate, Intervals]:
    sample, options = estimator.sample, estimator.options
    requests, model = numeric_measures(options), model.on(sample.conditions)
    structure = model.structure
    conditions = asked_conditions(options.at, structure, sample)
    estimate, use = estimator.estimate(model), conditions[0][0]
    space, clocked = estimate.space, estimate.clocked

    reported = (*space.estimated, *space.redundancy.derived * (space.size > 0))
    parameters = {index: ParameterTarget(space, index) for index in reported}
    outlooks = [Outlook.of(subject, structure, options, requests) for subject, _ in conditions]
    parts = Part.all_of(estimate, use, options, requests)
    tested = tested_conditions(sample, structure.covariates) if structure.all_effects else []
    everywhere = Setting(Conditions.of(tested, ""), np.arange(len(tested))) if tested else None
    factors = [AccelerationTarget(use, everywhere)] if everywhere else []
    intercepts = [InterceptTarget()] if structure.effects and structure.paper else []
    targets: list[Target] = [*parameters.values(), *factors, *intercepts]
    targets += (target for outlook in outlooks for target in outlook.targets)
    targets += (target for part in parts for target in part.targets)
    bounded = intervals(estimate, targets, options)
    found = dict(zip(targets, bounded.figures, strict=True))
    pairs = zip(outlooks, conditions, strict=True)
    predictions = [outlook.read(found, estimate, setting) for outlook, (_, setting) in pairs]
    estimated = {index: found[target][0] for index, target in parameters.items()}
    failures = (
        estimate.searcher.component_failures.of(space, estimate.point[None])[0][0] if parts else ()
    )

    declared = options.parameter_count == "declared"
    k = space.size + (len(space.redundancy.held) if declared else 0)
    is_mle = options.method == "mle"
    result = Fit(
        model=model,
        status=estimate.status,
        method=options.method,
        n=sample.n,
        n_failures=clocked.n_failures,
        n_parameters=k,
        parameters=_parameters(estimate, estimated),
        combinations=[
            Combination(*estimated[index], stand_in.name, stand_in.formula)
            for index, stand_in in sorted(space.redundancy.stand_ins.items())
            if index in estimated
        ],
        covariance=_covariance([parameters[i].name for i in space.estimated], bounded.loadings),
        log_likelihood=finite(estimate.log_likelihood),
        criteria=criteria(
            estimate.log_likelihood if is_mle else math.nan, k, _units_that_ran(sample)
        ),
        confidence=options.confidence,
        bounds="lower" if estimate.is_weibayes else options.bounds,
        interval_method=bounded.method,
        quantiles=predictions[0].quantiles,
        reliability=predictions[0].reliability,
        conditional_reliability=predictions[0].conditional_reliability,
        measures=predictions[0].measures,
        goodness_of_fit=_goodness_of_fit(estimate, bounded, options),
        boundary=_boundary(estimate),
        other_solutions=other_solutions(estimate.outcome) if estimate.outcome and is_mle else [],
        bootstrap=bounded.replicates.summary if bounded.replicates else None,
        warnings=[],
        predictions=predictions if options.at else [],
        intercept=Estimate(*found[intercepts[0]][0]) if intercepts else None,
        acceleration=[
            Acceleration(*figures, setting)
            for target in factors
            for figures, setting in zip(found[target], tested, strict=True)
        ],
        checks={} if estimator.is_for_ranking else checks(estimate),
        components=[part.read(found, estimate, n) for part, n in zip(parts, failures, strict=True)],
        membership=membership(estimate, sample) if parts and options.membership else [],
    )
    result.warnings.extend(caveats(result, estimate, bounded, sample, options))
    return result, estimate, bounded


def numeric_measures(options: FitOptions) -> list[Request]:
    requests = parse_measures(options.measures)
    for index, request in enumerate(requests):
        if not request.is_numeric:
            raise InputError(
                f"{request.name} is not a number, so it has no interval. Post the fit's model and "
                "parameters to /v1/measures for it.",
                f"/measures/{index}/name",
            )
    return requests


def criteria(log_likelihood: float, k: int, n: int) -> Criteria:
    deviance = -2 * log_likelihood
    aic = deviance + 2 * k
    return Criteria(
        aic=finite(aic),
        aicc=finite(aic + 2 * k * (k + 1) / (n - k - 1)) if n > k + 1 else None,
        bic=finite(deviance + k * math.log(n)),
        hqic=finite(deviance + 2 * k * math.log(math.log(n))) if n > 1 else None,
    )


def _units_that_ran(sample: Sample) -> int:
    return sample.n if least(sample.lower) > 0 else max(1, int(sample.count @ sample.has_run))


def _parameters(estimate: PointEstimate, estimated: dict[int, Figures]) -> dict[str, Estimate]:
    space = estimate.space
    identified = {
        index: Estimate(*figures)
        for index, figures in estimated.items()
        if index not in space.redundancy.stand_ins
    }
    plain = space.natural(estimate.point) if len(identified) < len(space.structure.names) else {}
    result = {}
    for index, parameter in enumerate(space.structure.parameters):
        value = identified.get(index) or Estimate(finite(plain[parameter.name]), None, None, None)
        underflowed = parameter.domain is POSITIVE and value.estimate == 0
        result[parameter.name] = Estimate(None, None, None, None) if underflowed else value
    if edge := estimate.first_failure:  # as it was given, not by way of its log
        own = result["threshold"]
        result["threshold"] = replace(own, estimate=edge.time, upper=own.upper and edge.time)
    return result


def _covariance(names: list[str], loadings: Array | None) -> Covariance | None:
    if loadings is None:
        return None
    own = loadings[: len(names)]
    matrix = (own @ own.T).tolist()
    held = [row[i] > _SMALLEST_NORMAL for i, row in enumerate(matrix)]
    return Covariance(
        names,
        [
            [finite(entry) if row_held and held[j] else None for j, entry in enumerate(row)]
            for row, row_held in zip(matrix, held, strict=True)
        ],
    )


def _goodness_of_fit(
    estimate: PointEstimate, found: Intervals, options: FitOptions
) -> GoodnessOfFit:
    clocked, data = estimate.clocked, estimate.searcher.data
    (observed,) = goodness.statistics(estimate.lifetime, data, clocked, clocked)
    p_values = (
        found.replicates.p_values(observed) if options.p_values and found.replicates else None
    )
    return goodness.goodness_of_fit(observed, p_values, clocked)


def _boundary(estimate: PointEstimate) -> Boundary | None:
    if estimate.is_weibayes:
        return Boundary([Runaway("scale", "infinity")], None)
    if estimate.status == "boundary" and estimate.outcome:
        return boundary_of(estimate.outcome.likelihood, estimate.outcome.best)
    return None
