"""Kernel signatures, read from the kernel sources. Every launch is checked against them."""

import functools
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from . import _host

# Installed beside the extension that was built from them, so the two cannot disagree.
KERNEL_DIR = Path(_host.__file__).parent / "kernels"

_DTYPES: dict[str, np.dtype[Any]] = {
    "bool": np.dtype(np.bool_),
    "u8": np.dtype(np.uint8),
    "int": np.dtype(np.int32),
    "u32": np.dtype(np.uint32),
    "i64": np.dtype(np.int64),
}
_KERNEL = re.compile(r"__(global|serial)__ void (\w+)\(([^)]*)\)")
_STRUCT = re.compile(r"^struct (\w+) \{\n((?:  [\w *]+;\n)+)", re.MULTILINE)


class Parameter(NamedTuple):
    """An array of `dtype`, an integer of `dtype` within `limits`, or a struct of `fields`.

    kernels/runtime/check.cpp reads these by position.
    """

    name: str
    type_name: str
    dtype: np.dtype[Any]
    limits: range | None = None
    fields: tuple[Any, ...] = ()
    is_optional: bool = False
    is_staged: bool = False


class Kernel(NamedTuple):
    name: str
    path: Path
    parameters: tuple[Parameter, ...]
    is_serial: bool

    @property
    def file(self) -> str:
        return self.path.relative_to(KERNEL_DIR).as_posix()


def _parse(declaration: str) -> Parameter:
    type_name, name = declaration.strip().rsplit(maxsplit=1)
    if type_name == "Staged":
        return _parse(f"Summary {name}")._replace(is_staged=True)
    if type_name in _structs():
        fields = tuple(_parse(field) for field in _structs()[type_name].split(";")[:-1])
        return Parameter(name, type_name, np.dtype(np.void), fields=fields)
    dtype = _DTYPES[re.findall(r"\w+", type_name)[-1]]
    if type_name[-1] in "*>":
        return Parameter(name, type_name, dtype, is_optional=type_name.startswith("Maybe"))
    if dtype == np.bool_:
        return Parameter(name, type_name, dtype, limits=range(2))
    limits = np.iinfo(dtype)
    return Parameter(name, type_name, dtype, limits=range(limits.min, limits.max + 1))


@functools.cache
def _structs() -> dict[str, str]:
    return dict(_STRUCT.findall((KERNEL_DIR / "operators" / "types.cuh").read_text("utf-8")))


@functools.cache
def _declarations() -> dict[str, tuple[Path, str, str]]:
    paths = [*KERNEL_DIR.rglob("*.cu"), *KERNEL_DIR.glob("*/*.cpp")]
    return {
        name: (path, kind, parameters)
        for path in paths
        for kind, name, parameters in _KERNEL.findall(path.read_text("utf-8"))
    }


@functools.cache
def kernel(name: str) -> Kernel:
    path, kind, declared = _declarations()[name]
    parameters = tuple(_parse(text) for text in declared.split(","))
    return Kernel(name, path, parameters, is_serial=kind == "serial")
