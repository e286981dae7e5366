"""Turns a `device=` argument into a device, or says what is missing."""

import functools
import re
from collections.abc import Callable
from typing import TypeVar

from .base import Device
from .cpu import CPU
from .cuda import CudaDevice
from .signatures import kernel

T = TypeVar("T")

# Vertices plus edges. The CPU has finished a smaller graph before a GPU has started up.
MIN_GPU_WORK = 20_000_000


def _first_line(error: Exception) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0]


def gpu_count() -> int:
    """How many GPUs there are. With none, a RuntimeError says why."""
    try:
        import cupy
    except ImportError as error:
        cause = (
            "CuPy is not installed; install gpuconn's cuda12 or cuda13 extra, to match the driver"
            if error.name == "cupy"
            else f"CuPy does not load: {_first_line(error)}"
        )
        raise RuntimeError(f"no usable GPU: {cause}") from error
    try:
        count = int(cupy.cuda.runtime.getDeviceCount())
    except RuntimeError as error:
        raise RuntimeError(
            f"no usable GPU: CuPy finds no NVIDIA driver or device ({_first_line(error)})"
        ) from error
    if count == 0:
        raise RuntimeError("no usable GPU: the NVIDIA driver reports no device")
    return count


@functools.cache
def _open_gpu(index: int) -> CudaDevice:
    count = gpu_count()
    if index >= count:
        raise RuntimeError(f"there is no cuda:{index}: the GPUs are cuda:0 to cuda:{count - 1}")
    try:
        device = CudaDevice(index)
        with device.activate():
            device.function(kernel("find_bad_id"))
    except MemoryError:
        raise
    except Exception as error:  # CuPy's driver, loader and compiler errors share no other base.
        raise RuntimeError(f"cuda:{index} cannot run kernels: {_first_line(error)}") from error
    return device


def gpu(index: int | None = None) -> CudaDevice:
    """A GPU that works, by default the current one."""
    if index is None:
        gpu_count()
        import cupy

        index = cupy.cuda.runtime.getDevice()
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


def on_device(name: str | None, home: Device, work: int, job: Callable[[Device], T]) -> T:
    """Run `job` on the named device. "auto" tries a GPU where that pays, and then the CPU."""
    if name != "auto":
        return job(named(name, home))
    if not home.is_gpu and work < MIN_GPU_WORK:
        return job(CPU)
    try:
        device = named("cuda", home)
    except (RuntimeError, MemoryError):
        return job(CPU)
    try:
        return job(device)
    except MemoryError:
        pass  # Leaving the handler releases the GPU arrays that the traceback holds.
    return job(CPU)
