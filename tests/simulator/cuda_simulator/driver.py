"""The calls of the CUDA runtime and driver that CuPy makes, under CuPy's names for them.

Work runs at once and in order, except that an upload from pinned memory happens as late as it may:
so a host buffer that is reused too soon gives wrong data.
"""

import collections
import ctypes
import itertools
import threading

import numpy as np
from cupy_backends.cuda.api import driver as driver_api
from cupy_backends.cuda.api import runtime as api

from . import counts, engine, memory, registers
from .counts import SimulatorError
from .ptx import Entry

DEVICES = 2
CARD = {"name": b"simulated", "major": 8, "minor": 0, "multiProcessorCount": 100}
CARD |= {"maxThreadsPerMultiProcessor": 2048, "sharedMemPerMultiprocessor": 164 << 10}
CARD |= {"maxThreadsPerBlock": 1024, "warpSize": 32, "totalGlobalMem": memory.CAPACITY}
CARD |= {"cooperativeLaunch": 1, "regsPerMultiprocessor": 65_536}
CARD |= {"sharedMemPerBlock": 48 << 10, "reservedSharedMemPerBlock": 1024}
VERSIONS = {"driver": 13000, "runtime": 13000}
# For a test to fill: by the name of a call, the statuses with which its next uses fail.
failures = collections.defaultdict(list)
contexts = set()  # The GPUs that have been made current, or worked on.
_ATTRIBUTES = {  # By their numbers in cudaDeviceAttr.
    1: "maxThreadsPerBlock",
    10: "warpSize",
    16: "multiProcessorCount",
    39: "maxThreadsPerMultiProcessor",
    75: "major",
    76: "minor",
}
_INVALID_VALUE, _NO_MEMORY, _INVALID_DEVICE, _INVALID_HANDLE = 1, 2, 101, 400
_GRID_TOO_LARGE, _NOT_SUPPORTED = 720, 801
_REGISTER_GRAIN = 8
_SECTOR_BYTES = 32

_thread = threading.local()
_handles = itertools.count(16, 16)
_objects = {}  # By handle: (device, a stream's flags, a module's PTX or a kernel).
_pinned = {}
_uploads = collections.deque()
_uploading = threading.RLock()


def _current():
    return getattr(_thread, "device", 0)


def _bind(*_):
    """As in CUDA 12, a thread gets a context when it sets a device or first works on one."""
    _thread.device = _current()
    contexts.add(_thread.device)
    return _thread.device


def _register(value):
    handle = next(_handles)
    _objects[handle] = _bind(), value
    return handle


def _on_current_device(handle):
    device, value = _objects.get(handle, (_current(), None))  # Small handles are default streams.
    if device != _bind():
        raise api.CUDARuntimeError(_INVALID_HANDLE)
    return value


