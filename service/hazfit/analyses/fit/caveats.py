"""The warnings on a fit: each has a stable code, a cause and a remedy (see docs/statuses.md)."""

import math
from collections.abc import Iterator

import numpy as np

from hazfit.analyses.fit.results import Fit
from hazfit.data.sample import Sample
from hazfit.inference.bootstrap import is_rough
from hazfit.inference.estimates import Estimate
from hazfit.inference.intervals import threshold_is_irregular
from hazfit.likelihood.clock import finite_bounds
from hazfit.likelihood.space import ParameterSpace
from hazfit.options import FitOptions
from hazfit.records import Caveat, counted
from hazfit.search.diagnosis import Boundary
from hazfit.search.estimation import PointEstimate

FAILURES_PER_PARAMETER = 5
FAILURES_FOR_WALD = 50
_HAIR = 1 + 1e-12  # covers the rounding in exp(log t)
_WEAK = 1.0
"""A standard error on a log scale: the 95% interval then spans a factor of 50."""


def caveats(fit: Fit, estimate: PointEstimate, sample: Sample, options: FitOptions) -> list[Caveat]:
    if estimate.is_weibayes:
        return [_WEIBAYES]
    return [
        *_on_the_status(fit),
        *_on_the_model(fit, estimate),
        *_on_the_intervals(fit, options),
        *_on_extrapolation(fit, sample, estimate.space),
        *_on_missing_numbers(fit),
    ]


_WEIBAYES = Caveat(
    "no_failures",
    "No unit failed, so there are no estimates, only one-sided bounds at the full confidence level "
    "(Weibayes). They hold only if the fixed shape is right: try the ends of its plausible range.",
)


def _edge(boundary: Boundary | None) -> str:
    if boundary is None:
        return "parameters run off"
    runs = " and ".join(f"{run.parameter} → {run.limit}" for run in boundary.parameters)
    limit = (
        f", where the model becomes a {boundary.limit_family} law" if boundary.limit_family else ""
    )
    return runs + limit


def _on_the_status(fit: Fit) -> Iterator[Caveat]:
    if fit.status == "boundary":
        limit = fit.boundary and fit.boundary.limit_family
        remedy = f"Fit {limit} instead" if limit else "Fit a simpler family or fix a parameter"
        if "threshold" in fit.parameters and not limit and fit.method == "mle":
            remedy = "Use method `mps`, or fix the threshold"
        yield Caveat(
            "boundary",
            f"There is no acceptable maximum: the fit keeps improving as {_edge(fit.boundary)}. "
            "The values are the best point found, not estimates, and have no standard errors. "
            f"{remedy}; interval_method `profile` gives the bounds that exist.",
        )
    elif fit.status == "not_converged":
        yield Caveat(
            "not_converged",
            "The search stopped before it reached a maximum or a clear edge. Don't use these "
            "values. Try search `thorough`, give `start` values, or fit a simpler family.",
        )
    if fit.combinations:
        formulas = "; ".join(f"{c.name} = {c.formula}" for c in fit.combinations)
        yield Caveat(
            "redundant",
            f"No data can tell some parameters apart; they determine only {formulas}. The values "
            "without errors are one of many equal choices. Use `combinations`, or fix one of them.",
        )
    if not fit.is_regular:
        return
    for other in fit.other_solutions[:1]:
        if other.status == "boundary":
            yield Caveat(
                "higher_at_boundary",
                f"This is the best regular maximum, but the fit is better still as "
                f"{_edge(other.boundary)} (see `other_solutions`). The standard errors describe "
                "this maximum alone. Prefer a simpler family.",
            )
    if any(other.status == "converged" for other in fit.other_solutions):
        yield Caveat(
            "second_maximum",
            "Another maximum fits almost as well, with different parameters (see "
            "`other_solutions`). Don't interpret the parameters, and use `profile` bounds, which "
            "take in both.",
        )


def _on_the_model(fit: Fit, estimate: PointEstimate) -> Iterator[Caveat]:
    space = estimate.space
    if fit.n_failures < FAILURES_PER_PARAMETER * space.size:
        yield Caveat(
            "few_failures",
            f"The data hold only {counted(fit.n_failures, 'failure')} for "
            f"{counted(space.size, 'parameter')}; "
            f"{FAILURES_PER_PARAMETER} for each is a working minimum. Fix a parameter from "
            "experience, choose a simpler family, or gather more failures.",
        )
    if fit.covariance and estimate.root is not None:
        errors = np.hypot.reduce(estimate.root, axis=1, initial=0).tolist()
        names = [
            name for name, e in zip(fit.covariance.parameters, errors, strict=True) if e > _WEAK
        ]
        if names:
            yield Caveat(
                "weakly_determined",
                f"The data barely determine {', '.join(names)}: very different values fit about "
                "as well. Lives within the range of the data may still be sound. Use `profile` "
                "bounds, fix a parameter, or choose a simpler family.",
            )
    if estimate.root is not None and threshold_is_irregular(estimate):
        yield Caveat(
            "irregular_threshold",
            "With a threshold and a shape of 2 or less, standard errors from the information "
            "matrix are not reliable. Use method `mps` with interval_method `bootstrap`.",
        )
    if space.structure.scale_free:
        yield Caveat(
            "unit_dependent",
            f"{fit.model.family} has no scale parameter, so the same data in another unit of time "
            "give a different fit. Check that the unit suits it, or use gamma.",
        )


