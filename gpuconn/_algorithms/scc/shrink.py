"""Shrinks what the giant leaves to a short list of edges with the same cycles: by 2-cycles, by
trimming, and by the T1 and T2 reductions of Hecht and Ullman (1972). See kernels/scc/shrink.cu.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._devices import NONE, Array, Csr, PairQueue, Run
from ..._primitives import bitmaps, labels, pairs, union_find
from .giant import Giant

_MAX_REDUCTIONS = 24
_MIN_REDUCED_FRACTION = 0.15  # Of the edges, by the last reduction in each direction together.


@dataclass
class EdgeList:
    """`leader` starts as each vertex's name in the whole graph, and ends as its SCC's.

    Each phase replaces the arrays, so that no caller keeps a longer list of edges alive.
    """

    edges: Array
    leader: Array


class Reduction(NamedTuple):
    """What is needed to carry the SCCs of the smaller graph back to the larger."""

    leader: Array
    parent: Array
    place: Array
    exits: Array


def group_by_cycles(run: Run, graph: Csr, giant: Giant) -> tuple[Array, EdgeList]:
    """Each vertex's strongly connected group, and the edges between groups that may cycle."""
    group, joined = run.empty(graph.n), giant.joined.bits
    run.launch("make_star", graph.n, joined, giant.pivot, graph.n, group)
    run.launch("unite_mutual_pairs", graph.n, graph, joined, group)
    union_find.compress(run, group)
    cuts = (giant.reached, joined if giant.is_whole else None)
    edges = pairs.gather_counted(run, "collect_edges", graph.work, graph, *cuts, group)
    return group, EdgeList(edges, labels.identity(run, graph.n))


def _reduce_once(run: Run, graph: EdgeList) -> Reduction:
    edges, names, n = graph.edges, graph.leader, graph.leader.size
    parent, scratch, tree = run.full(n, NONE), run.full(n, NONE), labels.identity(run, n)
    run.launch("record_predecessors", edges.size, edges, edges.size, parent, scratch)
    run.launch("unite_trees", n, n, scratch, parent, tree)
    roots = bitmaps.mark(run, "mark_tree_roots", n, n, parent, tree, scratch)
    place, next_names = run.empty(n), run.empty(bitmaps.size(run, roots))
    run.launch("place_trees", n, n, tree, scratch, roots, names, place, next_names)
    del tree, scratch
    sizes = run.counters(2)
    kept = PairQueue(run.empty(edges.size, np.int64), sizes[:1])
    run.launch("contract_trees", edges.size, edges, edges.size, place, kept, sizes[1:])
    kept_count, exit_count = run.read(sizes)
    exits = PairQueue(run.empty(exit_count, np.int64), run.counters())
    if exit_count:
        run.launch("collect_exits", edges.size, edges, edges.size, place, exits)
    graph.edges, graph.leader = kept.items[:kept_count], next_names
    return Reduction(names, parent, place, exits.items)


def reduce_trees(run: Run, graph: EdgeList) -> list[Reduction]:
    reductions: list[Reduction] = []
    sizes = [graph.edges.size]
    while sizes[-1] and len(reductions) < _MAX_REDUCTIONS:
        reductions.append(_reduce_once(run, graph))
        sizes.append(graph.edges.size)
        run.report("shrink")
        if len(sizes) > 2 and sizes[-3] - sizes[-1] < sizes[-3] * _MIN_REDUCED_FRACTION:
            break
    return reductions


def expand_trees(run: Run, next_leader: Array, reductions: list[Reduction]) -> Array:
    """The leaders of the graph that was first reduced."""
    while reductions:
        leader, jump, place, exits = reductions.pop()
        n, is_unfinished = leader.size, run.counters()
        run.launch("expand_roots", n, n, place, next_leader, leader)
        climb = (place, jump, next_leader, leader, is_unfinished)
        run.launch("climb_from_exits", exits.size, exits, exits.size, *climb)
        while run.read_one(is_unfinished):
            doubled, is_unfinished = run.empty(n), run.counters()
            jumps = (jump, doubled, leader, is_unfinished)
            run.launch("climb_by_jumping", n, n, place, next_leader, *jumps)
            jump = doubled
        next_leader = leader
    return next_leader
