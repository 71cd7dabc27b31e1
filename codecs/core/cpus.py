"""How many CPUs this process may use."""

import math
import os
from contextlib import suppress
from functools import cache
from pathlib import Path


@cache
def usable_cpus(cgroup: Path = Path("/sys/fs/cgroup")) -> int:
    """The CPUs in its affinity mask, or fewer under a container's quota."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):  # cgroup versions 2 and 1
        with suppress(OSError, ValueError):  # no such file, or a quota of "max"
            quota, period = map(int, " ".join((cgroup / name).read_text() for name in files).split())
            if quota > 0:
                return min(cpus, math.ceil(quota / period))
    return cpus
