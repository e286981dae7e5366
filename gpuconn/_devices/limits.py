"""What this process may use of the machine: its cgroups' quotas, and its own limits."""

import functools
import math
import mmap
import os
import platform
import re
import resource
from collections.abc import Iterator
from pathlib import Path, PurePosixPath


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape")
    except OSError:
        return ""


def _unescape(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _folders(process: Path, controller: str) -> Iterator[Path]:
    """Those of the process's cgroups that may have this controller, and of their ancestors."""
    groups = {}
    for controllers, path in re.findall(r"^\d+:([^:]*):(.*)$", _read(process / "cgroup"), re.M):
        if not controllers or controller in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    mounts = re.findall(
        r"^(?:\S+ ){3}(\S+) (\S+) .*- (cgroup2?) \S+ (\S+)$", _read(process / "mountinfo"), re.M
    )
    for root, mount_point, kind, options in mounts:
        if kind not in groups or (kind == "cgroup" and controller not in options.split(",")):
            continue
        # A container is often shown only its own part of the tree, under the host's name for it.
        group, root = groups[kind], _unescape(root)
        inner = group.relative_to(root) if group.is_relative_to(root) else PurePosixPath()
        yield from (Path(_unescape(mount_point), part) for part in (inner, *inner.parents))


@functools.cache
def cpu_quota(process: Path = Path("/proc/self")) -> float:
    """The CPUs' worth of time that cgroups of either version allow, or infinity."""
    quota = math.inf
    for folder in _folders(process, "cpu"):
        names = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        match " ".join(_read(folder / name) for name in names).split():
            case [time, period] if time.isdecimal() and period.isdecimal() and int(period):
                quota = min(quota, int(time) / int(period))
    return quota


@functools.cache
def node_memory(process: Path = Path("/proc/self")) -> int:
    """The bytes of the machine, or of its container or job if that has fewer."""
    stated = (
        _read(folder / name).strip()
        for folder in _folders(process, "memory")
        for name in ("memory.max", "memory.limit_in_bytes")
    )
    physical = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return min([physical, *(int(limit) for limit in stated if limit.isdecimal())])


def usable_memory(sharers: int = 1) -> int:
    """An even share of the node's bytes, or what `ulimit -v` and `-d` leave, if that is less."""
    pages = _read(Path("/proc/self/statm")).split() or ["0"] * 6
    limits = [node_memory() // sharers]
    for kind, used in ((resource.RLIMIT_AS, pages[0]), (resource.RLIMIT_DATA, pages[5])):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            limits.append(max(0, limit - int(used) * mmap.PAGESIZE))
    return min(limits)


def cpu_model() -> str:
    named = re.search(r"^model name\s*: (.+)$", _read(Path("/proc/cpuinfo")), re.M)
    return named[1] if named else platform.machine()
