"""Whether a model can take the conditions that it is asked about, histories included."""

from collections.abc import Sequence

from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.answers.records import Caveat
from hazfit.covariates.conditions import Conditions, level_name
from hazfit.distributions.model import Model
from hazfit.distributions.structure import Structure


def check_histories(conditions: Conditions, model: Model) -> None:
    structure = model.structure
    if conditions.until is None or not model.has_terms:
        return
    if structure.support.is_linear or structure.has_threshold:
        raise InputError(
            f"A `history` needs a life that starts at time 0, and that of {model.label} does not. "
            "Choose a family of positive times with no threshold.",
            "/model",
        )
    may_change = ("life",) if structure.is_partial else ("life", "hazard")
    for effect in (effect for effect in structure.all_effects if effect.on not in may_change):
        matrix = effect.design(conditions).matrix
        conditions.refuse(
            (matrix != matrix[:, :1]).any(0).T,
            "",
            f"A covariate that changes within a `history` can't act on {quoted(effect.on)} "
            f"of {model.label}. Put it on `{'` or `'.join(may_change)}`.",
        )


def refuse_counts(structure: Structure, what: str, pointer: str = "/model") -> None:
    if structure.support.is_discrete:
        name = structure.families[0].name
        detail = f"{what} needs a continuous distribution, and {name} describes counts."
        raise InputError(detail, pointer)


def at_the_reference(model: Model, covariates: object, whose: str = "") -> list[Caveat]:
    """The warning for a model with terms that was given no conditions."""
    if covariates is not None or not model.has_terms:
        return []
    values = reference_in_words(model.structure)
    cause = f"No conditions were given{whose}, so this holds at the terms' reference, {values}."
    return [Caveat("reference_conditions", f"{cause} Give the ones in use in `covariates`.")]


def reference_in_words(structure: Structure) -> str:
    return ", ".join(f"{quoted(k)} = {level_name(v)}" for k, v in structure.reference.items())


def check_covariates(
    structure: Structure, conditions: Conditions, also_known: Sequence[str] = ()
) -> None:
    """Refuse settings that lack a value for some term, or have one that nothing would use."""
    known = list(dict.fromkeys((*structure.covariates, *also_known)))
    for name, column in conditions.columns.items():
        if name not in known:
            place = conditions.locate(int(column.is_missing.any(1).argmin()), name)
            if not known:
                raise InputError("The model has no terms. Add one, or leave this out.", place)
            raise unknown_name("covariate", name, known, place)
    for effect in structure.all_effects:
        effect.design(conditions)
