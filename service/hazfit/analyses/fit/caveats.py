"""The warnings on a fit, each with a code, a cause and a remedy (docs/reference/warnings.md)."""

from collections.abc import Iterator

import numpy as np

from hazfit.analyses.fit.agreement import disagreements, failed_checks
from hazfit.analyses.fit.missing import (
    FAILURES_FOR_WALD,
    can_last_for_ever,
    never_reached,
    on_few_failures,
    on_few_failures_for_wald,
    on_the_gaps,
    unreached,
)
from hazfit.analyses.fit.parts import doubtful_components
from hazfit.analyses.fit.priors import on_the_posterior
from hazfit.analyses.fit.reach import beyond_the_data, beyond_the_range
from hazfit.analyses.fit.results import Fit
from hazfit.analyses.fit.stresses import (
    described,
    on_the_reference,
    unused_columns,
    without_failures,
)
from hazfit.answers.errors import quoted
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import Caveat, counted, mode_name
from hazfit.data.sample import Sample
from hazfit.distributions.parameters import RELIABILITY, THRESHOLD
from hazfit.distributions.splines import SplineLaw
from hazfit.fitted.fitted import Fitted
from hazfit.likelihood.sandwich import clusters_of
from hazfit.posterior.estimate import PosteriorEstimate
from hazfit.requests.options import FitOptions
from hazfit.search.diagnosis import Boundary
from hazfit.search.estimates import PointEstimate
from hazfit.uncertainty.choice import is_rough, needs_the_profile, threshold_is_irregular
from hazfit.uncertainty.intervals import Gaps

_ENOUGH_CLUSTERS = 30
_UNKNOWN = Estimate(None, None, None, None)
_WEAK = 1.0
"""A standard error on a log scale: the 95% interval then spans a factor of 50."""


def caveats(fit: Fit, fitted: Fitted, gaps: Gaps, sample: Sample) -> list[Caveat]:
    estimate, options = fitted.point_estimate, fitted.options
    assert estimate is not None
    if estimate.is_weibayes:
        return [
            _WEIBAYES,
            *unused_columns(estimate.space.structure, sample),
            *_on_the_variance(sample, options),
        ]
    return [
        *_on_the_status(fit, sample),
        *disagreements(estimate, sample, options),
        *failed_checks(fit.checks),
        *unused_columns(estimate.space.structure, sample, options.cluster),
        *_on_the_variance(sample, options),
        *on_the_reference(fit.model),
        *_on_the_model(fit, estimate),
        *(
            on_the_posterior(fit.posterior, estimate)
            if fit.posterior and isinstance(estimate, PosteriorEstimate)
            else ()
        ),
        *_on_the_intervals(fit, estimate, fitted, gaps),
        *beyond_the_data(fit.predictions or (fit,), fitted, options.survived_to),
        *beyond_the_range(options.at, fitted),
        *_on_missing_numbers(fit),
    ]


WEIGHTS_AS_COUNTS = Caveat(
    "weights_as_counts",
    "Each `weight` was taken as that many units. If they are sampling weights, the bounds are "
    "wrong, and usually far too narrow: ask for `variance` `robust`.",
)
_WEIBAYES = Caveat(
    "no_failures",
    "No unit failed, so there are no estimates, only one-sided bounds at the full confidence "
    "level (Weibayes). They hold only if the assumed shape is right, so repeat the fit with the "
    "lowest and the highest plausible shape.",
)


def _edge(boundary: Boundary | None) -> str:
    if boundary is None:
        return "some parameters tend to the ends of their ranges"
    runs = " and ".join(f"{run.parameter} → {run.limit}" for run in boundary.parameters)
    limit = (
        f", where the model becomes the {boundary.limit_family} distribution"
        if boundary.limit_family
        else ""
    )
    return runs + limit


