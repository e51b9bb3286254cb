"""The array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]

quietly = np.errstate(all="ignore")
"""Decorates an entry point. Far in a tail overflow is expected, and results are checked instead."""


# A default fit asks these of small arrays some fifty times. NumPy's own `any`, `all`, `min` and
# `max` take four times as long to set up.


def anywhere(mask: Mask | np.bool_) -> bool:
    return bool(np.count_nonzero(mask) if mask.ndim else mask)


def everywhere(mask: Mask | np.bool_) -> bool:
    return bool(np.count_nonzero(mask) == mask.size if mask.ndim else mask)


def least(values: Array) -> float:
    """NaN if any is."""
    return values.item(values.argmin())


def greatest(values: Array) -> float:
    """NaN if any is."""
    return values.item(values.argmax())
