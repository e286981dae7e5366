"""How many threads the CPU device may use: the setting, the affinity and the cgroup's quota."""

import functools
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

MAX_THREADS = 4096  # Only to catch a mistyped setting.
_MACHINE_CPUS = os.cpu_count() or 1


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""


def _unescape(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _cpu_cgroups(process: Path) -> Iterator[Path]:
    """The folders of the process's cgroups that may limit its CPU time, and of their ancestors."""
    groups = {}
    for controllers, path in re.findall(r"^\d+:([^:]*):(.*)$", _read(process / "cgroup"), re.M):
        if not controllers or "cpu" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = re.findall(
        r"^(?:\S+ ){3}(\S+) (\S+) .*- (cgroup2?) \S+ (\S+)$", _read(process / "mountinfo"), re.M
    )
    for root, mount_point, kind, options in mounts:
        if kind not in groups or (kind == "cgroup" and "cpu" not in options.split(",")):
            continue
        # A container is often shown only its own part of the tree, under the host's name for it.
        group, root = groups[kind], _unescape(root)
        inner = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
        yield from (Path(_unescape(mount_point), part) for part in (inner, *inner.parents))


@functools.cache
def cpu_quota(process: Path = Path("/proc/self")) -> float:
    """The CPUs' worth of time that cgroups of either version allow, or infinity."""
    quota = math.inf
    for folder in _cpu_cgroups(process):
        names = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        match " ".join(_read(folder / name) for name in names).split():
            case [time, period] if time.isdecimal() and period.isdecimal() and int(period):
                quota = min(quota, int(time) / int(period))
    return quota


def thread_count(sharers: int = 1) -> int:
    """GPUCONN_THREADS, or else the number of CPUs that this process can keep busy.

    `sharers` is how many processes of one job are on this machine.
    """
    setting = os.environ.get("GPUCONN_THREADS", "").strip()
    if not setting:
        allowed = (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else _MACHINE_CPUS
        )
        return max(1, min(allowed, math.ceil(min(cpu_quota(), _MACHINE_CPUS)) // sharers))
    if not setting.isdecimal() or not 1 <= int(setting) <= MAX_THREADS:
        raise ValueError(
            f"GPUCONN_THREADS must be a whole number from 1 to {MAX_THREADS}, not {setting!r}"
        )
    return int(setting)
