"""The classes of links of which any two are a cut. See kernels/bcc/cuts.cu."""

import secrets

import numpy as np

from ..._devices import MAX_VERTICES, Array, EdgeList, Run
from ..._primitives import bitmaps, labels
from ..._primitives.numbering import IntegerNumbering


def _links(run: Run, edges: EdgeList, multigraph: bool) -> tuple[Array, Array]:
    """As pairs, in the order of their first edges; and each edge's link, unless that is itself."""
    if edges.m > MAX_VERTICES:
        raise ValueError(f"cut_class takes at most {MAX_VERTICES:,} edges")
    pairs = run.empty(edges.m, np.int64)
    run.launch("pair_ends", edges.m, edges, pairs)
    if multigraph:
        return pairs, None
    distinct = IntegerNumbering(run)
    link = distinct.add(pairs)
    return distinct.ids, link


def _flows(
    run: Run, links: Array, tree_link: Array, first: Array, last: Array
) -> tuple[Array, Array]:
    count, salts = links.size, [secrets.randbits(64) - 2**63 for _ in range(2)]
    sums = [run.full(int(last.max()) + 2, 0, np.int64) for _ in salts]
    run.launch("spread_flows", count, links, count, tree_link, first, *salts, *sums)
    for words in sums:
        run.accumulate(words)
    low, high = run.empty(count, np.int64), run.empty(count, np.int64)
    run.launch(
        "measure_flows", count, links, count, tree_link, first, last, *salts, *sums, low, high
    )
    return low, high


def cut_classes(
    run: Run, edges: EdgeList, multigraph: bool, parent: Array, first: Array, last: Array
) -> Array:
    """For each edge. The forest is as `losses` gives it."""
    if edges.m == 0:
        return run.empty(0)
    links, link = _links(run, edges, multigraph)
    count, tree_link = links.size, run.full(parent.size, MAX_VERTICES)
    run.launch("find_tree_links", count, links, count, parent, tree_link)
    while True:  # Until no two flows agree in just their low words, as almost none ever do.
        low, high = _flows(run, links, tree_link, first, last)
        distinct = IntegerNumbering(run)
        flow = distinct.add(low)
        firsts = labels.first_positions(run, flow, distinct.count)
        shared, clashes = bitmaps.empty_bitmap(run, distinct.count), run.counters()
        run.launch("mark_shared_flows", count, flow, count, firsts, low, high, shared, clashes)
        if run.read_one(clashes) == 0:
            break
    classes = run.empty(edges.m)
    run.launch("number_classes", edges.m, edges.m, link, flow, bitmaps.ranked(run, shared), classes)
    return classes
