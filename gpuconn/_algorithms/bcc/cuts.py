"""The classes of links of which any two are a cut. See kernels/bcc/cuts.cu."""

import secrets

import numpy as np

from ..._devices import MAX_VERTICES, NONE, Array, EdgeList, Run
from ..._primitives import bitmaps, labels, sorting
from ..._primitives.numbering import IntegerNumbering


def _flows(
    run: Run,
    links: tuple[Array, int, bool],
    tree_link: Array,
    first: Array,
    last: Array,
    salts: list[int],
) -> tuple[Array, Array]:
    """The low and high words of the flow above each vertex."""
    n = first.size
    sums = [run.full(2 * n + 1, 0, np.int64) for _ in salts]  # A tour has two positions a vertex.
    run.launch("spread_flows", links[1], *links, tree_link, first, *salts, *sums)
    for words in sums:
        run.accumulate(words)
    low, high = run.empty(n, np.int64), run.empty(n, np.int64)
    run.launch("measure_flows", n, n, first, last, *sums, low, high)
    return low, high


def cut_classes(
    run: Run, edges: EdgeList, multigraph: bool, parent: Array, first: Array, last: Array
) -> Array:
    """For each edge. The forest is as `losses` gives it."""
    n, m = parent.size, edges.m
    if m >= MAX_VERTICES:
        raise ValueError(f"cut_class takes fewer than {MAX_VERTICES:,} edges")
    if m == 0:
        return run.empty(0)
    links, tree_link = run.empty(m, np.int64), run.full(n, MAX_VERTICES)
    run.launch("pair_ends", m, edges, links)
    bounds = None if multigraph else run.empty(2 * n)
    if not multigraph:
        sorting.sort_words(run, links)
    run.launch("find_tree_links", m, links, m, parent, tree_link, bounds)

    while True:  # Until no two flows agree in just their low words, as almost none ever do.
        salts = [secrets.randbits(64) - 2**63 for _ in range(2)]
        words = _flows(run, (links, m, not multigraph), tree_link, first, last, salts)
        distinct = IntegerNumbering(run)
        flow = distinct.add(words[0])
        firsts = labels.first_positions(run, flow, distinct.count)
        link_group, clashes = run.full(m, NONE), run.counters()
        run.launch(
            "group_links", n, n, flow, firsts, *words, tree_link, m, *salts, link_group, clashes
        )
        if run.read_one(clashes) == 0:
            break

    classes = run.empty(m)
    run.launch("group_cut_edges", m, edges, links, bounds, link_group, n, classes)
    first_edge = labels.first_positions(run, classes, n + 1)
    first_edges = bitmaps.mark(run, "mark_first_cut_edges", m, classes, m, n, first_edge)
    run.launch("number_classes", m, classes, m, n, first_edge, first_edges)
    return classes
