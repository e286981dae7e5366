"""Takes in other libraries' arrays where they lie, and moves arrays between devices."""

import sys
from typing import Any

import numpy as np

from .base import Array, Device
from .choice import gpu
from .cpu import CPU
from .driver import gpu_count, load_cupy

_DLPACK_GPU_MEMORY = (2, 13)  # kDLCUDA and kDLCUDAManaged


def _is_cupy(value: Any) -> bool:
    cupy = sys.modules.get("cupy")
    return cupy is not None and isinstance(value, cupy.ndarray)


def device_of(array: Array) -> Device:
    return CPU if isinstance(array, np.ndarray) else gpu(array.device.id)


def _offers_dlpack_on_gpu(value: Any) -> bool:
    try:
        return value.__dlpack_device__()[0] in _DLPACK_GPU_MEMORY
    except (AttributeError, TypeError):  # Arrow raises TypeError for what DLPack cannot hold.
        return False


def is_on_gpu(value: Any) -> bool:
    return _offers_dlpack_on_gpu(value) or hasattr(value, "__cuda_array_interface__")


def as_array(value: Any) -> Array:
    """A NumPy or CuPy view of `value`. It is copied only if it is no array at all."""
    if type(value) is np.ndarray or _is_cupy(value):
        return value
    if not is_on_gpu(value):
        only_dlpack = hasattr(value, "__dlpack__") and not hasattr(value, "__array__")
        return np.from_dlpack(value) if only_dlpack else np.asarray(value)
    gpu_count()
    cupy = load_cupy()
    if _offers_dlpack_on_gpu(value):
        return cupy.from_dlpack(value)
    # cupy.asarray copies to the current GPU, so first make that the one which owns the memory.
    pointer = value.__cuda_array_interface__["data"][0]
    owner = cupy.cuda.runtime.pointerGetAttributes(pointer).device if pointer else None
    with gpu(owner).activate():
        return cupy.asarray(value)


def common_device(**arrays: Array) -> Device:
    devices = list(map(device_of, arrays.values()))
    if len({device.name for device in devices}) > 1:
        places = (
            f"{name} is on {device.name}" for name, device in zip(arrays, devices, strict=True)
        )
        raise ValueError(f"{' and '.join(places)}; move them to the same device")
    return devices[0]


def move(array: Array, target: Device) -> Array:
    """The array itself if it is on `target`, and otherwise a copy there."""
    source = device_of(array)
    if source.name == target.name:
        return array
    with source.activate():
        host = source.to_host(array)
    with target.activate():
        return target.from_host(host)
