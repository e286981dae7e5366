"""Exact graph connectivity on CUDA and on threaded CPUs. See docs/api.md."""

# Every `import networkx` imports this package for its backend's description, so the public names
# are loaded at their first use.
from importlib import import_module as _import_module
from typing import TYPE_CHECKING
from typing import Any as _Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from . import csgraph as csgraph
    from . import mpi as mpi
    from ._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> _Any:
        if name in ("csgraph", "mpi"):
            return _import_module(f".{name}", __name__)
        if name == "__all__" or not name.startswith("_"):
            api = _import_module("._api", __name__)
            globals().update({key: getattr(api, key) for key in ("__all__", *api.__all__)})
            if name in globals():
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*__getattr__("__all__"), "csgraph", "mpi"])
