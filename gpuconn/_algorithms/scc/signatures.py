"""The SCCs of a list of edges on a GPU, by signature propagation as in ECL-SCC.

See kernels/scc/signatures.cu.
"""

import numpy as np

from ..._devices import CPU, Array, Run
from ..._devices.arrays import move
from ..._primitives import bitmaps, labels
from .shrink import EdgeList
from .tarjan import search_edges

# A sweep costs a GPU at least 1/500 of what the host's whole search costs, at any size.
_MAX_SWEEPS = 500


def propagate_signatures(run: Run, rest: EdgeList, seed: int) -> Array:
    """A member of each vertex's SCC, or itself. Some edges are left if the sweeps cost too much."""
    n, count = rest.n, rest.edges.size
    lists, pivots = (rest.edges, run.empty(count, np.int64)), labels.identity(run, n)
    signatures = run.empty(2 * n, np.uint32), bitmaps.summary(run, 2 * n, copies=3)
    state = (n, *lists, count, seed % 2**32, _MAX_SWEEPS, *signatures, pivots)
    rounds, left, *_ = run.loop("propagate_signatures", "signatures", 2 * (n + count), *state)
    run.rounds += rounds
    rest.edges = lists[rounds % 2][:left]
    return pivots


def hand_to_host(run: Run, rest: EdgeList) -> tuple[Array, int]:
    """The same by Tarjan's search, and how many vertices the edges have."""
    run.hand_to_host()
    fetched = EdgeList(rest.n, run.fetch(rest.edges))
    with Run(CPU) as host:
        count = bitmaps.size(host, bitmaps.of_ids(host, fetched.edges.view(np.int32), rest.n))
        pivots = search_edges(host, fetched)
    return move(pivots, run.device), count
