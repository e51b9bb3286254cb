"""What ties among the failure times say of how they were recorded."""

from dataclasses import dataclass, replace

import numpy as np

from hazfit.data.sample import Sample
from hazfit.numerics.arrays import Array, everywhere, greatest

_ENOUGH_LATER = 4


@dataclass(frozen=True)
class Ties:
    """The distinct times of the exact failures above 0, with the units at each."""

    times: Array
    units: Array

    @classmethod
    def of(cls, sample: Sample) -> "Ties | None":
        """None where no two failures tie."""
        rows = sample.is_exact & (sample.lower != 0)
        times, count = sample.lower[rows], sample.count[rows]
        in_order = np.sort(times)
        if not len(times) or (everywhere(in_order[1:] > in_order[:-1]) and greatest(count) == 1):
            return None
        distinct, where = np.unique(times, return_inverse=True)
        return cls(distinct, np.bincount(where, count) * 1.0)

    @property
    def steps(self) -> Array:
        """What each time was rounded to: one step for all, if they lie on a lattice."""
        gaps = np.diff(self.times)
        if not len(gaps):
            return np.zeros(1)
        if (own := self._of_significant_digits) is not None:
            return own
        multiples = gaps / gaps.min()
        if np.abs(multiples - np.rint(multiples)).max() < 0.02:
            return np.full(len(self.times), gaps.min())
        nearest = np.minimum(np.append(gaps, np.inf), np.append(np.inf, gaps))
        return np.where(self.units > 1, nearest, 0)

    @property
    def _of_significant_digits(self) -> Array | None:
        """The steps of times that are rounded to a few digits, and so grow with each decade."""
        if self.times[0] <= 0:
            return None
        decades = 10 ** np.floor(np.log10(self.times) + 1e-12)
        for steps in (decades, decades / 10):
            is_rounded = np.allclose(self.times / steps, np.rint(self.times / steps), rtol=1e-9)
            # Only steps wider than the closest gap tell this from a plain lattice, which would
            # have times between them.
            is_coarser = steps > 1.01 * np.diff(self.times).min(initial=np.inf)
            if is_rounded and self.units[is_coarser].sum() >= _ENOUGH_LATER:
                return np.asarray(steps)
        return None

    def unrounded(self, sample: Sample, lead: float) -> Sample:
        """Turns each failure into its rounding interval, with the fraction `lead` before it."""
        rows = sample.is_exact & (sample.lower != 0)
        step = np.zeros(sample.rows)
        step[rows] = self.steps[np.searchsorted(self.times, sample.lower[rows])]
        before = step.copy()
        if self._of_significant_digits is not None:  # Just below 100, the steps are those of 90.
            before[rows] /= np.where(np.isclose(np.log10(sample.lower[rows]) % 1, 0), 10, 1)
        lower = sample.lower - lead * before
        if (
            lead and sample.exits.min() > 0
        ):  # nobody records a life of 0, but the first step instead
            lower[rows & (sample.lower < 1.01 * step.min(where=rows, initial=np.inf))] = 0
        lower = np.maximum(lower, np.where(rows, sample.entry, -np.inf))
        upper = sample.upper + (1 - lead) * step
        if sample.cutoff is not None:
            upper = np.minimum(upper, sample.cutoff)
        return replace(sample, lower=lower, upper=upper)
