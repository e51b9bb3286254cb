"""How many cores this process may really use."""

import math
import os
from pathlib import Path


def usable_cores(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The cores that the scheduler allows, or the container's CPU quota if that is smaller."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _quota(cgroup) or allowed or 1)


def _quota(cgroup: Path) -> int | None:
    version_2 = ("cpu.max",)
    version_1 = ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us")
    for names in (version_2, version_1):
        try:
            quota, period = (int(word) for n in names for word in (cgroup / n).read_text().split())
        except (OSError, ValueError):  # No such controller, or a quota of "max".
            continue
        if quota > 0:
            return math.ceil(quota / period)
    return None
