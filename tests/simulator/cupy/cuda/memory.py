"""Device memory: host bytes, with a second byte for each that says whether it was written."""

import weakref

import numpy as np

from .. import _engine, simulator

_ALIGNMENT = 256


class OutOfMemoryError(MemoryError):
    pass


class MemoryPool:
    def __init__(self):
        self._used = self._limit = 0

    def used_bytes(self):
        return self._used

    def set_limit(self, size=None):
        self._limit = size or 0

    def free_all_blocks(self):
        """Memory goes back as soon as it is free, so there is nothing to do."""

    def _change(self, size):
        if size > 0 and 0 < self._limit < self._used + size:
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        self._used += size
        simulator.record(held_bytes=size)


_pool = MemoryPool()
_allocations = weakref.WeakValueDictionary()


class Allocation:
    def __init__(self, size, device_id):
        _pool._change(size)
        room = size + -size % _ALIGNMENT + _ALIGNMENT
        raw = np.zeros(2 * room + _ALIGNMENT, np.uint8)
        start = -raw.ctypes.data % _ALIGNMENT
        self.data, self.written = raw[start : start + room], raw[start + room : start + 2 * room]
        self.base, self.size, self.device_id = self.data.ctypes.data, size, device_id
        _engine.library().add_allocation(self.base, self.written.ctypes.data, size, device_id)
        _allocations[self.base] = self
        weakref.finalize(self, _release, self.base, size)


def _release(base, size):
    _engine.library().remove_allocation(base)
    _pool._change(-size)


def allocation_at(pointer):
    for allocation in list(_allocations.values()):
        if 0 <= pointer - allocation.base <= allocation.size:
            return allocation
    raise simulator.SimulatorError(f"{pointer:#x} is not device memory")
