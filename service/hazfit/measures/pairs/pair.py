"""Reads two distributions, and converts between their clocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, pointer_to, unknown_name
from hazfit.answers.records import Caveat
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.settings import at_the_reference, refuse_counts
from hazfit.measures.blend import life_of
from hazfit.measures.life import Life
from hazfit.numerics.arrays import Array
from hazfit.saved.given import given_by

_FIELDS = ("model", "parameters", "saved", "covariates")


def given_life(given: Any, pointer: str) -> tuple[Life, list[Caveat]]:
    """From {"model": …, "parameters": …} or {"saved": …}, with or without "covariates"."""
    if not isinstance(given, Mapping):
        raise InputError("Give an object with `model` and `parameters`.", pointer)
    for key in given:
        if key not in _FIELDS:
            raise unknown_name("field", key, _FIELDS, pointer_to(pointer, key))
    covariates, whose = given.get("covariates"), f" for `{pointer[1:]}`"
    model, values, inherited = given_by(
        given.get("model"), given.get("parameters"), given.get("saved"), pointer
    )
    life = life_of(Distribution.of(model, values, pointer, covariates))
    refuse_counts(life.distribution.structure, "A stochastic order", f"{pointer}/model")
    return life, at_the_reference(with_values(model, values)[0], covariates, whose) + inherited


def translated(clock: Array, source: Life, target: Life) -> Array:
    """The target's clock at the times when the source's has these readings.

    The times themselves are never formed, for they may overflow, or round to a threshold.
    """
    if source.support.is_linear and target.support.is_linear:
        return clock + (source.location - target.location)
    origin = target.location if target.support.is_linear else target.threshold
    log_size, sign = source.distance(clock, source.anchor(origin))
    if target.support.is_linear:
        return sign * np.exp(log_size)
    return np.where(sign > 0, log_size - target.location, -np.inf)
