"""The CUDA device: the kernels, launched through CuPy on the caller's current stream."""

import math
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _host
from .base import Array, Device
from .compiler import BLOCK_THREADS, Compiler
from .driver import load_cupy
from .signatures import KERNEL_DIR, Kernel, kernel
from .threads import thread_count

# By the major version of CUDA that CuPy was built for.
OLDEST_ARCHITECTURE = {12: 70, 13: 75}  # The kernels need the warp primitives of Volta.
_UPLOAD_PIECE_BYTES = 8 << 20
_MIN_SCAN_SEGMENT_ITEMS = 256
_COMPILE_SECONDS_PER_FILE = 0.15
_WARP = 32


class _Function(NamedTuple):
    call: Any
    max_blocks: int  # As many as can be resident. Grid-stride loops cover the rest.
    structs: tuple[tuple[slice, np.dtype[Any]], ...]  # Their slots, from last to first.


class CudaDevice(Device):
    is_gpu = True
    sweeps_per_read = 4
    hooks_by_id = False
    min_parallel_items = 0
    batch_items = 1 << 24

    def __init__(self, index: int) -> None:
        self.xp = cupy = load_cupy()
        self.name = f"cuda:{index}"
        self._index = index
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.model: str = properties["name"].decode()
        self._multiprocessors: int = properties["multiProcessorCount"]
        self.resident_threads = self._multiprocessors * properties["maxThreadsPerMultiProcessor"]
        self.architecture = architecture = 10 * properties["major"] + properties["minor"]
        major = cupy.cuda.runtime.runtimeGetVersion() // 1000
        if architecture < (oldest := OLDEST_ARCHITECTURE.get(major, OLDEST_ARCHITECTURE[13])):
            raise RuntimeError(
                f"the {self.model} has compute capability {architecture / 10}, and with CUDA "
                f"{major} gpuconn needs {oldest / 10} or later"
            )
        self._compiler = Compiler(cupy, architecture)
        self._modules: dict[Path, Any] = {}
        self._functions: dict[str, _Function] = {}
        self._loading = threading.Lock()
        with self.activate():
            self.prepare(["primitives/validate.cu"])  # Shows that kernels compile and load.

    @contextmanager
    def activate(self) -> Iterator[None]:
        with self.xp.cuda.Device(self._index):
            try:
                yield
            finally:
                # What a call returns or caches may next be used on another stream.
                self.xp.cuda.get_current_stream().synchronize()

    def seconds_to_prepare(self, files: Iterable[str]) -> float:
        paths = (KERNEL_DIR / file for file in files)
        missing = sum(p not in self._modules and not self._compiler.is_cached(p) for p in paths)
        return _COMPILE_SECONDS_PER_FILE * math.ceil(missing / thread_count())

    def prepare(self, files: Iterable[str]) -> None:
        with self._loading:
            paths = [path for file in files if (path := KERNEL_DIR / file) not in self._modules]
            if not paths:
                return
            with ThreadPoolExecutor(thread_count()) as pool:
                for path, image in zip(paths, pool.map(self._compiler.image, paths), strict=True):
                    module = self.xp.cuda.Module()
                    module.load(image)
                    self._modules[path] = module

    def launch(self, kernel: Kernel, work: int, arguments: tuple[Any, ...]) -> None:
        call, max_blocks, structs = self._functions.get(kernel.name) or self._load(kernel)
        # CuPy passes an int as eight bytes, of which the driver takes as many as the parameter has.
        values = _host.addresses(
            kernel.name, kernel.parameters, arguments, self.xp.ndarray, self._index
        )
        for slots, dtype in structs:  # It passes a NumPy array of one element by value.
            values[slots] = (np.array(tuple(values[slots]), dtype),)
        blocks = min(max_blocks, (work + BLOCK_THREADS - 1) // BLOCK_THREADS or 1)
        call((blocks,), (BLOCK_THREADS,), tuple(values))

    def empty(self, count: int, dtype: DTypeLike) -> Array:
        return self.xp.empty(count, dtype)

    def fill(self, array: Array, value: int) -> None:
        word = np.array([value], array.dtype)
        if array.size == 0:
            return
        if len(set(word.tobytes())) == 1:
            array.data.memset_async(word.tobytes()[0], array.nbytes)
        else:
            signed = np.dtype(f"i{array.itemsize}")
            arguments = (array.view(signed), array.size, word.view(signed).item())
            self.launch(kernel(f"fill_{8 * array.itemsize}_bits"), array.size, arguments)

    def accumulate(self, array: Array) -> None:
        # Each warp adds up the segments before its own, so there are about as many as each is long.
        length = max(_MIN_SCAN_SEGMENT_ITEMS, math.isqrt(array.size) // _WARP * _WARP)
        sums = self.empty(-(-array.size // length), np.int64)
        for name in ("sum_segments", "scan_segments")[sums.size == 1 :]:
            self.launch(kernel(name), _WARP * sums.size, (array, array.size, length, sums))

    def to_host(self, array: Array) -> NDArray[Any]:
        return array.get()

    def from_host(self, array: NDArray[Any]) -> Array:
        """Through two pinned buffers of bounded size: one is filled while the other is sent."""
        dtype, cuda = array.dtype.newbyteorder("="), self.xp.cuda
        uploaded, stream = self.xp.empty(array.size, dtype), cuda.get_current_stream()
        step = max(1, min(array.size, _UPLOAD_PIECE_BYTES // dtype.itemsize))
        flat = array.reshape(-1)
        sent: list[tuple[Any, Any]] = []
        try:
            for start in range(0, array.size, step):
                if len(sent) < 2:
                    pinned = cuda.alloc_pinned_memory(step * dtype.itemsize)
                else:
                    pinned, done = sent.pop(0)
                    done.synchronize()
                piece = flat[start : start + step]
                np.frombuffer(pinned, dtype, piece.size)[:] = piece
                uploaded[start:].data.copy_from_host_async(pinned.ptr, piece.nbytes, stream)
                sent.append((pinned, stream.record()))
        finally:
            stream.synchronize()  # The buffers must outlast their copies.
        return uploaded.reshape(array.shape)

    def _load(self, kernel: Kernel) -> _Function:
        self.prepare([str(kernel.path)])
        call = self._modules[kernel.path].get_function(kernel.name)
        occupancy = self.xp.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor
        resident = max(1, occupancy(call.ptr, BLOCK_THREADS, 0))
        structs, start = [], 0
        for parameter in kernel.parameters:
            if count := len(parameter.fields):
                structs.append((slice(start, start + count), np.dtype("i8," * count)))
            start += count or 1
        function = _Function(call, resident * self._multiprocessors, tuple(structs[::-1]))
        return self._functions.setdefault(kernel.name, function)
