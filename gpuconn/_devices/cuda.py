"""The CUDA device: the kernels, launched through CuPy on the caller's current stream."""

import functools
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _host
from .base import PLAN_ONLY, STEP_ONLY, WHOLE, Array, Device, Loop
from .compiler import BLOCK_THREADS, Compiler, Unit
from .cpu import CPU
from .driver import check_nvrtc, load_cupy
from .signatures import Kernel, kernel
from .threads import thread_count

T = TypeVar("T")

# By the major version of NVRTC.
OLDEST_ARCHITECTURE = {12: 70, 13: 75}  # The kernels need the warp primitives of Volta.
_UPLOAD_PIECE_BYTES = 8 << 20
_MIN_SCAN_SEGMENT_ITEMS = 256
_WARP = 32
# Items that a launch of a loop may take. A desktop's watchdog stops a kernel after two seconds.
_LOOP_BUDGET_PER_MULTIPROCESSOR = 1 << 24
_MIN_STAGING_BYTES = 8192  # A block's queue buffers, which may lie over its staged summary.
_LOOP_ITEMS_PER_BLOCK = 4 * BLOCK_THREADS  # A block with fewer would mostly wait at barriers.
_LOOP_WORK_PER_BLOCK = 16 * BLOCK_THREADS  # A tile for each warp.
_STEPS_PER_READ = 4  # Without a cooperative launch.
_OUT_OF_MEMORY = 2  # The status, for both the driver and the runtime.
_COOPERATION_REFUSED = (720, 801)  # The grid is too large, or this setup does not support it.
_used: set[int] = set()  # The GPUs that have been made current here.


class _Function(NamedTuple):
    call: Any
    # As many as can be resident, by the bytes that they stage. Grid-stride loops cover the rest.
    max_blocks: Callable[[int], int]
    staged: int | None  # Which argument is a Staged summary.
    structs: tuple[tuple[slice, np.dtype[Any]], ...]  # Their slots, from last to first.

    def staged_bytes(self, arguments: tuple[Any, ...]) -> int:
        if self.staged is None:
            return 0
        return max(_MIN_STAGING_BYTES, 4 * int(arguments[self.staged].words))


