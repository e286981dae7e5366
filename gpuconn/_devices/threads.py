"""How many threads the CPU device may use: the setting, the affinity and the cgroup's quota."""

import math
import os

from .limits import cpu_quota

MAX_THREADS = 4096  # Only to catch a mistyped setting.
_MACHINE_CPUS = os.cpu_count() or 1


def usable_cpus(sharers: int = 1) -> int:
    """How many CPUs this process can keep busy, if `sharers` processes of its job are here."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else _MACHINE_CPUS
    return max(1, min(allowed, math.ceil(min(cpu_quota(), _MACHINE_CPUS)) // sharers))


def thread_count(sharers: int = 1) -> int:
    """GPUCONN_THREADS, or else the usable CPUs."""
    setting = os.environ.get("GPUCONN_THREADS", "").strip()
    if not setting:
        return usable_cpus(sharers)
    if not setting.isdecimal() or not 1 <= int(setting) <= MAX_THREADS:
        raise ValueError(
            f"GPUCONN_THREADS must be a whole number from 1 to {MAX_THREADS}, not {setting!r}"
        )
    return int(setting)
