"""Maximum product of spacings, as the likelihood of a rewritten sample.

Each gap between neighbouring failures becomes an interval. A tie has no gap, so its density stands
in (Cheng and Amin's rule). Censored rows keep their own terms.
"""

import numpy as np

from hazfit.data.sample import Sample


def as_spacings(clocked: Sample) -> Sample:
    exact = clocked.is_exact & (clocked.count > 0)
    if not exact.any():
        return clocked
    times, where = np.unique(clocked.lower[exact], return_inverse=True)
    ties = np.bincount(where, clocked.count[exact]) - 1
    tied, others = ties > 0, ~clocked.is_exact
    start = clocked.entry.min()
    gaps = len(times) + 1
    lower = np.concatenate(([start], times, times[tied], clocked.lower[others]))
    upper = np.concatenate((times, [np.inf], times[tied], clocked.upper[others]))
    count = np.concatenate((np.ones(gaps), ties[tied], clocked.count[others]))
    # There is one more gap than failures, and it is conditional on the earliest entry.
    entry = np.full(gaps + tied.sum(), -np.inf)
    entry[0] = start
    entry = np.append(entry, clocked.entry[others])
    late = exact & (clocked.entry > -np.inf)
    # Rows that hold only an entry age preserve the truncation of the failures.
    never = np.full(late.sum(), np.inf)
    return Sample(
        np.append(lower, -never),
        np.append(upper, never),
        np.append(count, clocked.count[late]),
        np.append(entry, clocked.entry[late]),
        zero=clocked.zero,
    )
