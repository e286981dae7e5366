"""What the pickles of the public classes share: a version, host arrays, and the device's name.

Version 1, which has no version in its state, is an instance's own attributes.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from .._devices import CPU, Device
from .._devices.choice import named

State: TypeAlias = dict[str, Any]
T = TypeVar("T")

_VERSION = 2


def state_of(device: Device | None, **fields: Any) -> State:
    return {"version": _VERSION, "device": device and device.name, **fields}


def version_of(state: State) -> int:
    version = state.get("version", 1) if "_edges" not in state else 1  # A Graph may have any other.
    if version > _VERSION:
        raise ValueError(
            f"this pickle has format version {version}, and this gpuconn reads up to {_VERSION}; "
            "upgrade gpuconn"
        )
    return version


def restore(state: State, place: Callable[[Device], T]) -> T:
    """Run `place` on the GPU that held the object, else on the current one, else on the CPU."""
    if state["device"] != CPU.name:
        for name in (state["device"], "cuda"):
            with contextlib.suppress(RuntimeError, MemoryError):
                return place(named(name))
    return place(CPU)
