"""Reads two distributions, and converts between their clocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, pointer_to, unknown_name
from hazfit.answers.records import Caveat
from hazfit.distributions.distribution import Distribution, with_values
from hazfit.distributions.settings import at_the_reference
from hazfit.measures.blend import life_of
from hazfit.measures.life import Life
from hazfit.numerics.arrays import Array

_REQUIRED = ("model", "parameters")
_FIELDS = (*_REQUIRED, "covariates")


def given_life(given: Any, pointer: str) -> Life:
    """From a user's {"model": …, "parameters": …}, with or without "covariates"."""
    if not isinstance(given, Mapping):
        raise InputError("Give an object with `model` and `parameters`.", pointer)
    for key in given:
        if key not in _FIELDS:
            raise unknown_name("field", key, _FIELDS, pointer_to(pointer, key))
    for field in _REQUIRED:
        if field not in given:
            raise InputError(f"Give `{field}`.", f"{pointer}/{field}")
    covariates = given.get("covariates")
    return life_of(Distribution.of(given["model"], given["parameters"], pointer, covariates))


def on_references(**given: Mapping[str, Any]) -> list[Caveat]:
    """For each of these checked distributions that has terms and no conditions."""
    return [
        caveat
        for name, own in given.items()
        for caveat in at_the_reference(
            with_values(own["model"], own["parameters"])[0], own.get("covariates"), f" for `{name}`"
        )
    ]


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
