"""The ranges of ages and covariates that a fit's data covered."""

import math

import numpy as np

from hazfit.data.sample import Sample
from hazfit.diagnostics.misfit import thinned
from hazfit.diagnostics.residuals import residuals
from hazfit.likelihood.clock import finite_bounds
from hazfit.saved.format import Extent
from hazfit.search.estimates import PointEstimate

HAIR = 1 + 1e-12  # covers the rounding in exp(log t)


def extent_of(estimate: PointEstimate, sample: Sample) -> Extent:
    space, is_linear = estimate.space, estimate.space.support.is_linear
    last, cutoff = space.span.last_seen, sample.cutoff
    first_entry = float(sample.entry.min()) if sample.is_truncated else -math.inf
    return Extent(
        n=sample.n,
        n_failures=estimate.clocked.n_failures,
        youngest=float(finite_bounds(sample).min()) if is_linear else 0.0,
        oldest=float(last if is_linear else space.support.time_of(np.array(last)) * HAIR),
        first_entry=first_entry if math.isfinite(first_entry) else None,
        last_cutoff=None if cutoff is None else float(cutoff[np.isfinite(cutoff)].max()),
        fraction_reached=_fraction_reached(estimate) if space.whitenings else None,
        covariates=_ranges(estimate, sample) if space.whitenings else {},
    )


def _fraction_reached(estimate: PointEstimate) -> float:
    exits = residuals(estimate.lifetime, thinned(estimate.clocked)).exits
    return -math.expm1(-float(np.fmin(exits.max(), 1e3)))


def _ranges(estimate: PointEstimate, sample: Sample) -> dict[str, tuple[float, float]]:
    assert sample.conditions is not None
    assert sample.condition is not None
    effects, rows = estimate.space.structure.all_effects, sample.condition[sample.has_run]
    names = dict.fromkeys(t.covariate for e in effects for t in e.terms if t.levels is None)
    tested = {name: sample.conditions.columns[name].numbers[rows] for name in names}
    return {name: (float(own.min()), float(own.max())) for name, own in tested.items()}
