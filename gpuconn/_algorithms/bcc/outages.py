"""What the failure of each edge and vertex cuts off. See kernels/bcc/outages.cu."""

from typing import NamedTuple

import numpy as np

from ..._devices import NONE, Array, Csr, EdgeList, Run
from ..._primitives import labels, union_find
from .skeleton import tagged_forest, unite_tree_edges

_NO_PIECE = -(2**63)


class Losses(NamedTuple):
    is_bridge: Array
    edge_loss: Array
    vertex_loss: Array
    # The tagged forest, as in kernels/bcc/forest.cuh, and how many positions its intervals have.
    nodes: Array
    last: Array
    positions: int


def losses(
    run: Run, graph: Csr, edges: EdgeList, multigraph: bool, weights: Array, root: int
) -> Losses:
    """`weights` are int64, or None for ones, and no sum of them overflows. `root` may be NONE."""
    n, group = graph.n, labels.identity(run, graph.n)
    tree = tagged_forest(run, graph, multigraph, group, keeps_roots=True)
    unite_tree_edges(run, tree, group, cut_fences=True)
    union_find.compress(run, group)
    run.report("losses")

    positions = tree.positions_per_vertex * n
    running = run.full(positions + 1, 0, np.int64)
    run.launch("place_weights", n, n, tree.nodes, weights, running)
    run.accumulate(running)
    forest = (n, tree.nodes, tree.last, running, root)

    piece, head, piece_with_root = run.full(n, 0, np.int64), run.full(n, NONE), run.full(n, NONE)
    run.launch("weigh_pieces", n, *forest, group, piece, head, piece_with_root)
    vertex_loss, bridge_loss = run.full(n, 0, np.int64), run.full(n, _NO_PIECE, np.int64)
    run.launch("gather_pieces", n, n, piece, head, vertex_loss, bridge_loss)
    above_bridge, pieces = head, (piece, piece_with_root)
    run.launch(
        "settle_losses",
        n,
        *forest,
        tree.roots,
        *pieces,
        weights,
        vertex_loss,
        bridge_loss,
        above_bridge,
    )

    is_bridge, edge_loss = run.empty(edges.m, bool), run.empty(edges.m, np.int64)
    run.launch("settle_edges", edges.m, edges, above_bridge, bridge_loss, is_bridge, edge_loss)
    return Losses(is_bridge, edge_loss, vertex_loss, tree.nodes, tree.last, positions)
