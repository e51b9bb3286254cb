"""Reads two distributions, and converts between their clocks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hazfit.answers.errors import InputError, check_field_names
from hazfit.answers.records import Caveat
from hazfit.distributions.settings import refuse_counts
from hazfit.measures.blend import life_of
from hazfit.measures.life import Life
from hazfit.numerics.arrays import Array
from hazfit.saved.given import given_distribution

_FIELDS = ("model", "parameters", "saved", "covariates")


def given_life(given: Any, pointer: str) -> tuple[Life, list[Caveat]]:
    """From {"model": …, "parameters": …} or {"saved": …}, with or without "covariates"."""
    if not isinstance(given, Mapping):
        raise InputError("Give an object with `model` and `parameters`.", pointer)
    check_field_names(given, _FIELDS, pointer)
    model, parameters, saved, covariates = map(given.get, _FIELDS)
    _, distribution, warnings = given_distribution(model, parameters, saved, covariates, pointer)
    refuse_counts(distribution.structure, "A stochastic order", f"{pointer}/model")
    return life_of(distribution), warnings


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
