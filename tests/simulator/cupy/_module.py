"""RawModule and RawKernel: the real NVRTC makes PTX, and the interpreter runs it."""

import ctypes

import numpy as np

from . import _engine, simulator
from ._array import ndarray
from ._ptx import Entry
from .cuda import get_current_stream, runtime
from .cuda.compiler import compile_with_nvrtc, nvrtc_version
from .simulator import SimulatorError


def _bytes_of(argument):
    """What CuPy would pass, with none of the checks that it does not make."""
    if argument is None:
        return bytes(8)
    if isinstance(argument, ndarray):
        return np.uint64(argument.data.ptr).tobytes()
    if isinstance(argument, np.ndarray) and argument.size != 1:
        raise TypeError("You are trying to pass a numpy.ndarray of more than one element")
    if isinstance(argument, (np.ndarray, np.generic, int, float)):
        return np.asarray(argument).tobytes()
    raise TypeError(f"Unsupported type {type(argument)}")


def _extent(dimensions):
    if any(size > 1 for size in dimensions[1:]):
        raise SimulatorError("only one-dimensional launches are simulated")
    return max(1, dimensions[0])


class RawModule:
    def __init__(self, *, code=None, options=()):
        self.code, self.options = code, tuple(options)
        self._ptx = None

    def compile(self):
        def write(path):
            path.write_text(compile_with_nvrtc(self.code, self.options, "compute_80")[0].decode())

        if self._ptx is None:
            key = repr((self.code, self.options, nvrtc_version()))
            self._ptx = _engine.cached(key, ".ptx", write).read_text()

    def get_function(self, name):
        self.compile()
        kernel = RawKernel(self.code, name, self.options)
        kernel._entry = Entry(self._ptx, name)
        return kernel


class RawKernel:
    def __init__(self, code, name, options=()):
        self.code, self.name, self.options = code, name, options
        self._entry = None

    def __call__(self, grid, block, args):
        if self._entry is None:
            module = RawModule(code=self.code, options=self.options)
            self._entry = module.get_function(self.name)._entry
        if _extent(block) > 1024:
            raise SimulatorError(f"{self.name}: a block has at most 1024 threads")
        device, counts = runtime.getDevice(), _engine.LaunchCounts()
        fault = _engine.library().run_launch(
            ctypes.byref(self._entry.program),
            self._pack(args),
            _extent(grid),
            _extent(block),
            device,
            simulator.next_schedule(),
            ctypes.byref(counts),
        )
        if fault:
            raise SimulatorError(f"{self.name}: {fault.decode()}")
        simulator.record_kernel(self.name, device, get_current_stream().ptr, counts)

    def _pack(self, args):
        places = self._entry.parameters.values()
        if len(args) != len(places):
            raise SimulatorError(f"{self.name} takes {len(places)} arguments, not {len(args)}")
        packed = bytearray(self._entry.parameter_bytes)
        for i, (argument, (start, size)) in enumerate(zip(args, places, strict=True)):
            value = _bytes_of(argument)
            if len(value) != size:
                raise SimulatorError(
                    f"{self.name}: argument {i} has {len(value)} bytes, not {size}"
                )
            packed[start : start + size] = value
        return bytes(packed)
