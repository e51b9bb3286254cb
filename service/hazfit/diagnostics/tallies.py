"""Observed beside expected counts, and Pearson's chi-squared test of them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from hazfit.answers.records import Record
from hazfit.data.sample import Sample
from hazfit.distributions.distribution import Distribution
from hazfit.numerics.arrays import Array

_LEAST_EXPECTED = 5
_MOST_CELLS = 60
_VALUES_AT_ONCE = 100_000


@dataclass(frozen=True, slots=True)
class Tally(Record):
    """A range of counts."""

    least: int
    """Its lowest count."""
    most: int | None
    """Its highest count; null for no limit."""
    observed: int
    """How many units have a count in it."""
    expected: float
    """How many the fit expects."""


@dataclass(frozen=True, slots=True)
class ChiSquared(Record):
    """Pearson's test. Neighbouring counts are pooled until each cell expects five units."""

    statistic: float
    """The sum of (observed − expected)²/expected."""
    df: int
    """The cells, less one, less the estimated parameters."""
    p_value: float | None
    """Small where the data contradict the fit. Null where no degree of freedom is left."""
    cells: list[Tally]
    """The cells, in order."""


def chi_squared(lifetime: Distribution, sample: Sample, parameters: int) -> ChiSquared | None:
    if sample.weight is not None:
        return None
    cells: list[Tally] = []
    for cell in tallies(lifetime, sample):
        cells.append(
            _joined(cells.pop(), cell) if cells and cells[-1].expected < _LEAST_EXPECTED else cell
        )
    if len(cells) > 1 and cells[-1].expected < _LEAST_EXPECTED:
        cells[-2:] = [_joined(*cells[-2:])]
    statistic = sum((cell.observed - cell.expected) ** 2 / cell.expected for cell in cells)
    df = max(len(cells) - 1 - parameters + len(lifetime.structure.coefficients), 0)
    return (
        ChiSquared(statistic, df, float(chdtrc(df, statistic)) if df else None, cells)
        if np.isfinite(statistic)
        else None
    )


def tallies(lifetime: Distribution, sample: Sample) -> list[Tally]:
    """The finest cells of which each row lies within one, up to a limit on their number."""
    least = np.where(sample.is_exact, sample.lower, np.maximum(sample.lower + 1, 0))
    first, last = least.min(), least.max()
    tops = np.unique(
        np.floor(np.linspace(first - 1, last, min(int(last - first) + 2, _MOST_CELLS)))
    )
    is_split = np.searchsorted(np.sort(least), tops, "right") > np.searchsorted(
        np.sort(sample.upper), tops, "right"
    )
    tops = tops[(tops >= 0) & ~is_split]
    observed = np.bincount(np.searchsorted(tops, least), sample.count, len(tops) + 1)
    expected = np.diff(_expected_up_to(lifetime, sample, tops), prepend=0, append=sample.n)
    rows = zip(
        [-1, *tops.tolist()],
        [*map(int, tops), None],
        observed.tolist(),
        expected.tolist(),
        strict=True,
    )
    return [
        Tally(int(below) + 1, most, int(seen), max(mean, 0)) for below, most, seen, mean in rows
    ]


def _expected_up_to(lifetime: Distribution, sample: Sample, tops: Array) -> Array:
    """Each unit counts under its own condition, entry and cutoff."""
    names = lifetime.structure.covariates
    group = (
        sample.conditions.distinct(names)[1][sample.condition]
        if names and sample.conditions
        else np.zeros(sample.rows)
    )
    cutoff = np.full(sample.rows, np.inf) if sample.cutoff is None else sample.cutoff
    _, firsts, places = np.unique(
        np.array([group, sample.entry, cutoff]), axis=1, return_index=True, return_inverse=True
    )
    units, total = np.bincount(places.ravel(), sample.count), np.zeros(len(tops))
    for own in np.array_split(
        np.arange(len(firsts)), -(-len(firsts) * (len(tops) + 1) // _VALUES_AT_ONCE)
    ):
        rows = firsts[own]
        there = lifetime.under(
            sample.conditions, None if sample.condition is None else sample.condition[rows]
        )
        start, end = there.cdf(sample.entry[rows]), there.cdf(cutoff[rows])
        shares = (there.cdf(tops[:, None] + np.zeros(len(rows))) - start) / (end - start)
        total += shares.clip(0, 1) @ units[own]
    return total


def _joined(first: Tally, second: Tally) -> Tally:
    observed, expected = first.observed + second.observed, first.expected + second.expected
    return Tally(first.least, second.most, observed, expected)
