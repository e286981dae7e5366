"""A rooted spanning forest, and the extent of what each subtree touches."""

from typing import NamedTuple

import numpy as np

from .._devices import Array, Csr, Run
from .._ops import union_find

_END = 0xFFFFFFFF
_STRETCH = 16  # Arcs of the tour for each walker, on average.
_FANOUT = 16


class Tree(NamedTuple):
    """See kernels/core/tree.cuh."""

    n: int
    nodes: Array
    last: Array
    order: Array = None  # On the CPU, the vertices with children before their parents.


def _root_by_tour(run: Run, tree: Tree, leader: Array, forest: Array) -> Tree:
    n, edges = tree.n, (tree.n, leader, forest)
    head, link = run.full(n + 1, _END, np.uint32), run.empty(2 * n, np.uint32)
    run.launch("list_arcs", n, *edges, head, link)
    run.launch("link_tour", n, *edges, head, link)
    count = -(-2 * n // _STRETCH) + 1
    stretch_of = run.empty(2 * n)
    jump, doubled = run.empty(count, np.int64), run.empty(count, np.int64)
    run.launch("walk_stretches", count, n, count, _STRETCH, head, link, stretch_of, jump)
    for _ in range(count.bit_length()):
        run.launch("double_jumps", count, jump, count, doubled)
        jump, doubled = doubled, jump
    run.launch("orient_edges", n, *edges, link, stretch_of, jump, tree.nodes, tree.last)
    return tree


def _extents_by_pyramid(run: Run, tree: Tree) -> None:
    sizes = [2 * tree.n]
    while sizes[-1] > 1:
        sizes.append(-(-sizes[-1] // _FANOUT))
    pyramid = level = run.empty(sum(sizes), np.int64)
    run.launch("lay_extents", tree.n, tree.n, tree.nodes, tree.last, pyramid)
    for size in sizes[:-1]:
        run.launch("raise_extents", size // _FANOUT, level, size, _FANOUT, level[size:])
        level = level[size:]
    run.launch("query_extents", tree.n, tree.n, pyramid, _FANOUT, tree.last, tree.nodes)


def _root_by_peeling(run: Run, tree: Tree, leader: Array, forest: Array) -> Tree:
    order = run.empty(tree.n + 1)
    run.launch("clear_nodes", tree.n, tree.n, tree.nodes)
    run.launch_serial("peel_forest", tree.n, leader, forest, tree.nodes, order)
    run.launch_serial("number_forest", tree.n, order, tree.nodes, tree.last)
    return tree._replace(order=order)


def spanning_tree(run: Run, graph: Csr) -> Tree:
    """Each vertex touches only itself so far."""
    n = graph.n
    forest = run.empty(n, np.int64)
    leader = union_find.components(run, graph, forest).leader
    tree = Tree(n, run.empty(4 * n, np.uint32), run.empty(n, np.uint32))
    if n == 0:
        return tree
    run.report("rooting")
    run.rounds += 1
    return (_root_by_tour if run.device.is_gpu else _root_by_peeling)(run, tree, leader, forest)


def gather_extents(run: Run, tree: Tree) -> None:
    """Widens what each vertex touches to what its subtree does. More may be touched afterwards."""
    if tree.n == 0:
        return
    if run.device.is_gpu:
        _extents_by_pyramid(run, tree)
    else:
        run.launch_serial("gather_extents", tree.n, tree.order, tree.nodes)
