"""Devices and streams. Work runs at once, so a stream only records where it was sent."""

import itertools
import threading

from . import compiler, memory, runtime

__all__ = [
    "Device",
    "Stream",
    "compiler",
    "get_current_stream",
    "is_available",
    "memory",
    "runtime",
]

_stream_handles = itertools.count(0x1000)


class _StreamStacks(threading.local):
    def __init__(self):
        self.by_device = [[] for _ in range(runtime.getDeviceCount())]


_entered = _StreamStacks()


class Device:
    def __init__(self, device=None):
        self.id = runtime.getDevice() if device is None else int(device)
        self._previous = []

    def __enter__(self):
        self._previous.append(runtime.getDevice())
        return self.use()

    def __exit__(self, *error):
        runtime.setDevice(self._previous.pop())

    def __int__(self):
        return self.id

    def __eq__(self, other):
        return isinstance(other, Device) and other.id == self.id

    def use(self):
        runtime.setDevice(self.id)
        return self

    def synchronize(self):
        """Nothing is ever pending."""


class Stream:
    null = None

    def __init__(self, null=False, non_blocking=False):
        self.ptr = 0 if null else next(_stream_handles)

    def __enter__(self):
        self._stack = _entered.by_device[runtime.getDevice()]
        self._stack.append(self)
        return self

    def __exit__(self, *error):
        self._stack.pop()

    def synchronize(self):
        """Nothing is ever pending."""


Stream.null = Stream(null=True)


def get_current_stream():
    return (_entered.by_device[runtime.getDevice()] or [Stream.null])[-1]


def is_available():
    return True
