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


def is_tensor(value: Any) -> bool:
    """Whether it is an array of a library that we reach only through DLPack or on a GPU."""
    if is_on_gpu(value) or _is_torch(value):
        return True
    has_other_way = hasattr(value, "__array__") or hasattr(value, "__arrow_c_array__")
    return hasattr(value, "__dlpack__") and not has_other_way


def _is_torch(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("torch"), "Tensor", ()))


def _plain_tensor(tensor: Any) -> Any:
    """Without its gradient, and in a type that NumPy has. float32 holds each narrower float."""
    torch = sys.modules["torch"]
    if tensor.layout != torch.strided:
        raise TypeError("expected a dense tensor; Graph.from_matrix takes a sparse one")
    tensor = tensor.detach().resolve_conj().resolve_neg()
    is_narrow = tensor.is_floating_point() and tensor.element_size() < 4
    return tensor.float() if is_narrow and tensor.dtype != torch.float16 else tensor


def as_array(value: Any) -> Array:
    """A NumPy or CuPy view of `value`. It is copied only if it is no array of a type they have."""
    if _is_torch(value):
        value = _plain_tensor(value)
    array = _view_of(value)
    if array.dtype.kind == "V" and array.dtype.name == "bfloat16":
        with device_of(array).activate():
            return array.astype(np.float32)
    return array


def _view_of(value: Any) -> Array:
    if type(value) is np.ndarray or _is_cupy(value):
        return value
    if not is_on_gpu(value):
        return np.from_dlpack(value) if is_tensor(value) else np.asarray(value)
    gpu_count()
    cupy = load_cupy()
    if _offers_dlpack_on_gpu(value):
        # CuPy goes back to the current GPU afterwards, which would make a context there.
        with gpu(value.__dlpack_device__()[1]).activate():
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
