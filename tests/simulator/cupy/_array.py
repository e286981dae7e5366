"""A device array, as strict as CuPy's: nothing moves to or from NumPy unless it is asked to."""

import math
import operator
from types import SimpleNamespace

import numpy as np

from . import simulator
from .cuda import Device, get_current_stream, runtime
from .cuda.memory import Allocation


def values_of(operand):
    """What a library kernel would read."""
    if isinstance(operand, (tuple, list)):
        return type(operand)(values_of(item) for item in operand)
    if isinstance(operand, np.ndarray):
        raise TypeError(f"Unsupported type {type(operand)}")
    if not isinstance(operand, ndarray):
        return operand
    operand._check_device()
    return operand._read()


def upload(values, order="C"):
    values = np.asarray(values)
    array = ndarray(values.shape, values.dtype, order=order)
    array._write(values)
    return array


def compute(function, *operands, **options):
    """One library call."""
    simulator.record(launches=1)
    result = function(*values_of(operands), **options)
    return tuple(map(upload, result)) if isinstance(result, tuple) else upload(result)


def _is_basic(key):
    parts = key if isinstance(key, tuple) else (key,)
    return not any(isinstance(part, (ndarray, np.ndarray, list)) for part in parts)


def _wrapped(key, length):
    """CuPy's index arrays wrap round where NumPy's raise."""
    if isinstance(key, tuple):
        return values_of(key)
    index = values_of(key) if isinstance(key, ndarray) else np.asarray(key)
    if index.dtype == bool:
        simulator.record(host_reads=1)
        return index
    return index % max(length, 1)


class ndarray:
    __array_ufunc__ = None
    __hash__ = None

    def __init__(self, shape, dtype=float, *, order="C"):
        shape = tuple(shape) if np.iterable(shape) else (shape,)
        dtype = np.dtype(dtype)
        if dtype.kind not in "biufc" or not dtype.isnative:
            raise ValueError(f"Unsupported dtype {dtype}")
        self._allocation = Allocation(math.prod(shape) * dtype.itemsize, runtime.getDevice())
        self._values = np.ndarray(shape, dtype, self._allocation.data, order=order)

    @classmethod
    def _over(cls, allocation, values):
        array = cls.__new__(cls)
        array._allocation, array._values = allocation, values
        return array

    def _view(self, values):
        if values.size and not np.may_share_memory(values, self._allocation.data):
            return compute(lambda _: values, self)
        return self._over(self._allocation, values)

    def _written(self):
        if self.size == 0:
            return np.empty(0, np.uint8)
        offset = self._values.ctypes.data - self._allocation.base
        shape, strides = (*self.shape, self.itemsize), (*self.strides, 1)
        return np.ndarray(shape, np.uint8, self._allocation.written, offset, strides)

    def _read(self):
        if not self._written().all():
            raise simulator.SimulatorError("read of unwritten memory by a library call")
        return self._values

    def _write(self, values):
        self._values[...] = values
        self._written()[...] = 0xFF

    def _check_device(self):
        if self._allocation.device_id != runtime.getDevice():
            raise ValueError("The device where the array resides is not the current device")

    shape = property(lambda self: self._values.shape)
    dtype = property(lambda self: self._values.dtype)
    size = property(lambda self: self._values.size)
    ndim = property(lambda self: self._values.ndim)
    nbytes = property(lambda self: self._values.nbytes)
    itemsize = property(lambda self: self._values.itemsize)
    strides = property(lambda self: self._values.strides)
    device = property(lambda self: Device(self._allocation.device_id))
    data = property(lambda self: SimpleNamespace(ptr=self._values.ctypes.data if self.size else 0))
    T = property(lambda self: self._view(self._values.T))

    @property
    def flags(self):
        flags = self._values.flags
        return SimpleNamespace(c_contiguous=flags.c_contiguous, f_contiguous=flags.f_contiguous)

    @property
    def __cuda_array_interface__(self):
        return {
            "shape": self.shape,
            "typestr": self.dtype.str,
            "data": (self.data.ptr, False),
            "strides": None if self.flags.c_contiguous else self.strides,
            "stream": get_current_stream().ptr or 1,
            "version": 3,
        }

    def __dlpack_device__(self):
        return (2, self._allocation.device_id)

    def __dlpack__(self, *, stream=None, max_version=None, dl_device=None, copy=None):
        return SimpleNamespace(tensor=self.view())

    def __array__(self, dtype=None, copy=None):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Please use `.get()`")

    def __len__(self):
        return len(self._values)

    def __repr__(self):
        return repr(self._values)

    def __iter__(self):
        return (self[i] for i in range(len(self)))

    def __getitem__(self, key):
        if not _is_basic(key):
            return compute(lambda values: values[_wrapped(key, len(self))], self)
        parts = key if isinstance(key, tuple) else (key,)
        return self._view(self._values[parts if Ellipsis in parts else (*parts, ...)])

    def __setitem__(self, key, value):
        self._check_device()
        simulator.record(launches=1)
        if _is_basic(key):
            self[key]._write(values_of(value))
        else:
            index = _wrapped(key, len(self))
            self._values[index] = values_of(value)
            self._written()[index] = 0xFF

    def get(self):
        simulator.record(host_reads=1, bytes_to_host=self.nbytes)
        return self._read().copy()

    def item(self):
        return self.get().item()

    def tolist(self):
        return self.get().tolist()

    def __int__(self):
        return int(self.item())

    def __float__(self):
        return float(self.item())

    def __bool__(self):
        return bool(self.get())

    def view(self, dtype=None):
        return self._view(self._values.view(dtype or self.dtype))

    def reshape(self, *shape):
        return self._view(self._values.reshape(*shape))

    def ravel(self):
        return self.reshape(-1)

    def fill(self, value):
        self[...] = value

    def sort(self):
        simulator.record(launches=1)
        values_of(self).sort()

    def cumsum(self, axis=None, dtype=None, out=None):
        if out is None:
            return compute(np.cumsum, self, axis, dtype)
        simulator.record(launches=1)
        out._write(np.cumsum(values_of(self), axis, dtype))
        return out

    def copy(self):
        return compute(np.copy, self)

    def astype(self, dtype, *, copy=True):
        if not copy and self.dtype == dtype:
            return self
        return compute(lambda values: values.astype(dtype), self)


def _add_operations():
    def forward(function):
        return lambda self, *others: compute(function, self, *others)

    def reflected(function):
        return lambda self, other: compute(function, other, self)

    def reduction(function):
        return lambda self, axis=None: compute(function, self, axis=axis)

    for name in ("add", "sub", "mul", "floordiv", "mod", "and", "or", "xor", "lshift", "rshift"):
        setattr(ndarray, f"__{name}__", forward(getattr(operator, f"__{name}__")))
        setattr(ndarray, f"__r{name}__", reflected(getattr(operator, f"__{name}__")))
    for name in ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs", "invert"):
        setattr(ndarray, f"__{name}__", forward(getattr(operator, name)))
    for name in ("sum", "min", "max", "any", "all", "argmax"):
        setattr(ndarray, name, reduction(getattr(np, name)))


_add_operations()
