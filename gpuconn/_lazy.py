"""Arrow's modules, each imported when it is first used. A file of integers never needs them."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

__all__ = ["pa", "pc"]


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name
        self._module: ModuleType | None = None

    def __getattr__(self, attribute: str) -> object:
        if attribute.startswith("__"):  # As doctest and pickle ask of whatever they find.
            raise AttributeError(attribute)
        self._module = self._module or import_module(self._name)
        return getattr(self._module, attribute)


if TYPE_CHECKING:
    import pyarrow as pa
    import pyarrow.compute as pc
else:
    pa, pc = _LazyModule("pyarrow"), _LazyModule("pyarrow.compute")