def _copy(target, source, size):
    (to, to_state), (data, state) = memory.view(target, size), memory.view(source, size)
    to[:] = data
    if to_state is not None:
        to_state[:] = memory.WRITTEN if state is None else state
    if state is not None and to_state is None:
        counts.record(host_reads=1, bytes_to_host=size)
    elif state is not None:
        counts.record(launches=1, span=2, sectors=2 * -(-size // _SECTOR_BYTES))


def finish_uploads(*_):
    with _uploading:
        while _uploads:
            _copy(*_uploads.popleft())


def _fail_if_asked(call, error):
    if failures[call]:
        raise error(failures[call].pop(0))


def _nothing(*_):
    return None


class Runtime:
    _ensure_context = _bind
    eventRecord = eventDestroy = streamDestroy = streamWaitEvent = _nothing
    deviceSynchronize = streamSynchronize = eventSynchronize = finish_uploads
    getDevice = _current

    def getDeviceCount():
        return DEVICES

    def setDevice(device):
        if not 0 <= device < DEVICES:
            raise api.CUDARuntimeError(_INVALID_DEVICE)
        _thread.device = device
        _bind()

    def driverGetVersion():
        return VERSIONS["driver"]

    def runtimeGetVersion():
        return VERSIONS["runtime"]

    def getDeviceProperties(device):
        return dict(CARD)

    def deviceGetAttribute(attribute, device):
        return CARD[_ATTRIBUTES[attribute]] if attribute in _ATTRIBUTES else 0

    def deviceCanAccessPeer(device, peer):
        return 0

    def memGetInfo():
        return memory.CAPACITY - memory.used_bytes(_current()), memory.CAPACITY

    def malloc(size):
        if size > Runtime.memGetInfo()[0]:
            raise api.CUDARuntimeError(_NO_MEMORY)
        return memory.allocate(size, _bind())

    def free(pointer):
        finish_uploads()
        memory.free(pointer)

    def hostAlloc(size, flags):
        _fail_if_asked("hostAlloc", api.CUDARuntimeError)
        _bind()
        buffer = np.empty(size, np.uint8)
        _pinned[buffer.ctypes.data] = buffer
        counts.record(pinned_bytes=size)
        return buffer.ctypes.data

    def freeHost(pointer):
        finish_uploads()
        del _pinned[pointer]

    def pointerGetMemoryType(pointer):
        if memory.block_at(pointer):
            return api.memoryTypeDevice
        is_pinned = any(0 <= pointer - base < held.size for base, held in list(_pinned.items()))
        return api.memoryTypeHost if is_pinned else api.memoryTypeUnregistered

    def pointerGetAttributes(pointer):
        block, kind = memory.block_at(pointer), Runtime.pointerGetMemoryType(pointer)
        if block is None:
            return api.PointerAttributes(-2, 0, pointer, kind)
        return api.PointerAttributes(block.device, pointer, 0, kind)

    def memcpy(target, source, size, kind):
        finish_uploads()
        _copy(target, source, size)

    def memcpyAsync(target, source, size, kind, stream):
        if Runtime.pointerGetMemoryType(source) == api.memoryTypeHost:
            _uploads.append((target, source, size))
        else:
            Runtime.memcpy(target, source, size, kind)

    def memcpyPeer(target, target_device, source, source_device, size):
        Runtime.memcpy(target, source, size, None)

    def memcpyPeerAsync(target, target_device, source, source_device, size, stream):
        Runtime.memcpy(target, source, size, None)

    def memset(pointer, value, size):
        finish_uploads()
        data, state = memory.view(pointer, size)
        data[:], state[:] = value & 0xFF, memory.WRITTEN
        counts.record(launches=1, span=1, sectors=-(-size // _SECTOR_BYTES))

    def memsetAsync(pointer, value, size, stream):
        _on_current_device(stream)
        Runtime.memset(pointer, value, size)

    def streamCreate():
        return _register(0)

    def streamCreateWithFlags(flags):
        return _register(flags)

    def streamCreateWithPriority(flags, priority):
        return _register(flags)

    def streamIsCapturing(stream):
        return 0

    def eventCreateWithFlags(flags):
        return next(_handles)

    def eventQuery(event):
        finish_uploads()
        return 0

    streamQuery = eventQuery


class Driver:
    ctxGetDevice = _current
    moduleUnload = funcSetAttribute = _nothing

    def ctxGetCurrent():
        return 1 + getattr(_thread, "device", -1)

    def moduleLoadData(image):
        _fail_if_asked("moduleLoadData", _driver_error)
        return _register(bytes(image).rstrip(b"\0").decode())

    def moduleGetFunction(module, name):
        _fail_if_asked("moduleGetFunction", _driver_error)
        return _register(Entry(_objects[module][1], name))

    def occupancyMaxActiveBlocksPerMultiprocessor(function, threads, dynamic_bytes):
        entry = _objects[function][1]
        shared = entry.shared_bytes + dynamic_bytes + CARD["reservedSharedMemPerBlock"]
        each = registers.by_kernel(entry.ptx)[entry.name]
        return min(
            CARD["maxThreadsPerMultiProcessor"] // threads,
            CARD["sharedMemPerMultiprocessor"] // shared,
            CARD["regsPerMultiprocessor"] // (threads * (each + -each % _REGISTER_GRAIN)),
        )

    def launchKernel(function, blocks, y, z, threads, ty, tz, dynamic_bytes, stream, values, extra):
        _launch(function, (blocks, y, z), (threads, ty, tz), dynamic_bytes, stream, values, False)

    def launchCooperativeKernel(
        function, blocks, y, z, threads, ty, tz, dynamic_bytes, stream, values
    ):
        _fail_if_asked("launchCooperativeKernel", _driver_error)
        if not CARD["cooperativeLaunch"]:
            raise _driver_error(_NOT_SUPPORTED, "CUDA_ERROR_NOT_SUPPORTED")
        each = Driver.occupancyMaxActiveBlocksPerMultiprocessor(function, threads, dynamic_bytes)
        if blocks > each * CARD["multiProcessorCount"]:
            raise _driver_error(_GRID_TOO_LARGE, "CUDA_ERROR_COOPERATIVE_LAUNCH_TOO_LARGE")
        _launch(function, (blocks, y, z), (threads, ty, tz), dynamic_bytes, stream, values, True)


def _driver_error(status, name="CUDA_ERROR"):
    """CuPy's constructor would ask the real driver for the name."""
    error = driver_api.CUDADriverError.__new__(driver_api.CUDADriverError, name)
    error.status = status
    return error


def _launch(function, grid, block, dynamic_bytes, stream, values, is_cooperative):
    entry, work = _on_current_device(function), engine.LaunchCounts()
    _on_current_device(stream)
    if grid[1:] + block[1:] != (1, 1, 1, 1) or not 0 < block[0] <= CARD["maxThreadsPerBlock"]:
        raise SimulatorError(f"{entry.name}: only up to 1024 threads in one dimension")
    if entry.shared_bytes + dynamic_bytes > CARD["sharedMemPerBlock"]:
        raise _driver_error(_INVALID_VALUE, "CUDA_ERROR_INVALID_VALUE")
    packed = bytearray(entry.parameter_bytes)
    for i, (start, size) in enumerate(entry.parameters.values()):
        address = ctypes.c_void_p.from_address(values + 8 * i).value
        packed[start : start + size] = ctypes.string_at(address, size)
    finish_uploads()
    modes = (is_cooperative, counts.has_stale_loads())
    shape = engine.Grid(grid[0], block[0], dynamic_bytes, _current(), *modes)
    program, seed = ctypes.byref(entry.program), counts.next_schedule()
    fault = engine.library().run_launch(
        program, bytes(packed), ctypes.byref(shape), seed, ctypes.byref(work)
    )
    if fault:
        raise SimulatorError(f"{entry.name}: {fault.decode()}")
    counts.record_kernel(entry.name, _current(), stream, grid[0], work)
