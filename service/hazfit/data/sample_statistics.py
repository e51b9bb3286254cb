"""Counts and sample statistics, given only where the censoring leaves them defined."""

from dataclasses import dataclass, replace

import numpy as np

from hazfit.answers.records import Caveat, Record, finite
from hazfit.data.product_limit import without_new_units
from hazfit.data.sample import Sample
from hazfit.data.turnbull import Turnbull

_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class Summary(Record):
    """Counts of units, and statistics of their lifetimes. A warning explains each null."""

    n: int
    """All units."""
    failures: int
    """Units that failed at a known time."""
    right_censored: int
    """Units still working when last seen."""
    left_censored: int
    """Units that failed before their first check."""
    interval_censored: int
    """Units that failed between two checks."""
    truncated: int
    """Units, of any of these kinds, that came under observation late."""
    mean: float | None = None
    """The mean."""
    median: float | None = None
    """The median. For censored or truncated data, where the survival curve crosses one half."""
    standard_deviation: float | None = None
    """The standard deviation, with divisor n − 1."""
    mean_deviation: float | None = None
    """The mean absolute distance from the mean."""
    median_deviation: float | None = None
    """The mean absolute distance from the median."""
    skewness: float | None = None
    """The third central moment over the second to the power 1.5, each with divisor n."""
    kurtosis: float | None = None
    """The fourth central moment over the second squared: 3 for a normal distribution."""
    minimum: float | None = None
    """The shortest life."""
    maximum: float | None = None
    """The longest life."""
    range: float | None = None
    """The longest life less the shortest."""
    right_truncated: int = 0
    """Units that are in the data only because they failed by a `cutoff`."""


def summarise(sample: Sample, estimate: Turnbull) -> tuple[Summary, list[Caveat]]:
    """The summary, and the reasons for its nulls."""
    counts = _counts(sample)
    sample = without_new_units(sample)
    if sample.is_exact.all() and not (counts.truncated or counts.right_truncated):
        summary = _with_statistics(counts, sample)
        if None not in summary.to_dict().values():
            return summary, []
        reason = (
            "All the times are equal, so the statistics that need a spread are null."
            if summary.range == 0
            else "The spread of the times is too large for a floating-point number. Rescale them."
        )
        return summary, [Caveat("undefined_statistics", reason)]

    median = _curve_median(estimate, counts.n)
    reasons = [
        Caveat(
            "undefined_statistics",
            "Censoring or truncation hides some lifetimes, so the mean, the deviations, the "
            "skewness, the kurtosis and the range are null. Fit a model to estimate them.",
        )
    ]
    if median is None:
        reasons.append(
            Caveat(
                "undefined_median",
                "The survival curve doesn't fall below one half at a known time, so the median "
                "is null. Fit a model to estimate it.",
            )
        )
    return replace(counts, median=median), reasons


def _counts(sample: Sample) -> Summary:
    # Among times that are never negative, "from 0" means from new.
    positive = not (np.isfinite(sample.lower) & (sample.lower < 0)).any() and sample.upper.min() > 0
    origin = 0.0 if positive else -np.inf
    bounded = ~(sample.is_exact | sample.is_right_censored)
    left = bounded & (sample.lower <= origin)
    kinds = sample.is_exact, sample.is_right_censored, left, bounded & ~left, sample.entry > origin
    failures, right, early, between, late = (int(sample.count[kind].sum()) for kind in kinds)
    cut = 0 if sample.cutoff is None else int(sample.count[sample.cutoff < np.inf].sum())
    n = failures + right + early + between
    return Summary(n, failures, right, early, between, late, right_truncated=cut)


def _with_statistics(counts: Summary, sample: Sample) -> Summary:
    order = np.argsort(sample.lower)
    times, count = sample.lower[order], sample.weighted[order]
    least, most, n = float(times[0]), float(times[-1]), float(sample.n)
    so_far = np.cumsum(count)
    half = so_far[-1] / 2
    median = _midpoint(times[np.argmax(so_far >= half)], times[np.argmax(so_far > half)])

    # Powers are taken of offsets from the median in a unit near the largest time, so that they
    # can't overflow. The unit is a power of two, so that dividing by it is exact.
    unit = 2.0 ** (int(np.frexp(max(-least, most))[1]) - 1)
    with np.errstate(all="ignore"):
        share = count / so_far[-1]
        offsets = times / unit - median / unit
        shift = share @ offsets
        centred = offsets - shift
        squares = centred * centred
        variance = share @ squares
        return replace(
            counts,
            mean=finite((median / unit + shift) * unit),
            median=median,
            standard_deviation=finite(np.sqrt(variance * n / (n - 1)) * unit),
            mean_deviation=finite(share @ np.abs(centred) * unit),
            median_deviation=finite(share @ np.abs(offsets) * unit),
            skewness=finite(share @ (squares * centred) / variance**1.5),
            kurtosis=finite(share @ (squares * squares) / variance**2),
            minimum=least,
            maximum=most,
            range=finite(most - least),
        )


def _curve_median(estimate: Turnbull, n: int) -> float | None:
    """Where the curve crosses one half, or the middle of a stretch that it spends there."""
    rounding = min(_ROUNDING, 0.1 / n)  # Well below the step that one unit makes.
    reaches = int(np.argmax(estimate.survival <= 0.5 + rounding))
    leaves = int(np.argmax(estimate.survival < 0.5 - rounding))
    if any(estimate.lower[step] != estimate.upper[step] for step in (reaches, leaves)):
        return None
    return _midpoint(estimate.upper[reaches], estimate.upper[leaves])


def _midpoint(first: float, second: float) -> float:
    return float(first if first == second else first / 2 + second / 2)