def _on_the_intervals(fit: Fit, options: FitOptions) -> Iterator[Caveat]:
    method = fit.interval_method
    if method is None and fit.is_regular:
        yield Caveat(
            "no_standard_errors",
            f"Method {fit.method} has no valid standard errors or Wald bounds here. Ask for "
            "interval_method `bootstrap`.",
        )
    if method == "wald" and fit.n_parameters and fit.n_failures < FAILURES_FOR_WALD:
        better = "`bootstrap` or `profile`" if fit.method == "mle" else "`bootstrap`"
        yield Caveat(
            "small_sample_wald",
            f"With {counted(fit.n_failures, 'failure')}, Wald intervals are too narrow, and tend "
            f"to overstate early life. Ask for interval_method {better}.",
        )
    if method == "bootstrap" and fit.bootstrap and is_rough(fit.bootstrap, fit.n_failures):
        remedy = "They were widened to take in the" if fit.method == "mle" else "Prefer `mle` with"
        yield Caveat(
            "small_sample_bootstrap",
            f"With {counted(fit.n_failures, 'failure')} under this censoring, bootstrap bounds "
            f"can overstate life. {remedy} `profile` bounds.",
        )
    if fit.bootstrap and fit.bootstrap.failed:
        yield Caveat(
            "bootstrap_failures",
            f"{fit.bootstrap.failed} of {fit.bootstrap.replicates} resamples had no regular fit. "
            "Those with no failure widen the bounds, or leave them null; the rest are left out. "
            "Where many are lost, use `profile` bounds or a simpler family.",
        )
    if method is None:
        return
    wants_lower, wants_upper = options.bounds != "upper", options.bounds != "lower"
    unclosed = [
        name
        for name, value in _reported(fit)
        if value.estimate is not None
        and ((wants_lower and value.lower is None) or (wants_upper and value.upper is None))
    ]
    if unclosed:
        remedy = "`profile`, or more `replicates`" if method == "bootstrap" else "a simpler family"
        yield Caveat(
            "open_interval",
            f"A bound is null for {_some(unclosed)}: at this confidence it does not close, or "
            f"can't be computed. Read it as no limit on that side. Try {remedy}.",
        )


def _reported(fit: Fit) -> Iterator[tuple[str, Estimate]]:
    """Every quantity that should have an interval."""
    unidentified = " ".join(combination.formula for combination in fit.combinations)
    for name, parameter in fit.parameters.items():
        if name not in fit.model.fixed and name not in unidentified:
            yield name, parameter
    yield from ((combination.name, combination) for combination in fit.combinations)
    yield from ((f"the {quantile.p:g} quantile", quantile) for quantile in fit.quantiles)
    for reliability in fit.reliability + fit.conditional_reliability:
        yield f"the reliability at {reliability.time:g}", reliability
    yield from ((measure.name, measure) for measure in fit.measures)


def _on_extrapolation(fit: Fit, sample: Sample, space: ParameterSpace) -> Iterator[Caveat]:
    last = space.span.last_seen if space.whole_line else np.exp(space.span.last_seen) * _HAIR
    far = 2 * last - (float(finite_bounds(sample).min()) if space.whole_line else 0)
    first_entry = float(sample.entry.min()) if sample.is_truncated else -math.inf
    failed = fit.n_failures / fit.n
    beyond = [
        f"the {q.p:g} quantile"
        for q in fit.quantiles
        if min(q.p, 1 - q.p) * fit.n < 0.099
        or q.estimate is None
        or q.estimate > (last if q.p > 5 * failed else far)
        or q.estimate < first_entry
    ]
    beyond += [
        f"the reliability at {r.time:g}"
        for r in fit.reliability
        if r.time > (last if 1 - (r.estimate or 0) > 5 * failed else far)
    ]
    if beyond:
        yield Caveat(
            "extrapolation",
            f"Far beyond the data: {_some(beyond)}. There the answer rests on the family's shape, "
            "which the interval takes for granted. Compare several families, or use the "
            "model-averaged values of a comparison.",
        )


def _on_missing_numbers(fit: Fit) -> Iterator[Caveat]:
    if fit.method != "mle":
        yield Caveat(
            "no_criteria",
            "Information criteria need the maximum of the likelihood. Use method `mle` for them.",
        )
    elif fit.criteria.aicc is None or fit.criteria.hqic is None:
        yield Caveat(
            "criterion_undefined",
            "AICc needs more than k + 1 units, and HQIC more than one. Use AIC instead.",
        )
    lost = any(value.estimate is None for value in (*fit.parameters.values(), *fit.quantiles))
    if lost or (fit.covariance and any(None in row for row in fit.covariance.matrix)):
        yield Caveat(
            "value_not_finite",
            "A null value is beyond the range of floating point. If the times are very large or "
            "very small, give them in another unit.",
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
