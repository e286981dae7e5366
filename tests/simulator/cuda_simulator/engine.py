"""Builds and loads the C++ interpreter."""

import ctypes
import fcntl
import functools
import hashlib
import os
import platform
import subprocess
import tempfile
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[1] / "interpreter"


class Program(ctypes.Structure):
    _fields_ = [("code", ctypes.c_void_p), ("constants", ctypes.c_void_p)] + [
        (name, ctypes.c_int64)
        for name in ("constant_count", "registers", "predicates", "shared_bytes")
    ]


def _integers(names):
    return [(name, ctypes.c_int64) for name in names.split()]


class LaunchCounts(ctypes.Structure):
    _fields_ = _integers("span sectors atomics instructions lanes barriers contention")


class Grid(ctypes.Structure):
    _fields_ = _integers("blocks threads dynamic_bytes device is_cooperative has_stale_loads")


@functools.cache
def cache_folder():
    folder = SOURCES.parents[2] / "build" / "simulator"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return Path(tempfile.mkdtemp(prefix="gpuconn-simulator-"))
    return folder


def _processor():
    """The build is for this processor, so the cache must not hand it to another."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next((line for line in lines if line.startswith(("flags", "Features"))), platform.node())


@functools.cache
def library():
    command = [os.environ.get("CXX", "c++"), "-std=c++17", "-O3", "-march=native", "-shared"]
    command += ["-fPIC", "-fno-strict-aliasing"]
    key = repr([command, _processor(), [path.read_text() for path in sorted(SOURCES.iterdir())]])

    path = cache_folder() / (hashlib.sha256(key.encode()).hexdigest()[:24] + ".so")
    if not path.exists():
        with open(path.with_suffix(".lock"), "w") as lock:  # Built once among all processes.
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                draft = path.with_suffix(".part")
                subprocess.run([*command, *SOURCES.glob("*.cpp"), "-o", draft], check=True)
                draft.replace(path)
    loaded = ctypes.PyDLL(str(path))
    pointer, size = ctypes.c_void_p, ctypes.c_uint64
    loaded.add_allocation.argtypes = [pointer, pointer, size, ctypes.c_int]
    loaded.remove_allocation.argtypes = [size]
    loaded.make_trampoline.argtypes = [ctypes.py_object, ctypes.c_int]
    loaded.make_trampoline.restype = pointer
    loaded.run_launch.argtypes = [pointer, ctypes.c_char_p, pointer, size, pointer]
    loaded.run_launch.restype = ctypes.c_char_p
    return loaded
