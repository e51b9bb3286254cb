"""Splits a sample into the groups that a covariate's values mark."""

from dataclasses import replace

import numpy as np

from hazfit.answers.errors import InputError, quoted, unknown_name
from hazfit.covariates.conditions import Conditions, level_name
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Index

MOST_GROUPS = 100


def rows_by_level(conditions: Conditions, rows: Index, name: str) -> dict[str, Index]:
    """For each value, in the order of first appearance, the places in `rows` that have it."""
    values, places = conditions.column(name).distinct
    conditions.refuse(
        places != places[:, :1],
        name,
        "A unit can't change its group. Use one value throughout its history.",
    )
    own = places[rows, 0]
    levels, firsts = np.unique(own, return_index=True)
    if len(levels) > MOST_GROUPS:
        detail = (
            f"{quoted(name)} has {len(levels):,} values, but the limit is {MOST_GROUPS} groups."
        )
        raise InputError(f"{detail} Choose a covariate that names the groups.", "/by")
    ordered = levels[np.argsort(firsts)].tolist()
    return {level_name(values[level]): np.flatnonzero(own == level) for level in ordered}


def split_by(sample: Sample, name: str) -> dict[str, Sample]:
    """The groups' rows still know their place in the request, and have lost that covariate."""
    conditions, rows = sample.conditions, sample.condition
    if conditions is None or rows is None:
        raise InputError("`by` names a covariate, but the data have none.", "/by")
    if name not in conditions.columns:
        raise unknown_name("covariate", name, conditions.columns, "/by")
    others = {key: column for key, column in conditions.columns.items() if key != name}
    groups = {}
    for level, own in rows_by_level(conditions, rows, name).items():
        groups[level] = replace(
            sample.take(own),
            condition=np.arange(len(own)) if others else None,
            conditions=replace(conditions, columns=others).take(rows[own]) if others else None,
        )
    return groups
