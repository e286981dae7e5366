"""What follows from a rooted forest and its extents. See kernels/blocks.cu."""

from typing import NamedTuple

import numpy as np

from .._devices import NONE, Array, Csr, Run
from .._ops import labels, pairs, sets, union_find
from .tree import Tree, gather_extents, spanning_tree

_MANY = -2  # As in kernels/core/neighbours.cuh.
_NO_EDGE = np.iinfo(np.int64).max


def _join_tree_edges(run: Run, tree: Tree, group: Array, cut_fences: bool) -> None:
    run.launch("join_tree_edges", tree.n, tree.n, tree.nodes, tree.last, cut_fences, group)


def _touched_tree(run: Run, graph: Csr, multigraph: bool, group: Array = None) -> Tree:
    """A forest whose extents tell its bridges and fences.

    If `group` is given, the ends of each edge between unrelated vertices are united in it.
    """
    tree = spanning_tree(run, graph)
    run.report("non-tree edges")
    seen = sets.empty_bitmap(run, graph.n) if multigraph else None
    if union_find.is_worth_sampling(graph):
        # The blocks of the forest and a sample of the edges leave few others that matter.
        group = labels.identity(run, graph.n) if group is None else group
        run.launch("touch_sample", graph.n, graph, tree.nodes, tree.last, group)
        gather_extents(run, tree)
        _join_tree_edges(run, tree, group, cut_fences=True)
        giant = union_find.giant(run, graph, group)
        run.launch("touch_rest", graph.work, graph, giant, tree.nodes, tree.last, seen, group)
    else:
        run.launch("touch_edges", graph.work, graph, tree.nodes, tree.last, seen, group)
    gather_extents(run, tree)
    return tree


def bridges(run: Run, graph: Csr, multigraph: bool) -> Array:
    tree = _touched_tree(run, graph, multigraph)
    below_bridges = sets.mark(run, "mark_bridges", tree.n, tree.n, tree.nodes, tree.last)
    children = sets.members(run, below_bridges)
    edges = run.empty(children.size, np.int64)
    run.launch("list_tree_edges", edges.size, children, edges.size, tree.nodes, edges)
    run.sort(edges)
    return pairs.as_rows(run, edges)


def two_edge_groups(run: Run, graph: Csr, multigraph: bool) -> labels.Grouping:
    tree, group = _touched_tree(run, graph, multigraph), labels.identity(run, graph.n)
    _join_tree_edges(run, tree, group, cut_fences=False)
    return union_find.flatten(run, group)


class Skeleton(NamedTuple):
    """Each group but a root's is, with its head, a block."""

    graph: Csr
    nodes: Array
    group: Array


def skeleton(run: Run, graph: Csr) -> Skeleton:
    group = labels.identity(run, graph.n)
    # A repeated edge can unmake a bridge, but it changes no block's vertices.
    tree = _touched_tree(run, graph, False, group)
    run.report("skeleton")
    _join_tree_edges(run, tree, group, cut_fences=True)
    union_find.flatten(run, group)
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
