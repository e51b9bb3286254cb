"""One distribution, given by a model with its parameters or by a saved fit."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hazfit.answers.errors import InputError
from hazfit.answers.records import Caveat
from hazfit.covariates.conditions import Covariates
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.model import Model, ModelSpec
from hazfit.distributions.settings import at_the_reference
from hazfit.saved.format import SavedFit
from hazfit.saved.reading import read_saved

_AT_THE_ESTIMATES = Caveat(
    "parameters_taken_as_known",
    "These results use the saved fit's estimates, and leave out their uncertainty. `predict` "
    "gives lives, reliabilities and measures with bounds.",
)


class Given(NamedTuple):
    model: ModelSpec
    parameters: Mapping[str, Any]
    warnings: list[Caveat]


def given_by(
    model: ModelSpec | None, parameters: Mapping[str, Any] | None, saved: Any, pointer: str = ""
) -> Given:
    if saved is None:
        if model is None or parameters is None:
            field = "model" if model is None else "parameters"
            detail = "Give `model` with its `parameters`, or a `saved` fit."
            raise InputError(detail, f"{pointer}/{field}")
        return Given(model, parameters, [])
    refuse_beside_saved({"model": model, "parameters": parameters}, pointer)
    whole = read_saved(saved, f"{pointer}/saved")
    best = whole.models[0]
    if best.interval_method == "weibayes":
        detail = (
            "No unit failed, so this fit has bounds and no estimates. Ask `predict` for the bounds."
        )
        raise InputError(detail, f"{pointer}/saved")
    values = {
        p.name: float(p.domain.to_natural(np.asarray(best.working[p.name])))
        for p in best.model.structure.parameters
        if p.name in best.working
    }
    return Given(best.model, values, [*best.warnings, *on_the_best_alone(whole), _AT_THE_ESTIMATES])


def given_distribution(
    model: ModelSpec | None,
    parameters: Mapping[str, Any] | None,
    saved: Any,
    covariates: Covariates | None,
    pointer: str = "",
) -> tuple[Model, Distribution, list[Caveat]]:
    """The model in canonical form, its distribution under the covariates, and the warnings."""
    model, parameters, inherited = given_by(model, parameters, saved, pointer)
    distribution = Distribution.of(model, parameters, pointer, covariates)
    checked, _ = with_values(model, parameters)
    whose = f" for `{pointer[1:]}`" if pointer else ""
    return checked, distribution, at_the_reference(checked, covariates, whose) + inherited


def refuse_beside_saved(others: Mapping[str, Any], pointer: str = "") -> None:
    for name, value in others.items():
        if value is not None:
            detail = f"A `saved` fit takes the place of `{name}`. Give one of them."
            raise InputError(detail, f"{pointer}/{name}")


def on_the_best_alone(saved: SavedFit) -> list[Caveat]:
    best = saved.models[0]
    message = (
        f"Only the best of the saved models is used here: {best.model.label}, which has "
        f"{best.weight:.0%} of the weight. `predict` and `forecast` average over them all."
    )
    return [Caveat("best_model_only", message)] * (len(saved.models) > 1)
