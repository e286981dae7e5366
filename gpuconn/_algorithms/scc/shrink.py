"""Shrinks what the giant leaves to a list of edges between groups. See kernels/scc/shrink.cu."""

from dataclasses import dataclass

from ..._devices import Array, Csr, Run
from ..._primitives import bitmaps, pairs, union_find
from .giant import Giant


@dataclass
class EdgeList:
    """Pairs of vertices below n. Each phase replaces `edges`, which frees the longer list."""

    n: int
    edges: Array


def group_by_cycles(
    run: Run, graph: Csr, giant: Giant, is_scattered: bool
) -> tuple[Array, EdgeList]:
    """Each vertex's strongly connected group, and the edges between groups that may cycle."""
    group, joined, open_edges = run.empty(graph.n), giant.joined.bits, run.counters()
    run.launch("make_star", graph.n, joined, giant.pivot, graph.n, group)
    run.launch("unite_mutual_pairs", graph.n, graph, is_scattered, joined, group, open_edges)
    union_find.compress(run, group)
    room = run.read_one(open_edges) if giant.is_whole else graph.m
    cuts = (giant.reached, joined if giant.is_whole else None)
    edges = pairs.gather(run, "collect_edges", graph.work, room, graph, *cuts, group)
    return group, EdgeList(graph.n, edges)


def edges_between(run: Run, graph: Csr, group: Array) -> EdgeList:
    edges = pairs.gather(run, "collect_edges", graph.work, graph.m, graph, None, None, group)
    return EdgeList(graph.n, edges)


def renumber(run: Run, rest: EdgeList) -> Array:
    """Number the vertices that have edges from 0, in their order, and return their old numbers."""
    count, bits = rest.edges.size, bitmaps.empty_bitmap(run, rest.n)
    run.launch("mark_ends", count, rest.edges, count, bits)
    ends = bitmaps.ranked(run, bits)
    run.launch("rank_ends", count, rest.edges, count, ends)
    names = bitmaps.members(run, ends)
    rest.n = names.size
    return names


def adopt_pivots(run: Run, names: Array, pivots: Array, group: Array) -> None:
    """Join each renumbered vertex's group to that of its pivot."""
    run.launch("adopt_pivots", names.size, names, names.size, pivots, group)
