"""Whether units of several kinds have plainly different lives: a log-rank test."""

import numpy as np
from scipy.special import chdtrc

from hazfit.data.log_rank import log_rank_statistic
from hazfit.files.layouts.lifetimes import Lifetimes
from hazfit.numerics.arrays import Array, Index, quietly

_MOST_TIMES = 500
"""Later times are merged beyond this, which costs the test next to nothing."""
_PLAIN, _SUGGESTIVE = 0.01, 0.1
_WIDE_GAP = 3.0
"""Three units of each kind can't reach the first level, however far apart their lives are. The
second is enough where the kinds' median times differ by this factor, or one failed
entirely and another not at all."""


@quietly
def are_unlike(lives: Lifetimes, codes: Index) -> bool:
    """`codes` gives each life's kind, or −1 for none."""
    count, kinds = lives.count * (codes >= 0), codes.max() + 1
    failed = np.isfinite(lives.upper)
    # Only the order of the times matters, so a failure within bounds stands at its upper one.
    times = np.where(failed, lives.upper, lives.lower)
    edges = np.unique(times[failed & (count > 0)])
    if not len(edges):
        return False
    edges = edges[:: -(-len(edges) // _MOST_TIMES)]

    def by_time_and_kind(at: Array, weights: Array) -> Array:
        cells = np.searchsorted(edges, at, "right") * kinds + np.maximum(codes, 0)
        return (
            np.bincount(cells, weights, (len(edges) + 1) * kinds).reshape(-1, kinds).astype(float)
        )

    net = by_time_and_kind(times, count) - by_time_and_kind(lives.entry, count)
    at_risk = net[::-1].cumsum(axis=0)[::-1][1:]
    failures = by_time_and_kind(times, count * failed)[1:]
    statistic, df = log_rank_statistic(np.maximum(at_risk, failures).T, failures.T)
    if not df:
        return False
    p_value = chdtrc(df, statistic)
    if not _PLAIN <= p_value < _SUGGESTIVE:
        return bool(p_value < _PLAIN)
    members = [of for kind in range(kinds) if (of := codes == kind).any()]
    medians = [np.median(times[of]) for of in members]
    all_or_none = {1.0, 0.0} <= {failed[of].mean() for of in members}
    return bool(all_or_none or max(medians) > _WIDE_GAP * min(medians) > 0)
