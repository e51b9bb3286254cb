"""The total time on test (TTT), and the shape of hazard that it shows.

Counted in time on test, failures under a constant hazard arrive as a Poisson process, whatever
the right censoring and left truncation. So between any two failures the others fall uniformly,
and Laplace's trend test applies to any run of them.
"""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal, TypeAlias

import numpy as np

from hazfit.data.rounding import Ties
from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, quietly

HazardShape: TypeAlias = Literal[
    "constant", "increasing", "decreasing", "bathtub", "unimodal", "unclear"
]

_LEVEL = 0.05
_FEWEST_TIMES = 10
_SHORTEST_RUN = 6
_RUN_SHARES = (1 / 2, 1 / 4, 1 / 8, 1 / 16)
_KOLMOGOROV_95 = 1.358
_NEAR_THE_DIAGONAL = 0.3
_MANY_TIED = 0.25
"""In simulations, a smaller share of tied failures gave no more false trends than none."""
_SEVERAL, _MOST_PIECES = 4, 16


@dataclass(frozen=True, slots=True, eq=False)
class TimeOnTest:
    """One entry for each distinct failure time."""

    time: Array
    failures: Array
    scaled: Array
    """The time that all units had run by then, as a share of that at the last failure."""
    is_weighted: bool = False
    unrounded: tuple["TimeOnTest", ...] = ()
    """Where many failures tie at uneven steps: the curve if they were rounded up, off or down."""

    @property
    def fraction(self) -> Array:
        """The share of the failures that had happened by then."""
        so_far = np.cumsum(self.failures)
        return so_far / float(so_far[-1])


def time_on_test(sample: Sample) -> TimeOnTest | None:
    """It needs exact or right-censored times, none negative, a failure after 0 and no cutoff."""
    if sample.has_intervals or sample.cutoff is not None or sample.lower.min() < 0:
        return None
    if sample.lower.max(where=sample.is_exact, initial=0.0) == 0:
        return None
    if sample.weight is not None:
        return replace(_curve(replace(sample, count=sample.weighted)), is_weighted=True)
    return replace(_curve(sample), unrounded=tuple(map(_curve, _unrounded(sample))))


@quietly
def _unrounded(sample: Sample) -> list[Sample]:
    """The sample with each tie spread over the gap before it, around it, and after it.

    The trend test allows for one step of rounding, but not for significant digits or for heaps.
    """
    ties = Ties.of(sample)
    if ties is None or _has_one_step(ties):
        return []
    heaps, units = ties.times[ties.units > 1], ties.units[ties.units > 1]
    if len(heaps) < 2 or units.sum() < _MANY_TIED * sample.n_failures:
        return []
    is_tied = sample.is_exact & np.isin(sample.lower, heaps)
    rows = np.flatnonzero(is_tied)[np.argsort(sample.lower[is_tied], kind="stable")]
    pieces = np.minimum(sample.count[rows], _MOST_PIECES).astype(np.intp)
    count, rows = np.repeat(sample.count[rows] / pieces, pieces), np.repeat(rows, pieces)
    heap = np.searchsorted(heaps, sample.lower[rows])
    place = np.clip((np.cumsum(count) - (np.cumsum(units) - units)[heap]) / units[heap], 0, 1)
    place -= np.minimum(0.5 / units[heap], place)
    before, after = (gaps[heap] for gaps in _gaps_around(ties))
    entry = sample.entry[rows]
    mean = sample.count / sample.n_failures @ (sample.lower - np.maximum(sample.entry, 0))

    def spread(lead: float) -> Sample:
        """Spreads ties under a constant hazard: a uniform spread would imply a rising one."""
        width = lead * before + (1 - lead) * after
        since = -mean * np.log1p(place * np.expm1(-width / mean))
        time = np.maximum(heaps[heap] - lead * before + np.minimum(since, width), entry)
        kept = sample.take(~is_tied)
        lower, upper = np.append(kept.lower, time), np.append(kept.upper, time)
        return Sample(lower, upper, np.append(kept.count, count), np.append(kept.entry, entry))

    return [spread(lead) for lead in (1, 0.5, 0)]


def _gaps_around(ties: Ties) -> tuple[Array, Array]:
    """Before and after each tie: to the next time, or the usual step between ties if wider."""
    is_heap = ties.units > 1
    to_times, to_heaps = np.diff(ties.times), np.diff(ties.times[is_heap])
    to_heaps = np.minimum(to_heaps, np.median(to_heaps))
    before = np.maximum(np.append(to_times[0], to_times)[is_heap], np.append(to_heaps[0], to_heaps))
    after = np.maximum(
        np.append(to_times, to_times[-1])[is_heap], np.append(to_heaps, to_heaps[-1])
    )
    return np.minimum(before, ties.times[is_heap]), after


