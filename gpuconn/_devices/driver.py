"""Loads CuPy and finds the GPUs. Whatever stands in the way becomes a RuntimeError that says so."""

import contextlib
import ctypes
import functools
import importlib.util
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from .compiler import cache_folder

# By the major version of CUDA that CuPy was built for.
_OLDEST_DRIVER = {12: 525, 13: 580}
_importing = threading.Lock()


def first_line(error: Exception) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0]


def _version_text(number: int) -> str:
    return f"{number // 1000}.{number % 1000 // 10}"


@contextlib.contextmanager
def _usable_cache() -> Iterator[None]:
    """CuPy makes its cache folder on import, and fails on a kernel that it cannot store."""
    with contextlib.suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    if os.path.isdir(cache_folder()) and os.access(cache_folder(), os.W_OK | os.X_OK):
        yield
        return
    given = os.environ.get("CUPY_CACHE_DIR")
    os.environ.update(CUPY_CACHE_IN_MEMORY="1", CUPY_CACHE_DIR=os.path.dirname(__file__))
    try:
        yield
    finally:
        del os.environ["CUPY_CACHE_DIR"]
        if given is not None:
            os.environ["CUPY_CACHE_DIR"] = given


def _preload_nvrtc(major: int) -> None:
    """CuPy takes an NVRTC that is loaded already, and otherwise the newest that is installed."""
    name, packages = f"libnvrtc.so.{major}", importlib.util.find_spec("nvidia")
    folders = (packages and packages.submodule_search_locations) or ()
    in_wheels = (path for folder in folders for path in Path(folder).glob(f"*/lib/{name}"))
    ctypes.CDLL(str(next(in_wheels, name)))


@functools.cache
def _import_cupy() -> ModuleType | str:
    """The module, or why not. A second try would trip over what the first has left."""
    try:
        if sys.modules.get("cupy") is None and importlib.util.find_spec("cupy") is None:
            advice = "install gpuconn's cuda12 or cuda13 extra, to match the driver"
            return f"CuPy is not installed; {advice}"
        with _usable_cache():
            cupy = importlib.import_module("cupy")
    except Exception as error:
        return f"CuPy does not load: {first_line(error)}"
    with contextlib.suppress(Exception):  # gpu_count and check_nvrtc explain what is amiss.
        _preload_nvrtc(cupy.cuda.runtime.runtimeGetVersion() // 1000)
    return cupy


def load_cupy() -> ModuleType:
    with _importing:
        loaded = _import_cupy()
    if isinstance(loaded, str):
        raise RuntimeError(f"no usable GPU: {loaded}")
    return loaded


def gpu_count() -> int:
    """How many GPUs there are. With none, a RuntimeError says why."""
    runtime = load_cupy().cuda.runtime
    try:
        driver = runtime.driverGetVersion()
        major = runtime.runtimeGetVersion() // 1000 if driver else 0
        count = int(runtime.getDeviceCount()) if driver // 1000 >= major else None
    except Exception as error:
        raise RuntimeError(
            f"no usable GPU: CuPy finds no NVIDIA driver or device ({first_line(error)})"
        ) from error
    if count is None:
        oldest = f"driver {_OLDEST_DRIVER[major]}" if major in _OLDEST_DRIVER else f"CUDA {major}"
        raise RuntimeError(
            f"no usable GPU: the NVIDIA driver is for CUDA {_version_text(driver)}, and this CuPy "
            f"needs {oldest} or later"
            + (", or the cuda12 extra in place of cuda13" if driver // 1000 == 12 else "")
        )
    if count == 0:
        raise RuntimeError("no usable GPU: the NVIDIA driver reports no device")
    return count


def check_nvrtc(cupy: ModuleType) -> int:
    """Its major version, if the driver can load what it compiles."""
    major, minor = cupy.cuda.nvrtc.getVersion()
    driver = cupy.cuda.runtime.driverGetVersion()
    if major > driver // 1000:
        raise RuntimeError(
            f"NVRTC {major}.{minor} is loaded, and the driver, which is for CUDA "
            f"{_version_text(driver)}, cannot run what that compiles; install "
            f"nvidia-cuda-nvrtc-cu{driver // 1000}, and use the GPU through gpuconn before another "
            f"library, such as PyTorch, loads NVRTC {major}"
        )
    return int(major)


def versions() -> dict[str, str]:
    """Of CuPy and of what it finds, as far as they can be told."""
    found = {}
    with contextlib.suppress(RuntimeError):
        cupy = load_cupy()
        found["cupy"] = cupy.__version__
        with contextlib.suppress(Exception):
            found["nvrtc"] = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
        with contextlib.suppress(Exception):
            if driver := cupy.cuda.runtime.driverGetVersion():
                found["driver"] = f"for CUDA {_version_text(driver)}"
                with open("/sys/module/nvidia/version", encoding="ascii") as release:
                    found["driver"] = f"{release.read().strip()}, {found['driver']}"
    return found
