"""Blocks, bridges and articulation points, by the skeleton method of FAST-BCC: root a spanning
forest, tag it with low and high, and cut it at its fences.
"""

from typing import NamedTuple

import numpy as np

from ..._devices import NONE, Array, Csr, Device, Run
from ..._devices.threads import usable_cpus
from ..._primitives import bitmaps, labels, pairs, union_find
from ..wcc.auto import components
from .euler_tour import EulerTourForest
from .forest import Forest
from .peel import PeeledForest

_MIN_TOUR_THREADS = 8
_MIN_TOUR_VERTICES = 500_000
_MANY = -2  # As in kernels/primitives/neighbours.cuh.
_NO_EDGE = np.iinfo(np.int64).max


def _takes_tour(device: Device, n: int) -> bool:
    """Peeling is serial, but a call that peels does half the work, in a quarter less memory.

    Threads that lack CPUs of their own cannot repay that.
    """
    if device.is_gpu:
        return True
    return n >= _MIN_TOUR_VERTICES and min(device.threads, usable_cpus()) >= _MIN_TOUR_THREADS


def _rooted_forest(run: Run, graph: Csr, keeps_roots: bool) -> Forest:
    edges = run.empty(graph.n, np.int64)
    leader = components(run, graph, edges).leader
    forest = (EulerTourForest if _takes_tour(run.device, graph.n) else PeeledForest)(run, graph.n)
    if keeps_roots:
        forest.roots = run.copy(leader)
    if graph.n:
        run.report("rooting")
        run.rounds += 1
        forest.root(leader, edges)
    return forest


def unite_tree_edges(run: Run, tree: Forest, group: Array, cut_fences: bool) -> None:
    run.launch("unite_tree_edges", tree.n, tree.n, tree.nodes, tree.last, cut_fences, group)


def tagged_forest(
    run: Run, graph: Csr, multigraph: bool, group: Array = None, keeps_roots: bool = False
) -> Forest:
    """A forest whose tags tell its bridges and fences.

    If `group` is given, the ends of each edge between unrelated vertices are united in it.
    """
    tree = _rooted_forest(run, graph, keeps_roots)
    if graph.n == 0:
        return tree
    run.report("non-tree edges")
    seen = bitmaps.empty_bitmap(run, graph.n) if multigraph else None
    if union_find.is_worth_sampling(graph):
        # The blocks of the forest and a sample of the edges leave few others that matter.
        group = labels.identity(run, graph.n) if group is None else group
        run.launch("tag_sampled_edges", graph.n, graph, tree.nodes, tree.last, group)
        tree.propagate_low_high()
        unite_tree_edges(run, tree, group, cut_fences=True)
        giant = union_find.giant(run, graph, group)
        run.launch("tag_other_edges", graph.work, graph, *giant, tree.nodes, tree.last, seen, group)
    else:
        run.launch("tag_edges", graph.work, graph, tree.nodes, tree.last, seen, group)
    tree.propagate_low_high()
    return tree


def bridges(run: Run, graph: Csr, multigraph: bool) -> Array:
    tree = tagged_forest(run, graph, multigraph)
    below_bridges = bitmaps.mark(run, "mark_bridges", tree.n, tree.n, tree.nodes, tree.last)
    children = bitmaps.members(run, below_bridges)
    edges = run.empty(children.size, np.int64)
    run.launch("list_tree_edges", edges.size, children, edges.size, tree.nodes, edges)
    run.sort(edges)
    return pairs.as_rows(run, edges)


def two_edge_groups(run: Run, graph: Csr, multigraph: bool) -> labels.Grouping:
    tree, group = tagged_forest(run, graph, multigraph), labels.identity(run, graph.n)
    unite_tree_edges(run, tree, group, cut_fences=False)
    return union_find.compress(run, group)


class Skeleton(NamedTuple):
    """Each group but a root's is, with its head, a block."""

    graph: Csr
    nodes: Array
    group: Array


def skeleton(run: Run, graph: Csr) -> Skeleton:
    group = labels.identity(run, graph.n)
    # A repeated edge can unmake a bridge, but it changes no block's vertices.
    tree = tagged_forest(run, graph, False, group)
    run.report("skeleton")
    unite_tree_edges(run, tree, group, cut_fences=True)
    union_find.compress(run, group)
    return Skeleton(graph, tree.nodes, group)


def count_blocks(run: Run, blocks: Skeleton) -> int:
    count = run.counters()
    run.launch("count_blocks", blocks.graph.n, blocks.graph.n, blocks.nodes, blocks.group, count)
    return run.read_one(count)


def articulation_points(run: Run, blocks: Skeleton) -> Array:
    n = blocks.graph.n
    heads = run.full(n, NONE)
    run.launch("mark_heads", n, n, blocks.nodes, blocks.group, heads)
    return bitmaps.members(run, bitmaps.where_equal(run, heads, _MANY))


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
    firsts = bitmaps.mark(run, "mark_first_edges", count, block, count, first_edge)
    run.launch("number_blocks", count, block, count, first_edge, firsts)
    return pairs.as_rows(run, edges), block


def largest_block(run: Run, blocks: Skeleton) -> Array:
    """The vertices of the first block that has most."""
    graph, layout = blocks.graph, (blocks.nodes, blocks.group)
    sizes = labels.sizes(run, blocks.group, graph.n)
    size, _ = labels.largest(run, sizes)
    smallest, members = run.full(1, _NO_EDGE, np.int64), bitmaps.empty_bitmap(run, graph.n)
    run.launch("find_first_edge", graph.work, graph, *layout, sizes, size, smallest)
    if (edge := run.read_one(smallest)) != _NO_EDGE:
        run.launch("mark_block", graph.n, graph.n, edge, *layout, members)
    return bitmaps.members(run, bitmaps.ranked(run, members))
