"""The parallel plan for SCC, on either device: the giant, 2-cycles and trees, and then a finish."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from ..._devices import Array, Csr, Run
from ..._primitives import labels, union_find
from . import shrink, trees
from .giant import Giant

# Solves a list of edges in one or more parts. For each it gives a member of every vertex's SCC, or
# the vertex itself.
Finish: TypeAlias = Callable[[Run, shrink.EdgeList], Iterator[Array]]


def decompose(
    run: Run, graph: Csr, giant: Giant, finish: Finish, is_scattered: bool = False
) -> labels.Grouping:
    run.settle("giant", giant.size if giant.is_whole else 0)
    group, rest = shrink.group_by_cycles(run, graph, giant, is_scattered)
    return from_groups(run, group, rest, finish)


def from_groups(run: Run, group: Array, rest: shrink.EdgeList, finish: Finish) -> labels.Grouping:
    """Joins the strongly connected groups that lie on cycles of the edges between them."""
    run.plan = "parallel"
    if rest.edges.size:
        reduced = trees.reduce_trees(run, rest)
        if rest.edges.size:
            names = shrink.renumber(run, rest)
            for pivots in finish(run, rest):
                shrink.adopt_pivots(run, names, pivots, group)
        trees.expand_trees(run, reduced, group)
        union_find.compress(run, group)
    run.settle_rest("shrink")
    return labels.Grouping(group)
