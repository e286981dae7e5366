"""The CuPy functions that gpuconn and its tests use."""

import numpy as np

from . import simulator
from ._array import compute, ndarray, upload, values_of
from .cuda import Device, get_current_stream, memory, runtime


def empty(shape, dtype=float):
    return ndarray(shape, dtype)


def full(shape, fill_value, dtype=None):
    return compute(np.full, shape, fill_value, dtype)


def zeros(shape, dtype=float):
    return full(shape, 0, dtype)


def ones(shape, dtype=float):
    return full(shape, 1, dtype)


def arange(start, stop=None, step=1, dtype=None):
    return compute(np.arange, *((0, start) if stop is None else (start, stop)), step, dtype=dtype)


def _from_interface(interface):
    if interface["data"][0] == 0:
        return ndarray(interface["shape"], interface["typestr"])
    allocation = memory.allocation_at(interface["data"][0])
    offset = interface["data"][0] - allocation.base
    layout = (interface["shape"], interface["typestr"], allocation.data, offset)
    return ndarray._over(allocation, np.ndarray(*layout, interface.get("strides")))


def asarray(a, dtype=None):
    if not isinstance(a, ndarray):
        if not hasattr(a, "__cuda_array_interface__"):
            host = np.asarray(a, dtype)
            return upload(host.astype(host.dtype.newbyteorder("="), copy=False))
        a = _from_interface(a.__cuda_array_interface__)
    if a.device.id != runtime.getDevice():
        a = upload(a._read())
    return a if dtype is None else a.astype(dtype, copy=False)


def array(obj, dtype=None):
    converted = asarray(obj, dtype)
    return converted.copy() if hasattr(obj, "__cuda_array_interface__") else converted


def asnumpy(a):
    return a.get() if isinstance(a, ndarray) else np.asarray(a)


def ascontiguousarray(a, dtype=None):
    return asarray(a if a.flags.c_contiguous else a.copy(), dtype)


def from_dlpack(array):
    kind, device = array.__dlpack_device__()
    if kind != 2:
        raise TypeError("CPU arrays cannot be directly imported to CuPy. Use `cupy.array`")
    with Device(device):
        return array.__dlpack__(stream=get_current_stream().ptr or 1).tensor


def copyto(dst, src, casting="same_kind"):
    dst._check_device()
    simulator.record(launches=1)
    dst._write(np.asarray(values_of(src)).astype(dst.dtype, casting=casting))


def cumsum(a, axis=None, dtype=None, out=None):
    return a.cumsum(axis, dtype, out)


def nonzero(a):
    simulator.record(host_reads=1)
    return compute(np.nonzero, a)


def concatenate(tup, axis=0):
    return compute(np.concatenate, tup, axis)


def stack(tup, axis=0):
    return compute(np.stack, tup, axis)


def isfinite(x):
    return compute(np.isfinite, x)


def get_default_memory_pool():
    return memory._pool
