"""Weak components of a list of edges: Afforest's two passes, with no rows to sample from."""

from ..._devices import EdgeList, Run
from ..._primitives import labels, union_find

_SAMPLED_EDGES = 1  # For each vertex.
_MIN_STRIDE = 3  # With fewer edges for each sampled one, the sample costs more than it saves.


def components_of_list(run: Run, edges: EdgeList, n: int) -> labels.Grouping:
    parent, giant = labels.identity(run, n), None
    if (stride := edges.m // (_SAMPLED_EDGES * n)) >= _MIN_STRIDE:
        run.launch("unite_sampled_edges", edges.m // stride, edges, stride, parent)
        giant = union_find.giant_bitmap(run, edges.targets, parent)
        run.report("union-find")
    if giant is None:
        union_find.unite_edges(run, parent, edges.sources, edges.targets)
    else:
        run.launch("unite_edges_outside", edges.m, edges, giant, parent)
    return union_find.compress(run, parent)
