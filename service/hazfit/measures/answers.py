"""The measures of one distribution, as a user gets them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hazfit.answers.records import Caveat, Record, finite
from hazfit.covariates.conditions import Covariates
from hazfit.distributions.model import Model, ModelSpec
from hazfit.measures.blend import life_of
from hazfit.measures.definitions import MEASURES, SUMMARY
from hazfit.measures.life import IMPRECISE, Life
from hazfit.measures.requests import Request, parse_measures
from hazfit.numerics.arrays import quietly
from hazfit.requests.kinds import Saved
from hazfit.saved.given import given_distribution


@dataclass(frozen=True, slots=True)
class Measures(Record):
    """The requested measures of a distribution."""

    model: Model
    """The model, in canonical form."""
    measures: list[dict[str, Any]]
    """The requested entries in order, each with its `value`, or null and a `note` that says why.
    A shape's value is a label, and its entry also has `turning_points`."""
    warnings: list[Caveat]
    """Warnings about the result."""


@quietly
def measures(
    model: ModelSpec | None = None,
    parameters: Mapping[str, Any] | None = None,
    measures: Sequence[Mapping[str, Any]] | None = None,
    covariates: Covariates | None = None,
    *,
    saved: Saved | None = None,
) -> Measures:
    """Moments, entropies and the like, such as [{"name": "moment", "order": 2}], or a summary."""
    checked, distribution, warnings = given_distribution(model, parameters, saved, covariates)
    life = life_of(distribution)
    wanted = [{"name": name} for name in SUMMARY] if measures is None else measures
    entries = [
        {"name": request.name, **request.arguments, **_answer(request, life)}
        for request in parse_measures(wanted)
    ]
    return Measures(checked, entries, warnings)


def _answer(request: Request, life: Life) -> dict[str, Any]:
    life.reason = None
    find_shape = MEASURES[request.name].shape
    if find_shape is None or life.support.is_discrete:
        value = finite(request.values_for(life)[0])
        return {"value": value, "note": (life.reason or IMPRECISE) if value is None else None}
    shape = find_shape(life)
    if shape is None:
        return {"value": None, "note": life.reason or IMPRECISE, "turning_points": []}
    return {"value": shape.label, "note": None, "turning_points": shape.turning_points}