def _has_one_step(ties: Ties) -> bool:
    """On a true lattice, a time at which several units fail has a neighbour one step away."""
    gaps = np.diff(ties.times)
    nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
    is_isolated = (ties.units >= _SEVERAL) & (nearest > 1.5 * nearest.min())
    return bool((ties.steps == ties.steps[0]).all() and not is_isolated.any())


def _curve(sample: Sample) -> TimeOnTest:
    last_failure = sample.lower.max(where=sample.is_exact, initial=0.0)
    late = sample.entry > 0
    moments = np.append(sample.lower, sample.entry[late])
    order = np.argsort(moments)
    moments = np.minimum(moments[order], last_failure)
    leaving = np.append(sample.count, -sample.count[late])[order]
    failing = np.append(sample.count * sample.is_exact, np.zeros(late.sum()))[order]
    running = np.maximum(np.cumsum(leaving[::-1])[::-1], failing)
    with np.errstate(under="ignore"):
        total = np.cumsum(running * (np.diff(moments, prepend=0.0) / last_failure))

    failed = failing > 0
    time, total = moments[failed], total[failed]
    starts = np.flatnonzero(np.append(True, time[1:] != time[:-1]))
    failures = np.add.reduceat(failing[failed], starts)
    return TimeOnTest(time[starts], failures, total[starts] / total[-1])


def hazard_shape(curve: TimeOnTest) -> HazardShape:
    """The shape that the data support. A constant hazard is misread at most 5% of the time."""
    return "unclear" if curve.is_weighted or hangs_on_rounding(curve) else _shape(curve)


def hangs_on_rounding(curve: TimeOnTest) -> bool:
    """Whether the times as recorded show a shape that the times before rounding might not."""
    if not curve.unrounded or (shape := _shape(curve)) == "unclear":
        return False
    return any(_shape(other) != shape for other in curve.unrounded)


def _shape(curve: TimeOnTest) -> HazardShape:
    times = len(curve.time)
    if times < _FEWEST_TIMES:
        return "unclear"
    # Ties at the first time come from rounding, which distorts the stretch from 0 up to it.
    start = int(curve.failures[0] > 1 or curve.scaled[0] == 0)
    lengths = [int(times * share) for share in _RUN_SHARES if times * share >= _SHORTEST_RUN]
    runs = [(start, times)]
    runs += [(start, length) for length in lengths]
    runs += [(times - length, times) for length in lengths]
    trends = np.array([_trend(curve, *run) for run in runs])
    overall, others = trends[0], max(len(runs) - 1, 1)

    # Half of the level goes to the whole sample, and the early and late runs share the rest.
    if abs(overall) < _critical(_LEVEL / 4) and abs(trends).max() < _critical(_LEVEL / 4 / others):
        # No evidence of a trend is not evidence of none: the curve's whole band must be near.
        band = _KOLMOGOROV_95 / np.sqrt(curve.failures.sum())
        farthest = np.abs(curve.scaled - curve.fraction).max() + band
        return "constant" if farthest <= _NEAR_THE_DIAGONAL else "unclear"

    # A turn needs evidence of both a rise and a fall: a bent monotone hazard has only one.
    if min(trends.max(), -trends.min()) > _critical(_LEVEL / max(len(lengths), 1)):
        falls_first = sum(runs[trends.argmin()]) < sum(runs[trends.argmax()])
        return "bathtub" if falls_first else "unimodal"
    if abs(overall) < _critical(_LEVEL):
        return "unclear"
    return "increasing" if overall > 0 else "decreasing"


def _trend(curve: TimeOnTest, first: int, stop: int) -> float:
    """Laplace's statistic on a run of failure times: standard normal, or high if hazard rises."""
    edges = np.append(0.0, curve.scaled)[first : stop + 1]
    if edges[-1] <= edges[0]:
        return 0.0
    edges = (edges - edges[0]) / (edges[-1] - edges[0])
    # Tied failures are spread over the gap before them. The last failure only ends the run.
    tied = curve.failures[first:stop] - 1
    total = edges[1:-1].sum() + tied @ (edges[1:] + edges[:-1]) / 2
    inside = stop - first - 1 + tied.sum()
    return float((total - inside / 2) / np.sqrt(inside / 12))


def _critical(tail: float) -> float:
    return -NormalDist().inv_cdf(tail)