class CudaDevice(Device):
    is_gpu = True
    hooks_by_id = False
    min_parallel_items = 0
    batch_items = 1 << 24
    segment_items = 256

    def __init__(self, index: int) -> None:
        self.xp = cupy = load_cupy()
        self.name = f"cuda:{index}"
        self._index = index
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        self.model: str = properties["name"].decode()
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.can_cooperate = bool(properties.get("cooperativeLaunch"))
        self.resident_threads = self.multiprocessors * properties["maxThreadsPerMultiProcessor"]
        self.architecture = architecture = 10 * properties["major"] + properties["minor"]
        major = check_nvrtc(cupy)
        if architecture < (oldest := OLDEST_ARCHITECTURE.get(major, OLDEST_ARCHITECTURE[13])):
            raise RuntimeError(
                f"the {self.model} has compute capability {architecture / 10}, and with CUDA "
                f"{major} gpuconn needs {oldest / 10} or later"
            )
        self._compiler = Compiler(cupy, architecture)
        self._modules: dict[str, Any] = {}
        self._functions: dict[str, _Function] = {}
        self._loading = threading.Lock()
        with self.activate():
            self.prepare([("primitives/validate.cu",)])  # Shows that kernels compile and load.

    @contextmanager
    def activate(self) -> Iterator[None]:
        # To make a GPU current creates its context, which takes memory there and can fail. So a
        # thread goes back to its earlier GPU only if that has a context already.
        cuda = self.xp.cuda
        earlier = cuda.runtime.getDevice()
        goes_back = earlier != self._index and (earlier in _used or cuda.driver.ctxGetCurrent())
        cuda.runtime.setDevice(self._index)
        _used.add(self._index)
        try:
            yield
        finally:
            try:
                # What a call returns or caches may next be used on another stream.
                cuda.get_current_stream().synchronize()
            finally:
                if goes_back:
                    cuda.runtime.setDevice(earlier)

    def _needing_memory(self, purpose: str, call: Callable[..., T], *arguments: Any) -> T:
        """CuPy frees its pools and tries again only for arrays. This does so for any other call."""
        errors = (self.xp.cuda.driver.CUDADriverError, self.xp.cuda.runtime.CUDARuntimeError)
        try:
            return call(*arguments)
        except errors as error:
            if error.status != _OUT_OF_MEMORY:
                raise
        self.xp.get_default_memory_pool().free_all_blocks()
        self.xp.get_default_pinned_memory_pool().free_all_blocks()
        try:
            return call(*arguments)
        except errors as error:
            if error.status != _OUT_OF_MEMORY:
                raise
            raise self.out_of_memory(f"there is no room to {purpose}") from error

    def _unloaded(self, units: Iterable[Unit]) -> list[Unit]:
        return [unit for unit in units if not self._modules.keys() >= set(unit)]

    def count_uncompiled(self, units: Iterable[Unit]) -> int:
        return sum(not self._compiler.is_cached(unit) for unit in self._unloaded(units))

    def prepare(self, units: Iterable[Unit]) -> None:
        with self._loading:
            if not (missing := self._unloaded(units)):
                return
            with ThreadPoolExecutor(thread_count()) as pool:
                for unit, image in zip(
                    missing, pool.map(self._compiler.image, missing), strict=True
                ):
                    module = self.xp.cuda.Module()
                    self._needing_memory("load the kernels", module.load, image)
                    self._modules = dict.fromkeys(unit, module) | self._modules

    @property
    def loops_on_device(self) -> bool:
        """Whether a loop is one cooperative launch. If not, the host launches each step."""
        return self.can_cooperate and os.environ.get("GPUCONN_COOPERATIVE") != "0"

    def launch(self, kernel: Kernel, work: int, arguments: tuple[Any, ...]) -> None:
        function = self._functions.get(kernel.name) or self._load(kernel)
        values, shared = self._pack(kernel, function, arguments), function.staged_bytes(arguments)
        blocks = min(function.max_blocks(shared), -(-work // BLOCK_THREADS) or 1)
        function.call((blocks,), (BLOCK_THREADS,), values, shared)

    def launch_loop(
        self, kernel: Kernel, work: int, words: Array, signals: int, arguments: tuple[Any, ...]
    ) -> int:
        function = self._functions.get(kernel.name) or self._load(kernel)
        shared = function.staged_bytes((words, *arguments))
        team = min(function.max_blocks(shared), work // _LOOP_WORK_PER_BLOCK + 1)

        budget = _LOOP_BUDGET_PER_MULTIPROCESSOR * self.multiprocessors

        def values(mode: int) -> tuple[Any, ...]:
            loop = Loop(words, mode, signals, budget, _LOOP_ITEMS_PER_BLOCK, team)
            return self._pack(kernel, function, (loop, *arguments))

        block = (BLOCK_THREADS,)
        if self.loops_on_device:
            try:
                function.call((team,), block, values(WHOLE), shared, enable_cooperative_groups=True)
                return 1
            except self.xp.cuda.driver.CUDADriverError as error:
                if error.status not in _COOPERATION_REFUSED:
                    raise
                self.can_cooperate = False  # Nothing ran, and both modes keep the same state.
        for blocks, packed in [(1, values(PLAN_ONLY)), (team, values(STEP_ONLY))] * _STEPS_PER_READ:
            function.call((blocks,), block, packed, shared)
        return 2 * _STEPS_PER_READ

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
        return self._upload(array, array.dtype.newbyteorder("="))

    def narrow_from_host(self, ids: NDArray[Any]) -> Array:
        return self._upload(ids, np.dtype(np.int32))

    def _upload(self, array: NDArray[Any], dtype: np.dtype[Any]) -> Array:
        """Through two pinned buffers of bounded size: one is filled while the other is sent."""
        cuda = self.xp.cuda
        uploaded, stream = self.xp.empty(array.size, dtype), cuda.get_current_stream()
        step = max(1, min(array.size, _UPLOAD_PIECE_BYTES // dtype.itemsize))
        flat = array.reshape(-1)
        sent: list[tuple[Any, Any]] = []
        try:
            for start in range(0, array.size, step):
                if len(sent) < 2:
                    size = step * dtype.itemsize
                    pinned = self._needing_memory("pin a buffer", cuda.alloc_pinned_memory, size)
                else:
                    pinned, done = sent.pop(0)
                    done.synchronize()
                piece = flat[start : start + step]
                staged = np.frombuffer(pinned, dtype, piece.size)
                CPU.copy(piece, staged)
                uploaded[start:].data.copy_from_host_async(pinned.ptr, staged.nbytes, stream)
                sent.append((pinned, stream.record()))
        finally:
            stream.synchronize()  # The buffers must outlast their copies.
        return uploaded.reshape(array.shape)

    def _pack(
        self, kernel: Kernel, function: _Function, arguments: tuple[Any, ...]
    ) -> tuple[Any, ...]:
        # CuPy passes an int as eight bytes, of which the driver takes as many as the parameter has.
        values = _host.addresses(
            kernel.name, kernel.parameters, arguments, self.xp.ndarray, self._index
        )
        for slots, dtype in function.structs:  # It passes a NumPy array of one element by value.
            values[slots] = (np.array(tuple(values[slots]), dtype),)
        return tuple(values)

    def _load(self, kernel: Kernel) -> _Function:
        self.prepare([(kernel.file,)])
        get_function = self._modules[kernel.file].get_function
        call = self._needing_memory("load the kernels", get_function, kernel.name)
        occupancy = self.xp.cuda.driver.occupancyMaxActiveBlocksPerMultiprocessor

        @functools.cache
        def max_blocks(staged_bytes: int) -> int:
            return max(1, occupancy(call.ptr, BLOCK_THREADS, staged_bytes)) * self.multiprocessors

        structs, start = [], 0
        for parameter in kernel.parameters:
            if count := len(parameter.fields):
                structs.append((slice(start, start + count), np.dtype("i8," * count)))
            start += count or 1
        staged = next((i for i, one in enumerate(kernel.parameters) if one.is_staged), None)
        function = _Function(call, max_blocks, staged, tuple(structs[::-1]))
        return self._functions.setdefault(kernel.name, function)
