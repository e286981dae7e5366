"""Turns a `device=` argument into a device, or says what is missing."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from .base import Device
from .cpu import CPU
from .cuda import CudaDevice
from .driver import first_line, gpu_count, load_cupy

T = TypeVar("T")

# Vertices plus edges. The CPU has finished a smaller graph before a GPU has started up.
MIN_GPU_WORK = 20_000_000
_CPU_WORK_PER_SECOND = 100_000_000


@functools.cache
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
    return _open_gpu(index)


def named(name: str | None, home: Device = CPU) -> Device:
    """The device of that name, for arrays that are now on `home`."""
    if name is None or (name == "cuda" and home.is_gpu):
        return home
    if name == "cpu":
        return CPU
    match = re.fullmatch(r"cuda(?::(\d+))?", name) if isinstance(name, str) else None
    if match is None:
        raise ValueError(f"unknown device {name!r}; use 'cpu', 'cuda', 'cuda:N' or 'auto'")
    return gpu(None if match[1] is None else int(match[1]))


def _prepared(device: Device, files: Sequence[str]) -> Device:
    with device.activate():
        device.prepare(files)
    return device


def _worthwhile_gpu(home: Device, work: int, files: Sequence[str] = ()) -> Device:
    """A GPU that works, if it is likely to finish first, compiling included; or else the CPU."""
    if not home.is_gpu and work < MIN_GPU_WORK:
        return CPU
    try:
        device = home if home.is_gpu else gpu()
        delay = 0 if home.is_gpu else device.seconds_to_prepare(files)
        is_worthwhile = home.is_gpu or work >= MIN_GPU_WORK + delay * _CPU_WORK_PER_SECOND
        return _prepared(device, files) if is_worthwhile else CPU
    except (RuntimeError, MemoryError):
        return CPU


def on_device(
    name: str | None, home: Device, work: int, job: Callable[[Device], T], files: Sequence[str] = ()
) -> T:
    """Run `job`, which needs these kernel files, on the named device.

    "auto" tries a GPU where that pays, and then the CPU.
    """
    if name != "auto":
        return job(_prepared(named(name, home), files))
    if (device := _worthwhile_gpu(home, work, files)) is CPU:
        return job(CPU)
    try:
        return job(device)
    except MemoryError:
        pass  # Leaving the handler releases the GPU arrays that the traceback holds.
    return job(CPU)
