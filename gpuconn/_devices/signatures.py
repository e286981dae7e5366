"""Kernel signatures, read from the kernel sources, and the check of a launch against them."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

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
_KERNEL = re.compile(r"__global__ void (\w+)\(([^)]*)\)")
_STRUCT = re.compile(r"^struct (\w+) \{\n((?:  [\w *]+;\n)+)", re.MULTILINE)


@dataclass(frozen=True, slots=True)
class Parameter:
    """An array, an integer or, when it has fields, a struct of those."""

    name: str
    type_name: str
    dtype: np.dtype[Any]
    is_array: bool = False
    is_optional: bool = False
    limits: range = range(0)
    fields: tuple["Parameter", ...] = ()


@dataclass(frozen=True, slots=True)
class Kernel:
    name: str
    path: Path
    parameters: tuple[Parameter, ...]

    def flatten(self, arguments: Sequence[Any], array_type: type[Any]) -> list[Any]:
        """Check the arguments, and return one array or int for each 8-byte slot."""
        slots: list[Any] = []
        self._add(self.parameters, arguments, array_type, slots)
        return slots

    def _add(
        self,
        parameters: tuple[Parameter, ...],
        values: Sequence[Any],
        array_type: type[Any],
        slots: list[Any],
    ) -> None:
        if len(values) != len(parameters):
            raise TypeError(f"{self.name} takes {len(parameters)} arguments, not {len(values)}")
        for parameter, value in zip(parameters, values, strict=True):
            if parameter.is_array:
                if value is None and parameter.is_optional:
                    slots.append(0)
                    continue
                if (
                    isinstance(value, array_type)
                    and value.dtype == parameter.dtype
                    and value.flags.c_contiguous
                ):
                    slots.append(value)
                    continue
            elif parameter.fields:
                if type(value).__name__ == parameter.type_name:
                    self._add(parameter.fields, value, array_type, slots)
                    continue
            elif isinstance(value, int) and value in parameter.limits:
                slots.append(value)
                continue
            raise TypeError(
                f"{self.name}: {parameter.name} must be {parameter.type_name}, not {value!r}"
            )


def _parse(declaration: str) -> Parameter:
    type_name, name = declaration.strip().rsplit(maxsplit=1)
    if type_name in _structs():
        fields = tuple(_parse(field) for field in _structs()[type_name].split(";")[:-1])
        return Parameter(name, type_name, np.dtype(np.void), fields=fields)
    dtype = _DTYPES[re.findall(r"\w+", type_name)[-1]]
    if type_name[-1] in "*>":
        return Parameter(name, type_name, dtype, is_array=True, is_optional=type_name[-1] == ">")
    if dtype == np.bool_:
        return Parameter(name, type_name, dtype, limits=range(2))
    limits = np.iinfo(dtype)
    return Parameter(name, type_name, dtype, limits=range(limits.min, limits.max + 1))


@functools.cache
def _structs() -> dict[str, str]:
    return dict(_STRUCT.findall((KERNEL_DIR / "core" / "types.cuh").read_text("utf-8")))


@functools.cache
def _declarations() -> dict[str, tuple[Path, str]]:
    paths = [*KERNEL_DIR.glob("*.cu"), *KERNEL_DIR.glob("host/*.cpp")]
    return {
        name: (path, parameters)
        for path in paths
        for name, parameters in _KERNEL.findall(path.read_text("utf-8"))
    }


@functools.cache
def kernel(name: str) -> Kernel:
    path, parameters = _declarations()[name]
    return Kernel(name, path, tuple(_parse(text) for text in parameters.split(",")))
