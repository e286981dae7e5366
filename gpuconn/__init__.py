"""Exact graph connectivity on CUDA and on threaded CPUs. See docs/api.md."""

# Every `import networkx` imports this package for its backend's description, so the public names
# are loaded at their first use.
import sys as _sys
from importlib import import_module as _import_module
from types import ModuleType as _ModuleType
from typing import TYPE_CHECKING
from typing import Any as _Any

__version__ = "0.2.0"
_PUBLIC_MODULES = ("csgraph", "mpi", "spark")


def _load_public_names() -> None:
    api, clusters = (_import_module(name, __name__) for name in ("._api", "._cluster"))
    public = {name: getattr(api, name) for name in api.__all__}
    public |= {name: getattr(clusters, name) for name in clusters.__all__}
    messages = _import_module("._messages", __name__)
    public |= {name: getattr(messages, name) for name in ("InputError", "InputWarning")}
    public["read"] = _import_module("._formats.read", __name__).read
    globals().update(public, __all__=sorted(public))


def _forward(old: str, new: str) -> None:
    """Lets pickles of format version 1 find what they name in a module that has moved."""

    def find(name: str) -> _Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(_import_module(new, __name__), name)

    module = _sys.modules[__name__ + old] = _ModuleType(__name__ + old)
    vars(module)["__getattr__"] = find


_forward("._graph", "._api.graph")
_forward("._results", "._api.results")
_forward("._condensation", "._api.condensation")
_forward("._ops", "._primitives")
_forward("._ops.csr", "._primitives.adjacency")

if TYPE_CHECKING:
    from . import csgraph as csgraph
    from . import mpi as mpi
    from . import spark as spark
    from ._api import *  # noqa: F403
    from ._cluster import *  # noqa: F403
    from ._formats.read import read as read
    from ._messages import InputError as InputError
    from ._messages import InputWarning as InputWarning
else:

    def __getattr__(name: str) -> _Any:
        if name in _PUBLIC_MODULES:
            return _import_module(f".{name}", __name__)
        if name == "__all__" or not name.startswith("_"):
            _load_public_names()
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*__getattr__("__all__"), *_PUBLIC_MODULES])
