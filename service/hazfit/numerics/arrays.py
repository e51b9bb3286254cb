"""The array types used throughout."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]

quietly = np.errstate(all="ignore")
"""Decorates an entry point. Far in a tail overflow is expected, and results are checked instead."""