def _on_the_status(fit: Fit, sample: Sample) -> Iterator[Caveat]:
    if fit.status == "boundary":
        limit = fit.boundary and fit.boundary.limit_family
        remedy = f"Fit {limit} instead" if limit else "Fit a simpler family or fix a parameter"
        running = {run.parameter for run in fit.boundary.parameters} if fit.boundary else set()
        structure = fit.model.structure
        if running & {structure.names[index] for index in structure.coefficients}:
            silent = "; ".join(map(described, without_failures(sample, structure.covariates)[:4]))
            remedy = (
                f"No unit failed at {silent}. Test for longer there" if silent else "Drop the term"
            )
            remedy += ", or fix the coefficient from experience"
        elif idle := [
            mode_name(part.name, quoted(part.name))
            for part in fit.components
            if structure.has_modes and (part.failures or 0) < 1.5
        ]:
            remedy = f"{', '.join(idle)} has one failure or none. Fix its shape, or leave it out"
        elif "threshold" in fit.parameters and not limit and fit.method == "mle":
            remedy = "Use method `mps`, or fix the threshold"
        yield Caveat(
            "boundary",
            "The likelihood has no usable maximum: the fit keeps improving as "
            f"{_edge(fit.boundary)}. The values shown are only the best point found. They are not "
            f"estimates, and have no standard errors. {remedy}."
            + " The `profile` interval_method gives the bounds that exist."
            * (not fit.interval_method),
        )
    elif fit.status == "not_converged":
        yield Caveat(
            "not_converged",
            "The optimiser stopped before it found a maximum of the likelihood, so don't use "
            "these values. Try search `thorough`, give `start` values, or fit a simpler family.",
        )
    if fit.combinations:
        formulas = "; ".join(f"{c.name} = {c.formula}" for c in fit.combinations)
        yield Caveat(
            "redundant",
            "Some parameters have the same effect, so no data can estimate them separately. Only "
            f"this is identifiable: {formulas}. The parameters without standard errors show one "
            "of many equally good solutions. Use `combinations`, or fix one of them.",
        )
    if not fit.is_regular:
        return
    for other in fit.other_solutions[:1]:
        if other.status == "boundary":
            yield Caveat(
                "higher_at_boundary",
                "This is the highest regular maximum of the likelihood, but the fit is better "
                f"still as {_edge(other.boundary)} (see `other_solutions`). The standard errors "
                "don't allow for that. Prefer a simpler family.",
            )
    if any(other.status == "converged" for other in fit.other_solutions):
        yield Caveat(
            "second_maximum",
            "The likelihood has another maximum that is almost as high, with different parameters "
            "(see `other_solutions`). Don't interpret the parameters, and use `profile` bounds, "
            "which cover both maxima.",
        )


def _on_the_variance(sample: Sample, options: FitOptions) -> Iterator[Caveat]:
    if sample.weight is not None and not options.is_robust:
        yield WEIGHTS_AS_COUNTS
    if (
        options.cluster
        and (clusters := int(clusters_of(sample, options.cluster).max()) + 1) < _ENOUGH_CLUSTERS
    ):
        yield Caveat(
            "few_clusters",
            f"With only {counted(clusters, 'cluster')}, a robust variance is itself uncertain, and "
            "tends to be too small. Treat the bounds as too narrow.",
        )


def _on_the_model(fit: Fit, estimate: PointEstimate) -> Iterator[Caveat]:
    space = estimate.space
    yield from on_few_failures(fit.n_failures, space.size, fit.model, fit.kind == "lifetime")
    yield from doubtful_components(fit, estimate)
    if fit.covariance and estimate.root is not None and (names := _weak(fit, estimate)):
        remedy = "Use `profile` bounds, fix a parameter"
        if fit.interval_method == "profile":
            remedy = "Fix a parameter from experience"
        yield Caveat(
            "weakly_determined",
            f"The data barely determine {', '.join(names)}: very different values fit about as "
            f"well. Percentiles within the range of the data may still be sound. {remedy}, or "
            "choose a simpler family.",
        )
    if estimate.root is not None and threshold_is_irregular(estimate):
        yield Caveat(
            "irregular_threshold",
            "With a threshold and a shape of 2 or less, standard errors from the information "
            "matrix are not reliable. Use method `mps` with interval_method `bootstrap`.",
        )
    shapes = [p for p in space.structure.parameters if p.name.rpartition(".")[2] == "xi"]
    if low := [p.name for p in shapes if p.limits and (fit.estimates.get(p.name) or 0) < -0.5]:
        yield Caveat(
            "irregular_end",
            f"With {low[0]} below −0.5 the distribution ends abruptly, and neither Wald nor "
            "profile bounds achieve their stated confidence (Smith, 1985). Treat them as rough.",
        )
    law = estimate.lifetime.chain[0].law if fit.model.link else None
    if isinstance(law, SplineLaw) and law.level_stretches:
        yield Caveat(
            "hazard_floor",
            "The fitted spline would give a negative hazard at some ages where no unit failed. "
            "The hazard is set to nearly 0 there, so the gamma coefficients alone don't reproduce "
            "the distribution. Use fewer knots.",
        )
    if space.structure.scale_free:
        yield Caveat(
            "unit_dependent",
            f"{fit.model.name or fit.model.family} has no scale parameter, so the same data in "
            "another unit of time give a different fit. Check that the unit suits it, or use "
            "gamma.",
        )


