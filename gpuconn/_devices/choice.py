"""Turns a `device=` argument into a device, or says what is missing."""

import re
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

from . import pricing
from .base import Device, DeviceLike
from .compiler import may_be_cached
from .cpu import CPU
from .cuda import CudaDevice
from .driver import first_line, gpu_count, load_cupy
from .pricing import Problem

T = TypeVar("T")

_ANY_PROBLEM = Problem()
_opened: dict[int, CudaDevice] = {}
_opening = threading.Lock()


def _open_gpu(index: int) -> CudaDevice:
    count = gpu_count()
    if index >= count:
        raise RuntimeError(f"there is no cuda:{index}: the GPUs are cuda:0 to cuda:{count - 1}")
    try:
        return CudaDevice(index)
    except MemoryError:
        raise
    except Exception as error:  # CuPy's driver, loader and compiler errors share no other base.
        raise RuntimeError(f"cuda:{index} cannot run kernels: {first_line(error)}") from error


def gpu(index: int | None = None) -> CudaDevice:
    """A GPU that works, by default the current one."""
    if index is None:
        gpu_count()
        index = load_cupy().cuda.runtime.getDevice()
    if index not in _opened:
        with _opening:
            _opened[index] = _opened.get(index) or _open_gpu(index)
    return _opened[index]


def _name_of(device: DeviceLike) -> DeviceLike:
    library = type(device).__module__.partition(".")[0]
    if library == "torch" and hasattr(device, "index"):
        return "cpu" if device.type == "cpu" else str(device)
    return f"cuda:{device.id}" if library == "cupy" and hasattr(device, "id") else device


def named(name: DeviceLike, home: Device = CPU) -> Device:
    """The device of that name, for arrays that are now on `home`."""
    name = _name_of(name)
    if name is None or (name == "cuda" and home.is_gpu):
        return home
    if name == "cpu":
        return CPU
    match = re.fullmatch(r"cuda(?::(\d+))?", name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(f"unknown device {name!r}; use 'cpu', 'cuda', 'cuda:N' or 'auto'")
    return gpu(None if match[1] is None else int(match[1]))


def _prepared(device: Device, problem: Problem) -> Device:
    with device.activate():
        device.prepare(problem.units)
    return device


def _seconds_to_start(problem: Problem) -> float:
    """For the current GPU. This imports nothing, and starts nothing."""
    if warm := _opened and _opened.get(load_cupy().cuda.runtime.getDevice()):
        return pricing.compile_seconds(warm.count_uncompiled(problem.units))
    uncompiled = sum(not may_be_cached(unit) for unit in problem.units)
    importing = 0 if "cupy" in sys.modules else pricing.IMPORT_SECONDS
    return importing + pricing.CONTEXT_SECONDS + pricing.compile_seconds(uncompiled)


def is_gpu_worthwhile(work: int, problem: Problem = _ANY_PROBLEM) -> bool:
    """For this many vertices plus edges on the host."""
    saved = pricing.seconds_saved(problem, work)
    return saved > 0 and saved > _seconds_to_start(problem)


def _automatic(home: Device, work: int, problem: Problem) -> Device:
    if not home.is_gpu and not is_gpu_worthwhile(work, problem):
        return CPU
    try:
        return _prepared(home if home.is_gpu else gpu(), problem)
    except (RuntimeError, MemoryError):
        return CPU


def on_device(
    name: DeviceLike,
    home: Device,
    work: int,
    job: Callable[[Device], T],
    problem: Problem = _ANY_PROBLEM,
) -> T:
    """Run `job` on the named device. "auto" tries a GPU where that pays, and then the CPU."""
    if name != "auto":
        return job(_prepared(named(name, home), problem))
    if (device := _automatic(home, work, problem)) is CPU:
        return job(CPU)
    try:
        return job(device)
    except MemoryError:
        pass  # Leaving the handler releases the GPU arrays that the traceback holds.
    return job(CPU)
