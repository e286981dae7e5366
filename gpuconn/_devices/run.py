"""One call's use of a device: its arrays, launches and counters, and the tally of them."""

from collections.abc import Callable
from types import TracebackType
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .base import LOOP_IS_FINISHED, LOOP_SIGNALS, LOOP_WORDS, Array, Device
from .cpu import CPU
from .signatures import kernel

Progress: TypeAlias = Callable[[str, int, int], object]

_COUNTERS_PER_SLAB = 512  # Counters are zeroed this many at a time, since each zeroing is a launch.


class Run:
    """A context in which its device is current. A library call counts as one launch."""

    def __init__(self, device: Device, progress: Progress | None = None, total: int = 0) -> None:
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be callable, not {type(progress).__name__}")
        self.device = device
        self.launches = 0
        self.host_reads = 0
        self.rounds = 0
        self.plan: str | None = None
        self.has_used_host = False
        self.settled: dict[str, int] = {}
        self._progress = progress
        self._total = total
        self._slab: Array = None
        self._slab_used = _COUNTERS_PER_SLAB

    def __enter__(self) -> Self:
        self._active = self.device.activate()
        self._active.__enter__()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._active.__exit__(kind, error, traceback)
        if isinstance(error, MemoryError) and not str(error).startswith("out of memory on"):
            raise self.device.out_of_memory(str(error) or "an allocation failed") from error

    def launch(self, name: str, work: int, *arguments: Any) -> None:
        self.launches += 1
        self.device.launch(kernel(name), work, arguments)

    def launch_serial(self, name: str, *arguments: Any) -> None:
        """For a `__serial__` kernel, which gets one thread whatever its work."""
        self.launch(name, 1, *arguments)

    def loop(self, name: str, phase: str, work: int, *arguments: Any) -> list[int]:
        """Run a kernel that loops until it finishes, and return the words of its state.

        A launch is bounded, and between launches `phase` is reported and Ctrl-C is heard.
        """
        words, signals = self.counters(LOOP_WORDS), 0
        while True:
            self.launches += self.device.launch_loop(kernel(name), work, words, signals, arguments)
            state = self.read(words[: LOOP_SIGNALS + 1])
            self.report(phase)
            if state[LOOP_IS_FINISHED]:
                return state
            signals = state[LOOP_SIGNALS]

    def empty(self, count: int, dtype: DTypeLike = np.int32) -> Array:
        return self.device.empty(count, dtype)

    def full(self, count: int, value: int, dtype: DTypeLike = np.int32) -> Array:
        array = self.empty(count, dtype)
        self.fill(array, value)
        return array

    def fill(self, array: Array, value: int) -> None:
        self.launches += 1
        self.device.fill(array, value)

    def convert(self, array: Array, dtype: DTypeLike) -> Array:
        """A contiguous copy of a vector."""
        self.launches += 1
        copy = self.empty(array.size, dtype)
        self.device.xp.copyto(copy, array, casting="unsafe")
        return copy

    def copy(self, array: Array) -> Array:
        """Of a contiguous vector."""
        if self.device.is_gpu:
            return self.convert(array, array.dtype)
        self.launches += 1
        copy = self.empty(array.size, array.dtype)
        CPU.copy(array, copy)
        return copy

    def accumulate(self, array: Array) -> None:
        """Replace int64 counts by their running sum."""
        if array.size > 1:
            self.launches += 1
            self.device.accumulate(array)

    def sort(self, array: Array) -> None:
        if array.size > 1:
            self.launches += 1
            array.sort()

    def counters(self, count: int = 1) -> Array:
        """Fresh int64 zeros on the device."""
        if self._slab_used + count > _COUNTERS_PER_SLAB:
            self._slab = self.full(max(count, _COUNTERS_PER_SLAB), 0, np.int64)
            self._slab_used = 0
        self._slab_used += count
        return self._slab[self._slab_used - count : self._slab_used]

    def fetch(self, array: Array) -> NDArray[Any]:
        self.host_reads += 1
        return self.device.to_host(array)

    def read(self, counters: Array) -> list[int]:
        self.host_reads += 1
        return self.device.to_host(counters).tolist()

    def read_one(self, counter: Array) -> int:
        return self.read(counter)[0]

    def report(self, phase: str) -> None:
        if self._progress is not None:
            self._progress(phase, sum(self.settled.values()), self._total)

    def hand_to_host(self) -> None:
        """Record that a search is too deep for a GPU, and is about to be finished on the CPU."""
        self.has_used_host = True
        self.report("host")

    def settle(self, phase: str, vertices: int) -> None:
        """Record that `phase` has placed this many more vertices in their components."""
        if vertices:
            self.settled[phase] = self.settled.get(phase, 0) + vertices
        self.report(phase)

    def settle_rest(self, phase: str) -> None:
        self.settle(phase, self._total - sum(self.settled.values()))