def _weak(fit: Fit, estimate: PointEstimate) -> list[str]:
    assert fit.covariance is not None
    assert estimate.root is not None
    space, names = estimate.space, []
    errors = np.hypot.reduce(estimate.root, axis=1, initial=0).tolist()
    rows = zip(fit.covariance.parameters, space.estimated, space.units, errors, strict=True)
    for name, index, unit, error in rows:
        if space.structure.parameters[index].domain is THRESHOLD:
            # Its coordinate is a logit, whose error is large whenever 0 can't be ruled out.
            typical = np.exp(space.span.centre) * space.span.spread
            error = (fit.parameters.get(name, _UNKNOWN).std_error or 0) / typical / 2
        elif not space.support.is_linear:
            on_life = (w for w in space.whitenings if w.effect.on == "life" and index in w.free)
            error *= space.span.spread if any(on_life) else unit
        names += [name] * bool(error > _WEAK)
    return names


def _on_the_intervals(
    fit: Fit, estimate: PointEstimate, fitted: Fitted, gaps: Gaps
) -> Iterator[Caveat]:
    method, widened = fit.interval_method, fitted.uncertainty.is_widened
    if method is None and fit.is_regular:
        yield Caveat(
            "no_standard_errors",
            f"Method {fit.method} has no valid standard errors or Wald bounds here. Ask for "
            "interval_method `bootstrap`.",
        )
    if method == "wald" and fit.n_parameters:
        yield from on_few_failures_for_wald(fit.n_failures, fitted.options, fit.kind == "lifetime")
    is_few = fit.bootstrap and is_rough(estimate)
    is_hidden = widened and needs_the_profile(estimate) and fit.n_failures < FAILURES_FOR_WALD
    if method == "bootstrap" and (is_few or is_hidden):
        remedy = "They were widened to include the" if widened else "Prefer `mle` with"
        yield Caveat(
            "small_sample_bootstrap",
            f"With {counted(fit.n_failures, 'failure')} under this censoring, bootstrap bounds "
            f"alone are too narrow. {remedy} `profile` bounds.",
        )
    if fit.bootstrap and fit.bootstrap.failed:
        yield Caveat(
            "bootstrap_failures",
            f"{fit.bootstrap.failed} of {fit.bootstrap.replicates} bootstrap samples had no "
            "regular fit. "
            + (
                "To allow for that, the bounds were widened to include the profile-likelihood "
                "bounds."
                if widened
                else "Samples with no failure widen the bounds, or leave none. The other "
                "unfitted samples are left out."
            ),
        )
    yield from on_the_gaps(gaps, method)


def _on_missing_numbers(fit: Fit) -> Iterator[Caveat]:
    if fit.method not in ("mle", "bayes"):
        yield Caveat(
            "no_criteria",
            "Information criteria need the maximum of the likelihood. Use method `mle` for them.",
        )
    elif fit.method == "mle" and (fit.criteria.aicc is None or fit.criteria.hqic is None):
        yield Caveat(
            "criterion_undefined",
            "There are too few units for AICc, which needs two more than the number of "
            "parameters, or for HQIC, which needs two. Use AIC instead.",
        )
    parameters = fit.model.structure.parameters
    if near := [
        p.name
        for p in parameters
        if p.domain is RELIABILITY and fit.estimates.get(p.name, 0) > 1 - 1e-10
    ]:
        yield Caveat(
            "value_not_finite",
            f"{near[0]} is too close to 1 for floating point, so don't use its printed value in "
            "other calculations. The quantiles are sound, and a saved fit keeps the full "
            "precision. For counts this large, set `kind` to `measurement`.",
        )
    lost = unreached(fit.predictions or (fit,))
    if lost and can_last_for_ever(fit.model):
        yield never_reached(lost)
        lost = []
    lost += [name for name, value in fit.parameters.items() if value.estimate is None]
    if lost or (fit.covariance and any(None in row for row in fit.covariance.matrix)):
        yield Caveat(
            "value_not_finite",
            "A result is missing because it is beyond the range of floating point. If the data are "
            "very large or very small numbers, give them in another unit.",
        )
