"""Two simulated GPUs, of which each thread has a current one."""

import threading
from types import SimpleNamespace

from . import memory as _memory

_current = threading.local()


class CUDARuntimeError(RuntimeError):
    pass


def getDeviceCount():
    return 2


def getDevice():
    return getattr(_current, "device", 0)


def setDevice(device):
    if not 0 <= device < getDeviceCount():
        raise CUDARuntimeError("cudaErrorInvalidDevice: invalid device ordinal")
    _current.device = device


def getDeviceProperties(device):
    return {"name": b"simulated", "multiProcessorCount": 100}


def pointerGetAttributes(ptr):
    return SimpleNamespace(device=_memory.allocation_at(ptr).device_id)
