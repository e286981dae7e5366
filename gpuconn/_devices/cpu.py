"""The CPU device: the kernels, built by the host compiler, on a pool of threads."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _host
from .base import WHOLE, Array, Device, Loop
from .compiler import Unit
from .signatures import Kernel, kernel
from .threads import thread_count

_MIN_WORK_PER_THREAD = 8192  # Less than this is over before another thread has arrived.
_LOOP_BUDGET = 1 << 27  # Items that a loop takes between two reports of progress.
_BYTES_PER_ITEM = 64  # Copying them takes about as long as an item of other work.
_MIN_SHARED_ITEMS = 1 << 17  # NumPy fills or sums fewer sooner than the pool would.
_SCAN_SEGMENTS = 256
_HUGE_PAGE_BYTES = 2 << 20
_ALWAYS_CURRENT = nullcontext()


class CpuDevice(Device):
    name = "cpu"
    is_gpu = False
    hooks_by_id = True
    min_parallel_items = 16_384
    resident_threads = 1 << 19
    batch_items = 1 << 19  # The slots that they touch are still in cache for a second pass.
    segment_items = 4096
    xp = np

    def __init__(self, sharers: int = 1) -> None:
        self._sharers = sharers

    def activate(self) -> AbstractContextManager[Any]:
        return _ALWAYS_CURRENT

    def prepare(self, units: Iterable[Unit]) -> None:
        """The extension module holds them all."""

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        if (
            count < _HUGE_PAGE_BYTES // 8
            or (size := count * np.dtype(dtype).itemsize) < _HUGE_PAGE_BYTES
        ):
            return np.empty(count, dtype)
        # NumPy asks for huge pages from 4 MiB up, but only whole aligned stretches can get them.
        raw = np.empty(size + -size % _HUGE_PAGE_BYTES + _HUGE_PAGE_BYTES, np.uint8)
        start = -raw.ctypes.data % _HUGE_PAGE_BYTES
        return raw[start : start + size].view(dtype)

    @property
    def threads(self) -> int:
        return thread_count(self._sharers)

    def threads_for(self, kernel: Kernel, work: int) -> int:
        wanted = 1 if kernel.is_serial else work // _MIN_WORK_PER_THREAD
        return min(wanted, self.threads) if wanted > 1 else 1

    def launch(self, kernel: Kernel, work: int, arguments: tuple[Any, ...]) -> None:
        threads = self.threads_for(kernel, work)
        slots = _host.flatten(kernel.name, kernel.parameters, arguments, np.ndarray)
        _host.launch(kernel.name, threads, slots)

    def launch_loop(
        self, kernel: Kernel, work: int, words: Array, signals: int, arguments: tuple[Any, ...]
    ) -> int:
        team = self.threads_for(kernel, work)
        loop = Loop(words, WHOLE, signals, _LOOP_BUDGET, _MIN_WORK_PER_THREAD, team)
        self.launch(kernel, 1, (loop, *arguments))
        return 1

    def fill(self, array: Array, value: int) -> None:
        if array.size < _MIN_SHARED_ITEMS or array.itemsize < 4:
            return array.fill(value)
        signed = np.dtype(f"i{array.itemsize}")
        arguments = (
            array.view(signed),
            array.size,
            np.array(value, array.dtype).view(signed).item(),
        )
        self.launch(
            kernel("fill_ints" if array.itemsize == 4 else "fill_longs"), array.size, arguments
        )

    def accumulate(self, array: Array) -> None:
        if array.size < _MIN_SHARED_ITEMS:
            array.cumsum(out=array)
            return
        length = array.size // _SCAN_SEGMENTS + 1
        arguments = (array, array.size, length, np.empty(_SCAN_SEGMENTS, np.int64))
        self.launch(kernel("accumulate_segments"), array.size, arguments)

    def from_host(self, array: NDArray[Any]) -> Array:
        return array

    def narrow_from_host(self, ids: NDArray[Any]) -> Array:
        narrow = self.empty(ids.size, np.int32)
        self.copy(ids, narrow)
        return narrow

    def copy(self, source: NDArray[Any], target: NDArray[Any]) -> None:
        """Between vectors, on all threads. Ids that become narrower are as in narrow_from_host."""
        if source.itemsize > target.itemsize:
            wide = np.require(source, np.int64, ["C", "A"])
            self.launch(kernel("narrow_ids"), wide.size, (wide, wide.size, target))
        elif source.dtype == target.dtype and source.flags.c_contiguous:
            arguments = (source.view(np.uint8), source.nbytes, target.view(np.uint8))
            self.launch(kernel("copy_bytes"), source.nbytes // _BYTES_PER_ITEM, arguments)
        else:
            target[:] = source

    def to_host(self, array: Array) -> NDArray[Any]:
        return array


CPU = CpuDevice()
