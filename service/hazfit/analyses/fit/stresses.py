"""The covariate conditions that a fit with terms reports on: requested ones and tested ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from hazfit.answers.errors import quoted
from hazfit.answers.records import Caveat
from hazfit.covariates.conditions import Conditions, Covariates, Setting, Value, level_name
from hazfit.data.sample import Sample
from hazfit.distributions.model import Model
from hazfit.distributions.settings import check_covariates
from hazfit.distributions.structure import Structure
from hazfit.likelihood.redundancy import alike_targets
from hazfit.quantities.quantity import EVERYONE, Subject

MOST_TESTED = 50
"""With more distinct conditions than this, the data are not treated as a test with levels."""


def asked_conditions(
    at: Sequence[Covariates],
    structure: Structure,
    recorded: Sequence[str],
    place: str = "/at/{row}",
) -> list[tuple[Subject, dict[str, Value]]]:
    """The condition for each entry of `at`, or the terms' reference if there is none."""
    if not at:
        return [(EVERYONE, structure.reference if structure.all_effects else {})]
    table = Conditions.of(at, place)
    check_covariates(structure, table, recorded)
    return [
        (Subject(Setting(table, np.array([row]))), table.setting(row, table.columns))
        for row in range(table.size)
    ]


def tested_conditions(sample: Sample, names: Sequence[str]) -> list[dict[str, Value]]:
    """The different values of these covariates in the data; none if they are too many."""
    conditions = sample.conditions
    assert conditions is not None
    if conditions.are_surely_over(MOST_TESTED, names):
        return []
    rows = conditions.distinct(names)[0].tolist()
    steps = range(1 if conditions.until is None else conditions.until.shape[1])
    if len(rows) > MOST_TESTED * len(steps):
        return []
    settings = (conditions.setting(row, names, step) for row in rows for step in steps)
    distinct = list({tuple(setting.values()): setting for setting in settings}.values())
    return distinct if len(distinct) <= MOST_TESTED else []


def described(setting: Covariates) -> str:
    texts = {k: quoted(v) if isinstance(v, str) else level_name(v) for k, v in setting.items()}
    return ", ".join(f"{quoted(name)} = {text}" for name, text in texts.items())


def without_failures(sample: Sample, names: Sequence[str]) -> list[dict[str, Value]]:
    """The tested conditions under which no unit failed."""
    conditions = sample.conditions
    if conditions is None or conditions.until is not None or not tested_conditions(sample, names):
        return []
    first, group = conditions.distinct(names)
    failing = set(group[sample.condition][~sample.is_right_censored].tolist())
    return [conditions.setting(row, names) for j, row in enumerate(first) if j not in failing]


def scales_every_life(model: Model) -> bool:
    """Whether the terms multiply all lives by one factor."""
    if model.structure.support.is_linear or any(part.terms for part in model.components):
        return False
    targets = tuple(dict.fromkeys(("life", *(term.on for term in model.terms))))
    if model.components:
        return len(targets) == 1
    return len(alike_targets(model.family, model.generators, targets)) == 1


def on_the_reference(model: Model) -> Iterator[Caveat]:
    """A family is closed under a term if one of its free parameters has the same effect."""
    for part in (part for part in model.components or (model,) if part.terms):
        own = Model(part.family, part.generators).structure
        free = [name for name in own.names if name not in part.fixed]
        moves_life = any(p.time for p in own.parameters if p.name in free)
        for on in dict.fromkeys(t.on for t in part.terms if t.on in ("hazard", "odds")):
            if (
                len(
                    alike_targets(
                        part.family, part.generators, (on, *free, *["life"] * moves_life)
                    )[0]
                )
                == 1
            ):
                generator = "proportional_hazards" if on == "hazard" else "marshall_olkin"
                yield Caveat(
                    "depends_on_reference",
                    f"With a term on `{on}`, the distribution is {part.family} only at the "
                    f"reference condition, {described(part.structure.reference)}. A different "
                    "reference would give different results. Choose the `reference` on purpose, "
                    f"put the term on `life`, or add the generator `{generator}`, with which the "
                    "reference has no effect.",
                )


def unused_columns(
    structure: Structure, sample: Sample, cluster: str | None = None
) -> Iterator[Caveat]:
    columns = sample.conditions.columns if sample.conditions else {}
    if unused := [quoted(name) for name in columns if name not in (*structure.covariates, cluster)]:
        yield Caveat(
            "covariates_ignored",
            f"The model has no term for {', '.join(unused[:6])}, so units that differ in it are "
            "pooled. Add `terms`, or leave it out of the data.",
        )
    if len(sample.modes) > 1 and not structure.has_modes:
        yield Caveat(
            "modes_ignored",
            f"The failures have {len(sample.modes)} modes, which this model does not use. To "
            "estimate the life for each mode, fit family `competing` with a component for each "
            "`mode`.",
        )
