"""One fit, from the request to the finished result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.analyses.compare.candidates import with_default_method
from hazfit.analyses.fit.caveats import caveats
from hazfit.analyses.fit.parts import ComponentQuantities, membership
from hazfit.analyses.fit.predictions import LifeQuantities
from hazfit.analyses.fit.results import Acceleration, Combination, Covariance, Criteria, Fit
from hazfit.analyses.fit.stresses import asked_conditions, scales_every_life, tested_conditions
from hazfit.analyses.kinds import kind_of
from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import finite
from hazfit.covariates.conditions import Conditions, Setting
from hazfit.data.sample import Data, Sample
from hazfit.diagnostics import goodness
from hazfit.diagnostics.checks import checks
from hazfit.diagnostics.goodness import GoodnessOfFit
from hazfit.diagnostics.tallies import chi_squared
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.parameters import POSITIVE
from hazfit.fitted.fitted import Fitted, Fitter
from hazfit.fitted.saving import saved_model
from hazfit.measures import Request, parse_measures
from hazfit.numerics.arrays import Array, least, quietly
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.posterior.summary import summarise_posterior
from hazfit.posterior.waic import waic
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.quantities.of_models import AccelerationFactors, Intercept
from hazfit.quantities.quantity import Quantity
from hazfit.requests.options import FitOptions
from hazfit.saved.format import FORMAT, SavedFit, remember
from hazfit.search.diagnosis import other_solutions
from hazfit.search.estimates import PointEstimate
from hazfit.uncertainty.intervals import Figures

_PLAIN_WEIBULL, _DEFAULT_OPTIONS = Model("weibull"), FitOptions()
_QUICK_ROWS, _QUICK_POINTS = 500, 32
_SMALLEST_NORMAL = 2.3e-308


def fit(data: Data, model: ModelSpec, **options: Any) -> Fit:
    """Fit a model to life data.

    `data` is a list of failure times or the API's data object, `model` a family's name or the
    API's model object, and the options are those of POST /v1/fit. Bad input raises InputError.
    """
    sample, asked = Sample.of(data), with_default_method(options, [model])
    fitter = Fitter(sample, FitOptions.of(asked) if asked else _DEFAULT_OPTIONS)
    checked = Model.of(model)
    check_membership(fitter.options, checked)
    return savable(fit_with(fitter, checked), fitter)


def savable(result: Fit, fitter: Fitter) -> Fit:
    """With its saved form if that was asked for, and otherwise with the means to make it."""
    fitted, warnings = fitter.fit(result.model), result.warnings

    def saved() -> SavedFit:
        return SavedFit(FORMAT, [saved_model(fitted, warnings)], [])

    if fitter.options.save:
        return replace(result, saved=saved())
    remember(result, saved)
    return result


def check_membership(options: FitOptions, model: Model) -> None:
    if options.membership and not model.components:
        raise InputError("Only a `mixture` or `competing` modes have members.", "/membership")


def is_quick(sample: Sample, model: Model, options: FitOptions) -> bool:
    """Whether the fit is certain to take less time than sending it to a worker would."""
    return (
        model == _PLAIN_WEIBULL
        and sample.rows <= _QUICK_ROWS
        and not (sample.has_intervals or sample.is_truncated or sample.cutoff is not None)
        and bool((sample.lower[sample.is_exact] < sample.lower.max() * 0.999).any())
        and asks_only_for_wald(options)
        and len(options.quantiles) + len(options.times) + len(options.return_periods)
        <= _QUICK_POINTS
    )


def asks_only_for_wald(options: FitOptions) -> bool:
    """Whether it wants a maximum with Wald bounds, and nothing that takes a search or a draw."""
    return (
        (options.method, options.interval_method) == ("mle", "wald")
        and not (options.p_values or options.start or options.at or options.save)
        and [dict(measure) for measure in options.measures] in ([], [{"name": "mean"}])
    )


@quietly
def fit_with(fitter: Fitter, model: Model) -> Fit:
    sample, options = fitter.sample, fitter.options
    requests, model = numeric_measures(options), fitter.completed(model)
    structure = model.structure
    conditions = asked_conditions(options.at, structure, sample.covariates)
    fitted, use = fitter.fit(model), conditions[0][0]
    estimate = fitted.point_estimate
    assert estimate is not None
    space, clocked = estimate.space, estimate.clocked

    reported = (*space.estimated, *space.redundancy.derived * (space.size > 0))
    parameters = {index: ParameterValue(space, index) for index in reported}
    populations = [
        LifeQuantities.of(subject, structure, options, requests) for subject, _ in conditions
    ]
    parts = ComponentQuantities.all_of(estimate, use, options, requests)
    tested = tested_conditions(sample, structure.covariates) if structure.all_effects else []
    everywhere = Setting(Conditions.of(tested, ""), np.arange(len(tested))) if tested else None
    factors = [AccelerationFactors(own, everywhere) for own, _ in conditions] if everywhere else []
    intercepts = [Intercept()] if structure.effects and structure.paper else []
    quantities: list[Quantity] = [*parameters.values(), *factors, *intercepts]
    quantities += (quantity for population in populations for quantity in population.quantities)
    quantities += (quantity for part in parts for quantity in part.quantities)
    bounded = fitted.estimate(quantities)
    found = bounded.figures
    pairs = zip(populations, conditions, strict=True)
    predictions = [population.read(found, fitted, setting) for population, (_, setting) in pairs]
    for j, factor in enumerate(factors):
        is_constant = scales_every_life(model)
        pairs_at = zip(found[factor], tested, strict=True)
        predictions[j].acceleration.extend(
            Acceleration(*figures, at, 0.5, is_constant) for figures, at in pairs_at
        )
    estimated = {index: found[quantity][0] for index, quantity in parameters.items()}
    failures = (
        estimate.searcher.component_failures.of(space, estimate.point[None])[0][0] if parts else ()
    )

    declared = options.parameter_count == "declared"
    k = space.size + (len(space.redundancy.held) if declared else 0)
    is_mle, posterior = options.method == "mle", None
    by_likelihood: PointEstimate | None = estimate
    if isinstance(estimate, PosteriorEstimate):
        posterior, by_likelihood = estimate.posterior, estimate.by_likelihood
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
            estimate.log_likelihood * _worth_of_a_weight(sample, options) if is_mle else math.nan,
            k,
            _units_that_ran(sample),
            waic(estimate.searcher, structure, posterior.draws) if posterior else math.nan,
        ),
        confidence=options.confidence,
        bounds="lower" if estimate.is_weibayes else options.bounds,
        interval_method=fitted.interval_method,
        quantiles=predictions[0].quantiles,
        reliability=predictions[0].reliability,
        conditional_reliability=predictions[0].conditional_reliability,
        remaining_lives=predictions[0].remaining_lives,
        return_levels=predictions[0].return_levels,
        measures=predictions[0].measures,
        goodness_of_fit=_goodness_of_fit(estimate, fitted, sample),
        boundary=estimate.boundary,
        other_solutions=other_solutions(estimate.outcome) if estimate.outcome and is_mle else [],
        bootstrap=fitted.bootstrap,
        warnings=[],
        predictions=predictions if options.at else [],
        intercept=Estimate(*found[intercepts[0]][0]) if intercepts else None,
        acceleration=predictions[0].acceleration,
        checks=checks(by_likelihood, options.is_robust)
        if by_likelihood and not fitter.is_for_ranking
        else {},
        components=[part.read(found, fitted, n) for part, n in zip(parts, failures, strict=True)],
        membership=membership(estimate, sample) if parts and options.membership else [],
        posterior=summarise_posterior(posterior, options.confidence) if posterior else None,
        kind=kind_of(sample, options, [model]),
        saved=None,
    )
    result.warnings.extend(caveats(result, fitted, bounded.gaps, sample))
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


def criteria(log_likelihood: float, k: int, n: int, waic: float = math.nan) -> Criteria:
    deviance = -2 * log_likelihood
    aic = deviance + 2 * k
    return Criteria(
        aic=finite(aic),
        aicc=finite(aic + 2 * k * (k + 1) / (n - k - 1)) if n > k + 1 else None,
        bic=finite(deviance + k * math.log(n)),
        hqic=finite(deviance + 2 * k * math.log(math.log(n))) if n > 1 else None,
        waic=finite(waic),
    )


def _worth_of_a_weight(sample: Sample, options: FitOptions) -> float:
    """Sampling weights are scaled to add up to Kish's effective number of units."""
    if sample.weight is None or not options.is_robust:
        return 1.0
    return float(sample.weighted.sum() / (sample.weighted @ sample.weight))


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
    weights = [space.structure.names[i] for i in space.structure.weights if i in identified]
    if isinstance(estimate, PosteriorEstimate) and len(weights) > 2:  # medians don't add up to 1
        held = sum(
            space.model.fixed.get(space.structure.names[i], 0) for i in space.structure.weights
        )
        factor = (1 - held) / sum(result[name].estimate or 0 for name in weights)
        result |= {
            n: replace(result[n], estimate=factor * (result[n].estimate or 0)) for n in weights
        }
    if edge := estimate.first_failure:  # the time as given, not exp(log t)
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


def _goodness_of_fit(estimate: PointEstimate, fitted: Fitted, sample: Sample) -> GoodnessOfFit:
    clocked, data = estimate.clocked, estimate.searcher.data
    (observed,) = goodness.statistics(estimate.lifetime, data, clocked, clocked)
    found = goodness.goodness_of_fit(observed, fitted.p_values(observed), clocked)
    if not estimate.space.support.is_discrete:
        return found
    note = "For counts, only `chi_squared` and Kolmogorov–Smirnov apply."
    return replace(
        found, chi_squared=chi_squared(estimate.lifetime, sample, estimate.space.size), note=note
    )
