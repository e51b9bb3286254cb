"""Which models can take covariates that change during a unit's life."""

from hazfit.answers.errors import InputError, quoted
from hazfit.covariates.conditions import Conditions
from hazfit.distributions.model import Model


def check_histories(conditions: Conditions, model: Model) -> None:
    structure = model.structure
    if conditions.until is None or not model.has_terms:
        return
    if structure.support.is_linear or structure.has_threshold:
        raise InputError(
            f"A `history` changes the rate of ageing from time 0, which {model.label} has no "
            "use for. Choose a family of positive times with no threshold.",
            "/model",
        )
    for effect in (effect for effect in structure.all_effects if effect.on != "life"):
        matrix = effect.design(conditions).matrix
        conditions.refuse(
            (matrix != matrix[:, :1]).any(0).T,
            "",
            f"A covariate that changes within a `history` can act only on `life`, not on "
            f"{quoted(effect.on)}.",
        )
