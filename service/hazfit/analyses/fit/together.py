"""Many small samples fitted as one array problem, with the results that each would have alone.

This serves the commonest batch: a plain family with a probability plot, on failures and
suspensions, with Wald bounds. A sample that needs more than the usual warnings is left to
`fit_with`, and so is every other request. A test holds the two ways equal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from hazfit.analyses.fit.agreement import why_ties_matter
from hazfit.analyses.fit.fit import asks_only_for_wald, criteria, fit_with, numeric_measures
from hazfit.analyses.fit.missing import on_few_failures, on_few_failures_for_wald
from hazfit.analyses.fit.predictions import LifeQuantities
from hazfit.analyses.fit.reach import ENOUGH_SEEN, by_age, far_beyond
from hazfit.analyses.fit.results import Covariance, Fit
from hazfit.answers.errors import InputError
from hazfit.answers.estimates import Estimate
from hazfit.answers.records import fields_of
from hazfit.data.batches import some_of, stacked
from hazfit.data.rounding import Ties
from hazfit.data.sample import Sample
from hazfit.diagnostics import distances, goodness
from hazfit.diagnostics.misfit import misfits
from hazfit.diagnostics.residuals import residuals
from hazfit.distributions.model import Model
from hazfit.fitted.batch import WaldFigures
from hazfit.fitted.extent import HAIR
from hazfit.fitted.fitted import Fitter
from hazfit.likelihood.clock import ClockSpan, on_clock
from hazfit.likelihood.likelihood import Likelihood
from hazfit.likelihood.rows import LikelihoodData
from hazfit.likelihood.space import ParameterSpace
from hazfit.numerics.arrays import Mask, quietly
from hazfit.numerics.newton import EndPoints
from hazfit.quantities.of_lifetimes import ParameterValue
from hazfit.quantities.quantity import EVERYONE
from hazfit.requests.options import FitOptions
from hazfit.saved.format import Extent
from hazfit.search import location_scale

_FEWEST_SAMPLES, _MOST_ROWS = 4, 2000
_LEAST_SPREAD = 0.01
"""Of the log times. The samples share one scale, on which a tighter one would lose digits."""


def can_go_together(model: Model, options: FitOptions) -> bool:
    structure = model.structure
    return (
        structure.paper is not None
        and any(p.time and p.name not in model.fixed for p in structure.parameters)
        and not (model.terms or model.priors or structure.support.is_linear)
        and asks_only_for_wald(options)
        and not (options.is_robust or options.membership)
    )


@quietly
def fit_together(samples: Sequence[Sample], model: Model, options: FitOptions) -> dict[int, Fit]:
    """The fits of those samples that can go together, by their index. The request must allow it."""
    plain = [j for j, sample in enumerate(samples) if _is_plain(sample)]
    if len(plain) < _FEWEST_SAMPLES:
        return {}
    batch = stacked([samples[j] for j in plain])
    is_complete, is_ordinary = (batch.is_exact | (batch.count == 0)).all(1), _is_ordinary(batch)
    found: dict[int, Fit] = {}
    for rows in (np.flatnonzero(is_ordinary & kind) for kind in (is_complete, ~is_complete)):
        if len(rows) >= _FEWEST_SAMPLES:
            fits = _fits([samples[plain[j]] for j in rows], some_of(batch, rows), model, options)
            found |= {plain[rows[j]]: fit for j, fit in fits}
    return found


def _is_plain(sample: Sample) -> bool:
    optional = (sample.cutoff, sample.weight, sample.mode, sample.conditions)
    return sample.rows <= _MOST_ROWS and all(c is None for c in optional) and not sample.has_values


def _is_ordinary(batch: Sample) -> Mask:
    """Positive failures and suspensions, seen from new, and enough of them for every criterion."""
    is_row, is_failure = batch.count > 0, batch.is_exact & (batch.count > 0)
    is_known = (is_failure | batch.is_right_censored) & (batch.lower > 0) & (batch.entry == -np.inf)
    first = batch.lower.min(1, where=is_failure, initial=np.inf)
    last = batch.lower.max(1, where=is_failure, initial=0)
    is_spread = (last > first * np.exp(2 * _LEAST_SPREAD)) & (is_row.sum(1) > 3)
    return np.asarray((is_known | ~is_row).all(1) & is_spread & (batch.count.sum(1) < 1e15))


def _fits(
    samples: Sequence[Sample], batch: Sample, model: Model, options: FitOptions
) -> Iterator[tuple[int, Fit]]:
    """Of samples that are all complete, or all censored."""
    try:  # The first sample's own fit checks the request, and has all that the samples share.
        first = fit_with(fitter := Fitter(samples[0], options), model)
    except InputError:
        return
    space = fitter.estimator.estimate(first.model).space
    clock = np.log(np.where(batch.count > 0, batch.lower, batch.lower[:, :1]))
    clocked = replace(batch, lower=clock, upper=np.where(batch.is_exact, clock, np.inf))
    data = LikelihoodData.of(clocked, space.support, space.span.spread)
    best = _solved(space, clocked)
    if best is None or first.status != "converged":
        return

    parameters = [ParameterValue(space, index) for index in space.estimated]
    wanted = LifeQuantities.of(EVERYONE, space.structure, options, numeric_measures(options))
    figures = WaldFigures([*parameters, *wanted.quantities], space, best, options)
    lifetime, units = space.distribution_at(best.point), batch.count.sum(1)
    failures, oldest = np.vecdot(batch.count, batch.is_exact), np.exp(clock.max(1)) * HAIR
    seen = np.where(failures < ENOUGH_SEEN * units, lifetime.cdf(oldest[:, None])[:, 0], 1)
    statistics = np.full((len(units), goodness.COUNT), np.nan)
    if len(data.groups) == 1:
        statistics[:] = distances.for_complete_data(lifetime, data.groups[0], units)
    else:
        statistics[:, :3] = distances.against_product_limit(lifetime, data.groups, units)
    is_usual = best.regular & figures.are_ordinary
    is_usual &= ~misfits(residuals(lifetime, clocked), space.size > 1, is_usual)

    in_order = np.sort(np.where(batch.is_exact & (batch.count > 0), batch.lower, np.nan))
    has_ties = (np.diff(in_order) == 0).any(1) | (batch.count * batch.is_exact > 1).any(1)

    shared = fields_of(first)
    numbers = np.column_stack((best.value, oldest, seen, units, failures)).tolist()
    for j in np.flatnonzero(is_usual).tolist():
        if has_ties[j] and _ties_matter(samples[j], model, options):
            continue
        height, age, share, n, n_failures = numbers[j]
        extent, found = Extent(int(n), int(n_failures), 0.0, age, None, None, None, {}), figures[j]
        own = wanted.read(found, lifetime, {})
        warnings = [
            *on_few_failures(extent.n_failures, space.size, model, first.kind == "lifetime"),
            *on_few_failures_for_wald(extent.n_failures, options, first.kind == "lifetime"),
            *far_beyond(by_age(own, extent, share, options.survived_to or 0)),
        ]
        like = samples[j if len(data.groups) == 1 else 0]  # Censored ones get the same note.
        changed: dict[str, Any] = {
            "n": extent.n,
            "n_failures": extent.n_failures,
            "parameters": first.parameters | {p.name: Estimate(*found[p][0]) for p in parameters},
            "covariance": Covariance([p.name for p in parameters], figures.covariances[j].tolist()),
            "log_likelihood": height,
            "criteria": criteria(height, first.n_parameters, extent.n),
            "quantiles": own.quantiles,
            "reliability": own.reliability,
            "conditional_reliability": own.conditional_reliability,
            "remaining_lives": own.remaining_lives,
            "return_levels": own.return_levels,
            "measures": own.measures,
            "goodness_of_fit": goodness.goodness_of_fit(statistics[j], None, like),
            "warnings": warnings,
        }
        yield j, Fit(**shared | changed)


def _solved(space: ParameterSpace, clocked: Sample) -> EndPoints | None:
    """Each sample is moved to the centre of the space, whatever its unit, and its maximum back."""
    failures = clocked.count * clocked.is_exact
    leads = np.average(clocked.lower, 1, failures, keepdims=True) - space.span.centre
    centred = replace(clocked, lower=clocked.lower - leads, upper=clocked.upper - leads)
    data = LikelihoodData.of(centred, space.support, space.span.spread)
    if best := location_scale.solve(Likelihood(space, data)):
        best.point += leads * space.shift_direction(best.point)
        best.value -= failures.sum(1) * leads[:, 0]
    return best


def _ties_matter(sample: Sample, model: Model, options: FitOptions) -> bool:
    if (ties := Ties.of(sample)) is None:
        return False
    space = ParameterSpace(model, ClockSpan.of(on_clock(sample, model.structure.support)))
    return why_ties_matter(ties, space, options, True) is not None
