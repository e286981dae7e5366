"""Compiles kernel files for a GPU with NVRTC, and keeps the result on disk where it can."""

import contextlib
import functools
import hashlib
import os
import re
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

from .signatures import KERNEL_DIR

# Kernel files that are compiled as one, since NVRTC takes longer to start than a small file takes.
Unit: TypeAlias = tuple[str, ...]

BLOCK_THREADS = 256
OPTIONS = ("--std=c++17", f"-DBLOCK_THREADS={BLOCK_THREADS}")
_INCLUDE = re.compile(r'^#include "(.+\.cuh)"$', re.MULTILINE)
_DIGEST_BYTES = 32


@functools.cache
def source_of(unit: Unit) -> str:
    """The kernel files with their headers inlined, so that the cache's key covers them."""
    seen: set[str] = set()

    def inline(match: re.Match[str]) -> str:
        if match[1] in seen:
            return ""
        seen.add(match[1])
        return expand(KERNEL_DIR / match[1])

    def expand(file: Path) -> str:
        return _INCLUDE.sub(inline, file.read_text("utf-8").replace("#pragma once", ""))

    return "".join(expand(KERNEL_DIR / file) for file in unit)


def cache_folder() -> Path:
    """CuPy's own, so that one setting moves both."""
    return Path(os.environ.get("CUPY_CACHE_DIR") or os.path.expanduser("~/.cupy/kernel_cache"))


def _cache_prefix(unit: Unit) -> str:
    return "gpuconn-" + "+".join(Path(file).stem for file in unit)


def may_be_cached(unit: Unit) -> bool:
    """Whether a unit has been compiled here before, for whichever card and version."""
    with contextlib.suppress(OSError):
        return any(cache_folder().glob(f"{_cache_prefix(unit)}-*"))
    return False


def compile_with_nvrtc(source: str, target: str, *options: str) -> tuple[bytes, str]:
    """PTX for a target "compute_XX" or a cubin for "sm_XX", and the compiler's log."""
    from cuda.bindings import nvrtc

    def fetch(get_size: Any, get: Any) -> bytes:
        buffer = bytearray(get_size(program)[1])
        get(program, buffer)
        return bytes(buffer)

    _, program = nvrtc.nvrtcCreateProgram(source.encode(), b"kernels.cu", 0, [], [])
    try:
        flags = (*OPTIONS, *options, f"-arch={target}", "--device-as-default-execution-space")
        (status,) = nvrtc.nvrtcCompileProgram(program, len(flags), list(map(str.encode, flags)))
        log = fetch(nvrtc.nvrtcGetProgramLogSize, nvrtc.nvrtcGetProgramLog).decode().rstrip("\0")
        if status != nvrtc.nvrtcResult.NVRTC_SUCCESS:
            raise RuntimeError(f"NVRTC cannot compile for {target}: {log or status.name}")
        if target.startswith("sm_"):
            return fetch(nvrtc.nvrtcGetCUBINSize, nvrtc.nvrtcGetCUBIN), log
        return fetch(nvrtc.nvrtcGetPTXSize, nvrtc.nvrtcGetPTX), log
    finally:
        nvrtc.nvrtcDestroyProgram(program)


class Compiler:
    """For one architecture, such as 80. Its methods may run on several threads at once."""

    def __init__(self, cupy: ModuleType, architecture: int) -> None:
        self._cupy = cupy
        self._nvrtc_version: tuple[int, int] = tuple(cupy.cuda.nvrtc.getVersion())
        # The driver itself compiles PTX, for a card that is newer than this NVRTC.
        known = cupy.cuda.nvrtc.getSupportedArchs()
        self._architecture = max((a for a in known if a <= architecture), default=architecture)
        wants_ptx = os.environ.get("CUPY_COMPILE_WITH_PTX") == "1" or architecture not in known
        self._target = f"{'compute' if wants_ptx else 'sm'}_{self._architecture}"

    def is_cached(self, unit: Unit) -> bool:
        return os.path.exists(self._cached_at(unit))

    def image(self, unit: Unit) -> bytes:
        """What the driver can load."""
        cached = self._cached_at(unit)
        with contextlib.suppress(OSError):
            stored = cached.read_bytes()
            if hashlib.sha256(stored[_DIGEST_BYTES:]).digest() == stored[:_DIGEST_BYTES]:
                return stored[_DIGEST_BYTES:]
        image = self._compile(source_of(unit))
        with contextlib.suppress(OSError):  # Without a cache, each process compiles for itself.
            cached.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=cached.parent) as folder:
                Path(folder, "draft").write_bytes(hashlib.sha256(image).digest() + image)
                Path(folder, "draft").replace(cached)
        return image

    def _cached_at(self, unit: Unit) -> Path:
        key = repr((source_of(unit), OPTIONS, self._target, self._nvrtc_version))
        return cache_folder() / f"{_cache_prefix(unit)}-{hashlib.sha256(key.encode()).hexdigest()}"

    def _compile(self, source: str) -> bytes:
        if self._has_bindings:
            lean = ["--minimal"] if self._nvrtc_version >= (13, 0) else []  # It starts sooner.
            return compile_with_nvrtc(source, self._target, *lean)[0]
        # A CuPy that was installed apart from our extras may come without cuda-python.
        compile_by_cupy = self._cupy.cuda.compiler.compile_using_nvrtc
        return compile_by_cupy(source, OPTIONS, str(self._architecture), cache_in_memory=True)[0]

    @functools.cached_property
    def _has_bindings(self) -> bool:
        try:
            from cuda.bindings import nvrtc

            return bool(nvrtc.nvrtcVersion()[1:] == self._nvrtc_version)
        except (ImportError, RuntimeError):
            return False
