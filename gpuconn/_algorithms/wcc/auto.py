"""Weak components, and a spanning forest, by lock-free union-find in each device's own way."""

from ..._devices import Array, Csr, Run
from ..._primitives import union_find
from ..._primitives.labels import Grouping
from .afforest import afforest
from .link_rows import link_rows


def components(run: Run, graph: Csr, forest: Array = None) -> Grouping:
    """`forest` receives an edge at each vertex that is not a leader."""
    parent = run.empty(graph.n)
    (afforest if run.device.is_gpu else link_rows)(run, graph, parent, forest)
    return union_find.compress(run, parent)
