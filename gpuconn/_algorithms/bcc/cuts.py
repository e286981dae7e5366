"""The classes of links of which any two are a cut. See kernels/bcc/cuts.cu."""

import secrets

import numpy as np

from ..._devices import MAX_VERTICES, NONE, Array, EdgeList, Run
from ..._primitives import bitmaps

_SEATS = 3  # As in the kernels.


def cut_classes(
    run: Run, edges: EdgeList, multigraph: bool, nodes: Array, last: Array, positions: int
) -> Array:
    """For each edge. The tagged forest is as `losses` gives it."""
    n, m = last.size, edges.m
    if m >= MAX_VERTICES:
        raise ValueError(f"cut_class takes fewer than {MAX_VERTICES:,} edges")
    if m == 0:
        return run.empty(0)
    salts = [secrets.randbits(64) - 2**63 for _ in range(2)]
    seats, classes = run.full(_SEATS * n, NONE), run.empty(m)
    half = positions + 1
    sums, flows = run.full(2 * half, 0, np.int64), run.empty(2 * n, np.int64)
    run.launch("spread_flows", m, edges, nodes, multigraph, *salts, seats, sums, half, classes)
    run.accumulate(sums)
    run.launch("measure_flows", n, n, nodes, last, sums, half, flows)
    del sums

    link_group, first_edge = run.full(m, NONE), run.full(n, MAX_VERTICES)
    run.launch("group_links", n, n, flows, seats, m, *salts, run.full(2 * n, NONE), link_group)
    run.launch("group_cut_edges", m, classes, m, link_group, first_edge)
    first_edges = bitmaps.mark(run, "mark_first_cut_edges", m, classes, m, first_edge)
    run.launch("number_classes", m, classes, m, first_edge, first_edges)
    return classes
