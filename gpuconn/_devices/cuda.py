"""The CUDA device: the kernels, compiled by NVRTC through CuPy, on the caller's current stream."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _host
from .base import Array, Device
from .signatures import KERNEL_DIR, Kernel

BLOCK_THREADS = 256
OPTIONS = ("--std=c++17", f"-DBLOCK_THREADS={BLOCK_THREADS}")
_BLOCKS_PER_MULTIPROCESSOR = 8  # As many as can be resident. Grid-stride loops cover the rest.
_INCLUDE = re.compile(r'^#include "(.+\.cuh)"$', re.MULTILINE)


def source_of(path: Path) -> str:
    """A kernel file with its headers inlined, since CuPy's cache key does not cover headers."""
    seen: set[str] = set()

    def inline(match: re.Match[str]) -> str:
        if match[1] in seen:
            return ""
        seen.add(match[1])
        return expand(KERNEL_DIR / match[1])

    def expand(file: Path) -> str:
        return _INCLUDE.sub(inline, file.read_text("utf-8").replace("#pragma once", ""))

    return expand(path)


class CudaDevice(Device):
    is_gpu = True
    sweeps_per_read = 4
    hooks_by_id = False
    min_parallel_items = 0

    def __init__(self, index: int) -> None:
        import cupy

        self.xp = cupy
        self.name = f"cuda:{index}"
        self._index = index
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.model: str = properties["name"].decode()
        self._most_blocks = properties["multiProcessorCount"] * _BLOCKS_PER_MULTIPROCESSOR
        self._modules: dict[Path, Any] = {}
        self._functions: dict[str, Any] = {}
        self._compiling = threading.Lock()

    @contextmanager
    def activate(self) -> Iterator[None]:
        with self.xp.cuda.Device(self._index):
            try:
                yield
            finally:
                # What a call returns or caches may next be used on another stream.
                self.xp.cuda.get_current_stream().synchronize()

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return self.xp.empty(count, dtype)

    def launch(self, kernel: Kernel, work: int, arguments: tuple[Any, ...]) -> None:
        slots = iter(_host.flatten(kernel.name, kernel.parameters, arguments, self.xp.ndarray))
        values: list[Any] = []
        for parameter in kernel.parameters:
            if parameter.fields:
                # CuPy passes a NumPy array of one element by value.
                words = np.array([self._word(next(slots)) for _ in parameter.fields], np.int64)
                values.append(words.view([("words", np.int64, words.shape)]))
            elif parameter.limits is None:
                values.append(np.uint64(self._word(next(slots))))
            else:
                values.append(parameter.dtype.type(next(slots)))
        blocks = min(self._most_blocks, max(1, -(-work // BLOCK_THREADS)))
        self.function(kernel)((blocks,), (BLOCK_THREADS,), tuple(values))

    def to_host(self, array: Array) -> NDArray[Any]:
        return array.get()

    def function(self, kernel: Kernel) -> Any:
        """The compiled kernel. Its file is compiled when first needed."""
        with self._compiling:
            if kernel.name not in self._functions:
                if kernel.path not in self._modules:
                    code = source_of(kernel.path)
                    self._modules[kernel.path] = self.xp.RawModule(code=code, options=OPTIONS)
                self._functions[kernel.name] = self._modules[kernel.path].get_function(kernel.name)
            return self._functions[kernel.name]

    def _word(self, slot: Any) -> int:
        if isinstance(slot, int):
            return slot
        if slot.size and slot.device.id != self._index:
            raise TypeError(f"an array on cuda:{slot.device.id} was passed to {self.name}")
        return slot.data.ptr
