"""What follows from a rooted forest and its extents. See kernels/blocks.cu."""

from typing import NamedTuple

import numpy as np

from .._devices import NONE, Array, Csr, RankedSet, Run
from .._ops import labels, pairs, sets, union_find
from .tree import Tree, spanning_tree

_MANY = -2  # As in kernels/core/neighbours.cuh.
_NO_EDGE = np.iinfo(np.int64).max


def below_bridges(run: Run, tree: Tree) -> RankedSet:
    return sets.mark(run, "mark_bridges", tree.n, tree.n, tree.nodes, tree.last)


def bridges(run: Run, tree: Tree) -> Array:
    children = sets.members(run, below_bridges(run, tree))
    edges = run.empty(children.size, np.int64)
    run.launch("list_tree_edges", edges.size, children, edges.size, tree.nodes, edges)
    run.sort(edges)
    return pairs.as_rows(run, edges)


def _join_tree_edges(run: Run, tree: Tree, cut_fences: bool) -> labels.Grouping:
    group = labels.identity(run, tree.n)
    run.launch("join_tree_edges", tree.n, tree.n, tree.nodes, tree.last, cut_fences, group)
    return union_find.flatten(run, group)


def two_edge_groups(run: Run, graph: Csr, multigraph: bool) -> labels.Grouping:
    return _join_tree_edges(run, spanning_tree(run, graph, multigraph), cut_fences=False)


class Skeleton(NamedTuple):
    """Each group but a root's is, with its head, a block."""

    graph: Csr
    nodes: Array
    group: Array


def skeleton(run: Run, graph: Csr) -> Skeleton:
    # A repeated edge can unmake a bridge, but it changes no block's vertices.
    tree = spanning_tree(run, graph, multigraph=False)
    run.report("skeleton")
    group = _join_tree_edges(run, tree, cut_fences=True).leader
    union_find.connect(run, graph, group, "cross", tree.nodes, tree.last)
    return Skeleton(graph, tree.nodes, group)


def count_blocks(run: Run, blocks: Skeleton) -> int:
    count = run.counters()
    run.launch("count_blocks", blocks.graph.n, blocks.graph.n, blocks.nodes, blocks.group, count)
    return run.read_one(count)


def articulation_points(run: Run, blocks: Skeleton) -> Array:
    n = blocks.graph.n
    heads = run.full(n, NONE)
    run.launch("note_heads", n, n, blocks.nodes, blocks.group, heads)
    return sets.members(run, sets.where_equal(run, heads, _MANY))


def label_edges(run: Run, blocks: Skeleton, multigraph: bool) -> tuple[Array, Array]:
    """The sorted edges, and their blocks, numbered in the order of their smallest edges."""
    graph = blocks.graph
    edges = pairs.gather(run, "collect_simple_edges", graph.work, graph.m, graph)
    if multigraph:
        run.sort(edges)
    else:
        edges = pairs.sorted_distinct(run, edges)
    count = edges.size
    block, first_edge = run.empty(count), run.full(graph.n, _NO_EDGE, np.int64)
    run.launch("group_edges", count, edges, count, blocks.nodes, blocks.group, block, first_edge)
    firsts = sets.mark(run, "mark_first_edges", count, block, count, first_edge)
    run.launch("number_blocks", count, block, count, first_edge, firsts)
    return pairs.as_rows(run, edges), block


def largest_block(run: Run, blocks: Skeleton) -> Array:
    """The vertices of the first block that has most."""
    graph, layout = blocks.graph, (blocks.nodes, blocks.group)
    sizes = labels.sizes(run, blocks.group, graph.n)
    size, _ = labels.largest(run, sizes)
    smallest, members = run.full(1, _NO_EDGE, np.int64), sets.empty_bitmap(run, graph.n)
    run.launch("find_first_edge", graph.work, graph, *layout, sizes, size, smallest)
    if (edge := run.read_one(smallest)) != _NO_EDGE:
        run.launch("mark_block", graph.n, graph.n, edge, *layout, members)
    return sets.members(run, sets.ranked(run, members))
