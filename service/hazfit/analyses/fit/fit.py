"""One fit, from the request to the finished result."""

import math
from collections.abc import Sequence
from typing import Any

from hazfit.analyses.fit.caveats import caveats
from hazfit.analyses.fit.results import Combination, Covariance, Criteria, Fit
from hazfit.data.sample import Data, Sample
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.parameters import POSITIVE
from hazfit.errors import InputError
from hazfit.inference import goodness
from hazfit.inference.estimates import Estimate, MeasureEstimate, Quantile, Reliability
from hazfit.inference.goodness import GoodnessOfFit
from hazfit.inference.intervals import Figures, Intervals, intervals
from hazfit.inference.targets import (
    PLAIN_WEIBULL,
    MeasureTarget,
    ParameterTarget,
    QuantileTarget,
    ReliabilityTarget,
    Target,
)
from hazfit.measures import Request, parse_measures
from hazfit.numerics.arrays import Array, quietly
from hazfit.options import FitOptions
from hazfit.records import finite
from hazfit.search.diagnosis import Boundary, Runaway, boundary_of, other_solutions
from hazfit.search.estimation import Estimator, PointEstimate

_QUICK_ROWS, _QUICK_POINTS = 500, 32
_SMALLEST_NORMAL = 2.3e-308


def fit(data: Data, model: ModelSpec, **options: Any) -> Fit:
    """Fit a model to life data.

    `data` is a list of failure times or the API's data object, `model` a family's name or the
    API's model object, and the options are those of POST /v1/fit. Bad input raises InputError.
    """
    return fit_with(Estimator(Sample.of(data), FitOptions.of(options)), Model.of(model))


def is_quick(sample: Sample, model: Model, options: FitOptions) -> bool:
    """Whether the fit is sure to take only a moment: less than sending it to a worker would."""
    return (
        model == PLAIN_WEIBULL
        and sample.rows <= _QUICK_ROWS
        and not (sample.has_intervals or sample.is_truncated)
        and bool((sample.lower[sample.is_exact] < sample.lower.max() * 0.999).any())
        and (options.method, options.interval_method) == ("mle", "wald")
        and not (options.p_values or options.start)
        and len(options.quantiles) + len(options.times) <= _QUICK_POINTS
        and [dict(measure) for measure in options.measures] in ([], [{"name": "mean"}])
    )


@quietly
def fit_with(estimator: Estimator, model: Model) -> Fit:
    sample, options = estimator.sample, estimator.options
    requests = numeric_measures(options)
    estimate = estimator.estimate(model)
    space, outcome, clocked = estimate.space, estimate.outcome, estimate.clocked

    parameters = [ParameterTarget(space, index) for index in space.estimated]
    conditional_times = options.times if options.survived_to is not None else ()
    targets: list[Target] = [
        *parameters,
        QuantileTarget(options.quantiles, space.whole_line),
        ReliabilityTarget(options.times, None),
        ReliabilityTarget(conditional_times, options.survived_to),
        *(MeasureTarget(request, space.whole_line) for request in requests),
    ]
    found = intervals(estimate, targets, options)
    estimated = [figures for (figures,) in found.figures[: space.size]]
    lives, reliabilities, conditionals, *measures = found.figures[space.size :]

    declared = options.parameter_count == "declared"
    k = space.size + (len(space.redundancy.held) if declared else 0)
    result = Fit(
        model=model,
        status=estimate.status,
        method=options.method,
        n=clocked.n,
        n_failures=clocked.n_failures,
        n_parameters=k,
        parameters=_parameters(estimate, estimated),
        combinations=[
            Combination(*figures, stand_in.name, stand_in.formula)
            for index, figures in zip(space.estimated, estimated, strict=True)
            if (stand_in := space.redundancy.stand_ins.get(index))
        ],
        covariance=_covariance([target.name for target in parameters], found.loadings),
        log_likelihood=finite(estimate.log_likelihood),
        criteria=criteria(
            estimate.log_likelihood if options.method == "mle" else math.nan, k, clocked.n
        ),
        confidence=options.confidence,
        bounds="lower" if estimate.is_weibayes else options.bounds,
        interval_method=found.method,
        quantiles=[Quantile(*f, float(p)) for f, p in zip(lives, options.quantiles, strict=True)],
        reliability=_reliabilities(reliabilities, options.times),
        conditional_reliability=_reliabilities(conditionals, conditional_times),
        measures=[_measure(estimate, r, f) for r, (f,) in zip(requests, measures, strict=True)],
        goodness_of_fit=_goodness_of_fit(estimate, found, options),
        boundary=_boundary(estimate),
        other_solutions=other_solutions(outcome) if outcome and options.method == "mle" else [],
        bootstrap=found.replicates.summary if found.replicates else None,
        warnings=[],
    )
    result.warnings.extend(caveats(result, estimate, sample, options))
    return result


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


def _parameters(estimate: PointEstimate, estimated: list[Figures]) -> dict[str, Estimate]:
    space = estimate.space
    identified = {
        index: Estimate(*figures)
        for index, figures in zip(space.estimated, estimated, strict=True)
        if index not in space.redundancy.stand_ins
    }
    plain = space.natural(estimate.point) if len(identified) < len(space.structure.names) else {}
    result = {}
    for index, parameter in enumerate(space.structure.parameters):
        value = identified.get(index) or Estimate(finite(plain[parameter.name]), None, None, None)
        underflowed = parameter.domain is POSITIVE and value.estimate == 0
        result[parameter.name] = Estimate(None, None, None, None) if underflowed else value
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


def _reliabilities(figures: list[Figures], times: Sequence[float]) -> list[Reliability]:
    return [Reliability(*each, float(time)) for each, time in zip(figures, times, strict=True)]


def _measure(estimate: PointEstimate, request: Request, figures: Figures) -> MeasureEstimate:
    note = None
    if figures[0] is None and estimate.is_weibayes:
        note = "With no failures there is only a bound."
    elif figures[0] is None:
        note, figures = request.note(estimate.space.distribution(list(estimate.point))), (None,) * 4
    return MeasureEstimate(*figures, request.name, dict(request.arguments), note)


def _goodness_of_fit(
    estimate: PointEstimate, found: Intervals, options: FitOptions
) -> GoodnessOfFit:
    clocked, data = estimate.clocked, estimate.searcher.data
    distribution = estimate.space.distribution(list(estimate.point))
    (observed,) = goodness.statistics(distribution, data, clocked, clocked)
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
