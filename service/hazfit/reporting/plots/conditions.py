"""Data from several conditions are shown separately or converted to one, and never pooled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hazfit.analyses.fit.stresses import tested_conditions
from hazfit.answers.errors import InputError
from hazfit.covariates.conditions import Conditions, Value
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.distributions.model import Model
from hazfit.distributions.settings import check_histories
from hazfit.numerics.arrays import Array, Mask

MOST_CONDITIONS = 9
"""Three levels of each of two stresses. More can't be told apart."""
_SHORT_OF_THE_END = 1e-9


def check_given(model: Model, conditions: Conditions) -> None:
    """Checks a model with given parameters against the data's covariates."""
    for effect in model.structure.all_effects:
        effect.design(conditions)
    check_histories(conditions, model)


def strata(sample: Sample, names: Sequence[str]) -> list[tuple[dict[str, Value], Mask]]:
    """Each condition in these covariates, with its rows. None if they are many, or histories."""
    conditions = sample.conditions
    if conditions is None or conditions.until is not None:
        return []
    if not 0 < len(tested_conditions(sample, names)) <= MOST_CONDITIONS:
        return []
    first, group = conditions.distinct(names)
    found = [
        (conditions.setting(row, names), group[sample.condition] == index)
        for index, row in enumerate(first.tolist())
    ]
    return [(setting, rows) for setting, rows in found if rows.any()]


def can_carry(sample: Sample, target: Distribution) -> bool:
    """Whether the dead-on-arrival and never-failing fractions are equal in all conditions."""
    own = target.under(sample.conditions, sample.condition)
    return all(np.allclose(a, b) for a, b in zip(own.ends, target.ends, strict=True))


def carried(sample: Sample, target: Distribution) -> Sample:
    """Each age becomes the one by which the same fraction has failed under `target`'s condition.

    For a term on life, that is the age times the acceleration factor.
    """
    if target.support.is_discrete:
        detail = "A count has no equivalent under another condition. Draw `counts`."
        raise InputError(detail, "/data")
    if not can_carry(sample, target):
        raise InputError(
            "The terms change how many units can ever fail, or are dead on arrival, so the data "
            "can't be carried to one condition for this plot. Draw `residuals`; or, for a few "
            "conditions, `probability` or `survival`.",
            "/data",
        )
    own, (first, last) = target.under(sample.conditions, sample.condition), target.ends

    def moved(ages: Array) -> Array:
        moves = np.isfinite(ages) & (ages > target.support.lower)
        if not moves.any():
            return ages
        logit = own.logit(np.where(moves, ages, 1.0))
        logit = logit.clip(first + _SHORT_OF_THE_END, last - _SHORT_OF_THE_END)
        there = np.where(moves, target.time_of(target.clock_at(logit)), ages)
        if not np.isfinite(there[moves]).all():
            raise InputError(
                "Carried to one condition, the data's ages are beyond floating point. Draw "
                "`residuals`, or give a condition in `at` that is nearer to those tested.",
                "/data",
            )
        return there

    lower = moved(sample.lower)
    upper = np.where(sample.is_exact, lower, sample.upper)
    return replace(
        sample,
        lower=lower,
        upper=np.maximum(moved(sample.upper), lower) if sample.has_intervals else upper,
        entry=moved(sample.entry),
        cutoff=None if sample.cutoff is None else moved(sample.cutoff),
        conditions=None,
        condition=None,
    )
