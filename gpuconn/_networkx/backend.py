"""The object that NetworkX dispatches to."""

import functools
from collections.abc import Callable
from typing import Any

from . import DECOMPOSITIONS, SEARCHES, algorithms
from .graph import BackendGraph, View, is_view

_MIN_NODES = 500  # NetworkX has finished a smaller graph before our launches have.


class Backend:
    @staticmethod
    def convert_from_nx(graph: Any, *_: Any, **__: Any) -> BackendGraph | View:
        return View(graph) if is_view(graph) else BackendGraph(graph)

    @staticmethod
    def convert_to_nx(result: Any, **_: Any) -> Any:
        if isinstance(result, View):
            return result.original
        return result.to_networkx() if isinstance(result, BackendGraph) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        return name in SEARCHES or name in DECOMPOSITIONS

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """A string says no, and why."""
        graph = args[0] if args else kwargs["G"]
        if isinstance(graph, BackendGraph | View):
            return True
        if len(graph) < _MIN_NODES:
            return "the graph is too small to repay converting it"
        cache = getattr(graph, "__networkx_cache__", None) or {}
        if name in SEARCHES and (is_view(graph) or not cache.get("backends", {}).get("gpuconn")):
            return "one search costs less than converting the graph"
        return True


def _taking_views(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(G: BackendGraph | View, *args: Any, **kwargs: Any) -> Any:
        return function(BackendGraph(G.original) if isinstance(G, View) else G, *args, **kwargs)

    return call


for _name in (*SEARCHES, *DECOMPOSITIONS):
    setattr(Backend, _name, staticmethod(_taking_views(getattr(algorithms, _name))))
