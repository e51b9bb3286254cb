"""The log-likelihood of one unit of each row, which WAIC and the sandwich covariance need."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.likelihood.likelihood import log_probability
from hazfit.likelihood.rows import LikelihoodData
from hazfit.numerics.arrays import Index
from hazfit.numerics.jet import Operand


def unit_terms(
    lifetime: Distribution, clocked: Sample, spread: float
) -> Iterator[tuple[Index, Operand]]:
    """Rows, and a term of their log-likelihood on the clock. A row may have several terms."""
    numbers = np.arange(clocked.rows)
    units = replace(clocked, count=np.ones(clocked.rows), weight=None, condition=numbers)
    data = LikelihoodData.of(units, lifetime.support, spread)
    for group in data.groups + data.by_mode * lifetime.structure.has_modes:
        assert group.condition is not None
        rows = group.condition[0]
        own = lifetime.under(
            clocked.conditions, None if clocked.condition is None else clocked.condition[rows]
        )
        yield rows, log_probability(own, group) * group.weight


def in_blocks(clocked: Sample, rows: int) -> Iterator[Sample]:
    for first in range(0, clocked.rows, rows):
        yield clocked.take(np.arange(first, min(first + rows, clocked.rows)))
