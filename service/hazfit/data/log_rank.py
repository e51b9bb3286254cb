"""The log-rank statistic, which tests whether several groups share one hazard."""

import numpy as np

from hazfit.numerics.arrays import Array


def log_rank_statistic(at_risk: Array, failed: Array) -> tuple[float, int]:
    """Chi-squared and its degrees of freedom, from numbers of units shaped (groups, times)."""
    total, failures = at_risk.sum(0), failed.sum(0)
    shares, spread = at_risk / total, failures * (total - failures) / np.maximum(total - 1, 1)
    excess = failed.sum(1) - shares @ failures
    covariance = np.diag(shares @ spread) - (shares * spread) @ shares.T
    df = int(np.linalg.matrix_rank(covariance, rtol=1e-10, hermitian=True))
    return float(excess @ np.linalg.pinv(covariance, rtol=1e-10, hermitian=True) @ excess), df
