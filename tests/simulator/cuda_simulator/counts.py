"""`cupy.simulator`: counts of work, and the seed of its scheduler."""

import os
import random
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

_schedules = random.Random(int(os.environ.get("GPUCONN_SIMULATOR_SEED", "0")))
_counting = []
_staleness = [os.environ.get("GPUCONN_SIMULATOR_STALE_LOADS") == "1"]
pools = []  # Whose bytes in use are counted.


class SimulatorError(RuntimeError):
    """A kernel did what a GPU would punish with a fault, a hang or garbage."""


class KernelRecord(NamedTuple):
    name: str
    device: int
    stream: int
    blocks: int
    span: int
    sectors: int
    instructions: int
    lanes: int
    barriers: int
    contention: int


@dataclass(eq=False)
class Counts:
    launches: int = 0  # With fills, copies on the device and sorts.
    host_reads: int = 0
    bytes_to_host: int = 0
    span: int = 0  # Over all launches, the sum of the longest chain of global accesses.
    sectors: int = 0
    atomics: int = 0
    barriers: int = 0  # Among the blocks of cooperative launches.
    contention: int = 0  # Over all launches, the sum of the most atomics on any one word.
    peak_bytes: int = 0  # Of device memory, beyond what was in use at the start.
    pinned_bytes: int = 0  # Newly allocated on the host.
    start_bytes: int = field(default_factory=lambda: _bytes_in_use(), repr=False)
    kernels: list = field(default_factory=list, repr=False)

    @property
    def instructions(self):
        """Of warps, without those that wait at a grid barrier."""
        return sum(kernel.instructions for kernel in self.kernels)

    @property
    def active_lanes(self):
        """The mean fraction of a warp's lanes that run an instruction."""
        return lane_use(self.kernels)


def lane_use(kernels):
    instructions = sum(kernel.instructions for kernel in kernels)
    return sum(kernel.lanes for kernel in kernels) / (32 * instructions) if instructions else 0.0


@contextmanager
def count():
    counts = Counts()
    _counting.append(counts)
    try:
        yield counts
    finally:
        _counting.remove(counts)


def seed(value):
    """Restart the scheduler. One seed gives one interleaving."""
    _schedules.seed(value)


@contextmanager
def stale_loads():
    """Let a cached load return what its block last saw, until a fence or a grid barrier."""
    _staleness.append(True)
    try:
        yield
    finally:
        _staleness.pop()


def has_stale_loads():
    return _staleness[-1]


def next_schedule():
    return _schedules.getrandbits(64)


def record(**amounts):
    for counts in _counting:
        for name, amount in amounts.items():
            setattr(counts, name, getattr(counts, name) + amount)


def _bytes_in_use():
    return sum(pool.used_bytes() for pool in pools)


def record_memory():
    for counts in _counting:
        counts.peak_bytes = max(counts.peak_bytes, _bytes_in_use() - counts.start_bytes)


def record_kernel(name, device, stream, blocks, work):
    record(launches=1, span=work.span, sectors=work.sectors, atomics=work.atomics)
    record(barriers=work.barriers, contention=work.contention)
    done = (work.span, work.sectors, work.instructions, work.lanes, work.barriers, work.contention)
    for counts in _counting:
        counts.kernels.append(KernelRecord(name, device, stream, blocks, *done))
