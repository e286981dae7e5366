"""Builds and loads the C++ interpreter, and keeps compiled things in a cache on disk."""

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


class LaunchCounts(ctypes.Structure):
    _fields_ = [
        (name, ctypes.c_int64) for name in ("span", "sectors", "atomics", "instructions", "lanes")
    ]


def cached(key, suffix, make):
    """The file that `make(path)` writes, made once for each key among all processes."""
    folder = SOURCES.parents[2] / "build" / "simulator"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = _private_folder()
    path = folder / (hashlib.sha256(key.encode()).hexdigest()[:24] + suffix)
    if not path.exists():
        with open(path.with_suffix(".lock"), "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                make(path.with_suffix(".part"))
                path.with_suffix(".part").replace(path)
    return path


@functools.cache
def _private_folder():
    return Path(tempfile.mkdtemp(prefix="gpuconn-simulator-"))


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

    def build(path):
        subprocess.run([*command, SOURCES / "interpreter.cpp", "-o", path], check=True)

    loaded = ctypes.PyDLL(str(cached(key, ".so", build)))
    pointer, size = ctypes.c_void_p, ctypes.c_uint64
    loaded.add_allocation.argtypes = [pointer, pointer, size, ctypes.c_int]
    loaded.remove_allocation.argtypes = [size]
    loaded.run_launch.argtypes = [pointer, ctypes.c_char_p, size, size, ctypes.c_int, size, pointer]
    loaded.run_launch.restype = ctypes.c_char_p
    return loaded
