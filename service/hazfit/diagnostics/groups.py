"""Tests of whether several samples come from one distribution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from hazfit.covariates.conditions import Conditions
from hazfit.covariates.terms import Term
from hazfit.data.log_rank import log_rank_statistic
from hazfit.data.sample import Sample
from hazfit.diagnostics.checks import Check, Height, height_of
from hazfit.numerics.arrays import Array
from hazfit.requests.options import FitOptions
from hazfit.search.estimates import PointEstimate
from hazfit.search.estimation import Estimator

_GROUP = " group"
"""A name that no covariate of a file has."""


def likelihood_ratios(
    estimates: Sequence[PointEstimate], samples: Sequence[Sample]
) -> dict[str, Check]:
    """Separate fits of one model against one fit, and against one shape with a scale for each."""
    first, model = estimates[0], estimates[0].space.model
    if any(e.status not in ("converged", "redundant") or e.model != model for e in estimates):
        return {}
    if any(sample.conditions and sample.conditions.until is not None for sample in samples):
        return {}
    separate = sum((Height(e.log_likelihood, e.space.size) for e in estimates), Height(0, 0))
    levels = tuple(map(float, range(len(estimates))))
    by_group = Term(_GROUP, "categorical", reference=0.0, levels=levels)
    simpler = {"same_distribution": model}
    if any(parameter.time for parameter in first.space.parameters) and not model.components:
        simpler["common_shape"] = replace(model, terms=(*model.terms, by_group))
    estimator, found = Estimator(_pooled(samples, model.structure.covariates), FitOptions()), {}
    for name, own in simpler.items():
        height = height_of(estimator.searcher_for(own), own)
        if height and (check := separate.over(height)):
            found[name] = check
    return found


def log_rank(samples: Sequence[Sample]) -> Check | None:
    """For exact failures and suspensions, with or without late entry."""
    if any(s.has_intervals or s.cutoff is not None or s.weight is not None for s in samples):
        return None
    times = np.unique(np.concatenate([sample.lower[sample.is_exact] for sample in samples]))
    at_risk, failed = np.array([_risk_table(sample, times) for sample in samples]).swapaxes(0, 1)
    statistic, df = log_rank_statistic(at_risk, failed)
    return Check(statistic, df, float(chdtrc(df, statistic))) if df else None


def _risk_table(sample: Sample, times: Array) -> tuple[Array, Array]:
    """The units at risk at each time, and those that fail then."""

    def before(ages: Array) -> Array:
        places = np.searchsorted(times, ages, "right")
        return np.cumsum(np.bincount(places, sample.count, len(times) + 1), dtype=float)[:-1]

    places = np.searchsorted(times, sample.lower[sample.is_exact])
    failed = np.bincount(places, sample.count[sample.is_exact], len(times)).astype(float)
    return before(sample.entry) - before(sample.lower), failed


def _pooled(samples: Sequence[Sample], covariates: Sequence[str]) -> Sample:
    """All the rows, with the number of their sample as one more covariate."""

    def joined(name: str, default: float) -> Any:
        columns = [getattr(sample, name) for sample in samples]
        filled = [
            np.full(s.rows, default) if c is None else c
            for s, c in zip(samples, columns, strict=True)
        ]
        return None if all(column is None for column in columns) else np.concatenate(filled)

    sizes = [sample.rows for sample in samples]
    cells: dict[str, Any] = {_GROUP: np.repeat(np.arange(len(samples)), sizes)}
    for name in covariates:
        cells[name] = [value for sample in samples for value in _values(sample, name)]
    modes = tuple(dict.fromkeys(mode for sample in samples for mode in sample.modes))
    codes = [
        np.full(s.rows, -1)
        if s.mode is None
        else np.array([*map(modes.index, s.modes), -1])[s.mode]
        for s in samples
    ]
    return Sample(
        **{name: joined(name, 0) for name in ("lower", "upper", "count", "entry")},
        sections=(("observations", sum(sizes)),),
        cutoff=joined("cutoff", np.inf),
        weight=joined("weight", 1),
        mode=np.concatenate(codes) if modes else None,
        modes=modes,
        condition=np.arange(sum(sizes)),
        conditions=Conditions.of_cells(cells, sum(sizes), lambda _row, _name: "/data"),
    )


def _values(sample: Sample, name: str) -> list[Any]:
    assert sample.conditions is not None
    values, places = sample.conditions.columns[name].distinct
    return [values[place] for place in places[sample.condition, 0].tolist()]
